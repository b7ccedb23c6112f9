"""Prints the papers' figures beside ours: python benchmarks/published.py [sweden|netherlands]"""

import csv
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

from pyolg.data import Workbook, read_workbook
from pyolg.data.template import example_folder
from pyolg.solve import Results, ScenarioResult, run
from pyolg.solve.numerics.driver import Effort
from pyolg.solve.runs.calibrate import calibrate
from pyolg.solve.runs.plausibility import spans


def table(*rows: tuple[object, ...]) -> None:
    print()
    for row in (rows[0], ("---",) * len(rows[0]), *rows[1:]):
        print("| " + " | ".join(map(str, row)) + " |")


def edited(example: str, drop_targets: tuple[str, ...] = (), rows: str = "") -> Workbook:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(example_folder(example), Path(scratch) / example))
        with open(folder / "Calibration.csv", encoding="utf-8") as file:
            kept = [row for row in csv.reader(file) if row[0] not in drop_targets]
        with open(folder / "Calibration.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(kept)
        with open(folder / "Scenarios.csv", "a", encoding="utf-8") as file:
            file.write(rows)
        return read_workbook(folder)


def sweden() -> None:
    targets = {"average_hours": 0.236, "frisch_elasticity": 2.5, "wealth_to_wages": 2.4}
    printed, fitted = (
        calibrate(edited("sweden", dropped), Effort()).state for dropped in (tuple(targets), ())
    )
    paper = {f"targets.{name}": value for name, value in targets.items()}
    paper |= {"targets.investment_share": "not printed", "targets.inheritance_rate": "0.10-0.20"}
    paper |= {"inputs.leisure_weight": 3.3528, "inputs.leisure_curvature": 1.3}
    rows = [
        (
            f"`{name.split('.')[1]}`",
            value,
            *(f"{x[name].ravel()[-1]:.4f}" for x in (printed, fitted)),
        )
        for name, value in paper.items()
    ]
    betas = (f"{1 / (1 + x['inputs.time_preference'].item()):.4f}" for x in (printed, fitted))
    table(
        ("", "Paper", "Parameters as printed", "Calibrated"),
        *rows,
        ("Discount factor", 1.0246, *betas),
    )


def at(result: ScenarioResult, name: str, year: int) -> float:
    return float(result.by_year[name][0, year - 2006])


def share(result: ScenarioResult, name: str, year: int) -> float:
    return 100 * at(result, name, year) / at(result, "gdp", year)


def rise(result: ScenarioResult, name: str) -> float:
    return share(result, name, 2040) - share(result, name, 2006)


def found(result: ScenarioResult, name: str = "sustainability_gap") -> float:
    return 100 * (result.indicators["netherlands"][name] or 0)


def line(label: str, paper: float, band: float, ours: float) -> tuple[object, ...]:
    return (
        label,
        f"{paper} ± {band:.2g}",
        f"{ours:.2f}",
        "yes" if abs(ours - paper) <= band else "**no**",
    )


DELAYS = {
    "consumption_tax": {
        "2006": 4.7,
        "2026": 6.7,
        "2026_surprise": 6.8,
        "2046": 8.6,
        "2046_surprise": 8.8,
    },
    "wage_tax": {
        "2006": 7.9,
        "2026": 10.1,
        "2026_surprise": 10.2,
        "2046": 13.0,
        "2046_surprise": 13.2,
    },
}
SHOCKS = {
    "longer_lives": (2.5, 0.7),
    "retirement_67": (-0.6, 0.3),
    "more_migration": (-0.2, 0.3),
    "smaller_pensions": (-0.1, 0.2),
}


def tax_rise(result: ScenarioResult, tax: str) -> float:
    """The paper's consumption tax is a share of the price with tax."""
    change = found(result, "permanent_change")
    if tax != "consumption_tax":
        return change
    new = at(result, tax, 2100)
    old = new - change / 100
    return 100 * (new / (1 + new) - old / (1 + old))


def netherlands() -> None:
    results = run(read_workbook(example_folder("netherlands")))
    base = results["baseline"]
    ratios = {2006: 23.4, 2020: 33.0, 2040: 43.4, 2060: 37.4, 2100: 39.6}
    table(
        ("", "Paper", "pyolg", "Within"),
        # The paper counts at the end of the year.
        *(
            line(
                f"Dependency ratio, {year}",
                paper,
                1.5,
                100 * at(base, "old_age_dependency", year + 1),
            )
            for year, paper in ratios.items()
        ),
        line("Public pensions, 2006 to 2040", 4.1, 0.7, rise(base, "pension_spending")),
        line("Health, 2006 to 2040", 4.3, 1.0, rise(base, "health_spending")),
        line("Sustainability gap", 2.6, 0.8, found(base)),
        *(
            line(f"Change in the gap, `{name}`", *paper, found(results[name]) - found(base))
            for name, paper in SHOCKS.items()
        ),
        *(
            line(f"Rise, `{tax}_{when}`", paper, paper / 4, tax_rise(results[f"{tax}_{when}"], tax))
            for tax, papers in DELAYS.items()
            for when, paper in papers.items()
        ),
    )
    tax_bases(results)
    mechanisms()


def tax_bases(results: Results) -> None:
    paper = {
        "wage_tax": (-0.1, "born up to 1970", "loss"),
        "pension_tax": (0.3, "the young; 1941 loses most", "gain"),
        "consumption_tax": (0.1, "born from 1975", "gain"),
    }
    rows = []
    for tax, (employment, winners, total) in paper.items():
        result = results[f"shift_to_{tax}"]
        ours = 100 * (
            at(result, "employment", 2100) / at(results["sustainable"], "employment", 2100) - 1
        )
        gains = result.by_cohort["equivalent_variation"][0, 0]
        born = np.array(result.by_cohort.axes["birth_year"])
        gainers = spans(born[gains > 0].tolist()).replace(
            f" to {born[np.isfinite(gains)][-1]}", " on"
        )
        worst = f"; {born[gains[:80].argmin()]} loses most" * (tax == "pension_tax")
        gain = f"{found(result, 'welfare_gain'):+.1f}% of GDP"
        rows.append(
            (f"`{tax}`", f"{employment:+}%", f"{ours:+.2f}%", winners, gainers + worst, total, gain)
        )
    headings = ("Employment: paper", "pyolg", "Winners: paper", "pyolg", "In all: paper", "pyolg")
    table(("Shift to", *headings), *rows)


# Each replaces one of our assumptions by what the paper's results imply. None is in the example.
EXPERIMENTS = {
    "No costs tied to death": "health_per_death,set,0",
    "Wage share up to table 4.3's 52.8% by 2020": "other_output,multiply,0.58,2007,,14",
    "3% more employment by 2020": "leisure_trend,multiply,0.95,2007,,14",
    "No cyclical fall in spending": "public_consumption,set,0.1075",
    "Gap cut to the paper's by less spending": "public_consumption,add,{cut}",
}


def mechanisms() -> None:
    cut = (2.6 - found(run(edited("netherlands"), ["baseline"])["baseline"])) / 100
    rows = "".join(
        f"x{n},{row.format(cut=cut)}\n"
        + f"x{n}_lives,based_on,set,x{n}\nx{n}_lives,mortality,multiply,0.72\n"
        + "".join(
            f"x{n}_{tax},based_on,set,x{n}\nx{n}_{tax},closure,set,tax_smoothing\n"
            f"x{n}_{tax},budget_instrument,set,{tax}\n"
            for tax in DELAYS
        )
        for n, row in enumerate(EXPERIMENTS.values())
    )
    book = edited("netherlands", rows=rows)
    results = run(book, [name for name in book.scenario_names if name.startswith("x")])
    lines = []
    for n, label in enumerate(EXPERIMENTS):
        base = results[f"x{n}"]
        figures = (
            share(base, "wages", 2020),
            rise(base, "pension_spending"),
            rise(base, "health_spending"),
            found(base),
            found(results[f"x{n}_lives"]) - found(base),
            *(tax_rise(results[f"x{n}_{tax}"], tax) for tax in DELAYS),
        )
        lines.append((label, *(f"{x:.2f}" for x in figures)))
    headings = (
        "Wages, 2020",
        "Pensions",
        "Health",
        "Gap",
        "Longer lives",
        "Consumption tax",
        "Wage tax",
    )
    table(("Experiment", *headings), ("The paper", 52.8, 4.1, 4.3, 2.6, 2.5, 4.7, 7.9), *lines)


if __name__ == "__main__":
    for name in sys.argv[1:] or ("sweden", "netherlands"):
        {"sweden": sweden, "netherlands": netherlands}[name]()
