"""A sweep's charts: fans of percentiles over the years, and histograms over the draws."""

from typing import Any

import numpy as np

from ...solve.glossary import capital, plain_name
from ...solve.results import Column, Panel
from ...solve.sweeps.spread import SweepResults
from ..sheets.book import COLOURS, Block, Book, Table, title_of, unit_words
from ..sheets.charts import YEARS_SHOWN
from .sensitivity import NOISE, Measure

_OUTER, _INNER = "#C6DBEF", "#6BAED6"
# Excel draws a fan as areas stacked on a hidden one, so it needs each band's width.
_BANDS = {
    "width_5_to_25": ("p5", "p25", _OUTER, "Nine cases in ten"),
    "width_25_to_75": ("p25", "p75", _INNER, "Half of them"),
    "width_75_to_95": ("p75", "p95", _OUTER, "75th to 95th"),
}


def fan_title(name: str) -> str:
    if name.endswith("_change"):
        return f"{title_of(name.removesuffix('_change'))}, against the reference"
    return capital(plain_name(name.removesuffix("_to_gdp")))


def has_width(results: SweepResults, region: str, name: str) -> bool:
    values = results.by_year[name][results.regions.index(region)]
    return bool((values[-1] - values[1] > NOISE).any())


def write_percentiles(book: Book, fans: Panel) -> Table:
    regions, statistics, years = fans.axes.values()
    blocks = []
    for number, region in enumerate(regions):
        for name, column in fans.columns.items():
            lines = dict(zip(statistics, column.values[number].round(12), strict=True))
            lines |= {key: lines[high] - lines[low] for key, (low, high, *_) in _BANDS.items()}
            columns = {key: Column(values, "", "") for key, values in lines.items()}
            blocks.append(Block((region, name), years, columns))
    about = "Percentiles over the solved draws, year by year. Rates and shares are fractions."
    return book.table("Percentiles", about, ("region", "variable", "year"), blocks)


def fan_chart(
    book: Book,
    table: Table,
    labels: tuple[str, str],
    unit: str,
    where: str,
    years: int = YEARS_SHOWN,
) -> Any:
    """None where there are no numbers."""

    def series(name: str, column: str) -> dict[str, Any]:
        return dict(table.line(name, labels, column, years).get("series", {}))

    found = (table.line("", labels, column, years) for column in ("p5", "p95", "reference"))
    numbers = np.concatenate([line.get("numbers", []) for line in found])
    numbers = numbers[np.isfinite(numbers)]
    if not numbers.size:
        return None
    chart = book.file.add_chart({"type": "area", "subtype": "stacked"})
    bare = {"border": {"none": True}}
    chart.add_series(series("5th percentile", "p5") | bare | {"fill": {"none": True}})
    for column, (_, _, colour, name) in _BANDS.items():
        # The table leaves out a band that has no width, as with one draw.
        if band := series(name, column):
            chart.add_series(band | bare | {"fill": {"color": colour}})
    lines = book.file.add_chart({"type": "line"})
    lines.add_series(series("Middle", "p50") | {"line": {"color": "#08306B", "width": 1.75}})
    dashed = {"color": COLOURS[2], "width": 1.25, "dash_type": "dash"}
    lines.add_series(series("Nothing varied", "reference") | {"line": dashed})
    chart.combine(lines)
    # An area chart would start its axis at zero.
    low, high = numbers.min(), numbers.max()
    low, high = (low - 0.01, high + 0.01) if high - low < 1e-7 else (low, high)
    step = _round_step((high - low) / 6)
    vertical = {
        "name": unit_words(unit),
        "min": float(np.floor(low / step) * step),
        "max": float(np.ceil(high / step) * step),
        "major_unit": step,
        "num_format": _percent_format(step) if unit_words(unit).startswith("%") else "General",
    }
    horizontal = {"interval_unit": 10, "major_tick_mark": "none", "num_format": "0"}
    book.dress(chart, fan_title(labels[1]) + where, horizontal, vertical)
    chart.set_legend(
        {"position": "bottom", "delete_series": [0, 3], "font": {"name": "Arial", "size": 8}}
    )
    return chart


def _round_step(least: float) -> float:
    power = 10.0 ** np.floor(np.log10(least))
    return float(next(power * each for each in (1, 2, 5, 10) if power * each >= least))


def _percent_format(step: float) -> str:
    places = max(0, -int(np.floor(np.log10(step * 100) + 1e-9)))
    return f"0.{'0' * places}%" if places else "0%"


def write_histogram(
    book: Book, page: Any, top: int, measure: Measure, where: str
) -> tuple[Any, int]:
    """The counts from row `top` on. Returns their chart, and the next free row."""
    known = measure.known
    step = _round_step(np.ptp(known) / min(25, 2 * np.sqrt(known.size) + 2))
    bins = np.floor(known / step).astype(int)
    counts = np.bincount(bins - bins.min())
    page.write_string(top, 0, measure.label + where, book.section)
    page.write_row(top + 1, 0, ["From", "To below", "Middle", "Draws"], book.number_header)
    style = book.style(num_format=_percent_format(step / 10))
    for number, count in enumerate(counts.tolist()):
        start = float((bins.min() + number) * step)
        page.write_row(top + 2 + number, 0, [start, start + step, start + step / 2], style)
        page.write_number(top + 2 + number, 3, count)
    first, last = top + 2, top + 1 + len(counts)
    chart = book.file.add_chart({"type": "column"})
    cells = {"categories": [page.name, first, 2, last, 2], "values": [page.name, first, 3, last, 3]}
    chart.add_series(cells | {"fill": {"color": COLOURS[1]}, "gap": 8})
    across = {"name": unit_words(measure.unit), "num_format": _percent_format(step / 10)}
    book.dress(chart, measure.label + where, across, {"name": "Draws"})
    chart.set_legend({"none": True})
    return chart, last + 2
