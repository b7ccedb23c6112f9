"""Newton steps that use the model's structure.

With prices held, the unknowns that have an age form a narrow band, one cohort after another.
Eliminating them leaves the aggregates. That system is dense, so it is never formed: GMRES
solves it, with the aggregates' own equations as the preconditioner. Where those alone would
be unstable, the cohorts' response in nearby years is measured and added to them.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, SuperLU, gmres, splu

from ...data.declarations import Array
from ..compiler.structure import matching
from ..compiler.system import System

# Below this size one sparse factorisation is quicker.
SMALL = 4000
MOST_KRYLOV_STEPS = 400
MOST_EXACT_COLUMNS = 64
# Years between the unknowns that are pushed together to measure the cohorts' response.
COMB = 7
_BANDED: dict[str, Any] = {"permc_spec": "NATURAL", "relax": 1, "panel_size": 1}


class Singular(Exception):
    pass


def factorise(matrix: sparse.csr_array, padding: float = 1e-300, **options: Any) -> SuperLU:
    # SuperLU can crash the process if the very pattern is singular; a full diagonal rules that out.
    padded = matrix + sparse.eye_array(matrix.shape[0], format="csr") * padding
    try:
        return splu(padded.tocsc(), **options)
    except RuntimeError as error:
        raise Singular from error


def _factorise_with_paths(matrix: sparse.csr_array) -> SuperLU:
    """Along forecasts' paths, the usual padding breeds subnormal numbers, which are very slow."""
    factors = factorise(matrix, padding=1e-50)
    if np.abs(factors.U.diagonal()).min() < 1e-40:
        raise Singular
    return factors


def _follows_forecast(variable: Any) -> bool:
    """Whether it moves an input year by year; perhaps only cohorts read that input."""
    return variable.name.startswith("moves.") and "_path_" in variable.name


def _paired_keys(system: System) -> tuple[np.ndarray, np.ndarray]:
    """The cohorts' keys. Equations or unknowns by age that have no partner join the aggregates."""
    keys = system.cohort_keys()
    if system.size <= SMALL or (keys[0] < 0).sum() == (keys[1] < 0).sum():
        return keys
    rows, columns = system.pattern
    by_age = (keys[0][rows] >= 0) & (keys[1][columns] >= 0)
    links = (np.ones(by_age.sum()), (rows[by_age], columns[by_age]))
    for each, paired in zip(
        keys, matching(sparse.csr_array(links, (system.size,) * 2)), strict=True
    ):
        each[(each >= 0) & np.isin(np.arange(system.size), paired, invert=True)] = -1
    return keys


