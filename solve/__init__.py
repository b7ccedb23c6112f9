"""Numerics: compiles the Pyomo model, solves it, and returns results."""

from .batch import run
from .design import Design
from .results import Results, ScenarioResult
from .spread import SweepResults
from .sweeps import sweep

__all__ = ["Design", "Results", "ScenarioResult", "SweepResults", "run", "sweep"]
