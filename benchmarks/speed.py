"""Time and memory of whole runs, from the start of the process to the saved report.

    python benchmarks/speed.py compare COMMIT [RUN ...]   these files against any commit
    python benchmarks/speed.py scaling                    a longer horizon, and more regions
    python benchmarks/speed.py block                      the cost of a block of one's own
    python benchmarks/speed.py phases                     where each example's time goes

Ratios are between medians of runs that take turns, so that a slow spell hits both sides.
"""

import argparse
import compileall
import csv
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from measure import Cost, program

ROOT = Path(__file__).resolve().parents[1]
FLOORS = ("cli", "data", "model", "reports", "solve")
CARE = ROOT / "docs" / "blocks" / "long_term_care.py"
SCENARIOS = ROOT / "benchmarks" / "scenarios.csv"
SHOCKS = [f"--stochastic={name}" for name in ("mortality", "fertility", "migration")]
COUNTRY = "Germany"
SINGLE, BATCHES = ("ak-closed", "netherlands", "sweden", "world"), ("scenarios", "draws", COUNTRY)
PHASES = ("calibration", "build", "compile", "newton", "ipopt", "welfare", "results")


class Copy:
    """The working files or a commit's, byte-compiled in a folder of their own, as if installed."""

    def __init__(self, folder: Path, commit: str | None = None) -> None:
        self.folder, self.source, self.results = folder, folder / "pyolg", folder / "results"
        self.source.mkdir(parents=True)
        if commit is None:
            for name in FLOORS:
                leave = shutil.ignore_patterns("__pycache__")
                shutil.copytree(ROOT / name, self.source / name, ignore=leave)
        else:
            archive = folder / "source.zip"
            git = ["git", "archive", "--output", archive, "--end-of-options", commit, *FLOORS]
            if subprocess.run(git, cwd=ROOT).returncode:
                sys.exit(f"cannot check out {commit}")
            shutil.unpack_archive(archive, self.source)
        compileall.compile_dir(self.source, quiet=1)

    def olg(self, *arguments: object) -> Cost:
        start = [sys.executable, "-P", "-m", "pyolg.cli"]
        return program(start, *arguments, variables={"PYTHONPATH": str(self.folder)})

    def book(self, example: str) -> Path:
        if not (path := self.folder / f"{example}.xlsx").exists():
            self.olg("new", *["--country"] * (example == COUNTRY), example, path)
        return path

    def single(self, example: str) -> list[object]:
        """The baseline, and `ageing` too where the baseline is a steady state."""
        scenario = "ageing" if example.startswith("ak-") else "baseline"
        return ["run", self.book(example), "--scenario", scenario]

    def timed(self, out: str, *arguments: object) -> Cost:
        shutil.rmtree(self.results / out, ignore_errors=True)
        return self.olg(*arguments, "--out", self.results / out)


def in_turns(turns: int, *runs: Callable[[], Cost]) -> list[Cost]:
    rounds = [[run() for run in runs] for _ in range(turns)]
    return [
        Cost(
            statistics.median(x.seconds for x in costs),
            max(x.memory for x in costs),
            processor_seconds=statistics.median(x.processor_seconds for x in costs),
        )
        for costs in zip(*rounds, strict=True)
    ]


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def head(*headings: str) -> None:
    row(*headings)
    row(*["---"] * len(headings))


def head_of_ratios(heading: str) -> None:
    head(heading, "Seconds", "Ratio", "CPU seconds", "Ratio", "MB", "Ratio")


def ratios(label: str, one: Cost, other: Cost) -> None:
    cells = []
    for name, digits in (("seconds", 1), ("processor_seconds", 1), ("memory", 0)):
        x, y = getattr(one, name), getattr(other, name)
        cells += [f"{x:.{digits}f} / {y:.{digits}f}", f"{x / y:.2f}"]
    row(label, *cells)


def compare(here: Copy, options: argparse.Namespace) -> int:
    """Both sides run the commit's own workbooks, with this interpreter and its libraries."""
    there = Copy(here.folder.with_name("there"), options.commit)
    names = options.runs or [*SINGLE, *BATCHES]
    head_of_ratios(f"{options.commit} / now")
    for name in names:
        label, arguments = _command(there, name, options)
        runs = (partial(copy.timed, name, *arguments) for copy in (there, here))
        ratios(label, *in_turns(options.turns or (1 if name in BATCHES else 3), *runs))
    # Only now, since a new process's peak memory starts from its parent's.
    from agreement import TOLERANCE, disagreements

    found = {
        name: disagreements(here.results / name, there.results / name, options.corrected)
        for name in names
    }
    print()
    for name, faults in found.items():
        if not faults:
            print(f"{name}: no file, sheet or column is missing, and all agree to {TOLERANCE:g}")
        for text, folders in faults.items():
            more = f" and {len(folders) - 1} more" * (len(folders) > 1)
            print(f"{name}: {text} (in {folders[0] or 'the top folder'}{more})")
    return int(any(found.values()))


