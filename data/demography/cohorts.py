"""The cohort-component step, repeated year by year."""

from dataclasses import dataclass

import numpy as np

from ..declarations import Array
from .rates import Flow, Survival
from .schedules import migration_schedule

# Emigration given as a count takes at most this share of a cohort in a year.
MOST_LEAVING = 0.5


@dataclass(frozen=True)
class Components:
    """All that moves a population, over region, sex, age and year."""

    start: Array
    survival: Survival
    # Each sex's share of the births that are aged 0 in the year.
    sexes: Array
    # People aged 0: a count, plus a multiple of those that `fertility` gives.
    newborn: Flow
    fertility: Array | None
    migration: Flow | None
    rule: str
    rule_from: int


@dataclass(frozen=True)
class Outcome:
    people: Array
    # Births, deaths and, where they apply, net_migration and total_fertility. Each is over region
    # and year, and leads from that year to the next.
    flows: dict[str, Array]
    # Emigrants that were asked for, beyond MOST_LEAVING.
    held_back: Array


def _years_first(values: Array) -> Array:
    return np.ascontiguousarray(np.moveaxis(values, 3, 0))


def _next_year(values: Array) -> Array:
    return _years_first(np.concatenate([values[..., 1:], values[..., -1:]], axis=3))


def _total(values: Array) -> Array:
    return values.sum(axis=(-2, -1), keepdims=True)


def advance(parts: Components) -> Outcome:
    staying = _years_first(1 - parts.survival.mortality)
    length, regions, _, ages = staying.shape
    per_birth = _next_year(parts.sexes) * _years_first(parts.survival.infants)
    alive_per_birth = _total(per_birth)
    sexes = per_birth / alive_per_birth
    given, scale = _next_year(parts.newborn.count), _next_year(parts.newborn.rate)
    fertility = None if parts.fertility is None else _years_first(parts.fertility)[..., 1:]
    if parts.migration:
        counts = _years_first(parts.migration.count)
        rates = _years_first(np.maximum(parts.migration.rate, -1))
    # A given number of births is stationary by itself.
    rule = "" if fertility is None else parts.rule
    schedule = migration_schedule(ages - 1)[..., 0]

    people = np.zeros((length + 1, regions, 2, ages))
    people[0] = parts.start[..., 0]
    moved, held_back = np.zeros(staying.shape), np.zeros(staying.shape)
    newborn, mothers = given.copy(), np.ones_like(given)
    for year in range(length):
        now, then = people[year], people[year + 1]
        late = year >= parts.rule_from
        if year == parts.rule_from:
            size = _total(now)
        np.multiply(now[..., :-1], staying[year, ..., :-1], out=then[..., 1:])
        if parts.migration:
            count = counts[year]
            if late and rule == "constant_rates":
                count = count * (_total(now) / size)
            moved[year] = _net_migrants(then, count, rates[year])
        if fertility is not None:
            women = (now + then + moved[year])[:, :1, 1:]
            born = mothers[year] = _total(fertility[year] * women) / 2
            if late and rule == "constant_births":
                # Births per unit of total fertility are held, so rows on fertility still tell.
                level = _total(fertility[year])
                if year == parts.rule_from:
                    per_child = born * alive_per_birth[year] / np.maximum(level, 1e-300)
                born = per_child * level / alive_per_birth[year]
            newborn[year] += scale[year] * born * alive_per_birth[year]
        then[..., :1] = newborn[year] * sexes[year]
        if parts.migration:
            moved[year, ..., :1] = _net_migrants(
                then[..., :1], count[..., :1], rates[year, ..., :1]
            )
            held_back[year] = moved[year] - count - then * rates[year]
            then += moved[year]
        if late and rule == "zero_growth":
            balance = _balancing_migrants(then, size - _total(then), schedule)
            moved[year] += balance
            then += balance

    births = newborn / alive_per_birth
    deaths = _total(people[:-1] * (1 - staying)) + births - newborn
    flows = {"births": births, "deaths": deaths}
    if parts.migration or _total(moved).any():
        flows["net_migration"] = _total(moved)
    if fertility is not None:
        flows["total_fertility"] = _total(fertility) * births / np.maximum(mothers, 1e-300)
    return Outcome(
        np.ascontiguousarray(np.moveaxis(people[:-1], 0, 3)),
        {name: _by_region(flow) for name, flow in flows.items()},
        _by_region(_total(held_back)),
    )


def _by_region(totals: Array) -> Array:
    return totals[:, :, 0, 0].T


def _net_migrants(survivors: Array, count: Array, rate: Array) -> Array:
    by_rate = survivors * rate
    return np.maximum(
        by_rate + np.maximum(count, -MOST_LEAVING * (survivors + by_rate)), -survivors
    )


def _balancing_migrants(people: Array, gap: Array, schedule: Array) -> Array:
    """Arrivals follow the model schedule. Departures follow it as rates."""
    leaving = people * schedule
    leaving *= np.minimum(gap, 0) / np.maximum(_total(leaving), 1e-300)
    return np.maximum(gap, 0) * schedule + np.maximum(leaving, -MOST_LEAVING * people)
