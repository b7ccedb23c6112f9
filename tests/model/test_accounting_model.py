"""Fixed propensities, fixed portfolio shares and the earnings-related pay-as-you-go pension."""

import numpy as np
import pytest
from economies import OPEN, PARAMETERS, Solved, solve_small, write_small
from pytest import approx

from pyolg.data import InputError, read_workbook
from pyolg.data.template import example_folder, write_example
from pyolg.solve.compiler.system import System, take_snapshot

REGIONS = ("north", "south", "east")
ANNEX = ("capital_formation", "national_saving")
ADULT, RETIRED, DEPLETED, REFERENCE = 3, 14, 18, 4
BY_REGION = {
    "total_population": (50, 120, 20),
    "productivity_growth": (0.02, 0.025, 0.015),
    "depreciation": (0.1, 0.12, 0.08),
    "output_tax": (0.05, 0.08, 0.03),
    "profit_tax": (0.2, 0.1, 0.3),
    "dividend_payout": (0.5, 0.3, 0.4),
    "pension_abroad": (0.2, 0.1, 0.3),
    "financial_abroad": (0.15, 0.05, 0.25),
    "direct_investment": (0.5, 0.2, 0.3),
    "reinvestment": (0.1, 0.15, 0.05),
    "destination_weight": (3, 5, 1),
}
PROPENSITIES = {
    "business_income": 0.6,
    "dividends": 0.5,
    "public_pension": 0.95,
    "private_pension": 0.9,
    "other_income": 0.85,
    "sold_housing": 0.3,
    "sold_business": 0.55,
    "sold_financial": 0.8,
    "inherited_housing": 0.1,
    "inherited_business": 0.15,
    "inherited_financial": 0.25,
    "inherited_pension": 0.35,
}
PAYGO = {
    "paygo_accrual": 0.03,
    "paygo_contribution": 0.1,
    "paygo_indexation": 0.6,
    "paygo_reference_years": REFERENCE,
}
SHARED = {
    **{k: v for k, v in PARAMETERS.items() if k.endswith("_tax") or k in ("sickness", "aid")},
    **{f"propensity_{name}": value for name, value in PROPENSITIES.items()},
    **PAYGO,
    "propensity_wages": 0.7,
    "tfp": 1.2,
    "capital_share": 0.35,
    "retirement_age": RETIRED,
    "depletion_age": DEPLETED,
    "pension_benefit": 0.05,
    "public_consumption": 0.1,
    "other_output": 0.02,
    "taxed_rent_share": 0.5,
    "household_rent_share": 0.9,
    "retiree_participation": 0.1,
    "unemployment_rate": 0.08,
    "experience_premium": 0.5,
    "private_pension_rate": 0.04,
    "saving_in_housing": 0.25,
    "saving_in_business": 0.15,
    "base_pension_abroad": 0.1,
    "base_financial_abroad": 0.12,
}
SETTINGS = {
    "regions": ", ".join(REGIONS),
    "sexes": "separate",
    "horizon": 50,
    "households": "fixed_propensities",
    "capital_market": "fixed_portfolio_shares",
    "output_tax_falls_on": "capital",
    "paygo_pension": "yes",
    "closure": "debt_ratio",
    "budget_instrument": "wage_tax",
}
TARGETS = {
    "relative_hours": None,
    "interest_rate": None,
    "capital_ratio": (1.3, "propensity_wages", "shift"),
    "debt_ratio": (0.15, "public_debt", "shift"),
    "paygo_balance_share": (0, "paygo_contribution", "shift"),
}
SHEETS = {
    "participation": [["sex", "age", "value"], ["female", "3+", 0.7], ["male", "3+", 0.9]],
    "total_net_migration": [["region", "value"], ["north", 0.2], ["south", -0.3], ["east", 0.1]],
}
SCENARIOS = """
ageing,mortality,multiply,0.3,5,,5,10+,,,north
benefit,based_on,set,ageing
benefit,paygo_balanced_by,set,benefit
deficit,based_on,set,ageing
deficit,paygo_balanced_by,set,deficit
funded,paygo_accrual,multiply,0.5,5,,10,,,,north
funded,private_pension_rate,add,0.06,5,,,,,,north
abroad,financial_abroad,add,0.3,5,,,,,,north
news,tfp,multiply,0.9,8,,,,8,,south
news,destination_weight,multiply,2,8,,,,8,,east
news,retirement_age,add,1.5,8,,,,8,,north
news,public_debt,multiply,0.5,8,,,,8,,east
"""


