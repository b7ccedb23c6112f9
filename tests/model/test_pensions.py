import numpy as np
import pytest
from direct_with_pensions import Life, assert_optimal
from economies import (
    AGEING,
    BEQUESTS,
    COMPOSITE,
    FUNDED,
    NOTIONAL,
    OCCUPATIONAL,
    SMALL_OPEN,
    TWO_SEXES,
    cohort,
    indicator,
    mixed,
    series,
    solve_small,
    write_small,
)

from pyolg.data import InputError, read_workbook

REFORM = AGEING + "ageing,retirement_age,add,1.3,4,,3 ageing,wage_tax,add,0.02,6 "
PREMIUM = {"parameters": {"equity_premium": 0.04}}
SHORT = {"settings": {"horizon": 70}}
ECONOMIES = {
    "bequests, notional and funded": (BEQUESTS, NOTIONAL, FUNDED, TWO_SEXES, SMALL_OPEN),
    "composite, occupational": (COMPOSITE, OCCUPATIONAL, SMALL_OPEN, PREMIUM),
    "bequests, occupational, closed": (BEQUESTS, OCCUPATIONAL),
    "composite, every pillar, closed": (COMPOSITE, NOTIONAL, FUNDED, OCCUPATIONAL, TWO_SEXES),
}
SCHEMES = ("average_wage", "final_wage", "defined_contribution")


@pytest.fixture(scope="module", params=ECONOMIES)
def solved(request, tmp_path_factory):
    rows = REFORM + "news,based_on,set,ageing news,consumption_tax,add,0.05,,,,,7 "
    rows += "news,budget_instrument,set,lump_sum_tax,,,,,7"
    changes = mixed(*ECONOMIES[request.param], SHORT)
    return solve_small(tmp_path_factory.mktemp("book"), rows, **changes)


def test_all_checks_hold(solved):
    for result in solved.values():
        assert {"walras", "current_account", "total_accounts", "bequests"} <= set(result.checks)
        assert max(result.checks.values()) < 1e-8
        assert not any("slow way" in text or "No equivalent" in text for text in result.warnings)


def test_plans_are_direct_optima_with_pensions_included(solved):
    for sex in range(len(solved["ageing"].by_age.axes["sex"])):
        assert_optimal(Life(solved, "ageing", born=1, sex=sex))


def test_the_equivalent_variation_buys_the_reforms_utility(solved):
    base, reform = (Life(solved, name, born=6) for name in ("ageing", "news"))
    grant = cohort(solved["news"], "equivalent_variation", 6) / 1.02**8
    assert abs(grant) > 1e-4
    assert base.best(grant)[3] == pytest.approx(reform.utility(*reform.plan), abs=1e-7)


@pytest.mark.parametrize("variants", [(BEQUESTS, NOTIONAL, FUNDED), (COMPOSITE, OCCUPATIONAL)])
def test_no_shock_means_no_movement(tmp_path, variants):
    still = {"parameters": {"base_funding_ratio": 1.35, "public_assets": None}}
    baseline = solve_small(tmp_path, **mixed(*variants, still, SHORT))["baseline"]
    assert series(baseline, "gdp") == pytest.approx(50 * 1.02 ** np.arange(70), rel=1e-9)


def test_both_corners_bind_for_the_young(tmp_path):
    baseline = solve_small(tmp_path, **mixed(BEQUESTS, SMALL_OPEN, SHORT))["baseline"]
    savings, hours = (baseline.by_age[x][0, 0, :, 0] for x in ("savings", "hours"))
    assert abs(savings[3]) < 1e-12 < savings[10]
    assert abs(hours[3]) < 1e-12 < hours[6]


def test_a_borrowing_limit_works_with_other_tastes(tmp_path):
    free, limited = (
        solve_small(
            tmp_path,
            AGEING,
            parameters={"time_preference": 0.15},
            settings={"capital_market": "small_open", "borrowing_limit": limit},
        )["ageing"]
        for limit in ("no", "yes")
    )
    assert free.by_age["savings"].min() < -0.01
    assert limited.by_age["savings"].min() > -1e-10


def test_funded_accounts_are_fair_and_level(tmp_path):
    solved = solve_small(tmp_path, AGEING, **mixed(FUNDED, SMALL_OPEN, SHORT))
    assert cohort(solved["ageing"], "net_benefit_funded_pension", 3) == pytest.approx(0, abs=1e-9)
    ages = np.arange(15, 20)
    result = solved["ageing"]
    funded = result.by_age["pension"][0, 0, ages, ages + 2] - 0.3 * 1.02 ** (ages + 2)
    assert funded == pytest.approx(funded[0], rel=1e-9)


