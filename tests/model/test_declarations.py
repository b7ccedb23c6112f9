"""Blocks declare how their results are judged, and every result is described."""

import re

import pytest
from economies import FUNDED, OPEN, SMALL_OPEN, Solved, mixed, solve_small, write_small
from test_block_idioms import copy_of

from pyolg.data import read_workbook
from pyolg.model.blocks.government.taxes import add_taxes
from pyolg.model.measures.declarations import Called, declared
from pyolg.solve.glossary import INDICATORS

SHORT = OPEN | {"horizon": 12}
GRANT = """
import pyomo.environ as pyo
from pyolg.model import Block, Input
from pyolg.model.measures.declarations import Ratio, Rules, Tastes, Usual, not_negative

INPUTS = [
    Input("aid_rate", "Aid.", "rate", default=0.01),
    Input("pity", "A taste for giving.", "ratio", default=1),
]

def build(m):
    b = m.grant = Block()
    b.paid = pyo.Var(m.regions, m.years)

    @b.Constraint(m.regions, m.years)
    def rule(b, r, t):
        return b.paid[r, t] == m.inputs.aid_rate[r, t] * m.firms.gdp[r, t]

    m.ledger.add(b.paid, "government", "abroad")
"""
DECLARED = """
DECLARATIONS = [
    Rules(lambda economy: ["grant"]),
    Tastes("pity"),
    Usual("aid_rate", 0, 0.02, "Give less."),
    Ratio("aid is", ["grant.paid"], 0, 0.05, ("aid_rate",)),
    not_negative("grant.paid", "aid is negative in {years}"),
]
"""


def solve_with(folder, text, rows):
    book = write_small(folder / "book", SHORT, rows=rows)
    (folder / "own.py").write_text(text)
    return Solved(read_workbook(book, blocks=[folder / "own.py"]), costs=True)


def test_a_new_block_declares_its_own_warnings(tmp_path):
    rows = "back,aid_rate,set,-0.01,3,6 back,pity,set,2"
    solved = solve_with(tmp_path, GRANT + DECLARED, rows)
    assert not [text for text in solved["baseline"].warnings if "aid" in text]
    text = " ".join(solved["back"].warnings)
    assert "aid is -1% of GDP in" in text and "aid_rate, at -0.01. Give less." in text
    assert "Implausible: aid is negative in 3 to 6." in text
    assert "tastes differ (pity)" in text


def test_a_blocks_own_rule_is_applied_to_the_bases_economy(tmp_path):
    solved = solve_with(tmp_path, GRANT, "more,tfp,multiply,1.1 more,aid_rate,add,0.01")
    assert solved["more"].by_year["gdp"][0, 5] > 1.05 * solved["baseline"].by_year["gdp"][0, 5]
    assert solved["more"].budget["home"]["effect"]["direct"][5] == pytest.approx(-0.01)


def test_a_replaced_block_keeps_its_warnings_and_figures(tmp_path):
    rows = "dear,consumption_tax,set,1.1,3,5 dear,budget_instrument,set,lump_sum_tax"
    standard = solve_small(tmp_path / "plain", rows, costs=True, settings=SHORT)["dear"]
    assert any("consumption_tax is beyond 100%" in text for text in standard.warnings)
    copy = copy_of(add_taxes, "taxes")
    silent = re.sub(r"(?m)^DECLARATIONS =", "UNUSED =", copy)
    assert silent != copy
    for name, text in (("copy", copy), ("silent", silent)):
        result = solve_with(tmp_path / name, text, rows)["dear"]
        assert [x for x in result.warnings if "is reported as" not in x] == standard.warnings
        found, wanted = (x.budget["home"]["effect"]["direct"] for x in (result, standard))
        assert found == pytest.approx(wanted, abs=1e-9)


def test_every_result_has_a_unit_and_a_meaning(tmp_path):
    settings = {"horizon": 25, "groups": "low, high", "closure": "tax_smoothing"}
    settings["redistribution_authority"] = "yes"
    variants = mixed(SMALL_OPEN, FUNDED, {"settings": settings})
    result = solve_small(tmp_path, "reform,wage_tax,add,0.01", **variants)["reform"]
    assert result.indicators["home"].keys() == INDICATORS.keys()
    described = dict(INDICATORS)
    for number, panel in enumerate((result.by_year, result.by_age, result.by_cohort)):
        assert panel.columns
        described |= {(number, name): (x.unit, x.meaning) for name, x in panel.columns.items()}
    assert [name for name, about in described.items() if not all(about)] == []


def test_nothing_has_two_plain_names():
    names = [name for each in declared(Called) for name in each]
    assert names and len(names) == len(set(names))
