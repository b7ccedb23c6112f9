"""Sparse factorisations by SuperLU."""

from typing import Any, Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ....data.declarations import Array
from ...compiler.structure import matching
from .elimination import Singular

# The diagonal is the pivot while it is this share of the largest entry in its column.
THRESHOLD = 0.02
# The share of its row's largest entry that an entry should have, to be put on the diagonal.
SOUND = 1e-3
# An order is kept until the number of entries changes by this share.
ALIKE = 0.02


class Factors(Protocol):
    def solve(self, target: Array, trans: str = "N") -> Array: ...


class Factoriser:
    """Factorises matrices that are alike, each with its rows moved to give a full diagonal.

    That keeps the factors sparse. Without it, SuperLU can also crash on a singular pattern.
    """

    def __init__(self, ordering: str = "COLAMD") -> None:
        self.ordering = ordering
        # Where the rows and the columns go, and how many entries that order was found for.
        self.places: tuple[np.ndarray, np.ndarray] | None = None
        self.count = 0

    def __call__(self, matrix: Any) -> Factors:
        matrix = matrix.tocoo()
        used = matrix.data != 0
        values, at = matrix.data[used], (matrix.row[used], matrix.col[used])

        def moved() -> sparse.csc_array:
            return sparse.csc_array((values, (rows.take(at[0]), columns.take(at[1]))), matrix.shape)

        rows, columns = self.places or [np.arange(matrix.shape[0], dtype=np.int32)] * 2
        ready, is_ordered = moved(), abs(len(values) - self.count) < ALIKE * self.count
        if not ready.diagonal().all():
            rows = _paired(ready.tocsr()).take(rows)
            ready, is_ordered = moved(), False
        try:
            ordering = "NATURAL" if is_ordered else self.ordering
            factors = splu(ready, ordering, THRESHOLD, relax=1, panel_size=1)
        except RuntimeError as error:
            raise Singular from error
        # Finding the order can take longer than the factors.
        self.places = factors.perm_c.take(rows), factors.perm_c.take(columns)
        self.count = self.count if is_ordered else len(values)
        return Moved(factors, rows, columns)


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


class Moved:
    """The factors of a matrix whose rows and columns went to these `places`."""

    def __init__(self, factors: Factors, *places: np.ndarray) -> None:
        self.factors, self.places = factors, places

    def solve(self, target: Array, trans: str = "N") -> Array:
        given, found = self.places if trans == "N" else self.places[::-1]
        moved = np.empty(len(target))
        moved[given] = target
        return self.factors.solve(moved, trans).take(found)
