"""Newton steps that use the model's structure.

With prices held, the cohorts are solved side by side. Eliminating them leaves the aggregates.
That system is dense, so it is never formed: a Krylov method solves it, with the aggregates' own
equations as the preconditioner. Where those alone would be unstable, the cohorts' response in
nearby years is measured and added to them.
"""

from copy import copy
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from ...data.declarations import Array
from ..compiler.structure import matching
from ..compiler.system import Labels, System
from . import krylov
from .cohorts import Cohorts
from .direct import Factoriser, Factors
from .elimination import Singular

# Below this size one sparse factorisation is quicker.
SMALL = 4000
MOST_EXACT_COLUMNS = 64
# Years between the unknowns that are pushed together to measure the cohorts' response.
COMB = 7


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


class _Side:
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


class _Split:
    """The Jacobian's four blocks, and what is known of the aggregates."""

    def __init__(self, system: System) -> None:
        labels = system.labels()
        self.rows, self.columns = map(_Side, labels, _by_cohort(system, labels))
        rows, columns = system.pattern
        self.blocks = self.rows.by_cohort.take(rows).view(np.int8) * 2
        self.blocks += self.columns.by_cohort.take(columns)
        self.count = n = len(self.rows.aggregates)
        sizes = n, system.size - n
        places = [
            (self.rows.numbers.take(rows[chosen]), self.columns.numbers.take(columns[chosen]))
            for chosen in (self.blocks == number for number in range(4))
        ]
        self.outlines = [
            sparse.coo_array((np.broadcast_to(0.0, len(at[0])), at), (sizes[x // 2], sizes[x % 2]))
            for x, at in enumerate(places[:3])
        ]
        self.cohorts = Cohorts(*places[3], self.rows.labels, self.columns.labels)
        targets = system.targets()
        sides = self.rows, self.columns
        self.fits = not any(x.by_cohort[y].any() for x, y in zip(sides, targets, strict=True))
        self.targets = [x.numbers[y] for x, y in zip(sides, targets, strict=True)]
        ends = [span.stop for _, _, span in system.variables]
        self.variables = np.searchsorted(ends, self.columns.aggregates, side="right")
        paths = np.array([getattr(each, "follows", False) for each, _, _ in system.variables])
        self.all_paths = paths[self.variables]
        if paths.any():
            # A path that the aggregates' own equations read needs no measuring.
            direct = ~self.rows.by_cohort & ~system.path_rows()
            paths[np.searchsorted(ends, np.unique(columns[direct[rows]]), side="right")] = False
        self.paths = paths[self.variables]

    def block(self, number: int, entries: Array) -> sparse.coo_array:
        block = copy(self.outlines[number])
        block.data = entries[self.blocks == number]
        return block


class StepSolver:
    """Solves with one system's Jacobians, and keeps the orderings that it finds."""

    def __init__(self, system: System) -> None:
        self.size, self.pattern = system.size, system.pattern
        self.has_worked = False
        self.split = _Split(system) if self.size > SMALL else None
        self.whole, self.aggregates = Factoriser(), Factoriser()
        self.response: sparse.csr_array | None = None

    def forked(self) -> "StepSolver":
        """One that knows as much, and goes its own way."""
        other = copy(self)
        other.whole, other.aggregates = copy(self.whole), copy(self.aggregates)
        other.split, other.has_worked = copy(self.split), False
        if other.split:
            other.split.cohorts = copy(other.split.cohorts)
            other.split.cohorts.band = copy(other.split.cohorts.band)
        return other

    def factorised(self, entries: Array) -> "Jacobian":
        return Jacobian(self, entries)

    def solve(self, entries: Array, target: Array, tolerance: float) -> Array:
        """The step at which the Jacobian with these entries gives `target`."""
        return self.factorised(entries).solve(target, tolerance)


class Jacobian:
    """The Jacobian at one point. The last solve took `krylov_steps`, and left the share `left`."""

    krylov_steps = 0

    def __init__(self, solver: StepSolver, entries: Array) -> None:
        if not np.isfinite(entries).all():
            raise Singular
        self.solver, self.entries, self.left = solver, entries, 0.0
        self.parts: _Parts | None = None
        self.whole: Factors | None = None

    def solve(self, target: Array, tolerance: float) -> Array:
        return self._solve(target, tolerance, "N")

    def solve_transposed(self, target: Array, tolerance: float) -> Array:
        return self._solve(target, tolerance, "T")

    def settle(self) -> None:
        """Chooses the preconditioner for good, so that later solves do not affect each other."""
        self.solve(np.ones(self.solver.size), 1e-3)
        if self.parts:
            self.parts.is_measured = True

    def _solve(self, target: Array, tolerance: float, way: str) -> Array:
        solver, step = self.solver, None
        with np.errstate(all="ignore"):
            if solver.split and solver.split.fits:
                try:
                    self.parts = self.parts or _Parts(solver, solver.split, self.entries)
                    step, self.left = self.parts.solve(target, tolerance, way)
                    self.krylov_steps = self.parts.count
                    solver.has_worked, self.entries = True, np.empty(0)
                except Singular:
                    # A block can make a part singular although the whole is not. If elimination
                    # has worked before, the point is at fault, and the whole would take minutes.
                    if solver.has_worked:
                        raise
                    solver.split = None
            if step is None:
                matrix = (self.entries, solver.pattern), (solver.size,) * 2
                self.whole = self.whole or solver.whole(sparse.coo_array(*matrix))
                step = self.whole.solve(target, way)
        if not np.isfinite(step).all():
            raise Singular
        return step


class _Parts:
    def __init__(self, solver: StepSolver, split: _Split, entries: Array) -> None:
        self.solver, self.split = solver, split
        self.cohorts = split.cohorts.factorised(entries[split.blocks == 3])
        own, self.sums, self.prices = (split.block(number, entries) for number in range(3))
        self.own = own.tocsr()
        self.own.eliminate_zeros()
        self.aggregates: Factors | None = None
        self.is_measured = False

    def solve(self, target: Array, tolerance: float, way: str) -> tuple[Array, float]:
        split, cohorts, own, sums, prices = (
            self.split,
            self.cohorts,
            self.own,
            self.sums,
            self.prices,
        )
        given, found, self.count = split.rows, split.columns, 0
        if way == "T":
            given, found, own, sums, prices = found, given, own.T, prices.T, sums.T
        alone = cohorts.solve(target[given.by_cohort], way)
        size = float(np.linalg.norm(target))
        if not (split.count and size):
            return found.joined(np.zeros(split.count), alone), 0.0
        wanted, aim = target[given.aggregates] - sums @ alone, tolerance * size

        def respond(step: Array) -> Array:
            self.count += 1
            return own @ step - sums @ cohorts.solve(prices @ step, way)

        def attempt() -> tuple[Array, float]:
            """The aggregates' step, and the share of the imbalance that it leaves."""
            self.aggregates = factors = self.aggregates or self._preconditioner()
            step, left = krylov.solve(respond, partial(factors.solve, trans=way), wanted, aim)
            return step, float(np.nan_to_num(left / size, nan=np.inf))

        try:
            step, left = attempt()
        except Singular:
            # The aggregates may read a path whose target answers it only through the cohorts.
            if (split.paths != split.all_paths).any():
                split.paths = split.all_paths
                return self.solve(target, tolerance, way)
            step, left = np.zeros(split.count), np.inf
        if left > max(tolerance, 0.1 * (way == "N")) and not self.is_measured:
            self.solver.response, self.aggregates = self._measure_response(), None
            self.is_measured = True
            # Even an unconverged answer is a direction; the line search judges it.
            step, left = min((step, left), attempt(), key=lambda each: each[1])
        return found.joined(step, alone - cohorts.solve(prices @ step, way)), left

    def _preconditioner(self) -> Factors:
        split, n, response = self.split, self.split.count, self.solver.response
        if response is None:
            # An unknown that only cohorts read needs its effect through them.
            unread = (np.bincount(self.own.indices, minlength=n) == 0) & ~split.paths
            unread &= np.cumsum(unread) <= MOST_EXACT_COLUMNS
            response = self._measure_response(split.paths, unread)
        matrix = self.own - response
        if len(split.targets[0]):
            # A target may depend on its input only through the cohorts, so it holds the input.
            others = sparse.diags_array(np.isin(np.arange(n), split.targets[0], invert=True) * 1.0)
            held = sparse.csr_array((np.ones(len(split.targets[0])), split.targets), (n, n))
            matrix = others @ matrix + held
        return self.solver.aggregates(matrix)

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
        combs[np.bincount(self.prices.col, self.prices.data != 0, n) == 0] = -1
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
