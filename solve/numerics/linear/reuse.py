"""What the solves that start from one solution can share.

Nothing here depends on which solves came before, so figures are the same in any order and on any
worker.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...compiler.system import System
from .elimination import Singular
from .jacobian import Jacobian, StepSolver

# The start's path, the equivalent variations, and the last path that differed.
MOST_LAYOUTS = 3


class Reuse:
    def __init__(self, solved: System | None = None, earlier: "Reuse | None" = None) -> None:
        # The start's own system, if it was solved in this process.
        self.solved = solved
        self._unused: list[tuple[Any, StepSolver]] = earlier._unused if earlier else []
        # By name, a starting solution's members, and its Jacobian unless that is singular.
        self._starts: dict[str, tuple[Any, Jacobian] | None] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        # A worker is quicker to find it all again.
        return Reuse, ()

    def start_from(self, name: str, bound: Callable[[], System]) -> None:
        """Factorises the Jacobian at a starting solution, the first time that it is named."""
        if name in self._starts:
            return
        system = bound()
        system.residuals(system.read())
        try:
            jacobian = self.steps(system).factorised(system.jacobian())
            jacobian.settle()
        except Singular:
            self._starts[name] = None
        else:
            self._starts[name] = _members(system), jacobian

    def jacobian(self, system: System) -> Jacobian | None:
        """That of a start with the same equations and unknowns."""
        members = _members(system)
        return next((x[1] for x in self._starts.values() if x and x[0] == members), None)

    def steps(self, system: System) -> StepSolver:
        """Laid out already, if an earlier system had the same pattern."""
        start = self.jacobian(system)
        if start and _has_pattern(start.solver, system):
            return start.solver.forked()
        # A variable without unknowns leaves no trace in a layout.
        key = [(name, shape, places) for name, shape, places in _members(system) if places]
        alike = (x for x in self._unused if x[0] == key and _has_pattern(x[1], system))
        found = next(alike, None) or (key, StepSolver(system))
        self._unused = [found, *(x for x in self._unused if x is not found)][:MOST_LAYOUTS]
        return found[1].forked()


def _members(system: System) -> list[tuple[str, tuple[int, ...], bytes]]:
    rows = [(each.equation, each.part.places) for each in system.families]
    columns = [(each, places) for each, places, _ in system.variables]
    return [(each.name, each.cells.shape, places.tobytes()) for each, places in rows + columns]


def _has_pattern(solver: StepSolver, system: System) -> bool:
    return all(map(np.array_equal, solver.pattern, system.pattern))
