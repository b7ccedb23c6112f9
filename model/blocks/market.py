"""The capital market and the balance with abroad. Walras' law is computed, never imposed."""

from typing import Any

from ..components import Block, Var
from ..frame import Model
from ..ledger import ABROAD, GOODS, GOVERNMENT
from ..units import MONEY, RATE


def add_market(m: Model) -> None:
    b = m.market = Block(doc="The interest rate, foreign assets and trade.")
    households, firms, government, ledger = m.households, m.firms, m.government, m.ledger
    closed = m.settings["capital_market"] == "closed"
    b.interest_rate = Var(m.yearly, "Real interest, from this year to the next.", 0.04, report=RATE)
    b.revaluation = Var(
        m.yearly.where(m.is_first & (closed and not m.steady)),
        "Factor by which news changes the value of households' assets.",
        start=1,
        rest=1,
        remembered=False,
    )

    @b.Expression(m.yearly, "Private wealth beyond the value of firms, at the start of the year.")
    def lending(b: Any, r: Any, t: Any) -> Any:
        funds = sum([opening[r, t] for opening, _ in ledger.funds])
        return households.household_assets[r, t] + funds - firms.firm_value[r, t]

    @b.Expression(m.yearly, "Private wealth beyond the value of firms, at the end of the year.")
    def closing_lending(b: Any, r: Any, t: Any) -> Any:
        funds = sum([closing[r, t] for _, closing in ledger.funds])
        return households.closing_assets[r, t] + funds - firms.closing_value[r, t]

    @b.Expression(m.yearly, "Net foreign assets at the start of the year.", report=MONEY)
    def net_foreign_assets(b: Any, r: Any, t: Any) -> Any:
        return b.lending[r, t] - government.public_debt[r, t]

    @b.Expression(m.yearly, "Output that is not used at home.", report=MONEY)
    def trade_balance(b: Any, r: Any, t: Any) -> Any:
        return -ledger.balance(GOODS, r, t)

    @b.Expression(m.yearly, "Trade, transfers and interest from abroad.", report=MONEY)
    def current_account(b: Any, r: Any, t: Any) -> Any:
        rate = b.interest_rate[r, t - 1]
        interest = b.net_foreign_assets[r, t] * rate / (1 + rate)
        return b.trade_balance[r, t] - ledger.balance(ABROAD, r, t) + interest

    @b.Expression(m.yearly, "What the year adds to foreign assets, apart from interest.")
    def inflow(b: Any, r: Any, t: Any) -> Any:
        transfers = households.migrant_assets[r, t] - ledger.balance(ABROAD, r, t)
        return b.trade_balance[r, t] + transfers

    (_add_closed if closed else _add_small_open)(m)

    @b.Expression(
        m.yearly.where(m.steady | ~m.is_first),
        "Wealth carried into a year earns the interest rate.",
        check="asset_returns",
    )
    def return_error(b: Any, r: Any, t: Any) -> Any:
        gross = (1 + b.interest_rate[r, t - 1]) / m.population.trend_growth[r, t - 1]
        return (b.lending[r, t] - gross * b.closing_lending[r, t - 1]) / firms.gdp[r, t]


def _add_closed(m: Model) -> None:
    b, government = m.market, m.government

    @b.Constraint(m.yearly, "Savings buy the firm and the public debt.")
    def asset_market(b: Any, r: Any, t: Any) -> Any:
        return b.closing_lending[r, t] == government.closing_debt[r, t]

    @b.Constraint(b.revaluation.cells, "Opening assets are worth what backs them.")
    def opening_assets(b: Any, r: Any, t: Any) -> Any:
        return b.lending[r, t] == government.public_debt[r, t]

    @b.Expression(m.yearly, "The goods market clears.", check="walras")
    def walras(b: Any, r: Any, t: Any) -> Any:
        return (b.inflow[r, t] - government.unused_surplus[r, t]) / m.firms.gdp[r, t]


def _add_small_open(m: Model) -> None:
    b = m.market

    @b.Constraint(m.yearly, "The world sets the interest rate.")
    def world_rate(b: Any, r: Any, t: Any) -> Any:
        return b.interest_rate[r, t] == m.inputs.world_interest_rate[r, t]

    @b.Expression(m.yearly, "What the country saves, it lends abroad.", check="walras")
    def walras(b: Any, r: Any, t: Any) -> Any:
        # In flows, so that an exploding debt does not drown the error in rounding.
        saved = b.closing_lending[r, t] - b.lending[r, t] + m.ledger.balance(GOVERNMENT, r, t)
        return (saved - b.inflow[r, t]) / m.firms.gdp[r, t]
