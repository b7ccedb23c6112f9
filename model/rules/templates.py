"""A template: what a rule returns, with placeholders for the region, sex, age and year."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr.numeric_expr import Expr_ifExpression, SumExpression, UnaryFunctionExpression
from pyomo.core.expr.relational_expr import EqualityExpression
from pyomo.core.expr.template_expr import GetItemExpression, IndexTemplate, TemplateSumExpression

Rule = Callable[..., Any]


class NoTemplate(Exception):
    """The rule has to be called once per index; the message says why."""


@dataclass(frozen=True)
class Template:
    body: Any
    placeholders: tuple[Any, ...]

    def member(self, labels: tuple[Any, ...]) -> Any:
        """The scalar expression, with `labels` in the place of the placeholders."""
        return _filled(self.body, dict(zip(map(id, self.placeholders), labels, strict=True)))


def is_operation(expression: Any) -> bool:
    """Whether this has arguments of its own, unlike a number or a component's member."""
    kind = getattr(expression, "is_expression_type", None)
    return bool(kind and kind() and not expression.is_named_expression_type())


def has_placeholder(index: Any) -> bool:
    parts = index if type(index) is tuple else index.args if is_operation(index) else ()
    return isinstance(index, IndexTemplate) or any(map(has_placeholder, parts))


def _filled(node: Any, labels: dict[int, Any]) -> Any:
    if isinstance(node, IndexTemplate):
        return labels.get(id(node), node)
    if not is_operation(node):
        return node
    if isinstance(node, GetItemExpression):
        component, *index = node.args
        return component[tuple([_filled(each, labels) for each in index])]
    if isinstance(node, TemplateSumExpression):
        body, loops = node.template_args()[0], node.template_iters()
        if has_placeholder(tuple(labels.values())):
            return TemplateSumExpression((_filled(body, labels),), loops)
        names, every = [id(x) for (x,) in loops], product(*(x._set for (x,) in loops))
        return sum([_filled(body, labels | dict(zip(names, x, strict=True))) for x in every])
    arguments = [_filled(each, labels) for each in node.args]
    if isinstance(node, UnaryFunctionExpression):
        name = node.getname()
        return abs(*arguments) if name == "abs" else getattr(pyo, name)(*arguments)
    if isinstance(node, Expr_ifExpression):
        return pyo.Expr_if(*arguments)
    if isinstance(node, EqualityExpression):
        # `==` may swap the sides, and with them the sign of the dual.
        return EqualityExpression(tuple(arguments))
    return sum(arguments) if isinstance(node, SumExpression) else node._apply_operation(arguments)
