"""The economics, as Pyomo blocks."""

from .build import build_model

__all__ = ["build_model"]
