"""A reform that changes nothing real is worth nothing, and a caveat is never false."""

import numpy as np
import pytest
from economies import (
    BEQUESTS,
    CHOSEN,
    COMPOSITE,
    FUNDED,
    NOTIONAL,
    OCCUPATIONAL,
    SMALL_OPEN,
    Solved,
    indicator,
    mixed,
    series,
    solve_small,
    write_small,
)

from pyolg.data import read_workbook
from pyolg.solve.runs import runner

# Nobody dies or moves at the ages that get a gift and repay it, or it would not be their own.
AGE, YEAR, NIL = 11, 4, 1e-8
PEOPLE = {
    "settings": {"closure": "tax_smoothing", "horizon": 70, "wage_tax_on_pensions": "no"},
    "sheets": {
        "mortality": [["age", "value"], ["0-12", 0], ["13+", 0.1]],
        "net_migration": [["age", "value"], ["4-8", 0.1]],
    },
}
WORLD = {
    "settings": {"capital_market": "world", "regions": "east; west"},
    "parameters": {"aid": 0},
    "targets": {"interest_rate": None},
}
LINES = [*CHOSEN["sheets"]["Spending"], ["sickness", "transfer", "yes"]]


def settings(**given):
    return {"settings": given}


def own_rate(random, **more):
    rates = {"government_interest_rate": random.uniform(0.05, 0.1), "refinanced_share": 0.3}
    return mixed(SMALL_OPEN, {"parameters": rates | more})


KINDS = {
    "cheap debt": own_rate,
    "closed": lambda random: {},
    "new settings": lambda x: mixed(
        own_rate(x, foreign_income=0.03),
        settings(added_debt_pays="market_rate", reforms_keep_volumes="yes"),
    ),
    "dear debt": lambda x: own_rate(x, government_interest_rate=0.15),
    "debt premium": lambda x: own_rate(x, debt_premium=0.02, debt_premium_from=-0.5),
    "market's discount": lambda x: mixed(own_rate(x), settings(gaps_discounted_at="market")),
    "equity premium": lambda x: mixed(
        SMALL_OPEN,
        settings(gaps_discounted_at="government"),
        {"parameters": {"equity_premium": 0.04, "bond_share": 0.5}},
    ),
    "authority": lambda x: mixed(own_rate(x), settings(redistribution_authority="yes")),
    "sexes and groups": lambda x: mixed(own_rate(x), settings(sexes="separate", groups="a; b")),
    "no income effect": lambda x: mixed(own_rate(x), settings(households="no_income_effect")),
    "bequests": lambda x: mixed(own_rate(x), BEQUESTS),
    "composite": lambda x: mixed(own_rate(x), COMPOSITE, {"parameters": {"wealth_tax": 0}}),
    "notional": lambda x: mixed(own_rate(x), NOTIONAL),
    "funded": lambda x: mixed(own_rate(x), FUNDED),
    "occupational": lambda x: mixed(own_rate(x), OCCUPATIONAL),
    "world": lambda random: WORLD,
    "chosen retirement": lambda x: mixed(
        own_rate(x), CHOSEN, {"parameters": {"sickness": 0.01}, "sheets": {"Spending": LINES}}
    ),
}
QUICK = ("cheap debt", "new settings")
# Their pensions follow the gross wage, so in these the label of a tax does matter.
ON_GROSS_PAY = ("notional", "funded", "occupational", "composite", "chosen retirement")


def neutral_reforms(random, base):
    """Rows by scenario. Each leaves everyone's budget and all prices at the margin as they are."""

    def value(name, year=YEAR):
        return float(base.at(name, range(year, year + 1))[0].flat[-1])

    gift, shift, payroll = random.uniform(0.02, 0.2), *random.uniform(0.02, 0.1, 2)
    gross = value("market.gross_return") * value("volumes.price_level", YEAR + 1)
    gross /= value("volumes.price_level")
    taxed = value("inputs.capital_income_tax") * (1 - 1 / gross)
    earned = value("market.gross_return") * (1 - taxed) / (1 + value("inputs.productivity_growth"))
    cost, wage_tax = 1 + value("inputs.payroll_tax"), value("inputs.wage_tax")
    return {
        "gift": [
            f"lump_sum_tax,add,{-gift},{YEAR},{YEAR},,{AGE}",
            f"lump_sum_tax,add,{gift * earned},{YEAR + 1},{YEAR + 1},,{AGE + 1}",
        ],
        "label": [
            f"payroll_tax,add,{payroll},{YEAR}",
            f"wage_tax,set,{1 - (1 - wage_tax) * (cost + payroll) / cost},{YEAR}",
        ],
        "lines": [
            f"sickness,add,{shift / (1 - value('inputs.transfer_tax'))},{YEAR}",
            f"lump_sum_tax,add,{shift},{YEAR}",
        ],
    }


