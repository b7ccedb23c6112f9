"""A failed check says whose books do not balance, and what to add."""

import re

import pytest
from economies import (
    BEQUESTS,
    COMPOSITE,
    FUNDED,
    OCCUPATIONAL,
    SMALL_OPEN,
    Solved,
    mixed,
    solve_small,
    write_small,
)

from pyolg.data import read_workbook
from pyolg.model.measures.leaks import explain

SHORT = {"settings": {"horizon": 8}}
START = """
import pyomo.environ as pyo
from pyolg.model import Block

def build(m):
    b = m.own = Block()
    yearly, adults = (m.regions, m.years), (m.regions, m.sexes, m.adult_ages, m.years)
"""
# The government buys the work of some people, and nobody passes the money on to them.
GUARDS = """
    b.pay = pyo.Expression(*yearly, rule=lambda b, r, t: 0.01 * m.firms.labour_price[r, t])
    m.ledger.add(b.pay, "government", "goods")
    m.firms.labour_market.deactivate()

    @b.Constraint(*yearly)
    def jobs(b, r, t):
        return m.firms.labour[r, t] + 0.01 == m.households.total_supply[r, t]
"""
# From the fourth year, money is taken from households' budgets, past the ledger.
THEFT = """
    m.households.budget.deactivate()

    @b.Constraint(*adults)
    def budget(b, r, s, a, t):
        kept = m.ledger.personal_balance(r, s, a, t) - pyo.Expr_if(t >= 4, 0.01, 0)
        return m.households.savings[r, s, a, t] == m.households.assets[r, s, a, t] + kept
"""


def solve_with(folder, text):
    book = write_small(folder / "book", **mixed(SMALL_OPEN, SHORT))
    (folder / "own.py").write_text(START + text)
    return Solved(read_workbook(book, blocks=[folder / "own.py"]), expect=False)["baseline"]


def test_the_flow_that_the_message_asks_for_mends_the_block(tmp_path):
    message = solve_with(tmp_path, GUARDS).message
    assert "The books of 'labour' do not balance" in message
    assert "own.jobs at own.py, line" in message and "Deactivated: firms.labour_market" in message
    cure = re.search(r"m\.ledger\.add\(.*?\)", message)[0]
    assert cure == "m.ledger.add(m.own.pay, 'goods', 'labour')"
    mended = solve_with(tmp_path, f"{GUARDS}\n    {cure}\n")
    assert mended.solved, mended.message


def test_a_leak_on_the_path_names_its_party(tmp_path):
    message = solve_with(tmp_path, THEFT).message
    assert "calibration" not in message and message.count("do not balance") == 1
    assert re.search(r"'households' do not balance: in year [4-8], 0\.\d+% of GDP comes", message)
    assert "m.ledger.add(AMOUNT, 'households', PARTY)" in message


@pytest.mark.parametrize("variants", [(BEQUESTS, FUNDED), (COMPOSITE, OCCUPATIONAL)])
def test_sound_books_are_not_blamed(tmp_path, variants):
    solved = solve_small(tmp_path, **mixed(*variants, SMALL_OPEN, SHORT))
    stage = solved.runner.stages["baseline"][-1]
    assert list(explain(stage.model(), stage.path)) == []
