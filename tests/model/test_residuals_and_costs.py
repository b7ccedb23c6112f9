"""What stands in for unexplained wealth and income, and costs that outgrow incomes."""

import openpyxl
import pytest
from economies import OPEN, solve_small

from pyolg.reports import write_report
from pyolg.solve import Results

ROWS = """dearer,health_cost_drift,set,0.01,3,6
swap,payroll_tax,add,0.1 swap,wage_tax,add,-0.05 swap,sickness_indexation,set,labour_costs"""
TARGETS = [
    ["target", "value", "determines", "how", "met_in"],
    ["gdp_per_head", 1, "tfp", "scale", ""],
    ["relative_hours", 1, "work_disutility", "scale", ""],
    ["budget_gap", 0, "public_consumption", "shift", ""],
    ["foreign_asset_ratio", 0.5, "unexplained_wealth", "shift", "first_year"],
    ["consumption_share", 0.7, "unexplained_income", "shift", ""],
]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    changes = {"settings": OPEN | {"horizon": 40}, "sheets": {"Calibration": TARGETS}}
    return solve_small(tmp_path_factory.mktemp("book"), ROWS, **changes)


def test_foreign_assets_start_from_their_figure_and_large_residuals_are_named(solved):
    first = {name: x.values[0, 0] for name, x in solved["baseline"].by_year.columns.items()}
    assert first["net_foreign_assets"] / first["gdp"] == pytest.approx(0.5)
    (warning,) = (x for x in solved["baseline"].warnings if x.startswith("Residuals"))
    share = first["unexplained_income"] / first["gdp"]
    assert f"unexplained_income, {share:.1%} in 1, to meet consumption_share" in warning
    assert not any(x.startswith("Residuals") for x in solved["dearer"].warnings)


def test_a_drift_compounds_in_its_years_and_then_stays(solved):
    path = solved.path("dearer")
    beyond = (path["indexation.health"] / path["firms.wage"]).ravel()
    assert beyond[[1, 2, 5, 20]] / beyond[0] == pytest.approx([1, 1.01, 1.01**4, 1.01**4])


def test_a_line_can_follow_the_whole_cost_of_labour(solved):
    path = solved.path("swap")
    cost = (path["firms.wage"] * (1 + path["inputs.payroll_tax"])).ravel()
    before = solved.runner.calibration.state["firms.wage"].item() * 1.1
    assert path["indexation.sickness"].ravel() == pytest.approx(cost / before)


def test_the_report_shows_the_assumptions_by_decade(solved, tmp_path):
    report = write_report(Results("book", {"baseline": solved["baseline"]}), tmp_path / "a.xlsx")
    rows = {x[0]: x[1:] for x in openpyxl.load_workbook(report)["Assumptions"].values}
    assert rows["home"] == (1, 10, 20, 30, 40)
    assert rows["Growth of GDP per hour"][2:4] == pytest.approx([0.02, 0.02], abs=1e-5)
    assert rows["Real return on capital"] == pytest.approx([0.12] * 5)
