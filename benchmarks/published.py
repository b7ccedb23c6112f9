"""Prints the papers' figures beside ours: python benchmarks/published.py [sweden|netherlands]"""

import csv
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from pyolg.data import Workbook, read_workbook
from pyolg.data.template import example_folder
from pyolg.model.measures.outcomes import spans
from pyolg.solve import Results, ScenarioResult, run
from pyolg.solve.numerics.driver import Effort
from pyolg.solve.runs.calibrate import calibrate


def table(*rows: tuple[object, ...]) -> None:
    print()
    for row in (rows[0], ("---",) * len(rows[0]), *rows[1:]):
        print("| " + " | ".join(map(str, row)) + " |")


def edited(
    example: str, targets: dict[str, Any] | None = None, rows: str = "", **overrides: Any
) -> Workbook:
    """`targets` gives calibration rows another value, or with None drops them."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(example_folder(example), Path(scratch) / example))
        with open(folder / "Calibration.csv", encoding="utf-8") as file:
            given = [(x[0], (targets or {}).get(x[0], x[1]), *x[2:]) for x in csv.reader(file)]
        with open(folder / "Calibration.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(row for row in given if row[1] is not None)
        with open(folder / "Scenarios.csv", "a", encoding="utf-8") as file:
            file.write("\n".join(rows.split()))
        return read_workbook(folder, overrides=overrides)


def solved(book: Workbook, names: list[str] | None = None) -> Results:
    results = run(book, names)
    for name in names or book.scenario_names:
        if not results[name].solved:
            sys.exit(f"{name}: {results[name].message}")
    return results


def at(result: ScenarioResult, names: str, year: int) -> float:
    """The sum of some series, in which a leading minus subtracts."""
    step = result.by_year.axes["year"].index(year)
    return sum(
        (-1 if name[0] == "-" else 1) * float(result.by_year[name.lstrip("-")][0, step])
        for name in names.split()
    )


def share(result: ScenarioResult, names: str, year: int) -> float:
    return 100 * at(result, names, year) / at(result, "gdp", year)


def found(result: ScenarioResult, name: str = "sustainability_gap") -> float:
    return 100 * (next(iter(result.indicators.values()))[name] or 0)


def sweden() -> None:
    targets = {"average_hours": 0.236, "frisch_elasticity": 2.5, "wealth_to_wages": 2.4}
    printed, fitted = (
        calibrate(edited("sweden", dict.fromkeys(dropped)), Effort()).state
        for dropped in (tuple(targets), ())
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
    swedish_base_year()


def swedish_base_year() -> None:
    lower = {"consumption_lines_share": 0.26}
    books = {
        "Survival of 2019, public consumption of 26%": edited(
            "sweden", lower, base_year_survival="first_year"
        ),
        "Average survival, public consumption of 26%": edited("sweden", lower),
        "Average survival, and 29%: the example": edited("sweden"),
    }
    rows = []
    for label, book in books.items():
        base = solved(book, ["baseline"])["baseline"]
        spent = at(base, "consumption consumption_tax_revenue", 2019)
        years = base.by_year.axes["year"]
        trade, wealth = (
            [share(base, name, year) for year in years]
            for name in ("trade_balance", "household_assets")
        )
        figures = (
            100 * spent / at(base, "gdp consumption_tax_revenue", 2019),
            *(trade[0], max(trade), wealth[0], max(wealth)),
            *(share(base, "primary_balance", 2019), found(base)),
        )
        rows.append((label, *(f"{x:.1f}" for x in figures)))
    headings = ("Consumption", "Trade surplus", "At most", "Wealth", "At most", "Primary balance")
    table(("", *headings, "Gap"), *rows)


DUTCH = ("netherlands", "netherlands-aligned")
YEARS = (2006, 2020, 2040, 2060, 2100)
_INVESTED = "infrastructure_spending buildings_spending schools_spending"
_INDIRECT = "consumption_tax_revenue investment_tax_revenue"
_DEBT = "public_debt -primary_balance"
_BALANCE = "budget_balance interest_payments"
# By table and scenario: each line's series, and the paper's figures in per cent of GDP.
PROJECTION: dict[tuple[str, str], dict[str, tuple[Any, ...]]] = {
    ("Table 4.1", "baseline"): {
        "Public pensions": ("pension_spending", 4.7, 6.6, 8.8, 7.8, 8.2),
        "Disability": ("disability_spending", 2.0, 1.9, 1.6, 1.6, 1.6),
        "Unemployment": ("unemployment_spending", 1.2, 1.0, 1.0, 1.0, 1.0),
        "Other benefits": (
            "other_benefits_spending social_assistance_spending child_benefit_spending",
            *(4.1, 4.0, 4.1, 4.1, 4.1),
        ),
        "Health": ("health_spending", 8.8, 10.3, 13.1, 12.5, 12.6),
        "Education": ("education_spending", 5.4, 5.4, 5.8, 5.7, 5.8),
        "Other spending": (
            "general_consumption defence_spending subsidies_spending foreign_transfers_spending "
            + _INVESTED,
            *(19.2, 18.4, 18.2, 18.3, 18.3),
        ),
        "Interest": ("interest_payments", 2.5, 1.5, 2.5, 4.2, 7.2),
        "Income tax on pensions": ("pension_tax_revenue", 1.8, 2.5, 3.6, 3.4, 3.6),
        "Other income tax": (
            "wage_tax_revenue transfer_tax_revenue capital_tax_revenue "
            "private_benefit_tax_revenue other_income_tax_revenue",
            *(20.0, 21.2, 21.7, 21.5, 21.6),
        ),
        "Indirect tax": (_INDIRECT, 14.9, 15.9, 17.3, 16.7, 16.8),
        "Corporate tax": ("profit_tax_revenue rent_tax_revenue", 2.6, 2.5, 2.4, 2.3, 2.3),
        "Gas": ("resource_revenue", 1.6, 0.8, 0.1, 0.0, 0.0),
        "Other income": (
            "asset_income depreciation_revenue other_levies_revenue",
            *(5.2, 5.2, 4.9, 4.7, 4.4),
        ),
        "Primary EMU balance": (_BALANCE, 0.7, 0.4, -2.6, -2.4, -2.7),
        "Debt, end of year": (_DEBT, 54.4, 41.0, 74.5, 126.4, 213.3),
    },
    ("Table 4.2", "sustainable"): {
        "Primary spending": ("primary_spending", 42.7, 45.2, 50.0, 48.4, 49.0),
        "Interest": ("interest_payments", 2.5, 0.1, -0.7, -0.4, -0.4),
        "EMU balance": ("budget_balance", 1.0, 2.9, 0.6, 0.7, 0.2),
        "Debt, end of year": (_DEBT, 51.7, 0.6, -19.4, -12.9, -10.2),
    },
    ("Table 4.3", "sustainable"): {
        "Wages": ("wages", 50.1, 52.8, 52.6, 53.0, 52.9),
        "Private consumption": (
            "consumption consumption_tax_revenue",
            *(46.8, 50.9, 54.6, 52.8, 53.1),
        ),
        "Government consumption": ("public_consumption", 23.6, 24.8, 27.8, 27.1, 27.3),
        "Corporate investment": (
            "investment investment_tax_revenue",
            *(17.5, 17.2, 20.0, 19.5, 19.7),
        ),
        "Government investment": (_INVESTED, 2.6, 2.6, 2.6, 2.6, 2.6),
        "Trade balance": ("trade_balance", 9.4, 4.5, -4.9, -2.0, -2.6),
    },
}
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
    "longer_lives": (2.5, 0.4),
    "retirement_67": (-0.6, 0.2),
    "more_migration": (-0.2, 0.2),
    "smaller_pensions": (-0.1, 0.2),
}
# In 2040: the price of leisure, the tax wedge, employment, and households' and funds' saving.
EFFECTS = {
    "longer_lives": (0.5, -0.3, 0.4, -0.1, None),
    "more_migration": (0.1, 0.1, 5.9, 0.0, None),
    "shift_to_wage_tax": (-0.8, 0.5, -0.1, -0.3, None),
    "shift_to_pension_tax": (2.5, -1.7, 0.3, 1.0, None),
    "shift_to_consumption_tax": (4.2, -0.4, 0.1, 0.1, None),
    "smaller_pensions": (-0.3, 0.2, 0.0, 0.6, -0.7),
    "retirement_67": (-0.3, 0.3, 0.5, 0.9, -0.9),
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
    both = [solved(edited(name)) for name in DUTCH]
    for (title, scenario), lines in PROJECTION.items():
        rows = [
            (label, *(beside(both, scenario, names, *x) for x in zip(YEARS, paper, strict=True)))
            for label, (names, *paper) in lines.items()
        ]
        table((title, *YEARS), *rows)
    headlines(both)
    effects(both[1])
    tax_bases(both[1])
    dutch_assumptions()
    wage_tax_yield()


def beside(both: list[Results], scenario: str, names: str, year: int, paper: float) -> str:
    ours = (share(results[scenario], names, year) for results in both)
    return " / ".join(f"{x:z.1f}" for x in (paper, *ours))


def headlines(both: list[Results]) -> None:
    def line(label: str, paper: float, band: float, ours: list[float]) -> tuple[str, ...]:
        marked = (f"{x:.2f}" if abs(x - paper) <= band else f"**{x:.2f}**" for x in ours)
        return label, f"{paper} ± {band:.2g}", *marked

    def change(name: str) -> list[float]:
        return [found(each[name]) - found(each["baseline"]) for each in both]

    benefits = [share(each["sustainable"], "net_public_benefits", 2006) for each in both]
    rises = {
        f"{tax}_{when}": (paper, [tax_rise(each[f"{tax}_{when}"], tax) for each in both])
        for tax, papers in DELAYS.items()
        for when, paper in papers.items()
    }
    table(
        ("", "Paper", *(f"`{name}`" for name in DUTCH)),
        line("Sustainability gap", 2.6, 0.2, [found(each["baseline"]) for each in both]),
        line("Net benefits in 2006, table 2.1", 0.3, 1, benefits),
        *(line(f"Change in the gap, `{x}`", *paper, change(x)) for x, paper in SHOCKS.items()),
        ("Change in the gap, `more_births`", "", *(f"{x:.2f}" for x in change("more_births"))),
        *(line(f"Rise, `{x}`", paper, 0.15 * paper, ours) for x, (paper, ours) in rises.items()),
    )


def effects(results: Results) -> None:
    rows = []
    for name, paper in EFFECTS.items():
        pair = results[name], results["sustainable" if name.startswith("shift") else "baseline"]
        price, wedge, work = (
            [at(each, x, 2040) for each in pair]
            for x in ("price_of_leisure", "tax_wedge", "employment")
        )
        saved = (
            share(pair[0], x, 2040) - share(pair[1], x, 2040)
            for x in ("household_saving", "fund_saving")
        )
        changes = price[0] / price[1] - 1, wedge[0] - wedge[1], work[0] / work[1] - 1
        ours = (*(100 * x for x in changes), *saved)
        cells = ("" if x is None else f"{x} / {y:z.1f}" for x, y in zip(paper, ours, strict=True))
        rows.append((f"`{name}`", *cells))
    headings = ("Price of leisure, %", "Tax wedge", "Employment, %", "Households' saving", "Funds'")
    table(("In 2040", *headings), *rows)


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


def dutch_assumptions() -> None:
    """What each trend and assumption is worth in the gap of `netherlands`."""
    rows = {
        "No rise in participation": "leisure_trend,set,1",
        "No cyclical fall in spending": "public_consumption,set,0.1075",
        "No costs tied to death": "health_per_death,set,0",
    }
    text = " ".join(f"x{n},{row}" for n, row in enumerate(rows.values()))
    results = solved(edited("netherlands", rows=text), [f"x{n}" for n in range(len(rows))])
    gaps = {label: found(results[f"x{n}"]) for n, label in enumerate(rows)}
    givers = solved(edited("netherlands", gifts_grow_with="givers"), ["baseline"])
    gaps["Gifts that follow the number of the old, not of deaths"] = found(givers["baseline"])
    table(("`netherlands` with", "Gap"), *((label, f"{x:.2f}") for label, x in gaps.items()))


def wage_tax_yield() -> None:
    """Two readings under which the wage tax yields more. Neither is in the examples."""
    rows = "both,closure,set,tax_smoothing both,budget_instrument,set,several "
    # The weights are the two bases in per cent of GDP, so that both rates rise alike.
    rows += "both,wage_tax_weight,set,46.3 both,transfer_tax_weight,set,3.7"
    wider = solved(edited(DUTCH[1], rows=rows), ["both"])["both"]
    rigid = solved(edited(DUTCH[1], leisure_curvature=8), ["wage_tax_2006"])["wage_tax_2006"]
    rises = {
        "The rise also falls on taxed transfers": 100 * (at(wider, "wage_tax", 2060) - 0.341),
        "Hours respond half as much": found(rigid, "permanent_change"),
    }
    table(("", "Rise in the wage tax from 2006"), *((x, f"{y:.2f}") for x, y in rises.items()))


if __name__ == "__main__":
    for name in sys.argv[1:] or ("sweden", "netherlands"):
        {"sweden": sweden, "netherlands": netherlands}[name]()
