"""A small economy with every tax above zero, and short ways to vary and solve it."""

import csv
import os
from pathlib import Path

from pyolg.data import read_workbook
from pyolg.solve.runs.runner import Runner

SHARED = Path(__file__).resolve().parents[2] / "shared"
HEADER = "scenario,parameter,operation,value,from_year,to_year,phase_in,ages,announced,sex,region"

SETTINGS = {"horizon": 120, "adult_age": 3, "last_age": 19}
PARAMETERS = {
    "total_population": 50,
    "time_preference": 0.02,
    "intertemporal_elasticity": 0.6,
    "labour_elasticity": 0.5,
    "work_disutility": 10,
    "normal_hours": 0.5,
    "retirement_age": 14.4,
    "pension_benefit": 0.3,
    "public_consumption": 0.1,
    "sickness": 0.02,
    "aid": 0.01,
    "tfp": 1.5,
    "productivity_growth": 0.02,
    "capital_share": 0.3,
    "depreciation": 0.2,
    "adjustment_cost": 2,
    "world_interest_rate": 0.12,
    "consumption_tax": 0.2,
    "wage_tax": 0.15,
    "payroll_tax": 0.1,
    "profit_tax": 0.2,
    "pension_tax": 0.05,
    "transfer_tax": 0.1,
    "lump_sum_tax": 0.02,
    "public_debt": 10,
}
TARGETS = {
    "gdp_per_head": (1, "tfp", "scale"),
    "relative_hours": (1, "work_disutility", "scale"),
    "interest_rate": (0.12, "time_preference", "shift"),
    "budget_gap": (0, "public_consumption", "shift"),
}
SHEETS = {
    "mortality": [["age", "value"], *([age, 0.002 * 1.3**age] for age in range(20))],
    "productivity": [["age", "value"], ["3-6", 0.8], ["7-12", 1.1], ["13+", 0.9]],
    "gifts": [["age", "value"], ["3-11", 0], ["12+", 0.03]],
    "gift_weight": [["age", "value"], ["3-7", 1], ["8+", 0]],
    "health": [["age", "value"], ["0-13", 0.03], ["14+", 0.15]],
    "Spending": [
        ["line", "kind", "indexation", "taxed"],
        ["health", "consumption", "wages", ""],
        ["sickness", "transfer", "", "yes"],
        ["aid", "abroad", "gdp", ""],
    ],
}
OPEN = {"capital_market": "small_open"}
AGEING = "ageing,mortality,multiply,0.4,5,,10,10+\n"


