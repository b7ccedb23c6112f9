"""Solves several countries or workbooks, and prints their ranking."""

from argparse import Namespace
from math import isfinite
from pathlib import Path

from ..data import Workbook, read_workbook
from ..data.countries.published import country_names
from ..data.countries.sheets import OFFICIAL, country_sheets
from ..data.problems import Problem, Problems, refuse, suggestion
from ..data.template import listed_country
from ..data.workbook.reader import workbook_of
from ..reports.countries import comparison_files, rankings
from ..reports.files.folder import Folder
from ..solve.sweeps.books import solve_books
from .console import batch_options, reading_options, say
from .running import Output

ALL = "all"


def olg_compare(options: Namespace) -> int:
    books, asked = _read(options), options.scenario
    known = dict.fromkeys(name for book in books.values() for name in book.scenario_names)
    for name in (x for x in asked if x not in (*known, ALL)):
        raise refuse("--scenario", f"no scenario '{name}'{suggestion(name, known)}")
    scenarios = None if ALL in asked else asked or [OFFICIAL]
    store = Folder(options.out, options.resume)
    store.open()
    runs = solve_books(books, scenarios, store, progress=say, **batch_options(options))
    for scenario, entries in rankings(runs).items():
        print(f"{scenario}: the sustainability gap, with what the scenario already closes")
        for rank, each in enumerate(entries, 1):
            need = f"{each.need:.1%} of GDP" if isfinite(each.need) else "undefined"
            print(f"{rank:4} {each.country}: {need}")
    for name, results in runs.items():
        for result in (each for each in results.values() if not each.solved):
            say(f"{name}, {result.name}: {result.message}")
            print(f"{name}, {result.name}: FAILED")
    solved = all(results.solved for results in runs.values())
    return Output(options.out).finish(comparison_files(runs), solved)


def _read(options: Namespace) -> dict[str, Workbook]:
    """Each by the name of its results folder."""
    books: dict[str, Workbook] = {}
    problems, reading = Problems(), reading_options(options)
    for label in (
        x for each in options.names for x in (country_names() if each == ALL else [each])
    ):
        path, found = Path(label), Problems()
        with found.collect():
            # A folder of an earlier run's results may have a country's name.
            if path.suffix or path.name != label or any(path.glob("*.[ct]sv")):
                name, book = path.resolve().stem, read_workbook(path, **reading)
            else:
                name = (country := listed_country(label, "NAME")).name
                book = workbook_of(country_sheets(country), name, **reading)
            if name.casefold() in map(str.casefold, books):
                raise refuse("NAME", f"two results would be named '{name}'")
            books[name] = book
            for warning in book.warnings:
                say(f"warning: {label}: {warning}")
        problems.extend(Problem(f"{label}: {x.place}", x.text, x.severity) for x in found)
    problems.raise_errors()
    return books
