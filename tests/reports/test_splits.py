"""The gap by line, a reform's costing, and burdens over a life."""

import numpy as np
import pandas as pd
import pytest
from economies import AGEING, COMPOSITE, NOTIONAL, SMALL_OPEN, cohort, mixed, series, solve_small

from pyolg.reports.brief.projections import lines
from pyolg.reports.files.store import load_scenario, save_scenario

PAYGO = {
    "settings": {"paygo_pension": "yes", "paygo_balanced_by": "deficit", "horizon": 40},
    "parameters": {"paygo_accrual": 0.03, "paygo_contribution": 0.1, "paygo_reference_years": 3}
    | {"inflation": 0.03},
}
ROWS = AGEING + (
    "vat,consumption_tax,add,0.02,4\n"
    "news,consumption_tax,add,0.02,8,,,,6\n"
    "prices,pension_benefit_indexation,set,prices\n"
    "level,paygo_level,multiply,0.9\n"
    "rise,paygo_level,multiply,1.03,9,,,,4\n"
    "twice,paygo_accrual,multiply,1.1,3\n"
    "twice,consumption_tax,add,0.02,9,,,,7\n"
    "once,paygo_accrual,multiply,1.1,3\n"
    "slower,productivity_growth,add,-0.005,3\n"
    "later,retirement_age,add,1,3\n"
    "kept,based_on,set,ageing\n"
    "kept,keep_base_closure,set,yes\n"
    "kept,budget_instrument,set,wage_tax\n"
)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return solve_small(tmp_path_factory.mktemp("splits"), ROWS, costs=True, **PAYGO)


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
            *lasting, total = stored["lasting_costing"].values()
            assert sum(lasting) == pytest.approx(total, abs=1e-9)
            assert_costing_adds_up(result, base)


def part(result, name, line="primary_balance"):
    return result.by_line[name][0, :, result.by_line.axes["line"].index(line)]


def assert_costing_adds_up(result, base):
    panel, spending = result.by_line, base.budget["home"]["spending"]
    parts = panel["static"] + panel["behaviour"] + panel["economy"]
    np.testing.assert_allclose(parts, panel["total"], atol=1e-9)
    for name in panel.columns:
        np.testing.assert_allclose(
            panel[name][0, :, :-1].sum(axis=1), part(result, name), atol=1e-7
        )
    for line in panel.axes["line"]:
        new, old = (series(x, line) * series(x, "price_level") for x in (result, base))
        gain = old - new if line in spending else new - old
        np.testing.assert_allclose(part(result, "total", line), gain, atol=1e-7)


def test_both_splits_add_up(solved):
    assert_adds_up(solved)


@pytest.mark.parametrize("variant", [COMPOSITE, pytest.param(NOTIONAL, marks=pytest.mark.full)])
def test_they_add_up_with_an_open_gap(tmp_path, variant):
    unclosed = {"settings": {"closure": "none", "horizon": 60}}
    solved = solve_small(tmp_path, AGEING, costs=True, **mixed(SMALL_OPEN, variant, unclosed))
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


def test_a_dearer_pension_costs_that_much_and_nothing_before_it_starts(solved):
    base, rise = solved["baseline"], solved["rise"]
    paid = series(base, "paygo_pension") * series(base, "price_level")
    expected = -0.03 * paid * (np.arange(1, 41) >= 9)
    np.testing.assert_allclose(part(rise, "static", "pension_spending"), expected, rtol=1e-8)
    assert not part(rise, "static")[:8].any() and not part(rise, "total")[:3].any()
    # People spend it as soon as they hear of it.
    assert (part(rise, "behaviour", "consumption_tax_revenue")[3:8] > 0).all()


def test_rights_accrue_from_the_bases_pay(solved):
    base, once = solved["baseline"], solved["once"]
    paid = series(base, "paygo_pension") * series(base, "price_level")
    # By then all who draw a pension were awarded it at the higher rate.
    static, total = (part(once, x, "pension_spending")[10:] for x in ("static", "total"))
    np.testing.assert_allclose(static, -0.1 * paid[10:], rtol=1e-8)
    assert np.abs(total / static - 1).max() > 0.01


def test_later_news_leaves_the_earlier_years_of_each_part(solved):
    for name in ("static", "behaviour", "economy"):
        early, late = (part(solved[x], name) for x in ("once", "twice"))
        np.testing.assert_allclose(late[:6], early[:6], atol=1e-8)
        assert np.abs(late[8:] - early[8:]).max() > 1e-3


def test_work_people_and_growth_are_no_rules(solved):
    assert not part(solved["later"], "static", "payroll_tax_revenue").any()
    assert (part(solved["later"], "behaviour", "payroll_tax_revenue")[4:] > 0).all()
    assert (part(solved["later"], "static", "pension_spending")[2:] > 0).all()
    assert not solved["ageing"].by_line["static"].any()
    assert (part(solved["ageing"], "behaviour", "health_spending")[10:] < 0).all()
    slower = solved["slower"].by_line
    assert not (slower["static"].any() or slower["behaviour"].any()) and slower["economy"].any()


def test_behaviour_is_all_that_moves_where_prices_cannot(tmp_path):
    # Hours move only once the tax does, so that capital can keep the wage as it was.
    settings = {"closure": "none", "horizon": 40, "households": "no_income_effect"}
    fixed = {"settings": settings, "parameters": {"adjustment_cost": 0}}
    solved = solve_small(
        tmp_path, "tax,wage_tax,add,0.03,5", costs=True, **mixed(SMALL_OPEN, fixed)
    )
    behaviour, economy = (
        part(solved["tax"], x, "wage_tax_revenue") for x in ("behaviour", "economy")
    )
    assert (behaviour[4:] < -1e-3).all() and np.abs(economy).max() < 1e-7


def test_the_costing_is_stored(solved, tmp_path):
    save_scenario(solved["rise"], tmp_path)
    table = pd.read_csv(tmp_path / "rise" / "costing.csv")
    assert list(table) == ["region", "year", "line", "static", "behaviour", "economy", "total"]
    pd.testing.assert_frame_equal(table, solved["rise"].costing)
    pd.testing.assert_frame_equal(table, load_scenario(tmp_path / "rise").costing)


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
