"""Life tables, and a model life table for when only life expectancy is known.

Arrays have age on the second axis from the end, and year on the last.
"""

from functools import cache

import numpy as np

from ..declarations import Array

# The model's death rate is an infant rate at age 0, and after it the sum of a child term, a step
# at 17 and a logistic old-age term. Each row is a least-squares fit at one level to the death
# rates of eight areas, 1950-2100, in UN World Population Prospects 2024 (CC BY 3.0 IGO).
_LEVELS = np.array([40.0, 55, 70, 80, 95])
_FITS = np.log(
    [
        [  # Women: infant, child, adult, odds at 80, slope, bend after 60.
            (0.2, 0.0437, 0.00663, 0.185, 0.103, 1.03),
            (0.117, 0.0206, 0.00256, 0.121, 0.0942, 0.975),
            (0.0442, 0.00404, 0.000965, 0.103, 0.111, 0.963),
            (0.00664, 0.000482, 0.000216, 0.0562, 0.0917, 1.83),
            (0.000298, 1.85e-05, 2.44e-05, 0.00774, 0.089, 5.67),
        ],
        [  # Men.
            (0.211, 0.0409, 0.00552, 0.201, 0.0963, 1.07),
            (0.121, 0.015, 0.00189, 0.156, 0.0891, 1.03),
            (0.0209, 0.00157, 0.000937, 0.114, 0.0967, 1.08),
            (0.00323, 0.000184, 0.000325, 0.0525, 0.0886, 2.05),
            (0.00023, 1.7e-05, 7.2e-05, 0.0103, 0.114, 3.25),
        ],
    ]
)


def person_years(rates: Array) -> Array:
    """Years lived at each age per birth (Lx), from central death rates."""
    hazard = np.maximum(rates, 1e-12)
    dying = -np.expm1(-hazard)
    lived = dying / hazard
    # Infants who die do so early in the year, the more so where few die.
    infant = hazard[..., 0, :]
    unlived = 1 - np.minimum(0.1 + 2.5 * infant, 0.34)
    dying[..., 0, :] = np.minimum(infant / (1 + unlived * infant), 0.99)
    lived[..., 0, :] = 1 - unlived * dying[..., 0, :]
    lived[..., 1:, :] *= np.cumprod(1 - dying[..., :-1, :], axis=-2)
    return lived


def cohort_mortality(rates: Array) -> tuple[Array, Array]:
    """The chance of not living to next year, and the share of a year's births alive at its end."""
    lived = np.maximum(person_years(rates), 1e-300)
    mortality = np.ones_like(lived)
    mortality[..., :-1, :] = np.clip(1 - lived[..., 1:, :] / lived[..., :-1, :], 0, 1)
    return mortality, lived[..., :1, :]


def survivors(mortality: Array) -> Array:
    """The stationary population with one person aged 0."""
    alive = np.ones_like(mortality)
    alive[..., 1:, :] = np.cumprod(1 - mortality[..., :-1, :], axis=-2)
    return alive


def expectancy(rates: Array) -> Array:
    return person_years(rates).sum(axis=-2, keepdims=True)


def scaled_to(rates: Array, target: Array) -> Array:
    """`rates` scaled at all ages so that life expectancy is `target`."""
    start = expectancy(rates)
    shift = np.zeros_like(start)
    for _ in range(6):
        now = expectancy(rates * np.exp(shift))
        slope = (expectancy(rates * np.exp(shift + 1e-4)) - now) / 1e-4
        shift += np.clip((target - now) / np.minimum(slope, -1e-3), -1.5, 1.5)
    return np.where(target == start, rates, rates * np.exp(shift))


def remaining(rates: Array, age: int) -> Array:
    """Life expectancy at an exact age past infancy."""
    hazard = np.maximum(rates[..., age:, :], 1e-12)
    lived = np.exp(hazard - hazard.cumsum(axis=-2)) * -np.expm1(-hazard) / hazard
    return lived.sum(axis=-2, keepdims=True)


def tilted(rates: Array, factor: Array) -> Array:
    """The same life expectancy, with the rates of the old `factor` times as high as the young's."""
    if (factor == 1).all():
        return rates
    old = 1 / (1 + np.exp((65 - np.arange(rates.shape[-2])[:, None]) / 3))
    return scaled_to(rates * factor**old, expectancy(rates))


def model_rates(life_expectancy: Array, sex: int, top: int) -> Array:
    """Death rates over age and year for one sex's life expectancies by year."""
    levels, reached = _reached(sex, top)
    distinct, back = np.unique(life_expectancy, return_inverse=True)
    return _at_level(np.interp(distinct, reached, levels), sex, top)[:, back]


@cache
def _reached(sex: int, top: int) -> tuple[Array, Array]:
    levels = np.arange(20, 135, 0.25)
    return levels, expectancy(_at_level(levels, sex, top))[0]


def _at_level(levels: Array, sex: int, top: int) -> Array:
    below = np.clip(np.searchsorted(_LEVELS, levels) - 1, 0, len(_LEVELS) - 2)
    share = (levels - _LEVELS[below]) / (_LEVELS[below + 1] - _LEVELS[below])
    fits = _FITS[sex].T
    infant, child, adult, old, slope, bend = np.exp(
        fits[:, below] * (1 - share) + fits[:, below + 1] * share
    )
    age = np.arange(top + 1)[:, None] + 0.5
    curve = (np.maximum(age - 60, 0) ** 2 - 400) / 1000
    odds = old * np.exp(slope * (age - 80) + np.log(bend) * curve)
    rates = child * (age / 2) ** -1.2 + adult / (1 + np.exp((17 - age) / 2)) + odds / (1 + odds)
    rates[0] = infant
    return rates
