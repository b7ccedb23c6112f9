"""Investment that maximises the value of the firm (Tobin's q), and the tax on profits."""

from ...block import Block
from ...components import alias
from ...frame import Model
from ...indices import Equation, Region, Term, Year
from ...ledger import FIRMS, GOODS, GOVERNMENT, Position
from ...measures.declarations import OfEconomy, Ratio, Rules, Usual, not_negative
from ...units import MONEY, RATE, RATIO
from .financing import add_debt_and_historic_cost, add_equity_finance

_CAUSES = ("world_interest_rate", "depreciation", "capital_share", "time_preference")
DECLARATIONS = [
    Rules("finance"),
    OfEconomy("depreciation", "adjustment_cost", "adjustment_curvature"),
    Usual("depreciation", 0.03, 0.12),
    Ratio("firms' capital is", ["firms.capital"], 0.8, 5.5, _CAUSES, is_stock=True, rank=2),
    not_negative("firms.investment", "gross investment is negative in {years}", rank=3),
]


def add_investment(m: Model) -> None:
    b, inputs, people, market, ledger = m.firms, m.inputs, m.population, m.market, m.ledger
    finance = m.finance = Block(doc="How firms are financed, and what they may deduct.")
    by_equity = m.settings["firm_finance"] == "equity"
    (add_equity_finance if by_equity else add_debt_and_historic_cost)(m)
    _add_adjustment_costs(m)

    @b.Expression(m.yearly, "Capital at the end of the year.", keep=True)
    def closing_capital(b: Block, r: Region, t: Year) -> Term:
        return (1 - inputs.depreciation[r, t]) * b.capital[r, t] + b.investment[r, t]

    @b.Constraint(m.yearly, "Capital is what last year left.")
    def accumulation(b: Block, r: Region, t: Year) -> Equation:
        return b.capital[r, t] * people.trend_growth[r, t - 1] == b.closing_capital[r, t - 1]

    @b.Expression(m.yearly, "Price of installed capital at the end of the year.")
    def capital_price(b: Block, r: Region, t: Year) -> Term:
        bought = (1 + inputs.investment_tax[r, t]) * finance.own_share[r, t]
        return bought + b.cost_weight[r, t] * b.marginal_cost[r, t]

    @b.Expression(m.yearly, "Marginal revenue product of capital.", report=RATE)
    def user_cost(b: Block, r: Region, t: Year) -> Term:
        return (b.revenue[r, t] - b.labour_product[r, t]) / b.capital[r, t]

    @b.Expression(m.yearly, "Value of a unit of capital at the start of the year.", report=RATIO)
    def tobins_q(b: Block, r: Region, t: Year) -> Term:
        earned = (1 - inputs.profit_tax[r, t]) * b.user_cost[r, t] + finance.relief[r, t]
        eased = (b.marginal_cost[r, t] * b.investment[r, t] - b.installing[r, t]) / b.capital[r, t]
        remains = (1 - inputs.depreciation[r, t]) * b.capital_price[r, t]
        return earned + b.cost_weight[r, t] * eased + remains

    # At a given interest rate, the last year's arbitrage would only repeat the year's before.
    settles = m.is_last & (not m.steady and m.settings["capital_market"] in ("small_open", "world"))

    @b.Constraint(m.yearly.where(~settles), "Capital earns the return on shares.")
    def arbitrage(b: Block, r: Region, t: Year) -> Equation:
        return b.tobins_q[r, t + 1] == market.equity_return[r, t] * b.capital_price[r, t]

    @b.Constraint(m.yearly.where(settles), "After the last year, capital follows the trend.")
    def terminal_capital(b: Block, r: Region, t: Year) -> Equation:
        trend = people.trend_growth[r, t] * market.last_growth[t]
        return b.closing_capital[r, t] == b.capital[r, t] * trend

    @b.Expression(m.yearly, "Profits after the costs that the tax allows.")
    def taxable_profit(b: Block, r: Region, t: Year) -> Term:
        costs = b.labour_cost[r, t] + b.adjustment_costs[r, t] + finance.deductions[r, t]
        return b.revenue[r, t] - costs

    @b.Expression(m.yearly, "Tax on profits.", report=MONEY)
    def profit_tax_revenue(b: Block, r: Region, t: Year) -> Term:
        return inputs.profit_tax[r, t] * b.taxable_profit[r, t]

    ledger.add(b.investment, FIRMS, GOODS)
    ledger.add(b.adjustment_costs, FIRMS, GOODS)
    ledger.profit_taxes.append(ledger.add(b.profit_tax_revenue, FIRMS, GOVERNMENT))
    if m.may_use("investment_tax"):

        @b.Expression(m.yearly, "Tax on investment.", report=MONEY)
        def investment_tax_revenue(b: Block, r: Region, t: Year) -> Term:
            return inputs.investment_tax[r, t] * b.investment[r, t]

        ledger.indirect_taxes.append(ledger.add(b.investment_tax_revenue, FIRMS, GOVERNMENT))
    _add_value(m)


