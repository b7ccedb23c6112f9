"""The workbook's own words for the brief: a title, caveats, and what each scenario is."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from ..files.cells import Cell, plain
from ..files.sheets import Sheet
from ..files.tables import find_header, find_table
from ..inputs.scenarios import BASELINE
from ..problems import Problems, refuse

SHEET, COLUMNS, ITEMS = "brief", ("item", "text"), ("title", "caveat", BASELINE, "unit")


@dataclass
class Notes:
    title: str = ""
    caveats: list[str] = field(default_factory=list)
    # What one unit of money is, such as "31448 EUR", in a workbook without a currency.
    unit: str = ""
    descriptions: dict[str, list[str]] = field(default_factory=dict)

    def describe(self, scenario: str, text: str) -> None:
        said = self.descriptions.setdefault(plain(scenario), [])
        said += [text] * (text not in said)

    def description(self, scenario: str) -> str:
        return " ".join(self.descriptions.get(plain(scenario), ()))


def take_brief(sheets: dict[str, Sheet]) -> Sheet | None:
    """A sheet of this name with other columns is the user's own, and stays unread."""
    found = SHEET in sheets and find_header(sheets[SHEET], lambda names: set(COLUMNS) <= set(names))
    return sheets.pop(SHEET) if found else None


def _checked_unit(cell: Cell) -> str:
    found = re.fullmatch(r"(\d{1,15}(\.\d+)?) [^\d\s].*", cell.text)
    if not found or not float(found[1]):
        raise refuse(cell.place, "write an amount without separators and a currency: 31448 EUR")
    return cell.text


def read_notes(brief: Sheet | None, scenarios: Iterable[Sheet], problems: Problems) -> Notes:
    notes = Notes()
    if brief is not None:
        table = find_table(brief, COLUMNS)
        for row in range(table.header_row + 1, len(brief.rows)):
            item, text = (table.cell(row, table.columns[name]) for name in COLUMNS)
            if text.blank or item.comment:
                continue
            with problems.collect():
                kind, words = item.choice(ITEMS, "item"), text.checked()
                if kind == "caveat":
                    notes.caveats.append(words)
                elif kind == "title":
                    notes.title = words
                elif kind == "unit":
                    notes.unit = _checked_unit(text)
                else:
                    notes.describe(BASELINE, words)
    for sheet in scenarios:
        rows = find_header(sheet, lambda names: {"scenario", "description"} <= set(names))
        if rows is None:
            continue
        for row in range(rows.header_row + 1, len(sheet.rows)):
            name, text = (rows.cell(row, rows.columns[x]) for x in ("scenario", "description"))
            if not (text.blank or name.blank):
                notes.describe(name.text, text.text)
    return notes
