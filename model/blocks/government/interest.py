"""What the public debt costs, and the rate at which the government values the future."""

from typing import Any

import numpy as np
from pyomo.core import tanh

from ....data.workbook.fiscal_checks import OWN_RATE, discounts_at_own_rate, own_terms
from ...block import Block
from ...components import Param, Var, alias, larger
from ...frame import Model
from ...indices import Equation, Region, Sides, Term, Year
from ...layout import Cells
from ...units import MONEY, RATE
from ..returns import on_bonds
from ..usage import has
from .closure import closes_budget, instrument_years


def add_interest(m: Model) -> None:
    b, market = m.government, m.market
    b.average_coupon = Var(m.yearly, "Nominal interest on the debt, on average.", 0.04)
    had_own = m.past is not None and "government.debt_interest_rate" in m.past
    own = had_own or bool(own_terms(m.glance))
    _add_new_debt(m)

    def averaged(b: Block, r: Region, t: Year) -> Equation:
        share = m.inputs.refinanced_share[r, t]
        kept = (1 - share) * b.average_coupon[r, t - 1]
        return b.average_coupon[r, t] == kept + share * b.new_coupon[r, t]

    def from_data(b: Block, r: Region, t: Year) -> Equation:
        return b.average_coupon[r, t] == b.new_coupon[r, t] + m.inputs.old_debt_spread[r]

    b.Constraint(m.yearly, "Debt that is refinanced takes on the new rate.", "refinancing")(
        from_data if m.steady else averaged
    )

    @b.Expression(m.yearly, "Real return on the debt, to next year.", keep=True)
    def debt_return(b: Block, r: Region, t: Year) -> Term:
        return (1 + b.average_coupon[r, t]) / market.prices[r, t]

    @b.Expression(m.yearly, "Real interest on the debt, on average.", report=RATE if own else None)
    def debt_interest_rate(b: Block, r: Region, t: Year) -> Term:
        return b.debt_return[r, t] - 1

    at = b.debt_return if discounts_at_own_rate(m.glance) else market.gross_return
    b.Expression(
        m.yearly, "The return at which gaps are discounted.", "discount_return", keep=True
    )(alias(at))
    differs = (own or m.uses("equity_premium")) and not m.steady
    _add_risk_charge(m, differs)


def _add_new_debt(m: Model) -> None:
    b, inputs = m.government, m.inputs
    rises = m.yearly.where(m.uses("debt_premium"))
    b.risk_premium = Var(rises, "Interest on new debt that is due to the size of the debt.")

    @b.Bounded(rises, "The premium rises with the debt ratio, from zero to its cap.")
    def premium_rule(b: Block, r: Region, t: Year) -> Sides:
        beyond = b.public_debt[r, t] / m.firms.gdp[r, t] - inputs.debt_premium_from[r]
        # However far the debt explodes, the excess stays small enough to solve exactly.
        excess = tanh(b.risk_premium[r, t] - inputs.debt_premium[r, t] * beyond)
        return b.risk_premium[r, t], 0, inputs.highest_debt_premium[r], excess

    def own(r: Region, t: Year) -> Term:
        return 1 + inputs.government_interest_rate[r, t]

    def at_market(r: Region, t: Year) -> Term:
        return m.market.bond_return[r, t]

    safe = own if has(m, OWN_RATE) else at_market

    b.erosion = Var(m.yearly, "What inflation leaves of new debt, in a mean year of its life.", 1)

    @b.Constraint(m.yearly, "Lenders weigh each year's inflation by the debt still out then.")
    def expectation(b: Block, r: Region, t: Year) -> Equation:
        trend = m.population.trend_growth[r, t]
        later = (1 - inputs.refinanced_share[r, t + 1]) * trend / larger(safe(r, t), trend)
        return b.erosion[r, t] == (1 - later) / m.market.prices[r, t] + later * b.erosion[r, t + 1]

    b.average_premium = Var(rises, "The part of the coupon that is that premium.")

    @b.Constraint(rises, "It comes with the debt that is refinanced.")
    def premium_paid(b: Block, r: Region, t: Year) -> Equation:
        share = m.inputs.refinanced_share[r, t]
        new = share * b.risk_premium[r, t] / b.erosion[r, t]
        return b.average_premium[r, t] == (1 - share) * b.average_premium[r, t - 1] + new

    @b.Expression(m.yearly, "Nominal interest on new debt.")
    def new_coupon(b: Block, r: Region, t: Year) -> Term:
        return (safe(r, t) + b.risk_premium[r, t]) / b.erosion[r, t] - 1


