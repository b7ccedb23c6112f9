"""What the age of claiming does to a pay-as-you-go pension, where people choose when to leave.

All of a cohort have the same points. Each share that claims turns its own into a pension.
"""

from typing import Any

import numpy as np

from ...block import Block
from ...components import Param, Rule, Var, alias
from ...frame import Model
from ...indices import Age, Equation, Label, Region, Sex, Term, Year
from ..margins import covered
from .paygo_balance import parts_of


def add_claims(m: Model, scheme: str) -> None:
    (b, law), households = parts_of(m, scheme), m.households
    waiting, is_neutral = households.before_pension, m.settings["claiming_adjustment"] == "neutral"
    rule = _add_neutral(m, b) if is_neutral else alias(households.claiming_factor)
    b.Expression(m.pensioners, "Factor on a pension that starts at this age.", "adjustment")(rule)
    b.Expression(m.adults, "Points stay on record once they are drawn.", "retiring")(lambda *_: 0)

    @b.Expression(m.adults, "Share of the cohort that claims now, times that factor.")
    def starting(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return (waiting[r, s, a - 1, t - 1] - waiting[r, s, a, t]) * b.adjustment[r, s, a, t]

    @b.Expression(m.adults, "What last year's points add to the pensions that had started.")
    def late_rights(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        before = r, s, a - 1, t - 1
        pay = covered(m, households.service[before] * households.wage_rate[before], *before)
        worth = law.accrual[r, t] * b.revaluation[r, t] * b.adjustment[r, s, a, t]
        return (1 - waiting[before]) * pay * worth


def _add_neutral(m: Model, b: Block) -> Any:
    """Points are worth the same whenever they are drawn: as at the base year's legal_age."""
    people, young = m.population, ~m.is_oldest
    first = np.clip(
        np.round(m.glimpse("legal_age")[..., :1]), m.settings["retirement_choice_from"], None
    )
    pivot = m.inherited(f"{b.name}.pivot", first)
    b.pivot = Param(m.cells("region", "sex"), pivot, "The age at which nothing is adjusted.")
    # Up to the last age at which any rights are still to be drawn.
    drawn = m.pensioners.where(m.age <= m.age[:, :, m.insured.mask.any(axis=(0, 1, 3))].max() + 1)
    b.annuity = Var(m.pensioners, "What a unit of entitlement costs, from this year on.", 10)
    b.capital = Var(drawn, "What a unit of rights that is still to be drawn costs.", 10)

    def discount(r: Region, s: Sex, a: Age, t: Year) -> Term:
        return people.survival[r, s, a, t] * people.progress[r, t] / m.market.gross_return[r, t]

    def waiting(r: Region, s: Sex, a: Age, t: Year) -> Term:
        return discount(r, s, a, t) * b.revaluation[r, t + 1]

    @b.Constraint(m.pensioners.where(young), "It is this year's pension and all later ones.")
    def pricing(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        later = discount(r, s, a, t) * b.indexation[r, t + 1] * b.annuity[r, s, a + 1, t + 1]
        return b.annuity[r, s, a, t] == b.benefit_factor[r, t] + later

    @b.Constraint(m.pensioners.where(m.is_oldest), "At the last age there are no later ones.")
    def last_pricing(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        return b.annuity[r, s, a, t] == b.benefit_factor[r, t]

    @b.Constraint(drawn.where(m.age == pivot), "At that age rights give their pension in full.")
    def unadjusted(b: Block, *index: Label) -> Equation:
        return b.capital[index] == b.annuity[index]

    @b.Constraint(drawn.where(m.age < pivot), "Before it, they cost what they would next year.")
    def deduction(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        return b.capital[r, s, a, t] == waiting(r, s, a, t) * b.capital[r, s, a + 1, t + 1]

    @b.Constraint(drawn.where(m.age > pivot), "After it, what they did last year.")
    def supplement(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        return b.capital[r, s, a, t] * waiting(r, s, a - 1, t - 1) == b.capital[r, s, a - 1, t - 1]

    return lambda b, *index: b.capital[index] / b.annuity[index]


def add_rewards_of_choice(m: Model, scheme: str, net: Rule) -> Rule:
    """What claiming later is worth. Returns `net`, the worth of a unit of pay, with late rights."""
    (b, law), households = parts_of(m, scheme), m.households

    @b.Expression(m.adults, "What a unit of points is worth if it is drawn now.")
    def drawn_now(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return law.accrual[r, t] * b.adjustment[r, s, a, t] * b.pension_value[r, s, a, t]

    @b.Expression(m.adults.where(~m.is_oldest), "The same if it is drawn next year.")
    def drawn_later(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        growth = households.discount[r, s, a, t] * b.revaluation[r, t + 1]
        return growth * b.drawn_now[r, s, a + 1, t + 1]

    @b.Expression(m.adults, "The gain from claiming a year later.")
    def waiting_reward(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        points = b.revaluation[r, t] * b.points[r, s, a - 1, t - 1]
        return points * (b.drawn_later[r, s, a, t] - b.drawn_now[r, s, a, t])

    def worth(*index: Label) -> Term:
        return net(*index) + (1 - households.before_pension[index]) * b.drawn_later[index]

    @b.Expression(m.adults, "What a ceiling adds to the marginal reward, on a whole year's pay.")
    def job_reward(b: Block, *index: Label) -> Term:
        pay = households.wage_rate[index] * households.hours[index]
        return pay * (covered(m, worth(*index), *index) - b.reward[index])

    m.ledger.waiting_rewards.append(b.waiting_reward)
    m.ledger.job_rewards.extend([b.job_reward] * bool(m.ledger.covered))
    return worth
