"""Ordinary Pyomo in a modeller's block, from the file to the results."""

import inspect
import re
import textwrap
from importlib.util import resolve_name
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from economies import (
    BEQUESTS,
    COMPOSITE,
    NOTIONAL,
    OCCUPATIONAL,
    SHARED,
    SMALL_OPEN,
    Solved,
    mixed,
    series,
    write_small,
)

from pyolg.data import read_workbook
from pyolg.data.template import example_folder
from pyolg.model import build
from pyolg.model.frame import Model
from pyolg.reports.explain import explain
from pyolg.solve.compiler.system import System

HEAD = """import pyomo.environ as pyo
from pyomo.mpec import Complementarity, complements
from pyolg.model import Block, units
def build(m):
    b = m.mine = Block()
    yearly, adults = (m.regions, m.years), (m.regions, m.sexes, m.adult_ages, m.years)
    gdp, consumption = m.firms.gdp, m.households.consumption
    def define(name, rule):
        b.add_component(name, x := pyo.Var(*yearly))
        equation = pyo.Constraint(*yearly, rule=lambda b, r, t: x[r, t] == rule(r, t))
        b.add_component(f"{name}_is", equation)
"""
FIRST_LINE = HEAD.count("\n") + 1


def book_with(folder, text, rows=""):
    (folder / "mine.py").write_text(HEAD + textwrap.indent(textwrap.dedent(text).strip(), "    "))
    book = write_small(folder / "book", {"horizon": 20}, rows=rows)
    return read_workbook(book, blocks=folder / "mine.py")


def test_a_carbon_tax_on_its_own_fuels_is_fast_and_right(tmp_path):
    text = """
    b.fuels = pyo.Set(initialize=["coal", "gas"])
    b.rate = pyo.Param(b.fuels, m.years, default=0, mutable=True)
    for t in range(5, 21):
        b.rate["coal", t], b.rate["gas", t] = 0.3, 0.1
    b.use = pyo.Var(b.fuels, *adults, within=pyo.NonNegativeReals)
    shares = {"coal": 0.1, "gas": 0.2}

    @b.Constraint(b.fuels, *adults)
    def demand(b, f, r, s, a, t):
        return b.use[f, r, s, a, t] == shares[f] * consumption[r, s, a, t]

    @b.Expression(*adults)
    def carbon_revenue(b, r, s, a, t):
        return sum(b.rate[f, t] * b.use[f, r, s, a, t] for f in b.fuels)

    m.ledger.add(b.carbon_revenue, "households", "government")
    for name, rate in {"first": 0.03, "second": 0.01}.items():
        # This also reads a block that is built later.
        rule = lambda b, *i: rate * consumption[i] + 0 * m.market.trade_balance[i[0], i[3]]
        b.add_component(name, pyo.Expression(*adults, rule=rule))
        m.ledger.add(b.component(name), "households", "government")

    @b.Expression(m.adults.where(m.age >= 15))
    def supplement(b, r, s, a, t):
        return 0.02

    m.ledger.add(b.supplement, "government", "households")
    s = m.sexes.first()
    define("old", lambda r, t: sum(m.population.share[r, s, a, t] for a in range(15, 20)))
    """
    book = book_with(tmp_path, text, rows="reform,wage_tax,add,0.01")
    result = Solved(book)["reform"]
    consumed = series(result, "consumption")
    assert series(result, "carbon_revenue") == pytest.approx(consumed * 0.05 * (np.arange(20) >= 4))
    assert series(result, "first") == pytest.approx(0.03 * consumed)
    assert series(result, "second") == pytest.approx(0.01 * consumed)
    assert series(result, "supplement")[0] == pytest.approx(0.02 * 50 * series(result, "old")[0])
    assert result.by_age["use_gas"] == pytest.approx(2 * result.by_age["use_coal"])
    assert "equivalent_variation" in result.by_cohort
    assert "(for coal)" in explain(book, "mine.demand")