def gains(folder, kind, names, blocks=()):
    """By reform, the largest gain or loss: of any cohort, of all together, or in efficiency."""
    random = np.random.default_rng(list(KINDS).index(kind))
    variant = mixed(PEOPLE, KINDS[kind](random))

    def solved(rows):
        return Solved(read_workbook(write_small(folder, rows=rows, **variant), blocks=blocks))

    reforms = neutral_reforms(random, solved("").path("baseline"))
    found = solved(" ".join(f"{name},{row}" for name in names for row in reforms[name]))
    largest = {}
    for name in names:
        assert not found[name].welfare_caveats
        totals = [
            x.get(y, 0)
            for x in found[name].indicators.values()
            for y in ("welfare_gain", "efficiency_gain")
        ]
        cohorts = np.nanmax(np.abs(found[name].by_cohort["equivalent_variation_ratio"]))
        largest[name] = max(cohorts, *map(abs, totals))
    return largest


@pytest.mark.parametrize(
    "kind", [x if x in QUICK else pytest.param(x, marks=pytest.mark.full) for x in KINDS]
)
def test_a_neutral_reform_is_worth_nothing(tmp_path, kind):
    names = ["gift", "lines", *["label"] * (kind not in ON_GROSS_PAY)]
    found = gains(tmp_path, kind, names)
    assert max(found.values()) < NIL, found


def test_that_test_fails_if_a_closure_may_spend_cheap_debt(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "spends_cheap_debt", lambda economy: False)
    assert gains(tmp_path, "cheap debt", ["gift"])["gift"] > 1000 * NIL


NET_WAGE = """
def build(m):
    if not m.steady:
        index, wage = m.indexation.health, m.firms.wage
        m.indexation.health_rule.deactivate()
        m.indexation.Constraint(m.yearly, "", "by_the_wage")(
            lambda b, r, t: index[r, t] == index[r, t - 1] * wage[r, t] / wage[r, t - 1]
        )
"""


@pytest.mark.full
def test_that_test_fails_if_services_follow_the_wage_net_of_employers_tax(tmp_path):
    (block := tmp_path / "net_wage.py").write_text(NET_WAGE)
    assert gains(tmp_path / "book", "cheap debt", ["label"], [block])["label"] > 1000 * NIL


def test_a_gift_that_later_generations_and_migrants_repay_adds_up_to_nothing(tmp_path):
    lump_sums = {"households": "no_income_effect", "wealth_at_death": "annuities", "horizon": 120}
    variant = mixed(PEOPLE, own_rate(np.random.default_rng(0)), settings(**lump_sums))
    variant["settings"]["budget_instrument"] = "lump_sum_tax"
    rows = "gift,lump_sum_tax,add,-0.05,2,2 evened,based_on,set,baseline "
    rows += "evened,lump_sum_tax,add,-0.05,2,2 evened,redistribution_authority,set,yes"
    variant["parameters"]["consumption_tax"] = 0
    solved = solve_small(tmp_path, rows, **variant)
    assert np.nanmax(solved["gift"].by_cohort["equivalent_variation_ratio"]) > 0.02
    assert abs(indicator(solved["gift"], "welfare_gain")) < 1e-6
    for name in ("welfare_gain", "efficiency_gain"):
        assert abs(indicator(solved["evened"], name)) < NIL


def test_welfare_is_quoted_for_an_adult_and_a_year(tmp_path):
    alone = settings(closure="none", wealth_at_death="annuities", households="no_income_effect")
    solved = solve_small(tmp_path, "levy,lump_sum_tax,add,0.01", **mixed(PEOPLE, SMALL_OPEN, alone))
    base, levy = solved["baseline"], solved["levy"]
    assert indicator(levy, "welfare_gain_yearly") == pytest.approx(-0.01, rel=1e-3)
    spent = 1.2 * series(base, "consumption") / base.by_age["people"][0, 0, 3:].sum(axis=0)
    spent = spent / series(base, "productivity_index")
    assert -0.01 / spent.min() < indicator(levy, "welfare_gain_share") < -0.01 / spent.max()


def test_a_reform_leaves_services_and_income_from_abroad_as_they_are(tmp_path):
    kept = settings(reforms_keep_volumes="yes", public_consumption_indexation="gdp")
    variant = mixed(PEOPLE, SMALL_OPEN, kept, {"parameters": {"foreign_income": 0.03}})
    solved = solve_small(tmp_path, "work,retirement_age,add,2,3", **variant)
    old, new = (solved.path(x) for x in ("baseline", "work"))
    assert (new["firms.gdp"] / old["firms.gdp"]).max() > 1.05
    for name, price in (
        ("general_consumption", "firms.labour_price"),
        ("income_from_abroad", None),
    ):
        before, after = (x[f"totals.{name}"] / (x[price] if price else 1) for x in (old, new))
        np.testing.assert_allclose(after, before, rtol=1e-8)


def test_more_migrants_of_one_sex_are_no_change_in_survival_or_tastes(tmp_path):
    by_sex = {
        "mortality": [["sex", "age", "value"], ["female", "0+", 0.02], ["male", "0+", 0.06]],
        "work_disutility": [["sex", "value"], ["female", 8], ["male", 12]],
    }
    variant = mixed(PEOPLE, {"sheets": by_sex, "parameters": {"work_disutility": None}})
    rows = "men,net_migration,add,0.2,2,,,4-8,,male longer,mortality,multiply,0.9,2,,,,,male"
    solved = solve_small(tmp_path, rows, **variant)
    survival = (solved.path(x)["population.survival"] for x in ("baseline", "men"))
    assert not np.allclose(*survival)
    assert not solved["men"].welfare_caveats
    assert "people live longer" in solved["longer"].welfare_caveats["home"]
