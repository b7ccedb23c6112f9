"""Random blocks, each run on pyolg's model and on a ConcreteModel that knows nothing of pyolg."""

import random
import re
import textwrap

import numpy as np
import pyomo.environ as pyo
import pytest
from economies import write_small
from scipy import sparse

from pyolg.data import read_workbook
from pyolg.data.declarations import AXES, OwnBlock
from pyolg.model import Block, Param, Var
from pyolg.model.components import expand
from pyolg.model.frame import Model
from pyolg.model.own import add_own
from pyolg.model.snapshot import Quantity, Snapshot
from pyolg.solve.compiler.system import System

REGIONS, SEXES, AGES, ADULT, LAST = ("north", "south"), ("female", "male"), range(20), 15, 5
# `<t - 2>` is written as it stands for pyolg; the plain model is told which year it means.
YEARLY = [
    "m.base.g[r, t]",
    "m.base.g[r, <t - 1>] * m.base.g[r, <t + 3>]",
    "m.base.g[r, <t - 3>] / m.base.g['south', 1]",
    "b.z[r, <t - 2>] + b.z[r, <t + 1>]",
    "b.z[r, m.years.last()] * (t - m.years.first())",
    "sum(m.base.g[r, k] for k in m.years)",
    "sum(m.base.g[r, k] * k for k in m.years if k <= t)",
    "sum(b.w.values()) + (len(b.w) + (('coal', r) in b.w) + (('peat', r) in b.w))",
    "sum(b.w[:, r]) * b.level",
    "sum(m.base.c[r, :, :, t])",
    "sum(m.base.e[r, 'male', :, t])",
    "sum(m.base.c[r, k, max(m.ages), t] for k in m.sexes)",
    "sum(m.base.c[r, 'male', i, t] for i in list(m.adult_ages)[:2])",
    "sum(m.base.c[r, 'male', i, t] for i in islice(m.adult_ages, 3))",
    "sum(m.base.p[r, k, i, t] * i for k, i in zip(m.sexes, m.adult_ages))",
    "sum(m.base.c[r, 'male', i, t] for i in chain(m.adult_ages, [16]))",
    "sum(m.base.old[r, k, i, <t - 1>] for k in m.sexes for i in range(14, 19))",
    "sum([m.base.old[r, k, i, t] * m.base.g[r, t] for k in m.sexes for i in m.ages])",
    "pyo.quicksum(b.weight[f] * b.w[f, r] for f in b.fuels)",
    "sum(rates[f] * b.w[f, q] for f in b.fuels for q in m.regions)",
    "sum(m.base.g[q, t] for q in m.regions if q != r)",
    "pyo.Expr_if(t >= 3, m.base.g[r, t] ** 2, 0.5)",
    "pyo.Expr_if(IF=m.base.g[r, t] <= 1.55, THEN=b.z[r, t], ELSE=pyo.log(m.base.g[r, t]))",
    "(m.base.g[r, t] if t > 2 else 2)",
    "((r == 'north') + isinstance(t, int) + len(str(t)))",
    "rate * m.base.g[r, t]",
    "rates['gas'] * options.scale * SCALE",
    "helper(b, r, t, power=2)",
    "next(counter) / 100",
    "stack.pop() / 1000",
    "b.schedule[r, t] * b.level + pyo.value(b.level)",
    "b.steps[r, t] + max(t, 3) + t % 2",
    "b.earlier[r, t] * b.earlier[r, 2]",
]
PERSONAL = [
    "m.base.c[r, s, a, t] * a / 10",
    "m.base.e[r, s, a - 1, <t - 1>]",
    "m.base.old[r, s, a, <t + 1>]",
    "m.base.p[r, s, a, <t - 2>]",
    "pyo.Expr_if(a < 17, m.base.e[r, s, a, t], b.z[r, t])",
    "{'male': 2}.get(s, 1) * m.base.c[r, s, a, t]",
    "(m.base.c[r, s, a + 1, t] if a + 1 in m.ages else 0)",
    "sum(m.base.e[r, s, i, t] for i in range(15, a))",
    "sum(m.base.c[r, s, a, t] * m.base.p[r, s, a, t] for a in m.adult_ages) / a",
]
BY_FUEL = ["rates[f] * b.w[f, r]", "b.weight[f]", "(m.base.g[r, t] if f == 'coal' else 1)"]
JOINS = ["{} + {}", "{} - {}", "({}) * ({})", "({}) / (1 + ({}) ** 2)", "pyo.tanh({}) * abs({})"]
SHAPES = [
    ("r, t", "m.regions, m.years", YEARLY),
    ("t, r", "m.years, m.regions", YEARLY),
    (
        "r, s, a, t",
        "m.regions, m.sexes, m.adult_ages, m.years",
        YEARLY[:5] + YEARLY[20:] + 2 * PERSONAL,
    ),
    ("f, r, t", "b.fuels, m.regions, m.years", YEARLY + 6 * BY_FUEL),
    ("r, t, f", "m.regions * m.years, ['coal', 'gas']", YEARLY + 6 * BY_FUEL),
]
DECLARATIONS = [
    "b.q{n} = pyo.Constraint({sets}, rule=lambda b, {index}: b.x{n}[{index}] == {term})",
    """
    @b.Constraint({sets})
    def q{n}(b, {index}):
        total = 1
        for part in ({term}, b.level):
            total += part
        return 2 * b.x{n}[{index}] == total
    """,
    """
    @b.Expression({sets})
    def e{n}(b, {index}):
        return {term}
    b.q{n} = pyo.Constraint({sets}, rule=lambda b, *i: b.x{n}[i] == b.e{n}[i] ** 2)
    first = list(b.e{n})[-1]
    b.e{n}[first].set_value(b.e{n}[first].expr * m.base.g['north', 4])
    """,
    """
    b.q{n} = pyo.Constraint({sets})
    for {index} in b.x{n}:
        b.q{n}[{index}] = (b.x{n}[{index}] - ({term}), 1)
    """,
    """
    def rule(b, {index}):
        return pyo.Constraint.Skip if t == 4 else b.x{n}[{index}] == {term}
    b.q{n} = pyo.Constraint({sets}, rule=rule)
    for {index} in b.x{n}:
        if t == 4:
            b.x{n}[{index}].fix(0.25)
    """,
]
EDITS = [
    "rate *= 2",
    "rates['gas'] += 0.1; options.scale += 1",
    "b.level = 0.3",
    "b.schedule['north', 4] = 7",
    "b.schedule[:, 5] = 3",
    "m.base.p['south', 'male', 17, 4].set_value(9)",
    "m.base.e['north', 'male', 16, 4] = m.base.g['north', 5] ** 2",
    "m.base.old['south', 'female', 18, 5].expr *= 3",
    "m.base.yearly['north', 4].set_value(m.base.g['north', 4] ** 3 == b.z['north', 5])",
    "m.base.g['south', 5].fix(1.7); m.base.yearly['south', 5].deactivate()",
    "m.base.c['north', :, 19, 4].fix(1.1); m.base.personal['north', :, 19, 4].deactivate()",
    "b.earlier['south', 4].set_value(b.w['gas', 'north'])",
]
START = """
rate, rates, options = 0.1, {'coal': 0.3, 'gas': 0.2}, SimpleNamespace(scale=2)
counter, stack = count(), list(range(2000))
b.fuels = pyo.Set(initialize=['coal', 'gas'])
b.level = pyo.Param(initialize=0.9, mutable=True)
b.weight = pyo.Param(b.fuels, initialize={'coal': 0.3}, default=0.1)
b.schedule = pyo.Param(m.regions, m.years, initialize={('south', 3): 2}, default=1, mutable=True)
b.steps = pyo.Param(m.regions, m.years, initialize=lambda b, r, t: t / 2)
b.w = pyo.Var(b.fuels, m.regions)
b.ws = pyo.ConstraintList()
for each in b.w.values():
    b.ws.add(each == m.base.g['north', 5])
b.z = pyo.Var(m.regions, <years>)
b.zs = pyo.Constraint(m.regions, m.years, rule=lambda b, r, t: b.z[r, t] == 1)
b.earlier = pyo.Expression(
    m.regions, m.years, rule=lambda b, r, t: b.z[r, t] * (b.earlier[r, t - 1] if t > 1 else 1)
)
"""
HEAD = """
from itertools import chain, count, islice
from types import SimpleNamespace
import pyomo.environ as pyo
SCALE = 1.5
def helper(b, r, t, power=1):
    return b.z[r, t] ** power
def build(m):
    b = m.mine = pyo.Block()
"""


