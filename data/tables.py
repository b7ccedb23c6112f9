"""The table on a sheet: its header row, found by name, and the records below it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .cells import Cell, column_letters, plain
from .problems import refuse
from .sheets import Sheet


@dataclass
class Table:
    sheet: Sheet
    header_row: int
    columns: dict[str, int]

    def cell(self, row: int, column: int) -> Cell:
        values = self.sheet.rows[row]
        place = f"{self.sheet.name}!{column_letters(column)}{row + 1}"
        return Cell(values[column] if column < len(values) else None, place)

    def records(self, wanted: Sequence[str]) -> Iterator["Record"]:
        """The rows that have something in one of the `wanted` columns."""
        for row in range(self.header_row + 1, len(self.sheet.rows)):
            record = Record(self, row)
            if not all(record[name].blank for name in wanted):
                yield record


@dataclass
class Record:
    table: Table
    row: int

    def __getitem__(self, name: str) -> Cell:
        """The cell under a heading; a blank one where the table has no such column."""
        if name not in self.table.columns:
            return Cell(None, f"{self.table.sheet.name}!A{self.row + 1}")
        return self.table.cell(self.row, self.table.columns[name])


def find_table(sheet: Sheet, *headings: Sequence[str]) -> Table:
    """The table under the first row that has all the names in one of `headings`."""
    for row, values in enumerate(sheet.rows):
        names = ["" if value is None else plain(value) for value in values]
        if any(set(needed) <= set(names) for needed in headings):
            table = Table(sheet, row, {})
            for column, name in enumerate(names):
                if name in table.columns:
                    raise refuse(table.cell(row, column).place, f"a second column '{name}'")
                if name:
                    table.columns[name] = column
            return table
    raise refuse(f"{sheet.name}!A1", f"no header row with the columns {', '.join(headings[0])}")
