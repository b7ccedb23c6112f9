"""IPOPT as the last word on Newton's point, as a solver of its own, and as a rescue."""

import subprocess
import sys

import numpy as np
import pytest
from economies import Solved, solve_small, write_small

from pyolg.data import read_workbook
from pyolg.data.template import example_folder, example_names
from pyolg.solve.compiler.system import System
from pyolg.solve.numerics import rescue
from pyolg.solve.numerics.ipopt import Ipopt

PROGRAM = """
import sys
from pyolg.solve.numerics.ipopt import library
assert library().Problem and "cyipopt.scipy_interface" not in sys.modules
import cyipopt.exceptions
assert cyipopt.minimize_ipopt and cyipopt.Problem is library().Problem
assert cyipopt.exceptions.CyIpoptEvaluationError is library().CyIpoptEvaluationError
"""


def test_ipopt_loads_without_its_scipy_interface_and_leaves_the_package_whole():
    assert subprocess.run([sys.executable, "-c", PROGRAM], check=False).returncode == 0


SHORT = {"horizon": 40}


def test_ipopt_reads_derivatives_only_if_it_has_a_step_to_take(tmp_path):
    model = solve_small(tmp_path, settings=SHORT).runner.stages["baseline"][-1].model()
    system, read = System(model), []
    x, jacobian = system.read(), system.jacobian
    system.jacobian = lambda: read.append(1) or jacobian()
    ipopt, zeros = Ipopt(system, lambda error: None), np.zeros(system.size)
    confirmed = ipopt(x, zeros, 1e-10)
    assert confirmed.converged and not confirmed.iterations and not read
    mended = ipopt(x + 1e-7, zeros, 1e-10)
    assert mended.converged and mended.iterations and mended.x == pytest.approx(x, abs=1e-8)


# Both start at zero, where the price has no hold on spending.
VOUCHERS = """
import pyomo.environ as pyo
from pyolg.model import Block

def build(m):
    b = m.vouchers = Block()
    b.price = pyo.Var(m.regions, m.years, initialize=0)
    b.number = pyo.Var(m.regions, m.years, initialize=0)
    b.issued = pyo.Constraint(m.regions, m.years, rule=lambda b, r, t: b.number[r, t] == {number})
    b.spent = pyo.Constraint(
        m.regions, m.years,
        rule=lambda b, r, t: b.price[r, t] * b.number[r, t] == {share} * m.firms.gdp[r, t],
    )
"""


def with_vouchers(folder, **numbers):
    (folder / "vouchers.py").write_text(VOUCHERS.format(**numbers))
    book = read_workbook(write_small(folder / "book", SHORT), blocks=folder / "vouchers.py")
    return Solved(book, expect=False)


def test_ipopt_rescues_a_start_at_which_newton_has_no_step(tmp_path, monkeypatch):
    solved = with_vouchers(tmp_path, number=2, share=0.1)
    result, path = solved["baseline"], solved.path("baseline")
    assert result.solved and result.iterations["ipopt"] > 0
    assert any("IPOPT found the solution" in text for text in result.warnings)
    assert path["vouchers.price"] == pytest.approx(0.05 * path["firms.gdp"])

    monkeypatch.setattr(rescue, "MOST_UNKNOWNS", 10)
    result = with_vouchers(tmp_path, number=2, share=0.1)["baseline"]
    assert not result.solved and any("IPOPT was not tried" in text for text in result.warnings)


def test_a_rescue_does_not_pick_one_of_endless_solutions(tmp_path):
    result = with_vouchers(tmp_path, number=0, share=0)["baseline"]
    assert not result.solved and "singular" in result.message
    assert any("not the only one" in text for text in result.warnings)


@pytest.mark.full
def test_an_impossible_policy_fails_with_newtons_message_after_a_bounded_try(tmp_path):
    rows = "all,public_consumption,add,2 all,budget_instrument,set,wage_tax"
    result = solve_small(tmp_path, rows, expect=False, settings=SHORT)["all"]
    assert "no solution found beyond" in result.message and "IPOPT" not in result.message
    assert 0 < result.iterations["ipopt"] <= rescue.MOST_STEPS
    assert any("so did IPOPT" in text for text in result.warnings)


# Short horizons that leave room for each example's scenarios.
HORIZONS = {"world": 20, "netherlands": 45, "netherlands-aligned": 45}


@pytest.mark.full
@pytest.mark.parametrize("name", example_names())
def test_ipopt_alone_agrees_with_newton_on_each_examples_last_scenario(name):
    book = read_workbook(
        example_folder(name),
        overrides={"horizon": HORIZONS.get(name, 50 if name.startswith("ak-") else 25)},
    )
    last = book.scenario_names[-1]
    alone, default = (Solved(book, [last], solver)[last] for solver in ("ipopt", "auto"))
    assert alone.iterations["newton"] == 0
    for series, column in default.by_year.columns.items():
        size = np.abs(default.by_year["gdp"] if column.unit == "money" else 1).max()
        assert alone.by_year[series] == pytest.approx(
            column.values, rel=1e-7, abs=1e-7 * size, nan_ok=True
        ), series
