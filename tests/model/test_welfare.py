import numpy as np
import pytest
from direct import Life
from economies import OPEN, cohort, indicator, series, solve_small

SWITCH = "switch,wage_tax,set,0.05,{0},,,,{0} switch,budget_instrument,set,lump_sum_tax,,,,,{0} "
AUTHORITY = {"redistribution_authority": "yes"}


@pytest.mark.parametrize("since", [1, 6])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"settings": OPEN | {"households": "no_income_effect"}},
        {"parameters": {"intertemporal_elasticity": 1}},
    ],
    ids=["separable", "no income effect", "log"],
)
def test_the_equivalent_variation_buys_the_reforms_utility(tmp_path, changes, since):
    rows = SWITCH.format(since) + f"switch,retirement_age,add,1,,,,,{since}"
    solved = solve_small(tmp_path, rows, **changes)
    for born in (-9, 0, 30):
        base, reform = (Life(solved, name, born, since) for name in ("baseline", "switch"))
        wanted = reform.utility(reform.consumption, reform.hours)
        grant = cohort(solved["switch"], "equivalent_variation", born)
        assert abs(base.utility(base.consumption, base.hours) - wanted) > 1e-3
        assert base.best(grant)[2] == pytest.approx(wanted, abs=1e-7)


def test_a_lump_sum_is_its_own_equivalent_variation(tmp_path):
    # Spending closes the budget and the dead leave nothing, so nobody else is touched.
    rows = "gift,lump_sum_tax,add,-0.1,4,4,,9 gift,budget_instrument,set,public_consumption"
    changes = {"parameters": {"adjustment_cost": 0, "mortality": 0}, "sheets": {"mortality": None}}
    settings = OPEN | {"households": "no_income_effect"}
    gift = solve_small(tmp_path, rows, settings=settings, **changes)["gift"]
    value = 0.1 * (1.02 / 1.12) ** 3
    assert cohort(gift, "equivalent_variation", -5) == pytest.approx(value)
    assert cohort(gift, "equivalent_variation", -4) == pytest.approx(0, abs=1e-9)
    assert indicator(gift, "welfare_gain") == pytest.approx(
        value * 2.5 / series(gift, "gdp")[0], 1e-2
    )


@pytest.mark.parametrize("market", ["closed", "small_open"])
def test_the_authority_tells_efficiency_from_redistribution(tmp_path, market):
    rows = "transfer,lump_sum_tax,add,-0.05,,,,14+ transfer,budget_instrument,set,lump_sum_tax "
    changes = {"parameters": {"mortality": 0}, "sheets": {"mortality": None}}
    settings = {"capital_market": market}
    plain = solve_small(tmp_path, rows, settings=settings, **changes)["transfer"]
    assert cohort(plain, "equivalent_variation", -15) > 0.05
    assert cohort(plain, "equivalent_variation", 40) < -0.05

    solved = solve_small(
        tmp_path, rows + SWITCH.format(1), settings=settings | AUTHORITY, **changes
    )
    assert indicator(solved["transfer"], "efficiency_gain") == pytest.approx(0, abs=1e-9)
    assert indicator(solved["switch"], "efficiency_gain") > 0.01
    gains = solved["switch"].by_cohort["equivalent_variation_ratio"][0, 0]
    assert gains[:20] == pytest.approx(0, abs=1e-8)
    assert np.nanmin(gains[20:]) > 0.01


def test_a_scenario_can_build_on_one_with_the_authority(tmp_path):
    rows = SWITCH.format(4) + "same,based_on,set,switch same,tfp,multiply,1,,,,,9"
    solved = solve_small(tmp_path, rows, settings=AUTHORITY)
    assert series(solved["same"], "gdp") == pytest.approx(series(solved["switch"], "gdp"), rel=1e-5)
    assert indicator(solved["same"], "welfare_gain") == pytest.approx(0, abs=1e-6)
