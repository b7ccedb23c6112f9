"""A block or a line keeps its input's name, though a later release has made that name standard."""

import numpy as np
import pytest
from economies import COMPOSITE, OPEN, SHEETS, Solved, mixed, series, write_small

from pyolg.data import InputError, read_workbook
from pyolg.data.catalogue.later import YIELDING

# Its inputs add up to a transfer, so that each one shows in the results.
BLOCK = """
from pyolg.model import Block, Input

NAMES, AXES = {names}, {axes}
INPUTS = [Input(name, "Mine.", "share", AXES, default=0.3) for name in NAMES]

def build(m):
    b = m.mine = Block()
    parts = [m.inputs.component(name) for name in NAMES]

    @b.Expression(m.adults, "A grant.")
    def bonus(b, r, s, a, t):
        return 0.001 * sum([part[(r, s, a, t)[: len(AXES)]] for part in parts])

    m.ledger.add(b.bonus, "government", "households")
"""
BASE = {"settings": {"horizon": 30}, "parameters": {"public_assets": 0.1}}


def read(folder, names, *variants, axes=("region",), rows=""):
    folder.mkdir(exist_ok=True)
    (folder / "mine.py").write_text(BLOCK.format(names=list(names), axes=axes))
    book = write_small(folder / "book", rows=rows, **mixed(BASE, *variants))
    return read_workbook(book, blocks=folder / "mine.py")


@pytest.mark.parametrize(
    ("variant", "axes"),
    [
        ({}, ("region",)),
        pytest.param(
            mixed(COMPOSITE, {"settings": OPEN | {"closure": "tax_smoothing"}}),
            ("region", "sex", "age", "year"),
            marks=pytest.mark.full,
        ),
    ],
)
def test_results_are_those_of_the_same_block_with_other_names(tmp_path, variant, axes):
    results = []
    for label, names in (("a", sorted(YIELDING)), ("b", [f"x{n}" for n in range(len(YIELDING))])):
        rows = " ".join(f"more,{name},add,0.1" for name in names)
        given = {"parameters": dict.fromkeys(names, 0.4)}
        book = read(tmp_path / label, names, variant, given, axes=axes, rows=rows)
        results.append(Solved(book)["more"])
    ours, theirs = results
    assert ours.welfare_caveats == theirs.welfare_caveats and ours.warnings == theirs.warnings
    for panel in ("by_year", "by_cohort"):
        one, other = (getattr(each, panel) for each in results)
        assert list(one.columns) == list(other.columns)
        for name in one.columns:
            assert np.allclose(one[name], other[name], 1e-9, 1e-9, equal_nan=True), name


def test_a_line_keeps_its_name_too(tmp_path):
    line = {
        "parameters": {"pension_guarantee": 0.01},
        "sheets": {"Spending": [*SHEETS["Spending"], ["pension_guarantee", "transfer"]]},
    }
    result = Solved(read(tmp_path, [], line))["baseline"]
    assert series(result, "pension_guarantee_spending")[0] > 0
    assert "guaranteed_pension" not in result.by_year


def test_a_feature_that_has_lost_a_name_cannot_be_used(tmp_path):
    with pytest.raises(
        InputError, match="pension_guarantee needs the standard input 'corner_width'"
    ):
        read(tmp_path, ["corner_width"], {"parameters": {"pension_guarantee": 0.2}})


@pytest.mark.parametrize("names", [["wage_tax"], ["pension_age", "pension_age"]])
def test_other_names_are_still_taken(tmp_path, names):
    with pytest.raises(InputError, match="exists already"):
        read(tmp_path, names)
