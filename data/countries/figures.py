"""The sheet Country: named figures, which cells of other sheets use by writing them in braces."""

import ast
import csv
import math
import operator
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from ..files.cells import Cell, Unreadable, column_letters, plain, tidy
from ..files.sheets import Sheet
from ..files.tables import Record, find_header, find_table
from ..problems import InputError, Problem, Problems, refuse, suggestion

SHEET, COLUMNS = "country", ("figure", "value")
FOLDER = Path(__file__).parent
LONGEST_FORMULA = 500
_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_FUNCTIONS = {"min": min, "max": max}
# A part, and the figure that includes it.
_PARTS = (("public_investment", "investment"), ("interest", "debt"))


def read_rows(name: str) -> list[dict[str, str]]:
    with open(FOLDER / f"{name}.csv", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def declared() -> dict[str, dict[str, str]]:
    """The figures of a new workbook, with their units, ranges and any assumed value."""
    return {row["figure"]: row for row in read_rows("figures")}


def formula_in(value: Any) -> str | None:
    text = tidy(value) if isinstance(value, str) else ""
    return text[1:-1].strip() if text[:1] + text[-1:] == "{}" else None


@dataclass
class Figures:
    """Empty for a workbook without the sheet. A figure that could not be read has no value."""

    places: dict[str, str] = field(default_factory=dict)
    values: dict[str, float | str] = field(default_factory=dict)
    problems: Problems = field(default_factory=Problems)
    # The figures that each cell has used, by its place.
    uses: dict[str, list[str]] = field(default_factory=dict)

    def filled_in(self, sheets: Mapping[str, Sheet]) -> dict[str, Sheet]:
        """The other sheets with values for their formulas. A faulty one is refused when read."""
        if not self.places:
            return dict(sheets)
        return {name: self._filled_in(sheet) for name, sheet in sheets.items() if name != SHEET}

    def _filled_in(self, sheet: Sheet) -> Sheet:
        rows = [list(row) for row in sheet.rows]
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row):
                if (formula := formula_in(value)) is not None:
                    place = f"{sheet.name}!{column_letters(column)}{number}"
                    try:
                        row[column] = self.value_of(formula, place)
                    except InputError as error:
                        row[column] = Unreadable(value, error.problems[0].text)
        return replace(sheet, rows=rows)

    def value_of(self, formula: str, place: str) -> float | str:
        if len(formula) > LONGEST_FORMULA:
            raise refuse(place, f"a formula may have at most {LONGEST_FORMULA} characters")
        try:
            value = self._evaluate(ast.parse(formula, mode="eval").body, place)
            if isinstance(value, str):
                return value
            if not math.isfinite(value):
                raise OverflowError
        except (SyntaxError, TypeError, ValueError, RecursionError, MemoryError):
            text = "braces may hold figures, numbers, + - * /, brackets, min and max"
            raise refuse(place, text) from None
        except ArithmeticError:
            raise refuse(place, "the formula divides by zero, or its value is too large") from None
        return int(value) if value.is_integer() and abs(value) < 1e9 else value

    def _evaluate(self, node: ast.expr, place: str) -> float | str:
        def number(node: ast.expr) -> float:
            if isinstance(value := self._evaluate(node, place), str):
                raise TypeError
            return value

        match node:
            case ast.Constant(int() | float() as value):
                return float(value)
            case ast.Name(word):
                return self._look_up(plain(word), place)
            case ast.UnaryOp(ast.USub(), operand):
                return -number(operand)
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](number(left), number(right))
            case ast.Call(ast.Name(word), parts, []) if word in _FUNCTIONS:
                return _FUNCTIONS[word](map(number, parts))
        raise SyntaxError

    def _look_up(self, name: str, place: str) -> float | str:
        if name not in self.places:
            text = f"the sheet Country has no figure '{name}'{suggestion(name, self.places)}"
            raise refuse(place, text)
        self.uses.setdefault(place, []).append(name)
        if name not in self.values:
            raise refuse(place, f"it needs a value for {name} in {self.places[name]}")
        return self.values[name]

    def unused(self) -> Iterator[Problem]:
        used = {name for names in self.uses.values() for name in names}
        for name, place in self.places.items():
            if name not in used:
                yield Problem(place, f"{name} changes nothing: no cell has {{{name}}}", "note")

    @contextmanager
    def traced(self) -> Iterator[None]:
        """Adds to an error in a formula's cell the figures behind it."""
        try:
            yield
        except InputError as error:
            raise InputError(map(self._traced, error.problems)) from None

    def _traced(self, problem: Problem) -> Problem:
        names = list(dict.fromkeys(self.uses.get(problem.place, ())))[:4]
        behind = ", ".join(f"{name} in {self.places[name]}" for name in names)
        return replace(problem, text=f"{problem.text} (it uses {behind})") if names else problem


def figure_records(sheets: Mapping[str, Sheet]) -> list[Record]:
    """A sheet of this name with other columns is the user's own, and stays unread."""
    if SHEET in sheets and find_header(sheets[SHEET], lambda names: set(COLUMNS) <= set(names)):
        return list(find_table(sheets[SHEET], COLUMNS).records(COLUMNS))
    return []


def read_figures(sheets: Mapping[str, Sheet], overrides: Mapping[str, Any]) -> Figures:
    """`overrides` that name a figure replace its value. A figure may use those above it."""
    figures, replaced = Figures(), {plain(name): value for name, value in overrides.items()}
    records = figure_records(sheets)
    for record in records:
        name, cell = plain(record["figure"].text), record["value"]
        cell = Cell(replaced[name], f"--set {name}") if name in replaced else cell
        with figures.problems.collect():
            if not re.fullmatch(r"[a-z]\w*", name, re.ASCII):
                text = "a figure needs a name of letters, digits and underscores"
                raise refuse(record["figure"].place, text)
            if name in figures.places:
                text = f"duplicate row: {name} is also in {figures.places[name]}"
                raise refuse(record["figure"].place, text)
            figures.places[name] = cell.place
            figures.values[name] = _read_value(name, cell, figures)
    for part, whole in _PARTS:
        values: Any = figures.values
        if {part, whole} <= values.keys() and values[part] >= values[whole]:
            text = f"{part} must be less than {whole} ({figures.places[whole]})"
            figures.problems.add(figures.places[part], text)
    if records:
        figures.problems.extend(sheets[SHEET].problems)
    return figures


def _read_value(name: str, cell: Cell, figures: Figures) -> float | str:
    about = declared().get(name)
    if about and about["unit"] == "name":
        return cell.checked()
    if about and cell.blank:
        raise refuse(cell.place, f"{name} is missing. {about['meaning']}")
    if (formula := formula_in(cell.value)) is not None:
        cell = Cell(figures.value_of(formula, cell.place), cell.place)
    value = cell.number()
    if about and not (low := float(about["low"])) <= value <= (high := float(about["high"])):
        if not about["unit"].startswith("%"):
            raise refuse(cell.place, f"{name} must lie between {low:g} and {high:g}, not {value:g}")
        text = f"{name} must lie between {100 * low:g}% and {100 * high:g}%, not {100 * value:g}%"
        hint = f"; for {value:g}% write {value:g}% or {value / 100:g}"
        raise refuse(cell.place, text + hint * (low <= value / 100 <= high))
    return value
