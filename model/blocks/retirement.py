"""Who has retired. The retirement age is policy, not a choice."""

import numpy as np

from ...data.declarations import Array
from ...data.workbook.economy import Economy
from ..frame import Model


def working_share(economy: Economy) -> Array:
    """The share not retired, by region, sex, age and year."""
    settings = economy.settings
    retirement = economy.inputs["retirement_age"]
    if economy.inputs["retirement_link"].any():
        retirement = retirement + economy.inputs["retirement_link"] * _years_gained(economy)
        retirement = np.minimum(retirement, settings["last_age"])
    ages = np.arange(settings["last_age"] + 1).reshape(-1, 1)
    if (settled := settings["retirement_settled_at"]) is not None:
        history = np.concatenate([economy.base_retirement_age, retirement], axis=3)[:, :, 0]
        years = np.arange(retirement.shape[3]) - ages + settled
        retirement = history[..., np.clip(years + 1, 0, retirement.shape[3])]
    return np.clip(retirement - ages, 0, 1) * (ages >= settings["adult_age"])


def retiring_share(m: Model) -> Array:
    """Of those in a cohort who had not retired last year, the share who have now."""
    working = before = m.households.working.array[..., m.layout.history :]
    if not m.steady:
        years = range(m.layout.years[0] - 1, m.layout.years[0])
        known = m.past.at("households.working", years) if m.past else working[..., :1]
        before = np.concatenate([known, working[..., :-1]], axis=3)
    before = np.roll(before, 1, axis=2)
    return np.clip(1 - np.divide(working, before, out=np.ones_like(before), where=before > 0), 0, 1)


def _years_gained(economy: Economy) -> Array:
    """The rise in remaining life expectancy at the old retirement age, both sexes alike."""
    survival = 1 - economy.mortality[:, :, int(economy.base_retirement_age.min()) :]
    expectancy = survival.cumprod(axis=2).sum(axis=2, keepdims=True).mean(axis=1, keepdims=True)
    return expectancy - expectancy[..., :1]
