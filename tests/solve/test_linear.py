from itertools import product
from threading import get_ident

import numpy as np
import pytest
from economies import AGEING, Solved, series, write_small
from scipy import sparse

from pyolg.data import read_workbook
from pyolg.model.build import transition
from pyolg.solve import cores, run
from pyolg.solve.compiler.system import Labels, System
from pyolg.solve.numerics.linear import cohorts, direct, split
from pyolg.solve.numerics.linear.elimination import Singular
from pyolg.solve.numerics.linear.jacobian import SMALL, StepSolver
from pyolg.solve.numerics.linear.krylov import Space
from pyolg.solve.numerics.linear.reuse import Reuse

PINNED = """
import pyomo.environ as pyo
from pyolg.model import Block

def build(m):
    b = m.pinned = Block()
    b.level = pyo.Var(m.regions, m.years)

    @b.Constraint(m.adults.where(m.age == 15), "One age sets an aggregate.")
    def rule(b, r, s, a, t):
        return b.level[r, t] == m.households.consumption[r, s, a, t]
"""


def test_an_equation_by_age_for_an_aggregate_keeps_the_cohorts_apart(tmp_path, monkeypatch):
    sizes, factorised = [], cohorts.Cohorts.factorised

    def watched(self, entries):
        sizes.append(len(self.labels[0].age))
        return factorised(self, entries)

    monkeypatch.setattr(cohorts.Cohorts, "factorised", watched)
    (tmp_path / "pinned.py").write_text(PINNED)
    book = read_workbook(
        write_small(tmp_path / "book", rows=AGEING), blocks=[tmp_path / "pinned.py"]
    )
    result = Solved(book)["ageing"]
    assert SMALL < max(sizes) < result.unknowns - 1000
    assert series(result, "level") * 1.02 ** result.series.year.unique() / 1.02 == pytest.approx(
        result.by_age["consumption"][0, 0, 15]
    )


def chains(count, ages, seed, linked=True):
    """Two unknowns for each age of each cohort, cut off by a horizon. Pivots differ by cohort."""
    random = np.random.default_rng(seed)
    cells = [(c, a) for c in range(count) for a in range(ages) if ages <= c + a < count]
    number = {(*cell, k): n for n, (k, cell) in enumerate(product(range(2), cells))}
    entries = []
    for (c, a, k), row in number.items():
        # One of the two unknowns is missing from the row, and which one depends on the cohort.
        own = k ^ (c % 3 == 0 and a % 4 == 1)
        reads = [((c, a, own), 3.0), ((c, a - 1, 0), 0.5), ((c, a + 1, 1), 0.5)]
        if linked and c + a == count - 1:
            reads.append(((c - 1, a + 1, k), 0.7))
        entries += [(row, number[x], y * random.uniform(0.5, 1)) for x, y in reads if x in number]
    rows, columns, values = map(np.array, zip(*entries, strict=True))
    cohort, age, kind = np.array(list(number), dtype=np.int32).T
    labels = Labels(cohort, age, 0 * age, kind)
    return cohorts.Cohorts(rows, columns, labels, labels), values


@pytest.mark.parametrize("linked", [False, True])
@pytest.mark.parametrize(("count", "kind"), [(90, cohorts._LaneFactors), (30, cohorts._Band)])
def test_cohorts_are_solved_exactly_side_by_side_or_in_turn(count, kind, linked):
    system, _ = chains(count, 12, 0, linked)
    # The later ones follow the first one's order of elimination.
    for seed in range(3):
        values = chains(count, 12, seed, linked)[1]
        matrix = sparse.csr_array((values, (system.rows, system.columns)))
        with np.errstate(all="ignore"):
            factors = system.factorised(values)
        assert type(factors) is kind
        target = np.random.default_rng(seed).normal(size=matrix.shape[0])
        assert matrix @ factors.solve(target) == pytest.approx(target, abs=1e-12)
        assert matrix.T @ factors.solve(target, "T") == pytest.approx(target, abs=1e-12)


def test_one_singular_cohort_is_noticed():
    system, values = chains(90, 12, 0)
    values[system.columns == 500] = 0
    with pytest.raises(Singular), np.errstate(all="ignore"):
        system.factorised(values)


