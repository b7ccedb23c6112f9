"""The interest rate, and the returns on bonds and shares around it. All are real and gross."""

from typing import Any

from ..block import Block
from ..components import Var
from ..frame import Model
from ..indices import Region, Term, Year
from ..measures.declarations import OfEconomy
from ..units import RATE

DECLARATIONS = [
    OfEconomy("world_interest_rate", "equity_premium", "bond_share"),
    OfEconomy("foreign_income", "resource_revenue", "other_output"),
]


def add_returns(m: Model) -> None:
    b = m.market = Block(doc="Returns, foreign assets and trade.")
    inputs = m.inputs
    b.interest_rate = Var(m.yearly, "Real interest, from this year to the next.", 0.04, report=RATE)
    b.revaluation = Var(
        m.yearly.where(
            m.is_first & (m.settings["capital_market"] in ("closed", "world") and not m.steady)
        ),
        "Factor by which news changes the value of households' assets.",
        start=1,
        rest=1,
        remembered=False,
    )

    b.last_growth = Var(
        m.cells("year").where(
            m.is_last & (m.settings["capital_market"] == "world" and not m.steady)
        ),
        "Growth of capital beyond the trend after the last year, as the world's saving allows.",
        start=1,
        rest=1,
    )

    @b.Expression(m.yearly, "Return on households' portfolios.", keep=True)
    def gross_return(b: Block, r: Region, t: Year) -> Term:
        return 1 + b.interest_rate[r, t]

    @b.Expression(m.yearly, "Return on bonds.", keep=True)
    def bond_return(b: Block, r: Region, t: Year) -> Term:
        return on_bonds(b.gross_return[r, t], inputs.bond_share[r], inputs.equity_premium[r, t])

    @b.Expression(m.yearly, "Return on shares.")
    def equity_return(b: Block, r: Region, t: Year) -> Term:
        return b.gross_return[r, t] + inputs.bond_share[r] * inputs.equity_premium[r, t]

    @b.Expression(m.yearly, "Next year's prices over this year's.")
    def prices(b: Block, r: Region, t: Year) -> Term:
        return 1 + inputs.inflation[r, t]


def on_bonds(on_portfolio: Any, bond_share: Any, premium: Any) -> Any:
    """The return on bonds, from that on a portfolio: of Pyomo terms, or of arrays."""
    return on_portfolio - (1 - bond_share) * premium


def carried(m: Model, closing: Any, gross_return: Any, r: Region, t: Year) -> Term:
    """What a total held at the end of last year is worth at the start of year `t`."""
    return closing[r, t - 1] * gross_return[r, t - 1] / m.population.trend_growth[r, t - 1]