def _command(copy: Copy, name: str, options: argparse.Namespace) -> tuple[str, list[object]]:
    if name in SINGLE:
        return f"`{name}`", copy.single(name)
    if name == COUNTRY:
        return f"All of {name}'s scenarios", ["run", copy.book(name)]
    book = copy.book("netherlands")
    if name == "draws":
        arguments = ["sweep", book, *SHOCKS, "--draws", options.draws]
        return f"{options.draws} draws of `netherlands`", arguments
    rows = csv.DictReader(SCENARIOS.read_text("utf-8").splitlines())
    names = list(dict.fromkeys(each["scenario"] for each in rows))[: options.scenarios]
    arguments = ["run", book, "--scenarios", SCENARIOS, *(f"--scenario={x}" for x in names)]
    return f"{len(names)} scenarios of `netherlands`", arguments


def scaling(here: Copy, options: argparse.Namespace) -> int:
    short = partial(here.timed, "out", *here.single("ak-closed"))
    long = partial(short, "--set", "horizon=3000")
    worlds = []
    for count in (8, 2):
        write_regions(here, book := here.folder / f"regions{count}", count)
        worlds.append(partial(here.timed, "out", "run", book, "--scenario", "baseline"))
    head_of_ratios("Comparison")
    ratios("`ak-closed`: 3,000 years / 300", *in_turns(options.turns or 1, long, short))
    ratios("`world`: 8 regions / 2", *in_turns(options.turns or 1, *worlds))
    return 0


def block(here: Copy, options: argparse.Namespace) -> int:
    head_of_ratios("With the care block / without")
    for example in SINGLE[:2]:
        plain = partial(here.timed, "out", *here.single(example))
        ratios(
            f"`{example}`", *in_turns(options.turns or 3, partial(plain, "--block", CARE), plain)
        )
    return 0


def phases(here: Copy, options: argparse.Namespace) -> int:
    counted = {"newton": "Newton steps", "gmres": "GMRES steps", "ipopt": "IPOPT steps"}
    head("Example", "Unknowns", "Total", *map(str.title, PHASES), "Rest", "MB", *counted.values())
    for example in sorted(x.name for x in (here.source / "data" / "examples").iterdir()):
        cost = here.timed("out", *here.single(example))
        records = [json.loads(x.read_text("utf-8")) for x in here.results.glob("out/*/run.json")]
        seconds = [sum(x["seconds"].get(phase, 0) for x in records) for phase in PHASES]
        times = (f"{x:.1f}" for x in (cost.seconds, *seconds, cost.seconds - sum(seconds)))
        steps = (sum(x["iterations"].get(name, 0) for x in records) for name in counted)
        size = f"{max(x['unknowns'] for x in records):,}"
        row(f"`{example}`", size, *times, f"{cost.memory:.0f}", *steps)
    return 0


def write_regions(copy: Copy, folder: Path, count: int) -> None:
    """The world example with its developed region, and copies of the emerging one."""
    copies = [f"emerging{number}" for number in range(1, count)]
    for file in Path(shutil.copytree(copy.source / "data/examples/world", folder)).iterdir():
        rows = []
        for cells in csv.reader(file.read_text("utf-8").splitlines()):
            if cells[0] == "regions":
                cells[1] = ", ".join(["developed", *copies])
            if "young" not in cells:
                names = copies if "emerging" in cells else ["emerging"]
                rows += [[name if x == "emerging" else x for x in cells] for name in names]
        with open(file, "w", newline="", encoding="utf-8") as target:
            csv.writer(target).writerows(rows)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands, own = parser.add_subparsers(required=True), {}
    for part in (compare, scaling, block, phases):
        own[part] = commands.add_parser(part.__name__)
        own[part].set_defaults(part=part)
        if part is not phases:
            own[part].add_argument("--turns", type=int, help="3 for short runs, and 1 for long")
    own[compare].add_argument("commit")
    known = [*SINGLE, *BATCHES]
    own[compare].add_argument("runs", nargs="*", help=f"of {', '.join(known)}; all by default")
    own[compare].add_argument("--scenarios", type=int, default=30, help="30 at most")
    own[compare].add_argument("--draws", type=int, default=100)
    own[compare].add_argument(
        "--corrected", action="append", default=[], help="a figure that has been put right since"
    )
    options = parser.parse_args()
    if unknown := [name for name in getattr(options, "runs", ()) if name not in known]:
        parser.error(f"no run {unknown[0]}; choose from {', '.join(known)}")
    with tempfile.TemporaryDirectory() as scratch:
        return options.part(Copy(Path(scratch, "here")), options)


if __name__ == "__main__":
    sys.exit(main())
