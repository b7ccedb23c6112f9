"""Pyomo's own tools on a path after news, a steady state and an unsolved path, with a block."""

import logging
import pickle
import subprocess
import sys

import pyomo.environ as pyo
import pytest
from economies import Solved, write_small
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr, fbbt
from pyomo.contrib.latex_printer import latex_printer

from pyolg.data import read_workbook
from pyolg.model import build_model

BLOCK = """
import pyomo.environ as pyo

def twice(b, r, t):
    return b.stock[r, t] == 0.5 * b.stock[r, t - 1] + b.slow[r, t - 1]

def build(m):
    b = m.mine = pyo.Block()
    b.fuels = pyo.Set(initialize=lambda b: ["coal", "gas"])
    b.stock = pyo.Var(m.regions, m.years, initialize=lambda b, r, t: 1, bounds=(0, None))
    b.slow = pyo.Expression(
        m.regions, m.years, rule=lambda b, r, t: m.firms.gdp[r, t] * (2 if t > 4 else 1)
    )
    b.growth = pyo.Constraint(m.regions, m.years, rule=twice)
    b.use = pyo.Var(b.fuels, m.years)
    b.uses = pyo.Constraint(b.fuels, m.years, rule=lambda b, f, t: b.use[f, t] == m.years.ord(t))
    years = m.years
    b.near = pyo.Param(
        years, initialize=lambda b, t: years.prevw(t) + 10 * years.at(3), within=pyo.Any
    )
"""
KINDS = ["news", "steady", "unsolved"]


@pytest.fixture(scope="module")
def make(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    (block := tmp_path_factory.mktemp("block") / "mine.py").write_text(BLOCK)
    write_small(folder, {"horizon": 5}, rows="later,wage_tax,add,0.02,3,,,,3")
    book = read_workbook(folder, blocks=[block])
    later = Solved(book, expect=False)["later"]
    return lambda kind: (
        later.model() if kind == "news" else build_model(book, steady=kind == "steady")
    )


def solved(model, **keywords):
    pyo.assert_optimal_termination(pyo.SolverFactory("olg").solve(model, **keywords))
    return model


def edited(model):
    model.inputs.wage_tax["home", model.years.last()] = 0.2
    return model


def values(model):
    return [each.value for each in model.component_data_objects(pyo.Var)]


@pytest.mark.parametrize("kind", KINDS)
def test_a_pickled_copy_is_edited_and_solved_like_the_original(make, kind):
    model = make(kind)
    before, copy = values(model), pickle.loads(pickle.dumps(model))
    solved(edited(copy))
    assert values(model) == before != values(copy)
    assert values(copy) == pytest.approx(values(solved(edited(model))), abs=1e-9)


def test_a_pickle_is_solved_in_a_new_process(make):
    program = """
import pickle, sys, pyomo.environ as pyo, pyolg.solve
model = pickle.load(sys.stdin.buffer)
model.inputs.wage_tax["home", 5] = 0.2
pyo.assert_optimal_termination(pyo.SolverFactory("olg").solve(model))
print(model.mine.stock["home", 5].value, model.firms.gdp["home", 5].value)
"""
    model = make("news")
    done = subprocess.run(
        [sys.executable, "-c", program], input=pickle.dumps(model), capture_output=True, check=True
    )
    solved(edited(model))
    expected = [model.mine.stock["home", 5].value, model.firms.gdp["home", 5].value]
    assert list(map(float, done.stdout.split())) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_a_scaled_model_has_the_same_solution(make, kind):
    model, scaling = edited(make(kind)), pyo.TransformationFactory("core.scale_model")
    expected = values(solved(edited(make(kind))))
    factors = model.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    factors[model.firms.capital], factors[model.mine.stock] = 0.5, 10
    factors[model.households.savings], factors[model.firms.production] = 2, 3
    scaled = solved(scaling.create_using(model))
    scaling.propagate_solution(scaled, model)
    assert values(model) == pytest.approx(expected, abs=1e-8)
    last = "home", model.years.last()
    assert scaled.mine.scaled_stock[last].value == pytest.approx(10 * model.mine.stock[last].value)


def test_bounds_pass_through_named_formulas(make, caplog):
    model = make("news")
    model.firms.gdp["home", 5].bounds = 1, 2
    assert compute_bounds_on_expr(model.mine.slow["home", 5]) == (2, 4)
    model.mine.cap = pyo.Constraint(expr=model.mine.slow["home", 4] <= 7)
    with caplog.at_level(logging.WARNING):
        fbbt(model.mine)
    assert model.firms.gdp["home", 4].ub == pytest.approx(7)
    assert not caplog.records


@pytest.mark.parametrize("kind", KINDS[:2])
def test_latex(make, kind, caplog):
    model = make(kind)
    text = latex_printer(model)
    assert all(x in text for x in ("firms.output", r"\forall", "mine.stock", "mine.use"))
    names = pyo.ComponentMap([(model.firms.output, "Y")])
    assert "Y_{i,j} = " in latex_printer(model.clone().firms.production).replace(
        "firms.output", "Y"
    )
    assert "Y_{i,j} = " in latex_printer(model.firms.production, names)
    assert r"\sum_{" in latex_printer(model.totals.wages)
    assert not caplog.records


def test_positions_among_the_years(make):
    steady, path = make("steady"), make("news")
    assert solved(steady).mine.use["coal", 1].value == pytest.approx(1)
    assert [steady.years.prev(1), steady.years.next(1, 2), steady.mine.near[1]] == [1, 1, 11]
    assert [x.value for x in path.mine.use["gas", :]] == pytest.approx([1, 2, 3, 4, 5])
    assert path.mine.near[1] == 35


@pytest.mark.parametrize("kind", KINDS)
def test_a_solution_can_be_loaded_later(make, kind, tmp_path):
    model, log = edited(make(kind)), tmp_path / "log"
    before = values(model)
    results = pyo.SolverFactory("olg").solve(
        model, load_solutions=False, keepfiles=False, symbolic_solver_labels=True, logfile=log
    )
    assert values(model) == before
    assert "all equations and checks hold" in log.read_text()
    model.solutions.load_from(results)
    assert values(model) == pytest.approx(values(solved(edited(make(kind)))), abs=1e-9)


def test_a_time_limit_and_an_unknown_keyword(make):
    model, solver = edited(make("news")), pyo.SolverFactory("olg")
    assert solver.solve(model, timelimit=1e-9).solver.termination_condition == "maxTimeLimit"
    with pytest.raises(ValueError, match="no option tea"):
        solver.solve(model, tea=True)