def world(settings=None, parameters=None, regions=REGIONS, sheets=None):
    """Keywords for the small economy in three unlike regions, with every flow above zero."""
    rows = [["parameter", "value", "region"]]
    for name, value in (SHARED | BY_REGION | (parameters or {})).items():
        if isinstance(value, tuple):
            rows += [[name, each, region] for each, region in zip(value, regions, strict=False)]
        elif value is not None:
            rows.append([name, value, ""])
    return {
        "settings": SETTINGS | {"regions": ", ".join(regions)} | (settings or {}),
        "targets": TARGETS,
        "sheets": SHEETS | {"Parameters": rows} | (sheets or {}),
    }


def column(name):
    return np.array(BY_REGION[name])[:, None]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return solve_small(tmp_path_factory.mktemp("world"), SCENARIOS, **world())


def test_the_annex_checks_hold_with_every_flow_above_zero(solved):
    for name, result in solved.items():
        assert max(result.checks[x] for x in (*ANNEX, "walras", "foreign_positions")) < 1e-9, name
        assert not [text for text in result.warnings if "slow way" in text]
    years = solved["baseline"].by_year
    flows = [name for name in years.columns if name.endswith(("_revenue", "_abroad", "_earnings"))]
    flows += ["portfolio_liabilities", "direct_liabilities", "capital_outflow", "capital_inflow"]
    flows += ["private_pension", "private_contributions", "paygo_pension", "paygo_contributions"]
    flows += ["firm_saving", "bequests", "interest_payments", "health_spending", "aid_spending"]
    assert [name for name in flows if not (years[name] > 1e-6).all()] == []


@pytest.mark.parametrize("name", ["baseline", "news"])
def test_the_annex_checks_follow_from_the_published_series(solved, name):
    x = solved[name].by_year
    by_sector = x["household_saving"] + x["firm_saving"] + x["government_saving"]
    owned = x["capital"] + x["foreign_assets"] - x["foreign_liabilities"]
    assert np.abs((np.diff(owned) - by_sector[:, :-1]) / x["gdp"][:, :-1]).max() < 1e-9
    top_down = x["national_income"] - x["consumption"] - x["public_consumption"]
    assert np.abs((top_down - by_sector) / x["gdp"]).max() < 1e-9
    assert x["current_account"] == approx(x["capital_outflow"] - x["capital_inflow"], abs=1e-8)
    assert x["foreign_assets"].sum(0) == approx(x["foreign_liabilities"].sum(0), rel=1e-10)
    assert x["gnp"].sum(0) == approx(x["gdp"].sum(0), rel=1e-10)


def test_the_checks_notice_money_from_nowhere(solved):
    model = solved.runner.stages["baseline"][-1].model()
    assert not [x.equation.name for x in System(model).families if "national" in x.equation.name]
    model.portfolios.financial_yield.array[1, 0, 0, 10] += 0.01
    state = take_snapshot(model)
    for name in ("formation_error", "saving_error"):
        assert np.argwhere(np.abs(state[f"national.{name}"]) > 1e-8).tolist() == [[1, 0, 0, 9]]


def test_claims_between_pairs_of_regions(solved):
    x = solved["abroad"].by_year
    shares = column("destination_weight").T * (1 - np.eye(3))
    shares /= shares.sum(axis=1, keepdims=True)
    portfolio = x["pension_assets_abroad"] + x["portfolio_assets_abroad"]
    direct, rate = x["direct_assets_abroad"], x["profit_rate"]
    assert x["portfolio_liabilities"] == approx(shares.T @ portfolio)
    assert x["direct_liabilities"] == approx(shares.T @ direct)
    assert x["reinvested_earnings"] == approx(column("reinvestment") * direct * (shares @ rate))

    levy = column("output_tax") * x["gdp"] / 1.02 / x["capital"]
    assert rate == approx(0.35 * x["gdp"] / 1.02 / x["capital"] - levy - column("depreciation"))
    gross = column("depreciation") + levy
    payments = 0
    for claims, paid in (
        (portfolio, column("dividend_payout") * rate + gross),
        (direct, (1 - column("profit_tax")) * rate + gross),
    ):
        payments += claims * (shares @ paid) - paid * (shares.T @ claims)
    assert x["gnp"] - x["gdp"] == approx(payments)
    placed = column("pension_abroad") * np.diff(x["pension_wealth"])
    assert np.diff(x["pension_assets_abroad"]) == approx(placed)


