"""The total accounts (GAMMA, tables A.1 to A.4): sectors across, transactions down.

Saving is what the ledger's flows leave, and the change in wealth comes from the balance sheets. The
two agree only if every budget holds and every stock carries over. Amounts are real, and returns
count when they accrue.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from ...data.declarations import Array
from ..ledger import (
    ABROAD,
    FAMILY,
    FIRMS,
    GOODS,
    GOVERNMENT,
    HOUSEHOLDS,
    LABOUR,
    PUBLIC_UNITS,
    RENTS,
    Ledger,
)
from ..snapshot import Quantity, Snapshot

PREFIX = "accounts."
FLOWS, CHANGES, PORTFOLIO, BALANCES = (
    "circular_flow",
    "asset_changes",
    "portfolio_changes",
    "balances",
)
CAPITAL = "capital"
_SECTOR = {FAMILY: HOUSEHOLDS, RENTS: FIRMS, PUBLIC_UNITS: GOVERNMENT}
_ROW = {GOODS: "goods", LABOUR: "labour_costs"}

Cells = dict[tuple[str, str, str], Any]


def total_accounts(ledger: Ledger, plan: Snapshot) -> dict[str, Quantity]:
    """Cells named accounts.TABLE.ROW.SECTOR, and the check that flows explain the stocks."""
    cells: Cells = defaultdict(float)
    for flow in ledger.flows:
        payer, receiver = (_SECTOR.get(party, party) for party in (flow.payer, flow.receiver))
        for side, other, sign in ((payer, receiver, -1), (receiver, payer, 1)):
            # A flow from one market straight to another passes through a producer.
            sector = FIRMS if side in _ROW and other in _ROW else side
            if sector not in _ROW and payer != receiver:
                row = _ROW.get(other, flow.total.local_name)
                cells[FLOWS, row, sector] += sign * plan[flow.total.name]
    cells[FLOWS, "goods", ABROAD] -= plan["market.trade_balance"]

    for each in ledger.positions:
        before, income = (plan[f"positions.{each.name}_{part}"] for part in ("before", "income"))
        migrants = 0 if each.brought_by_migrants is None else plan[each.brought_by_migrants.name]
        bonds = each.bond_share if isinstance(each.bond_share, int) else plan[each.bond_share.name]
        stocks = (before, income, plan[each.opening.name], plan[each.closing.name], migrants)
        _add_position(cells, each.sector, bonds, *(each.sign * x for x in stocks))
    debt = ("debt_before", "real_interest", "public_debt", "closing_debt")
    _add_position(cells, GOVERNMENT, 1, *(-plan[f"government.{name}"] for name in debt), 0)
    if (adjusted := plan.get("government.other_borrowing")).any():
        cells[CHANGES, "revaluation", GOVERNMENT] -= adjusted
        cells[CHANGES, "revaluation", ABROAD] += adjusted
    _add_capital(cells, plan)

    for sector, saving in _sums(cells, FLOWS, by=2).items():
        cells[FLOWS, "saving", sector] -= saving
        cells[CHANGES, "saving", sector] += saving
    # All other rows and columns add up by construction, so they would check nothing.
    sums = [*_sums(cells, FLOWS, by=1).values(), *_sums(cells, CHANGES, by=2).values()]
    # An exploding debt must not fail the check on rounding alone.
    scale = plan["firms.gdp"] + 1e-6 * np.abs(plan["government.public_debt"])
    error = np.max([np.abs(values) / scale for values in sums], axis=0)
    axes = ("region", "year")
    found = {PREFIX + ".".join(key): Quantity(x + 0 * scale, axes, "") for key, x in cells.items()}
    return found | {"checks.total_accounts": Quantity(error, axes, "", check="total_accounts")}


def _sums(cells: Cells, table: str, by: int) -> dict[str, Any]:
    """A table's totals by row (1) or by sector (2)."""
    sums: dict[str, Any] = defaultdict(float)
    for key, values in cells.items():
        if key[0] == table:
            sums[key[by]] += values
    return sums


def _add_position(cells: Cells, sector: str, bonds: Any, *stocks: Any) -> None:
    """Each position has its mirror abroad; those between home sectors cancel there."""
    for holder, sign in ((sector, 1), (ABROAD, -1)):
        before, income, opening, closing, migrants = (sign * x for x in stocks)
        change, revalued = closing - before, opening - before - income
        # Only news revalues anything, and it arrives in a plan's first year.
        revalued[..., 1:] = 0
        for table, row, value in (
            (FLOWS, "capital_income", income),
            (FLOWS, "saving", 0),
            (CHANGES, "saving", 0),
            (CHANGES, "migration", migrants),
            (CHANGES, "revaluation", revalued),
            (CHANGES, "change_of_financial_wealth", -change),
            (PORTFOLIO, "change_of_financial_wealth", change),
            (PORTFOLIO, "change_of_shares", -(1 - bonds) * change),
            (PORTFOLIO, "change_of_bonds", -bonds * change),
            (BALANCES, "bonds", -bonds * closing),
            (BALANCES, "shares", -(1 - bonds) * closing),
            (BALANCES, "net_worth", closing),
        ):
            cells[table, row, holder] += value


def _add_capital(cells: Cells, plan: Snapshot) -> None:
    for sector, name in ((FIRMS, "firms"), (GOVERNMENT, "other_production")):
        if f"{name}.closing_capital" in plan:
            stock: Array = plan[f"{name}.closing_capital"]
            for holder, sign in ((sector, 1), (CAPITAL, -1)):
                cells[BALANCES, "capital_goods", holder] -= sign * stock
                cells[BALANCES, "net_worth", holder] += sign * stock
