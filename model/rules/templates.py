"""A template: what a rule returns, with placeholders for the region, sex, age and year."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr.numeric_expr import Expr_ifExpression, UnaryFunctionExpression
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

    def components(self) -> Iterator[Any]:
        """Those that it looks up with a placeholder."""
        waiting = [self.body]
        while waiting:
            if isinstance(node := waiting.pop(), GetItemExpression):
                yield node.args[0]
            elif isinstance(node, TemplateSumExpression):
                waiting += node.template_args()[:1]
            elif is_operation(node):
                waiting += node.args


def is_operation(expression: Any) -> bool:
    """Whether this has arguments of its own, unlike a number or a component's member."""
    kind = getattr(expression, "is_expression_type", None)
    return bool(kind and kind() and not expression.is_named_expression_type())


def has_placeholder(index: Any) -> bool:
    if isinstance(index, IndexTemplate):
        return True
    return is_operation(index) and any(map(has_placeholder, index.args))


def _filled(node: Any, labels: dict[int, Any]) -> Any:
    if isinstance(node, IndexTemplate):
        return labels[id(node)]
    if not is_operation(node):
        return node
    if isinstance(node, GetItemExpression):
        component, *index = node.args
        return component[tuple([_filled(each, labels) for each in index])]
    if isinstance(node, TemplateSumExpression):
        groups, terms = node.template_iters(), []
        names = [id(each) for group in groups for each in group]
        for chosen in product(*(group[0]._set for group in groups)):
            flat = [x for each in chosen for x in (each if type(each) is tuple else (each,))]
            terms.append(
                _filled(node.template_args()[0], labels | dict(zip(names, flat, strict=True)))
            )
        return sum(terms)
    arguments = [_filled(each, labels) for each in node.args]
    if isinstance(node, UnaryFunctionExpression):
        name = node.getname()
        return abs(*arguments) if name == "abs" else getattr(pyo, name)(*arguments)
    if isinstance(node, Expr_ifExpression):
        return pyo.Expr_if(*arguments)
    return node._apply_operation(arguments)