def along(values, born, region=0, sex=0):
    """A cohort's values by age; `born` counts years from the first."""
    ages = np.arange(values.shape[2])
    return values[region, sex, ages, born + ages]


def pay_of_cohort(result, born):
    employed = along(result.by_age["employment_rate"], born)[ADULT:]
    return along(result.by_age["wages"], born)[ADULT:] / employed, employed


def test_wages_follow_experience_and_add_up_to_the_marginal_product(solved):
    result = solved["ageing"]
    _, employed = pay_of_cohort(result, 6)
    assert employed == approx(0.92 * np.where(np.arange(ADULT, 20) < RETIRED, 0.7, 0.1))
    ages = {name: result.by_age[name][0, :, 8, 14] for name in ("wages", "employment_rate")}
    women, men = ages["wages"] / ages["employment_rate"]
    scale = 1 + 0.5 * np.log(1 + 6 * 0.92 * np.array([0.7, 0.9]))
    assert women / men == approx(scale[0] / scale[1])
    assert 1.1 * result.by_year["wages"] == approx(0.65 * result.by_year["gdp"] / 1.02)


def test_the_public_pension_follows_the_papers_formula(solved):
    result, path, born = solved["ageing"], solved.path("ageing"), 6
    pay, _ = pay_of_cohort(result, born)
    years = RETIRED - ADULT
    first = 0.03 * 0.7 * years * pay[years - REFERENCE : years].mean()
    wage = result.by_year["wage"][0, born + RETIRED : born + 20]
    expected = first * np.cumprod([1, *(1 + 0.6 * (wage[1:] / wage[:-1] - 1))])
    paid = along(path["paygo.entitlement"] * path["population.productivity_index"], born)
    assert paid[RETIRED:] == approx(expected)
    assert not paid[:RETIRED].any()


def test_one_year_of_a_retired_cohort(solved):
    result, path, age, year = solved["ageing"], solved.path("ageing"), 16, 12
    classes = ("housing", "business", "financial", "pension")
    ages, now, last = result.by_age, (0, 0, age, year), (0, 0, age - 1, year - 1)
    years = {name: result.by_year[name][0, year] for name in result.by_year.columns}
    stay = ages["people"][last] * path["population.survival"][last] / ages["people"][now]
    held = {name: ages[f"{name}_assets"][last] * stay for name in classes}
    sold = {name: value / (DEPLETED - age + 1) for name, value in held.items()}
    dying = (ages["people"] * (1 - path["population.survival"]))[0, :, :, year]
    adults = ages["people"][0, :, ADULT:, year].sum()
    left = {x: (dying * ages[f"{x}_assets"][0, :, :, year]).sum() / adults for x in classes}

    def price(name):
        return path[f"portfolios.{name}"][0, 0, 0, year]

    profit, kept = years["profit_rate"], 1 - 0.05 - years["wage_tax"]
    gifts = 0.03 * years["productivity_index"]
    incomes = {
        "business_income": (0.8 - years["paygo_rate"]) * profit * held["business"],
        "dividends": price("financial_yield") * held["financial"],
        "public_pension": kept * (ages["pension"][now] - sold["pension"]),
        "private_pension": kept * sold["pension"],
        "other_income": years["rents"] / adults - gifts - 0.002 * years["productivity_index"],
    }
    wages = ages["wages"][now] * (1 - years["wage_tax"] - years["paygo_rate"])
    rent = 0.8 * profit * held["housing"]
    income = wages + rent + sum(incomes.values())
    assert ages["disposable_income"][now] == approx(income)
    sources = incomes | {f"inherited_{name}": value for name, value in left.items()}
    sources |= {f"sold_{name}": sold[name] for name in classes[:3]}
    spent = sum(PROPENSITIES[name] * value for name, value in sources.items())
    spent += rent + path["inputs.propensity_wages"][now] * wages
    assert 1.2 * ages["consumption"][now] == approx(spent)

    placed = income - spent + years["firm_saving"] / adults + sum(left.values())
    placed += sum(sold[name] for name in classes[:3])
    for name, share in zip(classes, (0.25, 0.15, 0.6), strict=False):
        assert ages[f"{name}_assets"][now] == approx(held[name] - sold[name] + share * placed)
    grown = held["pension"] * (1 + price("pension_yield"))
    assert ages["pension_assets"][now] == approx(grown - sold["pension"])


