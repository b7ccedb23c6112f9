"""The rule that keeps public debt in bounds. Each frees one input and adds one equation."""

from typing import Any

import numpy as np

from ...block import Block
from ...components import Param, Var
from ...frame import Model
from ...indices import Equation, Region, Year


def instrument_years(m: Model) -> np.ndarray:
    """The regions and years in which the budget instrument is an unknown."""
    start = np.array([year or 0 for year in m.by_region("closure_year").flat]).reshape(-1, 1, 1, 1)
    moves = np.isin(m.by_region("closure"), ["debt_path", "debt_ratio", "tax_smoothing"])
    return moves & (m.year >= start)


def add_closure(m: Model) -> None:
    b = m.closure = Block(doc="How the public budget is closed.")
    government, gdp = m.government, m.firms.gdp
    closure, active = m.by_region("closure"), instrument_years(m)
    smooths = closure == "tax_smoothing"

    @b.Constraint(m.yearly.where(active & (closure == "debt_path")), "Debt follows its path.")
    def debt_path(b: Block, r: Region, t: Year) -> Equation:
        return government.next_debt[r, t] == government.planned_debt[r, t + 1]

    @b.Constraint(m.yearly.where(active & (closure == "debt_ratio")), "Debt grows with GDP.")
    def debt_ratio(b: Block, r: Region, t: Year) -> Equation:
        return (
            government.next_debt[r, t] == government.public_debt[r, t] * gdp[r, t + 1] / gdp[r, t]
        )

    @b.Constraint(
        m.yearly.where(m.is_last & (smooths | (closure == "initial_debt"))),
        "In the last year debt, as if it had paid the market rate, follows the trend.",
    )
    def terminal_debt(b: Block, r: Region, t: Year) -> Equation:
        then = government.next_debt[r, t] + government.next_saved[r, t]
        return then == government.public_debt[r, t] + government.interest_saved[r, t]

    b.permanent_change = Var(m.regional.where(smooths), "The one change under tax_smoothing.")
    instruments = m.by_region("budget_instrument")
    b.of_gdp = Param(
        m.regional, instruments == "public_consumption", "One where the change is a share of GDP."
    )
    for name in dict.fromkeys(instruments[smooths]):
        _add_smoothing(m, name, m.yearly.where(active & smooths & (instruments == name)))


def _add_smoothing(m: Model, name: str, cells: Any) -> None:
    change = m.moves.component(name)

    @m.closure.Constraint(cells, f"{name} changes once and for all.", f"smooth_{name}")
    def smooth(b: Block, r: Region, t: Year) -> Equation:
        unit = (m.firms.gdp[r, t] / m.indexation.public_consumption[r, t]) ** b.of_gdp[r]
        return change[r, t] == b.permanent_change[r] * unit
