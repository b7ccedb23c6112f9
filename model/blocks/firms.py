"""A Cobb-Douglas firm that owns its capital and maximises its value (Tobin's q)."""

from typing import Any

from ..components import Block, Var
from ..frame import Model
from ..ledger import FIRMS, GOODS, GOVERNMENT
from ..units import LABOUR, MONEY, PER_LABOUR, RATIO


def add_firms(m: Model) -> None:
    b = m.firms = Block(doc="Production, investment and the value of the firm.")
    inputs, people, ledger = m.inputs, m.population, m.ledger
    b.gdp = Var(m.yearly, "Gross domestic product.", 1, report=MONEY, positive=True)
    b.capital = Var(m.yearly, "Capital at the start of the year.", 3, report=MONEY, positive=True)
    b.labour = Var(m.yearly, "Labour employed.", 0.3, report=LABOUR, positive=True)
    b.wage = Var(m.yearly, "Wage before tax.", 2, report=PER_LABOUR, positive=True)
    b.investment = Var(m.yearly, "Gross investment.", 0.15, report=MONEY)

    @b.Constraint(m.yearly, "Output from capital and labour.")
    def production(b: Any, r: Any, t: Any) -> Any:
        share = inputs.capital_share[r]
        output = inputs.tfp[r, t] * b.capital[r, t] ** share * b.labour[r, t] ** (1 - share)
        return b.gdp[r, t] == output

    @b.Constraint(m.yearly, "Labour costs its marginal product.")
    def labour_demand(b: Any, r: Any, t: Any) -> Any:
        cost = (1 + inputs.payroll_tax[r, t]) * b.wage[r, t]
        return cost * b.labour[r, t] == (1 - inputs.capital_share[r]) * b.gdp[r, t]

    @b.Constraint(m.yearly, "All labour supplied is employed.")
    def labour_market(b: Any, r: Any, t: Any) -> Any:
        return b.labour[r, t] == m.households.total_supply[r, t]

    @b.Expression(m.yearly, "Capital at the end of the year.")
    def closing_capital(b: Any, r: Any, t: Any) -> Any:
        return (1 - inputs.depreciation[r, t]) * b.capital[r, t] + b.investment[r, t]

    @b.Constraint(m.yearly, "Capital is what last year left.")
    def accumulation(b: Any, r: Any, t: Any) -> Any:
        return b.capital[r, t] * people.trend_growth[r, t - 1] == b.closing_capital[r, t - 1]

    @b.Expression(m.yearly, "The investment rate beyond depreciation and productivity growth.")
    def haste(b: Any, r: Any, t: Any) -> Any:
        normal = inputs.depreciation[r, t] + inputs.productivity_growth[r, t]
        return b.investment[r, t] / b.capital[r, t] - normal

    @b.Expression(m.yearly, "Output lost in installing capital.", report=MONEY)
    def adjustment_costs(b: Any, r: Any, t: Any) -> Any:
        return inputs.adjustment_cost[r] / 2 * b.capital[r, t] * b.haste[r, t] ** 2

    @b.Expression(m.yearly, "Cost of installing one more unit of capital.")
    def marginal_cost(b: Any, r: Any, t: Any) -> Any:
        return inputs.adjustment_cost[r] * b.haste[r, t]

    @b.Expression(m.yearly, "Price of installed capital at the end of the year.")
    def capital_price(b: Any, r: Any, t: Any) -> Any:
        return 1 + (1 - inputs.profit_tax[r, t]) * b.marginal_cost[r, t]

    @b.Expression(m.yearly, "Value of a unit of capital at the start of the year.", report=RATIO)
    def tobins_q(b: Any, r: Any, t: Any) -> Any:
        tax, wear = inputs.profit_tax[r, t], inputs.depreciation[r, t]
        eased = b.marginal_cost[r, t] * b.investment[r, t] - b.adjustment_costs[r, t]
        earned = (inputs.capital_share[r] * b.gdp[r, t] + eased) / b.capital[r, t]
        return (1 - tax) * earned + tax * wear + (1 - wear) * b.capital_price[r, t]

    # At a given interest rate, the last year's arbitrage would only repeat the year's before.
    settles = m.is_last & (not m.steady and m.settings["capital_market"] == "small_open")

    @b.Constraint(m.yearly.where(~settles), "Capital earns the interest rate.")
    def arbitrage(b: Any, r: Any, t: Any) -> Any:
        return b.tobins_q[r, t + 1] == (1 + m.market.interest_rate[r, t]) * b.capital_price[r, t]

    @b.Constraint(m.yearly.where(settles), "After the last year, capital follows the trend.")
    def terminal_capital(b: Any, r: Any, t: Any) -> Any:
        return b.closing_capital[r, t] == b.capital[r, t] * people.trend_growth[r, t]

    @b.Expression(m.yearly, "Value of the firm at the start of the year.", report=MONEY)
    def firm_value(b: Any, r: Any, t: Any) -> Any:
        return b.tobins_q[r, t] * b.capital[r, t]

    @b.Expression(m.yearly, "Value of the firm after its dividend.")
    def closing_value(b: Any, r: Any, t: Any) -> Any:
        return b.capital_price[r, t] * b.closing_capital[r, t]

    @b.Expression(m.yearly, "Tax on profits.", report=MONEY)
    def profit_tax_revenue(b: Any, r: Any, t: Any) -> Any:
        labour_cost = (1 + inputs.payroll_tax[r, t]) * b.wage[r, t] * b.labour[r, t]
        deductions = b.adjustment_costs[r, t] + inputs.depreciation[r, t] * b.capital[r, t]
        return inputs.profit_tax[r, t] * (b.gdp[r, t] - labour_cost - deductions)

    ledger.add(b.gdp, GOODS, FIRMS)
    ledger.add(b.investment, FIRMS, GOODS)
    ledger.add(b.adjustment_costs, FIRMS, GOODS)
    ledger.add(b.profit_tax_revenue, FIRMS, GOVERNMENT)

    @b.Expression(m.yearly, "Cash paid out to the owners.", report=MONEY)
    def dividends(b: Any, r: Any, t: Any) -> Any:
        return ledger.balance(FIRMS, r, t)

    @b.Expression(m.yearly, "The firm is worth its dividends (Hayashi).", check="firm_value")
    def value_error(b: Any, r: Any, t: Any) -> Any:
        return (b.firm_value[r, t] - b.dividends[r, t] - b.closing_value[r, t]) / b.gdp[r, t]
