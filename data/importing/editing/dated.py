"""A workbook's figures by year: the sheet History, or else the base year's on the sheet Country."""

from dataclasses import dataclass
from typing import Any

from ...countries.declared import HISTORY, declared_in, shown
from ...countries.figures import WRITTEN, figure_records, read_figures
from ...countries.formulas import SHEET as COUNTRY
from ...countries.formulas import formula_in
from ...countries.history import COLUMNS, RESTS, History
from ...files.cells import plain
from ...files.tables import Table, find_table
from ...problems import Problems
from ..series.releases import ByYear
from .edits import Edits

_TOLERANCE = 1e-9


@dataclass
class Row:
    value: float
    source: str
    is_new: bool = False


class Dated:
    """Rows by figure and year, under the names that publishers' totals have in History."""

    def __init__(self, edits: Edits) -> None:
        self.edits, sheets = edits, edits.applied()
        self.figures = read_figures(sheets, {})
        self.records = {plain(x["figure"].text): x for x in figure_records(sheets)}
        self.rows: dict[tuple[str, int], Row] = {}
        # Where History has each, blank ones too.
        self._at: dict[tuple[str, int], int] = {}
        if "base_year" not in self.figures.values:
            self.figures.problems.raise_errors()
        self.base_year, self.is_linked = self.figures.base_year, self.figures.is_linked
        self.currency = str(self.figures.values.get("currency", "")).upper()
        if self.is_linked:
            self._table = find_table(sheets[plain(HISTORY)], COLUMNS)
            self._read_history()
        else:
            self._read_country()
        self._was = {key: row.value for key, row in self.rows.items()}

    @property
    def current_year(self) -> int | None:
        year = self.figures.values.get("current_year") if self.is_linked else None
        return None if year is None else int(year)

    def known(self) -> dict[str, ByYear]:
        found: dict[str, ByYear] = {}
        for (name, year), row in self.rows.items():
            found.setdefault(name, {})[year] = row.value
        return found

    def years(self, name: str, last: int) -> range:
        """Those in which a figure is used. Debt opens the base year."""
        first = self.base_year - (name == "debt_end")
        if self.is_linked:
            return range(first, last + 1)
        has_place = (name, first) in self.rows or name.removesuffix("_end") in self.records
        return range(first, min(first, last) + has_place)

    def _read_history(self) -> None:
        for record in self._table.records(COLUMNS):
            key = plain(record["figure"].text), record["year"].whole()
            if not record["value"].blank:
                self.rows[key] = Row(record["value"].number(), record["source"].text)
            elif key in self.rows:
                continue
            self._at[key] = record.row

    def _read_country(self) -> None:
        values = {x: float(y) for x, y in self.figures.values.items() if x in declared_in(HISTORY)}
        for rest, (total, *parts) in RESTS.items():
            if rest in values:
                values[total] = values[rest] + sum(values.get(x, 0) for x in parts)
        for name in values.keys() - RESTS.keys():
            source = self.records[name]["source"].text if name in self.records else ""
            key = ("debt_end", self.base_year - 1) if name == "debt" else (name, self.base_year)
            self.rows[key] = Row(values[name], source)

    def write(self) -> list[str]:
        """Returns what else the user should know."""
        new = {key: row for key, row in self.rows.items() if row.is_new}
        if not new:
            return []
        if not self.is_linked:
            return self._write_country("; ".join(dict.fromkeys(x.source for x in new.values())))
        for (name, year), row in new.items():
            cells: dict[str, Any] = {"source": row.source}
            if row.value != self._was.get((name, year)):
                cells["value"] = row.value
            if (at := self._at.get((name, year))) is None:
                at = self.edits.next_row(plain(HISTORY))
                cells |= {"figure": name, "year": year}
            self._put(plain(HISTORY), self._table, at, cells)
        return self._follow({x[0] for x, row in new.items() if row.value != self._was.get(x)})

    def _write_country(self, source: str) -> list[str]:
        history, said = History(), []
        for (name, year), row in self.rows.items():
            history.put(name, year, row.value, row.source if row.is_new else source)
        history.derive(Problems())
        for name in (x for x in self.records if x in history.values):
            old, value = self.figures.values.get(name), history.nearest(name, self.base_year)
            if old is None or abs(float(old) - value) > _TOLERANCE:
                self.set(
                    name, value, source=history.places[name, self.base_year], basis="published"
                )
                said.append(f"{name} to {shown(name, value)}")
        text = "This workbook has no figures by year, so only its base year is taken"
        return [f"{text}. On the sheet Country, set {', '.join(said)}."] * bool(said)

    def _follow(self, changed: set[str]) -> list[str]:
        """Keeps the numbers that the sheet Country shows in step with History."""
        after, said = read_figures(self.edits.applied(), {}), []
        same_year = (
            self.records["base_year"][WRITTEN].text == self.records["base_year"]["value"].text
        )
        for name, record in self.records.items():
            old, value, cell = (
                self.figures.values.get(name),
                after.values.get(name),
                record["value"],
            )
            if name not in after.history.values or not isinstance(value, float | int):
                continue
            if after.places[name] == cell.place:
                if {name, f"{name}_end", *RESTS.get(name, ())} & changed:
                    text = f"{name} in {cell.place} is your own figure, so it still holds in "
                    said.append(
                        f"Warning: {text}{self.base_year}, and moves the later years. "
                        "Clear it to follow History."
                    )
            elif value != old and same_year and not cell.blank and not formula_in(cell.value):
                notes = {"source": "The sheet History, as imported", WRITTEN: float(value)}
                self.set(name, float(value), **notes)
        return said

    def set(self, name: str, value: float, **notes: Any) -> None:
        record = self.records[name]
        self._put(COUNTRY, record.table, record.row, {"value": value, **notes})

    def _put(self, sheet: str, table: Table, row: int, cells: dict[str, Any]) -> None:
        for heading in cells.keys() & table.columns.keys():
            if isinstance(value := cells[heading], float):
                value = round(value, 6)
                if table.sheet.separator and table.sheet.decimal != ".":
                    # With six decimals, the comma cannot be taken for a mark of thousands.
                    value = f"{value:.6f}".replace(".", ",")
            self.edits.put(sheet, row, table.columns[heading], value)
