"""The country examples at full size."""

import re

import numpy as np
import pytest
from direct_with_pensions import Life, assert_optimal
from economies import HEADER, SHARED, Solved, indicator, series

from pyolg.cli import main
from pyolg.data import read_workbook
from pyolg.data.template import example_folder
from pyolg.model.measures import generations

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
    gdp, tax = series(baseline, "gdp"), series(baseline, "consumption_tax_revenue")
    assert 0.42 < ((series(baseline, "consumption") + tax) / (gdp + tax))[0] < 0.49
    assert (series(baseline, "trade_balance") / gdp).max() < 0.08
    wealth = series(baseline, "household_assets") / gdp
    assert wealth.max() < 1.6 * wealth[0]
    assert series(baseline, "foreign_aid_spending") / gdp == pytest.approx(0.0181)


def test_holding_the_debt_ratio_has_the_papers_two_signs(monkeypatch):
    """GAMMA, 5.2.4: against one tax rise, a loss by the consumption tax and a gain by the other."""
    # Over the cohorts alone. `welfare_gain` also counts later migrants, who pay the later taxes.
    weights = generations.welfare_weights
    monkeypatch.setattr(generations, "welfare_weights", lambda base: (weights(base)[0], 0))
    names = ["consumption_tax_yearly", "wage_tax_yearly"]
    by_goods, by_wages = map(solve("netherlands", names=names).get, names)
    assert indicator(by_goods, "welfare_gain") < 0 < indicator(by_wages, "welfare_gain")
    assert not by_goods.welfare_caveats and not by_wages.welfare_caveats


def test_the_netherlands():
    solved = solve("netherlands")
    ratios = 100 * series(solved["baseline"], "old_age_dependency")[[1, 15, 35, 55, 95]]
    assert ratios == pytest.approx([23.4, 33.0, 43.4, 37.4, 39.6], abs=1.5)
    assert_optimal(Life(solved, "baseline", born=1990), tolerance=1e-3)
    baseline = solved["baseline"]
    premiums = series(baseline, "occupational_premiums") / series(baseline, "gdp")
    assert premiums[0] == pytest.approx(33.4 / 512.4, abs=3e-4)
    consumption = baseline.by_age["consumption"][0, 0, :, 0]
    assert 44 <= consumption.argmax() <= 50
    assert consumption[75] < 1.3 * consumption[20] < consumption.max()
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


def test_the_aligned_netherlands_is_the_same_economy_and_keeps_chapter_5_out():
    plain, aligned = (
        {file.stem: file.read_text(encoding="utf-8") for file in example_folder(x).glob("*.csv")}
        for x in ("netherlands", "netherlands-aligned")
    )
    differing = {name for name in plain | aligned if plain.get(name) != aligned.get(name)}
    assert differing == {"Brief", "Contents", "Forecast", "health"}
    for sheets in (plain, aligned):
        citing = {x for x, text in sheets.items() if re.search(r"(section|table) 5\.", text)}
        assert citing == {"Scenarios"}


def test_the_aligned_netherlands_meets_the_reforms_that_it_was_not_fitted_to():
    changes = {"retirement_67": -0.6, "more_migration": -0.2, "smaller_pensions": -0.1}
    rises = {"consumption_tax_2006": 4.7, "consumption_tax_2046_surprise": 8.8}
    solved = solve("netherlands-aligned", names=["sustainable", "longer_lives", *changes, *rises])
    baseline = solved["baseline"]
    health = series(baseline, "health_spending") / series(baseline, "gdp")
    assert health[[14, 34, 54, 94]] == pytest.approx([0.103, 0.131, 0.125, 0.126])
    gaps = {x: 100 * indicator(result, "sustainability_gap") for x, result in solved.items()}
    assert gaps["baseline"] == pytest.approx(2.6, abs=0.2)
    assert gaps["longer_lives"] - gaps["baseline"] == pytest.approx(2.5, abs=0.4)
    assert {x: gaps[x] - gaps["baseline"] for x in changes} == pytest.approx(changes, abs=0.2)
    for name, paper in rises.items():
        old, new = (series(solved[x], "consumption_tax")[94] for x in ("baseline", name))
        assert 100 * (1 / (1 + old) - 1 / (1 + new)) == pytest.approx(paper, rel=0.15)
    benefits = series(solved["sustainable"], "net_public_benefits") / series(baseline, "gdp")
    assert benefits[0] == pytest.approx(0.003, abs=0.01)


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
