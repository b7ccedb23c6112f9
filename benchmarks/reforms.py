"""How often random reforms solve, with welfare: python benchmarks/reforms.py --seed 1

A reform is one to four changes of the size that ministries discuss, under a random closure and
instrument. A third of the reforms come as a surprise. Each that fails is written to --out as
scenario rows, to be run again with `olg run BOOK --scenarios FILE`.
"""

import argparse
import csv
import random
import sys
import tempfile
import time
from pathlib import Path

from pyolg.data import Workbook, read_workbook
from pyolg.data.template import example_folder, example_names
from pyolg.solve import ScenarioResult, run

COUNTS = ["ak-closed=130", "netherlands=110", "sweden=30", "world=30"]
HEADER = "scenario,parameter,operation,value,from_year,phase_in,ages,announced"

# Input: operation, its least and its largest value, and the ages.
CHANGES = {
    "consumption_tax": ("add", -0.03, 0.03, ""),
    "wage_tax": ("add", -0.04, 0.04, ""),
    "payroll_tax": ("add", -0.04, 0.05, ""),
    "profit_tax": ("add", -0.07, 0.07, ""),
    "capital_income_tax": ("add", -0.05, 0.05, ""),
    "wealth_tax": ("add", -0.005, 0.005, ""),
    "pension_benefit": ("multiply", 0.75, 1.15, ""),
    "retirement_age": ("add", -1, 3, ""),
    "legal_age": ("add", -1, 3, ""),
    "early_years": ("add", 0, 2, ""),
    "accrual_rate": ("multiply", 0.8, 1.1, ""),
    "paygo_accrual": ("multiply", 0.8, 1.1, ""),
    "notional_employer_rate": ("add", -0.02, 0.02, ""),
    "funded_rate": ("multiply", 0.7, 1.3, ""),
    "public_consumption": ("multiply", 0.9, 1.1, ""),
    "health": ("multiply", 0.9, 1.15, ""),
    "productivity_growth": ("add", -0.006, 0.002, ""),
    "world_interest_rate": ("add", 0, 0.012, ""),
    "mortality": ("multiply", 0.7, 1.1, "50-98"),
    "fertility": ("multiply", 0.9, 1.1, ""),
    "births": ("multiply", 0.9, 1.1, ""),
    "participation": ("multiply", 0.95, 1.04, "25-64"),
    "unemployment_rate": ("add", 0, 0.03, ""),
    "health_healthy_years": ("set", 0, 1, ""),
    "health_cost_elasticity": ("set", 0.9, 1.1, ""),
    "paygo_level": ("multiply", 0.9, 1.05, ""),
    "paygo_indexation": ("set", 0, 1, ""),
    "paygo_sustainability": ("set", 0, 0.3, ""),
    "paygo_shortfall_to_rate": ("set", 0, 0.5, ""),
    "paygo_shortfall_to_benefit": ("set", 0, 0.5, ""),
    "government_interest_rate": ("add", 0, 0.01, ""),
    "refinanced_share": ("set", 0.1, 0.5, ""),
    "debt_premium": ("set", 0, 0.02, ""),
}
OPEN_ONLY = ("refinanced_share", "debt_premium")
# These have no effect, or no meaning, where the workbook leaves them at zero.
ONLY_IF_USED = ("capital_income_tax", "wealth_tax", "notional_employer_rate")
CLOSURES = ["debt_ratio", "tax_smoothing"] * 2 + ["debt_path", "gradual_return"]
# Broad enough to close a gap of several points of GDP alone. The others help within `several`.
BROAD = ("consumption_tax", "wage_tax", "payroll_tax", "lump_sum_tax", "public_consumption")
NARROW = ("profit_tax", "pension_tax")

Row = tuple[str, str, float | str, int | str, int | str, str]


