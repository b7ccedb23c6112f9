"""History and the current year; prices, volumes and the published debt ratio."""

import numpy as np
import pytest
from economies import OPEN, indicator, series, solve_small, write_small

from pyolg.data import InputError, read_workbook
from pyolg.reports.brief.facts import Facts
from pyolg.solve import Results

SETTINGS = OPEN | {"closure": "none", "first_year": 2023, "current_year": 2026, "horizon": 60}
SETTINGS |= {"gdp_measure": "market_prices"}
PARAMETERS = {"inflation": 0.02, "government_interest_rate": 0.06, "refinanced_share": 0.125}
SHEETS = {
    "cyclical_balance": [["region", 2023, 2026, 2029], ["home", -0.01, -0.02, 0]],
    "stock_flow_adjustment": [["region", 2023, 2024, 2025], ["home", 0, 0.03, 0]],
}
ROWS = """vat,consumption_tax,add,0.05,2028 closed,closure,set,tax_smoothing
    fewer,mortality,multiply,1.5 cut,based_on,set,closed cut,pension_benefit,multiply,0.9
    surprise,inflation,add,0.05,2030,2030,,,2030 foreseen,inflation,add,0.05,2050,2050"""


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    given = {"settings": SETTINGS, "parameters": PARAMETERS, "sheets": SHEETS}
    return solve_small(tmp_path_factory.mktemp("today"), ROWS, costs=True, **given)


def test_history_is_the_same_in_every_scenario(solved):
    base = solved["baseline"]
    for result in solved.values():
        for name in base.by_year.columns:
            assert np.array_equal(series(result, name)[:3], series(base, name)[:3]), name
    assert series(solved["vat"], "consumption")[3] != series(base, "consumption")[3]
    assert not solved["vat"].by_line["total"][:, :3].any()


def test_gaps_count_from_the_current_year_and_its_structural_balance(solved):
    base = solved["baseline"]
    gdp, balance, debt = (series(base, x)[3:] for x in ("gdp", "primary_balance", "public_debt"))
    weights = np.cumprod([1, *1 / (1 + series(base, "debt_interest_rate")[3:-1])])
    weights[-1] /= 1 - gdp[-1] / gdp[-2] / 1.06
    gap = (debt[0] - weights @ balance) / (weights @ gdp)
    assert indicator(base, "sustainability_gap") == pytest.approx(gap, rel=1e-4)
    position = debt[0] / (weights @ gdp) - (balance[0] / gdp[0] + 0.02)
    assert indicator(base, "initial_position") == pytest.approx(position, rel=1e-4)
    assert sum(base.budget["home"]["gap"].values()) == pytest.approx(gap, rel=1e-4)
    assert base.policy["home"]["debt_target_year"] == 2076
    assert solved["closed"].policy["home"]["closure_year"] == 2026


def test_accounts_and_welfare_are_those_of_people_alive_today(solved):
    cut = solved["cut"]
    assert cut.by_cohort.axes["birth_year"][0] == 2026 - 19 and not cut.welfare_caveats
    assert abs(indicator(cut, "sustainability_gap")) < 1e-9
    # The oldest have one year left, and lose that year's cut after tax and prices.
    old, new = (x.by_age["consumption"][0, 0, 19, 3] for x in (solved["closed"], cut))
    price = 1 + series(solved["closed"], "consumption_tax")[3]
    assert cut.by_cohort["equivalent_variation"][0, 0, 0] == pytest.approx(
        (new - old) * price, rel=0.2
    )


def test_the_brief_starts_today_and_shows_the_years_before(solved):
    facts = Facts(Results("", dict(solved)))
    assert facts.projections["baseline", 0].headings[:2] == ["2026", "2030"]
    assert facts.costings["vat", 0].headings[0] == "2026"
    (recent,), base = facts.recent, solved["baseline"]
    assert recent.headings[0] == "2023"
    assert recent.at("debt", 1).value == pytest.approx(100 * series(base, "debt_ratio_end")[1])


@pytest.mark.parametrize(
    ("row", "cell"),
    [
        ("a,wage_tax,add,0.01,2025", "E2"),
        ("a,wage_tax,add,0.01,2027,,,,2024", "I2"),
        ("a,closure_year,set,2024", "D2"),
    ],
)
def test_a_row_cannot_rewrite_history(tmp_path, row, cell):
    with pytest.raises(InputError, match=f"Scenarios!{cell}: 202. is history"):
        read_workbook(write_small(tmp_path, SETTINGS, rows=row))


def test_the_current_year_lies_among_those_solved(tmp_path):
    with pytest.raises(InputError, match=r"Settings!B\d+: current_year must lie"):
        read_workbook(write_small(tmp_path, SETTINGS | {"current_year": 2020}))


def test_the_published_debt_ratio_follows_deficits_and_adjustments(solved):
    base = solved["baseline"]
    prices = series(base, "price_level")
    np.testing.assert_allclose(prices, 1.02 ** np.arange(60))
    gdp = series(base, "gdp") * prices
    borrowed = np.diff(series(base, "debt_ratio_end") * gdp)
    adjustment = (borrowed + (series(base, "budget_balance") * prices)[1:]) / gdp[1:]
    np.testing.assert_allclose(adjustment, 0.03 * (np.arange(59) == 0), atol=1e-9)


def test_a_higher_tax_is_no_growth(solved):
    base, vat = solved["baseline"], solved["vat"]
    np.testing.assert_allclose(series(base, "gdp_volume"), series(base, "gdp"))
    dearer = 0.05 * series(vat, "consumption") * (np.arange(60) >= 5)
    np.testing.assert_allclose(series(vat, "gdp_volume"), series(vat, "gdp") - dearer)
    output = series(vat, "gdp_volume") / series(base, "gdp_volume") - 1
    np.testing.assert_allclose(vat.budget["home"]["output"], output, atol=1e-12)


def test_only_inflation_that_lenders_did_not_foresee_erodes_debt(solved):
    def erosion(name):
        debt = [series(solved[x], "public_debt") for x in (name, "baseline")]
        return (debt[0] - debt[1]) / series(solved["baseline"], "gdp")

    surprise = erosion("surprise")
    assert not surprise[:8].any() and (surprise[8:] < 0).all()
    ratio = series(solved["baseline"], "debt_ratio_end")[7]
    assert surprise[8] == pytest.approx(-0.05 * ratio, rel=0.2)
    rates = [series(solved[x], "debt_interest_rate") for x in ("foreseen", "surprise", "baseline")]
    # Valued on a debt that follows the trend, the higher coupons make up for the year's loss.
    weights = (1.02 / 1.06) ** np.arange(60)
    foreseen, sudden = (
        weights @ (x - rates[2]) / weights[n] for x, n in zip(rates, (27, 7), strict=False)
    )
    assert abs(foreseen) < 0.05 * abs(sudden)
