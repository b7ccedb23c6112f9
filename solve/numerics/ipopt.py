"""Hands the whole sparse system to IPOPT, as a problem of finding a feasible point."""

import sys
from collections.abc import Callable
from contextlib import closing, suppress
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import LazyLoader, find_spec, module_from_spec
from pathlib import Path
from typing import Any

import numpy as np

from ...data.declarations import Array
from ..compiler.system import System
from .newton import Attempt

MOST_ITERATIONS = 60
STALL = 8
NEARBY = 1e-3

_QUIET = {"print_level": 0, "sb": "yes"}
OPTIONS: dict[str, Any] = {
    "nlp_scaling_method": "none",
    # Multipliers mean nothing without an objective: skip their estimate, and do not wait for them.
    "constr_mult_init_max": 0.0,
    "tol": 1e20,
    "dual_inf_tol": 1e20,
    "acceptable_iter": 0,
    # Approximate minimum fill.
    "mumps_pivot_order": 2,
    # By default MUMPS asks for eleven times the memory that it expects to need.
    "mumps_mem_percent": 100,
}
# With a trace on the diagonal MUMPS can keep the order of pivots that it has planned, which takes
# a third of the work. That costs digits, so it is for large systems without steep slopes.
QUICK: dict[str, Any] = {
    "perturb_always_cd": "yes",
    "jacobian_regularization_value": 1e-14,
    "jacobian_regularization_exponent": 0.0,
    "mumps_pivtol": 1e-30,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_mem_percent": 10,
}
SMALL, STEEP = 8000, 1e4
# After so many runs that fail, the lost digits may be to blame.
MOST_QUICK_FAILURES = 2

OPTION_FILE = "ipopt.opt"
# IPOPT's return codes for a fault in its set-up, which no smaller shock would mend.
_CANNOT_RUN = (-10, -11, -12, -100, -101, -102, -199)
_STOPPED = 5
# IPOPT's interface takes no empty matrix.
_ONE_ENTRY = np.zeros(1, np.int32), np.zeros(1, np.int32)


class IpoptError(Exception):
    """IPOPT could not run at all."""


def option_file_note() -> str:
    if not Path(OPTION_FILE).is_file():
        return ""
    return f"IPOPT took options from the file {OPTION_FILE} in the working folder."


def library() -> Any:
    """cyipopt's `Problem` and `CyIpoptEvaluationError`.

    The package imports scipy.optimize, which takes longer than a small run's solve. So its
    compiled module is imported alone, and the rest when somebody first uses it.
    """
    if "cyipopt" not in sys.modules:
        with suppress(AttributeError):
            _defer_package()
    # The compiled module lies elsewhere in some builds.
    return import_module("ipopt_wrapper" if find_spec("ipopt_wrapper") else "cyipopt")


def _defer_package() -> None:
    outer: Any = find_spec("cyipopt")
    inner: Any = PathFinder.find_spec("cyipopt.exceptions", outer.submodule_search_locations)
    exceptions, outer.loader = module_from_spec(inner), LazyLoader(outer.loader)
    inner.loader.exec_module(exceptions)
    package = module_from_spec(outer)
    vars(package)["exceptions"] = exceptions
    outer.loader.exec_module(package)
    sys.modules.update({outer.name: package, inner.name: exceptions})


def run_ipopt(
    callbacks: Any, start: Array, box: Any, rows: Any, options: dict[str, Any]
) -> tuple[Array, dict[str, Any], str]:
    """The last point, IPOPT's account, and its words. `box` and `rows` are pairs of bounds."""
    with closing(library().Problem(len(start), len(rows[0]), callbacks, *box, *rows)) as problem:
        for name, value in (_QUIET | options).items():
            problem.add_option(name, value)
        point, info = problem.solve(start)
    return point, info, info["status_msg"].decode().rstrip(".")


