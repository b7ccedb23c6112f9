"""Puts a problem's objective and requirements to the models, and reads them as rows of numbers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ...data.declarations import Array
from ...data.files.cells import Cell, plain
from ...data.names import as_written
from ...data.problems import refuse, suggestion
from ...model import aims
from ...model.blocks.welfare import utility
from ...model.frame import Model
from ...model.measures.distribution import GINIS, ranks
from ...model.measures.present_values import scale
from ...model.snapshot import Snapshot
from ..compiler.structure import name_of
from ..runs.collect import population_panels
from .implicit import Implicit, Reading
from .problem import EFFICIENCY, WELFARE, Problem
from .requirements import Requirement


@dataclass(frozen=True)
class Rows:
    """`weights` times a reading, less `offset`: the objective, or what must not pass zero."""

    owner: Implicit
    reading: Reading
    weights: sparse.csr_array
    offset: float = 0.0
    label: str = ""
    unit: str = ""
    # One where a higher limit is looser.
    side: int = 1
    expression: Any = None
    # A modeller's inequality has a place; a requirement's label says it all.
    is_own: bool = False

    def values(self) -> Array:
        return self.weights @ self.reading.values() - self.offset

    def where(self, row: int) -> str:
        """The year or cohort of a row, in words."""
        cells = self.expression.cells
        index = cells.at(cells.places(self.reading.slots[row % len(self.reading.slots)]))
        if self.is_own:
            return name_of(self.expression, index)
        named = zip(index, cells.axes, strict=True)
        who = [x for x, axis in named if isinstance(x, str) and len(cells.layout.labels(axis)) > 1]
        is_cohort = "age" in cells.axes
        year = index[-1] - index[2] if is_cohort else index[-1]
        when = f"{'for those born ' * is_cohort}in {'year ' * (year < 1000)}{year}"
        return when + f" ({', '.join(who)})" * bool(who)


def objective_of(problem: Problem, m: Model) -> str:
    """Its name. Unless one is asked for, a block's only objective comes before welfare."""
    own, cell = aims.own_objectives(m), problem.objective
    if cell is None and len(own) > 1:
        raise refuse("--maximise", f"name one of the blocks' objectives: {', '.join(own)}")
    name = next(iter(own), WELFARE) if cell is None else plain(cell.checked())
    if cell is not None and name not in (WELFARE, EFFICIENCY):
        short = {each.local_name: full for full, each in own.items()}
        name = cell.choice([WELFARE, EFFICIENCY, *own, *short], "objective")
        name = name if name in own else short[name]
    place = cell.place if cell else "--maximise"
    if problem.aversion and name != WELFARE:
        raise refuse(place, "aversion to inequality is a part of the objective welfare alone")
    if name in own and name not in (WELFARE, EFFICIENCY) and problem.region:
        raise refuse(place, "a block's objective says itself which regions count")
    return name


def require_utility(problem: Problem, objective: str, m: Model) -> None:
    text = "households with fixed propensities have no utility"
    remedy = "state a Pyomo Objective in a block of your own"
    if choice := utility.undeclared_choice(m):
        text, remedy = f"{choice}, and declares no utility", utility.REMEDY
    elif utility.has_utility(m):
        return
    if objective in (WELFARE, EFFICIENCY):
        raise refuse("--maximise", f"{text}; {remedy}")
    for each in (each for each in problem.requirements if each.is_loss):
        raise refuse(each.place, f"{text}, and so no measure of loss")


class Aims:
    """The expressions on one model of the reform's path."""

    def __init__(self, problem: Problem, m: Model) -> None:
        self.problem, self.m = problem, m
        self.ranked: list[tuple[Any, Any]] = []
        self.limited = {x: self._limited(x) for x in problem.requirements if not x.is_loss}
        for each in (each for each in problem.requirements if each.is_loss):
            each.cells(m)

    @cached_property
    def _known(self) -> dict[str, tuple[aims.Series, str]]:
        return as_written(aims.series_of(self.m))

    def _series(self, cell: Cell) -> tuple[aims.Series, str]:
        m, known = self.m, {plain(name): each for name, each in self._known.items()}
        name, ginis = plain(cell.text), GINIS if m.settings["groups"] else {}
        if name in ginis:
            series, *ranked = aims.add_gini(m, name)
            self.ranked.append((ranked[0], ranked[1]))
            return series, "index"
        if name in known:
            return known[name]
        given = population_panels(m.economy.population, m.settings)[0].columns
        if name in given:
            return aims.add_given_series(m, given[name].values), given[name].unit
        if (key := m.economy.known.keys.get(name, name)) in m.economy.inputs:
            return aims.add_average(m, key), aims.unit_of(m, key)
        hint = suggestion(name, [*self._known, *ginis, *given, *m.economy.inputs, "loss"])
        if name.endswith("_gap"):
            hint = "; a closure such as tax_smoothing closes the gap"
        raise refuse(cell.place, f"this economy has no series '{cell.shown}'{hint}")

    def _limited(self, requirement: Requirement) -> tuple[Any, str]:
        m, cells = self.m, requirement.cells(self.m)
        (series, unit), per = self._series(requirement.series), None
        if requirement.per:
            per, below = self._series(requirement.per)
            is_gdp = plain(requirement.per.text) == "gdp" and unit == below
            unit = "share of GDP" if is_gdp else "ratio"
        if requirement.change and plain(requirement.series.text) in GINIS:
            cells = cells.where(~m.is_first)
        return aims.add_limited(m, cells, series, per, bool(requirement.change)), unit

    def ranker(self, path: Implicit) -> Callable[[], None]:
        """A call that ranks people anew for any Gini coefficient. Ranks have no slope."""
        readings = [(path.reading(amounts), weights) for amounts, weights in self.ranked]

        def rank() -> None:
            for reading, weights in readings:
                amounts, people = np.zeros(weights.array.shape), self.m.population.share.array
                amounts.put(reading.slots, reading.values())
                weights.array[...] = ranks(amounts, people * self.m.is_adult)

        return rank

    def rows(self, path: Implicit) -> Iterator[tuple[Requirement | None, Rows]]:
        for requirement, (expression, unit) in self.limited.items():
            yield requirement, limit_rows(path, expression, requirement, unit)
        for equation in {id(x.equation): x.equation for x in path.inequalities}.values():
            own = [(x.part, x.program) for x in path.inequalities if x.equation is equation]
            reading = Reading(own, path.width)
            weights = sparse.eye_array(len(reading.slots), format="csr")
            found = Rows(path, reading, weights, label=equation.name, expression=equation)
            yield None, replace(found, is_own=True)


def limit_rows(owner: Implicit, expression: Any, requirement: Requirement, unit: str) -> Rows:
    reading, side = owner.reading(expression), requirement.side
    same = sparse.eye_array(len(reading.slots), format="csr")
    weights = sparse.vstack([side * sign * same for sign in requirement.signs], format="csr")
    about = requirement.label, unit, side, expression
    return Rows(owner, reading, weights, side * requirement.limit, *about)


def objective_rows(owner: Implicit, expression: Any, problem: Problem, base: Snapshot) -> Rows:
    """Regions' gains are shares of their own GDP, so they count by its size."""
    reading, regions = owner.reading(expression), problem.book.settings["regions"]
    sizes = (base["firms.gdp"] * scale(base))[:, 0, 0, 0]
    sizes = sizes * [problem.region in (None, each) for each in regions]
    weights = (sizes / sizes.sum())[np.unravel_index(reading.slots, expression.cells.shape)[0]]
    return Rows(owner, reading, sparse.csr_array(weights[None]))
