"""What a search for the best policy costs on `netherlands`, against a run of one scenario.

Usage: python benchmarks/optimum.py [--turns N]
"""

import argparse
import json
import tempfile
import time
from pathlib import Path

import numpy as np
from measure import olg

from pyolg.data import read_workbook
from pyolg.data.template import example_folder
from pyolg.solve.numerics.driver import Effort
from pyolg.solve.optimum.problem import read_problem
from pyolg.solve.optimum.reduced import Reduced
from pyolg.solve.runs.runner import Runner

BOOK, BASE = example_folder("netherlands"), "consumption_tax_2006"
TWENTY = "wage_tax[from_year=2010,to_year=2109,every=5]=0:0.6"
LIMITS = {
    "twenty values": [],
    "twenty values, three limits": ["public_debt/gdp<=0.6", "loss<=0.01", "change(wage_tax)<=0.03"],
}
GRADIENTS = {1: "wage_tax[to_year=2205]=0:0.6", 100: "wage_tax[to_year=2205,every=2]=0:0.6"}


def searches(out: Path) -> None:
    """Whole commands, each with start-up, calibration, the scenarios built on and the report."""
    common = BOOK, "--scenario", BASE, "--out", out
    for name, limits in LIMITS.items():
        run = olg("run", *common).processor_seconds
        cost = olg("optimise", *common, "--choose", TWENTY, *(f"--require={x}" for x in limits))
        record = json.loads((out / "optimum" / "run.json").read_bytes())
        found = record["about"]["optimum"]
        print(
            f"{name}: {cost.processor_seconds:.1f} s and {cost.memory:.0f} MB, against "
            f"{run:.1f} s for a run: {cost.processor_seconds / run:.1f} times. The search alone, "
            f"with {found['evaluations']} trials, took "
            f"{found['seconds'] / sum(record['seconds'].values()):.1f} times its answer's solve."
        )


def gradients(turns: int) -> None:
    """Of welfare, at the same policy. Setting up is done once in a search."""
    book = read_workbook(BOOK)
    runner = Runner(book)
    assert all(result.solved for result in runner.results([BASE])) and runner.calibration
    problems, setting_up = {}, {}
    for count, choice in GRADIENTS.items():
        began, problem = time.process_time(), read_problem(book, [choice], scenario=BASE)
        start = np.full(problem.policy.size, 0.3)
        assert len(start) == count
        problems[count] = Reduced(problem, runner.calibration, runner.stages[BASE], start, Effort())
        setting_up[count] = time.process_time() - began
    seconds: dict[int, list[float]] = {count: [] for count in problems}
    for turn in range(turns):
        sums = []
        for count, reduced in problems.items():
            reduced.at(values := np.full(count, 0.29 - turn / 100), thorough=True)
            began = time.process_time()
            sums.append(reduced.slopes(values).sum())
            seconds[count].append(time.process_time() - began)
        assert np.isclose(*sums, rtol=1e-7)
    one, many = (np.median(each) for each in seconds.values())
    print(f"a gradient: {one:.2f} s for one value, {many:.2f} s for 100: {many / one:.2f} times")
    print(f"setting up: {setting_up[1]:.1f} s for one value, {setting_up[100]:.1f} s for 100")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turns", type=int, default=5, help="of each gradient")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as out:
        searches(Path(out))
    gradients(options.turns)


if __name__ == "__main__":
    main()
