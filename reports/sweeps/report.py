"""A sweep's report.xlsx, and the same numbers as draws.csv and fans.csv."""

import os
from pathlib import Path
from typing import Any

from ...data.files.writing import write_atomically
from ...data.inputs.draws import USUAL_SHOCKS
from ...model.measures.fairness import NOT_COMPARABLE
from ...solve.glossary import INDICATORS
from ...solve.provenance import versions
from ...solve.sweeps.spread import SweepResults
from ..files.store import long_csv, rows_csv
from ..report import REPORT
from ..sheets.book import LAST_ROW, Book, Table, print_extract
from . import sensitivity
from .brief import SweepBrief
from .fans import fan_chart, has_width, write_histogram, write_percentiles
from .sensitivity import CLOSED, GAP, Listing

_FAILURES_ON_SUMMARY = 5


def write_sweep_report(results: SweepResults, out: str | os.PathLike[str]) -> Path:
    """Write report.xlsx, draws.csv and fans.csv in the folder `out`. Returns the report's path."""
    Path(out).mkdir(parents=True, exist_ok=True)
    for name, content in sweep_files(results).items():
        write_atomically(Path(out) / name, content)
    return Path(out) / REPORT


def sweep_files(results: SweepResults) -> dict[str, bytes]:
    rows = results.rows()
    last = ("message", "warnings")
    headings = [*dict.fromkeys(key for row in rows for key in row if key not in last), *last]
    return {
        "draws.csv": rows_csv(headings, rows),
        "fans.csv": long_csv(results.by_year),
        REPORT: _report(results, headings, rows),
    }


def count_line(results: SweepResults) -> str:
    total, failed = len(results.outcomes), len(results.failed)
    return f"{total:,} draw{'s' * (total != 1)}: {total - failed:,} solved, {failed:,} failed"


