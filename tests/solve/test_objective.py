"""The solver `olg` with an Objective, against plain solves and CasADi's IPOPT."""

from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from economies import solve_small, write_small

from pyolg.data import read_workbook
from pyolg.model import build_model

YEARS = range(1, 7)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return solve_small(tmp_path_factory.mktemp("book"), settings={"horizon": len(YEARS)})


def solve(model, **keywords):
    results = pyo.SolverFactory("olg").solve(model, **keywords)
    pyo.assert_optimal_termination(results)
    return results


def with_effort(model, sense=pyo.maximize):
    """Effort raises output, at a cost that only the objective knows."""
    b, years = pyo.Block(), model.years
    model.mine = b
    b.effort = pyo.Var(years, initialize=0, bounds=(-0.05, 0.3))
    b.budget = pyo.Param(initialize=0.1, mutable=True)
    for (_, t), equation in model.firms.production.items():
        equation.set_value(equation.expr.arg(0) == (1 + b.effort[t]) * equation.expr.arg(1))
    b.gain = pyo.Var(initialize=0)
    gains = [model.firms.gdp["home", t] + b.effort[t] - (2 + t) * b.effort[t] ** 2 for t in years]
    b.adding = pyo.Constraint(expr=b.gain == sum(gains))
    b.most = pyo.Constraint(expr=sum(b.effort.values()) <= b.budget)
    model.goal = pyo.Objective(expr=-int(sense) * b.gain, sense=sense)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def agrees_with_casadi(model, folder):
    """CasADi's IPOPT gets the whole system, and the same start."""
    casadi = pytest.importorskip("casadi", reason="CasADi reads the NL file")
    _, symbols = model.write(str(folder / "model.nl"))
    symbols = model.solutions.symbol_map[symbols].bySymbol
    nl = casadi.NlpBuilder()
    nl.import_nl(str(folder / "model.nl"))
    problem = {"x": casadi.vertcat(*nl.x), "f": nl.f, "g": casadi.vertcat(*nl.g)}
    quiet = {"print_level": 0, "sb": "yes", "tol": 1e-11, "bound_relax_factor": 0}
    theirs = casadi.nlpsol("theirs", "ipopt", problem, {"ipopt": quiet, "print_time": False})
    found = theirs(x0=nl.x_init, lbx=nl.x_lb, ubx=nl.x_ub, lbg=nl.g_lb, ubg=nl.g_ub)
    assert theirs.stats()["success"]
    solve(model)
    values = [symbols[f"v{n}"].value for n in range(len(nl.x))]
    assert values == pytest.approx(np.ravel(found["x"]), abs=1e-5)
    duals = [model.dual[symbols[f"c{n}"]] for n in range(len(nl.g))]
    assert duals == pytest.approx(-int(model.goal.sense) * np.ravel(found["lam_g"]), 1e-4, 1e-5)


@pytest.mark.parametrize("sense", [pyo.maximize, pyo.minimize])
def test_variables_without_an_equation(solved, tmp_path, sense):
    model = with_effort(solved["baseline"].model(), sense)
    model.mine.least = pyo.Constraint(expr=model.mine.effort[2] >= 0.09)
    model.mine.range = pyo.Constraint(expr=(0.01, model.mine.effort[6], 0.011))
    model.firms.output["home", 1].setub(model.firms.output["home", 1].value + 0.01)
    agrees_with_casadi(model, tmp_path)
    assert abs(model.dual[model.mine.most]) > 0.01 < abs(model.dual[model.mine.least])
    assert not any(each.fixed for each in model.mine.effort.values())


def test_a_deactivated_equation(solved, tmp_path):
    model = solved["baseline"].model()
    for t in (2, 4):
        model.firms.production["home", t].deactivate()
    misses = [model.firms.gdp["home", t] - 1.02 for t in YEARS]
    model.goal = pyo.Objective(expr=sum(each**2 for each in misses))
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    agrees_with_casadi(model, tmp_path)


def test_an_unfixed_member(solved, tmp_path):
    model = solved["baseline"].model()
    hours = next(x for x in model.households.hours["home", :, 16, 3] if x.fixed)
    hours.unfix()
    model.goal = pyo.Objective(expr=(hours - 0.2) ** 2 + model.firms.gdp["home", 4])
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    agrees_with_casadi(model, tmp_path)


def test_a_dual_is_what_the_objective_gains_as_the_bound_rises(solved):
    model = with_effort(build_model(solved.runner.book, steady=True))
    solve(model)
    price, before = model.dual[model.mine.most], pyo.value(model.goal)
    model.mine.budget = 0.1001
    solve(model)
    gain = (pyo.value(model.goal) - before) / 0.0001
    assert gain == pytest.approx((price + model.dual[model.mine.most]) / 2, rel=1e-3)


def test_a_square_model_has_duals_and_they_can_be_loaded_later(solved):
    model = with_effort(solved["baseline"].model())
    model.mine.level = pyo.Param(initialize=0.01, mutable=True)
    model.mine.given = pyo.Constraint(model.years, rule=lambda b, t: b.level == b.effort[t])
    results = solve(model, load_solutions=False)
    assert not model.dual
    model.solutions.load_from(results)
    price, before = sum(model.dual[x] for x in model.mine.given.values()), pyo.value(model.goal)
    model.mine.level = 0.010001
    solve(model)
    assert (pyo.value(model.goal) - before) / 1e-6 == pytest.approx(price, rel=1e-4)


def test_an_optimum_must_pass_the_checks_and_meet_the_limits(solved):
    model = with_effort(solved["baseline"].model())
    model.mine.budget = -1
    assert pyo.SolverFactory("olg").solve(model).solver.termination_condition == "infeasible"
    model.mine.budget, budget = 0.1, model.government.budget["home", 3]
    budget.set_value(budget.body + model.mine.effort[1] == budget.upper)
    assert "checks fail" in pyo.SolverFactory("olg").solve(model).solver.message
    assert {(x.value, x.fixed) for x in model.mine.effort.values()} == {(0, False)}


def test_a_scaled_model_with_a_block_has_the_same_optimum_and_duals(tmp_path):
    block = Path(__file__).parents[2] / "docs" / "blocks" / "carbon_tax.py"
    book = read_workbook(write_small(tmp_path, {"horizon": 3}), blocks=[block])
    plain, model = (with_effort(build_model(book, steady=True)) for _ in range(2))
    factors = model.scaling_factor = pyo.Suffix()
    factors[model.mine.effort], factors[model.goal], factors[model.mine.most] = 10, 3, 7
    scaling = pyo.TransformationFactory("core.scale_model")
    solve(scaled := scaling.create_using(model))
    scaling.propagate_solution(scaled, model)
    solve(plain)
    assert pyo.value(model.goal) == pytest.approx(pyo.value(plain.goal))
    assert model.dual[model.mine.most] == pytest.approx(plain.dual[plain.mine.most], rel=1e-5)
