"""What the solves that start from one solution can share.

Nothing here depends on which solves came before, so figures are the same in any order and on any
worker.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..compiler.system import System
from .elimination import Singular
from .linear import Jacobian, StepSolver

# One for the path and one for the equivalent variations.
MOST_LAYOUTS = 2


class Reuse:
    def __init__(self) -> None:
        self._unused: list[tuple[Any, StepSolver]] = []
        # The starting solution's members, and its Jacobian unless that is singular.
        self._start: tuple[Any, Jacobian | None] | None = None

    def __reduce__(self) -> tuple[type, tuple[()]]:
        # A worker is quicker to find it all again.
        return Reuse, ()

    def start_from(self, model: Callable[[], Any]) -> None:
        """Factorises the Jacobian at the starting solution, the first time."""
        if self._start is not None:
            return
        system = System(model())
        system.residuals(system.read())
        try:
            jacobian = self.steps(system).factorised(system.jacobian())
            jacobian.settle()
        except Singular:
            self._start = None, None
        else:
            self._start = _members(system), jacobian

    def jacobian(self, system: System) -> Jacobian | None:
        """That of the start, if it has the same equations and unknowns."""
        members, jacobian = self._start or (None, None)
        return jacobian if jacobian and _same(members, _members(system)) else None

    def steps(self, system: System) -> StepSolver:
        """Laid out already, if an earlier system had the same pattern."""
        start = self.jacobian(system)
        if start and _same(start.solver.pattern, system.pattern):
            return start.solver.forked()
        key = [*_members(system), *system.pattern]
        found = next((x for x in self._unused if _same(x[0], key)), None) or (
            key,
            StepSolver(system),
        )
        self._unused = [found, *(x for x in self._unused if x is not found)][:MOST_LAYOUTS]
        return found[1].forked()


def _members(system: System) -> list[Any]:
    rows = [(each.equation, each.part.places) for each in system.families]
    columns = [(each, places) for each, places, _ in system.variables]
    return [x for each, places in rows + columns for x in (each.name, each.cells.shape, places)]


def _same(one: Any, other: Any) -> bool:
    return len(one) == len(other) and all(map(np.array_equal, one, other))
