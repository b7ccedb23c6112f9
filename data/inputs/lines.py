"""The Spending sheet: a workbook's own lines of consumption and transfers."""

import re

from ..catalogue import catalogue
from ..catalogue.economy import SERIES
from ..catalogue.government.spending import KINDS, PRIVATE
from ..catalogue.later import YIELDING
from ..declarations import Line
from ..files.cells import Cell, plain
from ..files.sheets import Sheet
from ..files.tables import find_table
from ..problems import Problems, refuse

COLUMNS = ("line", "kind", "indexation", "taxed", "age_related")
_SUFFIXES = (
    "growth",
    "per_death",
    "share",
    "indexation",
    "paid_to",
    "cost_elasticity",
    "healthy_years",
)
# Names of sheets and results that a line's own sheet and series would collide with.
_TAKEN = (
    "contents",
    "settings",
    "parameters",
    "calibration",
    "spending",
    "scenarios",
    "pension",
    "primary",
    "based_on",
)


def read_lines(sheet: Sheet | None, problems: Problems) -> tuple[list[Line], dict[str, Cell]]:
    """The lines, and the cells that give their indexation settings."""
    lines: list[Line] = []
    indexation: dict[str, Cell] = {}
    with problems.collect():
        for record in find_table(sheet, ["line", "kind"]).records(COLUMNS) if sheet else ():
            with problems.collect():
                name = _read_name(record["line"], lines)
                kind = record["kind"].choice(KINDS, "kind")
                taxed, age_related = (_says_yes(record[x]) for x in ("taxed", "age_related"))
                if taxed and kind != "transfer":
                    raise refuse(record["taxed"].place, "only a transfer can be taxed")
                if age_related and kind in ("levy", *PRIVATE):
                    text = "only public spending can be age-related"
                    raise refuse(record["age_related"].place, text)
                lines.append(Line(name, kind, taxed, record["meaning"].text, age_related))
                if not record["indexation"].blank:
                    indexation[f"{name}_indexation"] = record["indexation"]
    return lines, indexation


def _says_yes(cell: Cell) -> bool:
    return not cell.blank and cell.choice(("yes", "no"), "answer") == "yes"


def _read_name(cell: Cell, lines: list[Line]) -> str:
    name = plain(cell.text)
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,23}", name):
        raise refuse(cell.place, "a line needs a name of up to 24 letters, digits and underscores")
    known = catalogue(lines)
    # A line may replace the targets that workbooks of format 1 could not know of.
    targets = {x for x, each in known.targets.items() if each not in SERIES}
    targets -= {"interest_share", "pension_guarantee_share"}
    free = YIELDING - known.displaced.keys()
    taken = {*(known.inputs.keys() - free), *known.settings, *targets, *_TAKEN}
    if taken & {name, *(f"{name}_{suffix}" for suffix in _SUFFIXES)}:
        raise refuse(cell.place, f"the name '{name}' is already in use")
    return name
