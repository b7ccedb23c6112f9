"""Income beyond the firms' output: public output, resources, rents, and that from abroad."""

from typing import Any

from ...block import Block
from ...components import Var
from ...frame import Model
from ...indices import Age, Equation, Region, Sex, Term, Year
from ...ledger import (
    ABROAD,
    FIRMS,
    GOODS,
    GOVERNMENT,
    HOUSEHOLDS,
    LABOUR,
    PUBLIC_UNITS,
    RENTS,
    Position,
    added,
)
from ...measures.declarations import Called, Rules
from ...units import MONEY
from ..returns import carried
from ..volumes import gdp_for_endowments
from .public_capital import add_public_capital

# The government's claims on firms (GAMMA 2005, 1.116 and 1.117): the stock, and its income.
_CLAIMS = (
    ("central_bank_assets", "seigniorage", "The central bank's profit."),
    ("public_land", "land_lease_income", "Income from leased land."),
)
# By input: the series of what it gives each adult, and its meaning.
_FROM_ABROAD = {
    "foreign_income": ("income_from_abroad", "Income from abroad, apart from returns on savings."),
    "unexplained_income": ("unexplained_income", "Income that only consumption shows."),
}
DECLARATIONS = [
    Rules("other_production"),
    Called(rent_tax_revenue="tax on other profits", resource_revenue="natural resource revenue"),
    Called(depreciation_revenue="depreciation of public capital"),
]


def add_other_production(m: Model) -> None:
    b = m.other_production = Block(doc="Public production, natural resources and rents.")
    inputs, firms, ledger, gdp = m.inputs, m.firms, m.ledger, gdp_for_endowments(m)
    if m.may_use("public_employment"):

        @b.Expression(m.yearly, "What the government pays for labour.", report=MONEY)
        def public_wages(b: Block, r: Region, t: Year) -> Term:
            return firms.labour_price[r, t] * inputs.public_employment[r, t] * firms.labour[r, t]

        # Its output is valued at cost, and bought by the lines of public consumption.
        ledger.value_added.append(ledger.add(b.public_wages, GOODS, PUBLIC_UNITS))
        ledger.add(b.public_wages, PUBLIC_UNITS, LABOUR)
    if m.may_use("resource_revenue"):

        @b.Expression(m.yearly, "Output of natural resources.", report=MONEY)
        def resource_revenue(b: Block, r: Region, t: Year) -> Term:
            return inputs.resource_revenue[r, t] * gdp[r, t]

        ledger.value_added.append(ledger.add(b.resource_revenue, GOODS, GOVERNMENT))
    # Public capital changes the accounts even where it does not wear.
    if m.uses("public_depreciation"):
        add_public_capital(m)
    claims = [_add_claim(m, *each) for each in _CLAIMS if m.may_use(each[0])]
    if m.may_use("other_output") or ledger.received[RENTS] or claims:
        _add_rents(m, claims)
    for name in filter(m.may_use, _FROM_ABROAD):
        _add_from_abroad(m, name)
    if m.may_use("unexplained_wealth"):
        _add_unexplained_wealth(m)


def _add_from_abroad(m: Model, name: str) -> None:
    share, gdp, (series, doc) = m.inputs.component(name), gdp_for_endowments(m), _FROM_ABROAD[name]

    @m.other_production.Expression(m.adults, doc, series)
    def income(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return share[r, t] * gdp[r, t] / m.population.adults[r, t]

    m.ledger.add(income, ABROAD, HOUSEHOLDS)


def _add_unexplained_wealth(m: Model) -> None:
    b, gdp = m.other_production, gdp_for_endowments(m)

    @b.Expression(m.yearly, "The return on unexplained_wealth.", keep=True)
    def wealth_return(b: Block, r: Region, t: Year) -> Term:
        return m.government.debt_return[r, t]

    @b.Expression(m.yearly, "Wealth outside the life cycle, at the end of the year.")
    def closing_wealth(b: Block, r: Region, t: Year) -> Term:
        return m.inputs.unexplained_wealth[r] * gdp[r, t]

    @b.Expression(m.yearly, "Wealth outside the life cycle, at the start.", report=MONEY)
    def unexplained_wealth(b: Block, r: Region, t: Year) -> Term:
        # From the input and not last year's stock, so that a new value is there from the start.
        return m.inputs.unexplained_wealth[r] * carried(m, gdp, b.wealth_return, r, t)

    @b.Expression(m.adults, "What unexplained_wealth pays out.")
    def unexplained_payout(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return (b.unexplained_wealth[r, t] - b.closing_wealth[r, t]) / m.population.adults[r, t]

    m.ledger.add(b.unexplained_payout, RENTS, HOUSEHOLDS)
    stocks = b.unexplained_wealth, b.closing_wealth, b.wealth_return
    m.ledger.positions.append(Position("unexplained_wealth", FIRMS, 1, *stocks, 1))


def _add_claim(m: Model, stock: str, name: str, doc: str) -> Any:
    @m.other_production.Expression(m.yearly, doc, name, report=MONEY)
    def income(b: Block, r: Region, t: Year) -> Term:
        nominal = m.market.bond_return[r, t - 1] * m.market.prices[r, t - 1] - 1
        return nominal * m.inputs.component(stock)[r, t] * m.firms.gdp[r, t]

    return m.ledger.add(income, RENTS, GOVERNMENT)


def _add_rents(m: Model, claims: list[Any]) -> None:
    b, inputs, ledger = m.other_production, m.inputs, m.ledger
    b.rent_per_adult = Var(m.yearly, "Rents that each adult receives.")

    @b.Expression(m.yearly, "Output that neither labour nor capital earns.", report=MONEY)
    def other_output(b: Block, r: Region, t: Year) -> Term:
        return inputs.other_output[r, t] * m.firms.output[r, t]

    @b.Expression(m.yearly, "Tax on rents.", report=MONEY)
    def rent_tax_revenue(b: Block, r: Region, t: Year) -> Term:
        return inputs.profit_tax[r, t] * inputs.taxed_rent_share[r] * ledger.income(RENTS, r, t)

    def after_tax(r: Region, t: Year) -> Term:
        return ledger.income(RENTS, r, t) - b.rent_tax_revenue[r, t] - added(claims, r, t)

    @b.Expression(m.adults, "Rents that households receive.")
    def rents(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.rent_per_adult[r, t]

    @b.Expression(m.yearly, "Rents that go abroad.", report=MONEY)
    def rents_abroad(b: Block, r: Region, t: Year) -> Term:
        return (1 - inputs.household_rent_share[r]) * after_tax(r, t)

    ledger.value_added.append(ledger.add(b.other_output, GOODS, RENTS))
    ledger.profit_taxes.append(ledger.add(b.rent_tax_revenue, RENTS, GOVERNMENT))
    ledger.add(b.rents_abroad, RENTS, ABROAD)
    received = ledger.add(b.rents, RENTS, HOUSEHOLDS)

    @b.Constraint(m.yearly, "Adults share their part of the rents equally.")
    def rent_pool(b: Block, r: Region, t: Year) -> Equation:
        return received[r, t] == inputs.household_rent_share[r] * after_tax(r, t)
