"""What all households share: work, income, the budget and their totals."""

from typing import Any

import numpy as np

from ..components import Block, Param, Var
from ..frame import Model
from ..ledger import FIRMS, GOODS, HOUSEHOLDS
from ..units import MONEY, PEOPLE, PER_PERSON, TIME


def add_households(m: Model) -> None:
    b = m.households = Block(doc="One representative adult per region, sex and birth year.")
    people, ledger = m.population, m.ledger
    working = np.clip(m.data("retirement_age") - m.age, 0, 1) * m.is_adult
    # Calibration sets the taste for work at every age, for reforms that extend working life.
    m.workers = m.adults if m.steady else m.adults.where(working > 0)
    unfinished = m.is_last & (not m.steady)
    m.planners = m.adults.where(~m.is_oldest & ~unfinished)

    b.working = Param(m.people, working, "Share of the cohort that has not retired.")
    b.consumption = Var(m.adults, "Private consumption.", 0.6, report=PER_PERSON, positive=True)
    b.hours = Var(m.workers, "Hours of someone not retired.", 0.5, report=TIME, positive=True)
    b.savings = Var(m.adults, "Assets at the end of the year.", report=PER_PERSON)

    @b.Expression(m.adults, "Assets at the start of the year, with interest.", report=PER_PERSON)
    def assets(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        paid = (1 + m.market.interest_rate[r, t - 1]) * m.market.revaluation[r, t]
        return b.savings[r, s, a - 1, t - 1] * (paid / people.progress[r, t - 1])

    @b.Expression(m.adults, "Labour supplied, in efficiency units.")
    def supply(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return b.working[r, s, a, t] * m.inputs.productivity[r, s, a, t] * b.hours[r, s, a, t]

    @b.Expression(m.adults, "Wages before tax.", report=PER_PERSON)
    def wages(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return m.firms.wage[r, t] * b.supply[r, s, a, t]

    @b.Expression(m.adults, "What one more hour earns, after tax and with pension rights.")
    def hourly_reward(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        kept = 1 + sum([part[r, s, a, t] for part in ledger.work_rewards])
        return m.firms.wage[r, t] * m.inputs.productivity[r, s, a, t] * kept

    ledger.add(b.wages, FIRMS, HOUSEHOLDS)
    ledger.add(b.consumption, HOUSEHOLDS, GOODS)

    @b.Constraint(m.adults, "What is not spent is saved.")
    def budget(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return b.savings[r, s, a, t] == b.assets[r, s, a, t] + ledger.personal_balance(r, s, a, t)

    @b.Constraint(
        m.adults.where(~m.is_oldest & unfinished), "In the last year, saving by age has settled."
    )
    def terminal_savings(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return b.savings[r, s, a, t] == b.savings[r, s, a, t - 1]

    def summed(weight: Any, amount: Any, r: Any, t: Any) -> Any:
        return sum(weight[r, s, a, t] * amount[r, s, a, t] for s in m.sexes for a in m.adult_ages)

    @b.Expression(m.yearly, "Labour supplied by all households.")
    def total_supply(b: Any, r: Any, t: Any) -> Any:
        return summed(people.share, b.supply, r, t)

    @b.Expression(m.adults, "Hours per person, retirees included.")
    def hours_worked(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return b.working[r, s, a, t] * b.hours[r, s, a, t]

    @b.Expression(m.yearly, "Hours worked, as full-time equivalents.", report=PEOPLE)
    def employment(b: Any, r: Any, t: Any) -> Any:
        return summed(people.share, b.hours_worked, r, t)

    @b.Expression(m.yearly, "Households' assets at the start of the year.", report=MONEY)
    def household_assets(b: Any, r: Any, t: Any) -> Any:
        return summed(people.share, b.assets, r, t)

    @b.Expression(m.yearly, "End-of-year savings of those who are here next year.")
    def closing_assets(b: Any, r: Any, t: Any) -> Any:
        return summed(people.carried, b.savings, r, t)

    @b.Expression(m.people, "Net migrants who join the cohort at the end of the year.")
    def joining(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return people.carried[r, s, a, t] - people.share[r, s, a, t] * people.survival[r, s, a, t]

    @b.Expression(m.yearly, "Savings that migrants bring, less those they take.", report=MONEY)
    def migrant_assets(b: Any, r: Any, t: Any) -> Any:
        return summed(b.joining, b.savings, r, t)
