"""The capital market and the balance with abroad. Walras' law is computed, never imposed."""

from typing import Any

from ....data.declarations import Array
from ...block import Block
from ...components import Param, Rule, Var
from ...frame import Model
from ...indices import Equation, Region, Term, Year
from ...ledger import ABROAD, GOODS, GOVERNMENT, Position, added
from ...measures.declarations import Ratio, Usual
from ...measures.outcomes import Outcome
from ...units import MONEY
from ..margins import SAVING
from ..returns import carried
from .portfolios import add_portfolios
from .saving import add_saving


def add_market(m: Model) -> None:
    b, government, ledger, gdp = m.market, m.government, m.ledger, m.firms.gdp
    positions = ledger.positions
    m.positions = Block(doc="Each position as last year left it, and what it has earned.")
    for position in positions:
        _add_position(m, position)
    brought = [x.brought_by_migrants for x in positions if x.brought_by_migrants is not None]

    @b.Expression(m.yearly, "Net financial assets but for public debt, at the start of the year.")
    def lending(b: Block, r: Region, t: Year) -> Term:
        return sum([each.sign * each.opening[r, t] for each in positions])

    @b.Expression(m.yearly, "The same at the end of the year.")
    def closing_lending(b: Block, r: Region, t: Year) -> Term:
        return sum([each.sign * each.closing[r, t] for each in positions])

    def of_positions(suffix: str, r: Region, t: Year) -> Term:
        return sum([x.sign * m.positions.component(x.name + suffix)[r, t] for x in positions])

    @b.Expression(m.yearly, "Net foreign assets at the start of the year.", report=MONEY)
    def net_foreign_assets(b: Block, r: Region, t: Year) -> Term:
        return b.lending[r, t] - government.public_debt[r, t]

    @b.Expression(m.yearly, "Output that is not used at home.", report=MONEY)
    def trade_balance(b: Block, r: Region, t: Year) -> Term:
        return -ledger.balance(GOODS, r, t)

    @b.Expression(m.yearly, "Assets that migrants bring, less those they take.", report=MONEY)
    def migrant_assets(b: Block, r: Region, t: Year) -> Term:
        return added(brought, r, t)

    @b.Expression(m.yearly, "Trade, transfers and real returns from abroad.", report=MONEY)
    def current_account(b: Block, r: Region, t: Year) -> Term:
        income = of_positions("_income", r, t) - government.real_interest[r, t]
        return b.trade_balance[r, t] - ledger.balance(ABROAD, r, t) + income

    @b.Expression(m.yearly, "What the year adds to foreign assets, apart from returns.")
    def inflow(b: Block, r: Region, t: Year) -> Term:
        return b.trade_balance[r, t] + b.migrant_assets[r, t] - ledger.balance(ABROAD, r, t)

    @b.Expression(
        m.yearly.where(m.steady | ~m.is_first),
        "The current account and migrants' assets explain the change in foreign assets.",
        check="current_account",
    )
    def account_error(b: Block, r: Region, t: Year) -> Term:
        # The public debt's change is in flows, so that an exploding debt's rounding stays out.
        public = ledger.balance(GOVERNMENT, r, t) - government.real_interest[r, t]
        change = b.closing_lending[r, t] - of_positions("_before", r, t) + public
        explained = b.current_account[r, t] + b.migrant_assets[r, t]
        return (change - explained) / (gdp[r, t] + 1e-6 * abs(government.public_debt[r, t]))

    markets = {
        "closed": _add_closed,
        "small_open": _add_small_open,
        "world": _add_world,
        "fixed_portfolio_shares": _add_fixed_shares,
    }
    markets[m.settings["capital_market"]](m)
    # With fixed propensities, the national accounts have saving by sector.
    if m.settings["households"] != "fixed_propensities":
        add_saving(m)


def _add_position(m: Model, position: Position) -> None:
    b, name = m.positions, position.name
    for stock in (position.opening, position.closing, position.brought_by_migrants):
        if stock is not None:
            stock.keep = True

    @b.Expression(m.yearly, "Last year's closing value.", f"{name}_before", keep=True)
    def before(b: Block, r: Region, t: Year) -> Term:
        return position.closing[r, t - 1] / m.population.trend_growth[r, t - 1]

    @b.Expression(m.yearly, "The real return on it.", f"{name}_income", keep=True)
    def income(b: Block, r: Region, t: Year) -> Term:
        return carried(m, position.closing, position.gross_return, r, t) - before[r, t]


def _add_closed(m: Model) -> None:
    b, government = m.market, m.government

    @b.Constraint(m.yearly, "Savings buy the firm and the public debt.")
    def asset_market(b: Block, r: Region, t: Year) -> Equation:
        return b.closing_lending[r, t] == government.closing_debt[r, t]

    @b.Constraint(b.revaluation.cells, "Opening assets are worth what backs them.")
    def opening_assets(b: Block, r: Region, t: Year) -> Equation:
        return b.lending[r, t] == government.public_debt[r, t]

    @b.Expression(m.yearly, "The goods market clears.", check="walras")
    def walras(b: Block, r: Region, t: Year) -> Term:
        return (b.inflow[r, t] - government.unused_surplus[r, t]) / m.firms.gdp[r, t]


