"""Puts report.xlsx together."""

import os
from pathlib import Path

from ..data.files.writing import write_atomically
from ..solve.results import Results
from .brief.writing import Brief
from .files.store import save_scenario
from .sheets import appendix
from .sheets.accounts import write_accounts
from .sheets.assumptions import write_assumptions
from .sheets.book import Book
from .sheets.charts import Charts
from .sheets.population import write_population
from .sheets.summary import Summary
from .sheets.tables import write_tables
from .sheets.world import write_world

REPORT = "report.xlsx"


def write_report(results: Results, out: str | os.PathLike[str]) -> Path:
    """Write a results folder as `olg run` does, or the report alone if `out` ends in .xlsx.

    Returns the report's path.
    """
    path = Path(out)
    if path.suffix.lower() != ".xlsx":
        for result in results.values():
            save_scenario(result, path)
        path = path / REPORT
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, report_content(results))
    return path


def report_content(results: Results) -> bytes:
    solved = [result for result in results.values() if result.solved]
    book = Book(solved[0].currency if solved else "")
    brief = None if solved and "gdp" not in solved[0].by_year else Brief(book, results)
    page = book.page("Summary", f"Results for {Path(results.source).name}")
    if brief is None:
        write_population(book, page, results)
    else:
        summary = Summary(book, page, results)
        summary.add_messages(warnings=False)
        if solved:
            gallery, top = book.page("Charts", "The tables on the next sheets have every year."), 3
            gallery.fit_to_pages(1, 0)
            many = len(solved[0].by_year.axes["region"]) > 1
            world = book.page("World", "The regions side by side.") if many else None
            tables = write_tables(book, results)
            if world is not None:
                world.fit_to_pages(1, 0)
                write_world(book, results, world)
            for number, region in enumerate(solved[0].by_year.axes["region"]):
                charts = Charts(book, results, tables, region)
                summary.add_region(number, region, charts.headline())
                top = book.place(gallery, charts.others(), top, 0)
        summary.add_messages(warnings=True)
        write_assumptions(book, results)
        write_accounts(book, results)
        appendix.write_calibration(book, results)
        appendix.write_checks(book, results)
    appendix.write_about(book, results)
    if brief is not None:
        brief.finish()
    return book.content()
