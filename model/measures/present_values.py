"""Sums over time and along cohorts, with everything after the horizon in closed form.

They count from a path's first year, so a path with history is first cut to `current_year`.
"""

from dataclasses import dataclass

import numpy as np

from ...data.declarations import Array
from ..snapshot import Snapshot


def governments(path: Snapshot, name: str, otherwise: str) -> Array:
    """A modeller's own government block need not have rates of its own."""
    return path[f"government.{name}" if f"government.{name}" in path else otherwise]


def scale(path: Snapshot) -> Array:
    """What turns a total per head and detrended into money, by region and year."""
    return path["population.size"] * path["population.productivity_index"]


@dataclass(frozen=True)
class Discounting:
    """Turns the model's flows, per head and detrended, into money in the first year.

    After the horizon each flow keeps its last value, and its weight shrinks by `ratio` a year.
    """

    weights: Array
    ratio: Array

    @classmethod
    def of(cls, path: Snapshot, gross_return: Array | None = None) -> "Discounting":
        """At the rate that the gaps use, unless another return is given."""
        if gross_return is None:
            gross_return = governments(path, "discount_return", "market.gross_return")
        ratio = path["population.trend_growth"] / gross_return
        weights = scale(path)[..., :1] * np.cumprod(ratio, axis=3) / ratio
        return cls(weights, ratio[..., -1:])

    @property
    def tail(self) -> Array:
        """What all later years weigh against the last one; not a number if that is infinite."""
        converges = self.ratio < 1 - 1e-9
        return np.where(converges, self.ratio / np.where(converges, 1 - self.ratio, 1), np.nan)

    @property
    def lasting(self) -> Array:
        """The weights, with the last year's standing for all later years too."""
        last = self.weights[..., -1:] * (1 + self.tail)
        return np.concatenate([self.weights[..., :-1], last], axis=3)

    def forever(self, flow: Array) -> Array:
        """The present value of a flow from the first year on, by region."""
        return (self.lasting * flow).sum(axis=(1, 2, 3))

    def per_member(self, path: Snapshot) -> Array:
        """What a unit of money for each of a cohort is worth, in the first year or at its birth."""
        unit = self.weights * path["population.share"] / path["population.productivity_index"]
        unit = at_age(unit, path, 0, path.years[0])
        return np.where(unit > 0, unit, np.nan)

    def by_cohort(self, flow: Array) -> Array:
        """Present values over region, sex and birth year, of a flow by age and year."""
        valued = self.weights * flow
        ages, years = valued.shape[2:]
        later = valued[..., -1:] * self.ratio ** np.arange(1, ages)
        valued = np.concatenate([valued, later], axis=3)
        totals = np.zeros((*valued.shape[:2], ages - 1 + years))
        for age in range(ages):
            totals[..., ages - 1 - age :] += valued[:, :, age, : years + age]
        return totals


def birth_years(path: Snapshot) -> range:
    """From the oldest alive in the first year to those born in the last."""
    return range(path.years[0] - path["population.share"].shape[2] + 1, path.years.stop)


def at_age(values: Array, path: Snapshot, age: int, since: int) -> Array:
    """Each cohort's value on reaching `age`, or in the year `since` if it is older by then.

    Not a number for cohorts that are dead by then, or reach the age after the horizon.
    """
    values = np.broadcast_to(values, path["population.share"].shape)
    born = np.array(birth_years(path))
    year = np.maximum(born + age, since)
    known = (year - born < values.shape[2]) & (year < path.years.stop)
    result = np.full((*values.shape[:2], len(born)), np.nan)
    result[..., known] = values[:, :, (year - born)[known], year[known] - path.years[0]]
    return result
