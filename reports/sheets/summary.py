"""The first sheet: is policy sustainable, where does the money go, and who gains."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

from ...model.measures.outcomes import spans
from ...solve.glossary import INDICATORS
from ...solve.results import Results, ScenarioResult, output_of
from .book import Book, title_of, unit_words
from .tables import differences, shares, spending_lines

STEPS = (0, 10, 25, 50)
# With more scenarios than this, charts beside the table would be off the screen.
BESIDE_CHARTS = 5
# Smaller equivalent variations, in years of GDP per head, count as no change.
NOTICEABLE = 1e-5
_GAPS = (
    "sustainability_gap",
    "initial_position",
    "cost_of_ageing",
    "closed_by_instrument",
    "permanent_change",
    "s1_gap",
    "implicit_debt",
)
_GAINS = (
    "welfare_gain_share",
    "welfare_gain_yearly",
    "efficiency_gain_share",
    "welfare_gain",
    "efficiency_gain",
)
_ACCOUNTS = ("opening_debt", "accounts_of_living", "accounts_of_unborn", "unassigned_spending")

Row = tuple[str, str, Callable[[ScenarioResult], Any]]


class Summary:
    def __init__(self, book: Book, page: Any, results: Results) -> None:
        self.book, self.page, self.results = book, page, results
        self.right = book.style(align="right", text_wrap=True, valign="top")
        self.rows: dict[str, int] = {}
        self.row, self.width = 4, len(results) + 2
        page.set_column(0, 0, 44)
        page.set_column(1, 1, 20)
        page.set_column(2, self.width - 1, 19)
        page.set_column(self.width, self.width, 3)
        page.write_row(3, 0, ["", "Unit"], book.header)
        page.write_row(3, 2, list(results), book.number_header)
        page.freeze_panes(4, 0 if len(results) <= BESIDE_CHARTS else 1)
        page.fit_to_pages(-(-len(results) // 9), 0)
        if len(results) <= BESIDE_CHARTS:
            page.set_portrait()
        page.repeat_columns(0, 1)
        page.set_row(3, 15 if max(map(len, results)) < 17 else 30)
        self._line("Status", "", [result.status for result in results.values()])
        counts = [
            f"{len(x.warnings)}, listed below" if x.warnings else None for x in results.values()
        ]
        if any(counts):
            self._line("Warnings", "", counts)
        self._line("Compared with", "", [result.based_on for result in results.values()])

    def add_region(self, number: int, region: str, charts: list[Any]) -> None:
        first = next(result for result in self.results.values() if result.solved)
        where = f": {region}" if len(first.by_year.axes["region"]) > 1 else ""
        top = self.row if number else 4
        for title, rows in self._sections(first, number, region):
            found = [
                (label, unit, [find(x) if x.solved else None for x in self.results.values()])
                for label, unit, find in rows
            ]
            found = [row for row in found if any(cell is not None for cell in row[2])]
            if found:
                self._heading(title + where)
            for label, unit, cells in found:
                self._line(label, unit_words(unit), cells)
            if title == "Sustainability":
                charts = [self._gap_chart(where), *charts]
        if len(self.results) > BESIDE_CHARTS:
            self.row = self.book.place(self.page, charts, self.row + 1, 0)
        else:
            below = self.book.place(self.page, charts, top, self.width + 1, across=1)
            self.row = max(self.row, below) if where else self.row

    def add_messages(self, warnings: bool) -> None:
        messages = [
            f"{result.name}: {text}"
            for result in self.results.values()
            for text in (
                result.warnings if warnings else [f"FAILED: {result.message}"] * (not result.solved)
            )
        ]
        if messages:
            self._heading("Warnings" if warnings else "Failures")
        style = self.book.style(text_wrap=True, valign="top", font_color="#9C2A00")
        for text in messages:
            self.page.merge_range(self.row, 0, self.row, min(self.width, 7) - 1, "", style)
            self.page.write_string(self.row, 0, text, style)
            self.page.set_row(self.row, 15 * (len(text) // (28 + 17 * min(self.width, 7)) + 1))
            self.row += 1
        if len(self.results) <= BESIDE_CHARTS:
            # With the charts beside it, the table would print too small to read.
            self.page.print_area(0, 0, self.row, self.width - 1)

    def _heading(self, title: str) -> None:
        self.page.write_row(self.row + 1, 0, [title] + [""] * (self.width - 1), self.book.section)
        self.row += 2

    def _line(self, label: str, unit: str, cells: list[Any]) -> None:
        self.page.write_string(self.row, 0, label, self.book.wrapped)
        self.page.write_string(self.row, 1, unit, self.book.note)
        for column, cell in enumerate(cells, 2):
            self.book.put(self.page, self.row, column, cell, self.right)
        longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
        if longest > 19:
            self.page.set_row(self.row, 15 * (longest // 17 + 1))
        self.rows[label] = self.row
        self.row += 1

    def _gap_chart(self, where: str) -> Any:
        chart = self.book.file.add_chart({"type": "column"})
        for name, colour in (
            ("sustainability_gap", "#D55E00"),
            ("closed_by_instrument", "#0072B2"),
        ):
            label = INDICATORS[name][1]
            row, last = self.rows[label], self.width - 1
            series = {
                "categories": ["Summary", 3, 2, 3, last],
                "values": ["Summary", row, 2, row, last],
            }
            chart.add_series(series | {"name": label, "fill": {"color": colour}})
        vertical = {"name": "% of GDP", "num_format": "0.0%"}
        self.book.dress(chart, f"Sustainability gap{where}", {"name": "Scenario"}, vertical)
        return chart

    def _sections(
        self, first: ScenarioResult, r: int, region: str
    ) -> Iterator[tuple[str, list[Row]]]:
        years = first.by_year.axes["year"]
        steps = [step for step in STEPS if step < len(years)]
        solved = [x for x in self.results.values() if x.solved]
        ratios = {x.name: shares(x, r) for x in solved}
        changes = {x.name: differences(x, y, r) for x in solved if (y := self.results.base_of(x))}

        def indicator(name: str) -> Row:
            unit, label = INDICATORS[name]

            def find(result: ScenarioResult) -> Any:
                found = result.indicators[region]
                return (found[name], unit) if name in found else None

            return label, unit, find

        def policy(name: str) -> Row:
            return title_of(name), "", lambda x: x.policy[region][name]

        def in_year(label: str, unit: str, table: dict[str, Any], name: str, step: int) -> Row:
            title = f"{label}, year {years[step]}"
            return title, unit, lambda x: _at(table.get(x.name, {}), name, step)

        def share(label: str, name: str, step: int) -> Row:
            return in_year(label, "share of GDP", ratios, name, step)

        choices = ("closure", "budget_instrument", "closure_year", "debt_target_year")
        yield "Sustainability", [*map(indicator, _GAPS), *map(policy, choices)]
        yield "Public debt", [share("Debt", "public_debt", step) for step in steps]
        if len(self.results) > 1:
            output = output_of(first.by_year)
            rows = product((output, "consumption"), steps[1:])
            moved = [in_year(title_of(name), "change", changes, name, step) for name, step in rows]
            yield "Economy, against the base", moved
            gains = [
                ("Winners, by birth year", "", lambda x: _born(x, r, 1)),
                ("Losers, by birth year", "", lambda x: _born(x, r, -1)),
                *map(indicator, _GAINS),
            ]
            yield "Who gains", [_if_comparable(row, region) for row in gains]
        lines = spending_lines(first)
        ends = dict.fromkeys((0, steps[-1]))
        yield "Spending", [share(title_of(name), name, step) for name in lines for step in ends]
        yield "Generational accounts", list(map(indicator, _ACCOUNTS))


def _if_comparable(row: Row, region: str) -> Row:
    label, unit, find = row

    def shown(result: ScenarioResult) -> Any:
        found = find(result)
        return "not comparable" if found and region in result.welfare_caveats else found

    return label, unit, shown


def _at(columns: dict[str, Any], name: str, step: int) -> Any:
    if name not in columns or step >= len(columns[name].values):
        return None
    return float(columns[name].values[step]), columns[name].unit


def _born(result: ScenarioResult, region: int, sign: int) -> str | None:
    panel = result.by_cohort
    if "equivalent_variation_ratio" not in panel:
        return None
    born = np.array(panel.axes["birth_year"])
    gains = sign * panel["equivalent_variation_ratio"][region].reshape(-1, len(born)).mean(axis=0)
    text = spans(born[gains > NOTICEABLE].tolist())
    last = born[np.isfinite(gains)][-1]
    return text.replace(f" to {last}", " on") if text.endswith(f" to {last}") else text or "none"
