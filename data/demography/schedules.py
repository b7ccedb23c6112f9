"""Model age schedules that spread total fertility and total migration over single ages."""

import numpy as np

from ..declarations import Array

_YOUNGEST, _OLDEST, _DEVIATION = 13, 52, 5.6


def fertility_schedule(mean_age: Array, top: int) -> Array:
    """Shares of total fertility by age: a beta density with the given mean."""
    span = _OLDEST - _YOUNGEST
    mean = (mean_age - _YOUNGEST) / span
    size = mean * (1 - mean) / (_DEVIATION / span) ** 2 - 1
    position = (np.arange(span)[:, None] + 0.5) / span
    density = position ** (mean * size - 1) * (1 - position) ** ((1 - mean) * size - 1)
    shares = np.zeros((*mean_age.shape[:2], max(top + 1, _OLDEST), mean_age.shape[3]))
    shares[:, :, _YOUNGEST:_OLDEST] = density / density.sum(axis=2, keepdims=True)
    return shares[:, :, : top + 1]


def usual_fertility(top: int) -> Array:
    """The shares where nothing is known of the mothers' ages."""
    return fertility_schedule(np.full((1, 1, 1, 1), 30.0), top)


def migration_schedule(top: int) -> Array:
    """Shares of migrants by sex and age, on the Rogers-Castro curve: children and young adults.

    It has no constant term, which as a count would put migrants at ages that nobody reaches.
    """
    age = np.arange(top + 1.0)
    children = 0.02 * np.exp(-0.1 * age)
    workers = 0.12 * np.exp(-0.16 * (age - 19) - np.exp(-0.4 * (age - 19)))
    curve = (children + workers) * np.exp(-((age / 85) ** 10).clip(max=50))
    return np.broadcast_to((curve / curve.sum() / 2)[:, None], (1, 2, top + 1, 1))
