"""A Pyomo model as a square system of arrays: residuals and their sparse Jacobian."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...data.declarations import AXES, Array
from ...model.components import ModelError
from ...model.own import result_names
from ..cores import cores, together
from .evaluation import evaluate, take_snapshot
from .picking import Picker
from .program import Program, Steps
from .structure import name_of, unmatched
from .translate import Part, Translator, deep_recursion

__all__ = ["System", "evaluate", "take_snapshot"]

# By how much a solution may pass a bound.
SLACK = 1e-8
_BROKEN = "the solution of the equations breaks a bound or an inequality:"


@dataclass
class Family:
    """Members of one equation that are evaluated together."""

    equation: Any
    part: Part
    program: Program
    rows: slice

    @cached_property
    def pick(self) -> Picker:
        return Picker(self.part.mask)


@dataclass(frozen=True)
class Labels:
    """Whose some rows or columns are. A kind is an equation or a variable.

    Without an age, `cohort` is negative and sorts by region and year.
    """

    cohort: np.ndarray
    age: np.ndarray
    sex: np.ndarray
    kind: np.ndarray

    def picked(self, chosen: np.ndarray) -> "Labels":
        return Labels(self.cohort[chosen], self.age[chosen], self.sex[chosen], self.kind[chosen])


class System:
    """All of a model, or the variables and equations that `chosen` picks, with the rest held.

    What is held is read once, except from the parameters and variables that are `live`. Their
    held members have columns too, after those of the unknowns.
    """

    def __init__(
        self, model: Any, chosen: Callable[[Any], bool] | None = None, live: Sequence[Any] = ()
    ) -> None:
        self.model, self._chosen, self._live = model, chosen or _all, live
        # The point that the model is at, with its residuals.
        self._last: tuple[Array, Array] | None = None
        self._compile({})
        if self.count < self.size and not chosen and (unused := self._unused()):
            self._compile(unused)
        if self.count != self.size:
            sizes = f"{self.count} equations for {self.size} unknowns"
            raise ModelError(f"the model is not square: {sizes}. {unmatched(self)}{self._hint()}")

    def _compile(self, held: dict[int, np.ndarray]) -> None:
        self.variables: list[tuple[Any, np.ndarray, slice]] = []
        columns, self.size = {}, 0
        for variable in filter(self._chosen, self.model.component_objects(pyo.Var)):
            places = np.flatnonzero(variable.free)
            if id(variable) in held:
                places = places[~held[id(variable)]]
            span = slice(self.size, self.size + len(places))
            columns[id(variable)] = np.full(variable.array.size, -1, dtype=np.int32)
            columns[id(variable)][places] = np.arange(span.start, span.stop)
            self.variables.append((variable, places, span))
            self.size = span.stop
        start = self.size
        for each in self._live:
            spare = np.arange(start, start := start + each.array.size, dtype=np.int32)
            own = columns.get(id(each), -1)
            columns[id(each)] = np.where(own >= 0, own, spare)
        self.columns = columns
        translator = Translator(self.model, columns)
        graph = translator.graph
        self.families: list[Family] = []
        # Inequalities determine nothing, but a solution has to meet them.
        self.limits: list[Family] = []
        self.count = 0
        equations = self.model.component_objects(pyo.Constraint, active=True)
        for equation in filter(self._chosen, equations):
            for part in translator.parts(equation) if not equation.is_reference() else ():
                left, right = part.sides
                with deep_recursion():
                    program = Program(graph.apply("add", left, graph.apply("negate", right)))
                left.keep = True
                rows = slice(self.count, self.count + len(part.places) * part.is_equation)
                kind = self.families if part.is_equation else self.limits
                kind.append(Family(equation, part, program, rows))
                self.count = rows.stop
        self._steps = Steps(node for each in self.families for node in each.program.nodes)
        results = result_names(self.model) if translator.rules.structure.has_own else ()
        self.notes = translator.notes + [
            f"{component.name} is reported as {name}, because the name {wanted} is taken"
            for component, _, name, wanted in results
            if name != wanted
        ]

    def _unused(self) -> dict[int, np.ndarray]:
        """As Pyomo's solvers do, leave alone a modeller's members that no equation reads.

        A variable that is read nowhere at all is more likely to lack its equation.
        """
        is_read, held = np.bincount(self.pattern[1], minlength=self.size) > 0, {}
        for variable, places, span in self.variables:
            used = is_read[span]
            if variable.own and not used.all() and (used.any() or not _is_active(variable)):
                held[id(variable)] = ~used
                variable.array.put(places[~used], variable.declared.take(places[~used]))
        del self._entries, self.pattern
        return held

    def _hint(self) -> str:
        has_bounds = any(getattr(variable, "bounded", None) for variable, _, _ in self.variables)
        has_aim = any(True for _ in self.model.component_objects(pyo.Objective, active=True))
        if self.count < self.size and (self.limits or has_bounds or has_aim):
            return (
                ". An inequality, a bound or an objective determines no unknown here; "
                "state a corner with Complementarity"
            )
        return ""

    def read(self) -> Array:
        return np.concatenate([each.array.take(places) for each, places, _ in self.variables])

    def write(self, x: Array) -> None:
        self._last = None
        for variable, places, span in self.variables:
            variable.array.reshape(-1)[places] = x[span]

    def residuals(self, x: Array) -> Array:
        """Left side less right side, with `x` written into the model."""
        if self._last and not self._live and np.array_equal(x, self._last[0]):
            return self._last[1].copy()
        self.write(x)
        result = np.empty(self.size)
        with np.errstate(all="ignore"):
            self._steps.run()
        for family in self.families:
            family.pick.copy(family.program.result.value, result[family.rows])
        self._last = x.copy(), result.copy()
        return result

    def scales(self) -> Array:
        """After `residuals`: each left side's size, but at least one."""
        result = np.empty(self.size)
        for family in self.families:
            family.pick.copy(family.part.sides[0].value, result[family.rows])
        return np.fmax(1, np.abs(result, result), result)

    def broken_limits(self) -> str:
        """After `residuals`: a bound or inequality that does not hold there, if there is one."""
        for variable, _, _ in self.variables:
            for slot, (low, high) in getattr(variable, "bounded", {}).items():
                value = variable.array.item(slot)
                if not low - SLACK <= value <= high + SLACK:
                    where = name_of(*_indexed(variable, slot))
                    return f"{_BROKEN} {where} is {value:.6g}, outside [{low:g}, {high:g}]"
        for limit in self.limits:
            with np.errstate(all="ignore"):
                excess = limit.pick(limit.program.evaluate())
            if not excess.max() <= SLACK:
                where = name_of(*_indexed(limit.equation, limit.part.places[excess.argmax()]))
                return f"{_BROKEN} {where} is off by {excess.max():.6g}"
        return ""

    @cached_property
    def _entries(self) -> list[list[tuple[Picker, slice]]]:
        """For each leaf of each family: its entries of the Jacobian, and where they are listed."""
        found: list[list[tuple[Picker, slice]]] = []
        start = 0
        for family in self.families:
            found.append([])
            for leaf in family.program.leaves:
                unknown = leaf.columns >= 0
                unknown = unknown & (leaf.columns < self.size) if self._live else unknown
                pick = Picker(family.part.mask & unknown)
                found[-1].append((pick, slice(start, start := start + pick.size)))
        self._length = start
        return found

    @cached_property
    def pattern(self) -> tuple[np.ndarray, np.ndarray]:
        """Rows and columns of the Jacobian's entries. Entries in one place add up."""
        entries = self._entries
        rows, columns = np.empty(self._length, np.int32), np.empty(self._length, np.int32)
        for family, leaves in zip(self.families, entries, strict=True):
            numbers = np.zeros(family.part.mask.shape, dtype=np.int32)
            numbers[family.part.mask] = np.arange(family.rows.start, family.rows.stop)
            for leaf, (pick, span) in zip(family.program.leaves, leaves, strict=True):
                pick.copy(numbers, rows[span])
                pick.copy(leaf.columns, columns[span])
        return rows, columns

    def jacobian(self) -> Array:
        """After `residuals`: the entries at that point, in the order of `pattern`."""
        entries, found = self._entries, np.empty(self._length)
        waiting = iter(list(zip(self.families, entries, strict=True)))

        def work() -> None:
            for family, leaves in waiting:
                for slope, (pick, span) in zip(family.program.slopes(), leaves, strict=True):
                    pick.copy(slope, found[span])

        with np.errstate(all="ignore"):
            together([work] * cores(), len(found) / 3)
        return found

    @cached_property
    def positive(self) -> np.ndarray:
        return np.concatenate(
            [np.broadcast_to(x.positive, x.free.shape).take(at) for x, at, _ in self.variables]
        )

    @cached_property
    def has_age(self) -> np.ndarray:
        return np.concatenate(
            [np.full(len(at), "age" in x.cells.axes) for x, at, _ in self.variables]
        )

    def labels(self) -> tuple[Labels, Labels]:
        """Whose each row is, and each column."""
        rows, kinds = [], count()
        for family in self.families:
            slots, homes = family.part.places, getattr(family.equation, "homes", {})
            rows.append(found := _labels(family.equation, slots, kinds))
            for n, slot in enumerate(slots.tolist()) if homes else ():
                if slot in homes:
                    home, place = homes[slot]
                    found[:3, n] = _labels(home, place, count())[:3]
        columns = [_labels(variable, places, kinds) for variable, places, _ in self.variables]
        return Labels(*np.concatenate(rows, axis=1)), Labels(*np.concatenate(columns, axis=1))

    def read_by(self, chosen: Callable[[Any, slice], bool]) -> list[bool]:
        """For each of `variables`: whether any unknown is read by the `chosen` equations' rows."""
        read = set()
        for family, leaves in zip(self.families, self._entries, strict=True):
            if chosen(family.equation, family.rows):
                for leaf, (pick, _) in zip(family.program.leaves, leaves, strict=True):
                    read.update([leaf.variable] * (pick.size > 0))
        return [id(variable) in read for variable, _, _ in self.variables]

    def targets(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows of calibration targets, and the columns of the inputs that they free.

        Those by age are left out: they belong with the cohorts.
        """
        rows = [
            x.rows
            for x in self.families
            if x.equation.name.startswith("calibration.") and "age" not in x.equation.cells.axes
        ]
        columns = [
            span
            for variable, _, span in self.variables
            if variable.name.startswith("moves.")
            and {"age", "year"}.isdisjoint(variable.cells.axes)
        ]
        return np.r_[(*rows, slice(0))], np.r_[(*columns, slice(0))]

    def row_index(self, row: int) -> tuple[Any, tuple[Any, ...]]:
        family = next(each for each in self.families if row < each.rows.stop)
        return _indexed(family.equation, family.part.places[row - family.rows.start])

    def column_index(self, column: int) -> tuple[Any, tuple[Any, ...]]:
        variable, places, span = next(each for each in self.variables if column < each[2].stop)
        return _indexed(variable, places[column - span.start])


def _labels(component: Any, slots: Any, kinds: Iterator[int]) -> np.ndarray:
    """The fields of `Labels`, one a row. Each of the component's keys is a kind."""
    cells = component.cells
    regions, _, ages, years = cells.layout.shape(AXES)
    shape = len(cells.keys), *cells.layout.shape(cells.axes)
    key, region, sex, age, year = np.indices(shape, np.int32, sparse=True)
    if getattr(component, "aggregate", False) or "age" not in cells.axes:
        cohort = (region - regions) * years + year
    else:
        cohort = region * (ages + years) + year - age + ages
    kind = np.array([next(kinds) for _ in cells.keys], np.int32)[key]
    fields = np.empty((4, *shape), np.int32)
    fields[0], fields[1], fields[2], fields[3] = cohort, age, sex, kind
    return fields.reshape(4, -1).take(slots, axis=1)


def _all(component: Any) -> bool:
    return True


def _is_active(component: Any) -> bool:
    block = component.parent_block()
    return block is None or (block.active and _is_active(block))


def _indexed(component: Any, slot: int) -> tuple[Any, tuple[Any, ...]]:
    return component, component.cells.at(component.cells.places(slot))
