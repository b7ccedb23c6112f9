import numpy as np
import pytest
from direct import Life
from economies import AGEING, OPEN, TWO_SEXES, cohort, indicator, series, solve_small

from pyolg.solve.numerics import newton
from pyolg.solve.numerics.linear import jacobian

REFORM = AGEING + "ageing,retirement_age,add,1.3,4,,3 ageing,profit_tax,set,0.3,6"
VARIANTS = {
    "closed": {},
    "open": {"settings": OPEN},
    "open without adjustment costs": {"settings": OPEN, "parameters": {"adjustment_cost": 0}},
    "no income effect": {"settings": {"households": "no_income_effect"}},
    "log utility": {"parameters": {"intertemporal_elasticity": 1}},
}


@pytest.fixture(scope="module", params=VARIANTS)
def solved(request, tmp_path_factory):
    return solve_small(tmp_path_factory.mktemp("book"), REFORM, **VARIANTS[request.param])


def test_residuals_and_checks_are_tiny(solved):
    for result in solved.values():
        assert result.max_residual < 1e-8
        assert {"walras", "complementarity", "firm_value"} <= set(result.checks)
        assert max(result.checks.values()) < 1e-8


def test_no_shock_means_no_movement(solved):
    baseline = solved["baseline"]
    trend = 1.02 ** np.arange(120)
    assert series(baseline, "gdp") == pytest.approx(50 * trend, rel=1e-10)
    assert series(baseline, "public_debt") == pytest.approx(10 * trend, rel=1e-10)
    assert series(baseline, "interest_rate") == pytest.approx(0.12, abs=1e-10)
    assert series(baseline, "consumption_tax") == pytest.approx(0.2, abs=1e-10)


def test_national_accounts_hold_in_the_published_levels(solved):
    def get(name):
        return series(solved["ageing"], name)

    uses = ("consumption", "investment", "public_consumption", "adjustment_costs", "trade_balance")
    assert sum(map(get, uses)) == pytest.approx(get("gdp"), rel=1e-12)
    gross = 1 + get("interest_rate")
    abroad = gross * (get("net_foreign_assets") + get("trade_balance") - get("aid_spending"))
    assert (get("net_foreign_assets")[1:] - abroad[:-1]) / get("gdp")[1:] == pytest.approx(
        0, abs=1e-9
    )
    debt = gross * (get("public_debt") - get("primary_balance"))
    assert get("public_debt")[1:] == pytest.approx(debt[:-1], rel=1e-9)


@pytest.mark.parametrize("born", [-8, 2])
def test_a_cohorts_plan_is_its_direct_optimum(solved, born):
    life = Life(solved, "ageing", born)
    consumption, hours, utility = life.best()
    assert life.consumption == pytest.approx(consumption, rel=1e-4)
    assert life.hours == pytest.approx(hours, abs=1e-4)
    assert life.utility(life.consumption, life.hours) >= utility - 1e-9


@pytest.mark.parametrize("split", [{"sexes": "separate"}, {"regions": "north; south"}])
def test_identical_groups_give_the_one_group_answer(tmp_path, split):
    one = solve_small(tmp_path / "one", REFORM)["ageing"]
    two = solve_small(tmp_path / "two", REFORM, settings=split)["ageing"]
    assert two.unknowns > 1.5 * one.unknowns
    for name in one.by_year.columns:
        for values in two.by_year[name]:
            assert values == pytest.approx(series(one, name), rel=1e-8, abs=1e-8), name


def test_a_row_for_one_region_leaves_the_other_alone(tmp_path):
    rows = "cut,pension_benefit,multiply,0.9,,,,,,,south "
    rows += "cut,budget_instrument,set,wage_tax,,,,,,,south"
    solved = solve_small(tmp_path, rows, settings={"regions": "north; south"})
    assert series(solved["cut"], "gdp") == pytest.approx(series(solved["baseline"], "gdp"))
    assert series(solved["cut"], "wage_tax", 1)[0] < 0.145


