"""The policy values that a search may set, and the scenario rows that they stand for."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ...data import InputError, Workbook
from ...data.declarations import Array
from ...data.files.cells import Cell, age_label, column_letters, plain, tidy
from ...data.files.sheets import Sheet
from ...data.files.tables import find_table
from ...data.files.writing import csv_text
from ...data.inputs.scenarios import COLUMNS, OPERATIONS, REQUIRED, Change, read_scenarios
from ...data.names import as_written
from ...data.problems import Problems, refuse

OPTIMUM = "optimum"
MOST_VALUES = 500
Cells = Mapping[str, Cell]
_LIMITING = COLUMNS[len(REQUIRED) :]
QUALIFIERS = (*_LIMITING, "every", "until")
SIGNS = {"set": "", "add": "+", "multiply": "*"}


@dataclass(frozen=True)
class Choice:
    """A scenario row whose value is free between bounds, anew in each of the years `starts`."""

    label: str
    place: str
    row: Change
    low: float
    high: float
    starts: tuple[int, ...]

    @property
    def periods(self) -> list[tuple[int, int | None]]:
        """Each value's first and last year. None stands for ever."""
        ends = [*(year - 1 for year in self.starts[1:]), self.row.to_year]
        return list(zip(self.starts, ends, strict=True))

    def rows(self, values: Sequence[float]) -> list[Change]:
        row, amounts, periods = self.row, list(map(float, values)), self.periods
        if row.phase_in > 1:
            # Each row then runs on, and the next starts from where it has got to.
            periods = [(start, row.to_year) for start in self.starts]
            if row.operation != "set":
                is_sum = row.operation == "add"
                amounts[1:] = [y - x if is_sum else y / x for x, y in pairwise(amounts)]
        return [
            replace(row, value=amount, from_year=start, to_year=end)
            for amount, (start, end) in zip(amounts, periods, strict=True)
        ]

    def values(self, amounts: Array) -> Array:
        """The values behind the amounts in its rows."""
        if self.row.phase_in == 1 or self.row.operation == "set":
            return amounts
        return amounts.cumsum() if self.row.operation == "add" else amounts.cumprod()


class Policy:
    """All choices together, with their values in one vector."""

    def __init__(self, choices: Sequence[Choice], settings: Sequence[Change] = ()) -> None:
        self.choices, self.settings = list(choices), list(settings)
        counts = [len(each.starts) for each in choices]
        self.spans = [slice(*x) for x in pairwise(np.cumsum([0, *counts]).tolist())]
        self.low = np.repeat([each.low for each in choices], counts)
        self.high = np.repeat([each.high for each in choices], counts)
        self.width, self.size = self.high - self.low, sum(counts)
        self.announced = choices[0].row.announced

    def spread(self, levels: Sequence[float] | Array) -> Array:
        """One number for each choice, as one for each value."""
        return np.repeat(levels, [len(each.starts) for each in self.choices])

    def rows(self, values: Array) -> list[Change]:
        pairs = zip(self.choices, self.spans, strict=True)
        return [*self.settings, *(x for each, at in pairs for x in each.rows(values[at].tolist()))]


def read_choice(cells: Cells, place: str, book: Workbook, announced: int, last: int) -> Choice:
    """`cells` has the name, operation, low, high and all QUALIFIERS. `last` is the last year."""
    name = cells["name"].choice([*book.known.inputs, *book.known.settings], "input")
    if name in book.known.settings:
        text = f"{name} is a setting, which cannot vary smoothly; try its values with olg sweep"
        raise refuse(cells["name"].place, text)
    operation = cells["operation"]
    way = "set" if operation.blank else operation.choice(OPERATIONS, "operation")
    low, high = cells["low"].number(), cells["high"].number()
    if not low < high:
        raise refuse(cells["high"].place, f"the upper bound must lie above the lower, {low:g}")
    given = {key: cells[key] for key in _LIMITING if not cells[key].blank}
    shown = {key: cells[key].text for key in QUALIFIERS if not cells[key].blank}
    if announced > book.settings["first_year"]:
        start = given.get("from_year")
        if start and book.settings.grid.year(start.whole()) < announced:
            raise refuse(start.place, f"the change starts before it is announced, in {announced}")
        given["announced"] = Cell(announced, place)
    row = _read_row(name, way, given, place, book)
    limits = ",".join(f"{key}={value}" for key, value in shown.items())
    label = name + f"[{limits}]" * bool(limits) + SIGNS[way]
    starts = _read_starts(cells, row, book, last)
    if len(starts) > 1 and row.phase_in > 1 and way == "multiply" and low <= 0:
        raise refuse(cells["low"].place, "a factor that is phased in must stay above zero")
    return Choice(label, place, row, low, high, starts)


