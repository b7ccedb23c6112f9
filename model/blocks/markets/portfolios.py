"""Capital placed at home and abroad in fixed shares, and who gets its earnings (IIASA, 4.6, 4.9).

Each region spreads its claims abroad over all other regions, in proportion to their weights.
"""

from typing import Any

from ...block import Block
from ...components import Param, Rule, Var
from ...frame import Model
from ...indices import Equation, Region, Term, Year
from ...measures.declarations import not_negative
from ...units import MONEY, RATE

# Keeps the yield defined while private pensions are empty. It misplaces at most this much money.
_EMPTY = 1e-11
_SHORT = "residents hold negative equity at home in {years}"
DECLARATIONS = [not_negative("portfolios.equity_at_home", _SHORT, rank=5)]


def add_yields(m: Model) -> None:
    """The few figures of this block that households read."""
    b = m.portfolios = Block(doc="Claims on capital at home and abroad, and their earnings.")
    b.profit_rate = Var(m.yearly, "Return on capital before profit tax.", 0.05, report=RATE)
    b.pension_yield = Var(m.yearly, "Dividends per unit of private pension assets.", 0.02)
    b.financial_yield = Var(m.yearly, "Dividends and interest per unit of financial assets.", 0.02)
    b.imputed = Var(m.yearly, "Each adult's part of firms' saving.")


def add_portfolios(m: Model) -> None:
    _add_destinations(m)
    _add_claims(m)
    _add_earnings(m)


def abroad(m: Model, rate: Rule, r: Region, t: Year) -> Term:
    """A rate by region and year, averaged over where the region `r` holds its claims abroad."""
    pull = m.inputs.destination_weight
    everywhere = sum(pull[host, t - 1] * rate(host, t) for host in m.regions)
    return (everywhere - pull[r, t - 1] * rate(r, t)) / m.portfolios.other_weights[r, t - 1]


def _hosted(m: Model, claims: Rule, size: Any, r: Region, t: Year, placed: Any) -> Term:
    """The part of the other regions' `claims` that lies in `r`, as placed in the year `placed`."""

    def offered(origin: Any) -> Any:
        return size[origin, t] * claims(origin, t) / m.portfolios.other_weights[origin, placed]

    from_others = sum(offered(origin) for origin in m.regions) - offered(r)
    return m.inputs.destination_weight[r, placed] * from_others / size[r, t]


def _add_destinations(m: Model) -> None:
    b, people, pull = m.portfolios, m.population, m.inputs.destination_weight
    alone = float(len(m.layout.regions) == 1)
    size = m.market.weight.array[..., m.layout.history :]
    if m.steady:
        # Regions grow apart, so only the opening claims of a repeated year can match.
        size = size / (people.growth.array * (1 + m.data("productivity_growth")))
    b.closing_weight = Param(m.yearly, size, "The region's weight in claims at the year's end.")

    @b.Expression(m.yearly, "The destination weights of all other regions.")
    def other_weights(b: Block, r: Region, t: Year) -> Term:
        return sum(pull[host, t] for host in m.regions) - pull[r, t] + alone


