"""Pyomo components that keep arrays and templates, and create scalar members only on demand.

Building every scalar expression of a full-size model takes longer than solving it. Imports
`rules`, `layout` and `units`.
"""

from typing import Any

from ..rules.templates import Rule
from .edits import expand
from .formulas import Constraint, Expression
from .indexing import ModelError
from .numbers import Param, Var

__all__ = [
    "Constraint",
    "Expression",
    "ModelError",
    "Param",
    "Rule",
    "Var",
    "alias",
    "expand",
    "larger",
]


def larger(x: Any, y: Any) -> Any:
    """The maximum, for results. In an equation, use Complementarity or Bounded."""
    return (x + y + abs(x - y)) / 2


def alias(component: Any) -> Rule:
    """A rule that repeats `component`, to report it under another name."""
    return lambda block, *index: component[index]
