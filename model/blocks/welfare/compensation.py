"""Lump sums that bring each cohort to the utility it has on another path."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from ....data.declarations import Array
from ...block import Block
from ...components import Param, Var
from ...frame import Model
from ...indices import Age, Equation, Label, Region, Sex, Term, Year
from ...ledger import AUTHORITY, HOUSEHOLDS, added
from ...snapshot import Snapshot
from ..households.leaving import reveal_costs
from ..margins import own_return
from .utility import has_utility, other_plan, utility_gain


class NoUtility(Exception):
    """The households follow fixed rules, so nothing says how well off they are."""


def add_compensation(m: Model, reference: Snapshot) -> None:
    """Turn a solved path into its households alone, each with a grant as good as `reference`."""
    if not has_utility(m):
        raise NoUtility
    reveal_costs(m, reference)
    _isolate_households(m)
    b = m.equivalence = Block(doc="Equivalent variation.")
    add_gain(m, b, reference, m.households.consumption.array[..., 1:].copy())
    start_compensation(m)

    @b.Constraint(m.entrants, "With its grant, the cohort is as well off as on the other path.")
    def indifference(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        return b.gain[r, s, a, t] == 0

    to_come = [each for each in [b.component("to_come")] if each is not None]

    # A migrant's own savings are what they are, though the model gives them the cohort's.
    @b.Expression(m.adults.where(~m.is_oldest), "The grant of someone who joins the cohort now.")
    def joining_grant(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        later = r, s, a + 1, t + 1
        rest = added(to_come, *later) - b.gain[later] * m.taxes.consumer_price[r, t + 1]
        ahead = m.welfare.portable_wealth[r, s, a, t] - b.brought_wealth[r, s, a, t]
        return ahead + rest * m.population.progress[r, t] / m.market.gross_return[r, t]


def compensate_for(m: Model, reference: Snapshot) -> None:
    """After `add_compensation`: another path to be as well off as on."""
    for name, values in _plan_in(m, reference).items():
        numbers = m.equivalence.component(name)
        numbers.array[...], numbers.before = numbers.cells.filled(values), None
    start_compensation(m)


def start_compensation(m: Model) -> None:
    b = m.equivalence
    if m.settings["borrowing_limit"] == "no":
        # From the other path's plan the gain starts at zero, even where consumption is next to nil.
        plan = m.households.consumption
        np.copyto(plan.array, b.consumption.array, where=plan.free)
        plan = m.households.hours
        np.copyto(plan.array, b.hours.array, where=plan.free & (b.employment_rate.array > 0))


def is_personal(component: Any) -> bool:
    by_person = {"sex", "age"} <= set(component.cells.axes) or getattr(component, "personal", False)
    return by_person and not component.parent_block().collective


def _isolate_households(m: Model) -> None:
    """Hold everything without an age at its current value, and unpaid debts too."""
    for variable in m.component_objects(pyo.Var):
        variable.free &= is_personal(variable)
    for equation in m.component_objects(pyo.Constraint):
        if not is_personal(equation):
            equation.deactivate()
    # Else a grant to an insolvent cohort would go to its creditors, and have no unique size.
    if (solvency := m.households.component("solvency")) is not None:
        solvency.deactivate()
        m.households.savings.free &= ~solvency.cells.mask


def _plan_in(m: Model, reference: Snapshot) -> dict[str, Array]:
    years, trend = m.layout.years, m.population.productivity_index.array[..., 1:]
    trend = reference.at("population.productivity_index", years) / trend
    plan = other_plan(m, lambda name: reference.at(name, years), trend)
    return plan | {"consumption": np.where(m.is_adult, plan["consumption"], 1)}


def add_gain(m: Model, b: Block, reference: Snapshot, old_consumption: Array) -> Any:
    """A grant to each cohort as its plan starts, and its utility gain over `reference`.

    The gain is in money, at the reference's marginal utility, which keeps it near one in size
    however small consumption gets. Both paths are valued with this model's tastes and survival.
    """
    households = m.households
    for name, values in _plan_in(m, reference).items():
        b.add_component(name, Param(m.people, values, f"The {name} of the other path."))
    paid, better = _add_grant(m, b, old_consumption), utility_gain(m, b)
    b.gain = Var(m.adults, "Remaining lifetime utility beyond that on the other path, in money.")

    @b.Expression(m.adults, "This year's part of the gain.")
    def yearly_gain(b: Block, *index: Label) -> Term:
        return better(*index) / m.marginal_utility(b, *index)

    @b.Constraint(m.adults.where(~m.is_oldest), "Later gains are discounted.")
    def lifetime_gain(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        worth = m.marginal_utility(b, r, s, a + 1, t + 1) / m.marginal_utility(b, r, s, a, t)
        later = households.patience[r, s, a, t] * worth * b.gain[r, s, a + 1, t + 1]
        return b.gain[r, s, a, t] == b.yearly_gain[r, s, a, t] + later

    @b.Constraint(m.adults.where(m.is_oldest), "Life ends.")
    def final_gain(b: Block, *index: Label) -> Equation:
        return b.gain[index] == b.yearly_gain[index]

    return m.ledger.add(paid, AUTHORITY, HOUSEHOLDS, name=f"{b.local_name}_grants")


def _add_grant(m: Model, b: Block, old_consumption: Array) -> Any:
    """Adds `grant`, a present value as a plan starts, and returns the payments behind it."""
    b.grant = Var(m.entrants, "Lump sum that a cohort gets as its plan starts.")
    if m.settings["borrowing_limit"] == "no":
        return b.grant
    # Who cannot borrow would have to bear a lifetime's loss out of one year's income, and even a
    # level payment can exceed all that a student has.
    households = m.households
    b.instalment = Var(m.adults, "The grant as a yearly payment, in step with consumption.")
    b.old_consumption = Param(m.people, old_consumption, "Consumption before the reform.")
    b.to_come = Var(m.adults, "Value of the instalments from this year on.")

    @b.Constraint(m.adults.where(~m.entrants.condition), "Instalments are a level share of it.")
    def level(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        growth = b.old_consumption[r, s, a, t] / b.old_consumption[r, s, a - 1, t - 1]
        return b.instalment[r, s, a, t] == b.instalment[r, s, a - 1, t - 1] * growth

    @b.Constraint(m.adults.where(~m.is_oldest), "They are valued at the return on savings.")
    def valuation(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        gross = own_return(m, r, s, a, t) * households.survivor_gain[r, s, a, t]
        return (
            b.to_come[r, s, a, t]
            == b.instalment[r, s, a, t] + b.to_come[r, s, a + 1, t + 1] / gross
        )

    @b.Constraint(m.adults.where(m.is_oldest), "The last one.")
    def last_instalment(b: Block, *index: Label) -> Equation:
        return b.to_come[index] == b.instalment[index]

    @b.Constraint(m.entrants, "The grant is their value at the start.")
    def present_value(b: Block, *index: Label) -> Equation:
        return b.grant[index] == b.to_come[index]

    return b.instalment