def _add_claims(m: Model) -> None:
    b, inputs, holdings, government = m.portfolios, m.inputs, m.holdings, m.government
    b.pension_claims = Var(m.yearly, "Private pension assets abroad at the end of the year.")
    b.financial_claims = Var(m.yearly, "Other claims abroad at the end of the year.")

    def before(closing: Any, r: Region, t: Year) -> Term:
        return closing[r, t - 1] / m.population.trend_growth[r, t - 1]

    @b.Expression(m.yearly, "Financial assets other than public debt, at the end of the year.")
    def closing_equity(b: Block, r: Region, t: Year) -> Term:
        return holdings.closing_financial[r, t] - government.closing_debt[r, t]

    def pension_stock(b: Block, r: Region, t: Year) -> Equation:
        held = inputs.base_pension_abroad[r] * holdings.closing_pension[r, t]
        return b.pension_claims[r, t] == held

    def financial_stock(b: Block, r: Region, t: Year) -> Equation:
        return b.financial_claims[r, t] == inputs.base_financial_abroad[r] * b.closing_equity[r, t]

    def pension_flow(b: Block, r: Region, t: Year) -> Equation:
        change = holdings.closing_pension[r, t] - holdings.pension_wealth[r, t]
        placed = inputs.pension_abroad[r, t] * change
        return b.pension_claims[r, t] == b.pension_assets_abroad[r, t] + placed

    def financial_flow(b: Block, r: Region, t: Year) -> Equation:
        stays = b.reinvested_earnings[r, t]
        change = b.closing_equity[r, t] - before(b.closing_equity, r, t) - stays
        placed = inputs.financial_abroad[r, t] * change + stays
        return b.financial_claims[r, t] == before(b.financial_claims, r, t) + placed

    b.Constraint(m.yearly, "Private pensions place a given share abroad.", "pension_placing")(
        pension_stock if m.steady else pension_flow
    )
    b.Constraint(m.yearly, "So do other institutions, besides reinvesting.", "financial_placing")(
        financial_stock if m.steady else financial_flow
    )

    @b.Expression(m.yearly, "Private pension assets abroad.", report=MONEY)
    def pension_assets_abroad(b: Block, r: Region, t: Year) -> Term:
        return before(b.pension_claims, r, t)

    @b.Expression(m.yearly, "Portfolio claims abroad of other institutions.", report=MONEY)
    def portfolio_assets_abroad(b: Block, r: Region, t: Year) -> Term:
        return (1 - inputs.direct_investment[r, t]) * before(b.financial_claims, r, t)

    @b.Expression(m.yearly, "Direct investment abroad.", report=MONEY)
    def direct_assets_abroad(b: Block, r: Region, t: Year) -> Term:
        return inputs.direct_investment[r, t] * before(b.financial_claims, r, t)

    def portfolio(r: Region, t: Year) -> Term:
        return b.pension_assets_abroad[r, t] + b.portfolio_assets_abroad[r, t]

    def direct(r: Region, t: Year) -> Term:
        return b.direct_assets_abroad[r, t]

    def closing_claims(r: Region, t: Year) -> Term:
        return b.pension_claims[r, t] + b.financial_claims[r, t]

    @b.Expression(m.yearly, "Capital here that portfolio investors abroad own.", report=MONEY)
    def portfolio_liabilities(b: Block, r: Region, t: Year) -> Term:
        return _hosted(m, portfolio, m.market.weight, r, t, t - 1)

    @b.Expression(m.yearly, "Capital here that is direct investment from abroad.", report=MONEY)
    def direct_liabilities(b: Block, r: Region, t: Year) -> Term:
        return _hosted(m, direct, m.market.weight, r, t, t - 1)

    @b.Expression(m.yearly, "Capital abroad that residents own.", report=MONEY)
    def foreign_assets(b: Block, r: Region, t: Year) -> Term:
        return portfolio(r, t) + direct(r, t)

    @b.Expression(m.yearly, "Capital here that other regions own.", report=MONEY)
    def foreign_liabilities(b: Block, r: Region, t: Year) -> Term:
        return b.portfolio_liabilities[r, t] + b.direct_liabilities[r, t]

    @b.Expression(m.yearly, "The same at the end of the year.")
    def closing_liabilities(b: Block, r: Region, t: Year) -> Term:
        return _hosted(m, closing_claims, b.closing_weight, r, t, t)

    @b.Expression(m.yearly, "What the year adds to residents' claims abroad.", report=MONEY)
    def capital_outflow(b: Block, r: Region, t: Year) -> Term:
        return closing_claims(r, t) - b.foreign_assets[r, t]

    @b.Expression(m.yearly, "What the year adds to other regions' claims here.", report=MONEY)
    def capital_inflow(b: Block, r: Region, t: Year) -> Term:
        return b.closing_liabilities[r, t] - b.foreign_liabilities[r, t]

    @b.Expression(m.yearly, "Private pension assets at home.")
    def pension_at_home(b: Block, r: Region, t: Year) -> Term:
        return holdings.pension_wealth[r, t] - b.pension_assets_abroad[r, t]

    @b.Expression(m.yearly, "Other institutions' claims on firms at home.", keep=True)
    def equity_at_home(b: Block, r: Region, t: Year) -> Term:
        return before(b.closing_equity, r, t) - before(b.financial_claims, r, t)

    @b.Constraint(m.yearly, "Capital is what residents keep at home, and what others bring.")
    def asset_market(b: Block, r: Region, t: Year) -> Equation:
        own = holdings.closing_housing[r, t] + holdings.closing_business[r, t]
        in_firms = holdings.closing_pension[r, t] + b.closing_equity[r, t] - closing_claims(r, t)
        return m.firms.closing_capital[r, t] == own + in_firms + b.closing_liabilities[r, t]


