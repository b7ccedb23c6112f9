"""Wealth and pension rights by age from data, in place of those that the steady state leaves.

They replace last year's closing stocks, so every account starts from the data and no money appears.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ....data.catalogue.households.propensities import FREE_CLASSES
from ....data.declarations import Array
from ...frame import Model
from ...snapshot import Snapshot

# By input: what it measures, the stocks behind that, and for a funded pillar the members' stakes.
_PAYGO_STOCKS = ("service", "points", "entitlement")
_RIGHTS: dict[str, Any] = {
    "opening_notional_rights": (
        "notional.opening_rights",
        ("notional_account", "notional_pension"),
        None,
    ),
    "opening_funded_rights": ("funded.opening", ("funded_account",), "funded.held"),
    "opening_occupational_rights": ("occupational.opening", ("pension_rights",), "fund.stake"),
}


def with_opening_data(m: Model) -> Snapshot | None:
    """The model's past; if that is the steady state, with the stocks that the workbook gives."""
    past = m.past
    if past is None or m.layout.years[0] != m.economy.years[0]:
        return past
    quantities, rights = dict(past.quantities), dict(_RIGHTS)
    for scheme, block in m.economy.schemes.items():
        rights[f"opening_{scheme}_rights"] = f"{block}.opening_rights", _PAYGO_STOCKS, None
    for name in ("opening_wealth", *rights):
        if name in m.economy.inputs and (data := m.data(name)).any():
            given = data.any(axis=(1, 2), keepdims=True) & m.is_adult & ~m.is_oldest
            found = _rights(past, rights[name], data) if name in rights else _wealth(m, past, data)
            for stock, values in found:
                values = np.where(given, values, past[stock])
                quantities[stock] = replace(quantities[stock], values=values)
    return Snapshot(past.years, quantities)


def _a_year_younger(values: Array) -> Array:
    return np.roll(values, -1, axis=2)


def _ratio(above: Array, below: Array) -> Array:
    return np.divide(above, below, out=np.ones_like(below), where=np.abs(below) > 1e-12)


def _total(values: Array) -> Array:
    return values[:, :, :-1].sum(axis=(1, 2), keepdims=True)


def _wealth(m: Model, past: Snapshot, data: Array) -> Iterator[tuple[str, Array]]:
    gain, growth = past["households.survivor_gain"], 1 + past["inputs.productivity_growth"]
    saved = _a_year_younger(data) * growth / (gain * past["market.gross_return"])
    if m.settings["capital_market"] == "small_open":
        yield "households.savings", saved
        return
    # Elsewhere wealth is what capital and debt are worth, and the data only share it out.
    weight = past["population.carried"] * gain
    if m.settings["wealth_at_death"] == "bequests_next_year":
        weight = weight + past["population.share"] * past["households.bequeathed"]
    weight = weight * m.is_adult
    fixed = m.settings["households"] == "fixed_propensities"
    classes = [f"holdings.{name}_assets" for name in FREE_CLASSES]
    for stock in classes if fixed else ["households.savings"]:
        yield stock, saved * _ratio(_total(weight * past[stock]), _total(weight * saved))


def _rights(past: Snapshot, about: Any, data: Array) -> Iterator[tuple[str, Array]]:
    measure, stocks, stake = about
    factor = _a_year_younger(_ratio(data, past[measure]))
    if stake is not None:
        # A fund's assets are given, and the data only share them out.
        stakes = past["population.carried"] * past[stake]
        factor = factor * _ratio(_total(stakes), _total(stakes * factor))
    for stock in (f"{measure.partition('.')[0]}.{each}" for each in stocks):
        yield stock, factor * past[stock]