class Ipopt:
    name = "ipopt"

    def __init__(self, system: System, tick: Callable[[float], None]) -> None:
        self.system, self.tick = system, tick
        # What IPOPT said of its last run.
        self.message = ""
        # Whether to stop after so many steps of one run.
        self.is_spent: Callable[[int], bool] = lambda steps: steps >= MOST_ITERATIONS
        # The Jacobian's entries that have been other than zero. The rest would only add fill-in.
        self.needed: Any = False
        self.failures, self.is_quick = 0, system.size > SMALL

    def __call__(self, x: Array, offset: Array, tolerance: float) -> Attempt:
        callbacks = _Callbacks(self, x, offset, tolerance)
        # Where IPOPT will accept the start, derivatives would only cost time and memory.
        if not np.abs(callbacks.scaled()).max() < tolerance or option_file_note():
            callbacks.hand_over_derivatives()
        while True:
            x, status = self._run(callbacks, x, tolerance)
            if status != _STOPPED or not callbacks.must_restart or callbacks.gives_up():
                self.failures += status != 0
                self.is_quick &= self.failures < MOST_QUICK_FAILURES
                return Attempt(x, status == 0, callbacks.steps)
            callbacks.move(x)
            callbacks.hand_over_derivatives()

    def _run(self, callbacks: "_Callbacks", x: Array, tolerance: float) -> tuple[Array, int]:
        options = OPTIONS | (QUICK if self.is_quick else {}) | {"constr_viol_tol": tolerance}
        # With one spare unknown IPOPT does not see a square system, and saves a factorisation.
        start, rows = np.append(x, 0.0), np.zeros((2, len(x)))
        solution, info, said = run_ipopt(callbacks, start, (None, None), rows, options)
        said = "stopped, for lack of progress or time" if info["status"] == _STOPPED else said
        self.message = f"status {info['status']}, '{said}'"
        if info["status"] in _CANNOT_RUN:
            raise IpoptError(f"IPOPT could not run: {self.message}. {option_file_note()}".strip())
        return solution[:-1], info["status"]


class _Callbacks:
    def __init__(self, solver: Ipopt, start: Array, offset: Array, tolerance: float) -> None:
        self.tolerance = tolerance
        self.solver, self.system, self.offset = solver, solver.system, offset
        self.point, self.residuals = start.copy(), self.system.residuals(start)
        self.scales = self.system.scales()
        # After each step.
        self.errors: list[float] = []
        # Which of the Jacobian's entries IPOPT has.
        self.given: np.ndarray | None = None
        # Another entry is no longer zero, or one has become steep.
        self.must_restart = False

    @property
    def steps(self) -> int:
        return len(self.errors)

    def scaled(self) -> Array:
        return (self.residuals - self.offset) / self.scales

    def entries(self) -> Array:
        return self.system.jacobian() / self.scales[self.system.pattern[0]]

    def move(self, x: Array) -> None:
        if not np.array_equal(x, self.point):
            self.point = x.copy()
            self.residuals = self.system.residuals(self.point)

    def hand_over_derivatives(self) -> None:
        here = self.point
        # At a corner a slope is zero only until the next step, so look a little way off too.
        for point in (here + NEARBY * np.random.default_rng(0).random(len(here)), here):
            self.move(point)
            entries = self.entries()
            self.solver.needed = self.solver.needed | (entries != 0)
        self.solver.is_quick &= not _is_steep(entries)
        self.given, self.must_restart = np.flatnonzero(self.solver.needed), False

    def gives_up(self) -> bool:
        recent, earlier = self.errors[-STALL:], self.errors[:-STALL]
        stalls = bool(earlier) and not min(recent) < 0.8 * min(earlier)
        return stalls or self.solver.is_spent(self.steps)

    def objective(self, x: Array) -> float:
        return 0.0

    def gradient(self, x: Array) -> Array:
        return np.zeros(len(x))

    def constraints(self, x: Array) -> Array:
        self.move(x[:-1])
        return _finite(self.scaled())

    def jacobianstructure(self) -> tuple[np.ndarray, np.ndarray]:
        if self.given is None:
            return _ONE_ENTRY
        rows, columns = self.system.pattern
        return rows[self.given], columns[self.given]

    def jacobian(self, x: Array) -> Array:
        if self.given is None:
            return np.zeros(1)
        self.move(x[:-1])
        entries, solver = _finite(self.entries()), self.solver
        self.must_restart = entries[~solver.needed].any() or (
            solver.is_quick and _is_steep(entries)
        )
        return entries[self.given]

    def hessianstructure(self) -> tuple[np.ndarray, np.ndarray]:
        if self.given is None:
            return _ONE_ENTRY
        diagonal = np.arange(self.system.size + 1)
        return diagonal, diagonal

    def hessian(self, x: Array, multipliers: Array, factor: float) -> Array:
        # A square system's step does not depend on it, and the identity factorises fastest.
        return np.ones(1 if self.given is None else len(x))

    def intermediate(self, mode: int, count: int, objective: float, error: float, *_: Any) -> bool:
        self.solver.tick(error)
        if not count:
            return True
        self.errors.append(error)
        return error < self.tolerance or not (self.gives_up() or self.must_restart)


def _is_steep(entries: Array) -> bool:
    return bool(np.abs(entries).max() > STEEP)


def _finite(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise library().CyIpoptEvaluationError
    return values
