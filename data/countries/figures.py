"""The sheet Country: named figures, and how they follow the sheets History and Assumptions."""

import math
import re
from collections.abc import Mapping
from typing import Any

from ..files.cells import Cell, plain
from ..files.sheets import Sheet
from ..files.tables import Record, find_header, find_table
from ..problems import refuse
from .assumptions import ENDS, Assumptions, read_assumptions
from .declared import ASSUMPTIONS, HISTORY, declared, declared_in, in_range
from .formulas import SHEET, Figures, formula_in
from .history import History, read_history

COLUMNS = ("figure", "value")
# A figure follows History or Assumptions while its value is blank, or the one in this column.
# Without the column, sheets of those names are the user's own.
WRITTEN = "as_written"
# A part, and the figure that includes it.
_PARTS = (("public_investment", "investment"), ("interest", "debt"))


def figure_records(sheets: Mapping[str, Sheet]) -> list[Record]:
    """A sheet of this name with other columns is the user's own, and stays unread."""
    if SHEET in sheets and find_header(sheets[SHEET], lambda names: set(COLUMNS) <= set(names)):
        return list(find_table(sheets[SHEET], COLUMNS).records(COLUMNS))
    return []


def read_figures(sheets: Mapping[str, Sheet], overrides: Mapping[str, Any]) -> Figures:
    """`overrides` that name a figure replace its value. A figure may use those above it."""
    figures, records = Figures(), figure_records(sheets)
    named = [(plain(record["figure"].text), record) for record in records]
    replaced = {plain(x): Cell(value, f"--set {plain(x)}") for x, value in overrides.items()}
    base = None
    if records and WRITTEN in records[0].table.columns:
        if "first_year" in replaced:
            replaced.setdefault("base_year", replaced["first_year"])
        with figures.problems.collect():
            base = _link(figures, sheets, dict(named), replaced)
        if base is None:
            return figures
    for name, record in named:
        with figures.problems.collect():
            if not re.fullmatch(r"[a-z]\w*", name, re.ASCII):
                text = "a figure needs a name of letters, digits and underscores"
                raise refuse(record["figure"].place, text)
            if name in figures.places:
                text = f"duplicate row: {name} is also in {figures.places[name]}"
                raise refuse(record["figure"].place, text)
            _read_row(name, record, replaced.get(name), base, figures)
    for part, whole in _PARTS:
        values: Any = figures.values
        if {part, whole} <= values.keys() and values[part] >= values[whole]:
            text = f"{part} must be less than {whole} ({figures.places[whole]})"
            figures.problems.add(figures.places[part], text)
    if base is not None:
        figures.history.finish(base.whole())
        forecast = [base.whole(), *figures.history.values.get("gdp_growth", ())]
        figures.values.setdefault("forecast_end", float(max(forecast)))
        figures.assumptions.finish(base.whole(), figures.values)
    if records:
        figures.problems.extend(sheets[SHEET].problems)
    return figures


def _link(
    figures: Figures,
    sheets: Mapping[str, Sheet],
    records: Mapping[str, Record],
    replaced: Mapping[str, Cell],
) -> Cell:
    """Reads the two sheets by year, and returns the base year's cell."""
    heading = next(iter(records.values())).table.heading(WRITTEN).place
    if "base_year" not in records:
        raise refuse(heading, "figures that follow History need the figure base_year")
    for name in (x for x in (HISTORY, ASSUMPTIONS) if plain(x) not in sheets):
        raise refuse(heading, f"the sheet {name} is missing; to do without it, clear its rows")
    base = replaced.get("base_year", records["base_year"]["value"])
    base = Cell(_read_value("base_year", base, figures), base.place)
    figures.values["base_year"], figures.is_linked = base.whole(), True
    own = [name for name in records if name not in declared()]
    figures.history = read_history(sheets[plain(HISTORY)], own, figures.problems)
    figures.assumptions = read_assumptions(sheets[plain(ASSUMPTIONS)], own, figures.problems)
    figures.problems.raise_errors()
    return base


def _read_row(
    name: str, record: Record, replaced: Cell | None, base: Cell | None, figures: Figures
) -> None:
    cell = replaced or record["value"]
    source = _source_of(name, figures)
    follows = base and source and not replaced and _is_as_written(record)
    if base and source and follows and (given := source.base_value(name, base, figures.problems)):
        figures.places[name] = given.place
        figures.values[name] = value = _read_value(name, given, figures)
        is_same_year = base.whole() == _written_year(record)
        is_number = not cell.blank and not formula_in(cell.value)
        if is_same_year and is_number and abs(float(value) - cell.number()) > 1e-6:
            text = f"{name} is now taken from {given.place}, and no longer this number"
            figures.problems.add(cell.place, text, "note")
        return
    figures.places[name] = cell.place
    figures.values[name] = value = _read_value(name, cell, figures)
    if base and source and (text := source.edit(name, float(value), base.whole())):
        figures.problems.add(cell.place, text, "note")


def _source_of(name: str, figures: Figures) -> History | Assumptions | None:
    if ENDS.get(name, name) in figures.assumptions.values:
        return figures.assumptions
    has_rows = name in figures.history.values
    return figures.history if has_rows or name in declared_in(HISTORY) else None


def _is_as_written(record: Record) -> bool:
    value, written = record["value"], record[WRITTEN]
    if value.blank or written.blank or formula_in(value.value) or formula_in(written.value):
        return value.blank or value.text == written.text
    return math.isclose(value.number(), written.number(), abs_tol=1e-12)


def _written_year(record: Record) -> int | None:
    """The base year that the sheet's numbers were written for."""
    rows = (x for x in record.table.records(COLUMNS) if plain(x["figure"].text) == "base_year")
    return None if (cell := next(rows)[WRITTEN]).blank else cell.whole()


def _read_value(name: str, cell: Cell, figures: Figures) -> float | str:
    about = declared().get(name)
    if about and about["unit"] == "name":
        return cell.checked()
    if about and cell.blank:
        raise refuse(cell.place, f"{name} is missing. {about['meaning']}")
    if (formula := formula_in(cell.value)) is not None:
        cell = Cell(figures.value_of(formula, cell.place), cell.place)
    return in_range(name, cell) if about else cell.number()