def random_block(seed):
    pick, lines = random.Random(seed), [START]
    for n in range(3):
        index, sets, terms = pick.choice(SHAPES)
        term = pick.choice(JOINS).format(*pick.sample(terms, 2))
        text = textwrap.dedent(pick.choice(DECLARATIONS)).format(**locals())
        lines += [f"b.x{n} = pyo.Var({sets})", text, *pick.sample(EDITS, 2)]
    return HEAD + textwrap.indent("\n".join(lines), "    ")


def parameter(a, t):
    return 1 + a / 10 + t / 7


def pyolg_model(economy, source, news):
    """Before `news`, a variable is 1 + t / 10, and the base year is year 0."""
    past = {}
    for name in ["base.g", "base.c", "base.p", "mine.z"]:
        axes = AXES if name in ("base.c", "base.p") else ("region", "year")
        a, t = np.arange(20).reshape(-1, 1), np.arange(LAST + 1)
        values = parameter(a, t) if name == "base.p" else 1 + t / 10
        values = values * (a >= ADULT) if name == "base.c" else values
        values = np.broadcast_to(
            values, (2, 2, 20, LAST + 1) if axes == AXES else (2, 1, 1, LAST + 1)
        )
        past[name] = Quantity(values, axes, "")
    m = Model(economy, past=Snapshot(range(LAST + 1), past), first_year=news)
    b = m.base = Block()
    b.g, b.c = Var(m.yearly, ""), Var(m.adults, "")
    b.p = Param(m.people, parameter(m.age, m.year), "")
    b.Expression(m.adults, "", "e")(
        lambda b, r, s, a, t: b.p[r, s, a, t] * b.c[r, s, a, t] + b.g[r, t]
    )
    b.Expression(m.adults.where(m.age >= 17), "", "old")(lambda b, r, s, a, t: b.g[r, t] * a)
    b.Constraint(m.yearly, "", "yearly")(lambda b, r, t: b.g[r, t] == b.old[r, "female", 18, t])
    b.Constraint(m.adults, "", "personal")(lambda b, *i: b.c[i] == b.e[i] * b.old[i])
    add_own(
        OwnBlock("mine.py", re.sub(r"<(t [-+] \d)>", r"\1", source).replace("<years>", "m.years")),
        m,
    )
    m.start_from(None)
    return m


