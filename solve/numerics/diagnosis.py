"""Failures in the modeller's terms: block, equation, age and year."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...data.declarations import Array
from ...model.snapshot import Snapshot
from ..compiler.structure import SHOWN, culprits, name_of, unmatched
from ..compiler.system import System

# Beyond this many unknowns the search is slow. A faulty block shows in the steady state anyway.
LARGEST_SEARCH = 20_000


def worst_equations(system: System, errors: Array) -> str:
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
            where = (
                name if component is None else name_of(component, component.cells.index(position))
            )
            notes.append(f"{where} is not a finite number, and is left out of the results.")
    return notes


def singularity(system: System, x: Array) -> str:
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
    return f"The equations are singular. {culprits(system, *large)}"
