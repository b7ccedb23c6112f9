"""Newton's method with a watchdog line search, which gives up early when it stalls."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...data.declarations import Array
from ..compiler.system import System
from .linear.elimination import Singular
from .linear.jacobian import StepSolver
from .linear.reuse import Reuse

MOST_ITERATIONS = 40
SHORTEST_STEP = 1 / 64
# A step across a complementarity corner makes things worse before they get better.
MOST_LEAPS = 2
# While it stays well below where it started, it may be crossing one corner after another.
MOST_SAFE_LEAPS = 6
SAFE = 0.5
# A step that makes things this many times worse has crossed more than a corner.
WILD = 1e3
# Errors this small are rounding, and no further step mends them.
NOISE = 1e-10
MOST_SETBACKS = 3
# A Jacobian is used again for as long as each step leaves at most this share of the error.
STILL_GOOD = 0.25
# The share of the error that a step may leave in its own linear equations.
LOOSEST, LOOSEST_REUSED = 1e-3, 1e-2


@dataclass
class Attempt:
    x: Array
    converged: bool
    iterations: int


@dataclass
class _Point:
    x: Array
    residuals: Array
    worst: float
    merit: float


class Newton:
    name = "newton"

    def __init__(
        self,
        system: System,
        tick: Callable[[float], None],
        reuse: Reuse | None = None,
        polishes: bool = False,
    ) -> None:
        # An old Jacobian's steps end just below their aim, where a new one's end far below it.
        self.finer = 0.1 if polishes else 1.0
        self.system, self.tick, self.reuse = system, tick, reuse
        self.steps: StepSolver | None = None
        start = reuse.jacobian(system) if reuse else None
        self.jacobian = start and start.forked()
        # Krylov steps in all, and Newton steps in the last call.
        self.krylov_steps = self.count = 0

    def __call__(self, x: Array, offset: Array, tolerance: float) -> Attempt:
        """Solve residuals(x) = offset."""
        self.offset, self.count = offset, 0
        try:
            point = self._search(self._visit(x), tolerance)
        finally:
            self.jacobian = None
        return Attempt(point.x, point.worst < tolerance, self.count)

    def _search(self, start: _Point, tolerance: float) -> _Point:
        point = best = start
        leaps = setbacks = 0
        # The share of the error that the last step left.
        left = 0.5 * STILL_GOOD if self.jacobian else 1.0
        for _ in range(MOST_ITERATIONS):
            if self.jacobian and point is best and (left < STILL_GOOD or point.worst < NOISE):
                point, left = self._coast(point, left, self.finer * tolerance)
                best = point
                if point.worst < NOISE:
                    return point
            if point.worst < tolerance or setbacks >= MOST_SETBACKS:
                return point
            self.jacobian = None
            accuracy = min(LOOSEST, max(0.1 * point.worst, 0.3 * left * left))
            step = self._step(point, accuracy, tolerance)
            if point is best:
                if step is None:
                    break
                from_best = step
            trial = None if step is None else self._move(point, step)
            merit = np.inf if trial is None else trial.merit
            left = min(merit / point.merit, 1)
            allowed = MOST_SAFE_LEAPS if merit < SAFE * start.merit else MOST_LEAPS * (not setbacks)
            if trial is not None and merit < best.merit:
                setbacks += merit > 0.9 * best.merit and not leaps
                point, best, leaps = trial, trial, 0
            elif best.worst < NOISE:
                break
            elif trial is not None and merit < WILD * start.merit + 1 and leaps < allowed:
                point, leaps = trial, leaps + 1
            elif trial := self._backtrack(best, from_best):
                setbacks += leaps > 0 or trial.merit > 0.8 * best.merit
                point, best, leaps = trial, trial, 0
            else:
                break
        return best

    def _visit(self, x: Array) -> _Point:
        """Evaluate at `x`. The Jacobian is always that of the last point visited."""
        with np.errstate(all="ignore"):
            residuals = self.system.residuals(x) - self.offset
            errors = np.abs(residuals / self.system.scales())
            merit = float(np.linalg.norm(errors))
        return _Point(x, residuals, float(errors.max()), merit if np.isfinite(merit) else np.inf)

    def _coast(self, point: _Point, left: float, tolerance: float) -> tuple[_Point, float]:
        """Steps with the last Jacobian, while they gain enough. Returns the point last visited."""
        while point.worst >= tolerance and left < (0.5 if point.worst < NOISE else STILL_GOOD):
            step = self._step(point, min(left, LOOSEST_REUSED), tolerance)
            trial = point if step is None else self._move(point, step)
            if not trial.merit < point.merit:
                return self._visit(point.x), 1.0
            point, left = trial, trial.merit / point.merit
        return point, left

    def _step(self, point: _Point, accuracy: float, tolerance: float) -> Array | None:
        """With a new Jacobian, if none is kept. It need be no more exact than is of use."""
        accuracy = max(accuracy, min(LOOSEST_REUSED, 0.03 * tolerance / point.worst))
        self.count += 1
        self.tick(point.worst)
        try:
            if self.jacobian is None:
                lay_out = self.reuse.steps if self.reuse else StepSolver
                self.steps = self.steps or lay_out(self.system)
                self.jacobian = self.steps.factorised(self.system.jacobian())
            step = self.jacobian.solve(-point.residuals, accuracy)
        except Singular:
            self.jacobian = None
            return None
        self.krylov_steps += self.jacobian.krylov_steps
        return step

    def _move(self, point: _Point, step: Array) -> _Point:
        x = point.x + step
        falls = np.flatnonzero(self.system.positive & (x < 0.1 * point.x) & (point.x > 0))
        if not falls.size:
            return self._visit(x)
        held = x.copy()
        held[falls] = 0.1 * point.x[falls]
        # A cohort may pass through zero on its way to a corner; an aggregate has no business there.
        trial = self._visit(np.where(self.system.has_age, x, held))
        return trial if trial.merit < np.inf else self._visit(held)

    def _backtrack(self, point: _Point, step: Array) -> _Point | None:
        length = 0.5
        while length >= SHORTEST_STEP:
            trial = self._move(point, length * step)
            if trial.merit < (1 - 1e-4 * length) * point.merit:
                return trial
            length /= 2
        return None
