"""Failures in the modeller's terms: block, equation, age and year."""

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow
from scipy.sparse.linalg import splu

from ..data.declarations import Array
from ..model.snapshot import Snapshot

if TYPE_CHECKING:
    from .system import System

SHOWN = 5
# Beyond this many unknowns the search is slow. A faulty block shows in the steady state anyway.
LARGEST_SEARCH = 20_000
Finder = Callable[[int], tuple[Any, tuple[Any, ...]]]


def name_of(component: Any, index: tuple[Any, ...]) -> str:
    layout = component.cells.layout
    words = [
        f"{axis} {label}"
        for axis, label in zip(component.cells.axes, index, strict=True)
        if axis in ("age", "year") or len(layout.labels(axis)) > 1
    ]
    return f"{component.name} ({', '.join(words)})" if words else component.name


def worst_equations(system: "System", errors: Array) -> str:
    """The worst member of each of the worst equations, or all that have no finite value."""
    rows = [each.rows.start + int(errors[each.rows].argmax()) for each in system.families]
    rows.sort(key=lambda row: -errors[row])
    if undefined := [row for row in rows if not np.isfinite(errors[row])]:
        names = "; ".join(name_of(*system.row_index(row)) for row in undefined[:SHOWN])
        return f"Not a finite number, as from a root or logarithm of a negative value: {names}"
    found = [f"{name_of(*system.row_index(row))} off by {errors[row]:.2g}" for row in rows[:SHOWN]]
    return "Worst equations: " + "; ".join(found)


def undefined_results(model: Any, plan: Snapshot) -> list[str]:
    notes = []
    for name, quantity in plan.quantities.items():
        if quantity.report and not np.isfinite(quantity.values).all():
            component = model.find_component(name)
            position = np.argwhere(~np.isfinite(quantity.values))[0]
            position[3] += model.layout.history
            where = name_of(component, component.cells.index(position))
            notes.append(f"{where} is not a finite number, and is left out of the results.")
    return notes


def unmatched(system: "System", entries: Array | None = None) -> str:
    """The unknowns that no equation can determine, and the equations with nothing left to do.

    These are the outer parts of the Dulmage-Mendelsohn decomposition. Empty if there are none.
    """
    values = np.ones(len(system.pattern[0])) if entries is None else (entries != 0) * 1.0
    matrix = sparse.csr_array((values, system.pattern), (system.count, system.size))
    matrix.eliminate_zeros()
    rows, columns = _matching(matrix)
    loose = _spare(sparse.csr_array(matrix.T), columns, rows)
    return _culprits(system, loose, _spare(matrix, rows, columns))


def _matching(matrix: sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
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


def singularity(system: "System", x: Array) -> str:
    """Why the Jacobian at `x` has no inverse. Empty if it seems to have one."""
    system.residuals(x)
    entries = system.jacobian()
    if not np.isfinite(entries).all():
        row = system.pattern[0][np.flatnonzero(~np.isfinite(entries))[0]]
        return f"A derivative is not a finite number in {name_of(*system.row_index(row))}"
    if system.size > LARGEST_SEARCH:
        return ""
    if found := unmatched(system, entries):
        return f"The equations are singular. {found}"
    # Disturbed a little, the matrix has an inverse that is huge along the lost directions.
    random = np.random.default_rng(0)
    disturbed = entries * (1 + 1e-12 * random.normal(size=len(entries)))
    try:
        factors = splu(sparse.csc_array((disturbed, system.pattern), (system.size, system.size)))
    except RuntimeError:
        return ""
    push = random.normal(size=system.size)
    sizes = [np.abs(factors.solve(push, trans=way)) for way in ("N", "T")]
    if not sizes[0].max() > 1e10:
        return ""
    large = [np.argsort(-each)[: (each > 0.01 * each.max()).sum()] for each in sizes]
    return f"The equations are singular. {_culprits(system, *large)}"


def _culprits(system: "System", columns: np.ndarray, rows: np.ndarray) -> str:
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
