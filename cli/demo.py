"""Writes a country or an example, and solves it with one financed reform."""

from argparse import Namespace
from functools import partial
from pathlib import Path

from ..data import read_workbook
from ..data.template import listed_country, write_country, write_example
from .console import say
from .running import Output, run_and_save

DEMO, DEMO_REFORM, COUNTRY_REFORM = "netherlands", "retirement_67_financed", "later_retirement"


def olg_demo(options: Namespace) -> int:
    name, reform, write = DEMO, DEMO_REFORM, partial(write_example, DEMO)
    if options.country is not None:
        country = listed_country(options.country)
        # The year keeps it apart from the example netherlands.
        name = f"{country.name.lower().replace(' ', '-')}-{min(country.series('fertility'))}"
        reform, write = COUNTRY_REFORM, partial(write_country, country)
    path = Path(options.out) / f"{name}.xlsx"
    if path.exists():
        say(f"Using {path}, which is already there.")
    else:
        write(path)
    book = read_workbook(path)
    status = run_and_save(book, Output(options.out), [reform] * (reform in book.scenario_names))
    print(f"Workbook: {path}")
    return status
