"""Which equations and unknowns of a system do not pair up, by name."""

from collections import Counter
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ...data.declarations import Array

SHOWN = 5
Finder = Callable[[int], tuple[Any, tuple[Any, ...]]]


class Structure(Protocol):
    """What is read here of a compiled system."""

    size: int
    count: int
    variables: list[tuple[Any, np.ndarray, slice]]
    families: list[Any]

    @property
    def pattern(self) -> tuple[np.ndarray, np.ndarray]: ...
    def row_index(self, row: int) -> tuple[Any, tuple[Any, ...]]: ...
    def column_index(self, column: int) -> tuple[Any, tuple[Any, ...]]: ...


def name_of(component: Any, index: tuple[Any, ...]) -> str:
    cells = component.cells
    key, labels = cells.split(index)
    words = [str(each) for each in key if each is not None] + [
        f"{axis} {label}"
        for axis, label in zip(cells.axes, labels, strict=True)
        if axis in ("age", "year") or len(cells.layout.labels(axis)) > 1
    ]
    name = f"{component.name} ({', '.join(words)})" if words else component.name
    return f"{name} at {component.origin}" if hasattr(component, "origin") else name


def unmatched(system: Structure, entries: Array | None = None) -> str:
    """The unknowns that no equation can determine, and the equations with nothing left to do.

    These are the outer parts of the Dulmage-Mendelsohn decomposition. Empty if there are none.
    """
    values = np.ones(len(system.pattern[0])) if entries is None else (entries != 0) * 1.0
    matrix = sparse.csr_array((values, system.pattern), (system.count, system.size))
    matrix.eliminate_zeros()
    rows, columns = matching(matrix)
    loose = _spare(sparse.csr_array(matrix.T), columns, rows)
    return culprits(system, loose, _spare(matrix, rows, columns))


def matching(matrix: sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """As many pairs of a row and a column of its own as can be formed.

    Found as a flow, since SciPy's matching routine can take hours on these patterns.
    """
    count, size = matrix.shape
    links, source, sink = matrix.tocoo(), count + size, count + size + 1
    starts = np.concatenate([np.full(count, source), links.row, count + np.arange(size)])
    ends = np.concatenate([np.arange(count), count + links.col, np.full(size, sink)])
    edges = (np.ones(len(starts), np.int32), (starts.astype(np.int32), ends.astype(np.int32)))
    flow = maximum_flow(sparse.csr_array(edges, (sink + 1, sink + 1)), source, sink).flow
    return (flow[:count, count:source] > 0).nonzero()


def _spare(matrix: sparse.csr_array, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The rows that some largest matching leaves without a column; twins first, then the barest."""
    count, partner = matrix.shape[0], np.full(matrix.shape[1], -1)
    partner[columns] = rows
    alone = np.setdiff1d(np.arange(count), partner)
    links = matrix.tocoo()
    held = partner[links.col] >= 0
    # A row without a column can take one from its holder, which then is the row without.
    starts = np.concatenate([links.row[held], np.full(len(alone), count)])
    ends = np.concatenate([partner[links.col[held]], alone])
    graph = sparse.csr_array((np.ones(len(starts)), (starts, ends)), (count + 1, count + 1))
    rows = breadth_first_order(graph, count, return_predecessors=False)[1:]
    patterns = [each.tobytes() for each in np.split(matrix.indices, matrix.indptr[1:-1])]
    copies = Counter(patterns)
    return np.array(sorted(rows, key=lambda x: (copies[patterns[x]] == 1, len(patterns[x]))), int)


def culprits(system: Structure, columns: np.ndarray, rows: np.ndarray) -> str:
    spans = [span for _, _, span in system.variables], [each.rows for each in system.families]
    parts = (
        ("Loose variables", _named(columns, spans[0], system.column_index)),
        ("Surplus equations", _named(rows, spans[1], system.row_index)),
    )
    return ". ".join(f"{title}: {names}" for title, names in parts if names)


def _named(numbers: np.ndarray, spans: list[slice], find: Finder) -> str:
    """One member of each component. Where a modeller's own are among them, only those."""
    owners = np.searchsorted([span.stop for span in spans], numbers, side="right")
    firsts = np.sort(np.unique(owners, return_index=True)[1])
    found = [find(int(number)) for number in numbers[firsts]]
    found = [each for each in found if each[0].own] or found
    found.sort(key=lambda each: each[0].parent_block().name not in _CHOSEN)
    more = f" and {len(found) - SHOWN} more" if len(found) > SHOWN else ""
    return "; ".join(name_of(*each) for each in found[:SHOWN]) + more


# Blocks whose contents the workbook's Calibration sheet and closure choose.
_CHOSEN = ("moves", "calibration")
