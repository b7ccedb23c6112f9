"""Optimal plans of households with constant elasticities (Schuster 2024).

The disutility of work grows with trend productivity, so that hours have no trend.
"""

from typing import Any

import numpy as np
from pyomo.core import log

from ..components import Param
from ..frame import Model

# Consumption of a cohort that cannot repay its debts, relative to a normal level.
SUBSISTENCE = 1e-7


def add_separable(m: Model) -> None:
    """Utility of consumption, less the disutility of work."""
    b, inputs = m.households, m.inputs
    _add_saving(m, lambda consumption, burden: consumption)

    def utility(consumption: Any, hours: Any, working: Any, r: Any, s: Any, a: Any) -> Any:
        return _curved(m, consumption, r) - working * _disutility(m, hours, r, s, a)

    m.utility = utility

    @b.Constraint(m.workers, "Work pays, at the margin, what it costs in utility.")
    def labour_supply(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        marginal_utility = b.consumption[r, s, a, t] ** (-1 / inputs.intertemporal_elasticity[r])
        return b.hours[r, s, a, t] == _hours(m, marginal_utility, r, s, a, t)


def add_no_income_effect(m: Model) -> None:
    """Utility of what consumption is left after making up for the disutility of work."""
    b = m.households
    _add_saving(m, lambda consumption, burden: consumption - burden)

    def utility(consumption: Any, hours: Any, working: Any, r: Any, s: Any, a: Any) -> Any:
        return _curved(m, consumption - working * _disutility(m, hours, r, s, a), r)

    m.utility = utility

    @b.Constraint(m.workers, "Hours follow the real wage alone.")
    def labour_supply(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return b.hours[r, s, a, t] == _hours(m, 1, r, s, a, t)


def _disutility(m: Model, hours: Any, r: Any, s: Any, a: Any) -> Any:
    power = 1 + 1 / m.inputs.labour_elasticity[r]
    excess = hours**power - m.inputs.normal_hours[r] ** power
    return m.inputs.work_disutility[r, s, a] * excess / power


def _hours(m: Model, marginal_utility: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
    real_reward = m.households.hourly_reward[r, s, a, t] / m.taxes.consumer_price[r, t]
    worth = real_reward * marginal_utility / m.inputs.work_disutility[r, s, a]
    return worth ** m.inputs.labour_elasticity[r]


def _curved(m: Model, amount: Any, r: Any) -> Any:
    """Constant-elasticity utility, which is the logarithm at an elasticity of one."""
    is_log = m.households.log_utility[r]
    power = 1 - 1 / m.inputs.intertemporal_elasticity[r] + is_log
    return is_log * log(amount) + (1 - is_log) * (amount**power - 1) / power


def _add_saving(m: Model, enjoyed: Any) -> None:
    b, inputs, people = m.households, m.inputs, m.population
    elasticity = m.data("intertemporal_elasticity")
    survival = np.where(m.is_adult & ~m.is_oldest, 1 - m.window(m.economy.mortality), 1)
    by_sex = m.cells("region", "sex", "year")
    b.log_utility = Param(m.regional, abs(elasticity - 1) < 1e-7, "One where utility is a log.")
    b.last_level = Param(
        by_sex,
        survival.prod(axis=2, keepdims=True) ** elasticity,
        "Rough size of consumption at the last age; mortality makes it tiny.",
    )

    def surplus(consumption: Any, hours: Any, working: Any, r: Any, s: Any, a: Any) -> Any:
        return enjoyed(consumption, working * _disutility(m, hours, r, s, a))

    def marginal_utility(consumption: Any, hours: Any, working: Any, r: Any, s: Any, a: Any) -> Any:
        amount = surplus(consumption, hours, working, r, s, a)
        return amount ** (-1 / inputs.intertemporal_elasticity[r])

    m.marginal_utility = marginal_utility

    @b.Expression(m.adults, "The consumption that households smooth over their lives.")
    def smoothed(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        index = r, s, a, t
        return surplus(b.consumption[index], b.hours[index], b.working[index], r, s, a)

    @b.Expression(m.adults, "Weight of next year's detrended utility against this year's.")
    def patience(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        trend = people.progress[r, t] ** (1 - 1 / inputs.intertemporal_elasticity[r])
        return people.survival[r, s, a, t] * (trend / (1 + inputs.time_preference[r]))

    @b.Constraint(m.planners, "Consumption grows with the real return.")
    def euler(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        price = m.taxes.consumer_price
        gross = (1 + m.market.interest_rate[r, t]) / people.progress[r, t]
        pull = b.patience[r, s, a, t] * (gross * price[r, t] / price[r, t + 1])
        growth = pull ** inputs.intertemporal_elasticity[r]
        return b.smoothed[r, s, a + 1, t + 1] == b.smoothed[r, s, a, t] * growth

    @b.Complementarity(
        m.adults.where(m.is_oldest), "Nothing is left at death; debts stay unpaid only in poverty."
    )
    def solvency(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return b.smoothed[r, s, a, t] / b.last_level[r, s, t] - SUBSISTENCE, -b.savings[r, s, a, t]
