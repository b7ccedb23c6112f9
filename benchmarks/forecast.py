"""What following five series for 45 years costs, against the plain baseline.

A run with known changes supplies the series, so the inputs found can be compared with them.
Usage: python benchmarks/forecast.py [EXAMPLE] [--turns N]
"""

import argparse
import csv
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np

from pyolg.data import read_workbook
from pyolg.data.template import example_folder
from pyolg.solve.runs.runner import Runner

YEARS = 45
# Each target, the input that it determines, and the change that makes its series.
SERIES = (
    ("gdp_growth", "productivity_growth", "add", -0.004),
    ("employment", "participation", "multiply", 0.96),
    ("labour_share", "other_output", "add", 0.03),
    ("public_consumption_share", "public_consumption", "multiply", 1.1),
    ("primary_balance_share", "wage_tax", "add", 0.01),
)


def write(path: Path, rows: list[list[object]]) -> None:
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows(rows)


def solved(folder: Path) -> tuple[Runner, float]:
    """The baseline, from reading to results, and its seconds of processor time."""
    start = time.process_time()
    # The forecast has its own primary balance, so the example must be a small open economy.
    book = read_workbook(folder, overrides={"closure": "none"})
    if "known" in book.scenarios:
        # As part of the baseline, so that calibration to the first year knows of them too.
        book.scenarios["baseline"].changes = book.scenarios.pop("known").changes
    runner = Runner(book)
    if not (result := runner.solve("baseline")).solved:
        raise SystemExit(result.message)
    return runner, time.process_time() - start


def series_of(runner: Runner) -> dict[str, np.ndarray]:
    path = runner.stages["baseline"][-1].path
    gdp, size = path["firms.gdp"].ravel(), path["population.size"].ravel()
    level = gdp * size * path["population.productivity_index"].ravel()
    paid = (x.total.name for x in runner.stages["baseline"][-1].model().ledger.received["labour"])
    return {
        "gdp_growth": level / np.roll(level, 1) - 1,
        "employment": path["households.employment"].ravel() * size,
        "labour_share": sum(path[name] for name in paid).ravel() / gdp,
        "public_consumption_share": path["totals.general_consumption"].ravel() / gdp,
        "primary_balance_share": path["government.primary_balance"].ravel() / gdp,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("example", nargs="?", default="netherlands")
    parser.add_argument("--turns", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        plain = Path(shutil.copytree(example_folder(options.example), Path(scratch, "plain")))
        first = read_workbook(plain).settings["first_year"]
        rows: list[list[object]] = [["known", *each[1:], first + 1, 30] for each in SERIES]
        heading = ["scenario", "parameter", "operation", "value", "from_year", "phase_in"]
        write(plain / "Scenarios.csv", [[*heading], *rows])
        known, _ = solved(plain)
        values = series_of(known)
        (plain / "Scenarios.csv").unlink()
        following = Path(shutil.copytree(plain, Path(scratch, "following")))
        rows = [["target", "determines", "how", *range(first + 1, first + YEARS + 1)]]
        for target, name, operation, _ in SERIES:
            how = "shift" if operation == "add" else "scale"
            rows.append([target, name, how, *values[target][1 : YEARS + 1].tolist()])
        write(following / "Forecast.csv", rows)
        seconds = []
        for _ in range(options.turns):
            _, before = solved(plain)
            found, after = solved(following)
            seconds.append((before, after))
    paths = found.stages["baseline"][-1].path, known.stages["baseline"][-1].path
    for _, name, _, _ in SERIES:
        error = np.abs(paths[0][f"inputs.{name}"] - paths[1][f"inputs.{name}"]).max()
        print(f"{name}: recovered to {error:.0e}")
    before, after = np.median(seconds, axis=0)
    print(f"plain {before:.1f} s, following {after:.1f} s: {after / before:.2f} times")


if __name__ == "__main__":
    main()
