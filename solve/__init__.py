"""Numerics: compiles the Pyomo model, solves it, and returns results."""

from typing import TYPE_CHECKING

from .loading import on_demand, quick_imports

with quick_imports():
    from . import factory as _factory  # noqa: F401 (it registers the solver "olg" with Pyomo)
    from .results import Results, ScenarioResult
    from .runs.batch import run

if TYPE_CHECKING:
    from .optimum.findings import Optimum
    from .optimum.optimising import optimise
    from .sweeps.design import Design
    from .sweeps.solving import sweep
    from .sweeps.spread import SweepResults

__all__ = [
    "Design",
    "Optimum",
    "Results",
    "ScenarioResult",
    "SweepResults",
    "optimise",
    "run",
    "sweep",
]
__getattr__, __dir__ = on_demand(
    __name__,
    optimise=".optimum.optimising",
    Optimum=".optimum.findings",
    Design=".sweeps.design",
    sweep=".sweeps.solving",
    SweepResults=".sweeps.spread",
)
