"""Fiscal gaps of a solved path, by region. Prices and behaviour are held as they are."""

import numpy as np

from ...data.declarations import Array
from ...data.workbook.economy import Economy
from ..snapshot import Snapshot
from ..units import GDP_MULTIPLE, GDP_SHARE
from .present_values import Discounting, governments

# By name: a unit and a meaning.
INDICATORS = {
    "sustainability_gap": (GDP_SHARE, "Sustainability gap (S2)"),
    "initial_position": (GDP_SHARE, "S2: initial budgetary position"),
    "cost_of_ageing": (GDP_SHARE, "S2: cost of ageing and other changes"),
    "closed_by_instrument": (GDP_SHARE, "Gap already closed by the instrument"),
    "s1_gap": (GDP_SHARE, "Gap to the debt target (S1)"),
    "opening_debt": (GDP_MULTIPLE, "Opening debt"),
    "implicit_debt": (GDP_MULTIPLE, "Implicit debt: future primary deficits"),
    "permanent_change": ("rate", "Permanent change in the instrument"),
}


def open_gap(path: Snapshot) -> Array:
    """S2: the lasting rise in the balance, over GDP, that would meet the intertemporal budget."""
    return _gap(*_present_values(path, Discounting.of(path)))


def _present_values(path: Snapshot, value: Discounting) -> tuple[Array, Array, Array]:
    """Of the debt, the primary surpluses and GDP."""
    surpluses = value.forever(path["government.primary_balance"])
    return all_owed(path, value), surpluses, value.forever(path["firms.gdp"])


def _gap(debt: Array, surpluses: Array, output: Array) -> Array:
    return (debt - surpluses) / output


def fiscal_gaps(path: Snapshot, target_year: int) -> dict[str, Array]:
    value = Discounting.of(path)
    gdp, balance = path["firms.gdp"], structural_balance(path)
    first = (slice(None), 0, 0, 0)
    debt, surpluses, output = _present_values(path, value)
    gap, first_gdp = _gap(debt, surpluses, output), (value.weights * gdp)[first]
    initial_position = debt / output - (balance / gdp)[first]

    return {
        "sustainability_gap": gap,
        "initial_position": initial_position,
        "cost_of_ageing": gap - initial_position,
        "closed_by_instrument": value.forever(path["closure.instrument_yield"]) / output,
        "s1_gap": _to_debt_target(path, target_year),
        "opening_debt": (path["government.public_debt"] / gdp)[first],
        "implicit_debt": -surpluses / first_gdp,
    }


def structural_balance(path: Snapshot) -> Array:
    return governments(path, "structural_primary_balance", "government.primary_balance")


def smoothing(path: Snapshot, economy: Economy) -> dict[str, Array]:
    settings, regions = economy.settings, economy.settings["regions"]
    if all(settings.of("closure", region) != "tax_smoothing" for region in regions):
        return {}
    is_money = [settings.of("budget_instrument", region) == "lump_sum_tax" for region in regions]
    unit = np.where(is_money, economy.money.unit, 1)
    return {"permanent_change": path["closure.permanent_change"].ravel() * unit}


def _to_debt_target(path: Snapshot, year: int) -> Array:
    """S1 aims at the debt as it is reported, so it counts the interest that this debt pays."""
    paid = governments(path, "debt_return", "market.bond_return")
    if "government.risk_charge" in path:
        charged = path["government.risk_charge.free"] > 0
        paid = np.where(charged, path["market.gross_return"], paid)
    weights, gdp, steps = (
        Discounting.of(path, paid).weights,
        path["firms.gdp"],
        year - path.years[0],
    )
    excess = weights * (path["government.public_debt"] - gdp * path["inputs.debt_target"])
    base = (weights * gdp)[:, 0, 0, :steps].sum(axis=1)
    return excess[:, 0, 0, steps] / np.where(base > 0, base, np.nan)


def owed(path: Snapshot, value: Discounting) -> Array:
    """The opening debt, and the value of any that later news adds or writes off."""
    jumps = path["government.debt_jump"].copy()
    jumps[..., 0] = (path["government.public_debt"] + path.get("government.interest_saved"))[..., 0]
    return (value.weights * jumps).sum(axis=(1, 2, 3))


def all_owed(path: Snapshot, value: Discounting) -> Array:
    """With the value of what is added to the debt outside the primary balance."""
    return owed(path, value) + value.forever(path.get("government.beyond_balance"))
