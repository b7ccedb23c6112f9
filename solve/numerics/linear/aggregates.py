"""The aggregates' system, which remains when the cohorts are eliminated.

It is dense, so it is never formed: a Krylov method solves it, with the aggregates' own equations
as the preconditioner. Where those alone would be unstable, the cohorts' response in nearby years
is measured and added to them.
"""

from copy import copy
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg.blas import daxpy

from ....data.declarations import Array
from ...cores import together
from .direct import Factoriser, Factors
from .elimination import Singular
from .krylov import Space
from .split import Block, Split

MOST_EXACT_COLUMNS = 64
# Years between the unknowns that are pushed together to measure the cohorts' response.
COMB = 7
# Trial steps are kept for the next solve, with the cohorts' answers: this many, or numbers in all.
MOST_ANSWERS, MOST_NUMBERS = 24, 5_000_000
# After a shorter solve, fresh trials give better steps.
FEWEST_KEPT = 6


class Memory:
    """What one Jacobian leaves for the next."""

    def __init__(self, split: Split) -> None:
        self.split, self.cohorts, self.paths = split, split.cohorts, split.paths
        self.aggregates = Factoriser()
        self.response: sparse.csr_array | None = None

    def forked(self) -> "Memory":
        other = copy(self)
        other.cohorts, other.aggregates = copy(self.cohorts), copy(self.aggregates)
        other.cohorts.band = copy(self.cohorts.band)
        return other


class Parts:
    """One Jacobian, in its four blocks."""

    def __init__(self, memory: Memory, entries: Array) -> None:
        self.memory, self.split = memory, memory.split
        self.aggregates: Factors | None = None
        self.is_measured, self.count = False, 0
        self.tried: dict[str, tuple[Space, list[Array]]] = {}

        def cohorts() -> Factors:
            return memory.cohorts.factorised(self.split.entries(3, entries))

        self.cohorts = together([cohorts, partial(self._fill, entries)], len(entries))[0]

    def _fill(self, entries: Array) -> None:
        """All that does not need the cohorts' factors."""
        own, self.sums, self.prices = (
            outline.filled(self.split.entries(number, entries))
            for number, outline in enumerate(self.split.outlines)
        )
        self.own = sum(own.halves[1:], own.halves[0].tocsr())
        self.own.eliminate_zeros()
        # An unknown that only cohorts read needs its effect through them in the preconditioner.
        self.unread = np.bincount(self.own.indices, minlength=self.split.count) == 0

    def forked(self) -> "Parts":
        """With the same factors, and trial steps of its own."""
        other = copy(self)
        other.tried = {}
        return other

    @cached_property
    def _transposed(self) -> tuple[Any, Block, Block]:
        return self.own.T, self.prices.transposed(), self.sums.transposed()

    def solve(self, target: Array, tolerance: float, way: str) -> tuple[Array, float]:
        """The step, and the share of the target that it leaves. It takes `count` Krylov steps."""
        split, memory, cohorts, self.count = self.split, self.memory, self.cohorts, 0
        given, found = (split.rows, split.columns)[:: 1 if way == "N" else -1]
        own, sums, prices = (self.own, self.sums, self.prices) if way == "N" else self._transposed
        alone = cohorts.solve(target[given.by_cohort], way)
        size = float(np.linalg.norm(target))
        if not (split.count and size):
            return found.joined(np.zeros(split.count), alone), 0.0
        wanted, aim = target[given.aggregates] - sums @ alone, tolerance * size

        def attempt() -> tuple[Array, float]:
            self.aggregates = factors = self.aggregates or self._preconditioner()
            space, answers = self.tried.pop(way) if way in self.tried else (Space(split.count), [])
            most = min(MOST_ANSWERS, MOST_NUMBERS // (len(alone) + 1))

            def respond(step: Array) -> Array:
                self.count += 1
                answer = cohorts.solve(prices @ step, way)
                answers.extend([answer] * (len(answers) < most))
                return own @ step - sums @ answer

            step, left, weights = space.solve(
                respond, partial(factors.solve, trans=way), wanted, aim
            )
            if len(weights) > len(answers):
                rest = alone - cohorts.solve(prices @ step, way)
            else:
                rest = alone.copy()
                for weight, answer in zip(weights, answers, strict=False):
                    rest = daxpy(answer, rest, a=-weight)
            # The trials of a solve that stalled are nearly alike, and would spoil the next.
            if left <= aim and len(space) >= FEWEST_KEPT:
                space.keep(len(answers))
                self.tried[way] = space, answers
            return found.joined(step, rest), float(np.nan_to_num(left / size, nan=np.inf))

        try:
            step, left = attempt()
        except Singular:
            # The aggregates may read a path whose target answers it only through the cohorts.
            if (memory.paths != split.all_paths).any():
                memory.paths = split.all_paths
                return self.solve(target, tolerance, way)
            step, left = np.zeros(len(target)), np.inf
        if left > max(tolerance, 0.1 * (way == "N")) and not self.is_measured:
            memory.response, self.aggregates = self._measure_response(), None
            self.is_measured = True
            # Even an unconverged answer is a direction; the line search judges it.
            step, left = min((step, left), attempt(), key=lambda each: each[1])
        return step, left

    def _preconditioner(self) -> Factors:
        split, n, response = self.split, self.split.count, self.memory.response
        if response is None:
            exact = self.unread & ~self.memory.paths
            exact &= np.cumsum(exact) <= MOST_EXACT_COLUMNS
            response = self._measure_response(self.memory.paths, exact)
        matrix = self.own - response
        if len(split.targets[0]):
            # A target may depend on its input only through the cohorts, so it holds the input.
            others = sparse.diags_array(np.isin(np.arange(n), split.targets[0], invert=True) * 1.0)
            held = sparse.csr_array((np.ones(len(split.targets[0])), split.targets), (n, n))
            matrix = others @ matrix + held
        return self.memory.aggregates(matrix)

    def _measure_response(self, chosen: Any = True, exact: Any = False) -> sparse.csr_array:
        """How the aggregates' equations answer the `chosen` aggregates through the cohorts.

        Every few years of a variable are pushed at once, and each effect is put down to the
        nearest of them. Those that are `exact` are pushed one by one.
        """
        split, n = self.split, self.split.count
        if not np.any(chosen | exact):
            return sparse.csr_array((n, n))
        row_years, column_years = split.rows.years, split.columns.years
        combs = np.where(chosen, n + split.variables * COMB + column_years % COMB, -1)
        combs = np.where(exact, np.arange(n), combs)
        combs[~self.prices.read()] = -1
        rows, columns, values = [np.empty(0, int)], [np.empty(0, int)], [np.empty(0)]
        for comb in np.unique(combs[combs >= 0]):
            teeth = np.flatnonzero(combs == comb)
            effect = self.sums @ self.cohorts.solve(self.prices @ (combs == comb).astype(float))
            moved, years = np.flatnonzero(effect), column_years[teeth]
            rows.append(moved)
            columns.append(teeth[np.searchsorted((years[1:] + years[:-1]) / 2, row_years[moved])])
            values.append(effect[moved])
        places = np.concatenate(rows), np.concatenate(columns)
        return sparse.csr_array((np.concatenate(values), places), (n, n))
