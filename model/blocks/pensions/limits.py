"""A ceiling on contributions, and a guaranteed pension that other income tapers away."""

from ...block import Block
from ...components import larger
from ...frame import Model
from ...indices import Age, Label, Region, Sex, Term, Year
from ...ledger import GOVERNMENT, HOUSEHOLDS, LABOUR, added
from ...units import PER_PERSON
from ..margins import NOBODY, add_threshold, after_pension_tax, beyond, passed


def add_ceiling(m: Model) -> None:
    """Employers pay their rates on all wages; what falls on pay above the ceiling is a tax."""
    if (index := m.indexation.component("contribution_ceiling")) is None:
        return
    b = m.ceiling = Block(doc="The ceiling on pay that bears contributions and earns rights.")
    households, ledger, width = m.households, m.ledger, m.inputs.corner_width
    ceiling, applies = add_threshold(m, b, "contribution_ceiling", index)

    @b.Expression(m.adults, "The year's pay of someone in work.")
    def pay(b: Block, *index: Label) -> Term:
        return households.wage_rate[index] * households.hours[index]

    @b.Expression(m.adults, "Share of pay that lies below the ceiling.")
    def covered(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        above = beyond(b.pay[r, s, a, t] - ceiling[r, t], width[r] * ceiling[r, t])
        # Nothing lies above it at pay this low, so that no pay is no division by zero.
        low = (1 - width[r]) * ceiling[r, t]
        return 1 - applies[r, t] * above / larger(b.pay[r, s, a, t], low)

    @b.Expression(m.adults, "The same for one more unit of pay.")
    def covered_at_margin(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        above = passed(b.pay[r, s, a, t] - ceiling[r, t], width[r] * ceiling[r, t])
        return 1 - applies[r, t] * above

    ledger.covered.append(b.covered)
    ledger.covered_at_margin.append(b.covered_at_margin)
    names = ("notional_employer_rate", "funded_rate")
    if rates := [m.inputs.component(name) for name in names if name in m.economy.inputs]:

        @b.Expression(m.adults, "Employers' contributions on pay above the ceiling.")
        def above_ceiling_revenue(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
            return added(rates, r, t) * (1 - b.covered[r, s, a, t]) * households.wages[r, s, a, t]

        ledger.add(b.above_ceiling_revenue, LABOUR, GOVERNMENT)


def add_guarantee(m: Model) -> None:
    """It comes after the other pillars, and is tested against them all."""
    if not m.may_use("pension_guarantee"):
        return
    b = m.guarantee = Block(doc="The guaranteed pension and its means test.")
    households, inputs, ledger = m.households, m.inputs, m.ledger
    full, applies = add_threshold(m, b, "pension_guarantee", m.indexation.pension_benefit)
    others, test = list(ledger.pensions.values()), inputs.pension_guarantee_asset_test
    assets = [households.assets] * m.may_use("pension_guarantee_asset_test")

    def width(r: Region, t: Year) -> Term:
        return inputs.corner_width[r] * full[r, t]

    def drawing(r: Region, s: Sex, a: Age, t: Year) -> Term:
        return applies[r, t] * (1 - households.before_pension[r, s, a, t])

    @b.Expression(m.adults, "The guarantee, less what a pensioner's means take off it.")
    def due(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        index, band = (r, s, a, t), width(r, t)
        pension = added(others, *index) / (1 - households.before_pension[index] + NOBODY)
        # Debts do not count, and that corner is rounded just above zero.
        for_assets = sum([test[r, t] * beyond(each[index] - band, band) for each in assets])
        return full[r, t] - inputs.pension_guarantee_taper[r, t] * pension - for_assets

    @b.Expression(m.adults, "The guaranteed pension, after its means test.", report=PER_PERSON)
    def guaranteed_pension(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return drawing(r, s, a, t) * beyond(b.due[r, s, a, t], width(r, t))

    @b.Expression(m.adults, "What it falls by for one more unit of other pensions.")
    def withdrawn(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        taper = applies[r, t] * inputs.pension_guarantee_taper[r, t]
        return taper * passed(b.due[r, s, a, t], width(r, t))

    @b.Expression(m.adults, "What one more unit of opening assets costs in it, after tax.")
    def asset_rate(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        index, band = (r, s, a, t), width(r, t)
        counted = test[r, t] * passed(households.assets[index] - band, band)
        lost = drawing(*index) * passed(b.due[index], band) * counted
        return lost * after_pension_tax(m, *index)

    ledger.public_pensions.append(ledger.add(b.guaranteed_pension, GOVERNMENT, HOUSEHOLDS))
    ledger.pensions["guaranteed_pension"] = b.guaranteed_pension
    ledger.withdrawn.append(b.withdrawn)
    ledger.asset_rates.extend([b.asset_rate] * len(assets))