def test_years_lags_and_fixed_years_survive_news(tmp_path):
    text = """
    define("ramp", lambda r, t: t - m.years.first())
    define("now", lambda r, t: gdp[r, t])
    define("relative", lambda r, t: gdp[r, t] / gdp[r, 2])
    define("lagged", lambda r, t: gdp[r, t - 9])
    define("led", lambda r, t: gdp[r, t + 4])
    b.Expression(m.yearly.where(m.year >= 6), "", "late_gdp")(lambda b, r, t: gdp[r, t])
    define("after", lambda r, t: b.late_gdp[r, t - 1])
    left = lambda b, r, t: 1 + (b.left[r, t + 1] if t < m.years.last() else 0)
    b.left = pyo.Expression(*yearly, rule=left)
    define("to_go", lambda r, t: b.left[r, t])
    b.stock = pyo.Var(*yearly)
    b.opening = pyo.Constraint(expr=b.stock["home", 1] == 3)
    b.growth = pyo.ConstraintList()
    for t in list(m.years)[1:]:
        b.growth.add(b.stock["home", t] == b.stock["home", t - 1] + gdp["home", t])
    b.peak = pyo.Var()
    b.peak_is = pyo.Constraint(expr=b.peak == gdp["home", 3])
    """
    rows = "news,tfp,multiply,1.02,1 news,wage_tax,add,0.02,6,,,,6"
    result = Solved(book_with(tmp_path, text, rows), expect=False)["news"]
    gdp, t = series(result, "now"), np.arange(20)
    assert abs(gdp[0] - 1) > 0.01
    assert series(result, "ramp") == pytest.approx(t)
    assert series(result, "relative")[5:] == pytest.approx(gdp[5:] / gdp[1])
    assert series(result, "lagged") == pytest.approx(np.r_[[1] * 9, gdp[:11]])
    assert series(result, "led")[5:] == pytest.approx(gdp[np.minimum(t + 4, 19)][5:])
    assert series(result, "after") == pytest.approx(np.r_[[0] * 6, gdp[5:19]])
    assert series(result, "stock") == pytest.approx(3 + np.cumsum(gdp) - gdp[0])
    assert series(result, "to_go") == pytest.approx(20 - t)
    assert series(result, "peak") == pytest.approx(gdp[2])


def test_edits_corners_and_clashing_names(tmp_path):
    text = """
    define("capital", lambda r, t: 0.4)
    define("population", lambda r, t: 7)
    define("held", lambda r, t: 1)
    b.held["home", 3].fix(5)
    b.held_is["home", 3].deactivate()
    b.wages = pyo.Expression(*adults, rule=lambda b, r, s, a, t: 0.001)
    m.ledger.add(b.wages, "government", "households")
    b.low, b.boxed = pyo.Var(*yearly), pyo.Var(*yearly, bounds=(0.5, 0.8))
    b.floor = Complementarity(
        *yearly, rule=lambda b, r, t: complements(b.low[r, t] >= 0, b.low[r, t] >= t - 10)
    )

    @b.Complementarity(*yearly)
    def box(b, r, t):
        return complements(pyo.inequality(0.5, b.boxed[r, t], 0.8), b.boxed[r, t] - t / 10)

    b.sparse = pyo.Var(*yearly, initialize=2)
    b.only_first = pyo.Constraint(expr=b.sparse["home", 1] == 4)
    b.cap = pyo.Constraint(*yearly, rule=lambda b, r, t: b.low[r, t] <= 10)
    b.aim = pyo.Objective(expr=0)
    define("made", lambda r, t: m.firms.output[r, t])
    for t in range(10, 21):
        if not m.steady:
            m.firms.production["home", t].set_value(m.firms.output["home", t] == 0.95)
    """
    result, t = Solved(book_with(tmp_path, text))["baseline"], np.arange(1, 21)
    assert series(result, "mine_capital") == pytest.approx(0.4)
    assert series(result, "capital").min() > 20
    assert series(result, "population")[0] == pytest.approx(50)
    assert series(result, "mine_wages")[0] < 0.05 < series(result, "wages")[0]
    assert sum("is reported as mine_" in each for each in result.warnings) == 3
    assert series(result, "held") == pytest.approx(np.where(t == 3, 5, 1))
    assert series(result, "low") == pytest.approx(np.maximum(t - 10, 0), abs=1e-8)
    assert series(result, "boxed") == pytest.approx(np.clip(t / 10, 0.5, 0.8), abs=1e-8)
    assert series(result, "sparse") == pytest.approx(np.where(t == 1, 4, 2))
    assert series(result, "made")[9:] == pytest.approx(0.95)


