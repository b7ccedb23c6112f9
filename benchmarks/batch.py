"""Times a sweep of stochastic demography against cold runs of the same example.

    python benchmarks/batch.py [EXAMPLE] [--draws N]

Every figure is a ratio between commands run here, one after another. It needs Linux or macOS
and two idle cores. The exit status is 1 if an aim is missed.
"""

import argparse
import csv
import statistics
import sys
import tempfile
from pathlib import Path

from measure import Cost, olg

SHOCKS = [f"--stochastic={name}" for name in ("mortality", "fertility", "migration")]
COLD_REPEATS = 3


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("example", nargs="?", default="netherlands")
    parser.add_argument("--draws", type=int, default=100)
    options = parser.parse_args()
    many, few = options.draws, max(options.draws // 5, 1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        book = folder / "book.xlsx"
        olg("new", options.example, book)

        def cold(*more: str) -> float:
            runs = [olg("run", book, "--out", folder / "run", *more) for _ in range(COLD_REPEATS)]
            return statistics.median(each.seconds for each in runs)

        def sweep(out: str, draws: int, jobs: int) -> Cost:
            more = ("--draws", draws, "--jobs", jobs, "--out", folder / out)
            return olg("sweep", book, *SHOCKS, *more)

        baseline = cold("--scenario", "baseline")
        short, one, two = sweep("short", few, 1), sweep("one", many, 1), sweep("two", many, 2)
        tables = [(folder / out / "draws.csv").read_text("utf-8") for out in ("one", "two")]

    draws = {row["name"]: row for row in csv.DictReader(tables[0].splitlines(keepends=True))}
    failed = [row for row in draws.values() if row["status"] != "solved"]
    explained = [row for row in failed if not row["message"].startswith("unexpected")]
    each = one.seconds / many
    print(f"{options.example}: {len(draws) - len(failed)} draws solved, {len(failed)} failed")
    for row in failed:
        print(f"  {row['name']}: {row['message']}")
    print(f"Cold run of the baseline {baseline:.1f} s")
    print(f"Sweep with one job {one.seconds:.1f} s; with two {two.seconds:.1f} s")
    ended = (len(draws) - len(failed) + len(explained)) / many
    speed, growth = one.seconds / two.seconds, one.memory / short.memory
    aims = [
        ("Draws solved or explained / all", ended, "1", ended == 1),
        ("Draw / cold run of the baseline", each / baseline, "under 1/3", each < baseline / 3),
        ("Speed of two jobs / one", speed, "at least 1.6", speed >= 1.6),
        (f"Peak memory of {many} draws / {few}", growth, "under 1.1", growth < 1.1),
    ]
    for label, ratio, aim, met in aims:
        print(f"{label:<40}{ratio:6.2f}   aim: {aim:<14}{'met' if met else 'MISSED'}")
    print(f"One job and two give {'the same' if tables[0] == tables[1] else 'DIFFERENT'} figures")
    return int(tables[0] != tables[1] or not all(met for *_, met in aims))


if __name__ == "__main__":
    sys.exit(main())
