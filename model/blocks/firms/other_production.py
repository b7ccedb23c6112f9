"""Output beyond the firms': the government's own, natural resources, and rents."""

from ...block import Block
from ...components import Var
from ...frame import Model
from ...indices import Age, Equation, Region, Sex, Term, Year
from ...ledger import ABROAD, GOODS, GOVERNMENT, HOUSEHOLDS, LABOUR, PUBLIC_UNITS, RENTS, added
from ...units import MONEY


def add_other_production(m: Model) -> None:
    b = m.other_production = Block(doc="Public production, natural resources and rents.")
    inputs, firms, ledger = m.inputs, m.firms, m.ledger
    if m.uses("public_employment"):

        @b.Expression(m.yearly, "What the government pays for labour.", report=MONEY)
        def public_wages(b: Block, r: Region, t: Year) -> Term:
            return firms.labour_price[r, t] * inputs.public_employment[r, t] * firms.labour[r, t]

        # Its output is valued at cost, and bought by the lines of public consumption.
        ledger.value_added.append(ledger.add(b.public_wages, GOODS, PUBLIC_UNITS))
        ledger.add(b.public_wages, PUBLIC_UNITS, LABOUR)
    if m.uses("resource_revenue"):

        @b.Expression(m.yearly, "Output of natural resources.", report=MONEY)
        def resource_revenue(b: Block, r: Region, t: Year) -> Term:
            return inputs.resource_revenue[r, t] * firms.gdp[r, t]

        ledger.value_added.append(ledger.add(b.resource_revenue, GOODS, GOVERNMENT))
    if m.uses("public_depreciation"):
        _add_public_capital(m)
    if m.uses("other_output") or ledger.received[RENTS]:
        _add_rents(m)


def _add_public_capital(m: Model) -> None:
    b, wear = m.other_production, m.inputs.public_depreciation
    b.public_capital = Var(m.yearly, "Public capital at the start of the year.", 0.3, report=MONEY)

    @b.Expression(m.yearly, "Public capital at the end of the year.", keep=True)
    def closing_capital(b: Block, r: Region, t: Year) -> Term:
        invested = added(m.ledger.lines_of_kind["investment"], r, t)
        return (1 - wear[r, t]) * b.public_capital[r, t] + invested

    @b.Constraint(m.yearly, "Public capital is what last year left.")
    def accumulation(b: Block, r: Region, t: Year) -> Equation:
        growth = m.population.trend_growth[r, t - 1]
        return b.public_capital[r, t] * growth == b.closing_capital[r, t - 1]

    @b.Expression(m.yearly, "Depreciation charged to public consumption.", report=MONEY)
    def depreciation_revenue(b: Block, r: Region, t: Year) -> Term:
        return wear[r, t] * b.public_capital[r, t]

    m.ledger.value_added.append(m.ledger.add(b.depreciation_revenue, GOODS, GOVERNMENT))


def _add_rents(m: Model) -> None:
    b, inputs, ledger = m.other_production, m.inputs, m.ledger
    b.rent_per_adult = Var(m.yearly, "Rents that each adult receives.")

    @b.Expression(m.yearly, "Output that neither labour nor capital earns.", report=MONEY)
    def other_output(b: Block, r: Region, t: Year) -> Term:
        return inputs.other_output[r, t] * m.firms.output[r, t]

    @b.Expression(m.yearly, "Tax on rents.", report=MONEY)
    def rent_tax_revenue(b: Block, r: Region, t: Year) -> Term:
        return inputs.profit_tax[r, t] * inputs.taxed_rent_share[r] * ledger.income(RENTS, r, t)

    def after_tax(r: Region, t: Year) -> Term:
        return ledger.income(RENTS, r, t) - b.rent_tax_revenue[r, t]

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
