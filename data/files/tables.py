"""The table on a sheet: its header row, found by name, and the records below it."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..problems import nearest, refuse
from .cells import Cell, Unreadable, column_letters, plain, tidy
from .sheets import Sheet

_NOTES = ("note", "notes", "comment", "comments", "source", "unit", "meaning", "page", "reason")
# What people call a column, where spelling alone would not lead to its name.
_SYNONYMS = {
    "sex": ("gender",),
    "group": ("income_group", "quintile", "fifth", "decile"),
    "region": ("country", "area"),
    "age": ("age_group", "age_range"),
    "ages": ("age_group", "age_range"),
    "year": ("period", "time"),
    "from_year": ("from", "start", "start_year", "first_year", "year", "year_from"),
    "to_year": ("to", "until", "end", "end_year", "last_year", "year_to"),
    "born": ("birth_years", "year_of_birth"),
    "announced": ("announcement", "announcement_year", "announced_year"),
}
_TITLE_ROWS = 1000
_NOTE_WORD = re.compile(r"(data )?sources?|(foot)?notes?|remarks?|comments?", re.I)
# Words and a colon before more than a number, or the mark of a footnote.
_NOTE_START = re.compile(
    r"[^\W\d][\w .]{0,30}:(?!\s*[-+\d.,% ]+$)|[*†‡©]|\(?\w\)\s|\[\w\]\s|\d\.\s+[^\W\d]|[¹²³]"
)
_NAMES = ("parameter", "setting", "scenario", "line", "target")


@dataclass
class Table:
    sheet: Sheet
    header_row: int
    columns: dict[str, int]
    # Headings that stand twice, with the column of the second.
    repeated: dict[str, int] = field(default_factory=dict)

    def cell(self, row: int, column: int) -> Cell:
        values = self.sheet.rows[row]
        down, along = (column, row) if self.sheet.turned else (row, column)
        place = f"{self.sheet.name}!{column_letters(along)}{down + 1}"
        return Cell(values[column] if column < len(values) else None, place, self.sheet.decimal)

    @property
    def headed(self) -> set[int]:
        return {*self.columns.values(), *self.repeated.values()}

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
        present = [self.columns[name] for name in wanted if name in self.columns]
        for row in self.filled_rows(present):
            if self.sheet.exported and {"scenario", "operation"} <= self.columns.keys():
                self._merge_down(row, self.columns["scenario"])
            yield Record(self, row)

    def _merge_down(self, row: int, column: int) -> None:
        cell, above = self.cell(row, column), self.cell(row - 1, column)
        follows = row - 1 > self.header_row and not above.blank and not self._comment(row - 1)
        if follows and cell.blank and column < len(self.sheet.rows[row]):
            self.sheet.rows[row][column] = above.value
            text = f"the blank is read as '{above.shown}', merged down from the row above"
            self.sheet.problems.add(cell.place, text, "note")

    def filled_rows(self, columns: Sequence[int]) -> Iterator[int]:
        header, noting = self.sheet.rows[self.header_row], False
        for row in range(self.header_row + 1, len(self.sheet.rows)):
            values = self.sheet.rows[row]
            filled = any(column < len(values) and tidy(values[column]) for column in columns)
            # A header comes again where it is merged downwards, or where tables were pasted.
            if filled and values != header and not self._comment(row):
                # A row may start with a note of its own, in a column for notes.
                first = next(column for column, value in enumerate(values) if tidy(value))
                read = first in (*columns, *map(self.columns.get, ("region", "sex", "group")))
                noting = read and (is_note(values) or self._prose(row, noting))
                if not noting:
                    yield row

    def _prose(self, row: int, noting: bool) -> bool:
        """Words without a value. A name that lacks its value may have several words too."""
        values = self.sheet.rows[row]
        column, text = next((n, text) for n, text in enumerate(map(tidy, values)) if text)
        if " " not in text and not noting:
            return False
        filled = list(filter(None, map(tidy, values)))
        named = any(name in self.columns for name in _NAMES)
        sentence = len(text.split()) > (5 if named else 2) or re.search(r"\w[.,;] |\w \w+\.$", text)
        if named and len(filled) > (2 if self.sheet.separator == "," else 1):
            return False
        if not (sentence or (noting and not named)) or not _wordy(filled):
            return False
        if re.match(r"\d+\s*(-|to|and|or)\b", text):
            return False
        if not noting:
            self.sheet.problems.add(
                self.cell(row, column).place, "this row is taken for a note", "note"
            )
        return True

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
            return Cell(None, self.table.cell(self.row, 0).place)
        column = self.table.columns[name]
        numeric = name == "value" or name[0].isdigit()
        return self.number(column) if numeric else self.table.cell(self.row, column)

    def number(self, column: int) -> Cell:
        cell, sheet = self.table.cell(self.row, column), self.table.sheet
        return self._unsplit(cell, column) if sheet.separator == "," and not sheet.turned else cell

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


def is_note(values: Sequence[Any]) -> bool:
    """Whether a row starts as a source line or a footnote does."""
    first = next(filter(None, map(tidy, values)), "")
    if not (_NOTE_WORD.match(first) or _NOTE_START.match(first)):
        return False
    filled = list(filter(None, map(tidy, values)))
    if _NOTE_WORD.fullmatch(filled[0].partition(":")[0].strip()):
        return ":" in filled[0] or len(filled) < 3
    # A comma in a note cuts it into cells, but a starred name with its value is a row.
    return (
        bool(_NOTE_START.match(filled[0]))
        and (" " in filled[0] or len(filled) == 1)
        and _wordy(filled)
    )


def _wordy(texts: list[str]) -> bool:
    return all(re.search(r"[^\W\d_]{2}|^(19|20)\d\d\W*$", text) for text in texts)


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
