"""The utility functions, each with its condition for hours.

Where utility is not logarithmic, the taste for leisure grows with productivity, so that hours
have no trend.
"""

from pyomo.core import log

from ...block import Block
from ...components import Param
from ...frame import Model
from ...indices import Age, Equation, Label, Region, Sex, Sides, Term, Year
from ...measures.declarations import Called, Enjoyed, Tastes, Usual
from ..margins import impatience, own_return
from ..retirement import chooses_retirement
from .leaving import add_choice, cost_of_staying
from .smoothing import OfPlan, add_own_discount, add_smoothing
from .work import has_own_pension_age, has_participation

DECLARATIONS = [
    # What makes up for work grows with productivity. Set against a faster path's larger amount,
    # consumption on a slower path could leave nothing, and have no utility at all.
    Enjoyed("consumption", is_money=True, growing="smoothed"),
    Enjoyed("hours", "working", "employment_rate"),
    Enjoyed("estate", is_money=True),
    Tastes("time_preference", "intertemporal_elasticity"),
    Tastes("labour_elasticity", "work_disutility", "normal_hours"),
    Tastes("leisure_weight", "leisure_curvature", "leisure_trend"),
    Tastes("consumption_weight", "consumption_trend", "bequest_motive", "bequest_taste"),
    Usual("time_preference", -0.01, 0.03, "Let the target wealth_ratio determine it."),
    Usual("intertemporal_elasticity", 0.2, 1),
    Usual("consumption_tilt", -0.01, 0.01, zero_is_off=True),
    Called(time_preference="households' impatience"),
]


def add_separable(m: Model) -> None:
    """Utility of consumption, less the disutility of work (Schuster 2024)."""
    add_smoothing(m, burden=_disutility(m))
    _add_power_hours(m, m.marginal_utility)


def add_no_income_effect(m: Model) -> None:
    """Utility of the consumption left after making up for the disutility of work."""
    add_smoothing(m, needs=_disutility(m))
    _add_power_hours(m, lambda *_: 1)


