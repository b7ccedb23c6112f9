import numpy as np
import pyomo.core as pyo
import pytest
from economies import AGEING, OPEN, solve_small, write_small
from pyomo.core.expr.calculus.diff_with_pyomo import reverse_ad
from pyomo.core.expr.visitor import identify_variables
from scipy import sparse

from pyolg.data import read_workbook
from pyolg.model import build_model
from pyolg.model.block import Block
from pyolg.model.build import steady_state, transition
from pyolg.model.components import ModelError, Param, Var
from pyolg.model.components.edits import refresh
from pyolg.model.frame import Model
from pyolg.solve.compiler.system import System

SHORT = {"horizon": 5, "sexes": "separate", "regions": "north; south"}


def assert_agrees_with_pyomo(model):
    system = System(model)
    x = system.read()
    x = (x + 0.01) * np.random.default_rng(1).uniform(0.97, 1.03, len(x))
    residuals = system.residuals(x)
    jacobian = sparse.csr_array((system.jacobian(), system.pattern), (len(x), len(x)))
    refresh(model)
    columns = {id(v[index]): n for n in range(len(x)) for v, index in [system.column_index(n)]}
    for row in range(len(x)):
        equation, index = system.row_index(row)
        left, right = equation.formula(equation.parent_block(), *index).args
        # Python may swap the sides of `==`, so the sign means nothing.
        body = (left - right) * (1 if pyo.value(left - right) * residuals[row] >= 0 else -1)
        assert residuals[row] == pytest.approx(pyo.value(body), rel=1e-10, abs=1e-12), equation.name
        slopes, expected = reverse_ad(body), np.zeros(len(x))
        for variable in identify_variables(body, include_fixed=False):
            expected[columns[id(variable)]] = slopes[variable]
        assert np.allclose(jacobian[[row]].toarray()[0], expected, 1e-9, 1e-11), equation.name
    return system


@pytest.mark.parametrize(
    "settings",
    [
        {},
        pytest.param(
            OPEN | {"closure": "tax_smoothing", "budget_instrument": "public_consumption"},
            marks=pytest.mark.full,
        ),
        pytest.param(
            {
                "households": "no_income_effect",
                "closure": "debt_ratio",
                "budget_instrument": "wage_tax",
            },
            marks=pytest.mark.full,
        ),
    ],
)
@pytest.mark.parametrize("build", [steady_state, transition])
def test_compiled_model_agrees_with_pyomo(tmp_path, build, settings):
    book = read_workbook(write_small(tmp_path, SHORT | settings))
    model = build(book.economy())
    # Pyomo cannot differentiate a power of zero, which retirees' fixed hours would be.
    model.households.hours.array[...] = 0.5
    assert assert_agrees_with_pyomo(model).notes == []


BY_AGE = {age: age / 10 for age in range(20)}


def helper(age):
    try:
        return BY_AGE[age]
    except TypeError:
        return 0


def by_comprehension(b, r, s, a, t):
    m = b.model()
    return sum(pyo.log(sum([b.x[r, k, i, t] for i in m.ages])) for k in m.sexes)


SLOW = {
    "if on age": lambda b, r, s, a, t: b.x[r, s, a - 1, t] if a > 7 else 2,
    "if on sex": lambda b, r, s, a, t: 3 if s == "male" else b.x[r, s, a, t] ** 2,
    "bare comparison": lambda b, r, s, a, t: 2 * (s == "male"),
    "dict": lambda b, r, s, a, t: BY_AGE[a] * b.x[r, s, a, t] ** 2,
    "dict with default": lambda b, r, s, a, t: {"south": 5}.get(r, 1),
    "swallowed error": lambda b, r, s, a, t: helper(a),
    "text of an index": lambda b, r, s, a, t: len(f"{s}"),
    "count": lambda b, r, s, a, t: ["north"].count(r),
    "membership": lambda b, r, s, a, t: 1 + (a + 1 in b.model().adult_ages),
    "type test": lambda b, r, s, a, t: 1 + isinstance(a, int),
    "filtered sum": lambda b, r, s, a, t: sum(b.x[r, s, i, t] for i in b.model().ages if i < a),
}
FAST = {
    "mixed sum": lambda b, r, s, a, t: sum(
        b.x[r, k, i, t] for i in (1, 2) for k in b.model().sexes
    ),
    "loop inside a sum": by_comprehension,
    "index as a number": lambda b, r, s, a, t: (a + t) * b.x[r, s, a, t + 1] ** b.p[r, s, a, t],
    "fixed label": lambda b, r, s, a, t: pyo.exp(b.x["south", "male", 3, t - 1]) / b.x[r, s, a, t],
    "sum of a constant": lambda b, r, s, a, t: sum(b.x[r, s, 4, t] for i in b.model().ages),
    "nested sums": lambda b, r, s, a, t: sum(
        pyo.sqrt(sum(b.x[r, k, i, t] + b.x[r, s, a, t] for i in b.model().ages))
        for k in b.model().sexes
    ),
}


def model_with(tmp_path, rule):
    m = Model(read_workbook(write_small(tmp_path, SHORT | {"horizon": 3})).economy())
    b = m.own = Block()
    b.x = Var(m.people, "An unknown.", start=1.5, rest=0.7)
    b.p = Param(m.people, 1 + m.age / 10, "A parameter.")
    b.Constraint(m.people, "Under test.", "rule")(rule)
    return m


@pytest.mark.parametrize("name", [*SLOW, *FAST])
def test_any_rule_gives_pyomos_answer(tmp_path, name):
    right = (SLOW | FAST)[name]
    model = model_with(tmp_path, lambda b, *index: 3 * b.x[index] == right(b, *index))
    notes = assert_agrees_with_pyomo(model).notes
    assert [note.split(",")[0] for note in notes] == ["own.rule is built the slow way"] * (
        name in SLOW
    )


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda b, r, s, a, t: b.x[r, s, a, t] >= 0, "An inequality.* determines no unknown"),
        (lambda b, r, s, a, t: b.x[r, s, a + 1, t] == 0, "own.rule: .*20"),
        (lambda b, r, s, a, t: b.x[r, s, a, t / 2] == 0, "own.rule: .*0.5"),
    ],
)
def test_a_broken_rule_is_named(tmp_path, rule, message):
    with pytest.raises(ModelError, match=message):
        System(model_with(tmp_path, rule))


def test_build_model_is_an_ordinary_square_pyomo_model(tmp_path):
    model = build_model(read_workbook(write_small(tmp_path, {"horizon": 6})))
    assert isinstance(model, pyo.ConcreteModel)
    equations = list(model.component_data_objects(pyo.Constraint, active=True))
    unknowns = [each for each in model.component_data_objects(pyo.Var) if not each.fixed]
    assert len(equations) == len(unknowns) > 300


def test_the_solution_satisfies_pyomos_own_constraints(tmp_path):
    model = solve_small(tmp_path, AGEING, settings={"horizon": 25})["ageing"].model()
    equations = model.component_data_objects(pyo.Constraint, active=True)
    assert max(abs(pyo.value(each.body) - pyo.value(each.upper)) for each in equations) < 1e-9
