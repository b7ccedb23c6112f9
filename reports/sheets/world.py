"""The regions together: world totals, capital flows, and retirees' incomes side by side."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...solve.results import Column, Results, ScenarioResult
from .book import Block, Book, title_of
from .charts import YEARS_SHOWN

_ADDED = ("population", "gdp", "consumption", "investment", "capital", "pension_spending")
# Series by region: its name here, and whether it is shown against the world's GDP.
_COMPARED = {
    "gdp": ("Share of world GDP", True),
    "net_foreign_assets": ("Net foreign assets", True),
    "current_account": ("Capital exports: the current account", True),
    "retiree_income_ratio": ("Pension over the wage of a worker", False),
    "retiree_disposable_ratio": ("Disposable income of a retiree over a worker's", False),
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

    charts = [
        chart(
            "Interest rate, weighted by capital",
            "rate",
            [(x.name, x.name, "interest_rate") for x in solved],
        ),
        *(
            chart(
                f"{title}, {first.name}",
                "share of world GDP" if of_world else "rate",
                [(title_of(region), first.name, f"{name},_{region}") for region in regions],
            )
            for name, (title, of_world) in _COMPARED.items()
        ),
    ]
    book.place(page, charts, 3, 0)


def _columns(result: ScenarioResult) -> Iterator[tuple[str, Column]]:
    panel = result.by_year
    for name in _ADDED:
        yield name, Column(panel[name].sum(axis=0), panel.columns[name].unit, "")
    rate = np.average(panel["interest_rate"], axis=0, weights=panel["capital"])
    yield "interest_rate", Column(rate, "rate", "")
    for name, (_, of_world) in _COMPARED.items():
        if name not in panel:
            continue
        for region, values in zip(panel.axes["region"], panel[name], strict=True):
            shown = values / panel["gdp"].sum(axis=0) if of_world else values
            yield (
                f"{name},_{region}",
                Column(shown, "share of world GDP" if of_world else "rate", ""),
            )
