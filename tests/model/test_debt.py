"""One valuation for every closure, the government's own interest rate, and fiscal rules."""

import numpy as np
import pytest
from economies import AGEING, COMPOSITE, OPEN, indicator, mixed, series, solve_small, write_small

from pyolg.data import InputError, read_workbook
from pyolg.data.catalogue.government.budget import CLOSURES, FISCAL_RULES, INSTRUMENTS

MILD = "shock,mortality,multiply,0.85,5,,10,10+ "
RULES = [each for each in (*CLOSURES, *FISCAL_RULES) if each != "none"]
PREMIUM = {"equity_premium": 0.06, "inflation": 0.05, "highest_deficit": 0.012}
PER_HEAD = OPEN | {"public_consumption_indexation": "output_per_head", "horizon": 60}


def debt_ratio(result):
    return series(result, "public_debt") / series(result, "gdp")


def closing(pairs):
    return "".join(
        f"{MILD}shock,closure,set,{closure} shock,budget_instrument,set,{instrument} ".replace(
            "shock", f"{closure}-{instrument}"
        )
        for closure, instrument in pairs
    )


def assert_no_gap(folder, pairs):
    # The base year's deficit is above the ceiling, so that rule binds too.
    changes = {"settings": OPEN | {"horizon": 60, "closure_year": 3}, "parameters": PREMIUM}
    solved = solve_small(folder, closing(pairs), **changes)
    for closure, instrument in pairs:
        result = solved[f"{closure}-{instrument}"]
        assert abs(indicator(result, "sustainability_gap")) < 1e-4, result.name
        assert np.abs(debt_ratio(result)).max() < 1, result.name
    return solved


def test_no_closure_spends_the_equity_premium(tmp_path):
    solved = assert_no_gap(tmp_path, list(zip(RULES, INSTRUMENTS, strict=False)))
    held = debt_ratio(solved["debt_ratio-wage_tax"])
    assert held[3:] == pytest.approx(held[2], rel=1e-9)
    debt = series(solved["debt_path-consumption_tax"], "public_debt")
    assert debt[3:] == pytest.approx(10 * 1.02 ** np.arange(3, 60), rel=1e-9)


@pytest.mark.full
def test_nor_with_any_other_instrument(tmp_path):
    assert_no_gap(tmp_path, [(closure, each) for closure in RULES for each in INSTRUMENTS])


@pytest.mark.parametrize(
    "terms", [PREMIUM, {"government_interest_rate": 0.05, "refinanced_share": 0.2}], ids=list
)
def test_cutting_by_s1_takes_the_reported_debt_to_its_target(tmp_path, terms):
    changes = {
        "settings": PER_HEAD | {"closure": "none", "debt_target_year": 31},
        "parameters": terms,
    }
    s1 = indicator(solve_small(tmp_path, AGEING, **changes)["ageing"], "s1_gap")
    cut = solve_small(tmp_path, AGEING + f"ageing,public_consumption,add,{-s1!r}", **changes)
    assert debt_ratio(cut["ageing"])[30] == pytest.approx(0.6)


def test_s2_equals_the_commissions_formula(tmp_path):
    """Constant interest and growth, revenue fixed as a share of GDP, and a rise in spending."""
    settings = PER_HEAD | {"closure": "none"}
    rows = "dearer,public_consumption,add,0.03,5,,20 dearer,public_consumption,add,0.004"
    solved = solve_small(
        tmp_path, rows, settings=settings, parameters={"government_interest_rate": 0.04}
    )
    result = solved["dearer"]
    revenue = series(result, "public_revenue") / series(result, "gdp")
    assert revenue == pytest.approx(revenue[0], rel=1e-9)
    # In the Commission's timing: last year's closing debt, and the differential i - g over 1 + g.
    differential, debt = (0.04 - 0.02) / 1.02, 0.2 * 1.02 / 1.04
    first_balance = series(result, "primary_balance")[0] / series(result, "gdp")[0]
    years = np.arange(1, 5000)
    costs = 0.03 * np.clip((years - 4) / 20, 0, 1)
    ageing = differential * (costs / (1 + differential) ** years).sum()
    assert indicator(result, "cost_of_ageing") == pytest.approx(ageing, abs=1e-10)
    s2 = differential * debt - first_balance + ageing
    assert indicator(result, "sustainability_gap") == pytest.approx(s2, abs=1e-10)


def test_the_governments_rate_moves_its_interest_and_nothing_private(tmp_path):
    rows = "dearer,government_interest_rate,add,0.02,4 market,gaps_discounted_at,set,market"
    terms = {"government_interest_rate": 0.04, "refinanced_share": 0.25, "old_debt_spread": -0.01}
    settings = OPEN | {"closure": "none", "horizon": 30}
    solved = solve_small(tmp_path, rows, settings=settings, parameters=terms)
    rate, expected = 0.03, []
    for year in range(1, 31):
        rate += 0.25 * (0.04 + 0.02 * (year >= 4) - rate)
        expected.append(rate)
    dearer, baseline = solved["dearer"], solved["baseline"]
    assert series(dearer, "debt_interest_rate") == pytest.approx(expected)
    left = series(dearer, "public_debt") - series(dearer, "primary_balance")
    assert series(dearer, "public_debt")[1:] == pytest.approx((left * np.add(1, expected))[:-1])
    assert series(dearer, "capital") == pytest.approx(series(baseline, "capital"), rel=1e-9)
    balance = series(baseline, "primary_balance")[0] / series(baseline, "gdp")[0]
    at_market = 0.2 * (1 - 1.02 / 1.12) - balance
    assert indicator(solved["market"], "sustainability_gap") == pytest.approx(at_market)
    rates = 0.04 - 0.01 * 0.75 ** np.minimum(np.arange(1, 5000), 30)
    future_gdp = 1 + np.cumprod(1.02 / (1 + rates)).sum()
    assert indicator(baseline, "sustainability_gap") == pytest.approx(0.2 / future_gdp - balance)


