"""Formulas in braces, by which the cells of other sheets use a workbook's figures."""

import ast
import math
import operator
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from ..files.cells import Cell, Unreadable, column_letters, plain, tidy
from ..files.sheets import Sheet
from ..problems import InputError, Problem, Problems, refuse, suggestion
from .assumptions import Assumptions
from .declared import ASSUMPTIONS, HISTORY, declared_in
from .history import History

SHEET = "country"
LONGEST_FORMULA = 500
_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_FUNCTIONS = {"min": min, "max": max}
# History is followed after the base year, which is Calibration's, apart from these.
_FROM_BASE = {"debt_end", "cyclical_balance"}
# History or Assumptions, and a year.
_When = tuple[str, int]


def formula_in(value: Any) -> str | None:
    text = tidy(value) if isinstance(value, str) else ""
    return text[1:-1].strip() if text[:1] + text[-1:] == "{}" else None


class _Lacking(Exception):
    """History does not have a figure for the year in hand."""


@dataclass
class Figures:
    """Empty for a workbook without the sheet. A figure that could not be read has no value."""

    places: dict[str, str] = field(default_factory=dict)
    values: dict[str, float | str] = field(default_factory=dict)
    problems: Problems = field(default_factory=Problems)
    # The figures that each cell has used, by its place, each with the cell that it came from.
    uses: dict[str, dict[str, str]] = field(default_factory=dict)
    history: History = field(default_factory=History)
    assumptions: Assumptions = field(default_factory=Assumptions)
    is_linked: bool = False
    # The cells that stand for one year of a formula, each with the formula's own place.
    spread: dict[str, str] = field(default_factory=dict)

    def filled_in(self, sheets: Mapping[str, Sheet]) -> dict[str, Sheet]:
        """The other sheets with values for their formulas. A faulty one is refused when read."""
        if not self.places:
            return dict(sheets)
        read = [SHEET, *map(plain, (HISTORY, ASSUMPTIONS) if self.is_linked else ())]
        return {name: self._filled_in(sheet) for name, sheet in sheets.items() if name not in read}

    def _filled_in(self, sheet: Sheet) -> Sheet:
        rows = [list(row) for row in sheet.rows]
        by_year = {plain(x): x for x in (HISTORY, ASSUMPTIONS) if self.is_linked}
        headings: dict[int, tuple[int, str]] = {}
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                if (formula := formula_in(value)) is None or column in headings:
                    continue
                if plain(formula) in by_year:
                    headings[column] = number, by_year[plain(formula)]
                else:
                    row[column] = self._cell(value, _place(sheet, number, column))
        filled = replace(sheet, rows=rows)
        for column, (top, source) in headings.items():
            self._spread(filled, top, column, source)
        return filled

    def _cell(self, value: Any, place: str, when: _When | None = None) -> Any:
        if (formula := formula_in(value)) is None:
            return value
        try:
            return self.value_of(formula, place, when)
        except InputError as error:
            return Unreadable(value, error.problems[0].text)
        except _Lacking:
            return None

    def _spread(self, sheet: Sheet, top: int, column: int, source: str) -> None:
        """Turns a column into one for each year of `source`. A number typed for a year stays."""
        base, header = self.base_year, sheet.rows[top]
        given = (self.history if source == HISTORY else self.assumptions).values
        years = sorted({base, *(x for each in given.values() for x in each if x > base)})
        header += [None] * (max(map(len, sheet.rows)) - len(header))
        spans = {Cell(x, "").years(): number for number, x in enumerate(header)}
        for number, row in enumerate(sheet.rows[top + 1 :], top + 1):
            if column >= len(row) or not tidy(formula := row[column]):
                continue
            place, row[column] = _place(sheet, number, column), None
            row += [None] * (len(header) - len(row))
            for year in years:
                at = spans.get((year, year), len(header))
                cell = _place(sheet, number, at)
                value = self._cell(formula, cell, (source, year))
                is_early = (source, year) == (HISTORY, base)
                if value is None or (is_early and _FROM_BASE.isdisjoint(self.uses.get(cell, ()))):
                    continue
                spans[year, year] = at
                header += [year] * (at == len(header))
                row += [None] * (at + 1 - len(row))
                if not tidy(row[at]):
                    row[at], self.spread[cell] = value, place
            if not any(tidy(row[at]) for span, at in spans.items() if span and at < len(row)):
                row.clear()
        header[column] = None

    @property
    def base_year(self) -> int:
        return int(self.values["base_year"])

    def value_of(self, formula: str, place: str, when: _When | None = None) -> float | str:
        if len(formula) > LONGEST_FORMULA:
            raise refuse(place, f"a formula may have at most {LONGEST_FORMULA} characters")
        try:
            value = self._evaluate(ast.parse(formula, mode="eval").body, place, when)
            if isinstance(value, str):
                return value
            if not math.isfinite(value):
                raise OverflowError
        except (SyntaxError, TypeError, ValueError, RecursionError, MemoryError):
            text = "braces may hold figures, numbers, + - * /, brackets, min and max"
            raise refuse(place, text) from None
        except ArithmeticError:
            raise refuse(place, "the formula divides by zero, or its value is too large") from None
        return int(value) if value == int(value) and abs(value) < 1e9 else value

    def _evaluate(self, node: ast.expr, place: str, when: _When | None) -> float | str:
        def number(node: ast.expr) -> float:
            if isinstance(value := self._evaluate(node, place, when), str):
                raise TypeError
            return value

        match node:
            case ast.Constant(int() | float() as value):
                return float(value)
            case ast.Name(word):
                return self._look_up(plain(word), place, when)
            case ast.UnaryOp(ast.USub(), operand):
                return -number(operand)
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](number(left), number(right))
            case ast.Call(ast.Name(word), parts, []) if word in _FUNCTIONS:
                return _FUNCTIONS[word](map(number, parts))
        raise SyntaxError

    def _look_up(self, name: str, place: str, when: _When | None) -> float | str:
        source, year = when or ("", 0)
        dated = {*declared_in(HISTORY), *self.history.values} if source == HISTORY else set()
        if name not in {*self.places, *self.values, *dated}:
            hint = suggestion(name, [*self.places, *dated])
            raise refuse(place, f"the sheet Country has no figure '{name}'{hint}")
        used = self.uses.setdefault(place, {})
        used[name] = self.places.get(name, HISTORY)
        if name in dated:
            if year not in self.history.values.get(name, {}):
                raise _Lacking
            used[name] = self.history.places.get((name, year), HISTORY)
            return self.history.values[name][year]
        if source == ASSUMPTIONS and name in self.assumptions.values:
            used[name] = self.assumptions.places.get((name, year), ASSUMPTIONS)
            return self.assumptions.at(name, year)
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
            raise InputError(Problems(map(self._traced, error.problems))) from None

    def _traced(self, problem: Problem) -> Problem:
        used = list(self.uses.get(problem.place, {}).items())[:4]
        behind = ", ".join(f"{name} in {place}" for name, place in used)
        text = f"{problem.text} (it uses {behind})" if used else problem.text
        return replace(problem, place=self.spread.get(problem.place, problem.place), text=text)


def _place(sheet: Sheet, row: int, column: int) -> str:
    return f"{sheet.name}!{column_letters(column)}{row + 1}"
