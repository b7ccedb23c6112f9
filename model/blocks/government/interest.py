"""What the public debt costs, and the rate at which the government values the future."""

import numpy as np
from pyomo.core import tanh

from ....data.workbook.fiscal_checks import own_terms
from ...block import Block
from ...components import Var, alias
from ...frame import Model
from ...indices import Equation, Region, Sides, Term, Year
from ...units import MONEY, RATE
from ..returns import on_bonds
from ..usage import has
from .closure import instrument_years

OWN_RATE = "government_interest_rate"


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

    at = b.debt_return if _values_at_own_rate(m) else market.gross_return
    b.Expression(
        m.yearly, "The return at which gaps are discounted.", "discount_return", keep=True
    )(alias(at))
    _add_interest_saved(m, differs=(own or m.uses("equity_premium")) and not _values_at_own_rate(m))


def _values_at_own_rate(m: Model) -> bool:
    choice = m.settings["gaps_discounted_at"]
    return choice == "government" or (choice == "automatic" and has(m, OWN_RATE))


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

    @b.Expression(m.yearly, "Nominal interest on new debt.")
    def new_coupon(b: Block, r: Region, t: Year) -> Term:
        return (safe(r, t) + b.risk_premium[r, t]) * m.market.prices[r, t] - 1


def _add_interest_saved(m: Model, differs: bool) -> None:
    """Interest below the discount rate is the price of risk, so no closure may spend it."""
    b = m.government
    inherited = m.inherited("government.interest_saved", 0)
    differs = (differs or bool(np.any(inherited))) and not m.steady
    b.interest_saved = Var(
        m.yearly.where(~m.is_first & differs),
        "What paying less than the discount rate has kept off the debt.",
        rest=m.is_first * inherited,
    )
    b.risk_charge = Var(
        m.yearly.where(differs and _charged_years(m)),
        "Added to next year's interest, so that the closure does not spend the price of risk.",
        report=MONEY if differs else None,
    )

    @b.Expression(m.yearly, "The same at the start of next year.", keep=True)
    def next_saved(b: Block, r: Region, t: Year) -> Term:
        rate = b.discount_return[r, t]
        saved = (rate - b.debt_return[r, t]) * b.closing_debt[r, t] - b.risk_charge[r, t]
        return (b.interest_saved[r, t] * rate + saved) / m.population.trend_growth[r, t]

    @b.Constraint(b.interest_saved.cells, "The saving compounds at the discount rate.")
    def saving(b: Block, r: Region, t: Year) -> Equation:
        return b.interest_saved[r, t] == b.next_saved[r, t - 1]

    @b.Constraint(b.risk_charge.cells, "Under the closure, the saving only follows the trend.")
    def charging(b: Block, r: Region, t: Year) -> Equation:
        return b.next_saved[r, t] == b.interest_saved[r, t]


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
