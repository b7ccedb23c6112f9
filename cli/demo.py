"""Writes an example, and solves it with one financed reform."""

from argparse import Namespace
from pathlib import Path

from ..data import read_workbook
from ..data.template import write_example
from .console import say
from .running import Output, run_and_save

DEMO, DEMO_SCENARIOS = "netherlands", ["retirement_67_financed"]


def show(options: Namespace) -> int:
    path = Path(options.out) / f"{DEMO}.xlsx"
    if path.exists():
        say(f"Using {path}, which is already there.")
    else:
        write_example(DEMO, path)
    book = read_workbook(path)
    chosen = [name for name in DEMO_SCENARIOS if name in book.scenario_names]
    status = run_and_save(book, Output(options.out), chosen)
    print(f"Workbook: {path}")
    return status
