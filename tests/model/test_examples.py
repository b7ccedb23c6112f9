"""The country examples at full size."""

import numpy as np
import pytest
from direct_with_pensions import Life, assert_optimal
from economies import HEADER, SHARED, Solved, indicator, series

from pyolg.cli import main
from pyolg.data import read_workbook
from pyolg.data.template import example_folder

pytestmark = pytest.mark.full


def solve(example, folder=None, rows="", names=None, **overrides):
    file = None
    if rows:
        file = folder / "rows.csv"
        file.write_text("\n".join([HEADER, *rows.split()]))
        names = list(dict.fromkeys(row.split(",")[0] for row in rows.split()))
    solved = Solved(
        read_workbook(example_folder(example), scenarios=file, overrides=overrides), names
    )
    for result in solved.values():
        assert max(result.checks.values()) < 1e-8
        assert not any("No equivalent" in text for text in result.warnings)
    return solved


def test_sweden():
    solved = solve("sweden")
    state, baseline = solved.runner.calibration.state, solved["baseline"]
    names = ("average_hours", "frisch_elasticity", "wealth_to_wages")
    assert [state[f"targets.{x}"].item() for x in names] == pytest.approx([0.236, 2.5, 2.4])
    assert {"current_account", "bequests", "funded_accounts"} <= set(baseline.checks)
    savings = baseline.by_age["savings"][0, :, 15:30, 0]
    assert savings.min() > -1e-10
    assert (savings < 1e-10).any(axis=1).all()
    for sex in (0, 1):
        assert_optimal(Life(solved, "baseline", born=2010, sex=sex), tolerance=1e-3)
    gaps = {name: indicator(result, "sustainability_gap") for name, result in solved.items()}
    assert gaps["baseline"] < gaps["longer_lives"]
    later = solved["later_retirement"]
    assert series(later, "gdp")[100] > series(baseline, "gdp")[100]
    assert series(later, "household_assets")[100] < series(baseline, "household_assets")[100]
    assert gaps["wage_tax"] == pytest.approx(0, abs=1e-8)


def test_the_netherlands():
    solved = solve("netherlands")
    ratios = 100 * series(solved["baseline"], "old_age_dependency")[[1, 15, 35, 55, 95]]
    assert ratios == pytest.approx([23.4, 33.0, 43.4, 37.4, 39.6], abs=1.5)
    assert_optimal(Life(solved, "baseline", born=1990), tolerance=1e-3)
    base = series(solved["sustainable"], "employment")[94]
    shifted = [
        series(solved[f"shift_to_{x}_tax"], "employment")[94]
        for x in ("wage", "consumption", "pension")
    ]
    assert shifted[0] < base < shifted[1] < shifted[2]
    for tax in ("consumption_tax", "wage_tax"):
        whens = ("2006", "2026", "2026_surprise", "2046", "2046_surprise")
        rises = [indicator(solved[f"{tax}_{when}"], "permanent_change") for when in whens]
        assert np.diff(rises).min() > 0


def test_other_dutch_shocks(tmp_path):
    rows = "a,fertility,multiply,0.9 b,productivity_growth,add,0.005 c,inflation,add,0.01 "
    solved = solve("netherlands", tmp_path, rows + "d,world_interest_rate,add,0.005")
    gaps = [indicator(result, "sustainability_gap") for result in solved.values()]
    assert np.abs(np.array(gaps[1:]) - gaps[0]).min() > 1e-4


@pytest.mark.parametrize("scheme", ["average_wage", "final_wage", "defined_contribution"])
def test_dutch_schemes_and_switches(tmp_path, scheme):
    others = {"average_wage", "final_wage", "defined_contribution"} - {scheme}
    rows = " ".join(
        f"{x},occupational_new_scheme,set,{x} {x},occupational_switch_year,set,2020"
        for x in sorted(others)
    )
    solved = solve("netherlands", tmp_path, rows, occupational_scheme=scheme)
    assert max(result.checks["total_accounts"] for result in solved.values()) < 1e-9


def test_pillars_mix_by_workbook_edits():
    dutch = solve(
        "netherlands", names=["longer_lives"], notional_accounts="yes", notional_employee_rate=0.05
    )
    swedish = solve(
        "sweden", names=["longer_lives"], occupational_scheme="average_wage", accrual_rate=0.005
    )
    assert series(dutch["longer_lives"], "notional_pension").min() > 0
    assert series(swedish["longer_lives"], "occupational_pension").min() > 0


def test_the_world():
    solved = solve("world", names=["faster_ageing"])
    base, older = (solved[x].by_year["net_foreign_assets"] for x in ("baseline", "faster_ageing"))
    assert older[1, 30] > base[1, 30]
    assert solved["faster_ageing"].checks["foreign_positions"] < 1e-10


@pytest.mark.parametrize("example", ["ak-closed", "ak-open", "sweden", "netherlands"])
def test_an_imported_country_solves(tmp_path, example):
    folder = SHARED / "public-data" / "wpp2024"
    if not folder.is_dir():
        pytest.skip("the UN's files are not beside the project")
    book = tmp_path / "book.xlsx"
    assert main(["new", example, str(book)]) == 0
    assert (
        main(["import", *map(str, folder.iterdir()), "--into", str(book), "--country", "Japan"])
        == 0
    )
    result = Solved(read_workbook(book), ["baseline"])["baseline"]
    assert series(result, "population")[0] == pytest.approx(126.3e6, rel=0.01)
    assert max(result.checks.values()) < 1e-8
