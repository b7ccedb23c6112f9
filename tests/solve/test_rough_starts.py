"""Calibration finds a steady state that lies orders of magnitude from the starting values."""

from economies import OPEN, write_small

from pyolg.data import read_workbook
from pyolg.solve.numerics.driver import Effort
from pyolg.solve.runs.starts import solved_steady_state

TEXTBOOK = """
import pyomo.environ as pyo
from pyolg.model import Block

def build(m):
    b = m.habit = Block()
    own = m.households
    b.worth = pyo.Var(m.regions, m.sexes, m.adult_ages, m.years, initialize=1)
    own.euler.deactivate()

    @b.Constraint(m.adults)
    def marginal(b, r, s, a, t):
        surplus = own.consumption[r, s, a, t] - 0.3 * own.consumption[r, s, a - 1, t - 1]
        return b.worth[r, s, a, t] == surplus ** (-1 / m.inputs.intertemporal_elasticity[r])

    @b.Constraint(m.planners)
    def euler(b, r, s, a, t):
        later = own.patience[r, s, a, t] * own.net_return[r, t] * b.worth[r, s, a + 1, t + 1]
        return b.worth[r, s, a, t] == later
"""


def test_marginal_utility_may_be_huge_at_ages_that_few_reach(tmp_path):
    mortality = [["age", "value"], ["0-12", 0.01], ["13+", 0.85]]
    book = write_small(tmp_path / "book", OPEN, sheets={"mortality": mortality})
    (tmp_path / "habit.py").write_text(TEXTBOOK)
    effort = Effort()
    model = solved_steady_state(
        read_workbook(book, blocks=[tmp_path / "habit.py"]).economy(), effort
    )
    assert model.habit.worth.array.max() > 1e4
    assert effort.iterations["ipopt"] == 0 and effort.notes == []
