"""Two ways to finance and tax a firm. Each tells the investment block the same six things."""

from typing import Any

from ...block import Block
from ...components import Rule, Var
from ...frame import Model
from ...indices import Equation, Region, Term, Year
from ...ledger import FIRMS, Position
from ...units import MONEY
from ..returns import carried

_TERMS = {
    "own_share": "Share of an investment's price that the owners bear, in present value.",
    "relief": "Tax saved in a year by a unit of capital in place.",
    "deductions": "Depreciation and interest deducted from taxable profit.",
    "borrowed": "New bonds, less interest and repayments.",
    "opening_claims": "Value of future write-offs less that of the debt, at the start of the year.",
    "closing_claims": "The same at the end of the year.",
}


def _declare(m: Model, **rules: Rule) -> None:
    for name, doc in _TERMS.items():
        m.finance.Expression(m.yearly, doc, name)(rules.get(name, lambda b, r, t: 0))


def add_equity_finance(m: Model) -> None:
    inputs = m.inputs
    _declare(
        m,
        own_share=lambda b, r, t: 1,
        relief=lambda b, r, t: inputs.profit_tax[r, t] * inputs.depreciation[r, t],
        deductions=lambda b, r, t: inputs.depreciation[r, t] * m.firms.capital[r, t],
    )


def add_debt_and_historic_cost(m: Model) -> None:
    """GAMMA's section 2.4 and appendix C, with tax and interest rates free to change."""
    b, inputs, market = m.finance, m.inputs, m.market
    b.book_value = Var(m.yearly, "Capital at historic cost, less write-offs, at the year's end.", 2)
    b.bonds = Var(m.yearly, "The firm's bonds at the end of the year.", 1.5)
    b.shield = Var(m.yearly, "Present value of the tax saved by a unit of book value.", 0.1)
    b.burden = Var(m.yearly, "Present value of what a unit of bonds costs, after tax.", 0.7)

    def eroded(stock: Any, r: Region, t: Year) -> Term:
        return stock[r, t - 1] / (market.prices[r, t - 1] * m.population.trend_growth[r, t - 1])

    def outlay(r: Region, t: Year) -> Term:
        return (1 + inputs.investment_tax[r, t]) * m.firms.investment[r, t]

    def coupon(r: Region, t: Year) -> Term:
        return market.bond_return[r, t - 1] * market.prices[r, t - 1] - 1

    def opening_shield(r: Region, t: Year) -> Term:
        rate = inputs.tax_depreciation[r, t]
        return inputs.profit_tax[r, t] * rate + (1 - rate) * b.shield[r, t]

    def opening_burden(r: Region, t: Year) -> Term:
        repaid = inputs.debt_repayment[r, t]
        return (1 - inputs.profit_tax[r, t]) * coupon(r, t) + repaid + (1 - repaid) * b.burden[r, t]

    @b.Constraint(m.yearly, "Write-offs lower the book value; investment adds to it.")
    def books(b: Block, r: Region, t: Year) -> Equation:
        kept = (1 - inputs.tax_depreciation[r, t]) * eroded(b.book_value, r, t)
        return b.book_value[r, t] == kept + outlay(r, t)

    @b.Constraint(m.yearly, "Bonds are repaid at a fixed rate, and issued with investment.")
    def borrowing(b: Block, r: Region, t: Year) -> Equation:
        kept = (1 - inputs.debt_repayment[r, t]) * eroded(b.bonds, r, t)
        return b.bonds[r, t] == kept + inputs.debt_finance[r, t] * outlay(r, t)

    @b.Constraint(m.yearly, "Future write-offs are discounted at the nominal return on shares.")
    def shield_value(b: Block, r: Region, t: Year) -> Equation:
        nominal = market.equity_return[r, t] * market.prices[r, t]
        return b.shield[r, t] * nominal == opening_shield(r, t + 1)

    @b.Constraint(m.yearly, "So are future interest and repayments.")
    def burden_value(b: Block, r: Region, t: Year) -> Equation:
        nominal = market.equity_return[r, t] * market.prices[r, t]
        return b.burden[r, t] * nominal == opening_burden(r, t + 1)

    @b.Expression(m.yearly, "Firms' bonds at the start of the year, with interest.", report=MONEY)
    def corporate_debt(b: Block, r: Region, t: Year) -> Term:
        return carried(m, b.bonds, market.bond_return, r, t)

    def own_share(b: Block, r: Region, t: Year) -> Term:
        return 1 - b.shield[r, t] - inputs.debt_finance[r, t] * (1 - b.burden[r, t])

    def deductions(b: Block, r: Region, t: Year) -> Term:
        written_off = inputs.tax_depreciation[r, t] * eroded(b.book_value, r, t)
        return written_off + coupon(r, t) * eroded(b.bonds, r, t)

    def opening_claims(b: Block, r: Region, t: Year) -> Term:
        write_offs = opening_shield(r, t) * eroded(b.book_value, r, t)
        return write_offs - opening_burden(r, t) * eroded(b.bonds, r, t)

    def closing_claims(b: Block, r: Region, t: Year) -> Term:
        return b.shield[r, t] * b.book_value[r, t] - b.burden[r, t] * b.bonds[r, t]

    _declare(
        m,
        own_share=own_share,
        deductions=deductions,
        borrowed=lambda b, r, t: b.bonds[r, t] - b.corporate_debt[r, t],
        opening_claims=opening_claims,
        closing_claims=closing_claims,
    )
    stocks = b.corporate_debt, b.bonds, market.bond_return
    m.ledger.positions.append(Position("corporate_bonds", FIRMS, -1, *stocks, 1))
