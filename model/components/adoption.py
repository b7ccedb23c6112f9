"""Pyomo's own components in a modeller's block.

One that is indexed by any of the model's sets stays the same object, and gains leads, lags and
templates. Any other is left to Pyomo, and has no axes: each of its members is a key.
"""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from pyomo.core.base.constraint import IndexedConstraint
from pyomo.core.base.expression import IndexedExpression
from pyomo.core.base.initializer import IndexedCallInitializer
from pyomo.core.base.param import IndexedParam
from pyomo.core.base.set import SetDifference, SetIntersection
from pyomo.core.base.var import IndexedVar

from ...data.declarations import AXES
from ..layout import Cells
from ..rules.sources import origin
from ..units import RATIO
from .edits import absorb, show
from .formulas import Constraint, Expression, FromRule
from .indexing import OnCells
from .numbers import Param, Var


class _OwnVar(Var):
    def construct(self, data: Any = None) -> None:
        if not self._constructed:
            self.free, self.array = self.cells.mask, np.zeros(self.cells.shape)
            self.report, self.positive = RATIO, False
            super().construct(data)
            show(self, only_past=True)


class _OwnParam(Param):
    def construct(self, data: Any = None) -> None:
        if not self._constructed:
            self.array = np.zeros(self.cells.shape)
            super().construct(data)
            absorb(self)


_ADOPTED: dict[type, type] = {
    IndexedVar: _OwnVar,
    IndexedParam: _OwnParam,
    IndexedExpression: Expression,
    IndexedConstraint: Constraint,
}


def adopt(component: Any, m: Any) -> None:
    """Before the component is constructed. One of ours that is only renamed stays what it was."""
    if isinstance(component, OnCells) and component.is_constructed():
        return
    component.own, component.origin = True, getattr(component, "origin", None) or origin()
    is_new = type(component) in _ADOPTED and not component.is_constructed()
    if is_new and not component.is_reference() and (cells := _cells(component, m)):
        component.__class__ = _ADOPTED[type(component)]
        component.cells, component._made = cells, {}
        if isinstance(component, FromRule):
            is_function = type(component._rule) is IndexedCallInitializer
            component.formula = component._rule._fcn if is_function else None
            if is_function:
                del component._data


def _cells(component: Any, m: Any) -> Cells | None:
    for each in component._anonymous_sets or ():
        each.construct()
    order: list[str | None] = []
    own, condition = [], True
    sets = list(component.index_set().subsets(expand_all_set_operators=False))
    for n, members in enumerate(sets):
        if not members.isfinite() or type(members.dimen) is not int:
            return None
        axis = _axis(members, m, [id(each) for each in sets[n - 1 : n + 2 : 2]])
        if axis is None or axis in order:
            order += [None] * members.dimen
            own.append([each if type(each) is tuple else (each,) for each in members])
            continue
        order.append(axis)
        labels = m.layout.years if axis == "year" else m.layout.labels(axis).tolist()
        if members is not m.cells(axis).sets[axis]:
            shape = [-1 if each == axis else 1 for each in AXES]
            condition = condition & np.reshape([each in members for each in labels], shape)
    keys = tuple(sum(parts, ()) for parts in product(*own))
    if not any(order) or not keys:
        return None
    cells = m.cells(*(axis for axis in AXES if axis in order))
    return replace(cells, condition=condition, keys=keys, order=tuple(order))


def _axis(members: Any, m: Any, neighbours: list[int]) -> str | None:
    """The axis that a set lies on: one of the model's sets, or a part of one."""
    known = {id(m.adult_ages): "age"} | {id(x): axis for axis, x in m.cells().sets.items()}
    whole = members
    while id(whole) not in known and isinstance(whole, SetDifference | SetIntersection):
        whole = whole._sets[0]
    if axis := known.get(id(whole)) or known.get(id(getattr(whole, "domain", None))):
        return axis
    # Other sets of ages are told by where they stand, between the sexes and the years.
    is_between = neighbours == [id(m.sexes), id(m.years)]
    return "age" if is_between and all(type(x) is int and x in m.ages for x in members) else None
