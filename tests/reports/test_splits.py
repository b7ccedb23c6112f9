"""The gap by line, a reform's direct effect and the response, and burdens over a life."""

import numpy as np
import pytest
from economies import AGEING, COMPOSITE, NOTIONAL, SMALL_OPEN, cohort, mixed, series, solve_small

from pyolg.reports.brief.projections import lines

PAYGO = {
    "settings": {"paygo_pension": "yes", "paygo_balanced_by": "deficit", "horizon": 40},
    "parameters": {"paygo_accrual": 0.03, "paygo_contribution": 0.1, "paygo_reference_years": 3},
}
ROWS = AGEING + (
    "vat,consumption_tax,add,0.02,4\n"
    "news,consumption_tax,add,0.02,8,,,,6\n"
    "prices,pension_benefit_indexation,set,prices\n"
    "level,paygo_level,multiply,0.9\n"
    "later,retirement_age,add,1,3\n"
    "kept,based_on,set,ageing\n"
    "kept,keep_base_closure,set,yes\n"
    "kept,budget_instrument,set,wage_tax\n"
)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return solve_small(tmp_path_factory.mktemp("splits"), ROWS, **PAYGO)


def effect(result, name):
    return np.array(result.budget["home"]["effect"][name])


def assert_adds_up(solved):
    for result in solved.values():
        stored, gap = result.budget["home"], result.indicators["home"]["sustainability_gap"]
        assert sum(stored["gap"].values()) == pytest.approx(gap, abs=1e-9)
        for side in ("spending", "revenue"):
            assert f"remaining_{side}" not in lines(result, 0, side)
        if base := solved.get(result.based_on):
            change = series(result, "primary_balance") - series(base, "primary_balance")
            parts = sum(effect(result, x) for x in ("direct", "financing", "response"))
            np.testing.assert_allclose(parts, change / series(base, "gdp"), atol=1e-9)
            *lasting, total = stored["lasting_effect"].values()
            assert sum(lasting) == pytest.approx(total, abs=1e-9)


def test_both_splits_add_up(solved):
    assert_adds_up(solved)


@pytest.mark.parametrize("variant", [COMPOSITE, pytest.param(NOTIONAL, marks=pytest.mark.full)])
def test_they_add_up_with_an_open_gap(tmp_path, variant):
    unclosed = {"settings": {"closure": "none", "horizon": 60}}
    solved = solve_small(tmp_path, AGEING, **mixed(SMALL_OPEN, variant, unclosed))
    assert abs(solved["ageing"].indicators["home"]["sustainability_gap"]) > 1e-3
    assert not effect(solved["ageing"], "financing").any()
    assert_adds_up(solved)


@pytest.mark.parametrize(("name", "start"), [("vat", 4), ("news", 8)])
def test_a_tax_directly_yields_its_change_times_the_old_base(solved, name, start):
    base = solved["baseline"]
    expected = 0.02 * series(base, "consumption") / series(base, "gdp")
    expected[: start - 1] = 0
    np.testing.assert_allclose(effect(solved[name], "direct"), expected, atol=1e-9)


def test_nothing_happens_before_the_news(solved):
    for part in ("direct", "financing", "response"):
        assert not effect(solved["news"], part)[:5].any()


def test_a_new_rule_of_indexation_is_a_direct_effect(solved):
    old = solved.path("baseline")
    saved = old["totals.flat_pension"] * (1 - 1.02 ** -np.arange(40)) / old["firms.gdp"]
    expected = saved * (1 - old["inputs.pension_tax"] - old["inputs.wage_tax"])
    np.testing.assert_allclose(effect(solved["prices"], "direct"), expected.ravel(), atol=1e-9)


def test_a_pension_cut_is_costed_at_the_old_entitlements(solved):
    old = solved.path("baseline")
    saved = 0.1 * old["totals.paygo_pension"] / old["firms.gdp"]
    expected = saved * (1 - old["inputs.pension_tax"] - old["inputs.wage_tax"])
    np.testing.assert_allclose(effect(solved["level"], "direct"), expected.ravel(), atol=1e-9)


def test_later_retirement_saves_directly_and_lets_the_tax_fall(solved):
    lasting = solved["later"].budget["home"]["lasting_effect"]
    assert lasting["direct"] > 0.01 and lasting["financing"] < -0.01


def test_keeping_the_bases_closure_has_no_effect(solved):
    for part in ("direct", "financing", "response"):
        assert np.abs(effect(solved["kept"], part)).max() < 1e-8


@pytest.mark.full
def test_a_yearly_levy_costs_that_much_a_year(tmp_path):
    alone = {
        "settings": {"closure": "none", "wealth_at_death": "annuities", "horizon": 60},
        "parameters": {"capital_income_tax": 0.2},
    }
    solved = solve_small(tmp_path, "levy,lump_sum_tax,add,0.01", **mixed(SMALL_OPEN, alone))
    levy, base = solved["levy"], solved["baseline"]
    # Those in between also meet a lower wage, while capital catches up with hours.
    for born in (-18, -14, 40):
        assert cohort(levy, "equivalent_variation_yearly", born) == pytest.approx(-0.01, rel=1e-5)
    last_year = 1.2 * base.by_age["consumption"][0, 0, 19, 0]
    assert cohort(base, "lifetime_consumption", -18) == pytest.approx(last_year)
    assert cohort(levy, "equivalent_variation_share", -18) == pytest.approx(-0.01 / last_year)
