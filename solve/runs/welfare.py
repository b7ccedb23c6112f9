"""Equivalent variations: the households' own equations, solved again for a lump sum."""

from ...model.blocks.households.welfare import add_compensation
from ...model.snapshot import Quantity, Snapshot
from ..compiler.system import evaluate
from ..numerics.driver import Effort, solve
from .paths import Stage


def solve_grants(base: Stage, reform: Snapshot, year: int, effort: Effort) -> Snapshot:
    """The lump sums that, at the base's prices, are as good as the reform from `year` on."""
    model = base.model(year)
    add_compensation(model, reform)
    solve(model, effort, finish=False)
    grant = model.equivalence.grant
    quantity = Quantity(grant.array[..., 1:], grant.cells.axes, grant.doc)
    households = model.households
    gross = evaluate(model, households.net_return) * households.survivor_gain.array[..., 1:]
    earned = Quantity(gross, grant.cells.axes, "What a survivor earns on savings.")
    return Snapshot(model.layout.years, {grant.name: quantity, "equivalence.gross_return": earned})
