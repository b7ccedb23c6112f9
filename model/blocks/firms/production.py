"""Production, the demand for labour, and GDP."""

from math import prod
from typing import Any

from ...block import Block
from ...components import Var
from ...frame import Model
from ...indices import Equation, Region, Term, Year
from ...ledger import FIRMS, GOODS, GOVERNMENT, added
from ...ledger import LABOUR as LABOUR_MARKET
from ...measures.declarations import Called, OfEconomy, Usual
from ...units import LABOUR, MONEY, PER_LABOUR, RATIO
from .public_capital import is_productive

DECLARATIONS = [
    OfEconomy("tfp", "capital_share", "substitution_elasticity"),
    Usual("capital_share", 0.2, 0.45),
    Called(tfp="total factor productivity"),
]


def add_firms(m: Model) -> None:
    b = m.firms = Block(doc="Production, investment and the value of the firm.")
    inputs, ledger = m.inputs, m.ledger
    b.gdp = Var(m.yearly, "Gross domestic product.", 1, report=MONEY, positive=True)
    b.basic_gdp = Var(m.yearly, "GDP at basic prices, which lines can follow.", 1, positive=True)
    b.output = Var(m.yearly, "What firms make from capital and labour.", 1, positive=True)
    b.capital = Var(m.yearly, "Capital at the start of the year.", 3, report=MONEY, positive=True)
    b.labour = Var(m.yearly, "Labour employed.", 0.3, report=LABOUR, positive=True)
    b.wage = Var(m.yearly, "Wage before tax.", 2, report=PER_LABOUR, positive=True)
    b.investment = Var(m.yearly, "Firms' gross investment, before tax.", 0.2, report=MONEY)

    @b.Expression(m.yearly, "Labour that works for firms.")
    def staff(b: Block, r: Region, t: Year) -> Term:
        return (1 - inputs.public_employment[r, t]) * b.labour[r, t]

    levels = [inputs.tfp]
    if is_productive(m):
        doc = "The factor by which public capital has raised productivity."
        b.public_capital_effect = Var(m.yearly, doc, 1, rest=1, report=RATIO, positive=True)
        levels.append(b.public_capital_effect)
    (_add_ces if m.settings["production"] == "ces" else _add_cobb_douglas)(m, levels)

    @b.Expression(m.yearly, "Sales, with the subsidy and tax on output.")
    def revenue(b: Block, r: Region, t: Year) -> Term:
        return (1 + inputs.output_subsidy[r, t] - inputs.output_tax[r, t]) * b.output[r, t]

    @b.Expression(m.yearly, "What an efficiency unit of labour costs its employer.")
    def labour_price(b: Block, r: Region, t: Year) -> Term:
        return (1 + added(ledger.employer_rates, r, t)) * b.wage[r, t]

    @b.Expression(m.yearly, "What firms pay for labour.")
    def labour_cost(b: Block, r: Region, t: Year) -> Term:
        return b.labour_price[r, t] * b.staff[r, t]

    valued = b.output if m.settings["output_tax_falls_on"] == "capital" else b.revenue

    @b.Expression(m.yearly, "Labour's marginal product, times all labour in firms.")
    def labour_product(b: Block, r: Region, t: Year) -> Term:
        return (1 - b.capital_elasticity[r, t]) * valued[r, t]

    @b.Constraint(m.yearly, "Labour costs its marginal product.")
    def labour_demand(b: Block, r: Region, t: Year) -> Equation:
        return b.labour_cost[r, t] == b.labour_product[r, t]

    @b.Constraint(m.yearly, "All labour supplied is employed.")
    def labour_market(b: Block, r: Region, t: Year) -> Equation:
        return b.labour[r, t] == m.households.total_supply[r, t]

    ledger.value_added.append(ledger.add(b.output, GOODS, FIRMS))
    ledger.add(b.labour_cost, FIRMS, LABOUR_MARKET)
    if m.may_use("output_subsidy", "output_tax"):

        @b.Expression(m.yearly, "Subsidy to output.", report=MONEY)
        def output_subsidy_spending(b: Block, r: Region, t: Year) -> Term:
            return inputs.output_subsidy[r, t] * b.output[r, t]

        @b.Expression(m.yearly, "Tax on output.", report=MONEY)
        def output_tax_revenue(b: Block, r: Region, t: Year) -> Term:
            return inputs.output_tax[r, t] * b.output[r, t]

        ledger.add(b.output_subsidy_spending, GOVERNMENT, FIRMS)
        ledger.add(b.output_tax_revenue, FIRMS, GOVERNMENT)

    netted = float(m.settings["gdp_measure"] == "net_of_adjustment_costs")
    taxed = float(m.settings["gdp_measure"] == "market_prices")

    @b.Constraint(m.yearly, "Value added by all producers.")
    def value_added(b: Block, r: Region, t: Year) -> Equation:
        made = added(ledger.value_added, r, t)
        return b.basic_gdp[r, t] == made - netted * b.adjustment_costs[r, t]

    @b.Constraint(m.yearly, "GDP, as the workbook measures it.")
    def measured_gdp(b: Block, r: Region, t: Year) -> Equation:
        return b.gdp[r, t] == b.basic_gdp[r, t] + taxed * added(ledger.indirect_taxes, r, t)


def _add_cobb_douglas(m: Model, levels: list[Any]) -> None:
    b, inputs = m.firms, m.inputs

    @b.Expression(m.yearly, "Elasticity of output to capital.")
    def capital_elasticity(b: Block, r: Region, t: Year) -> Term:
        return inputs.capital_share[r]

    @b.Constraint(m.yearly, "Output from capital and labour.")
    def production(b: Block, r: Region, t: Year) -> Equation:
        share, tfp = inputs.capital_share[r], prod([level[r, t] for level in levels])
        made = tfp * b.capital[r, t] ** share * b.staff[r, t] ** (1 - share)
        return b.output[r, t] == made


def _add_ces(m: Model, levels: list[Any]) -> None:
    b, inputs = m.firms, m.inputs

    def power(r: Region) -> Term:
        return 1 - 1 / inputs.substitution_elasticity[r]

    def parts(r: Region, t: Year) -> tuple[Any, Any]:
        share = inputs.capital_share[r]
        return share * b.capital[r, t] ** power(r), (1 - share) * b.staff[r, t] ** power(r)

    @b.Expression(m.yearly, "Elasticity of output to capital.")
    def capital_elasticity(b: Block, r: Region, t: Year) -> Term:
        capital, labour = parts(r, t)
        return capital / (capital + labour)

    @b.Constraint(m.yearly, "Output from capital and labour.")
    def production(b: Block, r: Region, t: Year) -> Equation:
        capital, labour = parts(r, t)
        tfp = prod([level[r, t] for level in levels])
        return b.output[r, t] == tfp * (capital + labour) ** (1 / power(r))