def test_automatic_balancing_slows_indexation_in_a_shortfall(tmp_path):
    rows = "few,births,multiply,0.8,2 held,based_on,set,few held,automatic_balancing,set,yes"
    settings = {
        "settings": {"horizon": 60},
        "parameters": {"world_interest_rate": 0.04, "buffer_fund": -0.02},
    }
    solved = solve_small(tmp_path, rows, **mixed(NOTIONAL, SMALL_OPEN, settings))
    index, ratio = (series(solved["held"], name) for name in ("balance_index", "balance_ratio"))
    assert index.min() < 0.99
    assert index[1:] == pytest.approx(np.minimum(1, index[:-1] * (1 + (ratio[:-1] - 1) / 3)))
    assert series(solved["held"], "buffer_fund")[-1] > series(solved["few"], "buffer_fund")[-1]


@pytest.mark.full
@pytest.mark.parametrize("old", SCHEMES)
def test_every_scheme_and_switch_keeps_the_accounts(tmp_path, old):
    rows = "".join(
        f"{new},occupational_new_scheme,set,{new} {new},occupational_switch_year,set,8 "
        f"{new},mortality,multiply,0.8,,,,10+,12 "
        for new in SCHEMES
    )
    scheme = {"settings": {"occupational_scheme": old}}
    solved = solve_small(
        tmp_path, rows, **mixed(COMPOSITE, OCCUPATIONAL, SMALL_OPEN, PREMIUM, SHORT, scheme)
    )
    for result in solved.values():
        assert max(result.checks[name] for name in ("total_accounts", "pension_fund")) < 1e-9
    pensions = [series(solved[new], "occupational_pension")[-1] for new in SCHEMES]
    assert np.diff(sorted(pensions)).min() > 1e-3 * pensions[0]
    account = cohort(solved["defined_contribution"], "net_benefit_occupational_pension", 20)
    assert account == pytest.approx(0, abs=1e-9)


def test_a_shortfall_raises_the_premium_to_its_cap_and_cuts_indexation(tmp_path):
    fund = {
        "parameters": {"base_funding_ratio": 0.9, "highest_premium": 0.09, "catching_up_speed": 0.5}
    }
    result = solve_small(tmp_path, **mixed(OCCUPATIONAL, SMALL_OPEN, SHORT, fund))["baseline"]
    premium, granted = series(result, "uniform_premium"), series(result, "indexation_granted")
    assert (premium[0], granted[0], granted[-1]) == pytest.approx((0.09, 0, 1), abs=1e-6)
    assert series(result, "funding_ratio")[-1] == pytest.approx(1.35)


def test_retirement_by_cohort_spares_those_already_settled(tmp_path):
    rows = "later,retirement_age,add,2"
    solved = solve_small(tmp_path, rows, settings={"retirement_settled_at": 12, "horizon": 40})
    working = solved.path("later")["households.working"][0, 0]
    assert (working[14, 1], working[14, 2], working[16, 4]) == pytest.approx((0.4, 1, 0.4))


def test_retirement_can_follow_life_expectancy(tmp_path):
    solved = solve_small(tmp_path, AGEING + "ageing,retirement_link,set,0.5")
    survival = solved.path("ageing")["population.survival"][0, 0, 14:]
    gained = survival[:, -1].cumprod().sum() - survival[:, 0].cumprod().sum()
    assert solved.path("ageing")["households.working"][0, 0, :, -1].sum() + 3 == pytest.approx(
        14.4 + gained / 2
    )


def test_the_user_cost_is_that_of_the_closed_form(tmp_path):
    plain = {"parameters": {"adjustment_cost": 0, "investment_tax": 0}}
    result = solve_small(tmp_path, **mixed(COMPOSITE, SMALL_OPEN, PREMIUM, SHORT, plain))[
        "baseline"
    ]
    shares, bonds = 1.14 * 1.03 - 1, 1.10 * 1.03 - 1
    price = 1 - 0.2 * 0.25 / (0.25 + shares) - 0.5 * (shares - 0.8 * bonds) / (shares + 0.2)
    assert series(result, "user_cost")[5:] == pytest.approx(
        (1 + shares - 0.8 * 1.03) * price / 0.8 / 1.03
    )


def test_smoothing_closes_the_gap_although_debt_pays_the_bond_rate(tmp_path):
    rows = AGEING + "ageing,closure,set,tax_smoothing,,,,,6"
    changes = mixed(COMPOSITE, SMALL_OPEN, PREMIUM, SHORT, {"settings": {"closure": "none"}})
    result = solve_small(tmp_path, rows, **changes)["ageing"]
    assert indicator(result, "sustainability_gap") == pytest.approx(0, abs=1e-10)


def test_a_scenario_can_keep_its_bases_closure(tmp_path):
    rows = AGEING + "ageing,budget_instrument,set,public_consumption next,based_on,set,ageing "
    rows += "next,budget_instrument,set,wage_tax next,keep_base_closure,set,yes"
    solved = solve_small(tmp_path, rows)
    assert series(solved["next"], "wage_tax") == pytest.approx(0.15)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (mixed(BEQUESTS, {"settings": {"borrowing_limit": "no"}}), "needs borrowing_limit"),
        (PREMIUM, "equity_premium needs a small open economy"),
        ({"settings": {"automatic_balancing": "yes"}}, "needs notional_accounts"),
    ],
)
def test_unsupported_pairs_are_refused_by_name(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        read_workbook(write_small(tmp_path, **changes))
