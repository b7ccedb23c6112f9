"""Numerics: compiles the Pyomo model, solves it, and returns results."""

from .results import Results, ScenarioResult
from .runner import run

__all__ = ["Results", "ScenarioResult", "run"]
