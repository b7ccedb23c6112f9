"""When people leave work, if they choose it; and the law's ages, from which pensions are drawn.

The cost of staying in the labour force differs between people, by a logistic distribution. Those
for whom one more year pays stay. The baseline's participation is given, and reveals that cost.
"""

from typing import Any

import numpy as np
from pyomo.core import exp, log

from ....data.declarations import Array
from ...block import Block
from ...components import Param, Var, larger
from ...frame import Model
from ...indices import Age, Equation, Label, Region, Sex, Term, Year
from ...ledger import added
from ...measures.declarations import Called, Enjoyed, Tastes
from ...snapshot import Snapshot
from ...units import PEOPLE, YEARS
from ..retirement import choosing_ages, legal_ages
from .smoothing import OfPlan

# A given rate of participation is kept this far from nil and one, where its odds have no logarithm.
EDGE = 1e-6
# What the baseline reveals, each from this quantity of its own.
_REVEALED = {
    "usual_odds": "staying_odds",
    "usual_cost": "staying_gain",
    "usual_pay": "staying_pay",
    "usual_law": "below_legal_ages",
}
DECLARATIONS = [
    Enjoyed("staying_odds"),
    Tastes("retirement_elasticity", "retirement_response"),
    Called(legal_age="legal pension age", early_years="years of early pension"),
]


def smaller(one: Term, other: Term) -> Term:
    return one - larger(one - other, 0)