def plain_model(source, news):
    m = pyo.ConcreteModel()
    m.regions, m.sexes = pyo.Set(initialize=REGIONS), pyo.Set(initialize=SEXES)
    m.ages, m.adult_ages = pyo.RangeSet(0, 19), pyo.RangeSet(ADULT, 19)
    m.years, m.longer = pyo.RangeSet(LAST), pyo.RangeSet(0, LAST)
    b, people = pyo.Block(concrete=True), (m.regions, m.sexes, m.ages, m.longer)
    m.base = b
    b.g, b.c = pyo.Var(m.regions, m.longer), pyo.Var(*people)
    b.p = pyo.Param(*people, initialize=lambda b, r, s, a, t: parameter(a, t), mutable=True)
    b.e, b.old = pyo.Expression(*people), pyo.Expression(*people)
    for i in b.c:
        r, _, a, t = i
        b.e[i] = b.p[i] * b.c[i] + b.g[r, t] if a >= ADULT else 0
        b.old[i] = b.g[r, t] * a if a >= 17 else 0
        if a < ADULT:
            b.c[i].fix(0)
    b.yearly = pyo.Constraint(
        m.regions, m.years, rule=lambda b, r, t: b.g[r, t] == b.old[r, "female", 18, t]
    )
    b.personal = pyo.Constraint(
        m.regions, m.sexes, m.adult_ages, m.years, rule=lambda b, *i: b.c[i] == b.e[i] * b.old[i]
    )
    source = re.sub(r"<(t [-+] \d)>", rf"min(max(\1, 0), {LAST})", source)
    space = {}
    exec(source.replace("<years>", "m.longer"), space)
    space["build"](m)
    for each in m.component_data_objects((pyo.Var, pyo.Constraint)):
        index = each.index() if type(each.index()) is tuple else ()
        years = [x for x in index if type(x) is int and x <= LAST][-1:]
        if each.ctype is pyo.Constraint and years and years[0] < news:
            each.deactivate()
        elif years and years[0] < news and not each.fixed:
            each.fix(1 + years[0] / 10)
    return m


