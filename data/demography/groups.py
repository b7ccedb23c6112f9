"""Income groups within each sex: their shares of every cohort, and their own mortality.

Migrants are like the cohort that they join, so only births and deaths move the shares. The
projection by sex then runs on the groups' average mortality.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..catalogue.demography import SOURCES
from ..declarations import Array
from ..inputs.view import Inputs
from ..problems import refuse
from . import rates
from .rates import Survival
from .single_ages import remembered
from .sources import Sources

_DEATHS = SOURCES["mortality_from"]
# Published shares are rounded.
_ROUNDING = 0.005
_TINY = 1e-300


@dataclass(frozen=True)
class Split:
    """Arrays over region, type, age and year."""

    # Of those of the same sex and age.
    shares: Array
    mortality: Array
    infants: Array


def survival(inputs: Inputs, sources: Sources) -> tuple[Survival, Split | None]:
    """Survival by sex and, if there are income groups, how it splits."""
    if not inputs.settings["groups"]:
        return rates.survival(inputs, sources), None
    # The first year's cohorts have lived through the mortality that no scenario has changed.
    history = replace(inputs, changes=(), used=set())
    born, alive, infants, common = _by_group(history, sources)
    relative = _relative(history, sources)
    first, shares = _shares(born[..., :1], infants[..., :1]), []
    for age in range(alive.shape[3]):
        at = np.s_[:, :, :, age : age + 1, :1]
        shares.append(first)
        first = _shares(first, alive[at] ** _exponents(first, common[at], relative[at]))
    opening = np.concatenate(shares, axis=3)

    if inputs.changes:
        born, alive, infants, common = _by_group(inputs, sources)
        relative = _relative(inputs, sources)
    return _carried_on(opening, born, alive, infants, common, relative)


def _carried_on(
    opening: Array, born: Array, alive: Array, infants: Array, common: Array, relative: Array
) -> tuple[Survival, Split]:
    shares, alive = np.empty_like(alive), alive.copy()
    shares[..., :1] = opening
    shares[:, :, :, :1, 1:] = _shares(born[..., 1:], infants[..., :-1])
    # Every cohort moves at once, a year of age at a time. Rows for one group must leave the
    # others alone, so the exponents are those of the mortality that all have in common.
    usual = shares.copy()
    usual[:, :, :, :1, 1:] = born[..., 1:]
    for age in range(alive.shape[3]):
        at, onward = np.s_[:, :, :, age : age + 1], np.s_[:, :, :, age + 1 : age + 2, 1:]
        exponents = _exponents(usual[at], common[at], relative[at])
        alive[at] **= exponents
        shares[onward] = _shares(shares[at], alive[at])[..., :-1]
        usual[onward] = _shares(usual[at], common[at] ** exponents)[..., :-1]
    mortality = 1 - alive
    next_born = np.concatenate([born[..., 1:], born[..., -1:]], axis=4)
    mean = Survival((shares * mortality).sum(axis=2), (next_born * infants).sum(axis=2))
    mean.mortality[:, :, -1] = 1
    by_type = (x.reshape(len(x), -1, *x.shape[3:]) for x in (shares, mortality, infants))
    return mean, Split(*by_type)


def _shares(before: Array, alive: Array) -> Array:
    left = before * np.maximum(alive, 1e-12)
    return left / left.sum(axis=2, keepdims=True)


def _exponents(shares: Array, alive: Array, relative: Array) -> Array:
    """Factors on the death rate, in the ratios of `relative`, that keep the average survival."""
    if (relative == relative[:, :, :1]).all():
        return np.ones(1)
    hazard = -np.log(np.clip(alive, 1e-12, 1 - 1e-12))
    factors = relative / (shares * relative).sum(axis=2, keepdims=True)
    for _ in range(8):
        # Newton's method, on the logarithm of the average.
        weights = shares * np.exp(-hazard * factors)
        mean = weights.sum(axis=2, keepdims=True) + _TINY
        slope = (weights * factors).sum(axis=2, keepdims=True) / mean
        factors = factors * (1 + (np.log(mean) / hazard + 1) / slope)
    return factors


def _by_group(inputs: Inputs, sources: Sources) -> tuple[Array, Array, Array, Array]:
    """Over region, sex, group, age and year: the shares of births, survival, that of infants,
    and survival without the rows for single groups.
    """
    profile, groups = inputs.profiles[sources.mortality], inputs.settings["groups"]
    given_apart = any(entry.group.income_group for entry in profile.entries)
    if given_apart and (inputs.has("relative_mortality") or inputs.rows("relative_mortality")):
        text = f"{sources.mortality} is given by group, so relative_mortality cannot be used too"
        raise refuse(profile.place, text)
    changed = {row.group.income_group for row in inputs.changes if row.parameter in _DEATHS}
    common = rates.survival(_of_group(inputs, sources, groups[0] if given_apart else None), sources)
    each = [
        rates.survival(_of_group(inputs, sources, name), sources)
        if given_apart or name in changed
        else common
        for name in groups
    ]
    alive = np.stack([1 - x.mortality for x in each], axis=2)
    infants = np.stack([x.infants for x in each], axis=2)
    return _born(inputs, sources), alive, infants, 1 - common.mortality[:, :, None]


def _of_group(inputs: Inputs, sources: Sources, name: str | None) -> Inputs:
    """The inputs with only those entries and rows on mortality that this group has."""
    profile = inputs.profiles[sources.mortality]
    entries = [entry for entry in profile.entries if entry.group.income_group in (None, name)]
    if not entries and profile.placed:
        raise refuse(profile.place, f"{sources.mortality} has no value for the group {name}")
    if len(entries) < len(profile.entries):
        whole = profile
        profile = remembered(whole, name, lambda: replace(whole, entries=entries, cache={}))
    rows = [row for row in inputs.changes if row.group.income_group in (None, name)]
    return replace(inputs, profiles={**inputs.profiles, sources.mortality: profile}, changes=rows)


def _apart(values: Array) -> Array:
    return values.reshape(len(values), 2, -1, *values.shape[2:])


def _born(inputs: Inputs, sources: Sources) -> Array:
    name, grid = "group_share", replace(sources.grid, groups=inputs.settings["groups"])
    equal = np.full(grid.shape(inputs.known.inputs[name].axes), 1 / grid.group_count)
    given = inputs.given(name, grid) if inputs.has(name) else equal
    shares = _apart(inputs.changed(name, given, grid))
    sums = shares.sum(axis=2, keepdims=True)
    if abs(worst := sums.flat[np.abs(sums - 1).argmax()] - 1) > _ROUNDING:
        place = rows[-1].place if (rows := inputs.rows(name)) else inputs.profiles[name].place
        raise refuse(place, f"the groups' shares must add up to 1, not {worst + 1:.4g}")
    return shares / sums


def _relative(inputs: Inputs, sources: Sources) -> Array:
    name, grid = "relative_mortality", replace(sources.grid, groups=inputs.settings["groups"])
    relative = inputs.changed(name, inputs.given(name, grid), grid)
    relative[:, :, : inputs.settings["adult_age"]] = 1
    return _apart(relative)
