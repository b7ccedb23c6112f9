"""Compiles each rule once for all the models of one structure.

A compiled rule holds no cell and no number of any model, and names the components that it reads.
Its terms are tuples:

    ("number", value)               ("index", slot, step)        ("text", label)
    ("item", name, indices)         ("sum", loops, term)         (operation, terms)

A slot numbers one of the rule's own indices, or one that a sum runs over. What only a modeller's
rule has, a component without such a name or ("scalar", member), stands in the term itself.
"""

from collections.abc import Hashable
from functools import cache
from typing import Any

from pyomo.core.expr import template_expr
from pyomo.core.expr.numeric_expr import NumericExpression, SumExpression
from pyomo.core.expr.relational_expr import RangedExpression

from ...model.rules.templates import NoTemplate, is_operation
from ...model.structure import structure_of
from .forms import operation_of

Term = tuple[Any, ...]
# By id, the slot of each placeholder.
Slots = dict[int, int]
MOST_STRUCTURES, MOST_PLACES = 16, 60


class Rules:
    """One model's way to the compiled rules of its workbook."""

    def __init__(self, model: Any) -> None:
        self.structure = structure = structure_of(model)
        self._own: dict[Hashable, list[Term] | None] = {}
        kept = model.economy.common.compiled
        self._shared = kept.pop(structure.key, {})
        if structure.key is not None:
            kept[structure.key] = self._shared
            if len(kept) > MOST_STRUCTURES:
                del kept[next(iter(kept))]

    def component(self, name: Any) -> Any:
        return self.structure.components[name] if type(name) is str else name

    def placed(self, component: Any) -> dict[Any, Term]:
        """Where the forms of its rule on particular labels are kept."""
        shared = self.structure.shared.get(id(component))
        found = self._shared.setdefault(("placed", shared), {}) if shared else {}
        # Each year of news has its own labels.
        if len(found) > MOST_PLACES:
            found.clear()
        return found

    def of(self, component: Any) -> list[Term] | None:
        """A term for each key of its own sets, or None if its members are all there is."""
        shared = self.structure.shared.get(id(component))
        found, key = (self._shared, shared) if shared else (self._own, id(component))
        if key not in found:
            if (templates := component.templates()) is None:
                return None
            slots = [{id(x): n for n, x in enumerate(each.placeholders)} for each in templates]
            found[key] = list(map(self._term, [each.body for each in templates], slots))
        return found[key]

    def _term(self, expression: Any, slots: Slots) -> Term:
        kind = _kind_of(expression.__class__)
        if kind in ("number", "text"):
            return kind, expression
        if kind == "index":
            if id(expression) not in slots:
                raise NoTemplate("a sum mixes Pyomo sets with other loops")
            return kind, slots[id(expression)], 0
        if kind == "item":
            return self._item(*expression.args, slots=slots)
        if kind == "sum":
            return self._sum(expression, dict(slots))
        if kind == "scalar" or (kind == "other" and not is_operation(expression)):
            return "scalar", expression
        terms = tuple([self._term(each, slots) for each in expression.args])
        match terms:
            case ("index", slot, 0), ("number", int(step)) if isinstance(expression, SumExpression):
                return "index", slot, step
        return operation_of(expression), terms

    def _item(self, component: Any, *index: Any, slots: Slots) -> Term:
        if not hasattr(component, "cells"):
            raise NoTemplate(f"it looks up {component.name}, which is not laid out on cells")
        name = self.structure.names.get(id(component), component)
        return "item", name, tuple([self._term(each, slots) for each in index])

    def _sum(self, expression: Any, slots: Slots) -> Term:
        """A loop is its length, and for each of its slots the labels."""
        loops = []
        for group in expression.template_iters():
            if (members := group[0]._set).is_expression_type():
                raise NoTemplate("a sum runs over a set that depends on an index")
            labels = [each if type(each) is tuple else (each,) for each in members]
            if not labels:
                return "number", 0
            numbers = [slots.setdefault(id(each), len(slots)) for each in group]
            loops.append((len(labels), tuple(zip(numbers, zip(*labels, strict=True), strict=True))))
        return "sum", tuple(loops), self._term(expression.template_args()[0], slots)


@cache
def _kind_of(kind: Any) -> str:
    kinds = (
        (template_expr.GetItemExpression, "item"),
        (template_expr.TemplateSumExpression, "sum"),
        (template_expr.IndexTemplate, "index"),
        (RangedExpression, "scalar"),
        (NumericExpression, "operation"),
        (str, "text"),
    )
    if kind in (int, float):
        return "number"
    return next((name for each, name in kinds if issubclass(kind, each)), "other")
