"""The report that ranks several countries by their gaps, and says what drives them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import nan

import numpy as np

from ..data.inputs.scenarios import BASELINE
from ..solve.results import Results, ScenarioResult, history_of
from .brief import caveats
from .brief.figures import OF_GDP, Table, decades, listed, percent, regions_of, shown_name
from .brief.page import COLUMNS, WIDTH, Item, Page
from .files.store import rows_csv
from .report import REPORT
from .sheets.book import COLOURS, Book, literal

RANKING = "ranking.csv"
# The parts of a gap: a heading, and the lines of the budget in it. `other` has all the rest.
PARTS = {
    "debt": ("Debt", ["public_debt"]),
    "deficit": ("Deficit today", ["primary_balance"]),
    "pensions": ("Pensions", ["pension_spending"]),
    "health_and_care": ("Health and care", ["health_spending", "care_spending"]),
    "education": ("Schools", ["education_spending"]),
    "other": ("All else", []),
}
_FAINT = {"color": "#E3E3E3"}
_GAP_NOTE = (
    "The gap is the lasting rise in the budget balance that would keep debt from running away. "
    "Its parts are today's debt and structural deficit before interest, and each later change "
    "against GDP, as a yearly average over all the future. “All else” is mostly revenue. “Closed” "
    "is what a scenario's own tax rise or spending cut already yields."
)


@dataclass(frozen=True)
class Entry:
    """One country in one scenario, as shares of GDP. Not a number where undefined."""

    country: str
    figures: dict[str, float]
    years: tuple[int, int]

    @property
    def need(self) -> float:
        return self.figures["sustainability_gap"] + self.figures["closed_by_instrument"]


def _entries(name: str, result: ScenarioResult) -> Iterator[Entry]:
    panel, regions = result.by_year, regions_of(result)
    start, *_, last = decades(panel.axes["year"])
    first = start + history_of(result)
    for r, region in enumerate(regions):
        found = {x: nan if y is None else y for x, y in result.indicators[region].items()}
        lines = result.budget.get(region, {}).get("gap", {})
        gap = found["sustainability_gap"]
        parts = {key: sum(lines.get(x) or 0 for x in names) for key, (_, names) in PARTS.items()}
        parts["other"] = gap - sum(parts.values())
        figures = {"sustainability_gap": gap} | {x: y + 0 * gap for x, y in parts.items()}
        figures["closed_by_instrument"] = found["closed_by_instrument"]
        for series in ("old_age_dependency", "pension_spending", "age_related_spending"):
            values = panel[series][r] if series in panel else nan * panel["gdp"][r]
            values = values / panel["gdp"][r] if series.endswith("_spending") else values
            figures[f"{series}_first"], figures[f"{series}_later"] = values[
                [first - start, last - start]
            ]
        yield Entry(f"{name}, {region}" if len(regions) > 1 else name, figures, (first, last))


def rankings(runs: Mapping[str, Results]) -> dict[str, list[Entry]]:
    """By scenario: the countries that were solved, the largest gap first."""
    found: dict[str, list[Entry]] = {}
    for name, results in runs.items():
        for result in (each for each in results.values() if each.solved):
            found.setdefault(result.name, []).extend(_entries(name, result))
    return {
        name: sorted(entries, key=lambda x: np.nan_to_num(-x.need, nan=np.inf))
        for name, entries in found.items()
    }


def comparison_files(runs: Mapping[str, Results]) -> dict[str, bytes]:
    ranked, book = rankings(runs), Book()
    page = Page(book, "Ranking")
    page.write(list(_items(page, runs, ranked)))
    notes = book.page("Notes", "Each workbook's own caveats, and every failure and warning.")
    rows = [
        [name, where, text] for name, results in runs.items() for where, text in _notes(results)
    ]
    book.listing(notes, 3, {"Country": 20, "Scenario": 22, "Note": 110}, rows)
    return {RANKING: _csv(ranked), REPORT: book.content()}


def _notes(results: Results) -> Iterator[tuple[str, str]]:
    yield from (("", text) for text in results[BASELINE].about.get("caveats", []))
    for result in results.values():
        yield from (
            (result.name, x) for x in (result.warnings if result.solved else [result.message])
        )


def _csv(ranked: dict[str, list[Entry]]) -> bytes:
    rows = [
        {"scenario": name, "rank": rank, "country": each.country}
        | dict(zip(("first_year", "later_year"), each.years, strict=True))
        | {key: float(x) if np.isfinite(x) else "" for key, x in each.figures.items()}
        for name, entries in ranked.items()
        for rank, each in enumerate(entries, 1)
    ]
    return rows_csv(list(rows[0]) if rows else ["scenario"], rows)


def _items(
    page: Page, runs: Mapping[str, Results], ranked: dict[str, list[Entry]]
) -> Iterator[Item]:
    yield from page.title("Sustainability gaps compared", caveats.STANDING)
    said = [results[BASELINE].about.get("caveats", []) for results in runs.values()]
    yield from (page.alert(text) for text in said[0] if all(text in each for each in said))
    for words, names in (
        ("Not every scenario was solved for", [x for x in runs if not runs[x].solved]),
        ("The economy looks implausible for", [x for x in runs if caveats.implausible(runs[x])]),
    ):
        if names:
            yield page.alert(f"{words} {listed(names)}. The sheet Notes says why.")
    for name, entries in ranked.items():
        table = _gap_table(name, entries)
        yield from page.heading(shown_name(name))
        if known := [x for x in entries if np.isfinite(x.need)]:
            yield page.text(_finding(known), stays=True)
            if any(abs(x.figures["sustainability_gap"]) > 1e-4 for x in known):
                yield from _chart(page, table, len(known))
        yield from page.table(table)
        yield from page.table(_ageing_table(entries))


def _finding(entries: list[Entry]) -> str:
    def about(each: Entry) -> str:
        driver = PARTS[max(PARTS, key=each.figures.__getitem__)][0].lower()
        return f"{each.country}, at {percent(each.need).text()}% of GDP (largest part: {driver})"

    least = f" The smallest is that of {about(entries[-1])}." * (len(entries) > 1)
    return f"The largest need to tighten the budget is that of {about(entries[0])}.{least}"


def _gap_table(scenario: str, entries: list[Entry]) -> Table:
    keys = {"sustainability_gap": "Gap"} | {key: words for key, (words, _) in PARTS.items()}
    if any(abs(x.figures["closed_by_instrument"]) > 1e-4 for x in entries):
        keys["closed_by_instrument"] = "Closed"
    title = f"{shown_name(scenario)}: the gap and its parts, {OF_GDP}"
    table = Table(title, list(keys.values()), note=_GAP_NOTE)
    for rank, each in enumerate(entries):
        table.add(rank, each.country, "", [percent(each.figures[key]) for key in keys])
    return table


def _ageing_table(entries: list[Entry]) -> Table:
    subjects = {
        "old_age_dependency": "65+ per 100 aged 20 to 64",
        "pension_spending": "Pensions",
        "age_related_spending": "All age-related",
    }
    spans = {each.years for each in entries}
    first, last = min(spans) if len(spans) == 1 else ("start", "later")
    headings = [f"{words}, {year}" for words in subjects.values() for year in (first, last)]
    table = Table(f"Ageing, and spending in {OF_GDP}", headings)
    for rank, each in enumerate(entries):
        cells = [
            percent(each.figures[f"{name}_{moment}"], int(name.endswith("_spending")))
            for name in subjects
            for moment in ("first", "later")
        ]
        years = f"{each.years[0]} and {each.years[1]}" * (len(spans) > 1)
        table.add(rank, each.country, years, cells)
    return table


def _chart(page: Page, table: Table, count: int) -> Iterator[Item]:
    """Stacked bars of the table that follows at once, on as many rows as their height needs."""
    rows, height = 1 + count // 16, 80 + 13 * count
    gap_column = len(COLUMNS) - len(table.headings)

    def write(row: int) -> None:
        book, sheet, top = page.book, page.sheet, row + rows + 1
        chart = book.file.add_chart({"type": "bar", "subtype": "stacked"})
        for number, (words, _) in enumerate(PARTS.values(), 1):
            column = gap_column + number
            chart.add_series(
                {
                    "name": literal(words),
                    "categories": [sheet.name, top, 0, top + count - 1, 0],
                    "values": [sheet.name, top, column, top + count - 1, column],
                    "fill": {"color": COLOURS[number - 1]},
                    "gap": 40,
                }
            )
        numbers = {"num_format": "0", "major_gridlines": {"visible": True, "line": _FAINT}}
        names = {"reverse": True, "interval_unit": 1, "major_gridlines": {"visible": False}}
        book.dress(chart, f"What makes up the gap, {OF_GDP}", numbers, names)
        chart.set_size({"width": WIDTH - 4, "height": height * 4 // 3 - 6})
        chart.set_chartarea({"border": {"none": True}})
        sheet.insert_chart(row, 0, chart)

    yield Item(height / rows, write, stays=rows > 1)
    yield from (Item(height / rows, stays=number < rows - 1) for number in range(1, rows))