def _add_open_walras(m: Model) -> None:
    @m.market.Expression(m.yearly, "What a region saves, it lends abroad.", check="walras")
    def walras(b: Block, r: Region, t: Year) -> Term:
        saved = b.closing_lending[r, t] - b.lending[r, t] + m.ledger.balance(GOVERNMENT, r, t)
        return (saved - b.inflow[r, t]) / m.firms.gdp[r, t]


def _add_small_open(m: Model) -> None:
    _add_open_walras(m)

    @m.market.Constraint(m.yearly, "The world sets the interest rate.")
    def world_rate(b: Block, r: Region, t: Year) -> Equation:
        return b.interest_rate[r, t] == m.inputs.world_interest_rate[r, t]


def _add_world(m: Model) -> None:
    b, government, years = m.market, m.government, m.cells("year")
    world = _add_world_accounts(m)
    b.world_rate = Var(years, "The world's real interest rate.", 0.04)
    b.world_revaluation = Var(
        years.where(m.is_first & (not m.steady)), "Its revaluation.", 1, rest=1
    )

    @b.Constraint(m.yearly, "All regions face one interest rate.")
    def one_rate(b: Block, r: Region, t: Year) -> Equation:
        return b.interest_rate[r, t] == b.world_rate[t]

    @b.Constraint(b.revaluation.cells, "All households hold the same portfolio.")
    def one_portfolio(b: Block, r: Region, t: Year) -> Equation:
        return b.revaluation[r, t] == b.world_revaluation[t]

    @b.Constraint(years.where(not m.steady), "The world's savings buy its firms and debts.")
    def asset_market(b: Block, t: Year) -> Equation:
        return world(b.closing_lending, t) == world(government.closing_debt, t)

    @b.Expression(m.yearly, "What capital earns beyond the return on shares.")
    def excess_return(b: Block, r: Region, t: Year) -> Term:
        return m.firms.realised_return[r, t] - b.equity_return[r, t]

    @b.Constraint(b.last_growth.cells, "In the last year, capital earns the rate on average.")
    def terminal_rate(b: Block, t: Year) -> Equation:
        return world(b.excess_return, t) == 0

    @b.Constraint(years.where(m.is_first), "Opening foreign assets add up to zero.")
    def opening_assets(b: Block, t: Year) -> Equation:
        return world(b.net_foreign_assets, t) == 0


def _add_fixed_shares(m: Model) -> None:
    world = _add_world_accounts(m)
    add_portfolios(m)
    claims = m.portfolios

    @m.market.Expression(
        m.cells("year"), "Each claim abroad has a host.", check="foreign_positions"
    )
    def claims_error(b: Block, t: Year) -> Term:
        unmatched = world(claims.foreign_assets, t) - world(claims.foreign_liabilities, t)
        return unmatched / world(m.firms.gdp, t)


def _add_world_accounts(m: Model) -> Rule:
    """The checks of a world that trades with nobody else. Returns the sum over its regions."""
    b, people = m.market, m.population
    _add_open_walras(m)
    years, size = m.cells("year"), people.size.array * people.productivity_index.array
    weight = (size / size.sum(axis=0))[..., m.layout.history :]
    b.weight = Param(m.yearly, weight, "The region's population times productivity, as a share.")

    def world(amount: Any, t: Year) -> Term:
        return sum(b.weight[r, t] * amount[r, t] for r in m.regions)

    @b.Expression(years, "Foreign assets add up to zero.", check="foreign_positions")
    def position_error(b: Block, t: Year) -> Term:
        return world(b.net_foreign_assets, t) / world(m.firms.gdp, t)

    @b.Expression(years.where(not m.steady), "The world's goods market clears.", check="walras")
    def world_walras(b: Block, t: Year) -> Term:
        return world(b.inflow, t) / world(m.firms.gdp, t)

    return world


def _foreign_assets(x: Outcome) -> Array:
    """With the debt held at its first ratio, since one that drifts has a warning of its own."""
    debt = x.of_gdp("government.public_debt")
    return x.of_gdp("market.net_foreign_assets") + debt - debt[0]


_ALL_CAPITAL = "It is what all capital earns; for public debt, give government_interest_rate."
DECLARATIONS = [
    Usual("world_interest_rate", 0.025, 0.07, _ALL_CAPITAL),
    Ratio("net foreign assets are", _foreign_assets, -4, 7, SAVING, is_stock=True, rank=4),
    Ratio("the trade balance is", ["market.trade_balance"], -0.3, 0.4, SAVING, rank=5),
]
