"""Kinds of public assets and capital, imputed generational accounts, and saving by sector."""

import numpy as np
import pytest
from economies import (
    COMPOSITE,
    NOTIONAL,
    OCCUPATIONAL,
    SHEETS,
    SMALL_OPEN,
    indicator,
    mixed,
    series,
    solve_small,
)

PUBLIC = {
    "settings": {"horizon": 60, "generational_accounts": "imputed"},
    "parameters": {"central_bank_assets": 0.05, "public_land": 0.02, "public_bond_share": 0.8}
    | {"public_depreciation": 0.2, "roads": 0.02, "equity_premium": 0.02, "bond_share": 0.5}
    | {"pensionable_share": 0.8, "minimum_funding_ratio": 1.05},
    "sheets": {
        "Spending": [
            *SHEETS["Spending"],
            ["roads", "investment", "gdp", ""],
            ["schools", "investment", "", ""],
        ],
        "schools": [["age", "value"], ["0-2", 0.05], ["3+", 0]],
    },
}
ROWS = """traced,generational_accounts,set,traced growing,public_assets_follow,set,gdp
    lives,mortality,multiply,0.3,,,,10+ lives,target_funding_ratio,set,1.08
    lives,catching_up_speed,set,0.02 slow,based_on,set,lives slow,minimum_funding_ratio,set,0"""


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    variants = mixed(SMALL_OPEN, COMPOSITE, OCCUPATIONAL, NOTIONAL, PUBLIC)
    variants["parameters"]["base_funding_ratio"] = 1.08
    return solve_small(tmp_path_factory.mktemp("public"), ROWS, **variants)


def ratio(result, *names):
    return sum(series(result, name) for name in names) / series(result, "gdp")


def test_each_kind_of_asset_earns_its_nominal_return(solved):
    base = solved["baseline"]
    assert ratio(base, "seigniorage") == pytest.approx(0.05 * (1.11 * 1.03 - 1))
    for result in (base, solved["growing"]):
        financial = ratio(result, "public_assets") * (1 - 1 / (1.114 * 1.03))
        claims = ratio(result, "seigniorage", "land_lease_income")
        assert ratio(result, "asset_income") == pytest.approx(financial + claims)
    assert series(base, "public_assets")[1:] == pytest.approx(series(base, "public_assets")[1])
    assert ratio(solved["growing"], "public_assets")[-5] == pytest.approx(0.1, rel=0.02)


def test_imputed_accounts_leave_out_only_returns_and_investment(solved):
    base, traced = solved["baseline"], solved["traced"]
    capital = ratio(base, "public_capital")
    assert ratio(base, "roads_stock", "schools_stock") == pytest.approx(capital)
    returns = ratio(base, "asset_revenue", "resource_revenue", "land_lease_income")
    beyond = (0.2 + 0.12) * capital - ratio(base, "roads_spending", "schools_spending")
    expected = returns + beyond - ratio(base, "primary_balance")
    assert ratio(base, "net_public_benefits") == pytest.approx(expected)
    parts = ("accounts_of_living", "accounts_of_unborn", "unassigned_spending")
    totals = [sum(indicator(result, name) for name in parts) for result in (base, traced)]
    assert totals[0] == pytest.approx(totals[1])
    # Those who own the most bear the taxes on firms.
    burden = (traced.by_age["net_transfer"] - base.by_age["net_transfer"])[0, 0, 3:, 0]
    assert burden.min() > 0
    assert 10 < 3 + burden.argmax() < 16


def test_saving_by_sector_is_the_current_account(solved):
    result = solved["lives"]
    sectors = ("household_saving", "fund_saving", "government_lending", "firm_lending")
    assert ratio(result, *sectors) == pytest.approx(ratio(result, "current_account"))
    path = solved.path("lives")
    assert path["sector_saving.household_saving"] == pytest.approx(
        path["accounts.asset_changes.saving.households"]
    )


def test_the_pension_system_has_its_own_balance(solved):
    base = solved["baseline"]
    paid_in = ratio(base, "notional_employee_contributions", "notional_employer_contributions")
    own = paid_in - ratio(base, "notional_pension")
    assert ratio(base, "pension_system_balance") == pytest.approx(own)
    assert ratio(base, "government_balance") == pytest.approx(ratio(base, "primary_balance") - own)


def test_a_fund_below_its_minimum_recovers_within_the_year(solved):
    fast, slow = (series(solved[name], "funding_ratio") for name in ("lives", "slow"))
    assert slow[0] < 1.04
    assert fast[0] == pytest.approx(1.05)
    assert np.all(fast > 1.05 - 1e-9)
