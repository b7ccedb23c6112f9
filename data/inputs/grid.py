"""The regions, ages and years that arrays are laid out on, and selections from them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..catalogue import demography
from ..declarations import AXES, SEXES, Input
from ..files.cells import OLDEST, Cell, plain
from ..files.tables import Record
from ..problems import refuse

FIRST_CALENDAR_YEAR = 1000
_EVERYONE = ("", "all", "both", "both_sexes")
SEX_WORDS = dict.fromkeys(("female", "f", "females", "women", "woman"), "female")
SEX_WORDS |= dict.fromkeys(("male", "m", "males", "men", "man"), "male")
_FOR_ALL_GROUPS = {each.name for each in demography.INPUTS} - {*demography.BY_GROUP}


@dataclass(frozen=True)
class Grid:
    """Years run one past the horizon, because the last year solved looks ahead to the next."""

    regions: tuple[str, ...]
    last_age: int
    first_year: int
    horizon: int
    relative_years: bool = False
    groups: tuple[str, ...] = ()
    # The years from the first that are over.
    history: int = 0

    @property
    def current_year(self) -> int:
        return self.first_year + self.history

    def require_future(self, year: int, cell: Cell) -> None:
        if self.history and year < self.current_year:
            text = f"{year} is history, the same in every scenario: current_year is"
            raise refuse(cell.place, f"{text} {self.current_year}")

    @property
    def group_count(self) -> int:
        return len(self.groups) or 1

    def columns(self, names: Iterable[str]) -> list[str]:
        """Those that a table may have. Without groups, a column `group` is the user's own."""
        return [name for name in names if name != "group" or self.groups]

    def year(self, written: int) -> int:
        """The year that a number in the workbook stands for."""
        counted = self.relative_years and written < FIRST_CALENDAR_YEAR <= self.first_year
        return self.first_year + written - 1 if counted else written

    @property
    def years(self) -> np.ndarray:
        return np.arange(self.first_year, self.first_year + self.horizon + 1)

    def shape(self, axes: tuple[str, ...]) -> tuple[int, ...]:
        types = len(SEXES) * self.group_count
        sizes = (len(self.regions), types, self.last_age + 1, self.horizon + 1)
        return tuple(size if axis in axes else 1 for axis, size in zip(AXES, sizes, strict=True))


@dataclass(frozen=True)
class Group:
    """Whom a row is about. None means all."""

    region: str | None = None
    sex: str | None = None
    ages: tuple[int, int] | None = None
    income_group: str | None = None

    def index(self, grid: Grid) -> tuple[slice, slice, slice]:
        first, last = self.ages or (0, OLDEST)
        return _one(grid.regions, self.region), self._types(grid), slice(first, last + 1)

    def _types(self, grid: Grid) -> slice:
        count = grid.group_count
        start = count * SEXES.index(self.sex) if self.sex else 0
        stop = start + count if self.sex else None
        if self.income_group and grid.groups:
            return slice(start + grid.groups.index(self.income_group), stop, count)
        return slice(start, stop)


def _one(names: tuple[str, ...], name: str | None) -> slice:
    return slice(None) if name is None else slice(names.index(name), names.index(name) + 1)


def read_sex(cell: Cell) -> str:
    return SEX_WORDS.get(plain(cell.text)) or cell.choice(SEXES, "sex")


def read_group(
    record: Record, name: str, axes: tuple[str, ...], grid: Grid, ages: str = "age"
) -> Group:
    """The region, sex, ages and income group in a row about `name`, which varies along `axes`."""
    cells = {"region": record["region"], "sex": record["sex"], "age": record[ages]}
    given = {axis: cell for axis, cell in cells.items() if plain(cell.checked()) not in _EVERYONE}
    of_mothers = "sex" not in axes and name.startswith("fertility")
    if of_mothers and "sex" in given and read_sex(given["sex"]) == "female":
        # Mothers are women, so saying so is harmless.
        del given["sex"]
    for axis, cell in given.items():
        if axis not in axes:
            raise refuse(cell.place, f"{name} does not vary by {axis}; leave this cell blank")
    return Group(
        given["region"].choice(grid.regions, "region") if "region" in given else None,
        read_sex(given["sex"]) if "sex" in given else None,
        given["age"].ages() if "age" in given else None,
        _read_income_group(record, name, axes, grid),
    )


def _read_income_group(record: Record, name: str, axes: tuple[str, ...], grid: Grid) -> str | None:
    cell = record["group"]
    if plain(cell.text) in _EVERYONE and not grid.groups:
        return None
    if not grid.groups:
        text = "this column is not read, because the setting groups names no income groups"
        record.table.sheet.problems.add(record.table.heading("group").place, text, "slip")
        return None
    if plain(cell.checked()) in _EVERYONE:
        return None
    if "sex" not in axes or name in _FOR_ALL_GROUPS:
        hint = "; group_share splits the population" if name in _FOR_ALL_GROUPS else ""
        raise refuse(cell.place, f"{name} does not vary by group; leave this cell blank{hint}")
    return cell.choice(grid.groups, "group")


def describe(declared: Input, grid: Grid, position: tuple[int, ...]) -> str:
    """An array position in words, naming only the axes that matter for this input."""
    region, sex, age, year = (*position, 0)[:4]
    sex, group = divmod(sex, grid.group_count)
    words = {
        "region": grid.regions[region] if len(grid.regions) > 1 else "",
        "sex": f"{SEXES[sex]}, group {grid.groups[group]}" if grid.groups else SEXES[sex],
        "age": f"age {age}",
        "year": f"year {grid.first_year + year}" if len(position) > 3 else "",
    }
    return ", ".join(words[axis] for axis in declared.axes if words[axis]) or grid.regions[region]