def _read_row(name: str, way: str, given: Cells, place: str, book: Workbook) -> Change:
    """By the reader of all scenario rows, with its errors led back to their cells."""
    values = [OPTIMUM, name, way, 1, *(cell.value for cell in given.values())]
    sheet, problems = Sheet("row", [[*REQUIRED, *given], values]), Problems()
    found = read_scenarios([sheet], book.known, book.settings.grid, problems)
    places = {
        f"row!{column_letters(n)}{line}": cell.place
        for n, cell in enumerate(given.values(), len(REQUIRED))
        for line in (1, 2)
    }
    if faults := [x for x in (*problems, *sheet.problems) if x.severity != "note"]:
        raise InputError(
            replace(x, place=places.get(x.place, place), severity="error") for x in faults
        )
    return replace(found[OPTIMUM].changes[0], place=place)


def _read_starts(cells: Cells, row: Change, book: Workbook, last: int) -> tuple[int, ...]:
    every, until, grid = cells["every"], cells["until"], book.settings.grid
    if every.blank:
        if not until.blank:
            raise refuse(until.place, "until goes with every; to_year says when a change ends")
        return (row.from_year,)
    declared = book.known.inputs[row.parameter]
    if "year" not in declared.axes:
        raise refuse(every.place, f"{row.parameter} does not vary by year, so it has no path")
    if every.whole() < 1:
        raise refuse(every.place, "every is a number of years, 1 or more")
    if row.phase_in > every.whole():
        raise refuse(cells["phase_in"].place, "each value must be phased in before the next one")
    last = min(row.to_year or last, last)
    if not until.blank:
        if grid.year(until.whole()) < row.from_year:
            raise refuse(until.place, f"the path only starts in {row.from_year}")
        last = min(last, grid.year(until.whole()))
    return tuple(range(row.from_year, max(last, row.from_year) + 1, every.whole()))


def scenario_file(book: Workbook, base: str, rows: Sequence[Change]) -> str:
    """The optimum's rows as CSV, after those of its bases that are not in the workbook."""
    table = [*_added_rows(book, base), _line(Change("based_on", "set", base, 0, 0), 0)]
    table += [_line(row, book.settings["first_year"]) for row in rows]
    used = [key for line in table for key, value in line.items() if value not in (None, "")]
    text = io.StringIO()
    columns = list(dict.fromkeys([*REQUIRED, *(key for key in COLUMNS if key in used), *used]))
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(table)
    return text.getvalue()


def values_in(text: str, book: Workbook, base: str, policy: Policy) -> Array | None:
    """The values in such a file, if it was written for the same choices."""
    try:
        lines = list(csv.DictReader(io.StringIO(text)))[-policy.size :]
        amounts = np.array([line["value"] for line in lines], dtype=float)
        pairs = zip(policy.choices, policy.spans, strict=True)
        values = np.concatenate([each.values(amounts[span]) for each, span in pairs])
        again = csv.DictReader(io.StringIO(scenario_file(book, base, policy.rows(values))))
    except (ValueError, KeyError, TypeError, ZeroDivisionError, csv.Error):
        return None
    twins = zip(lines, list(again)[-policy.size :], strict=True)
    is_same = all(x | {"value": ""} == y | {"value": ""} for x, y in twins)
    return values if is_same and np.isfinite(values).all() else None


def _line(row: Change, first_year: int) -> dict[str, Any]:
    group = row.group
    return {
        "scenario": OPTIMUM,
        "parameter": as_written(row.parameter),
        "operation": row.operation,
        "value": row.value,
        "from_year": row.from_year if row.from_year > row.announced else None,
        "to_year": row.to_year,
        "phase_in": row.phase_in if row.phase_in > 1 else None,
        # A spreadsheet would make a date of 5-9.
        "ages": group.ages and age_label(group.ages).replace("-", " to "),
        "sex": group.sex,
        "group": group.income_group and csv_text(group.income_group),
        "region": group.region and csv_text(group.region),
        "born": row.born and f"{row.born[0]} to {row.born[1]}",
        "announced": row.announced if row.announced > first_year else None,
    }


def _added_rows(book: Workbook, base: str) -> list[dict[str, Any]]:
    if book.added_rows is None:
        return []
    names, table = set(map(plain, book.lineage(base))), find_table(book.added_rows, REQUIRED)
    return [
        {key: _written(record[key]) for key in table.columns}
        for record in table.records(book.settings.grid.columns(COLUMNS))
        if plain(record["scenario"].text) in names
    ]


def _written(cell: Cell) -> Any:
    """A number in any notation as a plain one, and text as text."""
    try:
        number = cell.number()
    except InputError:
        return csv_text(tidy(cell.value))
    return cell.text if cell.text.isdecimal() else int(number) if number.is_integer() else number
