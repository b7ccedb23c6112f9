"""Pyomo components that keep their numbers in arrays and create scalar members only on demand.

Building every scalar expression of a full-size model takes longer than solving it. These are
subclasses of Pyomo's own; after `expand` they are indistinguishable from them.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.constraint import IndexedConstraint
from pyomo.core.base.expression import IndexedExpression
from pyomo.core.base.param import IndexedParam
from pyomo.core.base.var import IndexedVar
from pyomo.core.expr.template_expr import IndexTemplate, Numeric_GetItemExpression

from ..data.declarations import AXES, Array
from .layout import Cells
from .units import Unit

Rule = Callable[..., Any]


class ModelError(Exception):
    """A block is written in a way that cannot be solved."""


def _is_template(index: Any) -> bool:
    if isinstance(index, IndexTemplate):
        return True
    is_expression = getattr(index, "is_expression_type", None)
    return bool(is_expression and is_expression() and any(map(_is_template, index.args)))


class OnCells:
    """Indexing shared by all components: templates pass through, leads and lags resolve."""

    cells: Cells
    report: Unit | None = None
    # Declared in a modeller's own file.
    own = False

    def _sets(self, cells: Cells) -> list[Any]:
        self.cells = cells
        return [cells.sets[axis] for axis in cells.axes]

    def position(self, index: Any) -> tuple[int, ...]:
        labels = dict(
            zip(self.cells.axes, index if type(index) is tuple else (index,), strict=True)
        )
        find = self.cells.layout.position_of
        return tuple(find(x, labels[x]) if x in labels else 0 for x in AXES)

    def __getitem__(self, index: Any) -> Any:
        parts = index if type(index) is tuple else (index,)
        if any(map(_is_template, parts)):
            return Numeric_GetItemExpression((self, *parts))
        if self.cells.axes[-1] == "year" and type(parts[-1]) is int:
            index = (*parts[:-1], self.cells.layout.resolve(parts[-1]))
        return super().__getitem__(index)  # type: ignore[misc]


class Param(OnCells, IndexedParam):
    """Numbers over region, sex, age and the years solved.

    Its history is the earlier solution's component of the same name, or of the name `past`.
    """

    def __init__(
        self, cells: Cells, values: Any, doc: str, report: Unit | None = None, past: str = ""
    ) -> None:
        self.array: Array = cells.layout.with_history(values, cells.axes)
        self.report, self.past = report, past
        super().__init__(*self._sets(cells), mutable=True, within=pyo.Reals, doc=doc)

    def _getitem_when_not_present(self, index: Any) -> Any:
        member = super()._getitem_when_not_present(index)
        member.set_value(float(self.array[self.position(index)]), index)
        return member


class Var(OnCells, IndexedVar):
    """Unknown on `cells`, starting from `start`; fixed at `rest` everywhere else.

    A `positive` one is kept above zero on the way, and a solution with it below is refused.
    """

    def __init__(
        self,
        cells: Cells,
        doc: str,
        start: Any = 0.0,
        rest: Any = 0.0,
        report: Unit | None = None,
        positive: bool = False,
        remembered: bool = True,
    ) -> None:
        self.free = cells.mask
        start, rest = (cells.layout.with_history(each, cells.axes) for each in (start, rest))
        self.array: Array = np.where(self.free, start, rest)
        self.report, self.remembered = report, remembered
        self.positive: Any = positive
        super().__init__(*self._sets(cells), dense=False, doc=doc)

    def _getitem_when_not_present(self, index: Any) -> Any:
        member, position = super()._getitem_when_not_present(index), self.position(index)
        member.set_value(float(self.array[position]), skip_validation=True)
        member.fixed = not self.free[position]
        return member


class _FromRule(OnCells):
    formula: Rule

    def construct(self, data: Any = None) -> None:
        self._constructed = True
        for each in self._anonymous_sets or ():  # type: ignore[attr-defined]
            each.construct()


class Expression(_FromRule, IndexedExpression):
    """A named formula. `check` names the accounting check whose error it measures."""

    def __init__(
        self,
        cells: Cells,
        rule: Rule,
        doc: str,
        report: Unit | None = None,
        check: str | None = None,
        keep: bool = False,
    ) -> None:
        self.formula, self.report, self.check = rule, report, check
        self.keep = bool(keep or report or check)
        super().__init__(*self._sets(cells), rule=rule, doc=doc)


class Constraint(_FromRule, IndexedConstraint):
    """An equation on each of `cells`."""

    # For a complementarity condition: the rule as it was written, and how to read its parts.
    sides: tuple[Rule, str] | None = None

    def __init__(self, cells: Cells, rule: Rule, doc: str) -> None:
        self.formula, mask = rule, cells.mask

        def on_cells(block: Any, *index: Any) -> Any:
            return rule(block, *index) if mask[self.position(index)] else pyo.Constraint.Skip

        super().__init__(*self._sets(cells), rule=on_cells, doc=doc)


def larger(x: Any, y: Any) -> Any:
    """The maximum, for results. In an equation, use Complementarity or Bounded."""
    return (x + y + abs(x - y)) / 2


def members(component: Any) -> dict[Any, Any]:
    """The scalar members created so far."""
    return component._data


def refresh(model: Any) -> None:
    """Copy the arrays' numbers to the scalar members."""
    for variable in model.component_objects(pyo.Var):
        for index, member in members(variable).items():
            position = variable.position(index)
            member.set_value(float(variable.array[position]), skip_validation=True)
            member.fixed = not variable.free[position]


def expand(model: Any) -> None:
    """Create every equation and unknown as an ordinary scalar Pyomo object."""
    refresh(model)
    for component in model.component_objects((pyo.Var, pyo.Constraint), active=True):
        for index in component.cells:
            component[index]


def alias(component: Any) -> Rule:
    """A rule that repeats `component`, to report it under another name."""
    return lambda block, *index: component[index]
