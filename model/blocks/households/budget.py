"""What all households share: wages and totals. Then the budget of those who optimise."""

import numpy as np

from ...block import Block
from ...components import Param, Var, alias
from ...frame import Model
from ...indices import Age, Equation, Region, Sex, Term, Year
from ...ledger import GOODS, HOUSEHOLDS, LABOUR, Position, added
from ...units import MONEY, PEOPLE, PER_PERSON, RATE, TIME
from ..retirement import expected_mortality, working_share


def add_households(m: Model) -> None:
    b = m.households = Block(doc="One representative adult per region, sex and birth year.")
    people, ledger = m.population, m.ledger
    working = working_share(m.glance)
    m.employed = m.adults.where(m.window(working) > 0)
    ever_retired = np.flatnonzero((m.is_adult & (working < 1)).any(axis=(0, 1, 3)))
    earliest = ever_retired.min(initial=int(m.economy.base_retirement_age.min()))
    m.pensioners = m.adults.where(m.age >= earliest)

    b.consumption = Var(m.adults, "Private consumption.", 0.6, report=PER_PERSON, positive=True)

    @b.Expression(m.adults, "Savings of someone who lives to next year.")
    def held(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.savings[r, s, a, t] * b.survivor_gain[r, s, a, t]

    @b.Expression(m.adults, "Wages before tax.", report=PER_PERSON)
    def wages(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.wage_rate[r, s, a, t] * b.hours_worked[r, s, a, t]

    ledger.add(b.wages, LABOUR, HOUSEHOLDS)
    ledger.add(b.consumption, HOUSEHOLDS, GOODS)

    @b.Expression(m.yearly, "Labour supplied by all households.")
    def total_supply(b: Block, r: Region, t: Year) -> Term:
        return m.summed(people.share, b.supply, r, t)

    @b.Expression(m.yearly, "Hours worked, as full-time equivalents.", report=PEOPLE)
    def employment(b: Block, r: Region, t: Year) -> Term:
        return m.summed(people.share, b.hours_worked, r, t)

    @b.Expression(m.yearly, "Households' assets at the start of the year.", report=MONEY)
    def household_assets(b: Block, r: Region, t: Year) -> Term:
        return m.summed(people.share, b.assets, r, t)

    @b.Expression(m.yearly, "End-of-year savings of those who are here next year.")
    def closing_assets(b: Block, r: Region, t: Year) -> Term:
        return m.summed(people.carried, b.held, r, t)


def add_planned_budget(m: Model) -> None:
    b, people, ledger = m.households, m.population, m.ledger
    # Calibration sets the taste for work at every age, for reforms that extend working life.
    m.workers = m.adults if m.steady else m.employed
    unfinished = m.is_last & (not m.steady)
    m.planners = m.adults.where(~m.is_oldest & ~unfinished)
    survival = 1 - m.window(expected_mortality(m))
    insured = ~m.is_oldest & (m.settings["wealth_at_death"] == "annuities")

    b.survivor_gain = Param(
        m.people, 1 / np.where(insured, survival, 1), "What a survivor gets per unit saved."
    )
    b.bequeathed = Param(
        m.people, np.where(insured, 0, 1 - survival), "Share of a cohort's savings left to heirs."
    )
    b.hours = Var(m.workers, "Hours of someone in work.", 0.5, report=TIME, positive=True)
    b.savings = Var(m.adults, "Assets at the end of the year.", report=PER_PERSON)

    @b.Expression(m.adults, "Assets at the start of the year, with interest.", report=PER_PERSON)
    def assets(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        paid = m.market.gross_return[r, t - 1] * m.market.revaluation[r, t]
        return b.held[r, s, a - 1, t - 1] * (paid / people.progress[r, t - 1])

    @b.Expression(m.yearly, "Return on savings after tax and trend growth.")
    def net_return(b: Block, r: Region, t: Year) -> Term:
        kept = 1 - m.taxes.asset_rate[r, t + 1]
        return m.market.gross_return[r, t] * kept / people.progress[r, t]

    @b.Expression(m.adults, "Hours per person, retirees included.")
    def hours_worked(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.employment_rate[r, s, a, t] * b.hours[r, s, a, t]

    @b.Expression(m.adults, "Labour supplied, in efficiency units.")
    def supply(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return m.inputs.productivity[r, s, a, t] * b.hours_worked[r, s, a, t]

    b.Expression(m.adults, "Work that counts towards a pension.", "service")(alias(b.hours_worked))

    @b.Expression(m.adults, "Pay for a full year's work.")
    def wage_rate(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return m.firms.wage[r, t] * m.inputs.productivity[r, s, a, t]

    @b.Expression(m.adults, "The consumption that an hour buys, after tax, with pension rights.")
    def hourly_reward(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        real_wage = m.firms.wage[r, t] / m.taxes.consumer_price[r, t]
        kept = 1 + added(ledger.work_rewards, r, s, a, t)
        return real_wage * m.inputs.productivity[r, s, a, t] * kept

    @b.Expression(m.adults, "The consumption that the year's work buys, at the margin.")
    def work_reward(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.hourly_reward[r, s, a, t] * b.hours_worked[r, s, a, t]

    @b.Expression(m.yearly, "Net pay and rights for a full year's work.", report=PER_PERSON)
    def price_of_leisure(b: Block, r: Region, t: Year) -> Term:
        bought = m.summed(people.share, b.work_reward, r, t) / b.employment[r, t]
        return bought * m.taxes.consumer_price[r, t]

    @b.Expression(m.yearly, "Share of labour costs that buys workers no consumption.", report=RATE)
    def tax_wedge(b: Block, r: Region, t: Year) -> Term:
        cost = m.firms.labour_price[r, t] * b.total_supply[r, t]
        return 1 - m.summed(people.share, b.work_reward, r, t) / cost

    @b.Constraint(m.adults, "What is not spent is saved.")
    def budget(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        return b.savings[r, s, a, t] == b.assets[r, s, a, t] + ledger.personal_balance(r, s, a, t)

    @b.Constraint(
        m.adults.where(~m.is_oldest & unfinished), "In the last year, saving by age has settled."
    )
    def terminal_savings(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        return b.savings[r, s, a, t] == b.savings[r, s, a, t - 1]

    @b.Expression(m.yearly, "Savings that migrants bring, less those they take.")
    def migrant_savings(b: Block, r: Region, t: Year) -> Term:
        return m.summed(people.joining, b.held, r, t)

    stocks = b.household_assets, b.closing_assets, m.market.gross_return
    ledger.positions.append(
        Position("savings", HOUSEHOLDS, 1, *stocks, m.inputs.bond_share, b.migrant_savings)
    )