def test_three_ways_to_balance_the_pension(solved):
    base, by_rate, by_benefit, by_deficit = (
        {name: each.values[0] for name, each in solved[x].by_year.columns.items()}
        for x in ("baseline", "ageing", "benefit", "deficit")
    )
    given = solved.runner.calibration.state["paygo.paygo_rate"][0].item()
    assert by_rate["paygo_rate"][30] > base["paygo_rate"][30] + 0.01
    assert by_benefit["benefit_factor"][30] < 0.9
    for x in (by_rate, by_benefit):
        assert x["paygo_pension"] == approx(x["paygo_contributions"])
    for x in (by_rate, by_deficit):
        assert x["benefit_factor"] == approx(1)
    for x in (by_benefit, by_deficit):
        assert x["paygo_rate"] == approx(given)
    x = by_deficit
    assert x["paygo_balance"][30] < 0
    assert x["wage_tax"][30] > by_rate["wage_tax"][30]
    carried = (x["paygo_reserve"] + x["paygo_balance"]) * (1 + x["interest_rate"])
    assert x["paygo_reserve"][1:] == approx(carried[:-1])


def test_funding_adds_capital_and_investing_abroad_moves_it(solved):
    def ratio(scenario, name):
        return solved[scenario].by_year[name][:, 35] / solved["baseline"].by_year[name][:, 35]

    assert ratio("funded", "paygo_rate")[0] < 0.6
    assert (ratio("funded", "capital") > 1).all()
    assert np.sign(ratio("abroad", "gdp") - 1).tolist() == [-1, 1, 1]
    assert ratio("abroad", "gnp")[0] > ratio("abroad", "gdp")[0]
    assert "equivalent_variation" not in solved["funded"].by_cohort


def test_news_leaves_the_past_and_the_opening_capital_alone(solved):
    base, news = solved["baseline"].by_year, solved["news"].by_year
    assert news["gdp"][:, :7] == approx(base["gdp"][:, :7])
    for name in ("capital", "foreign_liabilities"):
        assert news[name][:, 7] == approx(base[name][:, 7])
    assert news["gdp"][1, 7] == approx(0.9 * base["gdp"][1, 7])


def test_one_region_can_start_a_private_pension_from_nothing(tmp_path):
    nothing = dict.fromkeys(("pension_abroad", "financial_abroad", "private_pension_rate"), 0)
    nothing |= {"base_pension_abroad": 0, "base_financial_abroad": 0}
    settings = {"gdp_measure": "market_prices", "output_tax_falls_on": "both_factors"}
    alone = world(settings, nothing, REGIONS[:1], {"total_net_migration": None})
    found = solve_small(tmp_path, "start,private_pension_rate,set,0.05,10", **alone)
    x = found["start"].by_year
    assert x["pension_wealth"][0, :10] == approx(0)
    assert x["pension_wealth"][0, 30] > 0.05 * x["gdp"][0, 30]
    assert x["gnp"] == approx(x["gdp"])


