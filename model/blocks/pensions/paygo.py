"""An earnings-related public pension, paid from the year's contributions (IIASA, 4.7).

The first pension is the accrual rate, times years of service, times the pay of the last years.
Work can earn points instead, which count the revalued pay of every year.
"""

from math import prod
from typing import Any

import numpy as np

from ....data.catalogue.pensions import PAYGO
from ...block import Block
from ...components import Param, Rule, Var, alias
from ...frame import Model
from ...indices import Age, Equation, Label, Region, Sex, Term, Year
from ...ledger import GOVERNMENT, HOUSEHOLDS, added
from ...measures.declarations import Called, Rules
from ...units import PER_PERSON, RATE
from ..margins import after_deduction, covered, covered_at_margin, kept_of_pension
from ..retirement import chooses_retirement, share_before_pension, working_share
from ..usage import departs
from .claiming import add_claims, add_rewards_of_choice
from .paygo_balance import add_balancing, parts_of

DECLARATIONS = [
    Rules(lambda economy: economy.schemes.values()),
    Called(
        paygo_contributions="pension contributions",
        paygo_accrual="build-up of public pensions",
        paygo_contribution="public pension contribution",
        paygo_rate="public pension contribution",
        paygo_indexation="share of wage growth that public pensions follow",
        paygo_revaluation="share of wage growth that pension rights follow",
        paygo_level="level of public pensions",
        paygo_sustainability="sustainability factor in public pensions",
        paygo_shortfall_to_rate="share of the pension shortfall borne by contributors",
        paygo_shortfall_to_benefit="share of the pension shortfall borne by pensioners",
    ),
]


