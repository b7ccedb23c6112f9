"""Totals of age groups or periods split into single years, smoothly and keeping each total.

Groups run down the first axis. Each column is split by itself.
"""

from functools import lru_cache

import numpy as np

from ..declarations import Array

_ROUNDS = 8


@lru_cache(maxsize=64)
def _smoothest(widths: tuple[int, ...]) -> Array:
    """The matrix from group means to the curve with those means that bends least."""
    size, groups = sum(widths), len(widths)
    means = np.repeat(np.eye(groups) / widths, widths, axis=0).T
    bends, slopes = np.diff(np.eye(size), 2, axis=0), np.diff(np.eye(size), axis=0)
    # A little weight on slopes keeps the ends calm, and makes a single group level.
    roughness = bends.T @ bends + 0.005 * slopes.T @ slopes
    system = np.block([[roughness, means.T], [means, np.zeros((groups, groups))]])
    return np.linalg.solve(system, np.eye(size + groups)[:, size:])[:size]


def group_sums(values: Array, widths: tuple[int, ...]) -> Array:
    return np.add.reduceat(values, np.cumsum((0, *widths[:-1])), axis=0)


def split_signed(totals: Array, widths: tuple[int, ...]) -> Array:
    """For values of either sign. Groups that are zero stay zero."""
    means = totals / np.array(widths)[:, None]
    return _smoothest(widths) @ means * np.repeat(totals != 0, widths, axis=0)


def split_positive(totals: Array, widths: tuple[int, ...]) -> Array:
    """For values that cannot be negative: the logarithm is smooth."""
    target = _floored(totals / np.array(widths)[:, None]) * np.array(widths)[:, None]
    level = np.log(target / np.array(widths)[:, None])
    for _ in range(_ROUNDS):
        values = np.exp(_smoothest(widths) @ level)
        sums = group_sums(values, widths)
        level += np.log(target / sums)
    return values * np.repeat(totals / sums, widths, axis=0)


def split_rates(rates: Array, widths: tuple[int, ...], pattern: Array) -> Array:
    """Death rates that follow `pattern` within groups, and average to `rates` over person-years."""
    target = _floored(rates)
    level = np.log(target / (group_sums(pattern, widths) / np.array(widths)[:, None]))
    # The oldest group may be open. Its width says nothing about how fast the level moves.
    closed = (*widths[:-1], min(widths[-1], 5))
    rows = np.minimum(np.arange(sum(widths)), sum(closed) - 1)
    for _ in range(_ROUNDS):
        values = pattern * np.exp(_smoothest(closed) @ level)[rows]
        means = _mean_over_lives(values, widths)
        level += np.log(target / means)
    for _ in range(_ROUNDS):
        values = values * np.repeat(rates / np.maximum(means, 1e-300), widths, axis=0)
        means = _mean_over_lives(values, widths)
    return values


def _mean_over_lives(rates: Array, widths: tuple[int, ...]) -> Array:
    before = np.cumsum(rates, axis=0) - rates
    before -= np.repeat(before[np.cumsum((0, *widths[:-1]))], widths, axis=0)
    safe = np.maximum(rates, 1e-300)
    lived = np.exp(-before) * -np.expm1(-safe) / safe
    return group_sums(lived * rates, widths) / group_sums(lived, widths)


def _floored(means: Array) -> Array:
    """Zeros lifted to a small share of their neighbours, so that they have a logarithm."""
    padded = np.pad(means, ((1, 1), (0, 0)))
    floor = np.maximum(0.01 * np.maximum(padded[:-2], padded[2:]), 1e-6 * means.max(axis=0))
    return np.where(means > 0, np.maximum(means, 0.01 * floor), np.maximum(floor, 1e-100))