def _disutility(m: Model) -> OfPlan:
    origin = m.settings["work_disutility_from"]
    if origin == "automatic":
        # The base year decides, so that all scenarios have the same tastes.
        plain = not (has_participation(m) or has_own_pension_age(m))
        free = m.inherited("households.normal_is_free", plain)
    else:
        free = origin == "normal_hours"
    m.households.normal_is_free = Param(m.regional, free, "One if normal hours cost no utility.")
    others = [cost_of_staying] * chooses_retirement(m.economy)

    def disutility(plan: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        index, normal = (r, s, a, t), _effort(m, m.inputs.normal_hours[r], r, s, a)
        worked = plan.employment_rate[index] * _effort(m, plan.hours[index], r, s, a)
        spared = plan.working[index] * m.households.normal_is_free[r] * normal
        return worked - spared + sum([cost(m, plan, *index) for cost in others])

    return disutility


def _effort(m: Model, hours: Term, r: Region, s: Sex, a: Age) -> Term:
    power = 1 + 1 / m.inputs.labour_elasticity[r]
    return m.inputs.work_disutility[r, s, a] * hours**power / power


def _add_power_hours(m: Model, worth: OfPlan) -> None:
    @m.households.Constraint(m.workers, "Work pays, at the margin, what it costs in utility.")
    def labour_supply(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        gain = b.hourly_reward[r, s, a, t] * worth(b, r, s, a, t)
        wanted = (gain / m.inputs.work_disutility[r, s, a]) ** m.inputs.labour_elasticity[r]
        return b.hours[r, s, a, t] == wanted

    if chooses_retirement(m.economy):
        add_choice(m, worth, lambda b, r, s, a, t: _effort(m, b.hours[r, s, a, t], r, s, a))


def _add_leisure(m: Model, free_time: OfPlan, weight: OfPlan, worth: OfPlan) -> OfPlan:
    """Adds the choice of hours, and returns the utility of leisure."""
    curvature = m.inputs.leisure_curvature

    @m.households.Bounded(m.workers, "Leisure is worth its price, unless hours are at a bound.")
    def labour_supply(b: Block, r: Region, *rest: Label) -> Sides:
        index, time = (r, *rest), free_time(b, r, *rest)
        price = b.hourly_reward[index] * worth(b, *index)
        leisure = (weight(b, *index) / price) ** (1 / curvature[r])
        return b.hours[index], 0, time, b.hours[index] + leisure - time

    def of_leisure(plan: Block, r: Region, *rest: Label) -> Term:
        index, time, power = (r, *rest), free_time(plan, r, *rest), 1 - curvature[r]
        working = plan.employment_rate[index]
        mean = working * (time - plan.hours[index]) ** power + (1 - working) * time**power
        return weight(plan, *index) * mean / power

    return of_leisure


def add_leisure_composite(m: Model) -> None:
    """Utility of consumption plus a power of leisure, with no income effect (GAMMA, 2.3)."""
    inputs = m.inputs

    def weight(plan: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        trend = inputs.leisure_trend[r, s, a, t] ** inputs.leisure_curvature[r]
        return inputs.leisure_weight[r, s, a] * trend

    of_leisure = _add_leisure(m, lambda *_: 1, weight, lambda *_: 1)
    add_smoothing(
        m,
        needs=lambda plan, *index: -of_leisure(plan, *index),
        taste=lambda plan, r, s, a, t: (
            inputs.consumption_weight[r, s, a] * inputs.consumption_trend[r, t]
        ),
    )


def add_log_with_bequests(m: Model) -> None:
    """Log consumption, a power of leisure and log bequests, with no borrowing (MIMER, 6-11)."""
    b, inputs, people, haste = m.households, m.inputs, m.population, impatience(m)
    b.no_motive = Param(
        m.cells("region", "sex", "age"), m.glimpse("bequest_motive") == 0, "One without a motive."
    )

    def marginal_utility(plan: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return inputs.consumption_weight[r, s, a] / plan.consumption[r, s, a, t]

    of_leisure = _add_leisure(
        m,
        free_time=lambda plan, *index: 1 - inputs.study_time[index],
        weight=lambda plan, r, s, a, t: inputs.leisure_weight[r, s, a],
        worth=marginal_utility,
    )

    @b.Expression(m.adults, "Weight of the bequest, with the chance of leaving it.")
    def motive(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        dying = 1 - people.survival[r, s, a, t]
        return dying * inputs.bequest_motive[r, s, a] / haste(r, s)

    @b.Expression(m.adults, "What heirs would get, after interest and tax.", keep=True)
    def estate(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.savings[r, s, a, t] * b.net_return[r, t] * people.progress[r, t]

    def utility(plan: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        index = r, s, a, t
        own = inputs.consumption_weight[r, s, a] * log(plan.consumption[index])
        heirs = b.motive[index] * log(plan.estate[index] + b.no_motive[r, s, a])
        return own + of_leisure(plan, *index) + heirs

    m.utility, m.marginal_utility = utility, marginal_utility
    b.savings.positive = m.glimpse("bequest_motive") > 0
    add_own_discount(m)

    @b.Expression(m.adults, "Weight of next year's utility against this year's.")
    def patience(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return people.survival[r, s, a, t] / haste(r, s)

    @b.Expression(m.adults, "The savings that the bequest motive alone would call for.")
    def for_heirs(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        price = m.taxes.consumer_price[r, t]
        return b.motive[r, s, a, t] * price / marginal_utility(b, r, s, a, t)

    # Multiplied through by savings, the Euler equation and the borrowing limit are one condition.
    @b.Complementarity(m.planners, "Saving costs no more than it yields for oneself and heirs.")
    def euler(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Sides:
        loss = 1 - b.discount[r, s, a, t] * own_return(m, r, s, a, t)
        return b.savings[r, s, a, t], loss, b.for_heirs[r, s, a, t]

    @b.Constraint(m.adults.where(m.is_oldest), "At the last age people save for heirs alone.")
    def last_bequest(b: Block, *index: Label) -> Equation:
        return b.savings[index] == b.for_heirs[index]


PREFERENCES = {
    "separable": add_separable,
    "no_income_effect": add_no_income_effect,
    "log_with_bequests": add_log_with_bequests,
    "leisure_composite": add_leisure_composite,
}
