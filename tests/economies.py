"""A small economy with every tax above zero, and short ways to vary and solve it."""

import csv
from pathlib import Path

from pyolg.data import read_workbook
from pyolg.solve.runner import Runner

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

    def __init__(self, book, names=None, solver="auto", expect=True):
        self.runner = Runner(book, solver)
        super().__init__({each.name: each for each in self.runner.results(names)})
        if expect:
            failures = {name: each.message for name, each in self.items() if not each.solved}
            assert not failures, failures

    def path(self, name):
        return self.runner.stages[name][-1].path


def solve_small(folder, rows="", solver="auto", expect=True, **changes):
    return Solved(read_workbook(write_small(folder, rows=rows, **changes)), None, solver, expect)


def series(result, name, region=0):
    return result.by_year[name][region]


def indicator(result, name):
    return next(iter(result.indicators.values()))[name]


def cohort(result, name, born, sex=0):
    return result.by_cohort[name][0, sex, result.by_cohort.axes["birth_year"].index(born)]
