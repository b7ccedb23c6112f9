"""Demographic inputs by single age: groups are split, and open groups are closed."""

from collections.abc import Callable, Hashable, Iterator
from typing import TypeVar

import numpy as np

from ..declarations import Array
from ..inputs.grid import Grid
from ..inputs.profiles import Profile
from ..inputs.smoothing import group_sums, split_positive, split_rates, split_signed
from .life_table import model_rates
from .schedules import fertility_schedule, migration_schedule

T = TypeVar("T")
# Beyond the oldest age given, a population or a life table that reaches this age counts as whole.
_COMPLETE = 99
_BEYOND = 200
# Wider groups are too coarse for their neighbours to tell the shape within them.
_WIDEST = 10


def remembered(profile: Profile, key: Hashable, work: Callable[[], T]) -> T:
    if key not in profile.cache:
        profile.cache[key] = work()
    found: T = profile.cache[key]
    return found


class _Groups:
    """The age groups of one region and sex, with their values by year."""

    def __init__(self, profile: Profile, owner: np.ndarray, years: np.ndarray) -> None:
        covered = np.flatnonzero(owner >= 0)
        numbers = list(dict.fromkeys(owner[covered].tolist()))
        self.entries = [profile.entries[number] for number in numbers]
        self.ages = slice(int(covered[0]), int(covered[-1]) + 1)
        self.widths = tuple(int((owner == number).sum()) for number in numbers)
        self.values = np.array([entry.over(years) for entry in self.entries])
        self.both_sexes = np.array([[entry.group.sex is None] for entry in self.entries])
        self.open = (self.entries[-1].group.ages or (0, _BEYOND))[1] >= len(owner)

    def spread(self, totals: Array, pattern: Array, signed: bool = False) -> Array:
        """Totals by single age. Open and very wide groups follow `pattern`."""
        widths = self.widths
        pattern = np.maximum(pattern[self.ages], 1e-200)
        values = pattern * np.repeat(totals / group_sums(pattern, widths), widths, axis=0)
        closed = len(widths) - self.open
        if closed > 1 and 1 < max(widths[:closed]) <= _WIDEST:
            split = split_signed if signed else split_positive
            values[: sum(widths[:closed])] = split(totals[:closed], widths[:closed])
        return values


def _groups(
    profile: Profile, grid: Grid, years: np.ndarray, whole: bool = False, everywhere: bool = True
) -> Iterator[tuple[int, int, _Groups]]:
    """`whole` asks for all ages from birth. Else only gaps between the ages given are errors."""
    needed = np.zeros(grid.shape(profile.declared.axes)[:3], dtype=bool)
    for entry in profile.entries:
        needed[entry.group.index(grid)] = True
    given = np.asarray(needed.any(axis=2, keepdims=True))
    needed = np.maximum.accumulate(needed[..., ::-1], axis=2)[..., ::-1] & (
        whole | np.maximum.accumulate(needed, axis=2)
    )
    if whole:
        needed |= ~needed[..., min(_COMPLETE, grid.last_age), None]
    # A region may go without migration, but not for one sex alone.
    absent = ~given & (everywhere | given.any(axis=1, keepdims=True))
    owner = profile.owners(grid, needed | absent)
    for region, sex in np.ndindex(owner.shape[:2]):
        if given[region, sex, 0]:
            yield region, sex, _Groups(profile, owner[region, sex], years)


def _by_year(profile: Profile, grid: Grid, work: Callable[[np.ndarray, Array], None]) -> Array:
    """Let `work` fill the years in which the input moves, and hold the last of them."""

    def build() -> Array:
        last = max([grid.first_year, *profile.years])
        years = grid.years[grid.years <= last]
        values = np.zeros((*grid.shape(profile.declared.axes)[:3], len(years)))
        work(years, values)
        return values

    values = remembered(profile, ("single ages", grid), build)
    return values[..., np.minimum(np.arange(grid.horizon + 1), values.shape[3] - 1)]


def death_rates(profile: Profile, grid: Grid) -> Array:
    def work(years: np.ndarray, values: Array) -> None:
        for region, sex, groups in _groups(profile, grid, years, whole=True):
            pattern = model_rates(np.array([75.0]), sex, grid.last_age)
            # The oldest group stands for all who are older.
            widths = (*groups.widths[:-1], grid.last_age + 1 - sum(groups.widths[:-1]))
            values[region, sex] = split_rates(groups.values, widths, pattern)

    return _by_year(profile, grid, work)


def fertility(profile: Profile, grid: Grid, shares: bool = False) -> Array:
    """A group's rate holds on average at each of its ages, but its share is their sum."""
    pattern = fertility_schedule(np.full((1, 1, 1, 1), 30.0), grid.last_age)[0, 0]

    def work(years: np.ndarray, values: Array) -> None:
        for region, _, groups in _groups(profile, grid, years):
            # An open group such as 45+ ends where childbearing does.
            ages = np.arange(grid.last_age + 1)[groups.ages, None]
            fertile = group_sums(((ages >= 10) & (ages < 55)).astype(float), groups.widths).clip(
                min=1
            )
            totals = groups.values * (1 if shares else fertile)
            values[region, 0, groups.ages] = groups.spread(totals, pattern)

    return _by_year(profile, grid, work)


def migrants(profile: Profile, grid: Grid) -> Array:
    pattern = migration_schedule(grid.last_age)[0, 0]

    def work(years: np.ndarray, values: Array) -> None:
        for region, sex, groups in _groups(profile, grid, years, everywhere=False):
            totals = groups.values / (1 + groups.both_sexes)
            signed = bool((totals < 0).any())
            values[region, sex, groups.ages] = groups.spread(totals, pattern, signed)

    return _by_year(profile, grid, work)


def migration_rates(profile: Profile, grid: Grid) -> Array:
    def work(years: np.ndarray, values: Array) -> None:
        for region, sex, groups in _groups(profile, grid, years, everywhere=False):
            totals = groups.values * np.array(groups.widths)[:, None]
            level = np.ones((grid.last_age + 1, 1))
            values[region, sex, groups.ages] = groups.spread(totals, level).clip(max=1)

    return _by_year(profile, grid, work)


def head_counts(profile: Profile, grid: Grid, years: list[int], stationary: Array) -> Array:
    """People in `years`. `stationary` shapes open groups, and parts the sexes where need be."""
    wide = Grid(grid.regions, _BEYOND, grid.first_year, grid.horizon)
    top = grid.last_age
    pattern = np.pad(stationary, ((0, 0), (0, 0), (0, _BEYOND - top), (0, 0))) + 1e-100
    people = np.zeros(pattern.shape)
    for region, sex, groups in _groups(profile, wide, np.array(years), whole=True):
        own = pattern[region, sex]
        share = group_sums(own[groups.ages], groups.widths)
        share = share / group_sums(pattern[region].sum(axis=0)[groups.ages], groups.widths)
        totals = groups.values * np.where(groups.both_sexes, share, 1)
        people[region, sex, groups.ages] = groups.spread(totals, own)
    # Those older than the projection's top age are counted at it.
    people[:, :, top] = people[:, :, top:].sum(axis=2)
    return people[:, :, : top + 1]
