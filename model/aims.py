"""What a search for the best policy maximises or keeps within limits, as Pyomo expressions."""

import operator
from collections.abc import Callable
from functools import partialmethod
from typing import Any

import numpy as np
import pyomo.core as pyo

from ..data.declarations import AXES, Array
from .block import Block
from .blocks.welfare.utility import other_plan
from .components import Param, Var
from .components.edits import editing, take_edits
from .frame import Model
from .indices import Equation, Label, Region, Term, Year
from .layout import Cells
from .measures.burdens import spread_over_life
from .measures.distribution import GINIS
from .measures.generations import welfare_weights
from .measures.present_values import birth_years
from .own import result_names
from .snapshot import Snapshot
from .structure import AIMS
from .units import Unit

Series = Callable[[Region, Year], Term]
# Less than this is the rounding error of a population without migration.
NO_MIGRANTS = 1e-14


def aims_of(m: Model) -> Block:
    if m.component(AIMS) is None:
        m.add_component(AIMS, Block(doc="What the search for the best policy reads."))
    return m.component(AIMS)


def _add(m: Model, cells: Cells, doc: str, rule: Callable[..., Term]) -> Any:
    b = aims_of(m)
    return b.Expression(cells, doc, f"aim_{len(b.component_map())}")(lambda b, *x: rule(*x))


def _add_numbers(m: Model, cells: Cells, values: Any, doc: str) -> Param:
    b, numbers = aims_of(m), Param(cells, values, doc)
    b.add_component(f"numbers_{len(b.component_map())}", numbers)
    return numbers


class _Rule:
    """A rule by region, sex, age and year. Arithmetic on rules gives the rule for the result."""

    def __init__(self, call: Callable[..., Term]) -> None:
        self.call = call

    @classmethod
    def of(cls, component: Any, key: tuple[Any, ...] = ()) -> "_Rule":
        cells, count = component.cells, len(key)
        order = cells.joined(tuple(range(count)), tuple(count + AXES.index(x) for x in cells.axes))
        pick = operator.itemgetter(*order)
        return cls(lambda *index: component[pick((*key, *index))])

    def _with(self, other: Any, operation: Callable[[Any, Any], Any]) -> "_Rule":
        second = other.call if isinstance(other, _Rule) else lambda *index: other
        return _Rule(lambda *index: operation(self.call(*index), second(*index)))

    __add__ = partialmethod(_with, operation=operator.add)
    __sub__ = partialmethod(_with, operation=operator.sub)
    __mul__ = partialmethod(_with, operation=operator.mul)
    __truediv__ = partialmethod(_with, operation=operator.truediv)
    __pow__ = partialmethod(_with, operation=operator.pow)


def unit_of(m: Model, name: str) -> str:
    """An input's unit. Results are in single units of the currency, but a workbook need not be."""
    unit, money = m.economy.known.inputs[name].unit, m.economy.money
    multiple = money.totals if unit == "money" else money.amounts
    return unit if multiple == 1 else unit.replace("money", "workbook units")


def series_of(m: Model) -> dict[str, tuple[Series, str]]:
    """The results by year that the model holds, and its inputs by year, each with its unit."""
    people, money, found = m.population, m.economy.money, {}

    def stated(component: Any, unit: Unit, key: tuple[Any, ...] = (), size: float = 1) -> Any:
        level = _Rule.of(component, key) * size
        if unit.times_population:
            level *= _Rule.of(people.size) * money.people
        if unit.times_productivity:
            level *= _Rule.of(people.productivity_index) * money.unit
        return lambda r, t: level.call(r, None, None, t), unit.name

    def is_total(component: Any) -> bool:
        return {"sex", "age"}.isdisjoint(component.cells.axes)

    for name in m.economy.inputs:
        declared, component = m.economy.known.inputs[name], m.inputs.component(name)
        if is_total(component):
            found[name] = stated(component, Unit(unit_of(m, name)), size=money.stated(declared))
    for each in m.component_objects((pyo.Var, pyo.Param, pyo.Expression)):
        if getattr(each, "report", None) and not each.own and is_total(each):
            found[each.local_name] = stated(each, each.report)
    for each, number, name, _ in result_names(m):
        if is_total(each):
            found[name] = stated(each, each.report, each.cells.keys[number])
    return found


def add_given_series(m: Model, values: Array) -> Series:
    """A result by region and year that no equation determines, such as the number of births."""
    numbers = _add_numbers(m, m.yearly, m.window(values[:, None, None]), "A given series.")
    return lambda r, t: numbers[r, t]


def add_average(m: Model, name: str) -> Series:
    """An input that varies by sex or age, on average over the first year's people."""
    declared = m.economy.known.inputs[name]
    people = m.economy.people[..., :1] * (m.is_adult | (not declared.adults_only))
    shares = people / people.sum(axis=(1, 2), keepdims=True) * m.economy.money.stated(declared)
    weights = _add_numbers(m, m.cells("region", "sex", "age"), shares, "Weights of the average.")
    weighted = (_Rule.of(weights) * _Rule.of(m.inputs.component(name))).call
    return lambda r, t: sum(weighted(r, s, a, t) for s in m.sexes for a in m.ages)


