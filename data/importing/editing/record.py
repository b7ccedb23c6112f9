"""The sheet `replaced`: what imports have replaced, from which earlier workbooks are rebuilt."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass, replace
from pathlib import Path
from typing import Any

from ...countries.figures import WRITTEN, figure_records
from ...files.cells import plain, tidy
from ...files.sheets import Sheet
from ...files.tables import Record, find_header, find_table
from ...problems import refuse
from .edits import Edits

SHEET = "replaced"
COLUMNS = ("sheet", "name", "year", "was", "now")
# Sheets that are recorded by the cell, with the column that names a row.
KEYS = {"history": "figure", "country": "figure", "settings": "setting"}
_Key = tuple[str, str, int | None]
_WORDS = (
    "What imports have replaced. While it is here, olg run shows how each change moved the gap.",
    "Delete this sheet to stop that. Nothing else reads it, so no result changes.",
    "A whole sheet as it was is in the backup named here, beside this workbook.",
)


@dataclass(frozen=True)
class Replaced:
    """One value, or a whole sheet: that has no name, and `was` is its backup."""

    sheet: str
    name: str
    year: int | None
    was: Any
    now: Any

    @property
    def key(self) -> _Key:
        return self.sheet, self.name, self.year


def read_record(sheets: Mapping[str, Sheet]) -> list[Replaced] | None:
    """None if a sheet of that name is the user's own."""
    if SHEET not in sheets:
        return []
    if not (table := find_header(sheets[SHEET], lambda names: set(COLUMNS) <= set(names))):
        return None
    found = []
    for record in table.records(COLUMNS):
        year = None if record["year"].blank else record["year"].whole()
        name = plain(record["name"].text)
        sheet = record["sheet"].choice(KEYS, "sheet") if name else plain(record["sheet"].text)
        found.append(Replaced(sheet, name, year, record["was"].value, record["now"].value))
    return found


def keep_record(edits: Edits, backup: Path) -> list[str]:
    """Only for a country that could be run before. Imports add up until a second year passes."""
    if not figure_records(edits.sheets) or Edits(edits.sheets).faults():
        return []
    new = [*_cells(edits), *(Replaced(x, "", None, backup.name, None) for x in edits.written)]
    if (old := read_record(edits.sheets)) is None:
        return [f"The sheet {SHEET} is your own, so no record is kept of what was replaced."]
    if not new:
        return []
    if all(any(x.name == "current_year" for x in each) for each in (old, new)):
        old = []
    kept = {each.key: each for each in old}
    for each in new:
        kept[each.key] = replace(each, was=kept.get(each.key, each).was)
    rows = [list(astuple(each)) for each in kept.values()]
    edits.written[SHEET] = [[SHEET], *([text] for text in _WORDS), [], list(COLUMNS), *rows]
    what = "this and earlier imports" if old else "this import"
    return [f"The sheet {SHEET} keeps what {what} replaced, and olg run shows how the gap moved."]


def _cells(edits: Edits) -> Iterator[Replaced]:
    after = edits.applied()
    for sheet in (x for x in KEYS if x in edits.cells):
        cells, before = edits.cells[sheet], find_table(edits.sheets[sheet], [KEYS[sheet], "value"])
        for key, record in _rows(sheet, after):
            # A number that only mirrors History needs no record.
            if (record.row, before.columns.get(WRITTEN)) in cells:
                continue
            if (at := (record.row, before.columns["value"])) in cells:
                was = before.cell(*at).value if record.row < len(before.sheet.rows) else None
                if tidy(was) != tidy(cells[at]):
                    yield Replaced(*key, was, cells[at])


def _rows(sheet: str, sheets: Mapping[str, Sheet]) -> Iterator[tuple[_Key, Record]]:
    heading = KEYS[sheet]
    for record in find_table(sheets[sheet], [heading, "value"]).records([heading, "value"]):
        year = record["year"].whole() if sheet == "history" else None
        yield (sheet, plain(record[heading].text), year), record


def undone(
    sheets: dict[str, Sheet], record: list[Replaced], backups: Mapping[str, dict[str, Sheet]]
) -> dict[str, Sheet]:
    """The sheets as they would be without these changes."""
    edits, cells = Edits(sheets), {each.key: each.was for each in record if each.name}
    whole = {each.sheet: backups[tidy(each.was)] for each in record if not each.name}
    for sheet in {key[0] for key in cells}:
        if sheet not in sheets:
            raise refuse(f"{SHEET}!A1", f"the sheet {sheet} is gone")
        for key, row in _rows(sheet, sheets):
            if key in cells:
                edits.put(sheet, row.row, row.table.columns["value"], cells[key])
    if whole and "parameters" in sheets:
        table = find_table(sheets["parameters"], ["parameter", "value"])
        for number in range(table.header_row + 1, len(table.sheet.rows)):
            text = table.cell(number, table.columns["parameter"]).text
            name = plain(text.removeprefix("# "))
            if text.startswith("# ") and name in whole and name not in whole[name]:
                edits.put("parameters", number, table.columns["parameter"], name)
    rest = {name: sheet for name, sheet in edits.applied().items() if name not in whole}
    return rest | {name: backup[name] for name, backup in whole.items() if name in backup}