def _add_adjustment_costs(m: Model) -> None:
    b, inputs = m.firms, m.inputs
    delayed = m.settings["adjustment_costs_on"] == "gross_investment"
    netted = float(not delayed)

    @b.Expression(m.yearly, "The investment rate that is costly.")
    def haste(b: Block, r: Region, t: Year) -> Term:
        normal = inputs.depreciation[r, t] + inputs.productivity_growth[r, t]
        return b.investment[r, t] / b.capital[r, t] - netted * normal

    @b.Expression(m.yearly, "Cost of installing one more unit of capital.")
    def marginal_cost(b: Block, r: Region, t: Year) -> Term:
        steepness = abs(b.haste[r, t]) ** (inputs.adjustment_curvature[r] - 2)
        return inputs.adjustment_cost[r] * b.haste[r, t] * steepness

    @b.Expression(m.yearly, "Cost of installing this year's investment.")
    def installing(b: Block, r: Region, t: Year) -> Term:
        scale = b.capital[r, t] / inputs.adjustment_curvature[r]
        return b.marginal_cost[r, t] * b.haste[r, t] * scale

    def last_years(b: Block, r: Region, t: Year) -> Term:
        return b.installing[r, t - 1] / m.population.trend_growth[r, t - 1]

    def next_year(b: Block, r: Region, t: Year) -> Term:
        return (1 - inputs.profit_tax[r, t + 1]) / m.market.equity_return[r, t]

    def at_once(b: Block, r: Region, t: Year) -> Term:
        return 1 - inputs.profit_tax[r, t]

    paid, weight = (last_years, next_year) if delayed else (alias(b.installing), at_once)
    b.Expression(m.yearly, "Output lost in installing capital.", "adjustment_costs", report=MONEY)(
        paid
    )
    b.Expression(m.yearly, "What a unit of that cost takes from the owners.", "cost_weight")(weight)


def _add_value(m: Model) -> None:
    b, finance = m.firms, m.finance
    delayed = float(m.settings["adjustment_costs_on"] == "gross_investment")

    @b.Expression(m.yearly, "Value of the firm's shares at the start of the year.", report=MONEY)
    def firm_value(b: Block, r: Region, t: Year) -> Term:
        due = delayed * (1 - m.inputs.profit_tax[r, t]) * b.adjustment_costs[r, t]
        return b.tobins_q[r, t] * b.capital[r, t] + finance.opening_claims[r, t] - due

    @b.Expression(m.yearly, "Value of the shares after the dividend.")
    def closing_value(b: Block, r: Region, t: Year) -> Term:
        due = delayed * b.cost_weight[r, t] * b.installing[r, t]
        return b.capital_price[r, t] * b.closing_capital[r, t] + finance.closing_claims[r, t] - due

    @b.Expression(m.yearly, "Cash paid out to the owners.", report=MONEY)
    def dividends(b: Block, r: Region, t: Year) -> Term:
        return m.ledger.balance(FIRMS, r, t) + finance.borrowed[r, t]

    @b.Expression(m.yearly, "The firm is worth its dividends (Hayashi).", check="firm_value")
    def value_error(b: Block, r: Region, t: Year) -> Term:
        return (b.firm_value[r, t] - b.dividends[r, t] - b.closing_value[r, t]) / b.gdp[r, t]

    @b.Expression(m.yearly, "What the shares turn out to earn, to next year.")
    def realised_return(b: Block, r: Region, t: Year) -> Term:
        return b.tobins_q[r, t + 1] / b.capital_price[r, t]

    # With fixed shares nobody prices capital ahead, so news changes income and revalues nothing.
    unpriced = m.settings["capital_market"] == "fixed_portfolio_shares"
    stocks = (
        b.firm_value,
        b.closing_value,
        b.realised_return if unpriced else m.market.equity_return,
    )
    m.ledger.positions.append(Position("shares", FIRMS, -1, *stocks, 0))
