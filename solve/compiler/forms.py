"""A scalar expression as a form and a row of numbers, so that those alike can share a graph.

A form is a tuple: ("number",), ("member", component's id), ("stack", count, form) for that many
alike terms of a sum, or an operation and its arguments' forms. The row has one entry for each
number, and for each member its place.
"""

from collections import defaultdict
from functools import cache
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import numeric_expr, relational_expr

from ...model.rules.templates import is_operation
from .graph import OPERATIONS

Form = tuple[Any, ...]
NUMBER = ("number",)
_KINDS = (
    (numeric_expr.SumExpression, "add"),
    (numeric_expr.ProductExpression, "multiply"),
    (numeric_expr.DivisionExpression, "divide"),
    (numeric_expr.PowExpression, "power"),
    (numeric_expr.NegationExpression, "negate"),
    (numeric_expr.Expr_ifExpression, "choose"),
    (numeric_expr.MaxExpression, "largest"),
    (numeric_expr.MinExpression, "smallest"),
    (relational_expr.EqualityExpression, "equal"),
    (relational_expr.InequalityExpression, "at_most"),
)
_FEWEST_STACKED = 3


@cache
def _kind(kind: type) -> str | None:
    return next((name for each, name in _KINDS if issubclass(kind, each)), None)


def operation_of(expression: Any) -> str:
    name = _kind(type(expression))  # type: ignore[arg-type]
    if name == "at_most" and expression.strict:
        return "below"
    if isinstance(expression, numeric_expr.UnaryFunctionExpression):
        name = expression.getname()
    if name not in OPERATIONS:
        raise ValueError(f"the operation '{expression.getname()}' is not supported")
    return name


class Forms:
    def __init__(self, model: Any) -> None:
        self.model = model
        self.components: dict[int, Any] = {}

    def of(self, expression: Any, row: list[float]) -> Form:
        """The form. Its numbers are added to `row`."""
        if type(expression) in (int, float):
            row.append(expression)
            return NUMBER
        if not is_operation(expression):
            return self._leaf(expression, row)
        if isinstance(expression, relational_expr.RangedExpression):
            low, middle, high = expression.args
            pairs = zip(((low, middle), (middle, high)), expression.strict, strict=True)
            return (
                "multiply",
                *[self.of(relational_expr.InequalityExpression(*x), row) for x in pairs],
            )
        operation = operation_of(expression)
        if operation != "add" or expression.nargs() < _FEWEST_STACKED:
            return (operation, *[self.of(each, row) for each in expression.args])
        alike: dict[Form, list[list[float]]] = defaultdict(list)
        for term in expression.args:
            numbers: list[float] = []
            alike[self.of(term, numbers)].append(numbers)
        row += [number for rows in alike.values() for each in rows for number in each]
        return ("add", *[("stack", len(x), form) if x[1:] else form for form, x in alike.items()])

    def _leaf(self, leaf: Any, row: list[float]) -> Form:
        component: Any = leaf.parent_component() if hasattr(leaf, "parent_component") else None
        if hasattr(component, "cells") and component.cells.keys:
            self.require(component)
            row.append(component.cells.place(leaf._index))
            return ("member", id(component))
        if hasattr(leaf, "is_named_expression_type") and leaf.is_named_expression_type():
            return self.of(leaf.expr, row)
        if hasattr(leaf, "is_variable_type") and leaf.is_variable_type():
            raise ValueError(f"the variable {leaf.name} is not part of this model")
        row.append(float(pyo.value(leaf)))
        return NUMBER

    def require(self, component: Any) -> None:
        if id(component) not in self.components:
            if component.model() is not self.model:
                raise ValueError(f"{component.name} is not part of this model")
            self.components[id(component)] = component


def width(form: Form) -> int:
    """The length of its row."""
    if form[0] in ("number", "member"):
        return 1
    return form[1] * width(form[2]) if form[0] == "stack" else sum(map(width, form[1:]))
