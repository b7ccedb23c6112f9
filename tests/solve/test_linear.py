import pytest
from economies import AGEING, Solved, series, write_small

from pyolg.data import read_workbook
from pyolg.solve.numerics import cohorts, linear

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
    assert linear.SMALL < max(sizes) < result.unknowns - 1000
    assert series(result, "level") * 1.02 ** result.series.year.unique() / 1.02 == pytest.approx(
        result.by_age["consumption"][0, 0, 15]
    )
