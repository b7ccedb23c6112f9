"""Time and memory of whole runs: python benchmarks/speed.py [ratios] [scaling] [examples]

Ratios are between medians of runs that take turns, so that a slow spell hits both sides.
"""

import csv
import json
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import Cost, olg

from pyolg.data.template import example_folder, example_names
from pyolg.reports import read_results

CARE = Path(__file__).resolve().parents[1] / "docs" / "blocks" / "long_term_care.py"
IPOPT = ("--solver", "ipopt")
REPEATS, LIMIT = 3, 90
PHASES = ("calibration", "build", "compile", "newton", "ipopt", "welfare", "results")


class Bench:
    def __init__(self, folder: Path) -> None:
        self.folder, self.results = folder, folder / "results"

    def run(
        self, example: str, *more: object, out: str = "out", limit: float | None = None
    ) -> Cost:
        """The baseline, and `ageing` too where the baseline is a steady state."""
        book = self.folder / example
        if not book.is_dir():
            book = book.with_suffix(".xlsx")
            if not book.exists():
                olg("new", example, book)
        scenario = "ageing" if example.startswith("ak-") else "baseline"
        shutil.rmtree(self.results / out, ignore_errors=True)
        return olg(
            "run", book, "--scenario", scenario, "--out", self.results / out, *more, limit=limit
        )

    def in_turns(
        self, runs: dict[str, tuple[object, ...]], repeats: int = REPEATS
    ) -> dict[str, Cost]:
        rounds = [
            {name: self.run(*run, out=name) for name, run in runs.items()} for _ in range(repeats)
        ]
        return {
            name: Cost(
                statistics.median(x[name].seconds for x in rounds),
                max(x[name].memory for x in rounds),
            )
            for name in runs
        }

    def ratios(self) -> None:
        costs = self.in_turns(
            {name: (name,) for name in ("ak-closed", "sweden", "netherlands", "world")}
            | {"alone": ("ak-closed", *IPOPT)}
            | {f"{name}+": (name, "--block", CARE) for name in ("ak-closed", "netherlands")}
        )
        fast, slow = (
            read_results(self.results / x)["ageing"].by_year["gdp"] for x in ("ak-closed", "alone")
        )
        print(f"\nThe two solvers' GDP differs by {np.abs(fast / slow - 1).max():.0e} at most.\n")
        base = costs["ak-closed"]
        compare(
            (
                "`ak-closed`: IPOPT alone / default",
                costs["alone"],
                base,
                "at least 5; default under 700 MB",
            ),
            ("`sweden` / `ak-closed`", costs["sweden"], base, "under 8; under 3 GB"),
            ("`netherlands` / `ak-closed`", costs["netherlands"], base, "under 5; under 2 GB"),
            ("`world` / `ak-closed`", costs["world"], base, "under 20; under 6 GB"),
            *(
                (f"`{x}`: with the care block / without", costs[f"{x}+"], costs[x], "under 1.2")
                for x in ("ak-closed", "netherlands")
            ),
        )

    def scaling(self) -> None:
        for count in (2, 8):
            write_regions(self.folder / f"regions{count}", count)
        costs = self.in_turns(
            {"short": ("ak-closed",), "long": ("ak-closed", "--set", "horizon=3000")}
            | {name: (name,) for name in ("regions2", "regions8")},
            repeats=1,
        )
        print()
        compare(
            ("`ak-closed`: 3,000 years / 300", costs["long"], costs["short"], "at most 15, both"),
            ("`world`: 8 regions / 2", costs["regions8"], costs["regions2"], "at most 6, both"),
        )

    def examples(self) -> None:
        print()
        headings = ("Example", "Solver", "Unknowns", "Total", *map(str.title, PHASES), "Rest", "MB")
        row(*headings, "Newton steps", "GMRES steps", "IPOPT steps")
        row(*["---"] * (len(headings) + 3))
        for example in example_names():
            # Alone, IPOPT does not finish the larger examples.
            for solver in ("auto", "ipopt") if example == "ak-closed" else ("auto",):
                cost = self.run(example, "--solver", solver, limit=LIMIT)
                if not cost.finished:
                    end = "stopped at" if cost.seconds >= LIMIT else "failed after"
                    row(
                        f"`{example}`",
                        solver,
                        "",
                        f"{end} {cost.seconds:.0f}",
                        *[""] * 8,
                        f"{cost.memory:.0f}",
                        "",
                        "",
                        "",
                    )
                    continue
                records = [json.loads(x.read_text()) for x in self.results.glob("out/*/run.json")]
                seconds = [sum(x["seconds"].get(phase, 0) for x in records) for phase in PHASES]
                times = (cost.seconds, *seconds, cost.seconds - sum(seconds))
                steps = (
                    sum(x["iterations"].get(name, 0) for x in records)
                    for name in ("newton", "gmres", "ipopt")
                )
                size = f"{max(x['unknowns'] for x in records):,}"
                row(
                    f"`{example}`",
                    solver,
                    size,
                    *(f"{x:.1f}" for x in times),
                    f"{cost.memory:.0f}",
                    *steps,
                )


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def compare(*pairs: tuple[str, Cost, Cost, str]) -> None:
    row("Comparison", "Seconds", "Ratio", "MB", "Ratio", "Aim")
    row(*["---"] * 6)
    for label, one, other, aim in pairs:
        times = f"{one.seconds:.1f} / {other.seconds:.1f}", f"{one.seconds / other.seconds:.2f}"
        row(
            label,
            *times,
            f"{one.memory:.0f} / {other.memory:.0f}",
            f"{one.memory / other.memory:.2f}",
            aim,
        )


def write_regions(folder: Path, count: int) -> None:
    """The world example with its developed region, and copies of the emerging one."""
    copies = [f"emerging{number}" for number in range(1, count)]
    for file in Path(shutil.copytree(example_folder("world"), folder)).iterdir():
        rows = []
        for cells in csv.reader(file.read_text("utf-8").splitlines()):
            if cells[0] == "regions":
                cells[1] = ", ".join(["developed", *copies])
            if "young" not in cells:
                names = copies if "emerging" in cells else ["emerging"]
                rows += [[name if x == "emerging" else x for x in cells] for name in names]
        with open(file, "w", newline="", encoding="utf-8") as target:
            csv.writer(target).writerows(rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or ("ratios", "scaling", "examples"):
            getattr(Bench(Path(scratch)), part)()