def _add_risk_charge(m: Model, differs: bool) -> None:
    """Interest below the market's is the price of safety, so no closure may spend it."""
    b, at_own = m.government, discounts_at_own_rate(m.glance)
    inherited = m.inherited("government.interest_saved", 0)
    on_all = (differs and not at_own) or (bool(np.any(inherited)) and not m.steady)
    on_added = differs and not on_all and m.settings["added_debt_pays"] == "market_rate"
    b.interest_saved = Var(
        m.yearly.where(~m.is_first & on_all),
        "What paying less than the discount rate has kept off the debt.",
        rest=m.is_first * inherited,
    )
    b.risk_charge = Var(
        m.yearly.where(_charged_years(m) if on_all else on_added and _both_close(m)),
        "Added to next year's interest, so that the closure does not spend the price of risk.",
        report=MONEY if on_all or on_added else None,
    )
    b.is_cheap = Param(m.regional, on_added, "One if the charge is on added debt alone.")
    if m.settings["added_debt_pays"] == "market_rate":
        _add_charge_on_added(m, b.risk_charge.cells.where(on_added))

    @b.Expression(m.yearly, "The same at the start of next year.", keep=True)
    def next_saved(b: Block, r: Region, t: Year) -> Term:
        rate = b.discount_return[r, t]
        saved = (rate - b.debt_return[r, t]) * b.closing_debt[r, t]
        saved -= (1 - b.is_cheap[r]) * b.risk_charge[r, t]
        return (b.interest_saved[r, t] * rate + saved) / m.population.trend_growth[r, t]

    @b.Constraint(b.interest_saved.cells, "The saving compounds at the discount rate.")
    def saving(b: Block, r: Region, t: Year) -> Equation:
        return b.interest_saved[r, t] == b.next_saved[r, t - 1]

    charged = b.risk_charge.cells.where(on_all)

    @b.Constraint(charged, "Under the closure, the saving only follows the trend.")
    def charging(b: Block, r: Region, t: Year) -> Equation:
        return b.next_saved[r, t] == b.interest_saved[r, t]


def _both_close(m: Model) -> Any:
    """Where either side leaves its gap open, debt drifts and welfare is not comparable anyway."""
    if m.compared_with is None:
        return False
    return closes_budget(m) & m.compared_with["closure.is_active"].any(axis=3, keepdims=True)


def _add_charge_on_added(m: Model, cells: Cells) -> None:
    b, base, prices = m.government, m.compared_with, m.market.prices
    for name in ("closing_debt", "risk_charge", "average_premium"):
        known = base is not None and f"government.{name}" in base
        values = base.at(f"government.{name}", m.layout.years) if base and known else 0
        b.add_component(f"base_{name}", Param(m.yearly, values, f"The base's {name}."))

    @b.Constraint(cells, "The base's debt keeps its rate, and what is added pays the market's.")
    def charging_added(b: Block, r: Region, t: Year) -> Equation:
        spread, old = m.market.gross_return[r, t] - b.debt_return[r, t], b.base_closing_debt[r, t]
        dearer = (b.average_premium[r, t] - b.base_average_premium[r, t]) / prices[r, t]
        added = spread * (b.closing_debt[r, t] - old) - dearer * old
        return b.risk_charge[r, t] == b.base_risk_charge[r, t] + added


def _charged_years(m: Model) -> np.ndarray:
    """A closure that only meets the budget in the end can leave the saving in a lower debt.

    That debt comes to rest only if its interest ends below growth.
    """
    closure = m.by_region("closure")
    names = "world_interest_rate", "bond_share", "equity_premium", "productivity_growth", OWN_RATE
    last = {name: m.glimpse(name)[..., -1:] for name in names if has(m, name)}
    bonds = on_bonds(last.get("world_interest_rate", 1), last["bond_share"], last["equity_premium"])
    growth = m.population.growth.array[..., -1:] * (1 + last["productivity_growth"]) - 1
    rests = np.isin(closure, ["tax_smoothing", "initial_debt"]) & (
        last.get(OWN_RATE, bonds) < growth
    )
    return (instrument_years(m) | (closure == "initial_debt")) & ~rests
