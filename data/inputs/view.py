"""One scenario's view of a workbook's inputs: as given, then as its rows change them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..declarations import Array, Catalogue
from ..problems import Problems, refuse
from .grid import Grid, describe
from .profiles import Profile
from .scenarios import Change, Freed
from .settings import Settings
from .starts import starting_value

# Scaling these up cannot be wrong just because the oldest ages are near their limit already.
_CAPPED = ("mortality", "death_rate")
# Most inputs keep their default in every scenario.
_level = lru_cache(maxsize=256)(np.broadcast_to)


@dataclass
class Inputs:
    known: Catalogue
    settings: Settings
    profiles: Mapping[str, Profile]
    changes: Sequence[Change]
    problems: Problems = field(default_factory=Problems)
    # Inputs that the sheet Calibration determines in every region, and how.
    determined: Mapping[str, str] = field(default_factory=dict)
    # Inputs whose level is still to be calibrated, so that their range cannot be judged.
    provisional: frozenset[str] = frozenset()
    used: set[str] = field(default_factory=set)
    # The workbook's latest population projections.
    projections: list[Any] = field(default_factory=list)

    def has(self, name: str) -> bool:
        return name in self.profiles

    @cached_property
    def grid(self) -> Grid:
        return self.settings.grid

    def given(self, name: str, grid: Grid | None = None) -> Array:
        """The workbook's values or the default, before any scenario row."""
        return self.shared(name, grid).copy()

    def shared(self, name: str, grid: Grid | None = None) -> Array:
        """The same, read-only. Where the values repeat they take no memory."""
        declared, grid = self.known.inputs[name], grid or self.grid
        if self.has(name):
            return self.profiles[name].array(grid, self.settings["adult_age"])
        if name in self.determined and (
            declared.default is None or self.determined[name] == "scale"
        ):
            value = starting_value(self.known.inputs[self.known.standard(name)], self.settings)
        elif declared.default is not None:
            value = declared.default
        elif (declared.when or declared.optional) and self.rows(name):
            # A scenario that switches a block on may supply its inputs; gaps stay visible.
            value = np.nan
        else:
            raise refuse("Parameters", f"{name} is missing ({declared.meaning.rstrip('.')})")
        return _level(float(value), grid.shape(declared.axes))

    def rows(self, name: str) -> list[Change]:
        return [change for change in self.changes if change.parameter == name]

    def changed(
        self,
        name: str,
        values: Array,
        grid: Grid | None = None,
        spread: Callable[[Change], Array | None] = lambda row: None,
    ) -> Array:
        """`values` with the scenario's rows for `name` applied in order.

        `spread` gives weights over sex and age for a row whose value is a total.
        """
        declared, grid = self.known.inputs[name], grid or self.grid
        self.used.add(name)
        # An input without ages gets its rows by birth year in a second turn, with ages.
        if not (rows := [x for x in self.rows(name) if not x.born or values.shape[2] > 1]):
            return values
        inside = self._in_range(name, values) | np.isnan(values)
        for row in rows:
            before = values
            with np.errstate(over="ignore", invalid="ignore"):
                values = row.on_array(values, grid, declared.predetermined, spread(row))
            if name in _CAPPED and row.operation == "multiply":
                values = np.minimum(values, np.maximum(before, declared.high))
            if not isinstance(row, Freed):
                self._report_idle(row, before, values, grid)
        outside = ~self._in_range(name, values) & inside
        if declared.adults_only:
            outside[:, :, : self.settings["adult_age"]] = False
        if outside.any() and name not in self.provisional:
            position = tuple(np.argwhere(outside)[0])
            fault = declared.fault(values[position])
            if np.isnan(values[position]):
                fault = f"{name} has no value"
            # The last row that reaches the position is the one to look at.
            place = next(
                (row for row in rows[::-1] if _reaches(row, position, grid)), rows[-1]
            ).place
            fault = fault or f"{name} becomes too large"
            raise refuse(place, f"{fault} (for {describe(declared, grid, position)})")
        return values

    def _in_range(self, name: str, values: Array) -> np.ndarray:
        declared = self.known.inputs[name]
        return (declared.low <= values) & (values <= declared.high) & np.isfinite(values)

    def _report_idle(self, row: Change, before: Array, after: Array, grid: Grid) -> None:
        declared = self.known.inputs[row.parameter]
        first_age, last_age = row.group.ages or (0, grid.last_age)
        neutral = (row.operation, row.value) in (("add", 0), ("multiply", 1))
        if first_age > grid.last_age:
            reason = f"the last age is {grid.last_age}"
        elif declared.adults_only and last_age < self.settings["adult_age"]:
            reason = f"{row.parameter} applies from age {self.settings['adult_age']}"
        elif row.from_year > grid.years[-2]:
            reason = f"the last year solved is {grid.years[-2]}"
        elif not row.weights(grid.years, declared.predetermined).any():
            reason = f"{row.parameter} in {row.announced} is already history"
        elif neutral or (row.parameter not in self.provisional and np.array_equal(before, after)):
            reason = f"{row.parameter} stays as it was"
        else:
            return
        self.problems.add(row.place, f"the row changes nothing: {reason}", "slip")


def _reaches(row: Change, position: tuple[int, ...], grid: Grid) -> bool:
    parts = zip(row.group.index(grid), position, strict=False)
    inside = all(at in range(at + 1)[part] for part, at in parts)
    return inside and bool(row.weights(grid.years)[position[3]])
