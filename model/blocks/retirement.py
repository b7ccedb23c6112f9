"""Who has left work, and who draws a pension, as arrays. They pick the cells of other blocks."""

import numpy as np

from ...data.declarations import Array
from ...data.workbook.economy import Economy
from ..frame import Model

# The inputs that decide at which age anyone stops working or starts to draw a pension.
AGES = ("retirement_age", "pension_age", "retirement_link", "legal_age", "early_years")


def ages_in_force(economy: Economy) -> Array:
    """Each of those ages, for all cohorts and years."""
    legal = legal_ages(economy) if chooses_retirement(economy) else ()
    return np.stack(np.broadcast_arrays(_leaving_age(economy), _pension_age(economy), *legal))


def chooses_retirement(economy: Economy) -> bool:
    return bool(economy.settings["retirement"] == "chosen")


def legal_ages(economy: Economy) -> tuple[Array, Array]:
    """The earliest age of a pension, and that of a full one."""
    legal, early = (
        economy.inputs[x] + economy.inputs[f"{x}_by_cohort"] for x in ("legal_age", "early_years")
    )
    legal = legal + _pension_age(economy) - economy.base_pension_age
    return legal - np.maximum(early, 0), legal


def choosing_ages(economy: Economy) -> np.ndarray:
    """Where people are old enough to choose, and the given rates have some stay and some leave."""
    working, inputs, ages = working_share(economy), economy.inputs, _ages(economy)
    active = working * inputs["participation"] + (1 - working) * inputs["retiree_participation"]
    is_older = (ages >= economy.settings["retirement_choice_from"]) & (ages < ages[-1])
    return is_older & (active > 0) & (active < 1)


def working_share(economy: Economy) -> Array:
    """The share not retired, by region, sex, age and year."""
    return _younger(economy, _leaving_age(economy))


def share_before_pension(economy: Economy) -> Array:
    """The share that draws no pension yet."""
    return _younger(economy, _pension_age(economy))


def years_postponed(economy: Economy) -> Array:
    """How much later work ends than in the base year."""
    return _leaving_age(economy) - economy.base_retirement_age


def retiring_share(m: Model) -> Array:
    """`households.claiming` as numbers, for blocks that were copied from a released pillar."""
    waiting, start = share_before_pension(m.economy), m.layout.years[0] - 1
    known = m.past.at("households.before_pension", range(start, start + 1)) if m.past else None
    waiting = m.window(waiting)
    before = np.concatenate([waiting[..., :1] if known is None else known, waiting[..., :-1]], 3)
    before = np.roll(before, 1, axis=2)
    kept = np.divide(waiting, before, out=(waiting > 0) * 1.0, where=before > 0)
    return np.clip(1 - kept, 0, 1)


def averages_survival(m: Model) -> bool:
    return bool(m.steady and m.settings["base_year_survival"] == "average")


def expected_mortality(m: Model) -> Array:
    """The mortality that this model's people face, in every year of the horizon."""
    mortality = m.economy.mortality
    if averages_survival(m):
        return np.broadcast_to(mortality.mean(axis=3, keepdims=True), mortality.shape)
    return mortality


def remaining_years(mortality: Array) -> Array:
    """The whole years still to be lived, at each age and at one year's mortality."""
    years = np.zeros_like(mortality)
    for age in reversed(range(mortality.shape[2] - 1)):
        years[:, :, age] = (1 - mortality[:, :, age]) * (1 + years[:, :, age + 1])
    return years


def aged_later(economy: Economy, profile: Array, years: Array) -> Array:
    """A profile in which, from the middle of working life on, people act `years` younger."""
    ages = np.arange(profile.shape[2]).reshape(-1, 1)
    middle = (economy.settings["adult_age"] + economy.base_retirement_age) // 2
    source = np.where(ages > middle, np.clip(ages - years, middle, ages[-1]), ages)
    source, profile = np.broadcast_arrays(source, profile)
    below, above = (
        np.take_along_axis(profile, whole(source).astype(int), axis=2)
        for whole in (np.floor, np.ceil)
    )
    return below + source % 1 * (above - below)


def _leaving_age(economy: Economy) -> Array:
    return _in_force(economy, "retirement_age", economy.base_retirement_age)


def _pension_age(economy: Economy) -> Array:
    return _in_force(economy, "pension_age", economy.base_pension_age)


def _in_force(economy: Economy, name: str, base: Array) -> Array:
    """The age that applies to each cohort and year."""
    settings, age = economy.settings, economy.inputs[name]
    if economy.inputs["retirement_link"].any():
        age = age + economy.inputs["retirement_link"] * years_gained(economy)
        age = np.minimum(age, settings["last_age"])
    if (settled := settings["retirement_settled_at"]) is not None:
        history = np.concatenate([np.broadcast_to(base, age[..., :1].shape), age], axis=3)[:, :, 0]
        years = np.arange(age.shape[3]) - _ages(economy) + settled
        age = history[..., np.clip(years + 1, 0, age.shape[3])]
    return age + own if (own := economy.inputs[f"{name}_by_cohort"]).any() else age


def _ages(economy: Economy) -> Array:
    return np.arange(economy.settings["last_age"] + 1).reshape(-1, 1)


def _younger(economy: Economy, age: Array) -> Array:
    ages = _ages(economy)
    return np.clip(age - ages, 0, 1) * (ages >= economy.settings["adult_age"])


def years_gained(economy: Economy) -> Array:
    """The rise in remaining life expectancy at the old retirement age, both sexes alike."""
    age = min(int(economy.base_retirement_age.min()), economy.settings["last_age"])
    expectancy = remaining_years(economy.mortality)[:, :, [age]]
    expectancy = (expectancy * economy.type_weights(age)).sum(axis=1, keepdims=True)
    start = (economy.settings["retirement_link_year"] or economy.years[0]) - economy.years[0]
    return (expectancy - expectancy[..., [start]]) * (np.arange(expectancy.shape[3]) >= start)
