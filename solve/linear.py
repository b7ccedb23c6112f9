"""Newton steps that use the model's structure.

With prices held, the unknowns that have an age form a narrow band, one cohort after another.
Eliminating them leaves the aggregates. That system is dense, so it is never formed: GMRES
solves it, with the aggregates' own equations as the preconditioner.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import structural_rank
from scipy.sparse.linalg import LinearOperator, SuperLU, gmres, splu

from ..data.declarations import Array
from .system import System

# Below this size one sparse factorisation is quicker.
SMALL = 4000
MOST_KRYLOV_STEPS = 400
MOST_EXACT_COLUMNS = 64
_BANDED = {"permc_spec": "NATURAL", "relax": 1, "panel_size": 1}


class Singular(Exception):
    pass


class StepSolver:
    def __init__(self, system: System) -> None:
        self.size = system.size
        self.krylov_steps = 0
        self.checked: dict[str, np.ndarray] = {}
        row_keys, column_keys = system.cohort_keys()
        self.row_order = np.argsort(row_keys, kind="stable")
        self.column_order = np.argsort(column_keys, kind="stable")
        self.split = int((row_keys < 0).sum())
        self.structured = self.size > SMALL and self.split == (column_keys < 0).sum()
        rows, columns = system.pattern
        self.rows = np.argsort(self.row_order).astype(np.int32)[rows]
        self.columns = np.argsort(self.column_order).astype(np.int32)[columns]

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
            except Singular:
                # A part can be singular although the whole is not.
                self.structured = False
        if not self.structured:
            step[self.column_order] = self._factorise("whole", matrix).solve(target)
        if not np.isfinite(step).all():
            raise Singular
        return step

    def _factorise(self, name: str, matrix: sparse.csr_array, **options: Any) -> SuperLU:
        # SuperLU can crash the process on a matrix whose very pattern is singular.
        if not np.array_equal(self.checked.get(name, ()), matrix.indices):
            if structural_rank(matrix) < matrix.shape[0]:
                raise Singular
            self.checked[name] = matrix.indices
        try:
            return splu(matrix.tocsc(), **options)
        except RuntimeError as error:
            raise Singular from error

    def _eliminate(self, matrix: sparse.csr_array, target: Array, tolerance: float) -> Array:
        n = self.split
        top, bottom = matrix[:n], matrix[n:]
        cohorts = self._factorise("cohorts", bottom[:, n:], **_BANDED)
        if n == 0:
            return cohorts.solve(target)
        own, sums, prices = top[:, :n], top[:, n:], bottom[:, :n].tocsc()
        # An unknown that only cohorts read needs its effect through them in the preconditioner.
        unread = np.flatnonzero(np.bincount(own.indices, minlength=n) == 0)[:MOST_EXACT_COLUMNS]
        effects = sparse.csr_array(sums @ cohorts.solve(prices[:, unread].toarray()))
        placed = effects @ sparse.eye_array(n, format="csr")[unread]
        aggregates = self._factorise("aggregates", own - placed)

        def respond(push: Array) -> Array:
            self.krylov_steps += 1
            step = aggregates.solve(push)
            return own @ step - sums @ cohorts.solve(prices @ step)

        wanted = target[:n] - sums @ cohorts.solve(target[n:])
        # Even an unconverged answer is a direction; the line search judges it.
        push, _ = gmres(
            LinearOperator((n, n), respond, dtype=float),
            wanted,
            rtol=0,
            atol=tolerance * min(np.linalg.norm(wanted), np.linalg.norm(target)),
            restart=MOST_KRYLOV_STEPS,
            maxiter=1,
        )
        step = aggregates.solve(push)
        return np.concatenate([step, cohorts.solve(target[n:] - prices @ step)])
