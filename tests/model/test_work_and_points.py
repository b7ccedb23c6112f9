"""Participation, a pension age of its own, the points pension, healthy ageing and opening data."""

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
    SHEETS,
    SMALL_OPEN,
    TWO_SEXES,
    cohort,
    mixed,
    series,
    solve_small,
    write_small,
)
from pytest import approx
from test_accounting_model import world

from pyolg.data import InputError, read_workbook

SHORT = {"settings": {"horizon": 40}}
NO_INCOME_EFFECT = {"settings": {"households": "no_income_effect"}}
PARTICIPATION = {
    "parameters": {"unemployment_rate": 0.06},
    "sheets": {
        "participation": [
            ["age", 1, 12],
            ["3-5", 0.6, 0.7],
            ["6-11", 0.85, 0.9],
            ["12+", 0.5, 0.7],
        ],
        "retiree_participation": [["age", "value"], ["3-15", 0.2], ["16+", 0]],
    },
}
POINTS = {
    "settings": {"paygo_pension": "yes", "paygo_balanced_by": "deficit"},
    "parameters": {"paygo_points": 1, "paygo_accrual": 0.025, "paygo_contribution": 0.08}
    | {"paygo_revaluation": 0.7, "paygo_indexation": 0.4, "paygo_sustainability": 0.25}
    | {"paygo_reference_years": 4, "pension_benefit": 0.1},
}
EARLY_PENSION, LATE_PENSION = ({"parameters": {"pension_age": age}} for age in (13.3, 15.7))
BENEFITS = {"settings": {"sickness_paid_to": "out_of_work"}, "parameters": {"sickness": 0.1}}
HEALTH = {"parameters": {"health_healthy_years": 0.5, "health_cost_elasticity": 1.1}}


def by_age(*values):
    return [["age", "value"], *zip(("3-7", "8-13", "14+"), values, strict=True)]


WEALTH = {"sheets": {"opening_wealth": by_age(0.3, 1.6, 1.8)}}
RIGHTS = {"sheets": {"opening_paygo_rights": by_age(0.04, 0.12, 0.2)}}
PILLARS = mixed(
    NOTIONAL,
    FUNDED,
    OCCUPATIONAL,
    {"sheets": {"opening_notional_rights": by_age(0.2, 0.7, 0.4)}},
    {"sheets": {"opening_funded_rights": by_age(0.1, 0.4, 0.3)}},
    {"sheets": {"opening_occupational_rights": by_age(0.03, 0.1, 0.15)}},
)
IN_FIRST_YEAR = {
    "sheets": {
        "Calibration": [
            ["target", "value", "determines", "met_in"],
            ["wealth_ratio", 1, "time_preference", "first_year"],
        ]
    }
}
REFORM = AGEING + (
    "ageing,paygo_shortfall_to_rate,set,0.4,6 ageing,paygo_shortfall_to_benefit,set,0.3,6 "
    "ageing,paygo_level,multiply,0.9,8,,5 ageing,paygo_points,set,0.5,7,9 "
    "news,based_on,set,ageing news,retirement_age,add,1.2,,,,,7 news,participation,add,0.05,,,,,7 "
    "news,pension_age,add,0.6,,,,,7 news,unemployment_rate,add,0.02,,,,,7 "
)
ALL = (PARTICIPATION, POINTS, BENEFITS, HEALTH, WEALTH, RIGHTS)
ECONOMIES = {
    "separable, closed": (LATE_PENSION,),
    "composite, every pillar, two sexes": (COMPOSITE, PILLARS, TWO_SEXES, EARLY_PENSION),
}
OTHERS = {
    "no income effect, open": (NO_INCOME_EFFECT, SMALL_OPEN, EARLY_PENSION),
    "bequests, open": (BEQUESTS, SMALL_OPEN),
    "separable, open, two sexes": (SMALL_OPEN, TWO_SEXES),
    "no income effect, closed": (NO_INCOME_EFFECT, TWO_SEXES),
    "bequests, every pillar, closed": (BEQUESTS, PILLARS, TWO_SEXES, LATE_PENSION),
    "composite, every pillar, open": (COMPOSITE, PILLARS, SMALL_OPEN, LATE_PENSION),
}


@pytest.fixture(
    scope="module", params=[*ECONOMIES, *(pytest.param(x, marks=pytest.mark.full) for x in OTHERS)]
)
def solved(request, tmp_path_factory):
    changes = mixed(*(ECONOMIES | OTHERS)[request.param], *ALL, SHORT)
    return solve_small(tmp_path_factory.mktemp("book"), REFORM, **changes)


def test_all_checks_hold_with_every_mechanism_together(solved):
    for result in solved.values():
        assert max(result.checks.values()) < 1e-8
        assert not [text for text in result.warnings if "No equivalent" in text]