def add_paygo_pension(m: Model, scheme: str = PAYGO) -> None:
    doc = "The earnings-related pay-as-you-go pension."
    m.add_component(m.economy.schemes[scheme], Block(doc=doc))
    (b, law), households, people, ledger = parts_of(m, scheme), m.households, m.population, m.ledger
    is_chosen = chooses_retirement(m.economy)
    # Where all work has always earned points, service is nil and needs no unknowns.
    served = departs(m, f"{scheme}_points", 1) or np.any(m.inherited(f"{b.name}.service.free", 0))
    b.service = Var(m.insured.where(bool(served)), "Years of service that are not yet a pension.")
    # Past pay is kept track of where any scenario, or a modeller's block, may ask for it.
    asked = m.may_use(f"{scheme}_points", usual=1) or bool(served)
    asked |= m.steady or bool(m.economy.known.blocks)
    b.reference_wage = Var(m.adults.where(asked), "Average pay over the reference years so far.", 1)
    b.entitlement = Var(m.pensioners, "The pension, before any balancing.")
    b.paygo_rate = Var(m.yearly, "Contribution rate of the pay-as-you-go pension.", report=RATE)
    b.benefit_factor = Var(m.yearly, "Share of entitlements that is paid.", 1, report=RATE)
    counted, latest = _reference_weights(m, scheme) if asked else (0, 1)
    b.counted = Param(m.people, counted, "Reference years so far.")
    b.latest = Param(m.people, latest, "Weight of this year's pay in the reference wage.")
    _add_points(m, scheme)
    if is_chosen:
        add_claims(m, scheme)
    else:
        doc = "Share of those not retired who retire now."
        b.Expression(m.adults, doc, "retiring")(alias(households.claiming))
    starting, late = (b.starting, [b.late_rights]) if is_chosen else (b.retiring, [])
    undrawn = [households.before_pension] * is_chosen

    @b.Constraint(b.service.cells, "Service adds up until retirement.")
    def serving(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        kept = (1 - b.retiring[r, s, a, t]) * b.service[r, s, a - 1, t - 1]
        new = (1 - law.points[r, t]) * households.service[r, s, a, t]
        return b.service[r, s, a, t] == kept + covered(m, new, r, s, a, t)

    @b.Expression(m.adults, "The reference wage up to last year. Past pay is not revalued.")
    def past_wage(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.reference_wage[r, s, a - 1, t - 1] / people.progress[r, t - 1]

    @b.Constraint(b.reference_wage.cells, "The reference wage is a running average.")
    def averaging(b: Block, *index: Label) -> Equation:
        news = b.latest[index] * (households.wage_rate[index] - b.past_wage[index])
        return b.reference_wage[index] == b.past_wage[index] + news

    @b.Expression(m.adults, "Pension that a year of service turns into this year.")
    def awarded(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.retiring[r, s, a, t] * law.accrual[r, t] * b.past_wage[r, s, a, t]

    @b.Expression(m.yearly, "Indexation since last year, beyond trend productivity.")
    def indexation(b: Block, r: Region, t: Year) -> Term:
        return _following(m, law.indexation, r, t)

    @b.Expression(m.adults, "The pension that past work would give if it started now.")
    def earned(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        by_service = b.past_wage[r, s, a, t] * b.service[r, s, a - 1, t - 1]
        by_points = b.revaluation[r, t] * b.points[r, s, a - 1, t - 1]
        return law.accrual[r, t] * (by_service + by_points)

    @b.Expression(m.adults, "Last year's pension, indexed.")
    def indexed(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.entitlement[r, s, a - 1, t - 1] * b.indexation[r, t]

    @b.Expression(m.adults, "The pension earned so far, in payment or not.", keep=m.steady)
    def opening_rights(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        waiting = prod([share[r, s, a - 1, t - 1] for share in undrawn], start=b.earned[r, s, a, t])
        return b.benefit_factor[r, t] * (b.indexed[r, s, a, t] + waiting)

    @b.Constraint(m.pensioners, "Pensions are indexed, and new ones are added.")
    def payout(b: Block, *index: Label) -> Equation:
        new = starting[index] * b.earned[index] + added(late, *index)
        return b.entitlement[index] == b.indexed[index] + new

    @b.Expression(m.adults, "Earnings-related public pension.")
    def paygo_pension(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.benefit_factor[r, t] * b.entitlement[r, s, a, t]

    @b.Expression(m.adults, "Share of earnings paid in.")
    def own_rate(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.paygo_rate[r, t]

    @b.Expression(m.adults, "Earnings that bear contributions.")
    def base(b: Block, *index: Label) -> Term:
        return covered(m, households.wages[index], *index) + added(ledger.other_earnings, *index)

    @b.Expression(m.adults, "Contributions to the earnings-related public pension.")
    def paygo_contributions(b: Block, *index: Label) -> Term:
        return b.own_rate[index] * b.base[index]

    if m.may_use(f"{scheme}_deductible"):

        @b.Expression(m.adults, "The part of them that bears no tax.")
        def deducted(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
            return law.deductible[r, t] * b.paygo_contributions[r, s, a, t]

        ledger.wage_deductions.append(deducted)

    pension = f"{scheme}_pension"
    ledger.add(b.paygo_contributions, HOUSEHOLDS, GOVERNMENT, f"{scheme}_contributions")
    ledger.public_pensions.append(ledger.add(b.paygo_pension, GOVERNMENT, HOUSEHOLDS, pension))
    ledger.earnings_rates.append(b.own_rate)
    ledger.pensions[pension] = b.paygo_pension
    ledger.contributions[pension].append(b.paygo_contributions)
    add_balancing(m, scheme)
    if m.settings["households"] != "fixed_propensities":
        _add_reward(m, scheme, starting)
    # Every scheme has the same components, and reports them under its own name.
    for each in list(b.component_objects()) if scheme != PAYGO else ():
        if unit := each.report:
            each.report, name = None, f"{scheme}_{each.local_name.removeprefix('paygo_')}"
            b.Expression(m.cells(*each.cells.axes), each.doc, name, report=unit)(alias(each))


def _following(m: Model, share: Any, r: Region, t: Year) -> Term:
    """Growth beyond the trend of an amount that follows prices, and a share of real wage growth."""
    trend = m.population.progress[r, t - 1]
    growth = trend * m.firms.wage[r, t] / m.firms.wage[r, t - 1] - 1
    return (1 + share[r, t] * growth) / trend


def _add_points(m: Model, scheme: str) -> None:
    """Points are held at their value in money: a year at average pay adds that pay."""
    (b, law), households = parts_of(m, scheme), m.households
    used = bool(m.uses(f"{scheme}_points") or np.any(m.inherited(f"{b.name}.points.free", 0)))
    b.points = Var(
        m.insured.where(used),
        "Revalued pay that has earned points and is not yet a pension.",
        report=PER_PERSON if used else None,
    )

    @b.Expression(m.yearly, "Revaluation of points since last year, beyond trend productivity.")
    def revaluation(b: Block, r: Region, t: Year) -> Term:
        return _following(m, law.revaluation, r, t)

    @b.Constraint(b.points.cells, "Points are revalued, and add up until they are drawn.")
    def scoring(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        index = r, s, a, t
        kept = (1 - b.retiring[index]) * b.revaluation[r, t] * b.points[r, s, a - 1, t - 1]
        pay = covered(m, households.service[index] * households.wage_rate[index], *index)
        return b.points[index] == kept + law.points[r, t] * pay


def _reference_weights(m: Model, scheme: str) -> tuple[Any, Any]:
    """A year counts as far as the cohort works in it, and has retired the reference years on."""
    b, _ = parts_of(m, scheme)
    working = np.minimum(working_share(m.economy), share_before_pension(m.economy))
    ages, years = (np.arange(size) for size in working.shape[2:])
    then = np.zeros_like(working)
    for region, span in enumerate(m.economy.inputs[f"{scheme}_reference_years"].astype(int).flat):
        later = np.minimum(years + span * (not m.steady), years[-1])
        within = ages[ages + span <= ages[-1]]
        then[region][:, within] = working[region][:, within + span][..., later]
    weight = m.window(np.maximum(working - then, 0))
    before = weight[..., :1].cumsum(axis=2)
    if m.past is not None:
        before = m.past.at(f"{b.name}.counted", range(m.layout.years[0] - 1, m.layout.years[0]))
    counted = np.concatenate([before, weight], axis=3)
    for age in ages[1:]:
        counted[:, :, age, 1:] += counted[:, :, age - 1, :-1]
    counted = counted[..., 1:]
    # Before the reference years the latest pay stands in, should retirement come early.
    return counted, np.divide(weight, counted, out=np.ones_like(counted), where=counted > 0)


def _add_reward(m: Model, scheme: str, starting: Any) -> None:
    """What work earns in rights, for households that choose their hours."""
    (b, law), households, young = parts_of(m, scheme), m.households, ~m.is_oldest
    b.pension_value = Var(m.pensioners, "What a unit of entitlement is worth, from this year on.")
    b.service_value = Var(
        b.service.cells.where(young), "What a year of service is worth to its owner."
    )
    b.point_value = Var(b.points.cells.where(young), "What a unit of points is worth to its owner.")

    def this_year(r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.benefit_factor[r, t] * kept_of_pension(m, r, s, a, t)

    @b.Constraint(m.pensioners.where(young), "A pension is worth this year's and all later ones.")
    def pension_worth(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        later = b.indexation[r, t + 1] * b.pension_value[r, s, a + 1, t + 1]
        worth = this_year(r, s, a, t) + households.discount[r, s, a, t] * later
        return b.pension_value[r, s, a, t] == worth

    @b.Constraint(m.pensioners.where(m.is_oldest), "At the last age there are no later ones.")
    def last_pension_worth(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        return b.pension_value[r, s, a, t] == this_year(r, s, a, t)

    @b.Constraint(b.service_value.cells, "Service is worth what it becomes next year.")
    def service_worth(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        later = r, s, a + 1, t + 1
        as_pension = b.awarded[later] * b.pension_value[later]
        worth = as_pension + (1 - b.retiring[later]) * b.service_value[later]
        return b.service_value[r, s, a, t] == households.discount[r, s, a, t] * worth

    @b.Constraint(b.point_value.cells, "So are points.")
    def point_worth(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        later = r, s, a + 1, t + 1
        as_pension = law.accrual[r, t + 1] * b.pension_value[later]
        worth = starting[later] * as_pension + (1 - b.retiring[later]) * b.point_value[later]
        growth = households.discount[r, s, a, t] * b.revaluation[r, t + 1]
        return b.point_value[r, s, a, t] == growth * worth

    def saved_tax(r: Region, s: Sex, a: Age, t: Year) -> Term:
        return law.deductible[r, t] * (1 - after_deduction(m, r, s, a, t))

    relief = [saved_tax] * m.may_use(f"{scheme}_deductible")

    def net(r: Region, s: Sex, a: Age, t: Year) -> Term:
        index, points = (r, s, a, t), law.points[r, t]
        by_service = b.service_value[index] / households.wage_rate[index]
        cost = b.own_rate[index] * (1 - sum([each(*index) for each in relief]))
        return (1 - points) * by_service + points * b.point_value[index] - cost

    worth: Rule = add_rewards_of_choice(m, scheme, net) if chooses_retirement(m.economy) else net

    @b.Expression(m.adults, "Rights earned by a unit of wages, less the contribution.", keep=True)
    def reward(b: Block, *index: Label) -> Term:
        return covered_at_margin(m, worth(*index), *index)

    m.ledger.work_rewards.append(b.reward)
