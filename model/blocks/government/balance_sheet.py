"""The government's financial assets, and debt and deficits as statisticians measure them."""

from typing import Any

from ...block import Block
from ...components import Var, larger
from ...frame import Model
from ...indices import Equation, Region, Term, Year
from ...ledger import GOVERNMENT, PUBLIC_UNITS, Position, added
from ...measures.declarations import Called, Rules
from ...units import MONEY, RATE
from ..returns import carried

_INCOMES = ("asset_revenue", "seigniorage", "land_lease_income")
DECLARATIONS = [Rules("balance_sheet"), Called(asset_revenue="return on public assets")]


def add_public_balance_sheet(m: Model) -> None:
    b = m.balance_sheet = Block(doc="Public assets, and other measures of debt and deficit.")
    government, market, gdp = m.government, m.market, m.firms.gdp
    holds_assets = m.may_use("public_assets")
    b.closing_assets = Var(m.yearly.where(holds_assets), "Public assets at the end of the year.")
    if holds_assets:
        _add_assets(m)

    def before(closing: Any, r: Region, t: Year) -> Term:
        return closing[r, t - 1] / m.population.trend_growth[r, t - 1]

    @b.Expression(
        m.yearly,
        "Assets bought, also to make up for inflation. The EMU balance leaves them out.",
        report=MONEY if holds_assets else None,
    )
    def asset_purchases(b: Block, r: Region, t: Year) -> Term:
        return b.closing_assets[r, t] - before(b.closing_assets, r, t) / market.prices[r, t - 1]

    incomes = [x.total for x in m.ledger.received[GOVERNMENT] if x.total.local_name in _INCOMES]
    if incomes:

        @b.Expression(m.yearly, "Nominal income from public assets of all kinds.", report=MONEY)
        def asset_income(b: Block, r: Region, t: Year) -> Term:
            return added(incomes, r, t) + b.asset_purchases[r, t]

    @b.Expression(m.yearly, "Nominal interest on public debt.", report=MONEY)
    def interest_payments(b: Block, r: Region, t: Year) -> Term:
        eroded = before(government.closing_debt, r, t) * (1 - 1 / market.prices[r, t - 1])
        return government.real_interest[r, t] + eroded

    @b.Expression(m.yearly, "The balance with nominal interest (the EMU balance).", report=MONEY)
    def budget_balance(b: Block, r: Region, t: Year) -> Term:
        nominal = b.asset_purchases[r, t] - b.interest_payments[r, t]
        return government.primary_balance[r, t] + nominal

    @b.Expression(m.yearly, "Debt at the end of the year, over that year's GDP.", report=RATE)
    def debt_ratio_end(b: Block, r: Region, t: Year) -> Term:
        return government.closing_debt[r, t] / gdp[r, t]

    notional = m.settings["notional_accounts"] == "yes"
    if notional or m.settings["paygo_pension"] == "yes":
        _add_split_balance(m)
    if not (notional or m.may_use("netted_assets")):
        return

    def no_fund(r: Region, t: Year) -> tuple[Any, Any, Any]:
        return 0, 0, 0

    def pension_system(r: Region, t: Year) -> tuple[Any, Any, Any]:
        short = m.inputs.buffer_short_debt[r] * gdp[r, t]
        return m.notional.buffer_fund[r, t], short, m.inputs.buffer_bond_share[r]

    buffer = pension_system if notional else no_fund

    @b.Expression(m.yearly, "Net debt without the pension system.", report=MONEY)
    def government_net_debt(b: Block, r: Region, t: Year) -> Term:
        fund, short, _ = buffer(r, t)
        return government.public_debt[r, t] + fund - short

    @b.Expression(m.yearly, "Gross debt without the pension system.", report=MONEY)
    def government_gross_debt(b: Block, r: Region, t: Year) -> Term:
        return larger(b.government_net_debt[r, t] + m.inputs.netted_assets[r, t] * gdp[r, t], 0)

    @b.Expression(m.yearly, "Gross debt, less bonds that the pension system holds.", report=MONEY)
    def maastricht_debt(b: Block, r: Region, t: Year) -> Term:
        fund, short, bonds = buffer(r, t)
        outside = larger(b.government_gross_debt[r, t] - bonds * larger(fund, 0), 0)
        return outside + larger(-fund, 0) + short


def _add_split_balance(m: Model) -> None:
    """The primary balance of the pillars with contributions of their own, and that of the rest."""
    b, ledger, share = m.balance_sheet, m.ledger, m.population.share
    pillars = [f"{name}_pension" for name in ("notional", *m.economy.schemes)]
    pillars = [each for each in pillars if each in ledger.pensions]
    paid_in = [each for pillar in pillars for each in ledger.contributions[pillar]]

    @b.Expression(m.yearly, "Contributions to public pension pillars, less pensions.", report=MONEY)
    def pension_system_balance(b: Block, r: Region, t: Year) -> Term:
        paid_out = sum([m.summed(share, ledger.pensions[x], r, t) for x in pillars])
        return sum([m.summed(share, each, r, t) for each in paid_in]) - paid_out

    @b.Expression(m.yearly, "The primary balance without the pension system.", report=MONEY)
    def government_balance(b: Block, r: Region, t: Year) -> Term:
        return m.government.primary_balance[r, t] - b.pension_system_balance[r, t]


def _add_assets(m: Model) -> None:
    b, market, gdp = m.balance_sheet, m.market, m.firms.basic_gdp
    bonds = getattr(m.inputs, "public_bond_share", m.inputs.bond_share)

    @b.Expression(m.yearly, "Return on public assets.")
    def asset_return(b: Block, r: Region, t: Year) -> Term:
        return bonds[r] * market.bond_return[r, t] + (1 - bonds[r]) * market.equity_return[r, t]

    @b.Expression(m.yearly, "Public assets at the start of the year.", report=MONEY)
    def public_assets(b: Block, r: Region, t: Year) -> Term:
        return carried(m, b.closing_assets, b.asset_return, r, t)

    def from_data(b: Block, r: Region, t: Year) -> Equation:
        return b.public_assets[r, t] == m.inputs.public_assets[r] * m.firms.gdp[r, t]

    def constant(b: Block, r: Region, t: Year) -> Equation:
        growth = m.population.trend_growth[r, t - 1]
        return b.closing_assets[r, t] * growth == b.closing_assets[r, t - 1]

    def growing(b: Block, r: Region, t: Year) -> Equation:
        return b.closing_assets[r, t] == b.closing_assets[r, t - 1] * gdp[r, t] / gdp[r, t - 1]

    later = growing if m.settings["public_assets_follow"] == "gdp" else constant
    b.Constraint(m.yearly, "Assets keep their real value, or follow GDP.", "holding")(
        from_data if m.steady else later
    )

    @b.Expression(m.yearly, "The return on public assets, less purchases.", report=MONEY)
    def asset_revenue(b: Block, r: Region, t: Year) -> Term:
        return b.public_assets[r, t] - b.closing_assets[r, t]

    m.ledger.add(b.asset_revenue, PUBLIC_UNITS, GOVERNMENT)
    stocks = b.public_assets, b.closing_assets, b.asset_return
    m.ledger.positions.append(Position("public_assets", GOVERNMENT, 1, *stocks, bonds))
