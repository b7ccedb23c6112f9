"""Early retirement, annuities, transfers for children, and gifts that follow deaths."""

import numpy as np
import pytest
from economies import AGEING, SHEETS, SMALL_OPEN, mixed, series, solve_small

from pyolg.data import read_workbook
from pyolg.data.template import example_folder
from pyolg.model.blocks.government.parents import _claims

LINES = {
    "settings": {"horizon": 60, "gifts_grow_with": "deaths"},
    "parameters": {"early_benefit_tax": 0.3, "policies_benefit_tax": 0.25},
    "targets": {"early_share": (0.02, "early", "scale"), "kids_share": (0.03, "kids", "scale")},
    "sheets": {
        "Spending": [
            *SHEETS["Spending"],
            ["early", "private_paygo", "wages", ""],
            ["policies", "annuity", "", ""],
            ["kids", "family_transfer", "", ""],
        ],
        "early": [["age", "value"], ["3-11", 0], ["12-14", 0.1], ["15+", 0]],
        "policies": [["age", "value"], ["3-14", 0], ["15+", 0.08]],
        "policies_paid_in": [["age", "value"], ["3-12", 0.01], ["13+", 0]],
        "kids": [["age", "value"], ["0-2", 0.1], ["3+", 0]],
    },
}
ROWS = AGEING + "ended,early,set,0 untaxed,policies,multiply,2 untaxed,policies_benefit_tax,set,0"
ROWS += " none,policies,set,0 none,policies_paid_in,set,0 babies,births,multiply,1.3,5"


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return solve_small(tmp_path_factory.mktemp("lines"), ROWS, **mixed(SMALL_OPEN, LINES))


def test_workers_pay_for_early_retirement_and_see_the_premium_as_a_tax(solved):
    base, path = solved["baseline"], solved.path("baseline")
    paid, rate = series(base, "early_spending"), series(base, "early_premium_rate")
    assert paid[0] / series(base, "gdp")[0] == pytest.approx(0.02)
    assert rate * series(base, "wages") == pytest.approx(paid)
    assert series(base, "wage_tax_revenue") == pytest.approx(0.15 * (series(base, "wages") - paid))
    bought = (1 - rate) * 0.85 / (1 + series(base, "consumption_tax"))
    assert series(base, "tax_wedge") == pytest.approx(1 - bought / 1.1)
    pay = series(base, "wages") / series(base, "employment")
    assert series(base, "price_of_leisure") == pytest.approx((1 - rate) * 0.85 * pay)
    assert not series(solved["ended"], "early_premium_rate").round(12).any()
    assert (solved.path("ended")["households.employment"] > path["households.employment"]).all()


def test_an_annuity_acts_only_through_its_tax(solved):
    base = solved["baseline"]
    net = series(base, "policies_spending") - series(base, "policies_premiums")
    taxes = 0.3 * series(base, "early_spending") + 0.25 * net
    assert series(base, "private_benefit_tax_revenue") == pytest.approx(taxes)
    spent = [series(solved[name], "consumption") for name in ("untaxed", "none", "baseline")]
    assert spent[0] == pytest.approx(spent[1], rel=1e-9)
    assert np.abs(spent[0] / spent[2] - 1).max() > 1e-4


def test_transfers_for_children_follow_their_number(solved):
    result = solved["babies"]
    children = result.by_age["people"][0, 0, :3].sum(axis=0)
    each = series(result, "kids_spending") / children / series(result, "productivity_index")
    assert children[10] > 1.2 * children[0]
    assert each == pytest.approx(each[0])


def test_parents_have_the_ages_of_the_mothers():
    economy = read_workbook(example_folder("netherlands"), overrides={"horizon": 60}).economy()
    amounts = np.zeros_like(economy.people)
    amounts[:, :, 10] = 1
    economy.inputs["for_ten_year_olds"] = amounts
    received = (_claims(economy, "for_ten_year_olds") * economy.people)[0, 0, :, 50]
    assert received.sum() == pytest.approx(economy.people[..., 50].sum())
    assert np.average(np.arange(100) + 0.5, weights=received) == pytest.approx(40.6, abs=0.5)


def test_gifts_can_follow_deaths(solved):
    path = solved.path("ageing")
    deaths = (path["population.share"] * (1 - path["population.survival"]))[0, 0, 3:].sum(axis=0)
    per_death = path["totals.gifts_given"].ravel() / deaths
    assert deaths[10] < 0.95 * deaths[0]
    assert per_death == pytest.approx(per_death[0])
