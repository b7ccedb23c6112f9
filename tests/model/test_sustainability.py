import numpy as np
import pytest
from economies import AGEING, OPEN, indicator, series, solve_small

UNCHANGED = AGEING + "ageing,closure,set,none "
PER_HEAD = OPEN | {"public_consumption_indexation": "output_per_head", "debt_target_year": 31}


@pytest.fixture(scope="module")
def ageing(tmp_path_factory):
    return solve_small(tmp_path_factory.mktemp("book"), UNCHANGED, settings=PER_HEAD)["ageing"]


def debt_ratio_after_cut(folder, share):
    # Base-year GDP per head is one, so an amount per head is also a share of GDP.
    rows = UNCHANGED + f"ageing,public_consumption,add,{-share!r}"
    result = solve_small(folder, rows, settings=PER_HEAD)["ageing"]
    return series(result, "public_debt") / series(result, "gdp")


def test_cutting_by_the_gap_stabilises_debt(tmp_path, ageing):
    gap = indicator(ageing, "sustainability_gap")
    assert gap > 0.005
    assert np.ptp(debt_ratio_after_cut(tmp_path, gap)[-30:]) < 1e-6
    assert np.ptp(debt_ratio_after_cut(tmp_path, 0.99 * gap)[-30:]) > 1


def test_cutting_by_s1_reaches_the_debt_target(tmp_path, ageing):
    assert debt_ratio_after_cut(tmp_path, indicator(ageing, "s1_gap"))[30] == pytest.approx(0.6)


def test_the_gap_does_not_depend_on_the_horizon(tmp_path):
    rows = UNCHANGED + "longer,based_on,set,ageing longer,horizon,multiply,1.5"
    # Interest so near growth puts most of the weight on the tail.
    solved = solve_small(tmp_path, rows, settings=OPEN, parameters={"world_interest_rate": 0.023})
    short, long = (indicator(solved[name], "sustainability_gap") for name in ("ageing", "longer"))
    assert len(series(solved["longer"], "gdp")) == 180
    assert abs(short - long) < 1e-6 < 0.005 < short


def test_the_gap_splits_into_initial_position_and_ageing(tmp_path):
    rows = "debt,public_debt,add,5 " + AGEING
    solved = solve_small(tmp_path, rows, settings=OPEN | {"closure": "none"})
    annuity = 1 - 1.02 / 1.12
    assert indicator(solved["debt"], "initial_position") == pytest.approx(annuity * 5 / 50)
    assert indicator(solved["debt"], "cost_of_ageing") == pytest.approx(0, abs=1e-10)
    assert indicator(solved["debt"], "implicit_debt") == pytest.approx(-10 / 50)
    assert indicator(solved["ageing"], "cost_of_ageing") > 0.005


def test_the_gap_is_undefined_when_growth_outruns_interest(tmp_path):
    result = solve_small(tmp_path, settings=OPEN, parameters={"world_interest_rate": 0.02})
    assert indicator(result["baseline"], "sustainability_gap") is None
    assert any("gap is undefined" in text for text in result["baseline"].warnings)


@pytest.mark.parametrize("market", ["closed", "small_open"])
def test_generational_accounts_meet_the_budget(tmp_path, market):
    rows = AGEING + "ageing,births,multiply,1.1,2,9 ageing,public_debt,add,3,,,,,6"
    settings = {"capital_market": market, "sexes": "separate"}
    result = solve_small(tmp_path, rows, settings=settings)["ageing"]
    assert result.checks["generational_accounts"] < 1e-9
    discount = 1 / np.cumprod(1 + series(result, "interest_rate"))
    added = 3 * 1.02**5 * discount[4] / series(result, "gdp")[0]
    parts = ("opening_debt", "accounts_of_living", "accounts_of_unborn", "unassigned_spending")
    assert sum(indicator(result, name) for name in parts) + added == pytest.approx(0, abs=1e-9)


def test_a_newborns_account_is_its_expected_net_benefit(tmp_path):
    result = solve_small(tmp_path, AGEING, settings=OPEN)["ageing"]
    ages = np.arange(20)
    people, pension = (result.by_age[x][0, 0, ages, ages + 4] for x in ("people", "pension"))
    accounts = result.cohorts.set_index(["birth_year", "variable"])["value"]
    expected = (people / people[0] * pension / 1.12**ages).sum()
    assert accounts[5, "net_benefit_flat_pension"] == pytest.approx(expected)
    assert accounts[-15, "net_benefit"] > 0 > accounts[-3, "net_benefit"]


@pytest.mark.parametrize(
    "rule", ["productivity", "wages", "gdp", "output_per_head", "prices", "fixed_growth"]
)
def test_indexation_rules(tmp_path, rule):
    rows = AGEING + f"ageing,health_indexation,set,{rule} ageing,tfp,multiply,1.1,10,,5"
    changes = {"parameters": {"health_growth": 0.01}, "settings": {"indexation_until": 41}}
    result = solve_small(tmp_path, rows, **changes)["ageing"]
    people = result.by_age["people"][0, 0]
    need = 0.03 * people[:14].sum(axis=0) + 0.15 * people[14:].sum(axis=0)
    years = np.arange(120)
    later = 1.02 ** np.maximum(years - 40, 0)
    follows = {
        "productivity": need * 1.02**years,
        "wages": need * series(result, "wage"),
        "gdp": series(result, "gdp"),
        "output_per_head": need * series(result, "gdp") / series(result, "population"),
        "prices": need * later,
        "fixed_growth": need * 1.01 ** np.minimum(years, 40) * later,
    }[rule]
    ratio = series(result, "health_spending") / follows
    assert ratio == pytest.approx(ratio[0], rel=1e-9)
