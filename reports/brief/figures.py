"""Numbers as a reader sees them. A sentence takes its numbers from a table, digit for digit."""

from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Context, Decimal
from math import isfinite
from typing import Any

import numpy as np

from ...solve.glossary import capital
from ...solve.results import ScenarioResult

OF_GDP = "% of GDP"
# The tables run to the first round decade at least this far ahead.
YEARS_AHEAD = 45
# More digits would not fit a column.
_WIDEST = 1e7
_SCALES = ((1e13, 1e12, "trillion"), (1e10, 1e9, "billion"), (1e6, 1e6, "million"))


@dataclass(eq=False)
class Figure:
    """A cell's number, in the unit that is printed beside it."""

    value: float | None
    digits: int = 1
    signed: bool = False
    # Sheet, row and column, once it is written.
    place: tuple[str, int, int] | None = None

    def __post_init__(self) -> None:
        known = self.value is not None and isfinite(self.value)
        self.value = float(self.value or 0) if known else None
        if abs(self.value or 0) >= 1000:
            self.digits = 0

    @property
    def shown(self) -> float:
        """Rounded as spreadsheets do: to 15 digits, and then halves away from zero."""
        exact, step = Decimal(f"{self.value or 0:.15g}"), Decimal(10) ** -self.digits
        return float(exact.quantize(step, ROUND_HALF_UP, Context(prec=400))) + 0.0

    @property
    def sign(self) -> int:
        return int(np.sign(self.shown))

    @property
    def layout(self) -> str:
        if abs(self.shown) >= _WIDEST:
            return "0.0E+00"
        number = f"#,##0.{'0' * self.digits}".rstrip(".")
        return f"{'+' * (self.signed and self.sign > 0)}{number};{'-' * (self.sign < 0)}{number}"

    def text(self, size_only: bool = False) -> str:
        number = abs(self.shown) if size_only else self.shown
        return f"{self.value:.1E}" if abs(number) >= _WIDEST else f"{number:,.{self.digits}f}"


def percent(share: float | None, digits: int = 1, signed: bool = False) -> Figure:
    return Figure(None if share is None else 100 * share, digits, signed)


def digits_for(largest: float) -> int:
    """Decimals for percentages of which this share is the largest."""
    return 2 if 5e-5 <= largest < 0.01 else 1


def rough(amount: float | None, signed: bool = False) -> Figure:
    """To two significant digits, and no finer than hundredths."""
    if amount is None or not isfinite(amount):
        return Figure(None)
    value = round(float(f"{amount:.2g}"), 2)
    return Figure(value, 0 if abs(value) >= 10 or not value else 1 + (abs(value) < 1), signed)


def gain_in_words(indicators: dict[str, Any], currency: str) -> str:
    """The gain in welfare of all generations together, in units that a reader can weigh."""
    share = percent(indicators["welfare_gain_share"], 2).text()
    money = rough(indicators["welfare_gain_yearly"]).text()
    return f"{share}% of consumption" + f" ({money} {currency} a year per adult)" * bool(currency)


def scale_of(size: float) -> tuple[float, str]:
    """The multiple in which an amount of this size is read."""
    found = (each[1:] for each in _SCALES if abs(size) >= each[0])
    return next(found, (1e3, "thousand") if abs(size) >= 1e4 else (1.0, ""))


@dataclass
class Row:
    """Without cells it is a subheading."""

    label: str
    unit: str = ""
    cells: list[Figure | str | None] = field(default_factory=list)
    strong: bool = False


@dataclass
class Table:
    title: str
    headings: list[str]
    rows: dict[Any, Row] = field(default_factory=dict)
    note: str = ""

    def add(self, key: Any, label: str, unit: str, cells: Any, strong: bool = False) -> None:
        self.rows[key] = Row(capital(label), unit, list(cells), strong)

    def section(self, label: str) -> None:
        self.rows["section", label] = Row(label)

    def at(self, key: Any, column: int = 0) -> Figure:
        """An undefined figure where the table has none."""
        cell = self.rows[key].cells[column] if key in self.rows else None
        return cell if isinstance(cell, Figure) else Figure(None)


class Citing:
    """Gives the text of figures for a sentence, and remembers which were used."""

    def __init__(self) -> None:
        self.cited: list[Figure] = []

    def number(self, figure: Figure) -> str:
        self.cited.append(figure)
        return figure.text()

    def size(self, figure: Figure) -> str:
        """Without its sign, which the sentence puts in words."""
        self.cited.append(figure)
        return figure.text(size_only=True).lstrip("-")


def decades(years: list[int]) -> list[int]:
    """The first year, and the round decades that people plan for."""
    first = years[0]
    later = [x for x in range(first // 10 * 10 + 10, first + YEARS_AHEAD + 10, 10) if x in years]
    return [first, *(later or years[1:][-1:])]


def when(year: int) -> str:
    return str(year) if year >= 1000 else f"year {year}"


def shown_name(name: str) -> str:
    """A scenario's or a region's."""
    return capital(name.replace("_", " "))


def quoted(name: str | None) -> str:
    return "the baseline" if name in (None, "baseline") else f"“{shown_name(name or '')}”"


def listed(words: list[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def clipped(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def regions_of(result: ScenarioResult) -> list[str]:
    return result.by_year.axes["region"]


def heading(result: ScenarioResult, r: int) -> str:
    regions = regions_of(result)
    return shown_name(result.name) + f", {shown_name(regions[r])}" * (len(regions) > 1)


def gdp_per_head(result: ScenarioResult, r: int) -> float:
    return float(result.by_year["gdp"][r, 0] / result.by_year["population"][r, 0])
