"""A workbook's rules are compiled once, and a scenario that is bound to them loses nothing."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from economies import (
    AGEING,
    BEQUESTS,
    COMPOSITE,
    FUNDED,
    NOTIONAL,
    OCCUPATIONAL,
    SMALL_OPEN,
    TWO_SEXES,
    Solved,
    mixed,
    series,
    solve_small,
    write_small,
)

from pyolg.cli import main
from pyolg.data import read_workbook
from pyolg.data.demography import DEMOGRAPHIC
from pyolg.data.inputs.scenarios import Change
from pyolg.data.problems import InputError
from pyolg.data.workbook.economy import Common
from pyolg.model.build import transition
from pyolg.model.components.formulas import FromRule
from pyolg.solve import optimise, run
from pyolg.solve.compiler.rules import Rules
from pyolg.solve.optimum.given import Responses

PAYGO = {
    "settings": {"paygo_pension": "yes", "paygo_balanced_by": "deficit"},
    "parameters": {"paygo_accrual": 0.02, "paygo_contribution": 0.05, "participation_shift": 0.7},
    "sheets": {"participation": [["age", "value"], ["3-10", 0.9], [11, 0.8], ["12+", 0.5]]},
}
BARE = {
    "sheets": {"gifts": None, "gift_weight": None},
    "settings": {"households": "no_income_effect"},
}
SHORT = {"settings": {"horizon": 40}}
# Public capital is a part of the structure, as a setting is.
STOCKS = ("public_depreciation", "public_capital_elasticity")
# Each switches on a mechanism, moves an age or comes as news.
ROWS = f"""{AGEING} later,retirement_age,add,1.5,4,,3 wealth,wealth_tax,set,0.01,6,,,,6
healthy,health_healthy_years,set,0.5 healthy,based_on,set,ageing
progressive,tax_progressivity,set,0.05 progressive,progressive_tax_reference,set,1
minimum,pension_guarantee,set,0.35,3,,,,3
elastic,health_cost_elasticity,set,1.1,2,9"""


@pytest.fixture
def compiled(monkeypatch):
    """How often each rule is compiled, by the kind of model and the rule's name."""
    counts, templates = Counter(), FromRule.templates

    def counted(self):
        m = self.model()
        kind = "steady" if m.steady else "welfare" if m.component("equivalence") else "path"
        counts[kind, self.name] += self._templates is None
        return templates(self)

    monkeypatch.setattr(FromRule, "templates", counted)
    return counts


def test_scenarios_news_and_welfare_compile_each_rule_once(tmp_path, compiled):
    solve_small(tmp_path, ROWS, **mixed(PAYGO, SHORT))
    assert {kind for kind, _ in compiled} == {"steady", "path", "welfare"}
    assert set(compiled.values()) == {1}


VARIANTS = pytest.mark.parametrize(
    "variants",
    [
        (PAYGO, SMALL_OPEN),
        pytest.param((BEQUESTS, NOTIONAL, FUNDED, TWO_SEXES), marks=pytest.mark.full),
        pytest.param((COMPOSITE, OCCUPATIONAL), marks=pytest.mark.full),
        pytest.param((PAYGO, BARE), marks=pytest.mark.full),
    ],
)


@VARIANTS
def test_mechanisms_that_only_other_scenarios_use_change_nothing(tmp_path, variants):
    rows = f"{AGEING} ageing,wage_tax,add,0.02,4,,,,4"
    book = read_workbook(write_small(tmp_path, rows=rows, **mixed(*variants, SHORT)))
    alone = Solved(book)["ageing"]
    beside = Solved(replace(book, common=Common(frozenset(book.known.inputs))))["ageing"]
    assert np.abs(series(beside, "progressive_tax_revenue")).max() < 1e-12
    assert beside.indicators["home"] == pytest.approx(alone.indicators["home"], abs=1e-9)
    assert beside.warnings == alone.warnings
    for ours, theirs in ((beside.by_year, alone.by_year), (beside.by_cohort, alone.by_cohort)):
        for name in theirs.columns:
            assert ours[name] == pytest.approx(theirs[name], rel=1e-8, abs=1e-8, nan_ok=True), name


@VARIANTS
def test_no_value_reaches_a_shared_rule(tmp_path, variants):
    """Moves a tenth of all inputs at a time, and compiles the rules again to compare."""
    book = read_workbook(write_small(tmp_path, **mixed(*variants, {"settings": {"horizon": 6}})))
    names = [name for name in book.economy().inputs if name not in (*DEMOGRAPHIC, *STOCKS)]
    rows = [row for name in names if (row := _nudge(book, name))]
    assert len(rows) > 0.8 * len(names)
    book.common, keys = book.common.with_rows(rows), []
    for year, some in enumerate([[], *(rows[n::10] for n in range(10))]):
        m = transition(book.economy(some), first_year=1 + year % 3)
        shared, m.is_standard = Rules(m), False
        own = Rules(m)
        keys.append(shared.structure.key)
        for each in m.component_objects((pyo.Constraint, pyo.Expression)):
            if each.cells.mask.any():
                assert shared.of(each) == own.of(each), each.name
    assert len(set(keys)) == 1


def _nudge(book, name):
    for step in (0.01, -0.01):
        row = Change(name, "add", step, 1, 1)
        try:
            book.economy([row])
        except InputError:
            continue
        return row


def test_the_slope_in_an_age_takes_no_second_model(tmp_path, compiled, monkeypatch):
    monkeypatch.delattr(Responses, "_of_data")
    points = {"parameters": {"paygo_points": 1}}
    book = read_workbook(write_small(tmp_path, **mixed(PAYGO, points, SHORT)))
    found = optimise(book, ["retirement_age[from_year=3,phase_in=2]+=-1:1.5"])
    assert found.solved and found.findings["evaluations"] > 2
    assert compiled["path", "households.budget"] == 1


def test_a_share_is_an_expression_of_its_age(tmp_path):
    model = run(read_workbook(write_small(tmp_path, **SHORT)))["baseline"].model()
    share = model.households.working["home", "both", 14, 5]
    assert share.value == pytest.approx(0.4)
    model.inputs.retirement_age["home", "both", 5] = 14.9
    assert pyo.value(share) == pytest.approx(0.9)


@pytest.mark.full
def test_germany_compiles_once_for_each_of_its_settings(tmp_path, compiled):
    file = tmp_path / "germany.xlsx"
    assert main(["new", "--country", "Germany", str(file)]) == 0
    book = read_workbook(file)
    same = [x for x in book.scenarios if "higher_taxes" not in book.lineage(x)]
    assert len(same) > 6 and run(book, same).solved
    # The inputs that move for a target, and its equations, come with each set of targets.
    aimed = ("inputs.", "targets.")
    assert not [x for x, count in compiled.items() if count > 1 and not x[1].startswith(aimed)]
    assert run(book).solved
    kinds = ("steady", "path", "welfare")
    assert [compiled[kind, "households.budget"] for kind in kinds] == [1, 2, 2]