def test_insolvent_cohorts_are_reported(tmp_path):
    rows = "levy,lump_sum_tax,add,2,1,1,,18-19"
    levy = solve_small(tmp_path, rows)["levy"]
    assert indicator(levy, "insolvent_cohorts") == 2
    assert cohort(levy, "unpaid_debt", -18) > 0 == cohort(levy, "unpaid_debt", -16)
    assert any("2 cohorts are insolvent (born -18 to -17)" in text for text in levy.warnings)
    assert levy.by_age["consumption"].min() >= 0


@pytest.mark.full
def test_every_solver_route_gives_one_answer(tmp_path, monkeypatch):
    structured = solve_small(tmp_path, REFORM)["ageing"]
    alone = solve_small(tmp_path, REFORM, solver="ipopt")["ageing"]
    monkeypatch.setattr(jacobian, "SMALL", 10**9)
    direct = solve_small(tmp_path, REFORM)["ageing"]
    assert structured.iterations["gmres"] > 0 == direct.iterations["gmres"]
    assert alone.iterations["newton"] == 0 < alone.iterations["ipopt"]
    for other in (alone, direct):
        assert series(other, "gdp") == pytest.approx(series(structured, "gdp"), rel=1e-9)


def test_a_shock_too_large_for_one_go_is_taken_in_parts(tmp_path, monkeypatch):
    rows = "boom,tfp,multiply,2"
    solved = solve_small(tmp_path, rows)
    whole, said = solved["boom"], []
    monkeypatch.setattr(newton, "MOST_ITERATIONS", 3)
    solved.runner.say = said.append
    parts = solved.runner.solve("boom")
    assert any("% of the shock" in text for text in said)
    assert series(parts, "gdp") == pytest.approx(series(whole, "gdp"), rel=1e-8)


@pytest.mark.full
def test_an_impossible_policy_fails_and_names_equations(tmp_path):
    rows = "waste,public_consumption,add,5 more,based_on,set,waste fine,tfp,multiply,1.01"
    solved = solve_small(tmp_path, rows, expect=False)
    assert [each.solved for each in solved.values()] == [True, False, False, True]
    assert "government.budget (year " in solved["waste"].message
    assert "(age " in solved["waste"].message
    assert "rests on 'waste'" in solved["more"].message


def test_a_leak_in_the_accounts_is_not_called_solved(tmp_path, monkeypatch):
    from pyolg.model.ledger import Ledger

    honest = Ledger.personal_balance
    monkeypatch.setattr(Ledger, "personal_balance", lambda *index: honest(*index) + 1e-5)
    result = solve_small(tmp_path, expect=False)["baseline"]
    assert not result.solved
    assert "walras" in result.message


def test_a_target_can_be_met_in_the_first_year_of_an_ageing_baseline(tmp_path):
    def first_share(moment):
        rows = [["target", "value", "determines", "how", "met_in"]]
        rows += [["consumption_share", 0.55, "time_preference", "shift", moment]]
        sheets = {"Calibration": rows, "tfp": [["year", "value"], [1, 1.5], [10, 1.7]]}
        changes = {"parameters": {"tfp": None}, "sheets": sheets, "settings": OPEN}
        result = solve_small(tmp_path, **changes)["baseline"]
        return series(result, "consumption")[0] / series(result, "gdp")[0]

    assert first_share("first_year") == pytest.approx(0.55, abs=1e-10)
    assert abs(first_share("steady_state") - 0.55) > 0.005


def test_a_population_that_is_not_stationary_with_migrants(tmp_path):
    people = [["age", "value"], ["0-4", 9], ["5-9", 16], ["10-14", 17], ["15-19", 8], ["20+", 0]]
    sheets = TWO_SEXES["sheets"] | {"population": people}
    changes = {"settings": {"sexes": "separate"}, "parameters": {"total_population": None}}
    result = solve_small(tmp_path, sheets=sheets, **changes)["baseline"]
    assert max(result.checks.values()) < 1e-8
    assert np.abs(series(result, "migrant_assets") / series(result, "gdp")).min() > 1e-5
    brought = series(result, "migrant_assets") - series(result, "aid_spending")
    assert series(result, "trade_balance") == pytest.approx(-brought, rel=1e-7, abs=1e-8)