def draw(book: Workbook, dice: random.Random) -> tuple[list[Row], int]:
    """A reform's rows, and the year in which it is announced."""
    first, settings = book.settings.current_year, book.settings
    economy = book.economy()
    inputs = economy.inputs
    demographic = ["mortality", "births" if economy.population.given_births else "fertility"]
    names = [
        name
        for name, (operation, *_) in CHANGES.items()
        if name in demographic
        or (
            name in inputs
            and (inputs[name].any() or (operation != "multiply" and name not in ONLY_IF_USED))
            and (name not in OPEN_ONLY or settings["capital_market"] == "small_open")
        )
    ]
    news = first + (dice.randint(2, 20) if dice.random() < 1 / 3 else 0)
    rows: list[Row] = []
    picked = dice.sample(names, dice.randint(1, 4))
    # Where people choose, every second reform moves the law's age.
    if "legal_age" in names and dice.random() < 1 / 2:
        picked = list(dict.fromkeys(["legal_age", *picked]))
    for name in picked:
        operation, low, high, ages = CHANGES[name]
        start, phase_in = news + dice.randint(1, 12), dice.choice(["", "", 5, 10, 20])
        rows.append((name, operation, round(dice.uniform(low, high), 4), start, phase_in, ages))
    # After a surprise, debt_path would repay in one year all the debt built up until then.
    closures = [
        x for x in CLOSURES if x != "debt_path" or news == first or settings["closure"] == x
    ]
    if settings["capital_market"] == "small_open":
        # These let debt or assets drift, which a closed economy's savers cannot always follow.
        closures += ["deficit_ceiling"] + ["none", "initial_debt"] * (news == first)
    instrument = dice.choice([*BROAD, "several"])
    chosen: dict[str, float | str] = {"closure": dice.choice(closures)}
    if chosen["closure"] not in ("none", "initial_debt"):
        chosen["budget_instrument"] = instrument
        if instrument == "several":
            chosen |= {f"{name}_weight": dice.randint(3, 6) for name in dice.sample(BROAD, 2)}
            chosen[f"{dice.choice(NARROW)}_weight"] = 0.5
    return rows + [(name, "set", value, "", "", "") for name, value in chosen.items()], news


def write_rows(file: Path, reforms: dict[str, tuple[list[Row], int]]) -> Path:
    with open(file, "w", newline="") as out:
        rows = [(name, *row, news) for name, (each, news) in reforms.items() for row in each]
        csv.writer(out).writerows([HEADER.split(","), *rows])
    return file


def fault(result: ScenarioResult) -> str:
    if not result.solved:
        return result.message
    if all("welfare_gain" in found for found in result.indicators.values()):
        return ""
    return next(text for text in result.warnings if "equivalent variations" in text)


class Tally:
    """Takes each result as it arrives, and lets go of its tables."""

    def __init__(self) -> None:
        self.faults: dict[str, str] = {}

    def find(self, wanted: ScenarioResult) -> None:
        return None

    def save(self, result: ScenarioResult) -> None:
        if (result.based_on or not result.solved) and (text := fault(result)):
            self.faults[result.name] = text
            print(f"{result.name}: {text}", file=sys.stderr, flush=True)
        for panel in (result.by_year, result.by_age, result.by_cohort):
            panel.columns.clear()

    def within(self, name: str) -> "Tally":
        return self


def try_reforms(
    source: str, count: int, seed: int, out: Path, jobs: int = 1, **overrides: object
) -> dict[str, str]:
    """Why each reform that has no welfare failed, by name."""
    path = example_folder(source) if source in example_names() else Path(source)
    book = read_workbook(path, overrides=overrides)
    reforms = {
        f"reform_{seed}_{number}": draw(book, random.Random(f"{path.stem} {seed} {number}"))
        for number in range(count)
    }
    with tempfile.TemporaryDirectory() as scratch:
        rows = write_rows(Path(scratch) / "reforms.csv", reforms)
        book = read_workbook(path, scenarios=rows, overrides=overrides)
    tally = Tally()
    run(book, reforms, jobs=jobs, store=tally, keep_models=False)
    if failed := {name: reforms[name] for name in reforms if name in tally.faults}:
        out.mkdir(parents=True, exist_ok=True)
        write_rows(out / f"{path.stem}-{seed}.csv", failed)
    return tally.faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", nargs="*", default=COUNTS, metavar="BOOK=COUNT")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--horizon", type=int, help="default: each workbook's own")
    parser.add_argument("--out", type=Path, default=Path("failed-reforms"))
    options = parser.parse_args()
    overrides = {"horizon": options.horizon} if options.horizon else {}
    print("| Workbook | Reforms | Solved with welfare | Seconds each |\n|---|---|---|---|")
    failures = []
    for source, count in (each.rsplit("=", 1) for each in options.counts):
        start = time.perf_counter()
        faults = try_reforms(
            source, int(count), options.seed, options.out, options.jobs, **overrides
        )
        each = (time.perf_counter() - start) / int(count)
        print(f"| `{source}` | {count} | {int(count) - len(faults)} | {each:.1f} |", flush=True)
        failures += [f"{source}, {name}: {text}" for name, text in faults.items()]
    print("", *failures, sep="\n")


if __name__ == "__main__":
    main()
