"""What a solved run says about itself: fair comparisons, a believable economy, IPOPT's status."""

import json

import openpyxl
import pytest
from economies import (
    AGEING,
    COMPOSITE,
    OPEN,
    SHARED,
    Solved,
    indicator,
    mixed,
    solve_small,
    write_small,
)

from pyolg.cli import main
from pyolg.data import read_workbook
from pyolg.solve import run
from pyolg.solve.numerics import driver

SHORT = OPEN | {"horizon": 50}
CASES = SHARED / "cases" / "economies"
needs_cases = pytest.mark.skipif(not CASES.is_dir(), reason="the cases are not beside the project")
ROWS = """
cut,pension_benefit,multiply,0.9 cut,closure,set,none
cut_financed,pension_benefit,multiply,0.9
lives,mortality,multiply,0.8,,,,10+
austerity,budget_instrument,set,public_consumption austerity,wage_tax,add,-0.02
frozen,health_indexation,set,prices
forgiven,public_debt,add,-5 forgiven,closure,set,debt_ratio
patient,time_preference,add,-0.01
"""


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    return solve_small(tmp_path_factory.mktemp("book"), ROWS, settings=SHORT)


@pytest.mark.parametrize(
    ("name", "reason", "remedy"),
    [
        ("cut", "'cut' leaves a gap", "see 'cut_financed' against 'baseline'"),
        ("lives", "live longer", "the same mortality"),
        ("austerity", "public consumption or investment differs", "a tax as budget_instrument"),
        ("frozen", "public consumption or investment differs", "the same on both sides"),
        ("forgiven", "written off", "the same debt"),
        ("patient", "tastes differ (time_preference)", "the same tastes"),
    ],
)
def test_an_unfair_comparison_is_named_with_a_fair_one(compared, name, reason, remedy):
    text = compared[name].welfare_caveats["home"]
    assert reason in text and remedy in text and text in compared[name].warnings
    assert indicator(compared[name], "welfare_gain") is not None


def test_a_scenario_that_only_closes_the_budget_is_sent_to_another_such(tmp_path):
    rows = "paid,closure,set,tax_smoothing paid,budget_instrument,set,several "
    rows += "paid,wage_tax_weight,set,1"
    changes = {"settings": SHORT | {"closure": "none"}, "targets": {"budget_gap": None}}
    text = solve_small(tmp_path, rows, **changes)["paid"].welfare_caveats["home"]
    assert "another way of closing the budget" in text


def test_a_financed_reform_has_no_caveat(compared):
    assert compared["cut_financed"].welfare_caveats == {}


def test_only_run_json_keeps_an_unfair_number(tmp_path, capsys):
    book, out = write_small(tmp_path / "book", SHORT, rows=ROWS), tmp_path / "out"
    assert main(["run", str(book), "--scenario", "cut", "--out", str(out)]) == 0
    printed = capsys.readouterr().out
    assert "not comparable" in printed and "welfare gain" not in printed
    record = json.loads((out / "cut" / "run.json").read_text())
    assert record["indicators"]["home"]["welfare_gain"] < 0
    assert "leaves a gap" in record["welfare_caveats"]["home"]
    rows = {row[0]: row for row in openpyxl.load_workbook(out / "report.xlsx")["Summary"].values}
    assert rows["Sum of equivalent variations"][3] == "not comparable"


def test_much_slower_growth_still_has_equivalent_variations(tmp_path):
    rows = "slow,productivity_growth,add,-0.03,3"
    result = solve_small(tmp_path, rows, **mixed(COMPOSITE, {"settings": OPEN | {"horizon": 70}}))[
        "slow"
    ]
    assert indicator(result, "welfare_gain") < -0.5


@pytest.mark.parametrize(
    ("parameters", "ratio", "cause"),
    [
        ({"time_preference": 0.4}, "households' wealth", "time_preference, at 0.4"),
        (
            {"world_interest_rate": 0.005, "depreciation": 0.035, "time_preference": 0},
            "firms' capital",
            "world_interest_rate, at 0.005",
        ),
    ],
)
def test_a_stray_ratio_is_named_once_with_its_likely_cause(tmp_path, parameters, ratio, cause):
    solved = solve_small(tmp_path, "tax,wage_tax,add,0.01", settings=SHORT, parameters=parameters)
    (text,) = [each for each in solved["baseline"].warnings if ratio in each]
    assert cause in text
    assert not [each for each in solved["tax"].warnings if ratio in each]


@pytest.mark.parametrize("solver", ["auto", "ipopt"])
def test_an_option_file_that_ipopt_cannot_follow_is_named(tmp_path, monkeypatch, solver):
    book = read_workbook(write_small(tmp_path / "book", {"horizon": 10}))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ipopt.opt").write_text("linear_solver ma57\n")
    result = run(book, solver=solver)["baseline"]
    assert not result.solved
    assert "IPOPT could not run" in result.message and "ipopt.opt" in result.message
    assert "shock" not in result.message
    (tmp_path / "ipopt.opt").write_text("max_iter 50\n")
    result = run(book, solver=solver)["baseline"]
    assert result.solved and any("ipopt.opt" in text for text in result.warnings)


def test_a_long_solve_shows_signs_of_life(tmp_path, monkeypatch):
    monkeypatch.setattr(driver, "QUIET_SECONDS", 0)
    lines = []
    run(read_workbook(write_small(tmp_path, SHORT, rows=AGEING)), progress=lines.append)
    assert sum(line.startswith("ageing: still solving") for line in lines) > 3


@pytest.mark.full
@needs_cases
@pytest.mark.parametrize(
    ("file", "cause"),
    [("germany_negative_wealth", "time_preference"), ("germany_low_rates", "world_interest_rate")],
)
def test_the_german_attempts_are_warned_of(file, cause):
    warnings = Solved(read_workbook(CASES / f"{file}.xlsx"), ["baseline"])["baseline"].warnings
    assert any(f"likeliest cause is {cause}" in text for text in warnings)
