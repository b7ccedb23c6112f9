"""The cohort-component projection."""

from dataclasses import dataclass

import numpy as np

from ..catalogue import demography
from ..declarations import Array
from ..inputs import Inputs

DEMOGRAPHIC = tuple(each.name for each in demography.INPUTS)


@dataclass(frozen=True)
class Population:
    """Arrays over region, sex, age and year, with one year past the horizon."""

    people: Array
    mortality: Array
    # Births are a given number, so the population has no trend of its own.
    given_births: bool

    def series(self) -> dict[str, Array]:
        """Yearly indicators, each over region and year."""
        series = {"population": self.people.sum(axis=(1, 2))}
        by_age = self.people.sum(axis=1)
        if by_age.shape[1] > 65:
            series["old_age_dependency"] = by_age[:, 65:].sum(1) / by_age[:, 20:65].sum(1)
        return series


def project(inputs: Inputs) -> Population:
    ratio = inputs.given("sex_ratio")
    share = np.concatenate([1 / (1 + ratio), ratio / (1 + ratio)], axis=1)
    alive = np.cumprod(1 - inputs.given("mortality")[:, :, :-1, :1], axis=2)
    per_birth = share[..., :1] * np.concatenate([np.ones_like(alive[:, :, :1]), alive], axis=2)
    stationary = inputs.given("total_population") / per_birth.sum(axis=(1, 2), keepdims=True)
    births = inputs.given("births") if inputs.has("births") else stationary + 0 * ratio
    births = inputs.changed("births", births)
    survival = 1 - inputs.given("mortality")
    survival[:, :, -1] = 1
    mortality = inputs.changed("mortality", 1 - survival)
    mortality[:, :, -1] = 1
    people = np.empty_like(mortality)
    people[:, :, :1] = share * births
    people[..., :1] = per_birth * stationary
    for year in range(1, people.shape[3]):
        people[:, :, 1:, year] = (people[..., year - 1] * (1 - mortality[..., year - 1]))[..., :-1]
    return Population(people, mortality, given_births=True)