class StepSolver:
    def __init__(self, system: System) -> None:
        self.size = system.size
        self.krylov_steps, self.has_worked = 0, False
        row_keys, column_keys = _paired_keys(system)
        self.row_order = np.argsort(row_keys, kind="stable")
        self.column_order = np.argsort(column_keys, kind="stable")
        self.split = int((row_keys < 0).sum())
        self.structured = self.size > SMALL
        places = [np.argsort(x).astype(np.int32) for x in (self.row_order, self.column_order)]
        # Rows are put in order after assembly, which then runs through memory in sequence.
        self.rows, self.columns = system.pattern[0], places[1][system.pattern[1]]
        self.targets = [x[y] for x, y in zip(places, system.targets(), strict=True)]
        self.structured &= all(bool((each < self.split).all()) for each in self.targets)
        self.years = [np.sort(keys)[: self.split] for keys in (row_keys, column_keys)]
        self.response: sparse.csr_array | None = None
        ends = [span.stop for _, _, span in system.variables]
        self.variables = np.searchsorted(ends, self.column_order[: self.split], side="right")
        paths = np.array([_follows_forecast(variable) for variable, _, _ in system.variables])
        self.all_paths = paths[self.variables]
        if paths.any():
            # A path that the aggregates' own equations read needs no measuring.
            direct = row_keys < 0
            for family in system.families:
                direct[family.rows] &= not family.equation.name.startswith("following.between")
            rows, columns = system.pattern
            paths[np.searchsorted(ends, np.unique(columns[direct[rows]]), side="right")] = False
        self.paths = paths[self.variables]

    def solve(self, entries: Array, target: Array, tolerance: float) -> Array:
        """The step at which the Jacobian with these entries gives `target`."""
        if not np.isfinite(entries).all():
            raise Singular
        matrix = sparse.csr_array((entries, (self.rows, self.columns)), (self.size, self.size))
        matrix.eliminate_zeros()
        target, step = target[self.row_order], np.empty(self.size)
        if self.structured:
            try:
                step[self.column_order] = self._eliminate(matrix, target, tolerance)
                self.has_worked = True
            except Singular:
                # A block can make a part singular although the whole is not. If elimination has
                # worked before, the point is at fault, and the whole would take minutes to say so.
                if self.has_worked:
                    raise
                self.structured = False
        if not self.structured:
            step[self.column_order] = factorise(matrix[self.row_order]).solve(target)
        if not np.isfinite(step).all():
            raise Singular
        return step

    def _eliminate(self, matrix: sparse.csr_array, target: Array, tolerance: float) -> Array:
        n = self.split
        top, bottom = matrix[self.row_order[:n]], matrix[self.row_order[n:]]
        cohorts = factorise(bottom[:, n:] if n else bottom, **_BANDED)
        if n == 0:
            return cohorts.solve(target)
        own, sums, prices = top[:, :n], top[:, n:], bottom[:, :n].tocsc()
        # An unknown that only cohorts read needs its effect through them in the preconditioner.
        read = np.bincount(own.indices, minlength=n) > 0
        unread = np.flatnonzero(~read & ~self.paths)[:MOST_EXACT_COLUMNS]
        effects = sparse.csr_array(sums @ cohorts.solve(prices[:, unread].toarray()))
        placed = effects @ sparse.eye_array(n, format="csr")[unread]
        placed = placed + self._measure_response(cohorts, sums, prices, self.paths)
        # A target may depend on its input only through the cohorts, so there it holds the input.
        others = sparse.diags_array(np.isin(np.arange(n), self.targets[0], invert=True) * 1.0)
        held = sparse.csr_array((np.ones(len(self.targets[0])), self.targets), (n, n))
        wanted = target[:n] - sums @ cohorts.solve(target[n:])

        def attempt(response: sparse.csr_array) -> tuple[Array, float]:
            """The aggregates' step, and the share of the imbalance that it leaves."""
            factors_of = _factorise_with_paths if self.all_paths.any() else factorise
            aggregates = factors_of(others @ (own - response) + held)

            def respond(push: Array) -> Array:
                self.krylov_steps += 1
                step = aggregates.solve(push)
                return own @ step - sums @ cohorts.solve(prices @ step)

            size = float(np.linalg.norm(target))
            operator = LinearOperator((n, n), respond, dtype=float)
            options = {"restart": MOST_KRYLOV_STEPS, "maxiter": 1}
            push, failed = gmres(operator, wanted, rtol=0, atol=tolerance * size, **options)
            left = np.linalg.norm(respond(push) - wanted) / size if failed else 0.0
            return aggregates.solve(push), float(np.nan_to_num(left, nan=np.inf))

        try:
            step, left = attempt(placed if self.response is None else self.response)
        except Singular:
            # The aggregates may read a path whose target answers it only through the cohorts.
            if (self.paths != self.all_paths).any():
                self.paths = self.all_paths
                return self._eliminate(matrix, target, tolerance)
            step, left = np.zeros(n), np.inf
        if left > 0.1:
            self.response = self._measure_response(cohorts, sums, prices)
            # Even an unconverged answer is a direction; the line search judges it.
            step = min((step, left), attempt(self.response), key=lambda each: each[1])[0]
        return np.concatenate([step, cohorts.solve(target[n:] - prices @ step)])

    def _measure_response(
        self, cohorts: SuperLU, sums: sparse.csr_array, prices: sparse.csc_array, chosen: Any = True
    ) -> sparse.csr_array:
        """How the aggregates' equations answer the `chosen` aggregates through the cohorts.

        Every few years of a variable are pushed at once, and each effect is put down to the
        nearest of them.
        """
        n, (row_years, column_years) = self.split, self.years
        combs = np.where(
            chosen & (np.diff(prices.indptr) > 0), self.variables * COMB + column_years % COMB, -1
        )
        rows, columns, values = [np.empty(0, int)], [np.empty(0, int)], [np.empty(0)]
        for comb in np.unique(combs[combs >= 0]):
            teeth = np.flatnonzero(combs == comb)
            effect = sums @ cohorts.solve(prices @ (combs == comb).astype(float))
            moved, years = np.flatnonzero(effect), column_years[teeth]
            rows.append(moved)
            columns.append(teeth[np.searchsorted((years[1:] + years[:-1]) / 2, row_years[moved])])
            values.append(effect[moved])
        places = np.concatenate(rows), np.concatenate(columns)
        return sparse.csr_array((np.concatenate(values), places), (n, n))