def test_plans_are_direct_optima(solved):
    for sex in range(len(solved["ageing"].by_age.axes["sex"])):
        assert_optimal(Life(solved, "ageing", born=1, sex=sex))


def test_the_equivalent_variation_counts_the_leisure_lost(solved):
    base, reform = (Life(solved, name, born=6) for name in ("ageing", "news"))
    assert reform.working.sum() > base.working.sum() + 0.4
    grant = cohort(solved["news"], "equivalent_variation", 6) / 1.02**8
    assert base.best(grant)[3] == approx(reform.utility(*reform.plan), abs=1e-7)


@pytest.mark.full
@pytest.mark.parametrize("market", [{}, SMALL_OPEN], ids=["closed", "open"])
@pytest.mark.parametrize(
    "variant",
    [
        PARTICIPATION,
        POINTS,
        mixed(PARTICIPATION, BENEFITS),
        HEALTH,
        WEALTH,
        mixed(POINTS, RIGHTS),
        PILLARS,
        mixed(PILLARS, {"settings": {"occupational_scheme": "defined_contribution"}}),
        mixed(PILLARS, LATE_PENSION, {"settings": {"retirement_settled_at": 11}}),
        mixed(PILLARS, EARLY_PENSION, {"settings": {"occupational_scheme": "final_wage"}}),
    ],
)
def test_all_checks_hold_with_each_alone(tmp_path, variant, market):
    rows = AGEING + "ageing,retirement_age,add,0.7,,,,,6 ageing,pension_age,add,-0.5,,,,,9"
    solved = solve_small(tmp_path, rows, **mixed(variant, market, TWO_SEXES, SHORT))
    assert max(solved["ageing"].checks.values()) < 1e-8


@pytest.mark.full
def test_fixed_propensities_take_the_same_mechanisms(tmp_path):
    changes = world(
        {"horizon": 20, "sexes": "pooled"} | BENEFITS["settings"],
        POINTS["parameters"] | HEALTH["parameters"] | LATE_PENSION["parameters"],
        sheets=WEALTH["sheets"] | RIGHTS["sheets"],
    )
    solved = solve_small(tmp_path, REFORM, **changes)
    assert max(solved["news"].checks.values()) < 1e-8
    held = solved["baseline"].by_year["housing_wealth"][0, 0] / 50
    assert held == approx(solved.runner.calibration.state["holdings.housing_wealth"][0].item())


def test_no_shock_means_no_movement(tmp_path):
    level = {"sheets": {"participation": by_age(0.7, 0.9, 0.5)}}
    changes = mixed(PARTICIPATION, level, POINTS, BENEFITS, EARLY_PENSION, NOTIONAL, SHORT)
    baseline = solve_small(tmp_path, **changes)["baseline"]
    assert series(baseline, "gdp") == approx(50 * 1.02 ** np.arange(40), rel=1e-9)
    assert series(baseline, "retirement_age") == approx(14.4)
    assert series(baseline, "pension_age") == approx(13.3)


def test_the_shortfall_is_shared_from_the_year_named(tmp_path):
    rows = AGEING + "ageing,paygo_points,set,1,4,,,,3 ageing,paygo_sustainability,set,0.25,4,,,,3 "
    rows += "ageing,paygo_shortfall_to_rate,set,0.5,8,,,,6 ageing,paygo_level,set,1.1,9,,,,6 "
    rows += "ageing,paygo_shortfall_to_benefit,set,0.2,8,,,,6"
    before = {"parameters": {"paygo_points": None, "paygo_sustainability": None}}
    result = solve_small(tmp_path, rows, **mixed(POINTS, before, SMALL_OPEN, SHORT))["ageing"]
    x = {name: series(result, name) for name in result.by_year.columns}
    burden, year = x["pensioners_per_worker"], np.arange(1, 41)
    assert x["sustainability_factor"][2:] == approx((burden[2:] / burden[2]) ** -0.25)
    assert x["sustainability_factor"][-1] < 0.98
    full = np.where(year < 9, 1, 1.1) * x["sustainability_factor"]
    in_full = x["paygo_pension"] * full / x["benefit_factor"]
    shortfall = in_full - 0.08 * x["wages"]
    assert np.abs(shortfall).min() > 0.01
    assert x["paygo_contributions"] - 0.08 * x["wages"] == approx(0.5 * shortfall * (year >= 8))
    assert -x["paygo_balance"] == approx(np.where(year < 8, 1, 0.3) * shortfall)
    assert result.by_age["points"][0, 0, 8, 2] < 1e-12 < 0.1 < result.by_age["points"][0, 0, 8, 3]