class _Sheet:
    """Small tables, one below another."""

    def __init__(self, book: Book, name: str, about: str) -> None:
        self.book, self.page, self.row = book, book.page(name, about), 3
        self.page.set_column(0, 0, 42)
        self.page.set_column(1, 60, 13.5)
        self.page.fit_to_pages(1, 0)

    def text(self, text: str, style: Any = None) -> None:
        self.page.write_string(self.row, 0, text[:2000], style)
        self.row += 1

    def table(self, listing: Listing, where: str) -> None:
        book, page = self.book, self.page
        self.text(listing.title + where, book.section)
        for column, heading in enumerate(listing.headings):
            page.write_string(
                self.row, column, heading, book.number_header if column else book.header
            )
        longest = max(map(len, listing.headings[1:]))
        page.set_row(self.row, 15 * (longest // 12 + 1))
        for row, cells in enumerate(listing.rows, self.row + 1):
            for column, cell in enumerate(cells):
                book.put(page, row, column, cell, book.wrapped)
        self.row += len(listing.rows) + 2


def _report(results: SweepResults, headings: list[str], rows: list[dict[str, Any]]) -> bytes:
    book, design = Book(), results.design
    brief, percentiles = SweepBrief(book, results), None
    summary = _Sheet(book, "Summary", f"Sweep of {Path(results.source).name}, {design.scenario}")
    _write_counts(summary, results)
    if len(results.failed) < len(results.outcomes):
        percentiles = _write_figures(book, summary, results)
    brief.write(percentiles)
    if results.failed:
        page = book.page("Failures", "These draws are in no table or chart of results.")
        failures = [[each.name, _values_text(each.values), each.message] for each in results.failed]
        book.listing(page, 3, {"Draw": 22, "Values": 45, "Why it failed": 100}, failures)
    _write_draws(book, headings, rows)
    page = book.page("About", "What was varied, and where this report comes from.")
    book.listing(page, 3, {"Item": 36, "Value": 100}, _about(results))
    return book.content()


def _write_counts(summary: _Sheet, results: SweepResults) -> None:
    book, failed = summary.book, results.failed
    alert = book.style(font_color="#9C2A00")
    summary.text(count_line(results) + ".", book.style(bold=True))
    if not results.reference.solved:
        summary.text(f"The reference FAILED: {results.reference.message}", alert)
    if failed:
        text = "The figures leave out the failed draws, which may be the extreme ones."
        summary.text(f"{text} The sheet Failures lists them all.", alert)
    for each in failed[:_FAILURES_ON_SUMMARY]:
        summary.text(f"{each.name}: FAILED: {each.message[:140]}", alert)
    if warned := sum(bool(each.warnings) for each in results.outcomes):
        summary.text(f"{warned:,} solved with warnings; see the sheet Draws.", alert)
    unfair = (x for each in results.outcomes for x in each.warnings if NOT_COMPARABLE in x)
    if text := next(unfair, ""):
        summary.text(text, alert)
    if results.levels:
        text = "Every point of the grid counts alike, so percentiles are not probabilities."
        summary.text(text, book.note)
    summary.row += 1


def _write_figures(book: Book, summary: _Sheet, results: SweepResults) -> Table:
    tables = _Sheet(book, "Sensitivity", "Over the solved draws. Gaps and debt are shares of GDP.")
    gallery, top = book.page("Fan charts", "The sheet Percentiles has every year."), 3
    gallery.fit_to_pages(1, 0)
    bars, free = book.page("Histograms", "The counts behind the summary's charts."), 3
    bars.set_column(0, 3, 14)
    percentiles = write_percentiles(book, results.by_year)
    for region in results.regions:
        where = f", {region}" if len(results.regions) > 1 else ""
        found = sensitivity.measures(results, region)
        summary.table(sensitivity.distribution(results, region, found), where)
        charts = []
        for measure in (x for x in found if x.name in (GAP, CLOSED) and x.varies):
            chart, free = write_histogram(book, bars, free, measure, where)
            charts.append(chart)
        units = {name: column.unit for name, column in results.by_year.columns.items()}
        moving = (x for x in units if has_width(results, region, x))
        for name in list(moving)[: 4 - len(charts)]:
            charts.append(fan_chart(book, percentiles, (region, name), units[name], where))
        summary.row = book.place(summary.page, charts, summary.row, 0) + 1
        for make in (sensitivity.by_level, sensitivity.by_pair, sensitivity.effects):
            for listing in make(results, found):
                tables.table(listing, where)
        fans = [fan_chart(book, percentiles, (region, x), units[x], where) for x in units]
        top = book.place(gallery, fans, top, 0)
    return percentiles


def _write_draws(book: Book, headings: list[str], rows: list[dict[str, Any]]) -> None:
    page = book.page("Draws", "Every draw, as in draws.csv.")
    page.write_row(3, 0, headings, book.header)
    page.set_row(3, 32)
    page.set_column(0, len(headings) - 1, 18)
    styles = {x: book.number_style(INDICATORS[x][0]) for x in headings if x in INDICATORS}
    if len(rows) > LAST_ROW - 4:
        page.write_string(2, 0, "The sheet is full; draws.csv holds the rest.")
    for number, row in enumerate(rows[: LAST_ROW - 4], 4):
        for column, key in enumerate(headings):
            if isinstance(value := row.get(key), str):
                page.write_string(number, column, value)
            elif value is not None and abs(value) < float("inf"):
                page.write_number(number, column, value, styles.get(key))
    page.freeze_panes(4, 1)
    print_extract(page, min(len(rows) + 3, 50), min(len(headings), 10) - 1)
    page.autofilter(3, 0, min(len(rows) + 3, LAST_ROW), len(headings) - 1)


def _values_text(values: dict[str, Any]) -> str:
    return ", ".join(f"{x} = {v if isinstance(v, str) else f'{v:.6g}'}" for x, v in values.items())


def _about(results: SweepResults) -> list[list[Any]]:
    design = results.design
    rows = [["Workbook", Path(results.source).name], ["Scenario", design.scenario]]
    drawn = iter(design.random.values())
    for label, factor in results.factors.items():
        levels = results.levels.get(label)
        values = ", ".join(map(str, levels))[:2000] if levels else next(drawn)
        when = "before" if factor.before_calibration else "after"
        rows.append([label, f"{factor.operation} {values}; {when} calibration"])
    for name, size in design.stochastic.items():
        size = USUAL_SHOCKS[name.strip().casefold()] if size is None else size
        rows.append([f"Stochastic {name}", f"yearly shocks with standard deviation {size}"])
    if design.stochastic:
        rows.append(["Years with shocks", str(design.shock_years)])
        rows.append(["Persistence, except for mortality", str(design.persistence)])
    if design.paths is not None:
        rows.append(["Paths", Path(design.paths).name])
    if design.random or design.stochastic:
        rows.append(["Seed", str(design.seed)])
    return [
        *rows,
        *(["Caveat", text] for text in results.reference.about.get("caveats", ())),
        ["Inputs' hash, reference", results.reference.inputs_hash],
        ["Software", ", ".join(f"{name} {number}" for name, number in versions().items())],
    ]
