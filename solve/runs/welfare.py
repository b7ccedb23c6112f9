"""Equivalent variations: the households' own equations, solved again for a lump sum."""

from typing import Any

import pyomo.core as pyo

from ...model.blocks.welfare.compensation import add_compensation, compensate_for
from ...model.components.edits import refresh
from ...model.snapshot import Quantity, Snapshot
from ..compiler.system import System, evaluate
from ..numerics.driver import Effort, solve
from .paths import Stage


class Compensation:
    """The households of a base, kept for its next scenario. Each starts from the same numbers."""

    def __init__(self) -> None:
        self._kept: tuple[Stage, int, Any, list[Any]] | None = None

    def model(self, base: Stage, year: int, reform: Snapshot, solved: Any = None) -> Any:
        """`solved` may be the base's own model, which is then used up."""
        if self._kept is None or self._kept[0] is not base or self._kept[1] != year:
            self._kept, model = None, solved or base.model(year)
            add_compensation(model, base.path)
            variables = [x for x in model.component_objects(pyo.Var) if hasattr(x, "array")]
            self._kept = base, year, model, [(x, x.array.copy()) for x in variables]
        *_, model, starts = self._kept
        for variable, values in starts:
            variable.array[...] = values
        compensate_for(model, reform)
        refresh(model)
        return model


def solve_grants(
    base: Stage, reform: Snapshot, year: int, effort: Effort, kept: Compensation | None = None
) -> Snapshot:
    """The lump sums that, at the base's prices, are as good as the reform from `year` on."""
    kept = kept or Compensation()
    if (reuse := effort.reuse) and year == max(base.year, base.economy.settings.current_year):
        solved = reuse.solved.model if reuse.solved and year == base.year else None
        reuse.solved = None
        reuse.start_from("welfare", lambda: System(kept.model(base, year, base.path, solved)))
    model = kept.model(base, year, reform)
    solve(model, effort, finish=False)
    grant = model.equivalence.grant
    quantity = Quantity(grant.array[..., 1:].copy(), grant.cells.axes, grant.doc)
    households = model.households
    gross = evaluate(model, households.net_return) * households.survivor_gain.array[..., 1:]
    earned = Quantity(gross, grant.cells.axes, "What a survivor earns on savings.")
    late = model.equivalence.joining_grant
    joining = Quantity(evaluate(model, late), grant.cells.axes, late.doc)
    found = {grant.name: quantity, late.name: joining, "equivalence.gross_return": earned}
    return Snapshot(model.layout.years, found)
