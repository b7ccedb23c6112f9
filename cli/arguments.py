"""Parses the command line. Nothing heavy is imported until a command runs."""

import argparse
import errno
import re
import sys
import unicodedata
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from typing import Any

from . import startup
from .console import BAD_INPUT, FAILED, INTERRUPTED, attended, cannot_write

EXAMPLES = (
    "ak-closed, ak-open, ak-no-income-effect, sweden, netherlands, netherlands-aligned, "
    "world-accounting or world"
)
COUNTRY = "a country of today, by English name or ISO code"
# A command is the function olg_NAME in `commands`, or in one of these modules.
_MODULES = {"demo": "demo", "sweep": "sweeping", "compare": "comparing"}
_FULL = (errno.ENOSPC, errno.EDQUOT)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib import metadata

        print(f"pyolg {metadata.version('pyolg')}")
        parser.exit()


def _name(text: str) -> str:
    """In the Unicode form that a workbook's names are read in."""
    return unicodedata.normalize("NFC", text)


def _assignment(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not (sign and name.strip()):
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=VALUE")
    return name.strip(), value.strip()


def _variation(text: str) -> tuple[str, str]:
    # An equals sign within brackets belongs to the name.
    parts = re.fullmatch(r"([^=\[]+(?:\[[^\]]*\])?[\s+*]*)=(.*)", text)
    if not parts:
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=..., NAME+=... or NAME*=...")
    return parts[1].strip(), parts[2].strip()


def _shock(text: str) -> tuple[str, str | None]:
    return _assignment(text) if "=" in text else (text, None)


def _add_list(
    command: Any, flag: str, metavar: str, text: str, kind: Callable[[str], Any] = _name
) -> None:
    """An option that may be given several times."""
    command.add_argument(flag, action="append", default=[], type=kind, metavar=metavar, help=text)


def _add_block_option(command: argparse.ArgumentParser) -> None:
    text = "a Python file with a block of your own, which is run (repeatable)"
    _add_list(command, "--block", "FILE", text, str)


def _add_reading_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("--scenarios", metavar="FILE", help="CSV or xlsx of more scenario rows")
    text = "override a setting, parameter or figure before calibration (repeatable)"
    _add_list(command, "--set", "NAME=VALUE", text, _assignment)
    _add_block_option(command)


def _add_batch_options(command: argparse.ArgumentParser, item: str, late: str = "") -> None:
    command.add_argument("--out", metavar="DIR", required=True, help="folder for the results")
    add = command.add_argument_group("how to solve").add_argument
    add(
        "--solver",
        choices=("auto", "ipopt"),
        default="auto",
        help="auto gives IPOPT a Newton starting point; ipopt uses IPOPT alone",
    )
    add("--jobs", type=int, default=1, metavar="N", help="processes side by side; default: 1")
    add("--scheduler", metavar="ADDRESS", help="use this Dask scheduler's workers")
    late = late or f"fail a {item} that takes longer"
    add("--time-limit", type=float, metavar="SECONDS", help=late)
    add("--resume", action="store_true", help="keep results whose inputs and code are unchanged")


def _add_sweep_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("what to vary")
    add, many = group.add_argument, partial(_add_list, group)
    many("--scenario", "NAME", "the scenario to build on; default: baseline")
    many(
        "--grid",
        "NAME=VALUES",
        "A,B,C or FIRST:LAST:COUNT; NAME+= adds, NAME*= multiplies, and "
        "NAME[ages=65+,from_year=2030] limits the change (repeatable)",
        _variation,
    )
    many(
        "--random",
        "NAME=DISTRIBUTION",
        "normal(MEAN,SD), lognormal(MEDIAN,SD), uniform(LOW,HIGH) or triangular(LOW,MODE,HIGH); "
        "NAME as for --grid (repeatable)",
        _variation,
    )
    many(
        "--stochastic",
        "PART[=SD]",
        "yearly shocks to mortality, fertility or migration (repeatable)",
        _shock,
    )
    add("--paths", metavar="FILE", help="CSV or xlsx with draw, parameter, operation, year, value")
    add("--draws", type=int, metavar="N", help="default: 100, or all those of --paths")
    add("--seed", type=int, metavar="N", help="default: 0")
    add("--shock-years", type=int, metavar="N", help="years in which shocks arrive; default: 50")
    add(
        "--persistence",
        type=float,
        metavar="SHARE",
        help="what is left of a fertility or migration shock a year later; default: 0.9",
    )
    many("--before-calibration", "NAME", "calibrate again for each value of NAME (repeatable)")
    add("--welfare", action="store_true", help="add equivalent variations and results by cohort")


def _add_optimising_options(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("the problem; without --choose, the sheet Optimise's")
    add, many = group.add_argument, partial(_add_list, group)
    many("--scenario", "NAME", "the scenario to build on and compare with; default: baseline")
    text = (
        "an input and its bounds; NAME+= adds, NAME*= multiplies, NAME[ages=65+,from_year=2030] "
        "limits the change, and NAME[every=5] has a new value every five years (repeatable)"
    )
    many("--choose", "NAME=LOW:HIGH", text)
    text = "welfare (the default), efficiency, or a Pyomo Objective of your block"
    add("--maximise", type=_name, metavar="NAME", help=text)
    text = (
        "such as 'public_debt/gdp<=0.9', 'gdp[from_year=2030]>=4e12', 'change(wage_tax)<=0.01' "
        "or 'loss<=0.02' (repeatable)"
    )
    many("--require", "LIMIT", text)
    add("--aversion", metavar="NUMBER", help="to inequality between cohorts and groups; default: 0")
    add("--starts", metavar="N", help="search from this many policies; default: 1")


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="olg",
        description="Overlapping-generations models: workbooks in, reports out.",
        epilog="Exit status: 0 all solved, 1 some scenario or draw failed, 2 bad input.",
    )
    top.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str, book: bool = False) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        if book:
            sub.add_argument("book", metavar="BOOK", help="an .xlsx file or a folder of CSV files")
            _add_reading_options(sub)
        return sub

    demo = command("demo", "Write an example workbook, solve it and say where the report is.")
    demo.add_argument("--country", metavar="NAME", help=f"{COUNTRY}; default: Netherlands of 2006")
    demo.add_argument("--out", metavar="DIR", default="olg-demo", help="default: olg-demo")

    new = command("new", "Write a country or an example as a workbook to edit.")
    new.add_argument("example", metavar="EXAMPLE", nargs="?", help=EXAMPLES)
    new.add_argument("book", metavar="BOOK.xlsx")
    new.add_argument("--country", metavar="NAME", help=f"in place of an example: {COUNTRY}")
    new.add_argument(
        "--groups", type=int, choices=[5], help="split the country into fifths by income"
    )
    text = "a --country's projection: Eurostat's or the US Trustees' (default), or the UN's"
    new.add_argument("--population", choices=["official", "un"], help=text)
    _add_block_option(new)

    command("check", "List every problem in a workbook, without solving.", book=True)

    run = command("run", "Calibrate, then solve the baseline and the scenarios.", book=True)
    _add_list(run, "--scenario", "NAME", "solve only this one, with those it rests on (repeatable)")
    _add_batch_options(run, "scenario")

    sweep = command("sweep", "Solve a grid of values, or random draws.", book=True)
    _add_sweep_options(sweep)
    _add_batch_options(sweep, "draw")

    optimise = command("optimise", "Find the best policy within bounds and limits.", book=True)
    _add_optimising_options(optimise)
    _add_batch_options(optimise, "search", "end the search after this long, with its best policy")

    compare = command("compare", "Solve several countries or workbooks, and rank their gaps.")
    compare.add_argument("names", metavar="NAME", nargs="+", help="a country, a workbook, or all")
    text = "solve this one beside the baseline, or all (repeatable); default: official"
    _add_list(compare, "--scenario", "NAME", text)
    _add_reading_options(compare)
    _add_batch_options(compare, "country")

    population = command("population", "Project the population alone.", book=True)
    population.add_argument("--out", metavar="DIR", required=True, help="folder for the results")

    explain = command("explain", "List the model's blocks, or explain one name.", book=True)
    explain.add_argument("name", metavar="NAME", nargs="?", help="an equation, variable or input")

    export = command("export", "Solve a scenario and write its model as an NL file.", book=True)
    export.add_argument(
        "--scenario", type=_name, metavar="NAME", default="baseline", help="default: baseline"
    )
    export.add_argument("--out", metavar="FILE.nl", required=True, help="names go beside it")

    load = command("import", "Put downloaded statistics into a workbook.")
    text = "from the UN, HMD, HFD, Eurostat, AMECO, the IMF, NTA or a national office"
    load.add_argument("files", metavar="FILE", nargs="+", help=text)
    load.add_argument("--into", metavar="BOOK", required=True)
    load.add_argument("--country", metavar="NAME", help="the country to take, by name or code")
    load.add_argument("--region", help="the workbook's region to fill")
    load.add_argument("--sex", help="female, male or both, for a file that does not say")
    load.add_argument("--holds", metavar="INPUT", help="what is in a file that does not say")
    text = "people, thousands, per_woman, per_1000_women, per_girl or per_100_girls"
    load.add_argument("--unit", help=f"if not the publisher's: {text}")
    text = "the day of a population count, if not the publisher's: 1-january, 1-july or 31-december"
    load.add_argument("--counted", metavar="DAY", help=text)
    load.add_argument("--variant", metavar="NAME", help="the projection to take; default: medium")
    return top


