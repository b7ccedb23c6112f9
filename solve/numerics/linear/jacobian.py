"""Linear equations in a system's Jacobian, and in its transpose."""

from copy import copy

import numpy as np
from scipy import sparse

from ....data.declarations import Array
from ...compiler.system import System
from .aggregates import Memory, Parts
from .direct import Factoriser, Factors
from .elimination import Singular
from .split import Split

# Below this size one sparse factorisation is quicker.
SMALL = 4000


class StepSolver:
    """Solves with one system's Jacobians, and keeps the orderings that it finds."""

    def __init__(self, system: System) -> None:
        self.size, self.pattern = system.size, system.pattern
        self.has_worked, self.whole = False, Factoriser()
        split = Split(system) if self.size > SMALL else None
        self.memory = Memory(split) if split and split.fits else None

    def forked(self) -> "StepSolver":
        """One that knows as much, and goes its own way."""
        other = copy(self)
        other.has_worked, other.whole = False, copy(self.whole)
        other.memory = self.memory and self.memory.forked()
        return other

    def factorised(self, entries: Array) -> "Jacobian":
        return Jacobian(self, entries)


class Jacobian:
    """The Jacobian at one point. The last solve took `krylov_steps`, and left the share `left`."""

    krylov_steps = 0

    def __init__(self, solver: StepSolver, entries: Array) -> None:
        if not np.isfinite(entries).all():
            raise Singular
        self.solver, self.entries, self.left = solver, entries, 0.0
        self.parts: Parts | None = None
        self.whole: Factors | None = None

    def solve(self, target: Array, tolerance: float) -> Array:
        return self._solve(target, tolerance, "N")

    def solve_transposed(self, target: Array, tolerance: float) -> Array:
        return self._solve(target, tolerance, "T")

    def forked(self) -> "Jacobian":
        """One whose solves leave no trace in this one."""
        other = copy(self)
        other.parts = self.parts and self.parts.forked()
        return other

    def settle(self) -> None:
        """Chooses the preconditioner for good, so that later solves do not affect each other."""
        self.solve(np.ones(self.solver.size), 1e-3)
        if self.parts:
            self.parts.is_measured, self.parts.tried = True, {}

    def _solve(self, target: Array, tolerance: float, way: str) -> Array:
        solver, step = self.solver, None
        with np.errstate(all="ignore"):
            if solver.memory:
                try:
                    self.parts = self.parts or Parts(solver.memory, self.entries)
                    step, self.left = self.parts.solve(target, tolerance, way)
                    self.krylov_steps = self.parts.count
                    solver.has_worked, self.entries = True, np.empty(0)
                except Singular:
                    # A block can make a part singular although the whole is not. If elimination
                    # has worked before, the point is at fault, and the whole would take minutes.
                    if solver.has_worked:
                        raise
                    solver.memory = None
            if step is None:
                matrix = (self.entries, solver.pattern), (solver.size,) * 2
                self.whole = self.whole or solver.whole(sparse.coo_array(*matrix))
                step = self.whole.solve(target, way)
        if not np.isfinite(step).all():
            raise Singular
        return step
