"""Sorts a Jacobian's rows and columns into the cohorts' and the aggregates'."""

from copy import copy
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from ....data.declarations import Array
from ...compiler.structure import matching
from ...compiler.system import Labels, System
from ...cores import LARGE, together
from .cohorts import Cohorts

Places = tuple[np.ndarray, np.ndarray]


def _by_cohort(system: System, labels: tuple[Labels, Labels]) -> list[np.ndarray]:
    """Which rows and columns are the cohorts'. Those without a partner join the aggregates."""
    found = [each.cohort >= 0 for each in labels]
    if found[0].sum() == found[1].sum():
        return found
    rows, columns = system.pattern
    by_age = found[0][rows] & found[1][columns]
    links = sparse.csr_array(
        (np.ones(by_age.sum()), (rows[by_age], columns[by_age])), (system.size,) * 2
    )
    return [np.isin(np.arange(system.size), paired) for paired in matching(links)]


class Side:
    """The rows, or the columns, split into the aggregates', by year, and the cohorts'."""

    def __init__(self, labels: Labels, by_cohort: np.ndarray) -> None:
        self.by_cohort, self.labels = by_cohort, labels.picked(by_cohort)
        aggregates = np.flatnonzero(~by_cohort)
        years = np.minimum(labels.cohort[aggregates], -1)
        order = np.argsort(years, kind="stable")
        self.aggregates, self.years = aggregates[order], years[order]
        # Where each lies in its own part.
        self.numbers = np.cumsum(by_cohort, dtype=np.int32) - 1
        self.numbers[self.aggregates] = np.arange(len(aggregates))

    def joined(self, aggregates: Array, cohorts: Array) -> Array:
        whole = np.empty(len(self.numbers))
        whole[self.aggregates], whole[self.by_cohort] = aggregates, cohorts
        return whole


class Block:
    """A sparse matrix that is only multiplied. A large one is in two halves, one for each core."""

    def __init__(self, halves: list[sparse.coo_array]) -> None:
        self.halves = halves

    @classmethod
    def at(cls, places: Places, shape: tuple[int, int]) -> "Block":
        count = 2 if len(places[0]) > LARGE else 1
        halves = zip(*(np.array_split(each, count) for each in places), strict=True)
        return cls([sparse.coo_array((np.broadcast_to(0.0, len(x[0])), x), shape) for x in halves])

    def filled(self, entries: Array) -> "Block":
        halves = list(map(copy, self.halves))
        for half, values in zip(halves, np.array_split(entries, len(halves)), strict=True):
            half.data = values
        return Block(halves)

    def transposed(self) -> "Block":
        return Block([half.T for half in self.halves])

    def read(self) -> np.ndarray:
        """Which columns have an entry other than zero."""
        return np.any([np.bincount(x.col, x.data != 0, x.shape[1]) for x in self.halves], axis=0)

    def __matmul__(self, vector: Array) -> Array:
        first, *others = together([partial(half.__matmul__, vector) for half in self.halves])
        # SciPy returns the product of a single row as a number.
        return np.atleast_1d(sum(others, first))


class Split:
    """The four blocks: the aggregates' `own`, `sums` over cohorts, `prices`, and `cohorts`."""

    def __init__(self, system: System) -> None:
        labels = system.labels()
        self.rows, self.columns = map(Side, labels, _by_cohort(system, labels))
        self.count = n = len(self.rows.aggregates)
        sides = self.rows, self.columns
        self.runs = _runs(*map(np.take, (x.by_cohort for x in sides), system.pattern))

        def places(block: int) -> Places:
            rows, columns = (self.entries(block, each) for each in system.pattern)
            return self.rows.numbers.take(rows), self.columns.numbers.take(columns)

        def outlines() -> list[Block]:
            sizes = n, system.size - n
            return [Block.at(places(x), (sizes[x // 2], sizes[x % 2])) for x in range(3)]

        def cohorts() -> Cohorts:
            return Cohorts(*places(3), self.rows.labels, self.columns.labels)

        self.cohorts, self.outlines = together([cohorts, outlines], len(system.pattern[0]))
        targets = system.targets()
        self.fits = not any(x.by_cohort[y].any() for x, y in zip(sides, targets, strict=True))
        self.targets = [x.numbers[y] for x, y in zip(sides, targets, strict=True)]
        ends = [span.stop for _, _, span in system.variables]
        self.variables = np.searchsorted(ends, self.columns.aggregates, side="right")
        paths = np.array([getattr(each, "follows", False) for each, _, _ in system.variables])
        self.all_paths = paths[self.variables]

        def is_direct(equation: Any, rows: slice) -> bool:
            return not (getattr(equation, "follows", False) or self.rows.by_cohort[rows].all())

        # A path that the aggregates' own equations read needs no measuring.
        paths &= ~np.array(system.read_by(is_direct))
        self.paths = paths[self.variables]

    def entries(self, block: int, values: np.ndarray) -> np.ndarray:
        """One block's part of a list that follows the pattern."""
        return np.concatenate([values[:0], *[values[run] for run in self.runs[block]]])


def _runs(rows: np.ndarray, columns: np.ndarray) -> list[list[slice]]:
    """For each block, the stretches of the pattern that belong to it."""
    blocks = 2 * rows.view(np.int8) + columns
    ends = [0, *(np.flatnonzero(blocks[1:] != blocks[:-1]) + 1).tolist(), len(blocks)]
    runs: list[list[slice]] = [[], [], [], []]
    for start, stop in pairwise(ends):
        runs[blocks[start]].append(slice(start, stop))
    return runs
