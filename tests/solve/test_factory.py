"""A returned model as ordinary Pyomo, edited and solved again."""

import io

import numpy as np
import pyomo.environ as pyo
import pytest
from economies import series, solve_small
from pyomo.core.expr.visitor import identify_variables

from pyolg.model import Block, build_model
from pyolg.model.components import ModelError

ROWS = "now,wage_tax,add,0.02,5 later,wage_tax,add,0.02,5,,,,5 more,tfp,multiply,1.05,8"
YEARS = range(1, 13)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return solve_small(tmp_path_factory.mktemp("book"), ROWS, settings={"horizon": len(YEARS)})


def solves(model):
    return pyo.check_optimal_termination(pyo.SolverFactory("olg").solve(model))


def largest_error(model):
    equations = model.component_data_objects(pyo.Constraint, active=True)
    return max(abs(pyo.value(each.body) - pyo.value(each.upper)) for each in equations)


def rates(model):
    return [each.value for each in model.market.interest_rate["home", :]]


@pytest.mark.full
def test_an_edited_clone_gives_the_scenarios_answer_and_spares_the_original(solved):
    model = solved["baseline"].model()
    before, clone = rates(model), model.clone()
    for t in YEARS[7:]:
        clone.inputs.tfp["home", t] = 1.05 * clone.inputs.tfp["home", t].value
    assert solves(clone)
    assert rates(clone) == pytest.approx(series(solved["more"], "interest_rate"), abs=1e-9)
    assert rates(model) == before != rates(clone)
    assert max(largest_error(model), largest_error(clone)) < 1e-9
    for each in clone.clone().component_data_objects(pyo.Expression):
        assert all(x.model() is each.model() for x in identify_variables(each))


def test_members_are_all_there_after_news(solved):
    model = solved["later"].model()
    assert rates(model) == pytest.approx(series(solved["later"], "interest_rate"))
    assert len(model.firms.staff) == len(YEARS)
    assert ("home", 3) in model.firms.staff
    assert sorted(model.firms.production) == [("home", t) for t in YEARS[4:]]
    wages = model.households.wages
    by_slice = pyo.value(sum(wages["home", :, :, 7]))
    assert by_slice == sum(pyo.value(x) for i, x in wages.items() if i[3] == 7) > 1
    model.firms.pprint(text := io.StringIO())
    assert "firms.output[home,12]" in text.getvalue()


def test_an_outcome_can_be_fixed_and_an_input_freed(solved):
    model = solved["later"].model()
    model.lift = pyo.Var(initialize=1)
    equation = model.firms.production["home", 9]
    equation.set_value(equation.expr.arg(0) * model.lift == equation.expr.arg(1))
    model.firms.output["home", 9].fix(1.02)
    assert solves(model)
    assert model.firms.output["home", 9].value == 1.02
    assert abs(model.lift.value - 1) > 0.005
    assert largest_error(model) < 1e-9


def test_a_flow_can_be_added(solved):
    m = solved["baseline"].model()
    before, m.levy = rates(m), Block()
    m.levy.paid = pyo.Expression(m.regions, m.sexes, m.adult_ages, m.years, rule=lambda b, *i: 0.01)
    m.ledger.add(m.levy.paid, "households", "government")
    assert solves(m)
    assert largest_error(m) < 1e-9
    assert np.abs(np.subtract(rates(m), before)).max() > 1e-4


def test_money_from_nowhere_is_not_a_solution(solved):
    model = solved["baseline"].model()
    before, budget = rates(model), model.government.budget["home", 3]
    budget.set_value(budget.body + 0.01 == budget.upper)
    results = pyo.SolverFactory("olg").solve(model)
    assert not pyo.check_optimal_termination(results)
    assert "total_accounts" in results.solver.message
    assert rates(model) == before


@pytest.mark.parametrize("steady", [True, False])
def test_an_unsolved_model_solves(solved, steady):
    model = build_model(solved.runner.book, "now", steady=steady)
    assert solves(model)
    assert largest_error(model) < 1e-9


def test_other_models_are_refused():
    with pytest.raises(ModelError, match="build_model"):
        solves(pyo.ConcreteModel())
