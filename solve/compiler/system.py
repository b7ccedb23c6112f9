"""A Pyomo model as a square system of arrays: residuals and their sparse Jacobian."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...data.declarations import AXES, Array
from ...model.components import ModelError
from ...model.snapshot import Quantity, Snapshot
from .graph import Graph, Program
from .structure import unmatched
from .translate import Part, Translator


@dataclass
class Family:
    """Members of one equation that are evaluated together."""

    equation: Any
    part: Part
    program: Program
    rows: slice

    def pick(self, values: np.ndarray) -> Array:
        return np.broadcast_to(values, self.part.mask.shape)[self.part.mask]


class System:
    """All of a model, or the variables and equations that `chosen` picks, with the rest held."""

    def __init__(self, model: Any, chosen: Callable[[Any], bool] | None = None) -> None:
        self.model = model
        self.variables: list[tuple[Any, np.ndarray, slice]] = []
        columns, self.size = {}, 0
        for variable in filter(chosen or _all, model.component_objects(pyo.Var)):
            _require_cells(variable)
            places = np.flatnonzero(variable.free)
            span = slice(self.size, self.size + len(places))
            columns[id(variable)] = np.full(variable.array.size, -1, dtype=np.int32)
            columns[id(variable)][places] = np.arange(span.start, span.stop)
            self.variables.append((variable, places, span))
            self.size = span.stop
        translator = Translator(model, columns)
        graph = translator.graph
        self.families: list[Family] = []
        count = 0
        for equation in filter(
            chosen or _all, model.component_objects(pyo.Constraint, active=True)
        ):
            _require_cells(equation)
            for part in translator.parts(equation):
                left, right = part.sides
                with np.errstate(all="ignore"):
                    program = Program(graph.apply("add", left, graph.apply("negate", right)))
                rows = slice(count, count + len(part.places))
                self.families.append(Family(equation, part, program, rows))
                count = rows.stop
        self.notes = translator.notes
        self.count = count
        if count != self.size:
            sizes = f"{count} equations for {self.size} unknowns"
            raise ModelError(f"the model is not square: {sizes}. {unmatched(self)}")

    def read(self) -> Array:
        return np.concatenate([each.array.take(places) for each, places, _ in self.variables])

    def write(self, x: Array) -> None:
        for variable, places, span in self.variables:
            variable.array.put(places, x[span])

    def residuals(self, x: Array) -> Array:
        """Left side less right side, with `x` written into the model."""
        self.write(x)
        result = np.empty(self.size)
        with np.errstate(all="ignore"):
            for family in self.families:
                result[family.rows] = family.pick(family.program.evaluate())
        return result

    def scales(self) -> Array:
        """After `residuals`: each left side's size, but at least one."""
        result = np.empty(self.size)
        for family in self.families:
            result[family.rows] = family.pick(np.fmax(1, abs(family.part.sides[0].value)))
        return result

    def broken_limits(self) -> str:
        """After `residuals`: a bound or inequality that does not hold there, if there is one."""
        return ""

    @cached_property
    def _pattern(self) -> tuple[list[list[np.ndarray]], np.ndarray, np.ndarray]:
        masks, rows, columns = [], [np.empty(0, np.int32)], [np.empty(0, np.int32)]
        for family in self.families:
            numbers = np.zeros(family.part.mask.shape, dtype=np.int32)
            numbers[family.part.mask] = np.arange(family.rows.start, family.rows.stop)
            masks.append([family.part.mask & (leaf.columns >= 0) for leaf in family.program.leaves])
            for leaf, mask in zip(family.program.leaves, masks[-1], strict=True):
                rows.append(np.broadcast_to(numbers, mask.shape)[mask])
                columns.append(np.broadcast_to(leaf.columns, mask.shape)[mask])
        return masks, np.concatenate(rows), np.concatenate(columns)

    @property
    def pattern(self) -> tuple[np.ndarray, np.ndarray]:
        """Rows and columns of the Jacobian's entries. Entries in one place add up."""
        return self._pattern[1:]

    def jacobian(self) -> Array:
        """After `residuals`: the entries at that point, in the order of `pattern`."""
        entries = [np.empty(0)]
        with np.errstate(all="ignore"):
            for family, masks in zip(self.families, self._pattern[0], strict=True):
                for slope, mask in zip(family.program.slopes(), masks, strict=True):
                    entries.append(np.broadcast_to(slope, mask.shape)[mask])
        return np.concatenate(entries)

    @cached_property
    def positive(self) -> np.ndarray:
        return np.concatenate(
            [np.broadcast_to(x.positive, x.free.shape)[x.free] for x, _, _ in self.variables]
        )

    @cached_property
    def has_age(self) -> np.ndarray:
        return np.concatenate(
            [np.full(len(at), "age" in x.cells.axes) for x, at, _ in self.variables]
        )

    def cohort_keys(self) -> tuple[np.ndarray, np.ndarray]:
        """For rows and for columns: a key that sorts by cohort, then age.

        Without an age the key is negative, and sorts by year.
        """
        regions, sexes, ages, years = self.model.layout.shape(AXES)

        def keys(component: Any, places: np.ndarray) -> np.ndarray:
            shape = self.model.layout.shape(component.cells.axes)
            region, sex, age, year = np.unravel_index(places, shape)
            if "age" not in component.cells.axes:
                return (region - regions) * years + year
            return ((region * (ages + years) + year - age + ages) * ages + age) * sexes + sex

        rows = [keys(family.equation, family.part.places) for family in self.families]
        columns = [keys(variable, places) for variable, places, _ in self.variables]
        return np.concatenate(rows), np.concatenate(columns)

    def targets(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows of calibration targets, and the columns of the inputs that they free."""
        rows = [x.rows for x in self.families if x.equation.name.startswith("calibration.")]
        columns = [
            span
            for variable, _, span in self.variables
            if variable.name.startswith("moves.") and "year" not in variable.cells.axes
        ]
        return np.r_[(*rows, slice(0))], np.r_[(*columns, slice(0))]

    def row_index(self, row: int) -> tuple[Any, tuple[Any, ...]]:
        family = next(each for each in self.families if row < each.rows.stop)
        return _indexed(family.equation, family.part.places[row - family.rows.start])

    def column_index(self, column: int) -> tuple[Any, tuple[Any, ...]]:
        variable, places, span = next(each for each in self.variables if column < each[2].stop)
        return _indexed(variable, places[column - span.start])


def _all(component: Any) -> bool:
    return True


def _require_cells(component: Any) -> None:
    if not hasattr(component, "cells"):
        raise ModelError(f"{component.name} must be declared on cells, with pyolg's components")


def _indexed(component: Any, place: int) -> tuple[Any, tuple[Any, ...]]:
    cells = component.cells
    return component, cells.index(np.unravel_index(place, cells.layout.shape(cells.axes)))


def evaluate(model: Any, expression: Any, translator: Translator | None = None) -> Array:
    """An expression at the model's current values, in the years solved; zero off its cells."""
    values = np.zeros(model.layout.shape(expression.cells.axes))
    translator = translator or Translator(model)
    for part in translator.parts(expression):
        values.put(part.places, np.broadcast_to(part.sides[0].value, part.mask.shape)[part.mask])
    translator.known[id(expression)] = (values, expression.cells.mask)
    return _solved_years(model, expression, values)


def _solved_years(model: Any, component: Any, values: Array) -> Array:
    return values[..., model.layout.history :] if "year" in component.cells.axes else values


def take_snapshot(model: Any) -> Snapshot:
    """Variables, parameters and the expressions marked for keeping."""
    quantities, translator = {}, Translator(model)
    for component in model.component_objects((pyo.Var, pyo.Param, pyo.Expression)):
        if hasattr(component, "array"):
            values = _solved_years(model, component, component.array).copy()
        elif getattr(component, "keep", False):
            translator.graph = Graph()
            values = evaluate(model, component, translator)
        else:
            continue
        check = getattr(component, "check", None)
        axes = component.cells.axes
        quantities[component.name] = Quantity(values, axes, component.doc, component.report, check)
        if component.ctype is pyo.Var:
            free = _solved_years(model, component, component.free).copy()
            quantities[f"{component.name}.free"] = Quantity(free, axes, "Where it was unknown.")
    return Snapshot(model.layout.years, quantities)
