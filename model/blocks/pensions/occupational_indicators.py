"""The figures by which a pension fund is judged (GAMMA 2005, 1.6.6)."""

from typing import Any

import pyomo.core as pyo

from ...block import Block
from ...components import Rule
from ...frame import Model
from ...indices import Age, Region, Sex, Term, Year
from ...units import RATE, RATIO, YEARS

# The effective retirement age counts the years worked from this age on.
LATE_CAREER = 50


def add_fund_indicators(m: Model) -> None:
    b = m.fund_indicators = Block(doc="Indicators of the occupational fund.")
    fund, members, households, totals = m.fund, m.occupational, m.households, m.totals
    people, share = m.population, m.population.share

    @b.Expression(m.adults, "Liabilities that the year's work adds.")
    def accrued(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        index = r, s, a, t
        back = members.pension_rights[r, s, a - 1, t - 1] * members.back_service[index]
        new = members.accrual_rate[index] * members.base[index] + back
        return new * people.survival[index] * fund.liability[index]

    @b.Expression(m.adults, "Share of the cohort that retires this year.")
    def retiring(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        left = households.working[r, s, a - 1, t - 1] - households.working[r, s, a, t]
        return share[r, s, a, t] * (left + abs(left)) / 2

    @b.Expression(m.adults, "Full-time wage a year ago.")
    def last_wage(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return m.firms.wage[r, t] * m.inputs.productivity[r, s, a - 1, t - 1]

    @b.Expression(m.adults, "Pension that a full-time year would earn.")
    def full_accrual(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return members.promised[r, t] * members.pensionable[r, s, a, t] * m.firms.wage[r, t]

    def premiums(r: Region, t: Year) -> Term:
        return totals.occupational_premiums[r, t]

    def new_rights(r: Region, t: Year) -> Term:
        return m.summed(share, b.accrued, r, t)

    def income(r: Region, t: Year) -> Term:
        return fund.fund_assets[r, t] * (1 - 1 / fund.gross_return[r, t - 1])

    def pensions(r: Region, t: Year) -> Term:
        return totals.occupational_pension[r, t]

    def over_wages(name: str, doc: str, amount: Rule, unit: Any = RATE) -> None:
        b.Expression(m.yearly, f"{doc}, over wages.", name, report=unit)(
            lambda b, r, t: amount(r, t) / totals.wages[r, t]
        )

    over_wages("premium_rate", "Occupational premiums", premiums)
    over_wages("basic_premium_rate", "The nominal cost of new rights", new_rights)
    over_wages("catching_up_rate", "Premiums beyond that", lambda *x: premiums(*x) - new_rights(*x))
    over_wages("fund_pension_rate", "Occupational pensions", pensions)
    over_wages("fund_income_rate", "The fund's real return", income)
    over_wages(
        "fund_surplus_rate",
        "Return and premiums less pensions",
        lambda *x: income(*x) + premiums(*x) - pensions(*x),
    )
    over_wages("fund_rights_ratio", "Liabilities", lambda *x: fund.fund_liabilities[x], RATIO)
    over_wages("fund_wealth_ratio", "The fund's assets", lambda *x: fund.closing_assets[x], RATIO)

    def final_wage(r: Region, t: Year) -> Term:
        return (m.summed(b.retiring, b.last_wage, r, t) + 1e-300) / (leavers(r, t) + 1e-300)

    def leavers(r: Region, t: Year) -> Term:
        return sum(b.retiring[r, s, a, t] for s in m.sexes for a in m.adult_ages)

    @b.Expression(m.yearly, "Pension after a full-time career, over the final wage.", report=RATE)
    def target_replacement(b: Block, r: Region, t: Year) -> Term:
        career = m.summed(households.working, b.full_accrual, r, t) / len(m.sexes)
        return career / final_wage(r, t)

    @b.Expression(m.yearly, "New pensions over the final full-time wage.", report=RATE)
    def first_replacement(b: Block, r: Region, t: Year) -> Term:
        first = m.summed(b.retiring, members.opening, r, t) / (leavers(r, t) + 1e-300)
        return first / final_wage(r, t)

    @b.Expression(m.yearly, "The average pension over the average full-time wage.", report=RATE)
    def average_replacement(b: Block, r: Region, t: Year) -> Term:
        retirees = people.adults[r, t] - m.summed(share, households.before_pension, r, t)
        return pensions(r, t) / retirees / (totals.wages[r, t] / households.employment[r, t])

    if m.settings["adult_age"] <= LATE_CAREER < m.layout.last_age:
        b.late_ages = pyo.RangeSet(LATE_CAREER, m.layout.last_age)

        @b.Expression(m.yearly, "Age at which work ends, judged by hours.", report=YEARS)
        def effective_retirement_age(b: Block, r: Region, t: Year) -> Term:
            hours = households.hours_worked
            later = sum(hours[r, s, a, t] for s in m.sexes for a in b.late_ages)
            return LATE_CAREER + later / (
                sum(hours[r, s, LATE_CAREER, t] for s in m.sexes) + 1e-300
            )
