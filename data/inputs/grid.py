"""The regions, ages and years that arrays are laid out on, and selections from them."""

from dataclasses import dataclass

import numpy as np

from ..declarations import AXES, SEXES, Input
from ..files.cells import OLDEST, Cell, plain
from ..files.tables import Record
from ..problems import refuse

FIRST_CALENDAR_YEAR = 1000
_EVERYONE = ("", "all", "both", "both_sexes")
SEX_WORDS = dict.fromkeys(("female", "f", "females", "women", "woman"), "female")
SEX_WORDS |= dict.fromkeys(("male", "m", "males", "men", "man"), "male")


@dataclass(frozen=True)
class Grid:
    """Years run one past the horizon, because the last year solved looks ahead to the next."""

    regions: tuple[str, ...]
    last_age: int
    first_year: int
    horizon: int
    relative_years: bool = False

    def year(self, written: int) -> int:
        """The year that a number in the workbook stands for."""
        counted = self.relative_years and written < FIRST_CALENDAR_YEAR <= self.first_year
        return self.first_year + written - 1 if counted else written

    @property
    def years(self) -> np.ndarray:
        return np.arange(self.first_year, self.first_year + self.horizon + 1)

    def shape(self, axes: tuple[str, ...]) -> tuple[int, ...]:
        sizes = (len(self.regions), len(SEXES), self.last_age + 1, self.horizon + 1)
        return tuple(size if axis in axes else 1 for axis, size in zip(AXES, sizes, strict=True))


@dataclass(frozen=True)
class Group:
    """Whom a row is about. None means all."""

    region: str | None = None
    sex: str | None = None
    ages: tuple[int, int] | None = None

    def index(self, grid: Grid) -> tuple[slice, slice, slice]:
        first, last = self.ages or (0, OLDEST)
        return _one(grid.regions, self.region), _one(SEXES, self.sex), slice(first, last + 1)


def _one(names: tuple[str, ...], name: str | None) -> slice:
    return slice(None) if name is None else slice(names.index(name), names.index(name) + 1)


def read_sex(cell: Cell) -> str:
    return SEX_WORDS.get(plain(cell.text)) or cell.choice(SEXES, "sex")


def read_group(
    record: Record, name: str, axes: tuple[str, ...], regions: tuple[str, ...], ages: str = "age"
) -> Group:
    """The region, sex and ages in a row about `name`, which varies along `axes`."""
    cells = {"region": record["region"], "sex": record["sex"], "age": record[ages]}
    given = {axis: cell for axis, cell in cells.items() if plain(cell.checked()) not in _EVERYONE}
    if "sex" not in axes and name.startswith("fertility") and "sex" in given:
        # Mothers are women, so saying so is harmless.
        given = {
            axis: cell for axis, cell in given.items() if axis != "sex" or read_sex(cell) == "male"
        }
    for axis, cell in given.items():
        if axis not in axes:
            raise refuse(cell.place, f"{name} does not vary by {axis}; leave this cell blank")
    return Group(
        given["region"].choice(regions, "region") if "region" in given else None,
        read_sex(given["sex"]) if "sex" in given else None,
        given["age"].ages() if "age" in given else None,
    )


def describe(declared: Input, grid: Grid, position: tuple[int, ...]) -> str:
    """An array position in words, naming only the axes that matter for this input."""
    region, sex, age, year = (*position, 0)[:4]
    words = {
        "region": grid.regions[region] if len(grid.regions) > 1 else "",
        "sex": SEXES[sex],
        "age": f"age {age}",
        "year": f"year {grid.first_year + year}" if len(position) > 3 else "",
    }
    return ", ".join(words[axis] for axis in declared.axes if words[axis]) or grid.regions[region]
