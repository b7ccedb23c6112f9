"""What the search sees, against runs, finite differences, and IPOPT on the whole sparse problem."""

import numpy as np
import pyomo.core as pyo
import pytest
from economies import (
    AGEING,
    BEQUESTS,
    COMPOSITE,
    FUNDED,
    NOTIONAL,
    OCCUPATIONAL,
    SHEETS,
    SMALL_OPEN,
    TWO_SEXES,
    indicator,
    mixed,
    series,
    write_small,
)

from pyolg.data import read_workbook
from pyolg.model.blocks.welfare.compensation import add_compensation
from pyolg.model.components import expand
from pyolg.model.measures.generations import welfare_weights
from pyolg.solve import optimise
from pyolg.solve.numerics.driver import Effort
from pyolg.solve.optimum.problem import read_problem
from pyolg.solve.optimum.reduced import Reduced
from pyolg.solve.runs.runner import Runner

SMOOTHED = {"settings": {"horizon": 30, "closure": "tax_smoothing"}}
GROUPS = ("low", "middle", "high")
UNEQUAL = {
    "settings": {"groups": ", ".join(GROUPS)},
    "parameters": {"progressive_tax_rate": 0.1, "progressive_tax_reference": 1.2},
    "sheets": {
        "group_share": [["group", "value"], *zip(GROUPS, (0.5, 0.3, 0.2), strict=True)],
        "productivity": [["age", *GROUPS], ["3-6", 0.5, 0.8, 1], ["7+", 0.6, 1.1, 2.2]],
    },
}
POINTS = {
    "settings": {"paygo_pension": "yes", "paygo_balanced_by": "deficit"},
    "parameters": {"paygo_accrual": 0.03, "paygo_contribution": 0.12, "paygo_points": 1}
    | {"participation": 0.8, "participation_shift": 1, "pension_benefit": 0.02},
}
WORLD = {"settings": {"capital_market": "world", "regions": "east; west"}, "parameters": {"aid": 0}}
WORLD["sheets"] = {
    "total_population": [["region", "value"], ["east", 50], ["west", 20]],
    "Calibration": [
        ["target", "value", "determines", "how", "region"],
        ["gdp_per_head", 1, "tfp", "scale"],
        ["relative_hours", 1, "work_disutility", "scale"],
        ["budget_gap", 0, "public_consumption"],
        ["interest_rate", 0.12, "time_preference", "", "east"],
        ["foreign_asset_ratio", 0, "time_preference", "", "west"],
    ],
}
WORLD["parameters"]["total_population"] = None
EUROS = {"settings": {"currency": "EUR"}, "targets": {"gdp_per_head": (40, "tfp", "scale")}}
VALUED = {
    "parameters": {"public_depreciation": 0.2, "roads": 0.04}
    | {"public_services_value": 1.3, "public_capital_elasticity": 0.1},
    "sheets": {"Spending": [*SHEETS["Spending"], ["roads", "investment", "", ""]]},
}
LIMITS = ["public_debt/gdp<=1", "loss<=1"]
NEWS = AGEING + "news,based_on,set,ageing news,profit_tax,add,0.1,6,,,,4"
NEWS += " short,horizon,set,22 kept,based_on,set,short kept,keep_base_closure,set,yes"
NEWS += " kept,budget_instrument,set,payroll_tax kept,health,multiply,1.2"
TARGET = "scenario,parameter,operation,value,from_year,to_year,determines"
FORECAST = [TARGET.split(","), ["aim", "health_share", "set", 0.08, 4, 9, "health"]]
CASES = {
    "ages and paths": (
        [POINTS, TWO_SEXES],
        [
            "retirement_age[from_year=3,phase_in=4]+=-1:3",
            "paygo_level[every=12,phase_in=3]*=0.7:1.2",
        ],
        {},
    ),
    "inputs that were off": (
        [SMALL_OPEN],
        ["capital_income_tax[from_year=2]=0:0.3", "investment_tax+=0:0.1", "gifts*=0.5:2"],
        {},
    ),
    "one input twice": ([], ["wage_tax[from_year=5]+=-0.1:0.1", "wage_tax[to_year=9]*=0.5:2"], {}),
    "a surprise": (
        [COMPOSITE, OCCUPATIONAL, SMALL_OPEN],
        ["accrual_rate[announced=7,from_year=9]*=0.7:1.2", "wage_tax[every=10]+=-0.1:0.1"],
        {"scenario": "news"},
    ),
    "the base's news": ([], ["wage_tax[every=9]=0.12:0.18"], {"scenario": "news"}),
    "corners": (
        [BEQUESTS, NOTIONAL, FUNDED, TWO_SEXES, SMALL_OPEN],
        ["funded_rate[from_year=2]=0.02:0.06", "retirement_age[sex=female,from_year=4]+=0:2"],
        {},
    ),
    "efficiency": (
        [],
        ["wage_tax=0:0.4", "pension_benefit[from_year=4]*=0.5:1"],
        {"maximise": "efficiency"},
    ),
    "a later efficiency": ([], ["wage_tax[announced=5]=0:0.4"], {"maximise": "efficiency"}),
    "groups": (
        [UNEQUAL, {"settings": {"closure": "debt_ratio"}}],
        ["tax_progressivity=0:0.2", "lump_sum_tax[group=low]+=-0.02:0.02"],
        {"require": [*LIMITS, "gini_income<=1", "change(gini_wealth)<=1"]},
    ),
    "regions": ([WORLD], ["profit_tax[region=west]=0:0.4"], {"maximise": "welfare[region=west]"}),
    "money": ([EUROS], ["lump_sum_tax[from_year=3]=0:2"], {"require": [*LIMITS, "gdp>=1"]}),
    "spending": ([VALUED], ["health[ages=14+]*=0.7:1.3", "roads[from_year=2]*=0.7:1.5"], {}),
    "people and growth": (
        [SMALL_OPEN, TWO_SEXES],
        ["net_migration[from_year=3]*=0.5:2", "productivity_growth[to_year=9]+=0:0.005"],
        {"require": [*LIMITS, "births<=99", "gdp/population>=0"]},
    ),
    "a base with a kept closure and its own horizon": (
        [SMALL_OPEN],
        ["wage_tax[every=12]+=-0.1:0.1"],
        {"scenario": "kept"},
    ),
    "a target in the base": (
        [{"sheets": {"Scenarios": FORECAST}}],
        ["wage_tax=0:0.4"],
        {"scenario": "aim"},
    ),
}