@pytest.mark.parametrize("threads", ["1", "2"])
def test_a_jacobian_and_its_transpose_are_solved_in_parts(tmp_path, monkeypatch, threads):
    monkeypatch.setenv(cores.VARIABLE, threads)
    for module in (cores, split):
        monkeypatch.setattr(module, "LARGE", 0)
    book = read_workbook(write_small(tmp_path / "book", rows=AGEING), overrides={"horizon": 90})
    system = System(run(book, ["ageing"])["ageing"].model())
    system.residuals(system.read())
    entries = system.jacobian()
    matrix = sparse.csr_array((entries, system.pattern))
    jacobian = StepSolver(system).factorised(entries)
    target = np.random.default_rng(0).normal(size=system.size)
    assert matrix @ jacobian.solve(target, 1e-12) == pytest.approx(target, abs=1e-8)
    assert matrix.T @ jacobian.solve_transposed(target, 1e-12) == pytest.approx(target, abs=1e-8)
    assert type(jacobian.parts.cohorts) is cohorts._LaneFactors


@pytest.mark.full
def test_scenarios_share_a_factorisation_and_give_the_same_in_any_order(tmp_path, monkeypatch):
    names = [f"tax{n}" for n in range(4)]
    rows = [f"{name},wage_tax,add,0.00{n + 1},3,,," for n, name in enumerate(names)]
    book = read_workbook(write_small(tmp_path / "book", rows=" ".join(rows)))
    alone, paths, factorised = run(book, names[:1]), [], StepSolver.factorised

    def counted(self, entries):
        paths.append(self.size == alone["tax0"].unknowns)
        return factorised(self, entries)

    monkeypatch.setattr(StepSolver, "factorised", counted)
    forwards = run(book, names)
    assert sum(paths) == 1
    backwards = run(book, names[::-1])
    for name in names:
        assert np.array_equal(forwards[name].by_year["gdp"], backwards[name].by_year["gdp"])
    assert forwards["tax0"].by_year["gdp"] == pytest.approx(alone["tax0"].by_year["gdp"], rel=1e-9)


def test_a_layout_serves_the_scenarios_of_a_later_base(tmp_path, monkeypatch):
    book = read_workbook(write_small(tmp_path / "book"))
    system, earlier = System(transition(book.economy())), Reuse()
    earlier.steps(system)
    monkeypatch.setattr(StepSolver, "__init__", lambda *_: pytest.fail("laid out again"))
    assert Reuse(None, earlier).steps(System(transition(book.economy()))).size == system.size


def test_an_order_is_found_once_and_serves_both_ways(monkeypatch):
    orderings, splu, random = [], direct.splu, np.random.default_rng(0)
    monkeypatch.setattr(direct, "splu", lambda *x, **y: orderings.append(x[1]) or splu(*x, **y))
    pattern = np.eye(40)[random.permutation(40)] * 5 + (random.random((40, 40)) < 0.05)
    factorise, target = direct.Factoriser(), random.normal(size=40)
    for _ in range(3):
        matrix = pattern * random.uniform(1, 2, pattern.shape)
        factors = factorise(sparse.coo_array(matrix))
        assert matrix @ factors.solve(target) == pytest.approx(target)
        assert matrix.T @ factors.solve(target, "T") == pytest.approx(target)
    assert orderings == ["COLAMD", "NATURAL", "NATURAL"]


def test_superlu_stays_in_the_thread_that_frees_its_factors(tmp_path, monkeypatch):
    threads, splu = set(), direct.splu
    monkeypatch.setattr(direct, "splu", lambda *x, **y: threads.add(get_ident()) or splu(*x, **y))
    monkeypatch.setenv("OLG_THREADS", "2")
    monkeypatch.setattr(cores, "LARGE", 0)
    book = read_workbook(write_small(tmp_path / "book", rows="tax,wage_tax,add,0.05,3,,,"))
    assert run(book)["tax"].unknowns > SMALL
    assert threads == {get_ident()}


@pytest.mark.parametrize("kept", [10, 99])
def test_one_solves_trials_shorten_the_next(kept):
    random, space, counts = np.random.default_rng(0), Space(80), []
    matrix = np.eye(80) + random.normal(size=(80, 20)) @ random.normal(size=(20, 80)) / 10
    for target in random.normal(size=(2, 80)):
        known = len(space)
        step, left, _ = space.solve(matrix.__matmul__, np.copy, target, 1e-9)
        assert left < 1e-9 and matrix @ step == pytest.approx(target, abs=1e-8)
        counts.append(len(space) - known)
        space.keep(kept)
    assert counts[1] < counts[0] - 5