def _perform(options: argparse.Namespace) -> int:
    from ..data import InputError
    from .commands import list_problems

    module = import_module(f".{_MODULES.get(options.command, 'commands')}", __package__)
    try:
        return getattr(module, f"olg_{options.command}")(options)
    except InputError as error:
        list_problems(error.problems)
        return BAD_INPUT


@attended()
def main(arguments: Sequence[str] | None = None) -> int:
    """Run `olg` with these arguments, and return its exit status."""
    top = parser()
    options, rest = top.parse_known_args(arguments)
    # With an option between them, argparse takes EXAMPLE for BOOK.xlsx.
    if options.command == "new" and not options.example and rest and rest[0][:1] != "-":
        options.example, options.book = options.book, rest.pop(0)
    if rest:
        top.error(f"unrecognized arguments: {' '.join(rest)}")
    if arguments is None:
        startup.prepare()
    hint = "; what had finished is saved, and --resume does the rest" * ("resume" in options)
    try:
        return _perform(options)
    except OSError as error:
        print(f"olg: {cannot_write(error)}{hint if error.errno in _FULL else ''}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("olg: out of memory; try a shorter horizon or fewer regions", file=sys.stderr)
        return FAILED
    except KeyboardInterrupt:
        print(f"olg: interrupted{hint}", file=sys.stderr)
        return INTERRUPTED
