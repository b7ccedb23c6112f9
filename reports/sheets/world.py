"""The regions together: world totals, capital flows, and retirees' incomes side by side."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...solve.results import Column, Results, ScenarioResult
from .book import Block, Book, title_of
from .charts import YEARS_SHOWN

_ADDED = ("population", "gdp", "consumption", "investment", "capital", "pension_spending")
_OF_WORLD = "share of world GDP"
# Series by region: its name and its unit here.
_COMPARED = {
    "gdp": ("Share of world GDP", _OF_WORLD),
    "net_foreign_assets": ("Net foreign assets", _OF_WORLD),
    "current_account": ("Capital exports: the current account", _OF_WORLD),
    "retiree_income_ratio": ("Pension over the wage of a worker", "rate"),
    "retiree_disposable_ratio": ("Disposable income of a retiree over a worker's", "rate"),
}


def write_world(book: Book, results: Results, page: Any) -> None:
    solved = [result for result in results.values() if result.solved]
    blocks = [Block((x.name,), x.by_year.axes["year"], dict(_columns(x))) for x in solved]
    about = "Totals over all regions. A region's shares of GDP here are of the world's."
    table = book.table("World years", about, ("scenario", "year"), blocks)
    first, regions = solved[0], solved[0].by_year.axes["region"]

    def chart(title: str, unit: str, lines: list[tuple[str, str, str]]) -> Any:
        found = [table.line(label, (name,), column, YEARS_SHOWN) for label, name, column in lines]
        return book.chart(title, "Year", unit, found)

    rates = [(x.name, x.name, "interest_rate") for x in solved]
    charts = [chart("Interest rate, weighted by capital", "rate", rates)]
    for name, (title, unit) in _COMPARED.items():
        lines = [(title_of(region), first.name, f"{name},_{region}") for region in regions]
        charts.append(chart(f"{title}, {first.name}", unit, lines))
    book.place(page, charts, 3, 0)


def _columns(result: ScenarioResult) -> Iterator[tuple[str, Column]]:
    panel = result.by_year
    for name in _ADDED:
        yield name, Column(panel[name].sum(axis=0), panel.columns[name].unit, "")
    rate = np.average(panel["interest_rate"], axis=0, weights=panel["capital"])
    yield "interest_rate", Column(rate, "rate", "")
    for name, (_, unit) in _COMPARED.items():
        if name in panel:
            shown = panel[name] / (panel["gdp"].sum(axis=0) if unit == _OF_WORLD else 1)
            for region, values in zip(panel.axes["region"], shown, strict=True):
                yield f"{name},_{region}", Column(values, unit, "")
