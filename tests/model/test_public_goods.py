"""Public capital in production and public consumption in utility, against theory."""

import numpy as np
import pytest
from direct import Life
from economies import (
    BEQUESTS,
    COMPOSITE,
    OCCUPATIONAL,
    OPEN,
    SHEETS,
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
from pyolg.solve.runs.idle import idle_rows

ROADS = {
    "settings": {"horizon": 70},
    "parameters": {"public_depreciation": 0.2, "roads": 0.04},
    "sheets": {"Spending": [*SHEETS["Spending"], ["roads", "investment", "", ""]]},
}
PRODUCTIVE = {"parameters": {"public_capital_elasticity": 0.1}}
VALUED = {"parameters": {"public_services_value": 1}}
# No tax but a lump sum, so that a unit of public spending costs one of private consumption.
UNDISTORTED = {
    "settings": OPEN
    | {"households": "no_income_effect", "wealth_at_death": "annuities"}
    | {"budget_instrument": "lump_sum_tax"},
    "parameters": {
        f"{name}_tax": 0
        for name in ("consumption", "wage", "payroll", "profit", "pension", "transfer")
    }
    | {"lump_sum_tax": 0.4, "adjustment_cost": 0, "aid": 0, "public_debt": 0},
}
AUTHORITY = {"settings": {"redistribution_authority": "yes"}}


def given(**parameters):
    return {"parameters": parameters}


@pytest.mark.full
def test_neither_moves_the_base_year_or_a_path_on_which_spending_keeps_to_the_trend(tmp_path):
    off = solve_small(tmp_path / "a", **mixed(ROADS))["baseline"]
    on = solve_small(tmp_path / "b", **mixed(ROADS, PRODUCTIVE, VALUED))["baseline"]
    assert [x["after"] for x in on.calibration] == pytest.approx(
        [x["after"] for x in off.calibration], rel=1e-9
    )
    for name in off.by_year.columns:
        assert on.by_year[name] == pytest.approx(off.by_year[name], rel=1e-7, abs=1e-7), name
    assert series(on, "public_services_worth") == pytest.approx(1)


def test_the_equivalent_variation_buys_the_utility_of_public_services_too(tmp_path):
    rows = "care,health,multiply,1.3,,,,14+,4 care,public_consumption,multiply,0.5,,,,0-2,4 "
    rows += "care,productivity_growth,add,0.002,,,,,4"
    taste = given(public_services_value=1.2, public_services_elasticity=0.5)
    solved = solve_small(tmp_path, rows, **mixed(ROADS, taste))
    assert not solved["care"].welfare_caveats

    base = solved["baseline"]
    people = base.by_age["people"][0, 0, :, :1]
    marginal = base.by_age["consumption"][0, 0, 3:, :1] ** (-1 / 0.6)

    def received(name, line):
        """By adult age and year, in levels."""
        path = solved.path(name)
        spent = (path[f"inputs.{line}"] * path[f"indexation.{line}"])[0, 0]
        spent = spent[3:] + (people * spent)[:3].sum(axis=0) / people[3:].sum()
        return spent * path["population.productivity_index"][0, 0]

    def enjoyed(name, line, born, life):
        usual = received("baseline", line)[:, :1]
        weight = 1.2 * (people[3:] * usual).sum() / (people[3:] * usual / marginal).sum()
        ages = np.arange(20 - len(life.trend), 20)
        level = (received(name, line) / usual)[ages - 3, born + ages - 1] / life.trend
        return life.weights @ (life.trend**life.curve * weight * usual[ages - 3, 0] * -1 / level)

    for born in (-12, 20):
        old, new = (Life(solved, name, born, 4) for name in ("baseline", "care"))
        gain = sum(
            enjoyed("care", line, born, old) - enjoyed("baseline", line, born, old)
            for line in ("health", "public_consumption")
        )
        grant = cohort(solved["care"], "equivalent_variation", born)
        assert abs(gain) > 1e-3
        wanted = old.utility(new.consumption, new.hours) + gain
        assert old.best(grant)[2] == pytest.approx(wanted, abs=2e-6)


@pytest.mark.parametrize("value", [1, pytest.param(1.5, marks=pytest.mark.full)])
def test_samuelson_more_public_consumption_gains_what_it_is_worth_less_its_cost(tmp_path, value):
    rows = "more,health,multiply,1.01 less,health,multiply,0.99"
    variants = mixed(ROADS, UNDISTORTED, given(public_services_value=value))
    solved = solve_small(tmp_path, rows, **variants)
    base = solved["baseline"]
    cost = 0.01 * series(base, "health_spending")[0] / series(base, "gdp")[0] / (1 - 1.02 / 1.12)
    more, less = (indicator(solved[name], "welfare_gain") for name in ("more", "less"))
    assert (more - less) / 2 / cost == pytest.approx(value - 1, abs=2e-4)
    # So at a value of one the base year is the best of the three.
    assert more + less < 0


@pytest.mark.full
def test_the_authority_counts_public_services(tmp_path):
    rows = "more,public_consumption,multiply,1.02"
    gains = [
        indicator(solve_small(tmp_path, rows, **variants)["more"], "efficiency_gain")
        for value in (0, 3)
        for variants in [mixed(ROADS, UNDISTORTED, AUTHORITY, given(public_services_value=value))]
    ]
    assert gains[0] < -1e-2 and gains[1] > 1e-2


def test_public_investment_pays_until_its_return_is_the_interest_rate(tmp_path):
    rows = "more,roads,multiply,1.01 less,roads,multiply,0.99"
    # The stock is 0.04 / (0.2 + 0.02), and firms make all of GDP but its depreciation.
    stock = 0.04 / 0.22
    fair = (0.12 + 0.2) * stock / (1 - 0.2 * stock)
    for factor in (1, 1.5):
        variants = mixed(ROADS, UNDISTORTED, given(public_capital_elasticity=factor * fair))
        variants["sheets"]["Spending"] = [["line", "kind"], ["roads", "investment"]]
        variants["sheets"]["health"] = variants["parameters"]["sickness"] = None
        variants["parameters"]["aid"] = None
        solved = solve_small(tmp_path / str(factor), rows, **variants)
        assert not solved["more"].welfare_caveats
        returned = series(solved["baseline"], "public_capital_return")
        assert returned == pytest.approx(factor * 0.32 - 0.2)
        more, less = (indicator(solved[name], "welfare_gain") for name in ("more", "less"))
        cost = 0.01 * 0.04 / (1 - 1.02 / 1.12)
        assert (more - less) / 2 / cost == pytest.approx(factor - 1, abs=2e-3)
    # At a given interest rate, private capital follows, which multiplies the effect on wages.
    wages = series(solved["more"], "wage") / series(solved["baseline"], "wage")
    assert wages[-1] == pytest.approx(1.01 ** (1.5 * fair / 0.7), rel=1e-7)


REFORMS = """roads,roads,multiply,1.5,6,,,,4
    later,based_on,set,roads later,health,multiply,0.9,,,,,8
    none,health,set,0,30,30 cut,wage_tax,add,-0.01 cut,budget_instrument,set,public_consumption"""
WORLD = {
    "settings": {"capital_market": "world", "regions": "east; west"},
    "parameters": {"public_capital_elasticity": None, "public_services_value": None, "aid": 0},
    "targets": {"interest_rate": None},
    "sheets": {
        "public_capital_elasticity": [["region", "value"], ["east", 0.1], ["west", 0]],
        "public_services_value": [["region", "value"], ["east", 1], ["west", 0]],
    },
}
GROUPS = {"settings": {"groups": "low, high"}, "parameters": {"bequest_taste": 0.5}}
IMPUTED = {"settings": {"generational_accounts": "imputed"}}
VARIANTS = {
    "composite": (SMALL_OPEN, COMPOSITE, OCCUPATIONAL, IMPUTED),
    "bequests": (BEQUESTS, TWO_SEXES, given(public_productivity_lag=0.002)),
    "world": (WORLD,),
    "groups": (GROUPS,),
    "authority": (AUTHORITY, {"settings": {"households": "no_income_effect"}}),
    "limit": (SMALL_OPEN, {"settings": {"borrowing_limit": "yes"}}),
}


@pytest.mark.full
@pytest.mark.parametrize("name", VARIANTS)
def test_all_checks_hold_and_welfare_is_comparable_in_each_variant(tmp_path, name):
    variants = mixed(ROADS, PRODUCTIVE, VALUED, *VARIANTS[name])
    solved = solve_small(tmp_path, REFORMS, **variants)
    for reform in ("roads", "later", "cut", "none"):
        assert np.isfinite(indicator(solved[reform], "welfare_gain"))
        assert list(solved[reform].welfare_caveats) == ["west"] * (name == "world")
    assert series(solved["roads"], "public_capital_effect")[-1] > 1.03
    for each in ("roads", "later"):
        assert series(solved[each], "public_capital_effect")[:6] == pytest.approx(
            series(solved["baseline"], "public_capital_effect")[:6], rel=1e-6
        )


@pytest.mark.full
def test_spending_that_does_not_count_is_still_named(tmp_path):
    rows = """roads,roads,multiply,1.1 taste,public_services_value,set,0
        well,health_healthy_years,set,1"""
    solved = solve_small(tmp_path, rows, **mixed(ROADS, VALUED))
    for name, words in (
        ("roads", "public investment differs"),
        ("roads", "make it count, with public_capital_elasticity"),
        ("taste", "tastes differ (public_services_value)"),
        ("well", "need more or less care (health_healthy_years)"),
    ):
        assert words in solved[name].welfare_caveats["home"]


@pytest.mark.parametrize(("variants", "idle"), [((), 1), ((VALUED,), 0), ((VALUED, AUTHORITY), 0)])
def test_a_row_on_a_taste_that_is_off_is_idle(tmp_path, variants, idle):
    rows = "a,public_services_elasticity,set,2 a,health,multiply,1.1 "
    rows += "b,public_capital_elasticity,set,0.1"
    book = read_workbook(write_small(tmp_path, rows=rows, **mixed(ROADS, *variants)))
    assert len(list(idle_rows(book))) == idle


NO_SERVICES = {
    "parameters": {"public_consumption": 0},
    "targets": {"budget_gap": None},
    "sheets": {"health": [["age", "value"], ["0+", 0]]},
}
AIMED = {"targets": {"investment_share": (0.2, "public_capital_elasticity", "shift")}}


@pytest.mark.parametrize(
    ("variants", "rows", "message"),
    [
        ((PRODUCTIVE,), "", "needs spending on a line of the kind investment"),
        ((ROADS, PRODUCTIVE, given(public_depreciation=0)), "", "needs public_depreciation"),
        ((VALUED, NO_SERVICES), "", "needs spending on a line of the kind consumption"),
        ((), "a,public_services_value,set,1", "give it on Parameters"),
        ((ROADS, AIMED), "", "calibration cannot determine it"),
    ],
)
def test_what_the_base_year_cannot_measure_is_refused(tmp_path, variants, rows, message):
    with pytest.raises(InputError, match=message):
        read_workbook(write_small(tmp_path, rows=rows, **mixed(*variants)))
