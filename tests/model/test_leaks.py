"""For each check that is not about pensions, a fault planted in the model makes it fail."""

import pytest
from economies import OPEN, solve_small
from test_leaks_in_pensions import plant

from pyolg.model.components import corners

CLOSED = {"horizon": 30}
SMALL_OPEN = CLOSED | OPEN
WORLD = CLOSED | {"capital_market": "world", "regions": "a, b"}


@pytest.mark.parametrize(
    ("check", "leak", "settings"),
    [
        ("walras", "households.budget", CLOSED),
        ("walras", "firms.labour_cost", SMALL_OPEN),
        # Each year's budget still holds in the next two: only the step between years leaks.
        ("current_account", "households.assets", SMALL_OPEN),
        ("total_accounts", "government.carry_over", SMALL_OPEN),
        ("total_accounts", "households.assets", SMALL_OPEN),
        ("firm_value", "firms.tobins_q", SMALL_OPEN),
        ("foreign_positions", "market.asset_market", WORLD),
        ("generational_accounts", "incidence.net_transfer", SMALL_OPEN),
    ],
)
def test_a_leak_fails_its_check(tmp_path, monkeypatch, check, leak, settings):
    planted = plant(monkeypatch, leak)
    result = solve_small(tmp_path, settings=settings, expect=False)["baseline"]
    assert planted
    assert not result.solved
    assert "these checks fail" in result.message and check in result.message


def test_a_blunt_corner_fails_complementarity(tmp_path, monkeypatch):
    monkeypatch.setattr(corners, "_CORNER", 1e-6)
    result = solve_small(tmp_path, settings=SMALL_OPEN, expect=False)["baseline"]
    assert "these checks fail: complementarity" in result.message