def _add_earnings(m: Model) -> None:
    b, inputs, holdings, government = m.portfolios, m.inputs, m.holdings, m.government

    @b.Constraint(m.yearly, "All capital in a region earns the same, net of depreciation.")
    def profits(b: Block, r: Region, t: Year) -> Equation:
        return b.profit_rate[r, t] == m.firms.user_cost[r, t] - inputs.depreciation[r, t]

    def earned(r: Region, t: Year) -> Term:
        return b.profit_rate[r, t]

    def after_tax(r: Region, t: Year) -> Term:
        return (1 - inputs.profit_tax[r, t]) * earned(r, t)

    def paid_out(r: Region, t: Year) -> Term:
        return inputs.dividend_payout[r, t] * earned(r, t)

    @b.Expression(m.yearly, "Earnings of direct investment abroad, after the host's tax.")
    def direct_earnings(b: Block, r: Region, t: Year) -> Term:
        return abroad(m, after_tax, r, t) * b.direct_assets_abroad[r, t]

    @b.Expression(m.yearly, "Earnings of direct investment that stay abroad.", report=MONEY)
    def reinvested_earnings(b: Block, r: Region, t: Year) -> Term:
        return inputs.reinvestment[r, t] * abroad(m, earned, r, t) * b.direct_assets_abroad[r, t]

    @b.Expression(m.yearly, "Earnings of direct investment brought home.", report=MONEY)
    def repatriated_earnings(b: Block, r: Region, t: Year) -> Term:
        return b.direct_earnings[r, t] - b.reinvested_earnings[r, t]

    @b.Constraint(m.yearly, "Private pensions get dividends from home and abroad.")
    def pension_income(b: Block, r: Region, t: Year) -> Equation:
        foreign = b.pension_assets_abroad[r, t] / (holdings.pension_wealth[r, t] + _EMPTY)
        mixed = (1 - foreign) * paid_out(r, t) + foreign * abroad(m, paid_out, r, t)
        return b.pension_yield[r, t] == mixed

    @b.Constraint(m.yearly, "Other institutions also get earnings brought home, and interest.")
    def financial_income(b: Block, r: Region, t: Year) -> Equation:
        home = paid_out(r, t) * b.equity_at_home[r, t] + government.real_interest[r, t]
        portfolio = abroad(m, paid_out, r, t) * b.portfolio_assets_abroad[r, t]
        direct = inputs.dividend_payout[r, t] * b.repatriated_earnings[r, t]
        income = home + portfolio + direct
        return b.financial_yield[r, t] == income / holdings.financial_wealth[r, t]

    @b.Expression(m.yearly, "Earnings that firms keep, at home and abroad.", report=MONEY)
    def firm_saving(b: Block, r: Region, t: Year) -> Term:
        operated = b.pension_at_home[r, t] + b.equity_at_home[r, t] + b.portfolio_liabilities[r, t]
        brought_home = (1 - inputs.dividend_payout[r, t]) * b.repatriated_earnings[r, t]
        retained = (after_tax(r, t) - paid_out(r, t)) * operated
        return retained + brought_home + b.reinvested_earnings[r, t]

    @b.Expression(m.yearly, "Public debt that news adds or writes off.")
    def debt_news(b: Block, r: Region, t: Year) -> Term:
        due = government.debt_before[r, t] + government.real_interest[r, t]
        return government.public_debt[r, t] - due

    @b.Constraint(m.yearly, "Adults share firms' saving, and any debt that news adds, equally.")
    def imputation(b: Block, r: Region, t: Year) -> Equation:
        gained = b.firm_saving[r, t] + b.debt_news[r, t]
        return b.imputed[r, t] == gained / m.population.adults[r, t]

    @b.Expression(m.yearly, "Dividends and direct earnings from abroad, less those paid.")
    def net_factor_income(b: Block, r: Region, t: Year) -> Term:
        portfolio = b.pension_assets_abroad[r, t] + b.portfolio_assets_abroad[r, t]
        received = abroad(m, paid_out, r, t) * portfolio + b.direct_earnings[r, t]
        paid = paid_out(r, t) * b.portfolio_liabilities[r, t]
        return received - paid - after_tax(r, t) * b.direct_liabilities[r, t]
