"""The sheet Assumptions: what drives the baseline, by decade, as the results show it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...data.declarations import Array
from ...data.inputs.scenarios import BASELINE
from ...solve.results import Panel, Results, ScenarioResult, history_of, output_of
from .book import Book

# How far ahead the columns go.
YEARS = 50
_ABOUT = (
    "The baseline, as solved. Growth is the yearly mean since the column before. "
    "The workbook has the sources."
)
# A label, its unit, and the values by year.
_Row = tuple[str, str, Array]
_GROWTH = "growth"
_FORMATS = {"people": "#,##0", "years": "0.0", "ratio": "0.00", "rate": "0.0%", _GROWTH: "0.00%"}


def write_assumptions(book: Book, results: Results) -> None:
    if BASELINE not in results or not (result := results[BASELINE]).solved:
        return
    years, regions = (result.by_year.axes[x] for x in ("year", "region"))
    now = years[history_of(result)]
    decades = (x for x in years if x % 10 == 0 and now < x <= now + YEARS)
    steps = np.array(sorted({years[0], now, *decades})) - years[0]
    page, row = book.page("Assumptions", _ABOUT), 3
    page.set_column(0, 0, 44)
    page.set_column(1, len(steps), 13)
    page.fit_to_pages(1, 0)
    for r, region in enumerate(regions):
        page.write_string(row, 0, region, book.header)
        page.write_row(row, 1, (steps + years[0]).tolist(), book.number_header)
        for topic, rows in _topics(result, r):
            page.write_row(row := row + 1, 0, [topic, *[""] * len(steps)], book.section)
            for label, unit, values in rows:
                page.write_string(row := row + 1, 0, label)
                _write_values(page, row, values[steps], steps, unit, book)
        row += 2


def _write_values(page: Any, row: int, values: Array, steps: Array, unit: str, book: Book) -> None:
    if unit == _GROWTH:
        values = np.array([np.nan, *((values[1:] / values[:-1]) ** (1 / np.diff(steps)) - 1)])
    # A model of a few notional people needs its decimals.
    is_small = unit == "people" and np.abs(values).max() < 100
    style = book.style(num_format="0.000" if is_small else _FORMATS[unit])
    for column in np.flatnonzero(np.isfinite(values)).tolist():
        page.write_number(row, column + 1, round(float(values[column]), 10) + 0.0, style)


def _topics(result: ScenarioResult, r: int) -> Iterator[tuple[str, list[_Row]]]:
    panel = result.by_year

    def series(*rows: tuple[str, str, str]) -> list[_Row]:
        return [(label, unit, panel[name][r]) for name, label, unit in rows if name in panel]

    people = series(
        ("total_fertility", "Children per woman", "ratio"),
        ("life_expectancy_female", "Life expectancy at birth, women", "years"),
        ("life_expectancy_male", "Life expectancy at birth, men", "years"),
        ("net_migration", "Net migration", "people"),
        ("population", "Population", "people"),
        ("old_age_dependency", "Aged 65 and over, against those aged 20 to 64", "rate"),
    )
    yield "People", people
    work = series(
        ("legal_age", "Legal pension age", "years"),
        ("retirement_age", "Age of leaving work", "years"),
        ("employment", "Growth of hours worked", _GROWTH),
    )
    yield "Work", [*_employment(result, r), *work]
    output = panel[output_of(panel)][r]
    growth = [("Growth of GDP", _GROWTH, output)]
    if "employment" in panel:
        growth.append(("Growth of GDP per hour", _GROWTH, output / panel["employment"][r]))
    growth += series(
        ("price_level", "Inflation", _GROWTH),
        ("debt_interest_rate", "Real interest on public debt, on average", "rate"),
        ("interest_rate", "Real return on capital", "rate"),
    )
    yield "Growth, prices and interest", growth


def _employment(result: ScenarioResult, r: int) -> Iterator[_Row]:
    ages: Panel = result.by_age
    if "employment_rate" not in ages or max(ages.axes["age"]) < 74:
        return
    people = ages["people"][r]
    at_work = people * ages["employment_rate"][r]

    def total(values: Array, first: int, last: int) -> Array:
        return values[..., first : last + 1, :].reshape(-1, values.shape[-1]).sum(axis=0)

    for span in ((20, 64), (55, 64), (65, 74)):
        rate = total(at_work, *span) / total(people, *span)
        yield "In work, of those aged {} to {}".format(*span), "rate", rate
    employed = total(at_work, 0, max(ages.axes["age"]))
    yield (
        "Unemployed, of the labour force",
        "rate",
        1 - employed / result.by_year["labour_force"][r],
    )
