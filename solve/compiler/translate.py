"""Turns a Pyomo equation or expression into array graphs, by template or member by member."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import numeric_expr, template_expr
from pyomo.core.expr.relational_expr import EqualityExpression

from ...data.declarations import AXES
from ...model.components import ModelError
from .graph import NDIM, OPERATIONS, SUM_AXES, Graph, Node, along
from .templates import NoTemplate, template

_KINDS = (
    (numeric_expr.SumExpression, "add"),
    (numeric_expr.ProductExpression, "multiply"),
    (numeric_expr.DivisionExpression, "divide"),
    (numeric_expr.PowExpression, "power"),
    (numeric_expr.NegationExpression, "negate"),
)


@dataclass
class Part:
    """Some members of a component that share one graph: an expression, or two sides."""

    sides: tuple[Node, ...]
    mask: np.ndarray
    # Each member's place in a full array, in the order of the mask's true entries.
    places: np.ndarray


def _operation(expression: Any) -> str:
    for kind, name in _KINDS:
        if isinstance(expression, kind):
            return name
    if expression.getname() in OPERATIONS:
        return expression.getname()
    raise ModelError(f"the operation '{expression.getname()}' is not supported")


def _sides(component: Any, expression: Any) -> tuple[Any, ...]:
    if component.ctype is not pyo.Constraint:
        return (expression,)
    if isinstance(expression, EqualityExpression):
        return tuple(expression.args)
    raise ModelError("it is not an equation; state a bound with Complementarity")


class Translator:
    """`columns` numbers each variable's unknowns; without it, everything is a constant."""

    def __init__(self, model: Any, columns: Mapping[int, np.ndarray] | None = None) -> None:
        self.model, self.layout, self.columns = model, model.layout, columns or {}
        # Kept on the model, because reports need the same templates again.
        self.templates: dict[int, Any] = vars(model).setdefault("_templates", {})
        self.notes: list[str] = []
        # Expressions already evaluated: their values, and where those hold.
        self.known: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        self.graph = Graph()

    def parts(self, component: Any) -> list[Part]:
        mask = component.cells.mask
        if not mask.any():
            return []
        try:
            with np.errstate(all="ignore"):
                try:
                    return [self._by_template(component, mask)]
                except NoTemplate as reason:
                    self.notes.append(f"{component.name} is built the slow way, because {reason}")
                    return list(self._by_member(component, mask))
        except Exception as error:
            raise ModelError(f"{component.name}: {error}") from error

    def _template(self, component: Any) -> tuple[Any, tuple[Any, ...]]:
        if id(component) not in self.templates:
            self.templates[id(component)] = template(component)
        return self.templates[id(component)]

    def _by_template(self, component: Any, mask: np.ndarray) -> Part:
        expression, placeholders = self._template(component)
        others = [tuple(set(range(4)) - {n}) for n in range(4)]
        used = [np.flatnonzero(mask.any(axis=other)) for other in others]
        scope = {}
        for placeholder, axis in zip(placeholders, component.cells.axes, strict=True):
            n = AXES.index(axis)
            scope[id(placeholder)] = along(self.layout.labels(axis)[used[n]], SUM_AXES + n)
        try:
            sides = tuple(self._node(side, scope, 0) for side in _sides(component, expression))
        except KeyError as error:
            # The box around the cells may reach further than the cells themselves do.
            raise NoTemplate(str(error.args[0])) from error
        return Part(sides, mask[np.ix_(*used)][(None,) * SUM_AXES], np.flatnonzero(mask))

    def _node(self, expression: Any, scope: dict[int, np.ndarray], depth: int) -> Node:
        graph = self.graph
        if isinstance(expression, template_expr.GetItemExpression):
            return self._item(expression, scope, depth)
        if isinstance(expression, template_expr.TemplateSumExpression):
            return self._sum(expression, scope, depth)
        if isinstance(expression, template_expr.IndexTemplate):
            return graph.constant(self._label(expression, scope, depth))
        if _is_operation(expression):
            arguments = [self._node(each, scope, depth) for each in expression.args]
            if expression.is_named_expression_type():
                return arguments[0]
            return graph.apply(_operation(expression), *arguments)
        component, place = _leaf(expression)
        return (
            graph.constant(place) if component is None else self._take(component, along(place, 0))
        )

    def _label(self, index: Any, scope: dict[int, np.ndarray], depth: int) -> np.ndarray:
        if isinstance(index, template_expr.IndexTemplate):
            if id(index) not in scope:
                raise NoTemplate("a sum mixes Pyomo sets with other loops")
            return scope[id(index)]
        if isinstance(index, str):
            return along(index, 0)
        node = self._node(index, scope, depth)
        if not node.constant:
            raise ModelError("an index depends on an unknown")
        return node.value

    def _item(self, expression: Any, scope: dict[int, np.ndarray], depth: int) -> Node:
        component, *indices = expression.args
        if not hasattr(component, "cells"):
            raise NoTemplate(f"it looks up {component.name}, which is not laid out on cells")
        axes = component.cells.axes
        if len(indices) != len(axes):
            raise ModelError(f"{component.name} takes the indices {', '.join(axes)}")
        positions = {
            axis: self.layout.position(axis, self._label(index, scope, depth))
            for axis, index in zip(axes, indices, strict=True)
        }

        def build() -> Node:
            index = tuple(positions.get(axis, 0) for axis in AXES)
            values, holds = self.known.get(id(component), (None, None))
            if values is not None and holds is not None and holds[index].all():
                return self.graph.constant(values[index])
            if component.ctype is not pyo.Expression:
                _, sexes, ages, years = component.array.shape
                region, sex, age, year = index
                return self._take(
                    component, (region * sexes + sex) * ages * years + (age * years + year)
                )
            body, placeholders = self._template(component)
            labels = (self.layout.labels(axis)[positions[axis]] for axis in axes)
            return self._node(body, dict(zip(map(id, placeholders), labels, strict=True)), depth)

        key = (id(component), *((each.shape, each.tobytes()) for each in positions.values()))
        return self.graph.shared(key, build)

    def _take(self, component: Any, places: np.ndarray) -> Node:
        return self.graph.leaf(component.array, places, self.columns.get(id(component)))

    def _sum(self, expression: Any, scope: dict[int, np.ndarray], depth: int) -> Node:
        scope, lengths = dict(scope), {}
        for group in expression.template_iters():
            members = group[0]._set
            if members.is_expression_type() or depth == SUM_AXES:
                raise NoTemplate("a sum runs over a set that depends on an index")
            labels = [each if type(each) is tuple else (each,) for each in members]
            if not labels:
                return self.graph.constant(0)
            axis, depth = SUM_AXES - 1 - depth, depth + 1
            lengths[axis] = len(labels)
            for placeholder, column in zip(group, zip(*labels, strict=True), strict=True):
                scope[id(placeholder)] = along(column, axis)
        return self.graph.total(self._node(expression.template_args()[0], scope, depth), lengths)

    def _by_member(self, component: Any, mask: np.ndarray) -> Iterator[Part]:
        """Call the rule for each index, then join the members whose expressions are alike."""
        alike: dict[Any, list[tuple[int, list[Any]]]] = defaultdict(list)
        for index, place in zip(component.cells, np.flatnonzero(mask).tolist(), strict=True):
            expression = component.formula(component.parent_block(), *index)
            if expression is not pyo.Constraint.Skip:
                leaves: list[Any] = []
                form = tuple(_form(side, leaves) for side in _sides(component, expression))
                alike[form].append((place, leaves))
        for form, found in alike.items():
            places, leaves = zip(*found, strict=True)
            columns = (along(column, NDIM - 1) for column in zip(*leaves, strict=True))
            sides = tuple(self._from_form(side, columns) for side in form)
            yield Part(sides, along(np.ones(len(places), bool), NDIM - 1), np.array(places))

    def _from_form(self, form: tuple[Any, ...], columns: Iterator[np.ndarray]) -> Node:
        head, *rest = form
        if head is None:
            return self.graph.constant(next(columns))
        if head == "member":
            return self._take(self.model.find_component(rest[0]), next(columns))
        return self.graph.apply(head, *(self._from_form(each, columns) for each in rest))


def _is_operation(expression: Any) -> bool:
    return hasattr(expression, "is_expression_type") and expression.is_expression_type()


def _leaf(expression: Any) -> tuple[Any, Any]:
    """A member's component and its place in the array, or None and a plain number."""
    component = expression.parent_component() if hasattr(expression, "parent_component") else None
    if component is not None and hasattr(component, "array"):
        position = component.position(expression.index())
        return component, np.ravel_multi_index(position, component.array.shape)
    if component is not None and component.ctype is pyo.Var:
        raise ModelError(f"{component.name} must be declared with pyolg's Var, on cells")
    return None, pyo.value(expression)


def _form(expression: Any, leaves: list[Any]) -> tuple[Any, ...]:
    """The shape of a scalar expression. Its numbers and places go to `leaves`."""
    if not _is_operation(expression):
        component, place = _leaf(expression)
        leaves.append(place)
        return (None,) if component is None else ("member", component.name)
    if expression.is_named_expression_type():
        return _form(expression.expr, leaves)
    return (_operation(expression), *(_form(each, leaves) for each in expression.args))
