"""Hands the whole sparse system to IPOPT, as a problem of finding a feasible point."""

import sys
from collections.abc import Callable
from contextlib import suppress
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

OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "max_iter": MOST_ITERATIONS,
    "nlp_scaling_method": "none",
    # Multipliers mean nothing without an objective: skip their estimate, and do not wait for them.
    "constr_mult_init_max": 0.0,
    "tol": 1e20,
    "dual_inf_tol": 1e20,
    "acceptable_iter": 0,
}


OPTION_FILE = "ipopt.opt"
# IPOPT's return codes for a fault in its set-up, which no smaller shock would mend.
_CANNOT_RUN = (-10, -11, -12, -100, -101, -102, -199)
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


class Ipopt:
    name = "ipopt"

    def __init__(self, system: System, tick: Callable[[float], None]) -> None:
        self.system, self.tick = system, tick
        # What IPOPT said of its last run.
        self.message = ""

    def __call__(self, x: Array, offset: Array, tolerance: float) -> Attempt:
        callbacks = _Callbacks(self.system, x, offset, self.tick)
        # Where IPOPT will accept the start, derivatives would only cost time and memory.
        if np.abs(callbacks.scaled()).max() < tolerance and not option_file_note():
            callbacks.takes_steps = False
        zeros = np.zeros(self.system.size)
        # With one spare unknown IPOPT does not see a square system, and saves a factorisation.
        problem = library().Problem(len(x) + 1, len(x), callbacks, cl=zeros, cu=zeros)
        for name, value in {**OPTIONS, "constr_viol_tol": tolerance}.items():
            problem.add_option(name, value)
        solution, info = problem.solve(np.append(x, 0.0))
        problem.close()
        self.message = f"status {info['status']}, '{info['status_msg'].decode().rstrip('.')}'"
        if info["status"] in _CANNOT_RUN:
            raise IpoptError(f"IPOPT could not run: {self.message}. {option_file_note()}".strip())
        return Attempt(solution[:-1], info["status"] == 0, max(len(callbacks.errors) - 1, 0))


class _Callbacks:
    def __init__(
        self, system: System, start: Array, offset: Array, tick: Callable[[float], None]
    ) -> None:
        self.system, self.offset, self.tick = system, offset, tick
        self.point, self.residuals = start.copy(), system.residuals(start)
        self.scales = system.scales()
        self.errors: list[float] = []
        self.takes_steps = True

    def scaled(self) -> Array:
        return (self.residuals - self.offset) / self.scales

    def _move(self, x: Array) -> None:
        if not np.array_equal(x[:-1], self.point):
            self.point = x[:-1].copy()
            self.residuals = self.system.residuals(self.point)

    def objective(self, x: Array) -> float:
        return 0.0

    def gradient(self, x: Array) -> Array:
        return np.zeros(len(x))

    def constraints(self, x: Array) -> Array:
        self._move(x)
        return _finite(self.scaled())

    def jacobianstructure(self) -> tuple[np.ndarray, np.ndarray]:
        return self.system.pattern if self.takes_steps else _ONE_ENTRY

    def jacobian(self, x: Array) -> Array:
        if not self.takes_steps:
            return np.zeros(1)
        self._move(x)
        return _finite(self.system.jacobian() / self.scales[self.system.pattern[0]])

    def hessianstructure(self) -> tuple[np.ndarray, np.ndarray]:
        diagonal = np.arange(self.system.size + 1)
        return (diagonal, diagonal) if self.takes_steps else _ONE_ENTRY

    def hessian(self, x: Array, multipliers: Array, factor: float) -> Array:
        # A square system's step does not depend on it, and the identity factorises fastest.
        return np.ones(len(x) if self.takes_steps else 1)

    def intermediate(self, mode: int, count: int, objective: float, error: float, *_: Any) -> bool:
        self.errors.append(error)
        self.tick(error)
        recent, earlier = self.errors[-STALL:], self.errors[1:-STALL]
        return not earlier or min(recent) < 0.8 * min(earlier)


def _finite(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise library().CyIpoptEvaluationError
    return values
