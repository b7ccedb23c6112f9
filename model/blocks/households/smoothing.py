"""Saving with a constant elasticity of substitution, for any utility of that form."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pyomo.core import Expr_if, log

from ...block import Block
from ...components import Param, alias
from ...frame import Model
from ...indices import Age, Equation, Label, Region, Sex, Sides, Term, Year
from ..margins import impatience, own_return
from ..retirement import expected_mortality

# A function of a plan and an index. A plan has consumption, hours, working and employment_rate.
OfPlan = Callable[..., Any]
# Consumption of a cohort that cannot repay its debts, relative to a normal level.
SUBSISTENCE = 1e-7
_DISCOUNT = "Value now of a unit paid next year, if alive."


def nothing(plan: Block, *index: Label) -> int:
    return 0


def add_smoothing(
    m: Model, needs: OfPlan = nothing, burden: OfPlan = nothing, taste: OfPlan | None = None
) -> None:
    """Utility is a power of taste times (consumption - needs), less burden."""
    b, inputs, people = m.households, m.inputs, m.population
    elasticity, haste = inputs.intertemporal_elasticity, impatience(m)
    level, weight = m.data("intertemporal_elasticity"), taste or (lambda *_: 1)
    uninsured = np.where(m.is_adult & ~m.is_oldest, 1 - m.window(expected_mortality(m)), 1)
    uninsured = uninsured ** (m.settings["wealth_at_death"] != "annuities")
    b.log_utility = Param(m.regional, abs(level - 1) < 1e-7, "One where utility is a logarithm.")
    b.last_level = Param(
        m.cells("region", "sex", "year"),
        uninsured.prod(axis=2, keepdims=True) ** level,
        "Rough size of consumption at the last age; mortality can make it tiny.",
    )

    def surplus(plan: Block, *index: Label) -> Term:
        return plan.consumption[index] - needs(plan, *index)

    def emphasis(plan: Block, r: Region, *rest: Label) -> Term:
        return weight(plan, r, *rest) ** (1 - 1 / elasticity[r])

    def utility(plan: Block, r: Region, *rest: Label) -> Term:
        enjoyed = _curved(m, surplus(plan, r, *rest), r)
        return emphasis(plan, r, *rest) * enjoyed - burden(plan, r, *rest)

    def marginal_utility(plan: Block, r: Region, *rest: Label) -> Term:
        return emphasis(plan, r, *rest) * surplus(plan, r, *rest) ** (-1 / elasticity[r])

    m.utility, m.marginal_utility = utility, marginal_utility
    b.Expression(m.adults, "The consumption that households smooth.", "smoothed", keep=True)(
        surplus
    )

    @b.Expression(m.adults, "Weight of next year's detrended utility against this year's.")
    def patience(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        trend = people.progress[r, t] ** (1 - 1 / elasticity[r])
        return people.survival[r, s, a, t] * (trend / haste(r, s))

    @b.Expression(m.planners, "Next year's smoothed consumption, if borrowing is free.")
    def wanted(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        price = m.taxes.consumer_price
        real_return = own_return(m, r, s, a, t) * price[r, t] / price[r, t + 1]
        keener = emphasis(b, r, s, a + 1, t + 1) / emphasis(b, r, s, a, t)
        pull = b.patience[r, s, a, t] * b.survivor_gain[r, s, a, t] * keener * real_return
        return b.smoothed[r, s, a, t] * pull ** elasticity[r]

    limited, gives = m.settings["borrowing_limit"] == "yes", m.may_use("bequest_taste")
    if limited:
        add_own_discount(m)
    else:
        _add_discount(m, gives)
    selfish = ~_add_bequest_taste(m) if gives else True
    planners = m.planners.where(selfish)
    if limited:

        @b.Complementarity(planners, "Consumption grows faster than wanted only without savings.")
        def euler(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Sides:
            return b.savings[r, s, a, t], b.smoothed[r, s, a + 1, t + 1] - b.wanted[r, s, a, t]

    else:

        @b.Constraint(planners, "Consumption grows with the real return.", "euler")
        def free_euler(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
            return b.smoothed[r, s, a + 1, t + 1] == b.wanted[r, s, a, t]

    @b.Complementarity(
        m.adults.where(m.is_oldest & selfish),
        "Nothing is left at death; debts stay unpaid only in poverty.",
    )
    def solvency(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Sides:
        return b.smoothed[r, s, a, t] / b.last_level[r, s, t] - SUBSISTENCE, -b.savings[r, s, a, t]


def _curved(m: Model, amount: Term, r: Region) -> Term:
    return curved(amount, m.inputs.intertemporal_elasticity[r], m.households.log_utility[r])


def curved(amount: Term, elasticity: Term, is_log: Term) -> Term:
    power = 1 - 1 / elasticity + is_log
    return is_log * log(amount) + (1 - is_log) * (amount**power - 1) / power


def _add_bequest_taste(m: Model) -> np.ndarray:
    """Savings give utility to those who die with them. Returns where people have that motive."""
    b, own_utility, elasticity = m.households, m.utility, m.inputs.intertemporal_elasticity
    gives = (m.glimpse("bequest_taste") > 0) & (m.window(expected_mortality(m)) > 0) & m.is_adult
    b.gives = Param(m.people, gives, "One with a motive.")
    b.savings.positive = b.gives.array > 0
    # They start at a usual level of wealth, because the motive has no value at zero.
    np.copyto(b.savings.array, 4, where=b.savings.positive & b.savings.free)

    @b.Expression(m.adults, "Weight of the bequest, with the chance of leaving it.")
    def motive(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return (1 - m.population.survival[r, s, a, t]) * m.inputs.bequest_taste[r, s, a]

    b.Expression(m.adults, "What heirs would get.", "estate", keep=True)(alias(b.savings))

    def utility(plan: Block, r: Region, *rest: Label) -> Term:
        index = r, *rest
        estate = b.gives[index] * plan.estate[index] + 1 - b.gives[index]
        return own_utility(plan, *index) + b.motive[index] * _curved(m, estate, r)

    m.utility = utility

    @b.Expression(m.adults.where(gives), "What a unit saved is worth for the sake of heirs.")
    def for_heirs(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        glow = b.savings[r, s, a, t] ** (-1 / elasticity[r])
        price = m.taxes.consumer_price[r, t]
        return b.motive[r, s, a, t] * glow * price / m.marginal_utility(b, r, s, a, t)

    @b.Constraint(m.planners.where(gives), "Saving costs what it yields for oneself and heirs.")
    def saving_for_heirs(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        worth = b.discount[r, s, a, t] * own_return(m, r, s, a, t) + b.for_heirs[r, s, a, t]
        # That is one. Stated in money, the equation is close to linear.
        return b.smoothed[r, s, a, t] == b.smoothed[r, s, a, t] * worth ** -elasticity[r]

    @b.Constraint(m.adults.where(gives & m.is_oldest), "At the last age, for heirs alone.")
    def last_bequest(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        wanted = b.savings[r, s, a, t] * b.for_heirs[r, s, a, t] ** elasticity[r]
        return b.savings[r, s, a, t] == wanted

    return gives


def _own_discount(m: Model, b: Block, r: Any, s: Any, a: Any, t: Any) -> Term:
    price = m.taxes.consumer_price
    later = m.marginal_utility(b, r, s, a + 1, t + 1) / m.marginal_utility(b, r, s, a, t)
    return b.patience[r, s, a, t] * later * (price[r, t] / price[r, t + 1])


def add_own_discount(m: Model) -> None:
    """Where borrowing is limited, households value the future by their own marginal utility."""
    m.households.Expression(m.adults.where(~m.is_oldest), _DISCOUNT, "discount")(
        lambda b, *index: _own_discount(m, b, *index)
    )


def _add_discount(m: Model, may_give: bool) -> None:
    """So do those who save for heirs. The others value it at the return on their savings."""
    b = m.households
    b.has_heirs = Param(m.regional, m.uses("bequest_taste"), "One if people save for heirs.")

    def at_return(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return 1 / (own_return(m, r, s, a, t) * b.survivor_gain[r, s, a, t])

    def either(b: Block, r: Region, *rest: Any) -> Term:
        return Expr_if(b.has_heirs[r] > 0, _own_discount(m, b, r, *rest), at_return(b, r, *rest))

    rule = either if may_give else at_return
    b.Expression(m.adults.where(~m.is_oldest), _DISCOUNT, "discount")(rule)
