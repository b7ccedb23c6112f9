"""Failures in the modeller's terms: block, equation, age and year."""

from typing import Any

import numpy as np

from ..data.declarations import Array
from .system import System

SHOWN = 5


def name_of(component: Any, index: tuple[Any, ...]) -> str:
    layout = component.cells.layout
    words = [
        f"{axis} {label}"
        for axis, label in zip(component.cells.axes, index, strict=True)
        if axis in ("age", "year") or len(layout.labels(axis)) > 1
    ]
    return f"{component.name} ({', '.join(words)})" if words else component.name


def worst_equations(system: System, errors: Array) -> str:
    """The worst member of each of the worst equations."""
    rows = [each.rows.start + int(errors[each.rows].argmax()) for each in system.families]
    rows.sort(key=lambda row: -errors[row])
    found = []
    for row in rows[:SHOWN]:
        size = f"off by {errors[row]:.2g}" if np.isfinite(errors[row]) else "is not a finite number"
        found.append(f"{name_of(*system.row_index(row))} {size}")
    return "Worst equations: " + "; ".join(found)
