"""Inequality between ages and income groups, and what each group gets from its pensions."""

import numpy as np

from ...data.declarations import Array
from ..snapshot import Snapshot
from ..units import PER_PERSON, Column
from .present_values import Discounting, birth_years

GINIS = {"gini_income": "distribution.disposable_income", "gini_wealth": "households.assets"}
_MEANINGS = {
    "gini_income": "Gini coefficient of adults' disposable income, by age and group.",
    "gini_wealth": "Gini coefficient of their assets, without pension rights.",
}
# The rate of return is sought between these gross values.
_LOWEST, _HIGHEST = 0.7, 1.5


def ginis(path: Snapshot, adult_age: int) -> dict[str, Column]:
    """By region and year, over adults. Everyone of one type and age counts as alike."""
    people = path["population.share"][:, :, adult_age:]
    found = {name: _gini(path[x][:, :, adult_age:], people) for name, x in GINIS.items()}
    return {name: Column(values, "ratio", _MEANINGS[name]) for name, values in found.items()}


def _gini(amounts: Array, people: Array) -> Array:
    held = people * amounts
    total = held.sum(axis=(1, 2))
    return (ranks(amounts, people) * held).sum(axis=(1, 2)) / np.where(total > 0, total, np.nan)


def ranks(amounts: Array, people: Array) -> Array:
    """The share of a year's people who have less, minus the share who have more."""
    shape = amounts.shape
    amounts, people = (x.reshape(len(x), -1, x.shape[3]) for x in (amounts, people))
    order, found = amounts.argsort(axis=1), np.empty(amounts.shape)
    weights = np.take_along_axis(people / people.sum(axis=1, keepdims=True), order, axis=1)
    np.put_along_axis(found, order, 2 * weights.cumsum(axis=1) - weights - 1, axis=1)
    return found.reshape(shape)


def pension_results(path: Snapshot, adult_age: int) -> dict[str, Column]:
    """By region, type and birth year."""
    value, share = Discounting.of(path), path["population.share"]
    wealth = value.by_cohort(share * path["pensions.pension"]) / value.per_member(path)
    worth = "Present value of all pensions to come, before tax."
    replaced = "The first full pension over a worker's last full year of pay."
    earned = "Real yearly return on all pension contributions."
    return {
        "pension_wealth": Column(wealth, PER_PERSON.name, worth),
        "replacement_rate": Column(_replacement(path), "rate", replaced),
        "return_on_contributions": Column(_internal_return(path, adult_age), "rate", earned),
    }


def _lives(path: Snapshot, values: Array) -> Array:
    """Over region, type, age and birth year; not a number outside the years solved."""
    ages = np.arange(values.shape[2])[:, None]
    year = np.array(birth_years(path)) + ages - path.years[0]
    inside = (year >= 0) & (year < len(path.years))
    return np.where(inside, values[:, :, ages, np.where(inside, year, 0)], np.nan)


def _replacement(path: Snapshot) -> Array:
    """The first full year's pension, over a worker's pay in the last full year before it.

    Both are relative to trend productivity.
    """
    waiting, working, pension, wages, employed = (
        _lives(path, path[name])
        for name in (
            "households.before_pension",
            "households.working",
            "pensions.pension",
            "households.wages",
            "households.employment_rate",
        )
    )
    ages = np.arange(waiting.shape[2])[:, None]
    at_work = (waiting == 1) & (working == 1) & (employed > 0)
    last = (at_work * ages).argmax(axis=2, keepdims=True)
    drawing = (waiting == 0) & (ages > last)
    first = drawing.argmax(axis=2, keepdims=True)
    pay = np.take_along_axis(wages / np.where(at_work, employed, np.nan), last, axis=2)
    rate = np.take_along_axis(pension, first, axis=2) / np.where(pay > 0, pay, np.nan)
    return np.where(drawing.any(axis=2), rate[:, :, 0], np.nan)


def _internal_return(path: Snapshot, adult_age: int) -> Array:
    """The real rate at which a new adult's expected contributions and pensions balance."""
    level = path["distribution.net_pension"] * path["population.productivity_index"]
    net, survival = (
        _lives(path, x)[:, :, adult_age:] for x in (level, path["population.survival"])
    )
    flows = np.moveaxis(net, 2, 0).copy()
    flows[1:] *= np.moveaxis(survival.cumprod(axis=2), 2, 0)[:-1]

    def worth(gross: Array) -> Array:
        return np.asarray(np.polynomial.polynomial.polyval(1 / gross, flows, tensor=False), float)

    low, high = np.full(flows.shape[1:], _LOWEST), np.full(flows.shape[1:], _HIGHEST)
    found = (worth(low) > 0) & (worth(high) < 0)
    for _ in range(45):
        middle = (low + high) / 2
        gains = worth(middle) > 0
        low, high = np.where(gains, middle, low), np.where(gains, high, middle)
    return np.where(found, (low + high) / 2 - 1, np.nan)
