"""Taxes that can be traced to a person."""

from typing import Any

from ..components import Block, alias
from ..frame import Model
from ..ledger import FIRMS, GOVERNMENT, HOUSEHOLDS
from ..units import PER_PERSON, RATE

RATES = ("consumption_tax", "wage_tax", "payroll_tax", "profit_tax", "pension_tax", "transfer_tax")


def add_taxes(m: Model) -> None:
    b = m.taxes = Block(doc="Taxes on wages, consumption, pensions and transfers.")
    inputs, households, ledger = m.inputs, m.households, m.ledger
    as_wages = float(m.settings["wage_tax_on_pensions"] == "yes")

    @b.Expression(m.yearly, "Price of consumption, with tax.")
    def consumer_price(b: Any, r: Any, t: Any) -> Any:
        return 1 + inputs.consumption_tax[r, t]

    @b.Expression(m.yearly, "All tax on a unit of pension.")
    def pension_rate(b: Any, r: Any, t: Any) -> Any:
        return inputs.pension_tax[r, t] + as_wages * inputs.wage_tax[r, t]

    @b.Expression(m.adults, "Tax on consumption.")
    def consumption_tax_revenue(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return inputs.consumption_tax[r, t] * households.consumption[r, s, a, t]

    @b.Expression(m.adults, "Tax on wages, paid by households.")
    def wage_tax_revenue(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return inputs.wage_tax[r, t] * households.wages[r, s, a, t]

    @b.Expression(m.adults, "What tax takes of a unit of wages.")
    def wage_wedge(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return -inputs.wage_tax[r, t]

    @b.Expression(m.adults, "Tax on wages, paid by firms.")
    def payroll_tax_revenue(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return inputs.payroll_tax[r, t] * households.wages[r, s, a, t]

    @b.Expression(m.adults, "Tax on pensions.")
    def pension_tax_revenue(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return b.pension_rate[r, t] * sum([each[r, s, a, t] for each in ledger.pensions.values()])

    @b.Expression(m.adults, "Tax on transfers.")
    def transfer_tax_revenue(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        taxed = sum([each[r, s, a, t] for each in ledger.taxed_transfers])
        return inputs.transfer_tax[r, t] * taxed

    @b.Expression(m.adults, "Lump-sum tax.")
    def lump_sum_tax_revenue(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return inputs.lump_sum_tax[r, s, a, t]

    for name in ("consumption", "wage", "pension", "transfer", "lump_sum"):
        ledger.add(b.component(f"{name}_tax_revenue"), HOUSEHOLDS, GOVERNMENT)
    ledger.add(b.payroll_tax_revenue, FIRMS, GOVERNMENT)
    ledger.work_rewards.append(b.wage_wedge)

    for name in RATES:
        rate = inputs.component(name)
        b.Expression(m.yearly, rate.doc, name, report=RATE)(alias(rate))

    @b.Expression(m.yearly, "Lump-sum tax per adult, on average.", report=PER_PERSON)
    def lump_sum_tax(b: Any, r: Any, t: Any) -> Any:
        adults = sum(m.population.share[r, s, a, t] for s in m.sexes for a in m.adult_ages)
        return m.totals.lump_sum_tax_revenue[r, t] / adults
