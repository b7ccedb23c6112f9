"""Sparse factorisations by SuperLU."""

from typing import Any, Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...data.declarations import Array
from ..compiler.structure import matching
from .elimination import Singular

# The diagonal is the pivot while it is this share of the largest entry in its column.
THRESHOLD = 0.02
# The share of its row's largest entry that an entry should have, to be put on the diagonal.
SOUND = 1e-3


class Factors(Protocol):
    def solve(self, target: Array, trans: str = "N") -> Array: ...


class Factoriser:
    """Factorises matrices that are alike, each with its rows moved to give a full diagonal.

    That keeps the factors sparse. Without it, SuperLU can also crash on a singular pattern.
    """

    def __init__(self, ordering: str = "COLAMD") -> None:
        self.ordering = ordering
        self.places: np.ndarray | None = None

    def __call__(self, matrix: Any) -> Factors:
        matrix = matrix.tocoo()
        used = matrix.data != 0
        values, rows, columns = matrix.data[used], matrix.row[used], matrix.col[used]

        def moved(places: np.ndarray) -> sparse.csc_array:
            return sparse.csc_array((values, (places.take(rows), columns)), matrix.shape)

        if self.places is None:
            self.places = np.arange(matrix.shape[0], dtype=np.int32)
        ready = moved(self.places)
        if not ready.diagonal().all():
            self.places = _paired(ready.tocsr()).take(self.places)
            ready = moved(self.places)
        try:
            factors = splu(ready, self.ordering, THRESHOLD, relax=1, panel_size=1)
        except RuntimeError as error:
            raise Singular from error
        return _Moved(factors, self.places)


def _paired(matrix: sparse.csr_array) -> np.ndarray:
    """For each row a column of its own, in which it has an entry; if possible, a large one."""
    sizes, lengths = np.abs(matrix.data), np.diff(matrix.indptr)
    if lengths.all():
        largest = np.repeat(np.maximum.reduceat(sizes, matrix.indptr[:-1]), lengths)
        for least in (SOUND, 0):
            links = sparse.csr_array(
                (sizes > least * largest, matrix.indices, matrix.indptr), matrix.shape, copy=True
            )
            links.eliminate_zeros()
            rows, columns = matching(links)
            if len(rows) == len(lengths):
                return columns[np.argsort(rows)].astype(np.int32)
    raise Singular


class _Moved:
    def __init__(self, factors: Factors, places: np.ndarray) -> None:
        self.factors, self.places = factors, places

    def solve(self, target: Array, trans: str = "N") -> Array:
        if trans != "N":
            return self.factors.solve(target, trans).take(self.places)
        moved = np.empty(len(target))
        moved[self.places] = target
        return self.factors.solve(moved)
