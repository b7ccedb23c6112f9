"""Demographic inputs by single age: groups are split, and open groups are closed."""

from collections.abc import Callable, Hashable, Iterator
from typing import TypeVar

import numpy as np

from ..declarations import Array
from ..inputs.grid import Grid
from ..inputs.profiles import Profile
from ..inputs.smoothing import group_sums, split_positive, split_rates, split_signed
from .life_table import model_rates
from .schedules import migration_schedule, usual_fertility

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


def _by_year(
    profile: Profile, grid: Grid, split: Callable[[_Groups, int], Array], **needs: bool
) -> Array:
    """`split` for each region and sex in the years in which the input moves. The last is held."""

    def build() -> Array:
        last = max([grid.first_year, *profile.years])
        years = grid.years[grid.years <= last]
        values = np.zeros((*grid.shape(profile.declared.axes)[:3], len(years)))
        for region, sex, groups in _groups(profile, grid, years, **needs):
            found = split(groups, sex)
            values[region, sex, groups.ages.start :][: len(found)] = found
        return values

    values = remembered(profile, ("single ages", grid), build)
    return values[..., np.minimum(np.arange(grid.horizon + 1), values.shape[3] - 1)]


def death_rates(profile: Profile, grid: Grid) -> Array:
    def split(groups: _Groups, sex: int) -> Array:
        pattern = model_rates(np.array([75.0]), sex, grid.last_age)
        # The oldest group stands for all who are older.
        widths = (*groups.widths[:-1], grid.last_age + 1 - sum(groups.widths[:-1]))
        return split_rates(groups.values, widths, pattern)

    return _by_year(profile, grid, split, whole=True)


def fertility(profile: Profile, grid: Grid, shares: bool = False) -> Array:
    """A group's rate holds on average at each of its ages, but its share is their sum."""

    def split(groups: _Groups, sex: int) -> Array:
        # An open group such as 45+ ends where childbearing does.
        ages = np.arange(grid.last_age + 1)[groups.ages, None]
        fertile = group_sums(((ages >= 10) & (ages < 55)).astype(float), groups.widths)
        totals = groups.values * (1 if shares else fertile.clip(min=1))
        return groups.spread(totals, usual_fertility(grid.last_age)[0, 0])

    return _by_year(profile, grid, split)


def migrants(profile: Profile, grid: Grid) -> Array:
    def split(groups: _Groups, sex: int) -> Array:
        totals, pattern = groups.values / (1 + groups.both_sexes), migration_schedule(grid.last_age)
        return groups.spread(totals, pattern[0, 0], signed=bool((totals < 0).any()))

    return _by_year(profile, grid, split, everywhere=False)


def migration_rates(profile: Profile, grid: Grid) -> Array:
    def split(groups: _Groups, sex: int) -> Array:
        totals = groups.values * np.array(groups.widths)[:, None]
        return groups.spread(totals, np.ones((grid.last_age + 1, 1))).clip(max=1)

    return _by_year(profile, grid, split, everywhere=False)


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
