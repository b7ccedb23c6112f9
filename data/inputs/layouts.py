"""The table on an input's sheet, whichever way round it stands."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile, zip_longest

from ..declarations import Input
from ..files.cells import Cell, plain, tidy
from ..files.sheets import Sheet
from ..files.tables import Record, Table, find_header, is_note
from ..problems import refuse
from .grid import FIRST_CALENDAR_YEAR, SEX_WORDS, Grid
from .periods import Span

LABELS = ("region", "sex", "group", "age")
_AXES = (*LABELS, "year")
_OPEN_AGES = re.compile(r"\d+_?(\+|(and|or)_(over|older|above|more))(_years)?")


@dataclass
class _Spread(Table):
    """Ages, sexes, groups or regions across, read as if each value had a row of its own."""

    axis: str = ""
    across: list[int] = field(default_factory=list)

    @property
    def headed(self) -> set[int]:
        return super().headed | {*self.across}

    def records(self, wanted: Sequence[str], optional: Sequence[str] = ()) -> Iterator[Record]:
        self.expect([*wanted, *optional])
        labels = [self.columns[name] for name in wanted if name in self.columns]
        for row in self.filled_rows([*labels, *self.across]):
            yield from (_Crossing(self, row, column, self.axis) for column in self.across)


@dataclass
class _Crossing(Record):
    column: int
    axis: str

    def __getitem__(self, name: str) -> Cell:
        if name == self.axis:
            return self.table.cell(self.table.header_row, self.column)
        return self.number(self.column) if name == "value" else super().__getitem__(name)


def profile_table(sheet: Sheet, declared: Input, grid: Grid) -> Table:
    """A table with a `value` column, or with a column per year or period."""
    table = find_profile(sheet)
    if table is None:
        text = "no header row with the column age, and either value or one column per year"
        raise refuse(f"{sheet.name}!A1", text)
    table = _turned(table, declared, grid) or table
    return _spread(table, declared, grid) or table


def find_profile(sheet: Sheet) -> Table | None:
    def years(names: list[str]) -> int:
        return sum(_span(name) is not None or bool(_OPEN_AGES.fullmatch(name)) for name in names)

    def labelled(names: list[str]) -> bool:
        return bool({*_AXES, "ages"} & {*names}) and ("value" in names or years(names) > 0)

    def unlabelled(names: list[str]) -> bool:
        corner = any(re.search("year|period|time", name) for name in names[:1])
        return years(names) == len(names) - corner > 1

    return (
        find_header(sheet, labelled)
        or find_header(sheet, lambda names: "value" in names or bool({*_AXES} & {*names}))
        or find_header(sheet, unlabelled)
    )


def _span(name: str) -> Span | None:
    return Cell(name.replace("_", "-"), "").years()


def _are_ages(names: list[str], declared: Input, grid: Grid) -> bool:
    """Whether numbered headings cannot be years."""
    starts = [span[0] for span in map(_span, names) if span]
    if "age" not in declared.axes or any(start >= FIRST_CALENDAR_YEAR for start in starts):
        return False
    no_years = "year" not in declared.axes or (0 in starts and grid.first_year != 0)
    return any(map(_OPEN_AGES.fullmatch, names)) or (no_years and len(starts) > 1)


def _turned(table: Table, declared: Input, grid: Grid) -> Table | None:
    """The table whose header runs down the first column, as after pasting it transposed."""
    rows, column = table.sheet.rows, min(table.columns.values())
    down = [plain(row[column]) if column < len(row) else "" for row in rows]
    top = table.header_row
    if "value" in table.columns or down[top] not in _AXES:
        return None
    width = _width(rows[top])
    while top and down[top - 1] in _AXES and _width(rows[top - 1]) == width:
        top -= 1
    heads = list(takewhile(_AXES.__contains__, down[top:]))
    below = [name for name in down[top + len(heads) :] if name]
    spans = [span for span in map(_span, below) if span]
    across = [name for name in table.columns if name not in _AXES]
    dated = any((_span(name) or (0, 0))[0] >= FIRST_CALENDAR_YEAR for name in across)
    # Each sign is that the labels of one axis stand under the heading of another.
    signs = {
        "year": dated,
        "age": _are_ages(across, declared, grid) or (not spans and SEX_WORDS.keys() & below),
        "sex": spans and SEX_WORDS.keys() & across,
    }
    years_down = spans and min(spans)[0] >= FIRST_CALENDAR_YEAR and down[top] != "year"
    stacked = len(set(heads)) > 1 and not (dated and down[table.header_row] != "year")
    if not ("value" in below or stacked or signs.get(down[top]) or (years_down and not dated)):
        return None
    kept = [row if n >= top and not is_note(row) else [] for n, row in enumerate(rows)]
    turned = [list(values) for values in zip_longest(*kept)]
    return find_header(replace(table.sheet, rows=turned, turned=True), lambda x: down[top] in x)


def _width(row: Sequence[object]) -> int:
    return sum(bool(tidy(value)) for value in row)


def _spread(table: Table, declared: Input, grid: Grid) -> Table | None:
    if "value" in table.columns:
        return None
    header = table.sheet.rows[table.header_row]
    names = {number: plain(value) for number, value in enumerate(header) if tidy(value)}
    numbered = [number for number, name in names.items() if name.lstrip("'")[:1].isdigit()]
    columns = {name: n for name, n in table.columns.items() if n not in numbered}
    if numbered:
        left = [n for name, n in columns.items() if re.search("year|period|time", name)]
        spans = [_span(names[number]) or (0, 0) for number in numbered]
        dated = "year" in columns and max(spans)[0] < FIRST_CALENDAR_YEAR
        if "age" in columns or not (dated or _are_ages([*names.values()], declared, grid)):
            return None
        axis, across, corner = "age", numbered, [*left, numbered[0] - 1][0]
        # The years' column may be headed Period, or "year / age", or not at all.
        beside = (row[corner] for row in table.sheet.rows[table.header_row + 1 :] if row[corner:])
        if "year" not in columns and corner >= 0 and (left or corner not in names):
            columns = {name: n for name, n in columns.items() if n != corner}
            columns |= {"year": corner} if any(map(tidy, beside)) else {}
    else:
        known = {"sex": SEX_WORDS.keys(), "region": {*map(plain, grid.regions)}}
        known["group"] = {*map(plain, grid.groups)}
        fitting = {axis: [n for n in names if names[n] in each] for axis, each in known.items()}
        axis = next((axis for axis in known if fitting[axis] and axis not in columns), "")
        if not axis:
            return None
        across = fitting[axis]
    columns = {name: number for name, number in columns.items() if number not in across}
    columns |= {axis: across[0], "value": across[0]}
    repeated = {name: n for name, n in table.repeated.items() if n not in across}
    return _Spread(table.sheet, table.header_row, columns, repeated, axis, across)


def year_columns(table: Table) -> dict[str, Span]:
    """The headings that are years or periods. One that is nearly so is reported, not skipped."""
    spans: dict[str, Span] = {}
    for name in () if isinstance(table, _Spread) else table.columns:
        cell = table.heading(name)
        span = cell.years()
        if span is None or span[1] < span[0] or span[1] - span[0] > 1000:
            nearly = re.fullmatch(r"[\d\W_]*[a-z]?[\d\W_]*|year_?\d+", name)
            if nearly and len(re.findall(r"\d", name)) > 2:
                text = f"'{cell.shown}' is not a year or period; write 2020 or 2020-2025"
                table.sheet.problems.add(cell.place, text)
        elif span in spans.values():
            table.sheet.problems.add(cell.place, f"a second column '{cell.shown}'")
        else:
            spans[name] = span
    return spans