def add_law(m: Model) -> None:
    """The shares of a cohort below the earliest and the legal age."""
    b, inputs = m.households, m.inputs
    first = m.economy.base_pension_age
    b.base_pension_age = Param(m.cells("region", "sex"), first, "The base year's pension_age.")
    b.is_older = Param(
        m.people, m.age >= m.settings["retirement_choice_from"], "Old enough to choose."
    )

    @b.Expression(m.adults, "The years by which pension_age has moved; all ages move with it.")
    def postponement(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.cohort_pension_age[r, s, a, t] - b.base_pension_age[r, s]

    @b.Expression(m.adults, "The years until the cohort reaches its legal_age.")
    def years_to_legal(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return inputs.legal_age[r, s, t] + inputs.legal_age_by_cohort[r, s, a, t] - a

    @b.Expression(m.adults, "The cohort's early_years.")
    def early_span(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return larger(inputs.early_years[r, s, t] + inputs.early_years_by_cohort[r, s, a, t], 0)

    @b.Expression(m.adults, "The years until it reaches the earliest age.")
    def years_to_earliest(b: Block, *index: Label) -> Term:
        return b.years_to_legal[index] - b.early_span[index]

    ages = zip(("earliest", "legal"), legal_ages(m.glance), strict=True)
    earliest, legal = (_add_share_below(m, name, m.window(age)) for name, age in ages)
    # From the base year, so that a reform which closes the gap moves nobody beyond both ages.
    apart = m.inherited("households.ages_apart", np.minimum(m.glimpse("early_years")[..., :1], 1))
    b.ages_apart = Param(m.cells("region", "sex"), apart, "One if the two ages are distinct.")

    @b.Expression(m.adults, "How many of the two ages the cohort has yet to reach.", keep=True)
    def below_legal_ages(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return earliest(0, r, s, a, t) + b.ages_apart[r, s] * legal(0, r, s, a, t)

    @b.Expression(m.adults, "Share that could draw no pension, even on leaving work.")
    def barred(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.below_earliest[r, s, a, t] * (1 - inputs.exempt_share[r] * b.is_older[r, s, a, t])

    @b.Expression(m.adults, "Of those in the labour force, the share who could claim and wait.")
    def deferring(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        early, regular = b.barred[r, s, a, t], b.below_legal[r, s, a, t]
        return regular - early + (1 - regular) * inputs.deferring_share[r, t]

    @b.Expression(m.adults, "What a deduction or supplement leaves of a pension that starts now.")
    def claiming_factor(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        # The exempt lose no more than those who claim at the earliest age.
        later = b.postponement[r, s, a, t]
        early = smaller(b.years_to_legal[r, s, a, t] + later, b.early_span[r, s, a, t])
        less = smaller(inputs.early_deduction[r, t] * larger(early, 0), 1)
        return 1 - less + inputs.late_supplement[r, t] * larger(-early, 0)

    @b.Expression(m.yearly, "The legal_age that this year's cohorts reach.", report=YEARS)
    def legal_age(b: Block, r: Region, t: Year) -> Term:
        below = sum(b.below_legal[r, s, a, t] for s in m.sexes for a in m.adult_ages)
        return m.settings["adult_age"] + below / len(m.sexes)


def _add_share_below(m: Model, name: str, age: Array) -> Any:
    b = m.households
    years, doc = b.component(f"years_to_{name}"), "Whoever has passed the age has passed it."
    most = Param(m.people, _not_passed(m, f"households.below_{name}", age), doc)
    b.add_component(f"at_most_{name}", most)

    def share(later: Term, *index: Label) -> Term:
        return smaller(larger(years[index] + later, 0), most[index])

    b.Expression(m.adults, f"Share below the {name} age.", f"below_{name}", keep=True)(
        lambda b, *index: share(b.postponement[index], *index)
    )
    return share


def _not_passed(m: Model, name: str, age: Array) -> Any:
    """The most of a cohort that can be below an age; one, unless that has jumped past them."""
    if m.past is None or name not in m.past:
        return 1
    below, start = np.clip(age - m.age, 0, 1), m.layout.years[0]
    before = np.where(m.is_adult, m.past.at(name, range(start - 1, start)), 1)
    kept = np.concatenate([before, np.broadcast_to(below, (*before.shape[:3], below.shape[3]))], 3)
    for older in range(1, kept.shape[2]):
        np.minimum(kept[:, :, older, 1:], kept[:, :, older - 1, :-1], out=kept[:, :, older, 1:])
    return np.where(kept[..., 1:] < below, kept[..., 1:], 1)


def waiting_share(b: Block, *index: Label) -> Term:
    """A pension is claimed on leaving the labour force, or as soon after as the law allows."""
    return b.barred[index] + b.deferring[index] * b.in_labour_force[index]


def add_staying(m: Model, given: Any) -> None:
    """The labour force, whose `given` share holds in the baseline and at younger ages."""
    b, base = m.households, m.compared_with
    cells: Any = m.window(choosing_ages(m.glance))
    if base is not None:
        cells = base.at("households.staying_odds.free", m.layout.years) > 0
    b.staying_odds = Var(m.adults.where(cells), "Logarithm of the odds of staying.")
    b.chooses = Param(m.people, cells, "One at the ages at which people choose.")
    b.responds = Param(m.regional, 0, "One once the baseline has revealed the costs of staying.")
    for name, own in _REVEALED.items():
        b.add_component(name, Param(m.people, name == "usual_pay", f"The baseline's {own}."))
    if base is not None:
        reveal_costs(m, base)

    @b.Expression(m.adults, "Share of the cohort in the labour force.")
    def in_labour_force(b: Block, *index: Label) -> Term:
        chosen = b.chooses[index]
        return chosen * _share(b.staying_odds[index]) + (1 - chosen) * given[index]

    @b.Expression(b.staying_odds.cells, "The same logarithm, for the given share.")
    def given_odds(b: Block, *index: Label) -> Term:
        return log(larger(given[index], EDGE) / larger(1 - given[index], EDGE))

    @b.Expression(m.adults, "Share outside the labour force that draws no pension yet.")
    def inactive(b: Block, *index: Label) -> Term:
        return b.barred[index] * (1 - b.in_labour_force[index])

    @b.Expression(m.adults, "Share that has left work, and must wait for a pension.")
    def awaiting_pension(b: Block, *index: Label) -> Term:
        return b.is_older[index] * b.inactive[index]

    @b.Expression(m.yearly, "People who have left work and wait for a pension.", report=PEOPLE)
    def people_awaiting_pension(b: Block, r: Region, t: Year) -> Term:
        return m.summed(m.population.share, b.awaiting_pension, r, t)

    first = m.settings["retirement_choice_from"]

    @b.Expression(m.yearly, "Mean age of leaving work, over the sexes.", report=YEARS)
    def retirement_age(b: Block, r: Region, t: Year) -> Term:
        stays, older = b.in_labour_force, b.is_older
        years = sum(
            older[r, s, a, t] * stays[r, s, a, t] / stays[r, s, first - 1, t]
            for s in m.sexes
            for a in m.adult_ages
        )
        return first + years / len(m.sexes)


def _share(odds: Term) -> Term:
    return 1 / (1 + exp(-odds))


def reveal_costs(m: Model, path: Snapshot) -> None:
    """From now on people choose, with the costs that the baseline behind `path` has revealed."""
    b = m.households
    if b.component("responds") is None:
        return
    is_baseline, cells = not path["households.responds"].any(), b.chooses.array[..., 1:] > 0
    for name, own in _REVEALED.items():
        values = path.at(f"households.{own if is_baseline else name}", m.layout.years)
        np.copyto(b.component(name).array[..., 1:], values, where=cells)
    b.responds.array[...] = 1


def cost_of_staying(m: Model, plan: Block, r: Region, *rest: Label) -> Term:
    """That of all who stay beyond the baseline's share, each at their own; so the last is even."""
    b, index = m.households, (r, *rest)
    odds, usual = plan.staying_odds[index], b.usual_odds[index]
    apart = _share(odds) * (odds - usual) - log((1 + exp(odds)) / (1 + exp(usual)))
    cost = b.usual_cost[index] * (_share(odds) - _share(usual))
    return b.responds[r] * (cost + apart * b.usual_pay[index] / _sensitivity(m, r))


def _sensitivity(m: Model, r: Region) -> Term:
    return m.inputs.retirement_response[r] * m.inputs.retirement_elasticity[r]


def add_choice(m: Model, worth: OfPlan, effort: OfPlan) -> None:
    """`worth` is that of consumption and `effort` that of a year's hours, in one unit."""
    b, inputs, ledger = m.households, m.inputs, m.ledger
    cells = b.staying_odds.cells
    if m.steady:
        b.Constraint(cells, "The base year's participation is given.", "staying")(
            lambda b, *index: b.staying_odds[index] == b.given_odds[index]
        )
        return

    @b.Expression(cells, "What a year in the labour force brings, beyond its hours.", keep=True)
    def staying_gain(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        index, price = (r, s, a, t), m.taxes.consumer_price[r, t]
        employed = 1 - inputs.unemployment_rate[index]
        earned = b.hourly_reward[index] * b.hours[index] + added(ledger.job_rewards, *index) / price
        waited = b.deferring[index] * added(ledger.waiting_rewards, *index)
        others = (waited + added(ledger.staying_rewards, *index)) / price
        return (employed * earned + others) * worth(b, *index) - employed * effort(b, *index)

    @b.Expression(cells, "A year's pay before tax, in the same unit.", keep=True)
    def staying_pay(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        pay = b.wage_rate[r, s, a, t] * b.hours[r, s, a, t] / m.taxes.consumer_price[r, t]
        return pay * worth(b, r, s, a, t)

    @b.Constraint(cells, "People stay if it pays, and some because a legal age lies ahead.")
    def staying(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        index = r, s, a, t
        pays = (
            _sensitivity(m, r) * (b.staying_gain[index] - b.usual_cost[index]) / b.usual_pay[index]
        )
        pull = inputs.retirement_response[r] * inputs.legal_age_pull[r]
        pulled = pull * (b.below_legal_ages[index] - b.usual_law[index])
        return b.staying_odds[index] == b.given_odds[index] + b.responds[r] * (pays + pulled)
