"""Solves one model: all of the shock at once if possible, else a growing part of it."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Any

import numpy as np

from ...data.declarations import Array
from ...model.components import ModelError
from ..compiler.structure import name_of
from ..compiler.system import System
from .diagnosis import singularity, worst_equations
from .ipopt import Ipopt, option_file_note
from .linear.reuse import Reuse
from .newton import Newton
from .rescue import rescue

SOLVERS = ("auto", "ipopt")
TOLERANCE = 1e-8
# The solvers aim well below the tolerance, because the accounting checks add up their errors.
AIM = 1e-11
WAYPOINT_AIM = 1e-4
SMALLEST_PART = 1 / 64
MOST_PARTS = 40
# A start may be off by orders of magnitude, as marginal utility is at ages that few reach. Its
# first part may then have to be tiny, and the parts grow from there.
SMALLEST_FIRST_PART, MOST_PARTS_OF_A_START = 1e-9, 120
QUIET_SECONDS = 4


class SolveError(Exception):
    def __init__(self, message: str, residual: float | None = None) -> None:
        super().__init__(message)
        self.residual = residual


def _quiet(text: str) -> None:
    pass


@dataclass
class Effort:
    """What a scenario cost, and where to tell of its progress."""

    solver: str = "auto"
    say: Callable[[str], None] = _quiet
    seconds: dict[str, float] = field(default_factory=dict)
    iterations: Counter[str] = field(default_factory=lambda: Counter(newton=0, ipopt=0))
    notes: list[str] = field(default_factory=list)
    unknowns: int = 0
    reuse: Reuse | None = None
    # The system that was solved last.
    system: System | None = None
    _last_sign: float = field(default_factory=perf_counter)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def tick(self, error: float) -> None:
        """Called at every step of a solver, to show now and then that it is alive."""
        if perf_counter() - self._last_sign > QUIET_SECONDS:
            self._last_sign = perf_counter()
            self.say(f"still solving; the largest error is {error:.0e}")

    @contextmanager
    def timed(self, phase: str) -> Iterator[None]:
        start = self._last_sign = perf_counter()
        try:
            yield
        finally:
            self.seconds[phase] = self.seconds.get(phase, 0) + perf_counter() - start


def solve(
    model: Any,
    effort: Effort,
    finish: bool = True,
    system: System | None = None,
    is_last_try: bool | None = None,
) -> float:
    """Leave the solution in the model and return its largest residual, or raise SolveError.

    IPOPT has the last word on the whole system, unless `finish` is off. `system` is the model,
    if that has been compiled already. Where Newton fails, IPOPT gets a bounded try if this
    `is_last_try`, which by default is `finish`.
    """
    with effort.timed("compile"):
        effort.system = system = system or System(model)
    for note in system.notes:
        effort.note(note)
    effort.unknowns = max(effort.unknowns, system.size)
    method = _method(system, effort, polishes=finish)
    start = system.read()
    try:
        with effort.timed(method.name):
            x = _in_parts(system, method, effort)
    except SolveError:
        if isinstance(method, Ipopt) or not (finish if is_last_try is None else is_last_try):
            raise
        with effort.timed("ipopt"):
            tried = rescue(system, [start, system.read()], 10 * AIM, effort.tick)
        effort.iterations["ipopt"] += tried.steps
        effort.note(tried.note)
        if tried.x is None:
            raise
        x = tried.x
    if isinstance(method, Newton) and method.count:
        effort.iterations["gmres"] += method.krylov_steps
    if isinstance(method, Newton) and finish:
        with effort.timed("ipopt"):
            x = _confirmed(system, x, effort)
    if (finish or isinstance(method, Ipopt)) and (note := option_file_note()):
        effort.note(note)
    errors = errors_at(system, x, 0)
    if not errors.max() < TOLERANCE:
        raise SolveError(f"no solution found. {worst_equations(system, errors)}", _largest(errors))
    if (negative := np.flatnonzero(system.positive & (x < -TOLERANCE))).size:
        culprit = name_of(*system.column_index(int(negative[0])))
        raise SolveError(f"the only solution found is meaningless: {culprit} is negative")
    if broken := system.broken_limits():
        raise SolveError(broken)
    return float(errors.max())


def _confirmed(system: System, x: Array, effort: Effort) -> Array:
    ipopt = Ipopt(system, effort.tick)
    attempt = ipopt(x, np.zeros(system.size), 10 * AIM)
    effort.iterations["ipopt"] += attempt.iterations
    if attempt.converged:
        return attempt.x
    effort.note(f"IPOPT did not confirm Newton's solution: {ipopt.message}.")
    return x


def improve(model: Any, chosen: Callable[[Any], bool], effort: Effort) -> None:
    """Solve some of the equations for some of the unknowns, if possible, as a better start."""
    try:
        system = System(model, chosen)
    except ModelError:
        # The whole may yet be square; if not, it has the better message.
        return
    start = system.read()
    try:
        quiet = replace(effort, say=_quiet)
        system.write(_in_parts(system, _method(system, effort), quiet, is_rough=True))
    except SolveError:
        system.write(start)


def _method(system: System, effort: Effort, polishes: bool = False) -> Newton | Ipopt:
    if effort.solver == "auto":
        return Newton(system, effort.tick, effort.reuse, polishes)
    return Ipopt(system, effort.tick)


def _in_parts(
    system: System, method: Newton | Ipopt, effort: Effort, is_rough: bool = False
) -> Array:
    """The start solves the system less its own residuals; that offset is taken away in parts."""
    x = system.read()
    shock = system.residuals(x)
    if not np.isfinite(shock).all():
        text = worst_equations(system, errors_at(system, x, 0))
        raise SolveError(f"some equations are undefined at the start. {text}")
    done, part = 0.0, 1.0
    for _ in range(MOST_PARTS_OF_A_START if is_rough else MOST_PARTS):
        goal = min(done + part, 1.0)
        attempt = method(x, (1 - goal) * shock, AIM if goal == 1 else WAYPOINT_AIM)
        effort.iterations[method.name] += attempt.iterations
        errors = errors_at(system, attempt.x, (1 - goal) * shock)
        # Rounding may stop a solver short of its aim, yet well within the tolerance.
        if attempt.converged or errors.max() < TOLERANCE / 10:
            if goal == 1:
                return attempt.x
            x, done, part = attempt.x, goal, 2 * (goal - done)
            effort.say(f"solved {done:.0%} of the shock")
        else:
            part = (goal - done) / 4
            least = max(done * SMALLEST_PART, SMALLEST_FIRST_PART) if is_rough else SMALLEST_PART
            if part < least:
                break
    text = f"no solution found beyond {done:.0%} of the shock. {worst_equations(system, errors)}"
    if not done and (reason := singularity(system, x)):
        text = f"no solution found. {reason}"
    if isinstance(method, Ipopt):
        text += f". IPOPT ended with {method.message}. {option_file_note()}".rstrip()
    raise SolveError(text, _largest(errors_at(system, x, 0)))


def errors_at(system: System, x: Array, offset: Any) -> Array:
    residuals = system.residuals(x) - offset
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(np.abs(residuals / system.scales()), nan=np.inf, posinf=np.inf)


def _largest(errors: Array) -> float | None:
    return float(errors.max()) if np.isfinite(errors.max()) else None
