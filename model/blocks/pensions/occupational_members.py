"""Members' side of an occupational fund: premiums, rights, pensions (GAMMA, 2.6 and D).

Under every scheme a member's state is the yearly pension earned so far. The schemes differ in
the premium, in the rights that it buys, and in how rights are revalued from year to year.
"""

from typing import Any

import numpy as np

from ...block import Block
from ...components import Param, Var, larger
from ...frame import Model
from ...indices import Age, Equation, Label, Region, Sex, Term, Year
from ...ledger import FUNDS, HOUSEHOLDS
from ...units import PER_PERSON
from ..margins import after_deduction, kept_of_pension
from .occupational_fund import add_fund
from .occupational_indicators import add_fund_indicators


def add_occupational_pensions(m: Model) -> None:
    b = m.occupational = Block(doc="Members' premiums, rights and pensions.")
    inputs, households, ledger = m.inputs, m.households, m.ledger
    scheme = _schemes(m)
    b.final_wage = Param(m.yearly, scheme == "final_wage", "One under the final-wage scheme.")
    b.individual = Param(m.yearly, scheme == "defined_contribution", "One under that scheme.")
    b.pension_rights = Var(m.adults, "Yearly pension earned so far.", 0.2, report=PER_PERSON)
    young = m.adults.where(~m.is_oldest)
    b.rights_value = Var(young, "What a unit of rights is worth to its owner.", 5)
    in_the_past = float(m.steady)

    @b.Expression(m.yearly, "Rights promised per unit of pensionable wage.")
    def promised(b: Block, r: Region, t: Year) -> Term:
        return inputs.accrual_rate[r, t] * inputs.past_accrual[r] ** in_the_past

    @b.Expression(m.people, "Pensionable wage of a full-time member, in efficiency units.")
    def pensionable(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        counted = inputs.pensionable_share[r, t] * inputs.productivity[r, s, a, t]
        return larger(counted - inputs.franchise[r, t], 1e-6)

    @b.Expression(m.adults, "Pensionable wages.")
    def base(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        full_time = m.firms.wage[r, t] * inputs.coverage[r, t] * b.pensionable[r, s, a, t]
        return full_time * households.hours_worked[r, s, a, t]

    @b.Expression(m.adults, "What following one's own wage adds to indexation.")
    def back_service(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        career = b.pensionable[r, s, a, t] / b.pensionable[r, s, a - 1, t - 1]
        own = career * m.firms.wage[r, t] / m.firms.wage[r, t - 1]
        return b.final_wage[r, t] * households.working[r, s, a, t] * (own - m.fund.granted[r, t])

    def mixed(individual: Any, collective: Any, r: Region, t: Year) -> Term:
        return b.individual[r, t] * individual + (1 - b.individual[r, t]) * collective

    @b.Expression(m.adults, "Growth of existing rights since last year, beyond the trend.")
    def revaluation(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        collective = m.fund.granted[r, t] + b.back_service[r, s, a, t]
        return mixed(m.fund.earned[r, s, a, t], collective, r, t)

    @b.Expression(m.adults, "Premium per unit of pensionable wage.")
    def premium_rate(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return mixed(m.fund.own_premium[r, s, a, t], m.fund.uniform_premium[r, t], r, t)

    @b.Expression(m.adults, "Rights earned per unit of pensionable wage.")
    def accrual_rate(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return mixed(m.fund.bought[r, s, a, t], b.promised[r, t], r, t)

    @b.Expression(m.adults, "Rights at the start of the year.", keep=m.steady)
    def opening(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.pension_rights[r, s, a - 1, t - 1] * b.revaluation[r, s, a, t]

    @b.Constraint(m.adults, "Work adds to the rights.")
    def accrual(b: Block, *index: Label) -> Equation:
        return b.pension_rights[index] == b.opening[index] + b.accrual_rate[index] * b.base[index]

    @b.Expression(m.adults, "Occupational pension.")
    def occupational_pension(b: Block, *index: Label) -> Term:
        return (1 - households.before_pension[index]) * b.opening[index]

    @b.Expression(m.adults, "Occupational pension premiums, deductible from taxable wages.")
    def occupational_premiums(b: Block, *index: Label) -> Term:
        return b.premium_rate[index] * b.base[index]

    @b.Constraint(young, "Rights are worth next year's pension and the rights that remain.")
    def rights_worth(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        later = r, s, a + 1, t + 1
        paid = (1 - households.before_pension[later]) * kept_of_pension(m, *later)
        worth = b.revaluation[later] * (paid + b.rights_value[later])
        return b.rights_value[r, s, a, t] == households.discount[r, s, a, t] * worth

    @b.Expression(m.adults, "Rights earned by a unit of wages, less the premium after tax.")
    def reward(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        index = r, s, a, t
        covered = inputs.coverage[r, t] * b.pensionable[index] / inputs.productivity[index]
        cost = b.premium_rate[index] * after_deduction(m, *index)
        return covered * (b.accrual_rate[index] * b.rights_value[index] - cost)

    ledger.add(b.occupational_premiums, HOUSEHOLDS, FUNDS)
    ledger.add(b.occupational_pension, FUNDS, HOUSEHOLDS)
    ledger.wage_deductions.append(b.occupational_premiums)
    ledger.work_rewards.append(b.reward)
    ledger.pensions["occupational_pension"] = b.occupational_pension
    ledger.contributions["occupational_pension"].append(b.occupational_premiums)
    add_fund(m, scheme == "defined_contribution")
    add_fund_indicators(m)


def _schemes(m: Model) -> np.ndarray:
    old, new = m.settings["occupational_scheme"], m.settings["occupational_new_scheme"]
    if new == "same" or m.steady:
        return np.full(m.year.shape, old)
    switched = m.year >= (m.settings["occupational_switch_year"] or 0)
    return np.where(switched, new, old)