def residuals(equations):
    return np.array([pyo.value(each.body) - pyo.value(each.upper) for each in equations])


@pytest.fixture(scope="module")
def economy(tmp_path_factory):
    settings = {"horizon": LAST, "adult_age": ADULT, "sexes": "separate", "regions": "north; south"}
    folder = tmp_path_factory.mktemp("book")
    sheets = {"gifts": None, "gift_weight": None}
    return read_workbook(
        write_small(folder, settings, {"retirement_age": 18}, sheets=sheets)
    ).economy()


def compare(economy, seed):
    source, news = random_block(seed), (1, 3)[seed % 2]
    ours, plain = pyolg_model(economy, source, news), plain_model(source, news)
    if seed % 3 == 0:
        expand(ours)
        ours = ours.clone()
    system = System(ours)

    def twins(model, find):
        found = map(find, range(system.size))
        return [
            model.find_component(each.name)[index if index[1:] else index[0]]
            for each, index in found
        ]

    unknowns, equations = twins(plain, system.column_index), twins(plain, system.row_index)
    free = [each for each in plain.component_data_objects(pyo.Var) if not each.fixed]
    active = plain.component_data_objects(pyo.Constraint, active=True)
    assert set(map(id, unknowns)) == set(map(id, free))
    assert set(map(id, equations)) == set(map(id, active))

    def at(x):
        for each, value in zip(unknowns, x.tolist(), strict=True):
            each.value = value
        return residuals(equations)

    draw = np.random.default_rng(seed)
    x = draw.uniform(1, 1.4, system.size) + 0.6 * draw.integers(2, size=system.size)
    found, expected = system.residuals(x), at(x)
    # Python may swap the sides of `==`, so a row's sign means nothing if its slopes share it.
    signs = np.where(found * expected < 0, -1, 1)
    assert found * signs == pytest.approx(expected, rel=1e-10, abs=1e-11), source
    jacobian = sparse.csr_array((system.jacobian(), system.pattern), (system.size,) * 2)
    for step in draw.normal(size=(2, system.size)):
        slopes = (at(x + 1e-6 * step) - at(x - 1e-6 * step)) / 2e-6
        error = np.abs(jacobian @ step * signs - slopes)
        assert (error < 1e-6 * (1 + np.abs(expected) + np.abs(slopes))).all(), source
    return system


@pytest.mark.parametrize("seed", range(18))
def test_a_random_block_means_what_it_does_in_plain_pyomo(economy, seed):
    compare(economy, seed)


@pytest.mark.full
def test_many_more_and_by_both_routes(economy):
    slow = [len(compare(economy, seed).notes) for seed in range(18, 300)]
    # One of each block's rules refers to itself, and always goes the slow way.
    assert min(slow) <= 1
    assert max(slow) >= 4
