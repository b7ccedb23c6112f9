"""The figures that a country's workbook knows, with their units and ranges."""

import csv
from functools import cache
from pathlib import Path

from ..files.cells import Cell
from ..problems import refuse

FOLDER = Path(__file__).parent
# The sheets that give figures by year.
HISTORY, ASSUMPTIONS = "History", "Assumptions"


def read_rows(name: str) -> list[dict[str, str]]:
    with open(FOLDER / f"{name}.csv", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def _all() -> dict[str, dict[str, str]]:
    return {row["figure"]: row for row in read_rows("figures")}


@cache
def declared() -> dict[str, dict[str, str]]:
    """The figures of the sheet Country, with any assumed value."""
    return {name: row for name, row in _all().items() if row["topic"] != HISTORY}


@cache
def declared_in(sheet: str) -> dict[str, dict[str, str]]:
    """The figures that History or Assumptions may give by year."""
    return {name: row for name, row in _all().items() if row["by_year"] == sheet}


def is_share(name: str) -> bool:
    return name in _all() and _all()[name]["unit"].startswith("%")


def shown(name: str, value: float) -> str:
    return f"{100 * value:.6g}%" if is_share(name) else f"{value:g}"


def in_range(name: str, cell: Cell) -> float:
    value, low, high = cell.number(), float(_all()[name]["low"]), float(_all()[name]["high"])
    if not low <= value <= high:
        text = f"{name} must lie between {shown(name, low)} and {shown(name, high)}"
        slip = is_share(name) and low <= value / 100 <= high
        hint = f"; for {value:g}% write {value:g}% or {value / 100:g}" if slip else ""
        raise refuse(cell.place, f"{text}, not {shown(name, value)}{hint}")
    return value