X = "b.x = pyo.Var(*yearly, {}); "
X += "b.q = pyo.Constraint(*yearly, rule=lambda b, r, t: b.x[r, t] == {})"
REFUSED = {
    X.format("bounds=(0, 0.5)", 1): r"is 1, outside \[0, 0.5\]",
    X.format("within=pyo.NonNegativeReals", -1): "is -1, outside",
    X.format("within=pyo.Binary", 1): "not continuous",
    X.format("", 1) + "; b.cap = pyo.Constraint(expr=b.x['home', 1] <= 0.75)": "off by 0.25",
    X.format("", 1) + "; b.x['home', 1].fix()": "fixed, but has no value",
    X.format("", "m.firms.gpd[r, t]"): "gpd",
    X.format("", "consumption[r, 'other', 5, t]"): "other",
    "b.p = pyo.Param(*yearly); " + X.format("", "b.p[r, t]"): "undefined",
    "b.p = pyo.Param(*yearly, mutable=True); " + X.format("", "b.p[r, t]"): "number",
    "m.ledger.add(m.firms.gdp, 'goverment', 'firms')": "did you mean 'government'",
    "b.x = pyo.Var(); m.ledger.add(b.x, 'government', 'firms')": "indexed by regions and years",
    "m.firms = Block()": "firms exists already",
    "m.firms.staff = pyo.Expression(*yearly)": "staff exists already",
    "m.targets = Block()": "a standard block needs the name targets",
    "b.k = 1; b.e = pyo.Expression(*yearly, rule=lambda b, r, t: b.k * b.later); b.k = 2": (
        "meanwhile mine.k changed"
    ),
    "b.e = pyo.Expression(*yearly, rule=lambda b, r, t: b.e[r, t + 1] / 2); "
    + X.format("", "b.e[r, t]"): "defined by itself",
    "b.x = pyo.BooleanVar()": "BooleanVar is not supported",
}


@pytest.mark.parametrize("text", REFUSED, ids=REFUSED.values())
def test_a_refusal_names_file_and_line(tmp_path, text):
    result = Solved(book_with(tmp_path, text), expect=False)["baseline"]
    assert not result.solved
    assert f"mine.py, line {FIRST_LINE}" in result.message, result.message
    assert re.search(REFUSED[text], result.message), result.message


def test_sub_blocks_and_other_sets_of_ages_and_years(tmp_path):
    text = """
    def part(k, fuel):
        k.x = pyo.Var(*yearly)
        k.c = pyo.Constraint(*yearly, rule=lambda k, r, t: k.x[r, t] == len(fuel) * gdp[r, 1 - t])

    b.parts = pyo.Block(["coal", "gas"], rule=part)
    k = Block()
    k.count = pyo.Var(m.years)
    k.c = pyo.Constraint(m.years - {1}, rule=lambda k, t: k.count[t] == k.count[t - 1] + 1)
    m.counting = k
    k.count[1].fix(2)
    b.old = pyo.RangeSet(15, 19)
    b.by_set = pyo.Expression(m.regions, m.sexes, b.old, m.years, rule=lambda b, *i: 0.01)
    skip = pyo.Expression.Skip
    b.by_skip = pyo.Expression(*adults, rule=lambda b, *i: skip if i[2] < 15 else 0.01)
    m.ledger.add(b.by_set, "government", "households")
    m.ledger.add(b.by_skip, "households", "government")
    """
    result = Solved(book_with(tmp_path, text), expect=False)["baseline"]
    assert series(result, "x_coal") == pytest.approx(4)
    assert series(result, "x_gas") == pytest.approx(3)
    assert series(result, "count") == pytest.approx(np.arange(2, 22))
    assert series(result, "by_set") == pytest.approx(series(result, "by_skip"))
    assert series(result, "by_set")[0] == pytest.approx(
        0.01 * result.by_age["people"][0, :, 15:, 0].sum()
    )


def test_a_list_of_households_equations_joins_their_cohorts(tmp_path):
    text = """
    b.share = pyo.Param(initialize=0.01, mutable=True)
    b.paid, b.paying = pyo.Var(*adults), pyo.ConstraintList()
    for i in b.paid:
        b.paying.add(b.paid[i] == b.share * consumption[i])
    m.ledger.add(b.paid, "households", "government")
    """
    book = book_with(tmp_path, text, "news,wage_tax,add,0.02,6,,,,6")
    # Else the solver would have to factorise the whole system at once.
    rows, columns = System(build.transition(book.economy())).labels()
    assert (rows.cohort < 0).sum() == (columns.cohort < 0).sum()
    result = Solved(book)["news"]
    assert series(result, "paid") == pytest.approx(0.01 * series(result, "consumption"))
    assert "equivalent_variation" in result.by_cohort


