"""Fiscal gaps of a solved path, by region. Prices and behaviour are held as they are."""

import numpy as np

from ...data.declarations import Array
from ..snapshot import Snapshot
from .present_values import Discounting


def fiscal_gaps(path: Snapshot, target_year: int) -> dict[str, Array]:
    value = Discounting.of(path)
    gdp, balance = path["firms.gdp"], path["government.primary_balance"]
    first = (slice(None), 0, 0, 0)
    output, first_gdp = value.forever(gdp), (value.weights * gdp)[first]
    debt, surpluses = owed(path, value), value.forever(balance)
    gap = (debt - surpluses) / output
    initial_position = debt / output - (balance / gdp)[first]

    before = np.array(path.years) < target_year
    aim = (value.weights * gdp * path["inputs.debt_target"])[:, 0, 0, before.sum()]
    repaid, base = ((value.weights * x)[..., before].sum(axis=(1, 2, 3)) for x in (balance, gdp))
    return {
        "sustainability_gap": gap,
        "initial_position": initial_position,
        "cost_of_ageing": gap - initial_position,
        "closed_by_instrument": value.forever(path["closure.instrument_yield"]) / output,
        "s1_gap": (debt - repaid - aim) / np.where(base > 0, base, np.nan),
        "opening_debt": (path["government.public_debt"] / gdp)[first],
        "implicit_debt": -surpluses / first_gdp,
    }


def owed(path: Snapshot, value: Discounting) -> Array:
    """The opening debt, and the value of any that later news adds or writes off."""
    jumps = path["government.debt_jump"].copy()
    jumps[..., 0] = path["government.public_debt"][..., 0]
    return (value.weights * jumps).sum(axis=(1, 2, 3))
