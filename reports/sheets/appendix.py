"""The sheets that let a reader trust the rest: calibration, checks, definitions, provenance."""

from datetime import UTC, datetime
from pathlib import PurePath
from typing import Any

from ...solve.results import Results
from ..files.store import FORMAT_VERSION, versions
from .book import Book, print_extract


def write_calibration(book: Book, results: Results) -> None:
    rows = [
        [
            x["region"],
            x["target"],
            (x["value"], ""),
            x["determines"],
            (x["before"], ""),
            (x["after"], ""),
        ]
        for result in results.values()
        for x in result.calibration
    ]
    if rows:
        page = book.page("Calibration", "Base-year targets. A profile is shown as its average.")
        widths = {"Region": 16, "Target": 28, "Value": 12, "Determines": 28}
        book.listing(page, 3, widths | {"In workbook": 14, "Calibrated": 14}, rows)


def write_checks(book: Book, results: Results) -> None:
    page = book.page("Checks", "Largest errors. The accounting checks are shares of GDP.")
    found = list(results.values())

    def section(attribute: str, label: str, unit: str) -> list[list[Any]]:
        tables = [getattr(result, attribute) for result in found]
        return [
            [f"{label}: {name}", *((x[name], unit) if name in x else None for x in tables)]
            for name in dict.fromkeys(name for table in tables for name in table)
        ]

    rows: list[list[Any]] = [
        ["Status", *(result.status for result in found)],
        ["Largest residual", *((result.max_residual, "error") for result in found)],
        *section("checks", "Check", "error"),
        ["Unknowns", *((result.unknowns, "count") for result in found)],
        *section("iterations", "Iterations", "count"),
        *section("seconds", "Seconds", "seconds"),
    ]
    book.listing(page, 3, {"": 36} | dict.fromkeys(results, 16), rows)
    page.freeze_panes(4, 1)
    page.fit_to_pages(-(-len(results) // 8), 0)
    page.repeat_columns(0)


def write_about(book: Book, results: Results) -> None:
    page = book.page("About", "Where this report comes from, and what its variables mean.")
    rows = [
        ["Workbook", "", PurePath(results.source).name],
        ["Written", "", datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC")],
        ["Results format", "", str(FORMAT_VERSION)],
        ["Software", "", ", ".join(f"{name} {number}" for name, number in versions().items())],
        *([f"Inputs' hash, {name}", "", result.inputs_hash] for name, result in results.items()),
    ]
    meanings = {
        (f"{name}{suffix}"): [book.words(column.unit), column.meaning]
        for result in results.values()
        for suffix, panel in (
            ("", result.by_year),
            (" (by age)", result.by_age),
            (" (by birth year)", result.by_cohort),
        )
        for name, column in panel.columns.items()
    }
    rows += [[name, *about] for name, about in meanings.items()]
    book.listing(page, 3, {"Item": 44, "Unit": 26, "Meaning": 85}, rows)
    page.freeze_panes(4, 0)
    print_extract(page, 8 + min(len(results), 30), 2)
