"""Numerics: compiles the Pyomo model, solves it, and returns results."""

from . import factory as _factory  # noqa: F401 (it registers the solver "olg" with Pyomo)
from .results import Results, ScenarioResult
from .runs.batch import run
from .sweeps.design import Design
from .sweeps.solving import sweep
from .sweeps.spread import SweepResults

__all__ = ["Design", "Results", "ScenarioResult", "SweepResults", "run", "sweep"]
