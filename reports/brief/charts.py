"""The four charts that carry the answer, drawn from a small sheet of their own."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...data.declarations import Array
from ...solve.glossary import capital, line_name
from ...solve.results import ScenarioResult
from ..sheets.book import COLOURS, Book
from .costing import PARTS, shares_of_gdp
from .facts import Facts
from .figures import clipped, heading, shown_name, when
from .findings import gap_parts, moving_lines
from .projections import debt_ratio, lines
from .who_pays import AGES, by_birth_year, has_welfare

SHEET = "Brief charts"
MOST_CHARTS, MOST_LINES, MOST_BARS = 4, 4, 7
# In per cent. A line that moves less, or by under a hundredth of its level, says nothing.
FLAT = 0.005


@dataclass
class Plot:
    """Lines over years, or one set of bars with labels. A line is a name, a colour and values."""

    title: str
    across: Sequence[Any]
    lines: list[tuple[str, int, Array]]
    axis: str = ""

    @property
    def is_bars(self) -> bool:
        return isinstance(self.across[0], str)

    @property
    def spread(self) -> float:
        values = np.concatenate([np.empty(0), *(x[np.isfinite(x)] for *_, x in self.lines)])
        return float(np.ptp(values)) if values.size else 0.0

    @property
    def moves(self) -> bool:
        known = (values[np.isfinite(values)] for *_, values in self.lines)
        return any(x.size and np.ptp(x) > max(FLAT, np.abs(x).max() / 100) for x in known)


def plots(facts: Facts) -> list[Plot]:
    """The first few that move. Where nothing does, flat lines are the answer."""
    found = [plot for plot in _candidates(facts) if plot.lines]
    moving = [plot for plot in found if plot.moves][:MOST_CHARTS]
    return moving + [plot for plot in found if not plot.moves][: max(3 - len(moving), 0)]


def _candidates(facts: Facts) -> Iterator[Plot]:
    first, many = facts.first, len(facts.regions) > 1
    years = range(facts.years[0], facts.years[-1] + 1)
    axis = "Year" * (years[0] < 1000)
    reforms = [(x, r, n) for n, (x, r) in enumerate(facts.featured, 1)]
    places = [(first, r, n) for n, r in enumerate(facts.main_regions, 4 * many)]

    def plot(title: str, chosen: list[Any], find: Callable[[ScenarioResult, int], Array]) -> Plot:
        found = [
            (shown_name(facts.regions[r]) if many and x is first else heading(x, r), n, find(x, r))
            for x, r, n in chosen
        ]
        return Plot(title, years, [(x, n, 100 * y[: len(years)]) for x, n, y in found], axis)

    def of_gdp(name: str) -> Callable[[ScenarioResult, int], Array]:
        return lambda x, r: x.by_year[name][r] / x.by_year["gdp"][r]

    both = places if many else places + reforms
    debt = facts.projections[first.name, 0].rows["public_debt"].label
    yield plot(f"{debt}, % of GDP", both, debt_ratio)
    if many:
        yield plot("Public pensions, % of GDP", places, of_gdp("pension_spending"))
    else:
        shares, keys = lines(first, 0, "spending"), moving_lines(facts.projections[first.name, 0])
        drawn = [
            (capital(line_name(name)), n, 100 * shares[name][: len(years)])
            for n, (_, name) in enumerate(keys[:MOST_LINES], 4)
        ]
        yield Plot("Spending that changes most, % of GDP", years, drawn, axis)
        yield from _causes(facts)
    yield from _gains(facts, [each for each in reforms if has_welfare(*each[:2])])
    yield from _effect(facts, years, axis)
    yield plot("Effect on output, %", reforms, facts.output_change)
    if "old_age_dependency" in first.by_year:
        dependency = "Aged 65+ per 100 aged 20 to 64"
        yield plot(dependency, places, lambda x, r: x.by_year["old_age_dependency"][r])
    yield plot("Balance before interest, % of GDP", both, of_gdp("primary_balance"))


def _causes(facts: Facts) -> Iterator[Plot]:
    table = facts.gaps[facts.first.name, 0]
    keys = gap_parts(table)
    if not table.at("gap").sign:
        return
    bars = [(table.rows[x].label, table.at(x).value or 0) for x in keys]
    shown = sorted(bars[:MOST_BARS], key=lambda bar: -bar[1])
    if rest := bars[MOST_BARS:]:
        shown.append(("All other lines", sum(value for _, value in rest)))
    labels, values = zip(*shown, ("Gap", table.at("gap").value), strict=True)
    labels = tuple(clipped(x.replace(" before interest", ""), 28) for x in labels)
    yield Plot("What makes up the gap, % of GDP", labels, [("% of GDP", 1, np.array(values))])


def _gains(facts: Facts, fair: list[Any]) -> Iterator[Plot]:
    start, born = facts.years[0], facts.first.by_cohort.axes["birth_year"]
    span = [year for year in born if start - AGES[0] <= year <= start - AGES[-1]]
    found = [
        (heading(x, r), n, 100 * by_birth_year(x, r, "equivalent_variation_share"))
        for x, r, n in fair
    ]
    drawn = [(name, n, values[born.index(span[0]) :][: len(span)]) for name, n, values in found]
    axis = "Year of birth" + f" (today is {when(start)})" * (start < 1000)
    yield Plot("Who gains, % of remaining consumption", span, drawn, axis)


def _effect(facts: Facts, years: range, axis: str) -> Iterator[Plot]:
    for result, r in facts.featured[:1]:
        if (result.name, r) in facts.effects and (base := facts.results.base_of(result)):
            yearly = shares_of_gdp(result, base, r)
            drawn = [
                (PARTS[name], n, 100 * yearly[name][: len(years)])
                for n, name in enumerate(list(PARTS)[:-1], 4)
            ]
            title = f"{clipped(heading(result, r), 40)}: gain for the budget, % of GDP"
            yield Plot(title, years, drawn, axis)


def makers(book: Book, found: list[Plot]) -> list[Callable[[], Any]]:
    return [partial(_chart, book, plot, left) for plot, left in _placed(found)]


def _placed(found: list[Plot]) -> Iterator[tuple[Plot, int]]:
    left = 0
    for plot in found:
        yield plot, left
        left += len(plot.lines) + 2


def write_data(book: Book, found: list[Plot]) -> None:
    page = book.page(SHEET, "The numbers behind the brief's charts.")
    style = book.style(num_format="0.00")
    for plot, left in _placed(found):
        page.set_column(left, left + len(plot.lines), 16)
        page.write_string(3, left, plot.title, book.style(bold=True))
        for row, label in enumerate(plot.across, 5):
            (page.write_string if plot.is_bars else page.write_number)(row, left, label)
        for column, (name, _, values) in enumerate(plot.lines, left + 1):
            page.write_string(4, column, clipped(name, 36), book.number_header)
            for at in np.flatnonzero(np.isfinite(values)).tolist():
                page.write_number(5 + at, column, values[at].round(8), style)
    page.set_row(4, 40)
    page.fit_to_pages(1, 1)


def _chart(book: Book, plot: Plot, left: int) -> Any:
    kind = {"type": "bar"} if plot.is_bars else {"type": "scatter", "subtype": "straight"}
    chart, small = book.file.add_chart(kind), {"name": "Arial", "size": 8}
    for column, (_, number, values) in enumerate(plot.lines, left + 1):
        last, colour = 4 + len(values), COLOURS[number % len(COLOURS)]
        series: dict[str, Any] = {
            "name": [SHEET, 4, column],
            "categories": [SHEET, 5, left, last, left],
            "values": [SHEET, 5, column, last, column],
        }
        if plot.is_bars:
            fills = [*(COLOURS[2 if x > 0 else 1] for x in values[:-1]), COLOURS[0]]
            series |= {"points": [{"fill": {"color": x}} for x in fills], "gap": 40}
            series["data_labels"] = {"value": True, "num_format": "0.0", "font": small}
        else:
            series["line"] = {"color": colour, "width": 2}
        chart.add_series(series)
    digits = "#,##0" if plot.spread > 8 else "0.0" if plot.spread > 0.8 else "0.00"
    numbers: dict[str, Any] = {"num_format": digits, "line": {"none": True}}
    if plot.is_bars:
        labels = {"reverse": True, "major_gridlines": {"visible": False}}
        # The margins leave room for the numbers at the ends of the bars.
        bars, margin = np.append(plot.lines[0][2], 0), plot.spread / 5
        hidden = {"min": bars.min() - margin * (bars.min() < 0), "max": bars.max() + margin}
        hidden |= {"visible": False, "major_gridlines": {"visible": False}}
        book.dress(chart, plot.title, hidden, labels | {"major_tick_mark": "none"})
        chart.set_legend({"none": True})
        return chart
    if not plot.moves and plot.spread < 1:
        level = round(float(np.nan_to_num(plot.lines[0][2][0])))
        numbers |= {"min": level - 2, "max": level + 2, "major_unit": 1, "num_format": "0"}
    step = 20 if len(plot.across) > 70 else 10
    ends = {"min": plot.across[0] // 10 * 10, "max": -(-plot.across[-1] // 10) * 10}
    across = {"major_unit": step, "num_format": "0", "name": plot.axis or None}
    book.dress(chart, plot.title, across | ends | {"crossing": "min"}, numbers)
    return chart
