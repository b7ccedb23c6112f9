"""Taxes that can be traced to a person."""

from ...block import Block
from ...components import Param, Var, alias
from ...frame import Model
from ...indices import Age, Equation, Region, Sex, Term, Year
from ...ledger import GOVERNMENT, HOUSEHOLDS, LABOUR, added
from ...units import PER_PERSON, RATE

RATES = ("consumption_tax", "wage_tax", "payroll_tax", "profit_tax", "pension_tax", "transfer_tax")


def taxable_wages(m: Model, r: Region, s: Sex, a: Age, t: Year) -> Term:
    return m.households.wages[r, s, a, t] - added(m.ledger.wage_deductions, r, s, a, t)


def add_taxes(m: Model) -> None:
    b = m.taxes = Block(doc="Taxes on wages, consumption, pensions and transfers.")
    inputs, households, ledger = m.inputs, m.households, m.ledger
    as_wages = float(m.settings["wage_tax_on_pensions"] == "yes")

    @b.Expression(m.yearly, "Price of consumption, with tax.")
    def consumer_price(b: Block, r: Region, t: Year) -> Term:
        return 1 + inputs.consumption_tax[r, t]

    @b.Expression(m.yearly, "All tax on a unit of pension.")
    def pension_rate(b: Block, r: Region, t: Year) -> Term:
        statutory = inputs.pension_tax[r, t] + as_wages * inputs.wage_tax[r, t]
        return statutory * b.progression[r, t]

    _add_progression(m)

    @b.Expression(m.yearly, "Tax on capital income and wealth, as a share of opening assets.")
    def asset_rate(b: Block, r: Region, t: Year) -> Term:
        principal = 1 / (m.market.gross_return[r, t - 1] * m.market.prices[r, t - 1])
        on_income = inputs.capital_income_tax[r, t] * (1 - principal)
        return on_income + inputs.wealth_tax[r, t] * principal

    if m.may_use("capital_income_tax", "wealth_tax"):

        @b.Expression(m.adults, "Tax on capital income and wealth.")
        def capital_tax_revenue(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
            return b.asset_rate[r, t] * households.assets[r, s, a, t]

        ledger.add(b.capital_tax_revenue, HOUSEHOLDS, GOVERNMENT)

    @b.Expression(m.adults, "Tax on consumption.")
    def consumption_tax_revenue(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return inputs.consumption_tax[r, t] * households.consumption[r, s, a, t]

    @b.Expression(m.adults, "Tax on wages, paid by households.")
    def wage_tax_revenue(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return inputs.wage_tax[r, t] * taxable_wages(m, r, s, a, t)

    @b.Expression(m.adults, "What tax takes of a unit of wages.")
    def wage_wedge(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return -inputs.wage_tax[r, t]

    @b.Expression(m.adults, "Tax on wages, paid by employers.")
    def payroll_tax_revenue(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return inputs.payroll_tax[r, t] * households.wages[r, s, a, t]

    @b.Expression(m.adults, "Tax on pensions.")
    def pension_tax_revenue(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.pension_rate[r, t] * m.pensions.pension[r, s, a, t]

    @b.Expression(m.adults, "Tax on transfers.")
    def transfer_tax_revenue(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return inputs.transfer_tax[r, t] * added(ledger.taxed_transfers, r, s, a, t)

    @b.Expression(m.adults, "Lump-sum tax.")
    def lump_sum_tax_revenue(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return inputs.lump_sum_tax[r, s, a, t]

    for name in ("consumption", "wage", "pension", "transfer", "lump_sum"):
        ledger.add(b.component(f"{name}_tax_revenue"), HOUSEHOLDS, GOVERNMENT)
    ledger.add(b.payroll_tax_revenue, LABOUR, GOVERNMENT)
    ledger.employer_rates.append(inputs.payroll_tax)
    ledger.indirect_taxes.append(m.totals.consumption_tax_revenue)
    ledger.work_rewards.append(b.wage_wedge)

    for name in RATES:
        rate = inputs.component(name)
        b.Expression(m.yearly, rate.doc, name, report=RATE)(alias(rate))

    @b.Expression(m.yearly, "Lump-sum tax per adult, on average.", report=PER_PERSON)
    def lump_sum_tax(b: Block, r: Region, t: Year) -> Term:
        return m.totals.lump_sum_tax_revenue[r, t] / m.population.adults[r, t]


def _add_progression(m: Model) -> None:
    """The rate on pensions rises when the average pension gains on wages."""
    b, people, elasticity = m.taxes, m.population, m.inputs.pension_tax_progression
    progressive = (m.glimpse("pension_tax_progression") != 1) & (not m.steady)
    b.progression = Var(
        m.yearly.where(progressive), "Factor on the rate.", 1, rest=1, positive=True
    )

    @b.Expression(m.yearly, "The average pension over the wage.", keep=m.steady)
    def pension_level(b: Block, r: Region, t: Year) -> Term:
        retirees = people.adults[r, t] - m.summed(people.share, m.households.before_pension, r, t)
        paid = m.summed(people.share, m.pensions.pension, r, t)
        return (paid + 1e-12) / (retirees + 1e-12) / m.firms.wage[r, t]

    if not m.steady:
        level = m.inherited("taxes.base_level", m.inherited("taxes.pension_level", 1))
        b.base_level = Param(m.regional, level, "The same in the base year.")

    @b.Constraint(b.progression.cells, "Revenue has the given elasticity to the average pension.")
    def bracket_creep(b: Block, r: Region, t: Year) -> Equation:
        return b.progression[r, t] == (b.pension_level[r, t] / b.base_level[r]) ** (
            elasticity[r] - 1
        )