def add_gini(m: Model, name: str) -> tuple[Series, Any, Param]:
    """The coefficient, the amounts that it is about, and their ranks, to be kept up to date."""
    amounts, share = m.find_component(GINIS[name]), m.population.share
    ranks = _add_numbers(m, m.people, 0, "The share who have less, minus the share who have more.")
    ranked = _add(m, m.adults, "Each person's weight.", lambda *x: ranks[x] * share[x])

    def gini(r: Region, t: Year) -> Term:
        return m.summed(ranked, amounts, r, t) / m.summed(share, amounts, r, t)

    return gini, amounts, ranks


def add_limited(m: Model, cells: Cells, series: Series, per: Series | None, change: bool) -> Any:
    """A series or a ratio of two, or its rise on the year before."""

    level = series if per is None else lambda r, t: series(r, t) / per(r, t)

    def rise(r: Region, t: Year) -> Term:
        return level(r, t) - level(r, t - 1)

    return _add(m, cells, "What a requirement limits.", rise if change else level)


def add_efficiency(m: Model, base: Snapshot) -> Any:
    """`efficiency_gain`, by region."""
    gdp = _add_numbers(m, m.regional, base["firms.gdp"][..., :1], "The base's first GDP.")
    doc = "The gain of each person not yet born."
    return _add(m, m.regional, doc, lambda r: m.authority.efficiency_gain[r] / gdp[r])


def own_objectives(m: Model) -> dict[str, Any]:
    return {each.name: each for each in m.component_data_objects(pyo.Objective, active=True)}


def add_own_aim(m: Model, body: Any) -> Any:
    """An expression from a modeller's block, in a form that can be compiled."""
    b, aim = aims_of(m), pyo.Expression(expr=body)
    with editing(m):
        b.add_component(f"aim_{len(b.component_map())}", aim)
        take_edits(m)
    return aim


def add_plan(m: Model, compensated: Model, base: Snapshot) -> dict[str, Any]:
    """This path's plan, as the model of the equivalent variations takes it in."""
    index = base.at("population.productivity_index", m.layout.years)
    old = _add_numbers(m, m.yearly, index, "Trend productivity on the base's path.")
    trend = _Rule.of(m.population.productivity_index) / _Rule.of(old)
    plan = other_plan(compensated, lambda name: _Rule.of(m.find_component(name)), trend)
    return {name: _add(m, m.adults, f"The plan's {name}.", x.call) for name, x in plan.items()}


def plan_names(compensated: Model) -> list[str]:
    return list(other_plan(compensated, lambda name: 1, 1))


class Gains:
    """On the model of the equivalent variations: each cohort's, and their sum.

    `unit_grants` gives every cohort a lump sum of one.
    """

    def __init__(self, m: Model, base: Snapshot, unit_grants: Snapshot) -> None:
        self.m, spread = m, spread_over_life(base, unit_grants, m.settings["adult_age"])
        born = (m.year - m.age - birth_years(base)[0])[0, 0]
        share, yearly = (spread[f"equivalent_variation_{x}"].values for x in ("share", "yearly"))
        start = m.layout.years[0] - base.years[0]
        self.weights, self.joining = (x[..., start:] for x in welfare_weights(base))
        self.living_standard = np.nan_to_num((yearly / share)[:, :, born], nan=1)
        worth = np.nan_to_num(1 / share[:, :, born], nan=1)
        self.worth = _add_numbers(m, m.people, worth, "Consumption in the rest of life.")

    def _share(self, *index: Label) -> Term:
        return self.m.equivalence.grant[index] / self.worth[index]

    def add_losses(self, cells: Cells) -> Any:
        doc = "The loss, as a share of consumption in the rest of life."
        return _add(self.m, cells, doc, lambda *index: -self._share(*index))

    def add_welfare(self, aversion: float) -> Any:
        """Each year's part. Without aversion to inequality, they add up to `welfare_gain`."""
        m, weights = self.m, self.weights
        # Within a birth year the poorer count for more, and all together as much as before.
        need = self.living_standard**-aversion
        mean = (weights * need).sum(axis=1, keepdims=True)
        mean = mean / np.maximum(weights.sum(axis=1, keepdims=True), np.finfo(float).tiny)
        weights = weights * need / np.where(mean > 0, mean, 1)
        weight = _add_numbers(m, m.people, weights, "What a lump sum for each counts for.")

        power = 1 - aversion
        special: dict[float, Any] = {1: lambda x: x, 0: lambda x: pyo.log(1 + x)}
        curved = special.get(power, lambda x: ((1 + x) ** power - 1) / power)

        def valued(*index: Label) -> Term:
            return weight[index] * self.worth[index] * curved(self._share(*index))

        cohorts = _add(m, m.entrants, "The cohort's part of welfare.", valued)
        migrants = self._add_migrants()

        def total(r: Region, t: Year) -> Term:
            return migrants[r, t] + sum(cohorts[r, s, a, t] for s in m.sexes for a in m.adult_ages)

        return _add(m, m.yearly, "The year's part of welfare.", total)

    def _add_migrants(self) -> Var:
        """An unknown, since the search takes its slopes through those alone."""
        m, b = self.m, aims_of(self.m)
        weight = _add_numbers(m, m.people, self.joining, "What a sum for each migrant counts for.")
        cells = m.yearly.where(bool(np.abs(self.joining).max() > NO_MIGRANTS))
        b.migrants = Var(cells, "The part of welfare of those who come or go.")

        @b.Constraint(cells, "It adds up their grants.")
        def migration(b: Block, r: Region, t: Year) -> Equation:
            return b.migrants[r, t] == m.summed(weight, m.equivalence.joining_grant, r, t)

        return b.migrants