def test_the_premium_rises_with_debt_up_to_its_cap(tmp_path):
    terms = {"government_interest_rate": 0.04, "debt_premium": 0.04, "debt_premium_from": 0.3}
    rows = "loose,public_consumption,add,0.02"
    result = solve_small(tmp_path, rows, settings=OPEN | {"closure": "none"}, parameters=terms)[
        "loose"
    ]
    premium = np.clip(0.04 * (debt_ratio(result) - 0.3), 0, 0.03)
    assert (premium[0], premium[-1]) == (0, 0.03)
    assert series(result, "debt_interest_rate") == pytest.approx(0.04 + premium, abs=1e-9)


@pytest.mark.parametrize("instrument", ["wage_tax", "public_consumption"])
def test_a_deficit_ceiling_binds_only_once_it_is_reached(tmp_path, instrument):
    rows = "free,public_consumption,add,0.03,5,,20 capped,based_on,set,free "
    rows += f"capped,closure,set,deficit_ceiling capped,budget_instrument,set,{instrument}"
    settings, terms = OPEN | {"closure": "none", "horizon": 40}, {"government_interest_rate": 0.04}
    solved = solve_small(
        tmp_path, rows, settings=settings, parameters=terms | {"highest_deficit": 0.02}
    )
    deficit = -series(solved["capped"], "budget_balance") / series(solved["capped"], "gdp")
    moved = np.abs(solved.path("capped")[f"moves.{instrument}"].ravel())
    assert deficit.max() == pytest.approx(0.02)
    assert moved[:8].max() < 1e-9 < moved[-10:].min()
    assert (moved * (0.02 - deficit)) == pytest.approx(0, abs=1e-9)


def test_several_instruments_return_debt_to_its_target_in_given_shares(tmp_path):
    weights = {f"{name}_weight": number + 1 for number, name in enumerate(INSTRUMENTS)}
    # The payroll tax also lowers taxable profits, which the yield below would count.
    weights["payroll_tax_weight"] = 0
    terms = weights | {"debt_target": 0.1, "return_speed": 0.1}
    rows = (
        "rule,closure,set,gradual_return rule,budget_instrument,set,several rule,closure_year,set,3"
    )
    changes = mixed(COMPOSITE, {"settings": OPEN | {"horizon": 30}, "parameters": terms})
    solved = solve_small(tmp_path, rows, **changes)
    result, path = solved["rule"], solved.path("rule")
    distance = debt_ratio(result)[2:] - 0.1
    assert distance == pytest.approx(distance[0] * 0.9 ** np.arange(28))
    together = (path["closure.joint_adjustment"] * path["firms.gdp"]).ravel()
    assert abs(together[2]) > 1e-3
    # The yield is measured apart, from the budget with every instrument put back.
    assert path["closure.instrument_yield"].ravel() == pytest.approx(together, abs=1e-10)
    on_goods = (path["moves.consumption_tax"] * path["totals.consumption"]).ravel()
    assert on_goods == pytest.approx(together / 33, abs=1e-10)


def test_with_much_debt_the_consumption_tax_does_not_swing(tmp_path):
    rows = AGEING + "ageing,closure,set,debt_ratio"
    settings = OPEN | {"gdp_measure": "market_prices", "horizon": 80}
    result = solve_small(tmp_path, rows, settings=settings, parameters={"public_debt": 70})[
        "ageing"
    ]
    assert debt_ratio(result) == pytest.approx(debt_ratio(result)[0], rel=0.01)
    assert np.abs(np.diff(series(result, "consumption_tax"), 2))[3:].max() < 0.01


def test_with_large_assets_a_tax_on_labour_does_not_swing(tmp_path):
    rows = MILD + "shock,closure,set,debt_ratio shock,budget_instrument,set,payroll_tax"
    parameters = {"public_debt": -100, "labour_elasticity": 2}
    result = solve_small(tmp_path, rows, settings=OPEN | {"horizon": 60}, parameters=parameters)[
        "shock"
    ]
    assert debt_ratio(result) == pytest.approx(debt_ratio(result)[0], rel=0.02)
    assert np.abs(np.diff(series(result, "payroll_tax"), 2))[3:].max() < 0.01


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parameters": {"government_interest_rate": 0.02}}, "needs a small open economy"),
        ({"settings": {"budget_instrument": "several"}}, "give some instruments a weight"),
    ],
)
def test_what_cannot_work_is_refused(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        read_workbook(write_small(tmp_path, **changes))