def test_benefits_follow_the_unemployed_and_participation_follows_retirement(tmp_path):
    rows = "later,retirement_age,add,1.5 later,participation_shift,set,1"
    falling = [["age", "value"], ["3-11", 0.9], [12, 0.7], [13, 0.5], ["14+", 0.1]]
    solved = solve_small(
        tmp_path,
        rows,
        settings={"sickness_paid_to": "unemployed", "horizon": 20},
        parameters={"unemployment_rate": 0.1, "retirement_age": 14},
        sheets={"participation": falling},
    )
    result = solved["later"]
    in_work = result.by_age["employment_rate"][0, 0, 11:17, 5]
    assert in_work == approx(0.9 * np.array([0.9, 0.9, 0.8, 0.6, 0.3 / 2, 0]))
    wanted = 0.02 * 1.02 ** np.arange(20) * 0.1 * series(result, "labour_force")
    assert series(result, "sickness_spending") == approx(wanted)
    assert series(result, "pension_age") == approx(15.5)


def test_health_follows_income_and_healthy_years(tmp_path):
    rows = AGEING + "rich,health_cost_elasticity,set,1.5 rich,indexation_until,set,11 "
    rows += "well,based_on,set,ageing well,health_healthy_years,set,0.5"
    rising = [["age", "value"], *([age, 0.01 * age] for age in range(20))]
    lines = [row if row[0] != "health" else [*row[:2], "", ""] for row in SHEETS["Spending"]]
    changes = {"sheets": {"health": rising, "Spending": lines}, "settings": {"horizon": 20}}
    solved = solve_small(tmp_path, rows, **mixed(changes, SMALL_OPEN))
    health = {name: series(result, "health_spending") for name, result in solved.items()}
    assert health["rich"] / health["baseline"] == approx(1.02 ** (np.minimum(range(20), 10) / 2))
    survival = solved.path("well")["population.survival"][0, 0]
    gained = [np.diff(survival[age:, [0, -1]].cumprod(0).sum(0)).item() for age in range(9, 20)]
    saved = 0.01 * 0.5 * solved["well"].by_age["people"][0, 0, 9:, -1] @ gained * 1.02**19
    assert health["ageing"][-1] - health["well"][-1] == approx(saved)
    assert saved > 0.01 * health["well"][-1]


@pytest.mark.parametrize("market", [{}, SMALL_OPEN], ids=["closed", "open"])
def test_opening_stocks_are_the_data(tmp_path, market):
    solved = solve_small(tmp_path, **mixed(POINTS, WEALTH, RIGHTS, market, SHORT))
    result, path = solved["baseline"], solved.path("baseline")
    found = result.by_age["assets"][0, 0, 4:, 0] / np.repeat([0.3, 1.6, 1.8], [4, 6, 6])
    assert found == approx(1 if market else found[0])
    if not market:
        assert series(result, "net_foreign_assets") == approx(0, abs=1e-8)
    # The first year's wage differs a little from the steady state's, and pensions follow it.
    indexed = 1 + 0.4 * (
        1.02 * path["firms.wage"][..., 0] / solved.runner.calibration.state["firms.wage"] - 1
    )
    assert path["paygo.entitlement"][0, 0, 16:, 0] == approx(0.2 * indexed.item() / 1.008)


def test_the_link_can_count_from_a_later_year(tmp_path):
    rows = AGEING + "ageing,retirement_link,set,1 ageing,retirement_link_year,set,8"
    solved = solve_small(tmp_path, rows, **mixed(LATE_PENSION, {"settings": {"horizon": 20}}))
    years = solved.path("ageing")["population.survival"][0, 0, 14:].cumprod(0).sum(0)
    gained = np.maximum(years - years[7], 0)
    assert series(solved["ageing"], "retirement_age") == approx(14.4 + gained)
    assert series(solved["ageing"], "pension_age") == approx(15.7 + gained)


@pytest.mark.parametrize(
    ("changes", "rows", "message"),
    [
        (PARTICIPATION, "x,participation,add,0.2", "Scenarios!D2.*between 0 and 1"),
        ({"parameters": {"participation": 0}}, "", "Parameters!B.*nobody works"),
        (POINTS, "x,pension_age,add,9", "Scenarios!D2.*up to last_age"),
        (POINTS, REFORM.replace("0.4,6", "0.8,6"), "Scenarios!D.*more than one"),
        (mixed(BENEFITS, {"settings": {"sickness_indexation": "gdp"}}), "", "fixes the total"),
        (mixed(BEQUESTS, {"parameters": {"opening_wealth": -1}}), "", "must not be negative"),
        ({"targets": {"wealth_ratio": (1, "opening_wealth", "shift")}}, "", "is data"),
        (mixed(WEALTH, SMALL_OPEN, IN_FIRST_YEAR), "", "Calibration!C2.*already gives"),
    ],
)
def test_what_cannot_work_is_refused_with_its_cell(tmp_path, changes, rows, message):
    with pytest.raises(InputError, match=message):
        read_workbook(write_small(tmp_path, rows=rows, **changes))
