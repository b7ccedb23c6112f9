"""Periods such as 2020-2025, and the single years that they stand for."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np

from .smoothing import split_positive, split_signed

Span = tuple[int, int]


def years_of(spans: Iterable[Span]) -> dict[Span, range]:
    """The UN's 2020-2025 ends where 2025-2030 starts; beside 2025-2029, 2020-2024 includes 2024."""
    spans = set(spans)
    periods = [(first, last) for first, last in spans if last > first]
    if {last for _, last in periods} & {first for first, _ in spans}:
        inclusive = False
    elif {last + 1 for _, last in periods} & {first for first, _ in periods}:
        inclusive = True
    else:
        inclusive = any((last - first) % 5 for first, last in periods)
    return {(a, b): range(a, max(b + inclusive, a + 1)) for a, b in spans}


def by_year(means: Mapping[range, float], smooth: bool, signed: bool) -> dict[int, float]:
    """Yearly values with each period's mean: level within it, or on a smooth curve."""
    periods = sorted(means, key=lambda period: period.start)
    adjacent = all(a.stop == b.start for a, b in pairwise(periods))
    years = [year for period in periods for year in period]
    if not (smooth and adjacent and len(periods) < len(years) <= 1000):
        return {year: means[period] for period in periods for year in period}
    widths = tuple(map(len, periods))
    totals = np.array([[means[period] * len(period)] for period in periods])
    values = (split_signed if signed else split_positive)(totals, widths)
    return dict(zip(years, values[:, 0].tolist(), strict=True))
