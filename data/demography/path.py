"""A given population path, as the fertility and migration that reproduce it."""

from itertools import pairwise

import numpy as np

from ..declarations import Array
from .rates import Flow, Survival

# After the path ends, its fertility and migration stay at their mean over this many last years.
_HELD_YEARS = 10


def every_year(counts: Array, positions: list[int], mortality: Array) -> Array:
    """People in each year up to the last count. Cohorts gain or lose evenly between counts."""
    people = np.zeros((*counts.shape[:3], positions[-1] + 1))
    people[..., positions] = counts
    ages = counts.shape[2]
    for start, end in pairwise(positions):
        gap = end - start
        # Cohorts run along the age axis here: first those not yet born, then the living.
        alive = np.ones((gap + 1, *counts.shape[:2], gap + ages))
        for step in range(gap):
            alive[step + 1] = alive[step]
            alive[step + 1, :, :, gap - step : gap - step + ages] *= (
                1 - mortality[..., start + step]
            )
        reached = np.maximum(alive[gap, :, :, :ages], 1e-100)
        first = np.concatenate([np.zeros((*counts.shape[:2], gap)), people[..., start]], axis=2)
        last = first.copy()
        last[..., :ages] = people[..., end] / reached
        first[..., : min(gap, ages)] = last[..., : min(gap, ages)]
        # At the oldest ages, counts that do not fit the life table must not be blown up.
        most = 2 * np.maximum(first, np.pad(people[..., end], ((0, 0), (0, 0), (0, gap))))
        for step in range(1, gap):
            goal = np.minimum(last * alive[step], most)
            size = first * alive[step] * (1 - step / gap) + goal * step / gap
            people[..., start + step] = size[..., gap - step : gap - step + ages]
        # Cohorts born and gone between two counts far apart are in neither.
        babies = np.linspace(people[:, :, 0, start], people[:, :, 0, end], gap + 1)
        for born in range(1, gap - ages + 1):
            for age in range(ages):
                people[:, :, age, start + born + age] = (
                    babies[born] * alive[born + age, :, :, gap - born]
                )
    return people


def implied(people: Array, survival: Survival, shape: Array, sexes: Array) -> tuple[Array, Flow]:
    """Total fertility and net migration. `sexes` is each sex's share of each year's newborn."""
    steps, length = people.shape[3] - 1, survival.mortality.shape[3]
    now, then = people[..., :-1], people[..., 1:]
    per_birth = sexes[..., 1 : steps + 1] * survival.infants[..., :steps]
    births = then[:, :, :1].sum(axis=1, keepdims=True) / per_birth.sum(axis=1, keepdims=True)
    stayed = np.empty_like(then)
    stayed[:, :, :1] = births * per_birth
    stayed[:, :, 1:] = (now * (1 - survival.mortality[..., :steps]))[:, :, :-1]
    mothers = (shape[:, :, 1:, :steps] * (now + then)[:, :1, 1:] / 2).sum(axis=2, keepdims=True)
    gained = then - stayed

    def held(values: Array) -> Array:
        rest = values[..., -_HELD_YEARS:].mean(axis=3, keepdims=True)
        return np.concatenate([values, np.repeat(rest, length - steps, axis=3)], axis=3)

    # Losses are rates, so that a scenario with fewer people cannot lose more than it has.
    lost = np.minimum(gained, 0) / np.maximum(stayed, 1e-300)
    return held(births / np.maximum(mothers, 1e-300)), Flow(held(np.maximum(gained, 0)), held(lost))