def write_small(folder, settings=None, parameters=None, targets=None, sheets=None, rows=""):
    """Entries replace the defaults; None removes one."""

    def merged(defaults, changes):
        return {k: v for k, v in (defaults | (changes or {})).items() if v is not None}

    settings, targets = merged(SETTINGS, settings), merged(TARGETS, targets)
    if settings.get("capital_market") == "small_open":
        targets.pop("interest_rate", None)
    tables = {
        "Settings": [["setting", "value"], *settings.items()],
        "Parameters": [["parameter", "value"], *merged(PARAMETERS, parameters).items()],
        "Calibration": [
            ["target", "value", "determines", "how"],
            *([name, *rest] for name, rest in targets.items()),
        ],
        "Scenarios": [line.split(",") for line in [HEADER, *rows.split()]],
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in merged(tables | SHEETS, sheets).items():
        with open(folder / f"{name}.csv", "w", newline="") as file:
            csv.writer(file).writerows(table)
    return folder


class Solved(dict):
    """Results by name, with the runner that holds their internals."""

    def __init__(self, book, names=None, solver="auto", expect=True, costs=False):
        self.runner = Runner(book, solver)
        # Costings take time, so each kind of economy has its own only with OLG_TEST_COSTINGS set.
        self.runner.costs = costs or "OLG_TEST_COSTINGS" in os.environ
        super().__init__({each.name: each for each in self.runner.results(names)})
        if expect:
            failures = {name: each.message for name, each in self.items() if not each.solved}
            assert not failures, failures
            assert not [x for each in self.values() for x in each.warnings if "The costing" in x]
            # The answers would still be right, but a hundred times slower.
            assert not [x for each in self.values() for x in each.warnings if "slow way" in x]

    def path(self, name):
        return self.runner.stages[name][-1].path


def solve_small(folder, rows="", solver="auto", expect=True, costs=False, **changes):
    book = read_workbook(write_small(folder, rows=rows, **changes))
    return Solved(book, None, solver, expect, costs)


def series(result, name, region=0):
    return result.by_year[name][region]


def indicator(result, name):
    return next(iter(result.indicators.values()))[name]


def cohort(result, name, born, sex=0):
    return result.by_cohort[name][0, sex, result.by_cohort.axes["birth_year"].index(born)]


def mixed(*variants):
    """Keywords for `solve_small` that apply several variants at once."""
    keys = ("settings", "parameters", "targets", "sheets")
    return {key: {k: v for each in variants for k, v in each.get(key, {}).items()} for key in keys}


_LEISURE = dict.fromkeys(("labour_elasticity", "work_disutility", "normal_hours"))
SMALL_OPEN = {"settings": OPEN}
TWO_SEXES = {
    "settings": {"sexes": "separate"},
    "sheets": {
        "mortality": [
            ["sex", "age", "value"],
            *(
                [sex, a, k * 1.3**a]
                for sex, k in (("female", 0.002), ("male", 0.003))
                for a in range(20)
            ),
        ],
        "productivity": [
            ["sex", "age", "value"],
            ["female", "3+", 0.9],
            ["male", "3-6", 0.6],
            ["male", "7+", 1.2],
        ],
        "net_migration": [["age", "value"], ["4-8", 0.3], ["9-14", -0.1]],
    },
}
BEQUESTS = {
    "settings": {
        "households": "log_with_bequests",
        "wealth_at_death": "bequests_next_year",
        "borrowing_limit": "yes",
        "adjustment_costs_on": "gross_investment",
        "gdp_measure": "net_of_adjustment_costs",
    },
    "parameters": _LEISURE
    | {"intertemporal_elasticity": None, "leisure_weight": 1.2, "leisure_curvature": 1.3}
    | {"capital_income_tax": 0.3, "output_tax": 0.03, "output_subsidy": 0.04}
    | {"public_input_tax": 0.06, "adjustment_curvature": 2.5},
    "targets": {"relative_hours": None},
    "sheets": {
        "bequest_motive": [["age", "value"], ["3-8", 0], ["9+", 0.7]],
        "study_time": [["age", "value"], [3, 0.9], ["4-5", 0.3], ["6+", 0]],
    },
}
COMPOSITE = {
    "settings": {
        "households": "leisure_composite",
        "wealth_at_death": "annuities",
        "production": "ces",
        "firm_finance": "debt_and_historic_cost",
        "gdp_measure": "market_prices",
    },
    "parameters": _LEISURE
    | {"leisure_weight": 0.05, "leisure_curvature": 4, "substitution_elasticity": 0.5}
    | {"tax_depreciation": 0.25, "debt_finance": 0.5, "debt_repayment": 0.2, "inflation": 0.03}
    | {"investment_tax": 0.1, "wealth_tax": 0.01, "pension_tax_progression": 1.8}
    | {"public_employment": 0.15, "resource_revenue": 0.01, "other_output": 0.05}
    | {"household_rent_share": 0.7, "taxed_rent_share": 0.3, "public_assets": 0.1},
    "targets": {"relative_hours": None},
}
NOTIONAL = {
    "settings": {"notional_accounts": "yes"},
    "parameters": {
        "notional_employee_rate": 0.04,
        "notional_employer_rate": 0.05,
        "pension_benefit": 0.1,
    },
}
FUNDED = {"settings": {"funded_accounts": "yes"}, "parameters": {"funded_rate": 0.04}}
OCCUPATIONAL = {
    "settings": {"occupational_scheme": "average_wage"},
    "parameters": {"accrual_rate": 0.02, "franchise": 0.2, "coverage": 0.9, "wage_indexation": 0.65}
    | {"base_funding_ratio": 1.25, "pension_benefit": 0.1},
}

_RATES = [["age", "value"], ["3-11", 0.85], [12, 0.75], [13, 0.6], [14, 0.45], [15, 0.3], [16, 0.1]]
_RATES += [["17+", 0]]
CHOSEN = {
    "settings": OPEN
    | {"retirement": "chosen", "retirement_choice_from": 12, "waiting_paid_to": "awaiting_pension"}
    | {"wealth_at_death": "annuities", "closure": "tax_smoothing", "horizon": 50}
    | {"paygo_pension": "yes", "paygo_balanced_by": "deficit"},
    "parameters": {"legal_age": 15, "early_years": 2, "early_deduction": 0.08}
    | {"late_supplement": 0.1, "deferring_share": 0.4, "unemployment_rate": 0.05}
    | {"paygo_accrual": 0.03, "paygo_contribution": 0.1, "paygo_deductible": 1}
    | {"paygo_points": 1, "paygo_indexation": 1, "pension_benefit": 0.05, "waiting": 0.1}
    | {"sickness": None, "aid": None, "participation_shift": 1},
    "sheets": {
        "participation": _RATES,
        "retiree_participation": _RATES,
        "health": None,
        "Spending": [["line", "kind", "taxed"], ["waiting", "transfer", "yes"]],
    },
}
