"""Limits that a policy must keep: on a series, on its yearly change, or on cohorts' losses."""

import re
from dataclasses import dataclass

import numpy as np

from ...data import Workbook
from ...data.files.cells import Cell, plain
from ...data.inputs.grid import Grid, read_sex
from ...data.problems import refuse
from ...model.frame import Model
from ...model.layout import Cells as ModelCells
from .choices import Cells

LOSS = "loss"
BY_YEAR = ("from_year", "to_year", "year", "region")
BY_COHORT = ("born", "ages", "sex", "group", "region")
QUALIFIERS = tuple(dict.fromkeys((*BY_YEAR, *BY_COHORT)))
# With each, the signs that the rise on the year before is limited with.
CHANGES = {"change": (1, -1), "rise": (1,), "fall": (-1,)}
_FORM = "write a series, a ratio such as public_debt/gdp, change(SERIES) or loss"


@dataclass(frozen=True)
class Requirement:
    """One limit. `side` is one for an upper limit, and minus one for a lower."""

    label: str
    place: str
    series: Cell
    per: Cell | None
    change: str | None
    side: int
    limit: float
    # Years, or for a loss birth years.
    span: tuple[float, float] = (-np.inf, np.inf)
    region: str | None = None
    sex: str | None = None
    group: str | None = None
    # In the year of the news. Those born later count as aged zero.
    ages: tuple[int, int] | None = None

    @property
    def is_loss(self) -> bool:
        return plain(self.series.text) == LOSS

    @property
    def signs(self) -> tuple[int, ...]:
        return CHANGES[self.change] if self.change else (1,)

    def cells(self, m: Model) -> ModelCells:
        """Where it applies. Refused if that is nowhere."""
        cells, when = (m.entrants, m.year - m.age) if self.is_loss else (m.yearly, m.year)
        regions = [self.region in (None, each) for each in m.layout.regions]
        cells = cells.where((self.span[0] <= when) & (when <= self.span[1]))
        cells = cells.where(np.reshape(regions, (-1, 1, 1, 1)))
        if self.is_loss:
            types = [
                self.sex in (None, m.sex_of[s]) and self.group in (None, m.group_of[s])
                for s in m.layout.sexes
            ]
            cells = cells.where(np.reshape(types, (1, -1, 1, 1)))
        if self.ages:
            age = np.maximum(m.layout.years[0] - when, 0)
            cells = cells.where((self.ages[0] <= age) & (age <= self.ages[1]))
        if not cells.mask.any():
            years = m.layout.years
            text = f"the policy can only change the years from {years[0]} to {years[-1]}"
            if self.is_loss:
                first, last = years[0] - m.layout.last_age, years[-1] - m.settings["adult_age"]
                text = f"there are results only for those born from {first} to {last}"
            raise refuse(self.place, text)
        return cells


def read_requirements(cells: Cells, place: str, book: Workbook) -> list[Requirement]:
    """One for each of `low` and `high` that is given."""
    name, grid = cells["name"], book.settings.grid
    parts = re.fullmatch(r"(?:(\w+)\s*\(([^()]*)\)|([^()]*))", name.checked())
    names = (
        [Cell(x.strip(), name.place) for x in (parts[2] or parts[3] or "").split("/")]
        if parts
        else []
    )
    if not parts or len(names) > 2 or any(re.search(r"[+*<>=\[]|^$", x.text) for x in names):
        raise refuse(name.place, _FORM)
    change = Cell(parts[1], name.place).choice(CHANGES, "function") if parts[1] else None
    is_loss = plain(names[0].text) == LOSS
    if is_loss and (change or len(names) > 1):
        raise refuse(name.place, "loss is a share of a cohort's consumption already; use it alone")
    given = {key: cells[key] for key in QUALIFIERS if not cells[key].blank}
    for key in given.keys() - set(BY_COHORT if is_loss else BY_YEAR):
        takes = ", ".join(BY_COHORT if is_loss else BY_YEAR)
        raise refuse(given[key].place, f"{key} does not apply to {name.shown}, which takes {takes}")
    if "sex" in given and book.settings["sexes"] != "separate":
        raise refuse(given["sex"].place, "the sexes are pooled in this workbook")
    if "group" in given and not grid.groups:
        raise refuse(given["group"].place, "the setting groups names no income groups")
    where = (
        _read_span(given, grid),
        given["region"].choice(grid.regions, "region") if "region" in given else None,
        read_sex(given["sex"]) if "sex" in given else None,
        given["group"].choice(grid.groups, "group") if "group" in given else None,
        given["ages"].ages() if "ages" in given else None,
    )
    limits = {
        x: cells[key].number() for x, key in ((-1, "low"), (1, "high")) if not cells[key].blank
    }
    if not limits:
        raise refuse(cells["high"].place, "a requirement needs a limit, under low or high")
    if len(limits) > 1 and not limits[-1] < limits[1]:
        raise refuse(
            cells["high"].place, f"the upper limit must lie above the lower, {limits[-1]:g}"
        )
    if change == "change" and (-1 in limits or limits[1] < 0):
        text = "change is the size of a step up or down; for one direction, use rise or fall"
        raise refuse(cells["low" if -1 in limits else "high"].place, text)
    shown = ",".join(f"{key}={cell.text}" for key, cell in given.items())
    label = re.sub(r"\s+", "", name.text) + f"[{shown}]" * bool(shown)
    per = names[1] if len(names) > 1 else None
    return [
        Requirement(
            f"{label}{'<=' if side > 0 else '>='}{limit:.12g}",
            *(place, names[0], per, change, side, limit, *where),
        )
        for side, limit in limits.items()
    ]


def _read_span(given: Cells, grid: Grid) -> tuple[float, float]:
    for key in given.keys() & {"year", "born"}:
        if given.keys() & {"from_year", "to_year"}:
            raise refuse(given[key].place, "give either year, or from_year and to_year")
        onward = given[key].text.endswith("+")
        years = Cell(given[key].text.removesuffix("+"), "").years()
        if years is None or years[1] < years[0]:
            raise refuse(given[key].place, f"write {key} as 2030, 2030-2060 or 2030+")
        return grid.year(years[0]), np.inf if onward else grid.year(years[1])
    first = grid.year(given["from_year"].whole()) if "from_year" in given else -np.inf
    last = grid.year(given["to_year"].whole()) if "to_year" in given else np.inf
    if last < first:
        raise refuse(given["to_year"].place, f"it ends before it starts, in {first}")
    return first, last