def test_optimising_households_know_what_an_hour_earns_in_rights(tmp_path):
    found = solve_small(
        tmp_path,
        "cut,paygo_balanced_by,set,benefit cut,paygo_contribution,multiply,0.8,12,,10",
        settings=OPEN | {"paygo_pension": "yes", "horizon": 60},
        parameters=PAYGO | {"paygo_accrual": 0.04, "retirement_age": RETIRED},
        targets={"paygo_balance_share": (0, "paygo_contribution", "shift")},
    )
    result, path, born = found["cut"], found.path("cut"), 5
    years, trend = slice(born, born + 20), path["population.productivity_index"]
    paid = along(path["paygo.entitlement"] * path["paygo.benefit_factor"] * trend, born)
    hours = along(result.by_age["hours"], born)[ADULT:RETIRED]
    # The pension is in proportion to lifetime hours, so each hour earns an equal part of it.
    worth = (paid * (1 - 0.15 - 0.05) / 1.12 ** np.arange(20)).sum() / hours.sum()
    rights = worth * 1.12 ** np.arange(ADULT, RETIRED)
    pay = along(result.by_age["wages"], born)[ADULT:RETIRED] / hours
    rate, tax = (
        result.by_year[x][0, years][ADULT:RETIRED] for x in ("paygo_rate", "consumption_tax")
    )
    reward = (pay * (1 - 0.15 - rate) + rights) / (1 + tax) / trend[0, 0, 0, years][ADULT:RETIRED]
    marginal = along(path["households.consumption"], born)[ADULT:RETIRED] ** (-1 / 0.6)
    disutility = path["inputs.work_disutility"][0, 0, ADULT:RETIRED, 0] * hours**2
    assert (rights > 0.02 * pay).all()
    assert disutility == approx(reward * marginal)
    assert np.isfinite(result.by_cohort["equivalent_variation"][0, 0, :40]).all()


@pytest.mark.parametrize(
    ("settings", "parameters", "message"),
    [
        ({"capital_market": "world"}, {}, "Settings!B.*needs capital_market"),
        ({"households": "separable"}, {}, "Settings!B.*needs households"),
        ({"notional_accounts": "yes"}, {}, "Settings!B.*needs notional_accounts to be 'no'"),
        ({"redistribution_authority": "yes"}, {}, "Settings!B.*redistribution_authority 'yes'"),
        ({"paygo_pension": "no", "paygo_balanced_by": "benefit"}, {}, "needs paygo_pension"),
        ({"paygo_balanced_by": "benefit"}, {"paygo_accrual": 0}, "Parameters!B.*above zero"),
        ({}, {"adjustment_cost": 2}, "Parameters!B.*adjustment_cost to be zero"),
        ({}, {"saving_in_housing": 0.9}, "Parameters!B.*less than one"),
        ({}, {"depletion_age": 10}, "Parameters!B.*depletion_age must not come before"),
        ({}, {"paygo_reference_years": 2.5}, "Parameters!B.*whole number"),
        ({}, {"dividend_payout": None}, "dividend_payout is missing"),
    ],
)
def test_what_cannot_work_is_refused_by_name(tmp_path, settings, parameters, message):
    with pytest.raises(InputError, match=message):
        read_workbook(write_small(tmp_path, **world(settings, parameters)))


def test_one_region_cannot_invest_abroad(tmp_path):
    alone = world(regions=REGIONS[:1], sheets={"total_net_migration": None})
    with pytest.raises(InputError, match=r"Parameters!B.*nowhere to invest"):
        read_workbook(write_small(tmp_path, **alone))


@pytest.mark.full
def test_the_example_at_full_size(tmp_path):
    write_example("world-accounting", tmp_path / "book.xlsx")
    book = read_workbook(tmp_path / "book.xlsx")
    source = read_workbook(example_folder("world-accounting"))
    assert book.fingerprint("baseline") == source.fingerprint("baseline")
    found = Solved(book)
    for result in found.values():
        assert max(result.checks.values()) < 1e-8
    x, in_2050 = found["baseline"].by_year, 2050 - 1995
    assert x["capital"][:, 0] / x["gdp"][:, 0] == approx([3, 2.2])
    assert x["pension_spending"][:, 0] / x["gdp"][:, 0] == approx([0.08, 0.02])
    # World Population Prospects 2024, medium variant.
    assert x["population"][:, in_2050] == approx([1.273e9, 8.391e9], rel=0.04)
    assert x["old_age_dependency"][:, in_2050] == approx([0.512, 0.256], abs=0.04)

    def change(scenario, name, region):
        return found[scenario].by_year[name][region, in_2050] - x[name][region, in_2050]

    assert change("faster_ageing", "paygo_rate", 1) > 0 > change("funded_pensions", "paygo_rate", 0)
    assert change("more_abroad", "gdp", 1) > 0 > change("more_abroad", "gdp", 0)
    assert change("lower_benefits", "retiree_income_ratio", 0) < 0
    assert change("pension_deficit", "public_debt", 0) > 0
