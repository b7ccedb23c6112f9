"""A corner as one equation, from pyolg's own rules and from `pyomo.mpec`."""

from typing import Any

import pyomo.core as pyo
from pyomo.core.expr.relational_expr import (
    EqualityExpression,
    InequalityExpression,
    RangedExpression,
)

# Far below every tolerance; it only keeps the derivative defined where both sides are zero.
_CORNER = 1e-30
# With the excess made to look small, Newton first tries the solution between the bounds.
_EXCESS_WEIGHT = 0.05


def fischer_burmeister(x: Any, y: Any, product: Any = 0) -> Any:
    return x + y - pyo.sqrt(x * x + y * y + 2 * product + _CORNER)


def smaller(x: Any, y: Any, product: Any = 0) -> Any:
    return (x + y - pyo.sqrt((x - y) ** 2 + 4 * product)) / 2


def between(join: Any, x: Any, low: Any, high: Any, excess: Any) -> Any:
    weight = _EXCESS_WEIGHT if join is fischer_burmeister else 1
    return join(x - low, -join(high - x, -weight * excess))


def complementary(join: Any, one: Any, other: Any) -> Any:
    """What is zero where the two arguments of `pyomo.mpec.complements` hold."""
    for first, second in ((one, other), (other, one)):
        if isinstance(first, InequalityExpression) and isinstance(second, InequalityExpression):
            return join(first.arg(1) - first.arg(0), second.arg(1) - second.arg(0))
        if isinstance(second, EqualityExpression | InequalityExpression | RangedExpression | bool):
            continue
        if isinstance(first, EqualityExpression):
            return first.arg(0) - first.arg(1)
        if isinstance(first, RangedExpression):
            return between(join, first.arg(1), first.arg(0), first.arg(2), second)
    raise ValueError("it needs two inequalities, or two bounds and an expression")
