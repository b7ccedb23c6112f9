"""The table on a sheet: its header row, found by name, and the records below it."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from ..problems import nearest, refuse
from .cells import Cell, Unreadable, column_letters, plain, tidy
from .sheets import Sheet

_NOTES = ("note", "notes", "comment", "comments", "source", "unit", "meaning", "page", "reason")
# What people call a column, where spelling alone would not lead to its name.
_SYNONYMS = {
    "sex": ("gender",),
    "region": ("country", "area"),
    "age": ("age_group", "age_range"),
    "ages": ("age_group", "age_range"),
    "year": ("period", "time"),
    "from_year": ("from", "start", "start_year", "first_year", "year", "year_from"),
    "to_year": ("to", "until", "end", "end_year", "last_year", "year_to"),
    "announced": ("announcement", "announcement_year", "announced_year"),
}
_TITLE_ROWS = 1000


@dataclass
class Table:
    sheet: Sheet
    header_row: int
    columns: dict[str, int]
    # Headings that stand twice, with the column of the second.
    repeated: dict[str, int] = field(default_factory=dict)

    def cell(self, row: int, column: int) -> Cell:
        values = self.sheet.rows[row]
        place = f"{self.sheet.name}!{column_letters(column)}{row + 1}"
        return Cell(values[column] if column < len(values) else None, place, self.sheet.decimal)

    def heading(self, name: str) -> Cell:
        return self.cell(self.header_row, self.columns[name])

    def expect(self, names: Sequence[str]) -> None:
        """Report headings that were meant to be among `names`, and read on as if they were."""
        for heading in list(self.columns):
            cell = self.heading(heading)
            if isinstance(cell.value, Unreadable):
                self.sheet.problems.add(cell.place, cell.value.reason)
            elif heading not in names and (name := _meant(heading, names, list(self.columns))):
                text = f"unknown column '{cell.shown}'; did you mean '{name}'?"
                self.sheet.problems.add(cell.place, text)
                self.columns[name] = self.columns.pop(heading)
        for name in self.repeated.keys() & names:
            place = self.cell(self.header_row, self.repeated[name]).place
            self.sheet.problems.add(place, f"a second column '{name}'")

    def records(self, wanted: Sequence[str], optional: Sequence[str] = ()) -> Iterator["Record"]:
        """The rows that have something in one of the `wanted` columns."""
        self.expect([*wanted, *optional])
        present = {self.columns[name]: name for name in wanted if name in self.columns}
        header = self.sheet.rows[self.header_row]
        for row in range(self.header_row + 1, len(self.sheet.rows)):
            values = self.sheet.rows[row]
            filled = any(column < len(values) and tidy(values[column]) for column in present)
            # A header comes again where it is merged downwards, or where tables were pasted.
            if filled and values != header and not self._comment(row):
                yield Record(self, row)

    def _comment(self, row: int) -> bool:
        """A row is set aside by a # at the start of its first cell, or of its name."""
        first = next(column for column, value in enumerate(self.sheet.rows[row]) if tidy(value))
        names = [self.columns[name] for name in ("parameter", "setting") if name in self.columns]
        return any(self.cell(row, column).comment for column in (first, *names))


@dataclass
class Record:
    table: Table
    row: int

    def __getitem__(self, name: str) -> Cell:
        """The cell under a heading; a blank one where the table has no such column."""
        if name not in self.table.columns:
            return Cell(None, f"{self.table.sheet.name}!A{self.row + 1}")
        column = self.table.columns[name]
        cell = self.table.cell(self.row, column)
        if self.table.sheet.separator == "," and (name == "value" or name[0].isdigit()):
            return self._unsplit(cell, column)
        return cell

    def _unsplit(self, cell: Cell, column: int) -> Cell:
        """Refuse the front half of a number that an unquoted comma has cut in two."""
        table = self.table
        if not re.fullmatch(r"-?\d+", cell.text):
            return cell
        rest = table.cell(self.row, column + 1).text
        if not re.fullmatch(r"\d+ ?%?", rest):
            return cell
        too_long = len(table.sheet.rows[self.row]) > len(table.sheet.rows[table.header_row])
        under_notes = plain(table.cell(table.header_row, column + 1).text) in ("", *_NOTES)
        if too_long or (under_notes and not re.fullmatch(r"(19|20)\d\d", rest)):
            reason = (
                f"'{cell.text},{rest}' may be one number that its comma has split over two "
                "columns; write numbers with a decimal point and no thousands separator"
            )
            return Cell(Unreadable(cell.text, reason), cell.place)
        return cell


def _meant(heading: str, names: Sequence[str], present: Sequence[str]) -> str | None:
    """The absent column that `heading` is likely to stand for."""
    if heading in _NOTES or heading[0].isdigit():
        return None
    absent = [name for name in names if name not in present]
    bare = re.sub(r"_?\(.*", "", heading)
    known = (name for name in absent if bare in _SYNONYMS.get(name, ()))
    shuffled = (name for name in absent if sorted(bare) == sorted(name))
    return next(known, None) or next(shuffled, None) or nearest(bare, absent, 0.75)


def find_header(sheet: Sheet, accept: Callable[[list[str]], bool]) -> Table | None:
    """The table under the first row whose names satisfy `accept`."""
    for row, values in enumerate(sheet.rows[:_TITLE_ROWS]):
        names = [plain(value) for value in values]
        if accept([name for name in names if name]):
            table = Table(sheet, row, {})
            for column, name in enumerate(names):
                if name:
                    (table.repeated if name in table.columns else table.columns)[name] = column
            return table
    return None


def find_table(sheet: Sheet, *headings: Sequence[str]) -> Table:
    """The table under the first row that has all the names in one of `headings`."""

    def nearly(names: list[str]) -> bool:
        meant = {_meant(name, headings[0], names) for name in names[:100]}
        return set(headings[0]) <= {*names, *meant} and bool(set(headings[0]) & set(names))

    table = find_header(sheet, lambda names: any(set(each) <= set(names) for each in headings))
    if table is None and (table := find_header(sheet, nearly)):
        table.expect(headings[0])
    if table is None:
        raise refuse(f"{sheet.name}!A1", f"no header row with the columns {', '.join(headings[0])}")
    return table