def book_of(folder, *variants):
    return read_workbook(write_small(folder, rows=NEWS, **mixed(SMOOTHED, *variants)))


def reduced_of(book, choose, **options):
    problem = read_problem(book, choose, **{"require": LIMITS} | options)
    runner = Runner(problem.book)
    runner.values_welfare = False
    assert all(each.solved for each in runner.results([problem.base]))
    policy = problem.policy
    at = policy.low + policy.width * np.random.default_rng(1).uniform(0.3, 0.7, policy.size)
    start = (policy.low + 2 * at) / 3
    return (
        runner,
        Reduced(problem, runner.calibration, runner.stages[problem.base], start, Effort()),
        at,
    )


def named(cases, quick):
    return [x if x == quick else pytest.param(x, marks=pytest.mark.full) for x in cases]


@pytest.mark.parametrize("case", named(CASES, "inputs that were off"))
def test_the_search_sees_what_a_run_gives_and_its_slopes_are_exact(tmp_path, case):
    variants, choose, options = CASES[case]
    runner, reduced, at = reduced_of(book_of(tmp_path, *variants), choose, **options)
    point, size = reduced.at(at, thorough=True), len(at)
    assert not reduced.path.translator.notes + reduced.households.translator.notes

    runner.book, runner.values_welfare = reduced.problem.book_at(at), True
    result = runner.solve("optimum")
    region = list(result.indicators)[-1]
    assert point.objective == pytest.approx(
        result.indicators[region][f"{reduced.objective}_gain"], abs=1e-9
    )
    ends = np.cumsum([len(each.reading.slots) for each in reduced.limits[:2]])
    debt, losses, _ = np.split(point.excess + 1, ends)
    since = reduced.policy.announced - 1
    ratio = result.by_year["public_debt"] / result.by_year["gdp"]
    assert debt == pytest.approx(ratio[:, since:].ravel(), abs=1e-9)
    shares = result.by_cohort["equivalent_variation_share"]
    assert np.sort(losses) == pytest.approx(np.sort(-shares[np.isfinite(shares)]), abs=1e-8)
    for requirement, rows in list(zip(reduced.problem.requirements, reduced.limits, strict=True))[
        2:
    ]:
        values = series(result, requirement.series.text)
        values = values / series(result, requirement.per.text) if requirement.per else values
        assert rows.reading.values() == pytest.approx(
            np.diff(values) if requirement.change else values, rel=1e-8, abs=1e-9
        )

    # All rows take a solve for each value, and one row a transposed solve.
    forward = reduced.slopes(at)
    for row in (0, ends[0] // 2, ends[1]) if size > 1 else ():
        backward = reduced.slopes(at, np.arange(len(forward)) == row)
        assert backward[row] == pytest.approx(forward[row], rel=1e-7, abs=1e-9)
    # Errors count against the largest slope in the objective, or in each requirement.
    width, counts = reduced.policy.width, [each.weights.shape[0] for each in reduced.rows]
    steepest = np.maximum.reduceat(
        np.abs(forward * width).max(axis=1), np.cumsum([0, *counts[:-1]])
    )

    def error(way, length):
        change = reduced.at(at + length * way).found - reduced.at(at - length * way).found
        return np.abs(change / (2 * length) - forward @ way)

    # A long step may cross a corner, and a short one measures the solver's last digits.
    for way in np.diag(width):
        least = np.minimum(error(way, 1e-3), error(way, 1e-4))
        assert (least <= 1e-6 * np.repeat(steepest, counts)).all()


@pytest.mark.full
def test_aversion_to_inequality_follows_its_formula(tmp_path):
    book = book_of(tmp_path, UNEQUAL, SMALL_OPEN, {"settings": {"horizon": 20}})
    runner, reduced, at = reduced_of(book, ["tax_progressivity=0:0.2"], aversion=2)
    value = reduced.at(at, thorough=True).objective
    runner.book, runner.values_welfare = reduced.problem.book_at(at), True
    cohorts, base = runner.solve("optimum").by_cohort, runner.stages["baseline"][-1].path
    share, yearly, ratio = (
        cohorts[f"equivalent_variation_{name}"][0, 0, :, :-3]
        for name in ("share", "yearly", "ratio")
    )
    # By group and birth year: those alive in the first year, and then the new adults.
    weights = (welfare_weights(base)[0] * base["firms.gdp"])[0]
    weights = np.hstack([weights[:, :2:-1, 0], weights[:, 3, 1:]])
    need = (yearly / share) ** -2
    need /= np.average(need, axis=0, weights=weights)
    assert value == pytest.approx((weights * need * ratio / (1 + share)).sum(), rel=1e-7)


class Symbols:
    """Pyomo expressions as CasADi's, with some parameters replaced. No part of pyolg's compiler."""

    def __init__(self, casadi):
        self.casadi, self.known, self.unknowns, self.starts = casadi, {}, [], []

    def unknown(self, start):
        self.unknowns.append(self.casadi.SX.sym("x"))
        self.starts.append(start)
        return self.unknowns[-1]

    def __call__(self, x):
        if not hasattr(x, "is_expression_type"):
            return float(x)
        if id(x) not in self.known:
            self.known[id(x)] = x, self._new(x)
        return self.known[id(x)][1]

    def _new(self, x):
        if x.is_named_expression_type():
            return self(x.expr)
        if not x.is_expression_type():
            return self.unknown(x.value) if x.is_variable_type() and not x.fixed else pyo.value(x)
        arguments = [self.casadi.SX(self(each)) for each in x.args]
        if hasattr(x, "_fcn"):
            return getattr(self.casadi, x.getname().replace("abs", "fabs"))(*arguments)
        return x._apply_operation(arguments)

    def equations(self, model):
        members = model.component_data_objects(pyo.Constraint, active=True)
        return [self(each.expr.arg(0)) - self(each.expr.arg(1)) for each in members]


@pytest.mark.full
def test_ipopt_on_the_whole_sparse_problem_finds_the_same(tmp_path):
    casadi = pytest.importorskip("casadi")
    book = book_of(tmp_path, {"settings": {"horizon": 24}})
    limits = {"loss": 0.004, "public_debt/gdp": 0.23}
    choose = ["wage_tax[from_year=3,every=8]=0:0.5", "profit_tax[from_year=3]=0.1:0.4"]
    optimum = optimise(book, choose, require=[f"{x}<={y}" for x, y in limits.items()])
    assert optimum.solved and optimum.limits["binds"].any()

    # Both systems start at the baseline, and know nothing of that search.
    runner = Runner(book)
    runner.solve("baseline")
    base, symbols = runner.stages["baseline"][-1], Symbols(casadi)
    path, households = base.model(), base.model()
    add_compensation(households, base.path)
    expand(path), expand(households)
    (r,), years = path.regions, list(path.years)
    values = [symbols.unknown(start) for start in (0.15, 0.15, 0.15, 0.2)]
    for t in years[2:]:
        for name, value in (("wage_tax", values[(t - 3) // 8]), ("profit_tax", values[3])):
            member = path.inputs.component(name)[r, t]
            symbols.known[id(member)] = member, value
    for name in ("consumption", "hours"):
        for index in path.adults:
            member = households.equivalence.component(name)[index]
            symbols.known[id(member)] = member, symbols(path.households.component(name)[index])
    equations = symbols.equations(path) + symbols.equations(households)
    grants = {x: symbols(households.equivalence.grant[x]) for x in households.entrants}
    weights = welfare_weights(base.path)[0][0, 0]
    welfare = sum(weights[a, t - 1] * grant for (_, _, a, t), grant in grants.items())
    cohorts = optimum.results["optimum"].by_cohort
    worth = (cohorts["equivalent_variation_ratio"] / cohorts["equivalent_variation_share"])[0, 0]
    born, gdp = cohorts.axes["birth_year"], base.path["firms.gdp"].ravel()
    losses = [-x / (worth[born.index(t - a)] * gdp[t - 1]) for (_, _, a, t), x in grants.items()]
    debts = [symbols(path.government.public_debt[r, t] / path.firms.gdp[r, t]) for t in years]
    highest = [0] * len(equations) + [limits["loss"]] * len(losses)
    highest += [limits["public_debt/gdp"]] * len(debts)
    rest = len(symbols.unknowns) - len(values)
    assert rest == len(equations) > 2000
    problem = {"x": casadi.vertcat(*symbols.unknowns), "f": -welfare}
    problem["g"] = casadi.vertcat(*equations, *losses, *debts)
    options = {"ipopt.print_level": 0, "ipopt.tol": 1e-10, "ipopt.bound_relax_factor": 0}
    solver = casadi.nlpsol("whole", "ipopt", problem, options | {"print_time": False})
    found = solver(
        x0=symbols.starts,
        lbx=[0, 0, 0, 0.1] + [-np.inf] * rest,
        ubx=[0.5, 0.5, 0.5, 0.4] + [np.inf] * rest,
        lbg=[0] * rest + [-np.inf] * (len(highest) - rest),
        ubg=highest,
    )
    assert solver.stats()["success"]
    assert optimum.policy["value"].tolist() == pytest.approx(found["x"][:4].elements(), abs=1e-6)
    assert indicator(optimum.results["optimum"], "welfare_gain") == pytest.approx(
        -float(found["f"]), abs=1e-8
    )
    prices = np.split(found["lam_g"].full().ravel()[rest:], [len(losses)])
    assert optimum.limits["worth"].tolist() == pytest.approx([x.sum() for x in prices], abs=1e-5)