def test_the_carbon_tax_of_the_manual_is_fast(tmp_path):
    block = Path(__file__).resolve().parents[2] / "docs" / "blocks" / "carbon_tax.py"
    result = Solved(read_workbook(write_small(tmp_path, {"horizon": 20}), blocks=block))["baseline"]
    share = series(result, "carbon_revenue") / series(result, "consumption")
    assert share == pytest.approx(0.1 * 0.106 * (np.arange(20) >= 10))


def test_an_edit_past_the_last_year_does_not_land_on_it(tmp_path):
    model = build.build_model(book_with(tmp_path, "pass"))
    assert pyo.value(model.firms.gdp["home", 30]) == model.firms.gdp["home", 20].value
    with pytest.raises(KeyError):
        model.firms.gdp["home", 30].fix(1)
    with pytest.raises(KeyError):
        model.inputs.tfp["home", 30] = 2


def copy_of(function, replaces):
    """A standard block's source, as a modeller's file."""
    module = inspect.getmodule(function)
    text = re.sub(
        r"(?m)^from (\.\S*)",
        lambda found: f"from {resolve_name(found[1], module.__package__)}",
        inspect.getsource(module),
    )
    return f"{text}\nREPLACES = {replaces!r}\nbuild = {function.__name__}\n"


@pytest.mark.parametrize(
    "variants",
    [(BEQUESTS, NOTIONAL), pytest.param((COMPOSITE, OCCUPATIONAL), marks=pytest.mark.full)],
)
def test_copies_of_the_standard_blocks_mean_the_same_and_stay_fast(tmp_path, variants):
    folder = write_small(
        tmp_path / "book", **mixed(*variants, SMALL_OPEN, {"settings": {"horizon": 4}})
    )
    economy, files = read_workbook(folder).economy(), []
    for name, function in build._sectors(Model(economy)).items():
        files.append(tmp_path / f"{name}.py")
        files[-1].write_text(copy_of(function, name))
    standard = System(build.transition(economy))
    copied = System(build.transition(read_workbook(folder, blocks=files).economy()))
    assert copied.notes == []
    x = (standard.read() + 0.01) * np.random.default_rng(0).uniform(0.97, 1.03, standard.size)
    assert abs(copied.residuals(x)) == pytest.approx(abs(standard.residuals(x)), abs=1e-12)


@pytest.mark.full
def test_the_blocks_that_once_gave_wrong_numbers():
    if not (folder := SHARED / "cases" / "blocks").is_dir():
        pytest.skip("the sample blocks are not beside the project")

    def solve(name, scenario="baseline", **more):
        options = {"overrides": {"horizon": 40}, "blocks": folder / f"{name}.py", **more}
        book = read_workbook(example_folder("ak-closed"), **options)
        return Solved(book, [scenario], expect=False)[scenario]

    assert series(solve("supplement_on_cells"), "supplement") == pytest.approx(0.69, abs=0.005)
    assert series(solve("name_clash"), "capital") == pytest.approx(296, abs=1)
    assert series(solve("slices"), "by_slice") == pytest.approx(47.4, abs=0.05)
    assert "line 8 is 0.1, outside [-inf, 0.05]" in solve("fixed_members").message
    assert series(solve("everyday_pyomo"), "excess") == pytest.approx(0.1)
    assert series(solve("edited_equation"), "gdp")[9] < 92
    taxes, levy, ages = map(solve, ("rules_in_a_loop", "assigned_param", "builtin_in_sum"))
    assert series(taxes, "coal_revenue") == pytest.approx(3 * series(taxes, "gas_revenue"))
    assert series(levy, "levy_revenue")[9:] == pytest.approx(0.05 * series(levy, "wages")[9:])
    assert series(ages, "by_max") == pytest.approx(series(ages, "by_last"))
    news = solve("years_after_news", "news", scenarios=folder / "news.csv")
    assert series(news, "ramp") == pytest.approx(0.01 * np.arange(40))
