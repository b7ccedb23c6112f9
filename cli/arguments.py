"""Parses the command line. Nothing heavy is imported until a command runs."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import metadata

SOLVED, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def _assignment(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not (sign and name.strip()):
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=VALUE")
    return name.strip(), value.strip()


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="olg",
        description="Overlapping-generations models: workbooks in, reports out.",
        epilog="Exit status: 0 all solved, 1 some scenario failed, 2 bad input.",
    )
    top.add_argument("--version", action="version", version=f"pyolg {metadata.version('pyolg')}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str, book: bool = False) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        if book:
            sub.add_argument("book", metavar="BOOK", help="an .xlsx file or a folder of CSV files")
            sub.add_argument(
                "--scenarios", metavar="FILE", help="CSV or xlsx of more scenario rows"
            )
            sub.add_argument(
                "--set",
                action="append",
                default=[],
                type=_assignment,
                metavar="NAME=VALUE",
                help="override a setting or parameter before calibration (repeatable)",
            )
        return sub

    demo = command("demo", "Write an example workbook, solve it and say where the report is.")
    demo.add_argument("--out", metavar="DIR", default="olg-demo", help="default: olg-demo")

    new = command("new", "Write an example as a workbook to edit.")
    new.add_argument("example", metavar="EXAMPLE", help="ak-closed, ak-open or ak-no-income-effect")
    new.add_argument("book", metavar="BOOK.xlsx")

    command("check", "List every problem in a workbook, without solving.", book=True)

    run = command("run", "Calibrate, then solve the baseline and the scenarios.", book=True)
    run.add_argument("--out", metavar="DIR", required=True, help="folder for the results")
    run.add_argument(
        "--scenario",
        action="append",
        metavar="NAME",
        help="solve only this one, with those it rests on (repeatable)",
    )
    run.add_argument(
        "--solver",
        choices=("auto", "ipopt"),
        default="auto",
        help="auto gives IPOPT a Newton starting point; ipopt uses IPOPT alone",
    )

    population = command("population", "Project the population alone.", book=True)
    population.add_argument("--out", metavar="DIR", required=True, help="folder for the results")

    load = command("import", "Put downloaded demographic data into a workbook.")
    load.add_argument("files", metavar="FILE", nargs="+", help="UN WPP, HMD or Eurostat files")
    load.add_argument("--into", metavar="BOOK", required=True)
    load.add_argument("--country", metavar="NAME", help="the country to take, by name or code")
    load.add_argument("--region", help="the workbook's region to fill")
    load.add_argument("--sex", help="female or male, for a file that does not say")
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `olg` with these arguments, and return its exit status."""
    options = parser().parse_args(arguments)
    # The arrays are too small to gain from threads, and idle ones take the processor.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from ..data import InputError
    from . import commands

    try:
        return getattr(commands, f"olg_{options.command}")(options)
    except InputError as error:
        commands.list_problems(error.problems)
        return BAD_INPUT
    except OSError as error:
        print(f"olg: {commands.cannot_write(error)}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("olg: out of memory; try a shorter horizon or fewer regions", file=sys.stderr)
        return FAILED
    except KeyboardInterrupt:
        print("olg: interrupted; the scenarios that had finished are saved", file=sys.stderr)
        return INTERRUPTED
