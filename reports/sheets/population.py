"""The report of a population projection: pyramids, dependency and life expectancy."""

from typing import Any

import numpy as np

from ...solve.results import Column, Results, ScenarioResult
from .book import COLOURS, Block, Book, Table, title_of, unit_words
from .tables import age_blocks, type_columns

STEPS = (0, 10, 30, 50, 80)
PYRAMID_STEPS = (0, 30, 80)
GROUP = 5


def write_population(book: Book, page: Any, results: Results) -> None:
    (result,) = results.values()
    regions, years = result.by_year.axes.values()
    steps = [step for step in STEPS if step < len(years)]
    levels = [Block((name,), years, result.by_year.at(r)) for r, name in enumerate(regions)]
    table = book.table("Years", "The projection, year by year.", ("region", "year"), levels)
    groups = book.table(
        "Pyramids",
        f"People in {GROUP}-year age groups. Men are negative, to plot on the left.",
        ("region", "year", "age"),
        _pyramid_blocks(result),
    )
    about = "Selected years. profiles.csv.gz has every year."
    headings = ("scenario", "region", *type_columns(result.by_age), "year", "age")
    book.table("Ages", about, headings, age_blocks(result, STEPS))

    rows = [
        [block.labels[0], title_of(name), unit_words(column.unit)]
        + [(column.values[step], column.unit) for step in steps]
        for block in levels
        for name, column in block.columns.items()
    ]
    widths = {"Region": 16, "Indicator": 28, "Unit": 12} | {str(years[x]): 13 for x in steps}
    book.listing(page, 3, widths, rows)
    top = len(rows) + 6
    for region in regions:
        top = book.place(page, _charts(book, table, groups, region, len(regions) > 1), top, 0)


def _pyramid_blocks(result: ScenarioResult) -> list[Block]:
    regions, *_, ages, years = result.by_age.axes.values()
    starts = ages[::GROUP]
    by_sex = result.by_age["people"].reshape(len(regions), 2, -1, len(ages), len(years)).sum(axis=2)
    people = np.add.reduceat(by_sex, starts, axis=2)
    return [
        Block(
            (region, years[t]),
            starts,
            {
                "men": Column(-people[r, 1, :, t], "people", ""),
                "women": Column(people[r, 0, :, t], "people", ""),
            },
        )
        for r, region in enumerate(regions)
        for t in PYRAMID_STEPS
        if t < len(years)
    ]


def _charts(book: Book, table: Table, groups: Table, region: str, named: bool) -> list[Any]:
    where = f", {region}" if named else ""

    def lines(title: str, unit: str, *names: str) -> Any:
        series = [table.line(title_of(name), (region,), name, 100) for name in names]
        return book.chart(title + where, "Year", unit, series)

    charts = [
        lines("Population", "people", "population"),
        lines("Old-age dependency: 65+ over 20-64", "rate", "old_age_dependency"),
        lines(
            "Life expectancy at birth", "years", "life_expectancy_female", "life_expectancy_male"
        ),
    ]
    for labels in (labels for labels in groups.blocks if labels[0] == region):
        chart = book.file.add_chart({"type": "bar", "subtype": "stacked"})
        for name, colour in zip(("men", "women"), COLOURS[1:], strict=False):
            series = groups.line(title_of(name), labels, name, 99)["series"]
            chart.add_series(series | {"fill": {"color": colour}, "gap": 10})
        people = {"name": "people", "num_format": "General;General"}
        ages = {"name": "Age", "major_gridlines": {"visible": False}}
        book.dress(chart, f"Population pyramid, {labels[1]}{where}", people, ages)
        charts.append(chart)
    return charts
