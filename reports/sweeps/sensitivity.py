"""How a sweep's figures spread, and how they move with what was varied."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from ...data.declarations import Array
from ...model.units import GDP_SHARE
from ...solve.glossary import INDICATORS
from ...solve.sweeps.spread import PERCENTILES, SweepResults

GAP, CLOSED = "sustainability_gap", "closed_by_instrument"
# Smaller differences are the solver's rounding.
NOISE = 1e-7
_MOST_COLUMNS = 50


@dataclass(frozen=True)
class Measure:
    name: str
    label: str
    unit: str
    # One for each draw; not a number where there is none.
    sample: Array

    @property
    def known(self) -> Array:
        return self.sample[np.isfinite(self.sample)]

    @property
    def varies(self) -> bool:
        return self.known.size > 1 and bool(np.ptp(self.known) > NOISE)

    def mean(self, among: np.ndarray) -> tuple[float | None, str]:
        values = self.sample[among & np.isfinite(self.sample)]
        return (float(values.mean()) if values.size else None, self.unit)


@dataclass(frozen=True)
class Listing:
    title: str
    headings: list[str]
    rows: list[list[Any]]


def measures(results: SweepResults, region: str) -> list[Measure]:
    names = dict.fromkeys(x for each in results.outcomes for x in each.figures.get(region, ()))
    about = {x: INDICATORS[x] for x in (GAP, CLOSED, "s1_gap", "welfare_gain_share") if x in names}
    for name in names:
        start, _, year = name.rpartition("_")
        if start == "public_debt_to_gdp":
            about[name] = (GDP_SHARE, f"Public debt, {year}")
        elif start == "gdp_change":
            about[name] = ("change", f"GDP against the reference, {year}")
    return [
        Measure(name, label, unit, results.sample(region, name))
        for name, (unit, label) in about.items()
    ]


def distribution(results: SweepResults, region: str, found: list[Measure]) -> Listing:
    rows = []
    for each in found:
        known, reference = each.known, results.reference_figures.get(region, {}).get(each.name)
        numbers = [None] * (4 + len(PERCENTILES))
        if known.size:
            deviation = known.std(ddof=1) if known.size > 1 else None
            numbers = [known.mean(), deviation, *np.percentile(known, (0, *PERCENTILES, 100))]
        cells = [(number, each.unit) for number in (reference, *numbers)]
        rows.append([each.label, (known.size, "count"), *cells])
    points = ["Median" if each == 50 else f"{each}th percentile" for each in PERCENTILES]
    headings = ["", "Draws", "Reference", "Mean", "Standard deviation", "Least", *points, "Most"]
    return Listing("Distribution", headings, rows)


def _at(results: SweepResults, label: str, level: Any) -> np.ndarray:
    return np.array([outcome.values[label] == level for outcome in results.outcomes])


def _level(value: Any) -> Any:
    return value if isinstance(value, str) else f"{value:.10g}"


def by_level(results: SweepResults, found: list[Measure]) -> Iterator[Listing]:
    """For each factor of the grid: the mean over the solved draws at each of its values."""
    solved = np.array([outcome.solved for outcome in results.outcomes])
    for label, levels in results.levels.items():
        rows = []
        for level in levels:
            among = _at(results, label, level)
            counts = [(int((among & which).sum()), "count") for which in (solved, ~solved)]
            rows.append([_level(level), *counts, *(each.mean(among) for each in found)])
        headings = [label, "Solved", "Failed", *(each.label for each in found)]
        yield Listing(f"Mean at each value of {label}", headings, rows)


def by_pair(results: SweepResults, found: list[Measure]) -> Iterator[Listing]:
    for pair in combinations(results.levels, 2):
        down, across = sorted(pair, key=lambda label: -len(results.levels[label]))
        if len(results.levels[across]) > _MOST_COLUMNS:
            continue
        masks = {label: [_at(results, label, x) for x in results.levels[label]] for label in pair}
        for each in (x for x in found if x.name in (GAP, CLOSED) and x.varies):
            rows = [
                [_level(level), *(each.mean(row & column) for column in masks[across])]
                for level, row in zip(results.levels[down], masks[down], strict=True)
            ]
            headings = [f"{down} down, {across} across", *map(_level, results.levels[across])]
            yield Listing(f"{each.label}, by {down} and {across}", headings, rows)


def effects(results: SweepResults, found: list[Measure]) -> Iterator[Listing]:
    """A least-squares fit of each figure on all that was drawn, with the grid held fixed."""
    outcomes = results.outcomes
    labels = dict.fromkeys(x for each in outcomes for x in each.values if x not in results.levels)
    drawn = {x: np.array([each.values.get(x) for each in outcomes], dtype=float) for x in labels}
    drawn = {x: values for x, values in drawn.items() if np.ptp(values) > 0}
    if not drawn:
        return
    scores = np.column_stack([(x - x.mean()) / x.std(ddof=1) for x in drawn.values()])
    points = [tuple(each.values[label] for label in results.levels) for each in outcomes]
    numbers = {point: number for number, point in enumerate(dict.fromkeys(points))}
    groups = np.array([numbers[point] for point in points])
    fits = [_fit(scores, each.sample, groups) for each in found]
    rows: list[list[Any]] = [
        [
            label,
            (values.mean(), ""),
            (values.std(ddof=1), ""),
            *((slopes[number], x.unit) for x, (slopes, _) in zip(found, fits, strict=True)),
        ]
        for number, (label, values) in enumerate(drawn.items())
    ]
    rows.append(["Share of the variance explained", None, None, *((x, "rate") for _, x in fits)])
    headings = ["Drawn", "Mean", "Standard deviation", *(each.label for each in found)]
    yield Listing("Effect of one standard deviation more", headings, rows)


def _fit(scores: Array, sample: Array, groups: np.ndarray) -> tuple[Array, float | None]:
    known = np.isfinite(sample)
    table, groups = np.column_stack([scores, sample])[known], groups[known]
    points = np.unique(groups)
    for point in points:
        table[groups == point] -= table[groups == point].mean(axis=0)
    x, y = table[:, :-1], table[:, -1]
    if len(y) - len(points) <= x.shape[1] or np.linalg.matrix_rank(x) < x.shape[1]:
        return np.full(x.shape[1], np.nan), None
    slopes = np.linalg.lstsq(x, y)[0].astype(float)
    explained = 1 - float(np.var(y - x @ slopes) / y.var()) if y.std() > NOISE else None
    return slopes, explained
