"""Between scalar members and arrays. Members are the truth while a modeller has the model."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from math import prod
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.block import BlockData

from ..rules.templates import is_operation
from ..units import RATIO
from .corners import complementary, fischer_burmeister, smaller
from .formulas import FromRule
from .indexing import Echo, ModelError, OnCells, blamed, existing
from .numbers import Numbers
from .tools import introduce

_SOLVED = (pyo.Var, pyo.Param, pyo.Expression, pyo.Constraint)
# These leave the solution of a square system as it is.
_IDLE = {"Block", "Set", "RangeSet", "SetOf", "Objective", "Suffix", "BuildAction", "BuildCheck"}
# How far inside its bounds an unknown starts, as in IPOPT.
_PUSH = 0.01


@contextmanager
def editing(m: Any, is_on: bool = True) -> Iterator[None]:
    before, m.editing = m.editing, is_on
    try:
        yield
    finally:
        m.editing = before


def expand(m: Any) -> None:
    """Hand the model to a modeller, who may read and edit it as ordinary Pyomo."""
    introduce()
    refresh(m)
    settle(m)
    for variable in m.component_objects(pyo.Var):
        # Its history must outlast a new name.
        variable.past = getattr(variable, "past", "") or variable.name
        variable.was_free = variable.free.copy()
    m.editing, m.handed_over, m.is_standard = True, True, False
    m.flows_handed_over = len(m.ledger.flows)


def settle(m: Any) -> None:
    """Let every rule that has waited run."""
    for component in m.component_objects((pyo.Expression, pyo.Constraint)):
        is_used = isinstance(component, FromRule) and component.cells.mask.any()
        if is_used and not component.templates() and component.ctype is pyo.Expression:
            _write_base_year(component)


def _write_base_year(formula: Any) -> None:
    """A lag may read it in a copy, which has no rule to ask."""
    cells = formula.cells
    is_needed = formula.formula and cells.is_past(0)
    for place in range(0, prod(cells.extent), cells.extent[-1]) if is_needed else ():
        with suppress(ModelError):
            member = formula[cells.at(place)]
            member.set_value(member.expr)


def refresh(m: Any) -> None:
    """Copy the arrays' numbers to the members that exist."""
    for component in m.component_objects((pyo.Var, pyo.Param)):
        if _can_change(component):
            show(component)


def _can_change(component: Any) -> bool:
    if isinstance(component, Numbers) and component.ctype is pyo.Param:
        return component.mutable
    return component.ctype is pyo.Var and hasattr(component, "array")


def show(component: Any, only_past: bool = False) -> None:
    cells, is_variable = component.cells, component.ctype is pyo.Var
    for member in existing(component):
        place = cells.place(member._index)
        slot, is_past = cells.slots(place)[0], cells.is_past(place)
        if is_past or not only_past:
            number = component.number(place) if is_past else component.array.item(slot)
            if is_variable:
                member.set_value(number, skip_validation=True)
                member.fixed = is_past or not component.free.item(slot)
            elif (is_past or not cells.order) and not np.isnan(number):
                member._value = number


def take_edits(m: Any) -> None:
    """Bring the arrays into line with whatever a modeller has declared and edited."""
    for component in list(m.component_objects()):
        if getattr(component, "stands_for", None):
            component.parent_block().del_component(component)
    for component in list(m.component_objects(active=True)):
        kind = component.ctype.__name__
        if kind == "Complementarity":
            _add_corner(component)
        elif component.ctype not in _SOLVED and kind not in _IDLE:
            raise blamed(component, f"a {kind} is not supported")
    for component in m.component_objects(_SOLVED):
        try:
            if not isinstance(component, OnCells):
                _lay_out(component, m)
            if isinstance(component, FromRule):
                component.check_waiting()
            if _can_change(component):
                absorb(component)
        except Exception as error:
            raise blamed(component, error) from error
    for component in m.component_objects(pyo.Constraint):
        if component.own and _is_unplaced(component):
            _read_variables(component)


def _add_corner(condition: Any) -> None:
    block, name = condition.parent_block(), condition.local_name
    sets = [condition.index_set()] if condition.is_indexed() else []
    equation = pyo.Constraint(*sets, doc=condition.doc)
    error = pyo.Expression(*sets, doc=f"The error in {name}.")
    for suffix, component in (("equation", equation), ("error", error)):
        block.add_component(f"{name}_{suffix}", component)
        component.stands_for, component.origin = name, getattr(condition, "origin", "")
    error.check, error.keep = "complementarity", True
    try:
        for index, member in condition.items():
            if member.active:
                equation[index] = complementary(fischer_burmeister, *member._args) == 0
                error[index] = complementary(smaller, *member._args)
    except Exception as problem:
        raise blamed(condition, problem) from problem


def _lay_out(component: Any, m: Any) -> None:
    """Cells without axes, for a component that is Pyomo's alone."""
    block: BlockData = component.parent_block()
    while not hasattr(component, "origin") and block is not None:
        if hasattr(block.parent_component(), "origin"):
            component.origin = block.parent_component().origin
        block = block.parent_block()
    # A Reference only gives other components' members another name, and
    # a Param's members are read as plain numbers.
    has_none = component.is_reference() or component.ctype is pyo.Param
    indices = () if has_none else component._data
    keys = tuple(each if type(each) is tuple else (each,) for each in indices)
    component.cells, component.own = replace(m.cells(), keys=keys), True
    vars(component).setdefault("report", RATIO if component.ctype is pyo.Var else None)
    vars(component).setdefault("keep", False)
    vars(component.parent_block()).setdefault("collective", False)
    if component.ctype is pyo.Var:
        component.free, component.positive = component.cells.mask, False
    if component.ctype in (pyo.Var, pyo.Param):
        component.array = np.zeros(component.cells.shape)


def absorb(component: Any) -> None:
    """Copy the members' values to the arrays, and a variable's fixings and bounds."""
    cells, is_variable = component.cells, component.ctype is pyo.Var
    is_declared = bool(cells.order) and not is_variable
    if is_variable:
        component.bounded = {}
    if is_declared:
        pairs: Any = [(index, None) for index in component.index_set()]
    else:
        pairs = [(member._index, member) for member in existing(component)]
    for index, member in pairs:
        place = cells.place(index)
        value = _number(component, index) if is_declared else member.value
        if cells.is_past(place):
            _pin(component, place, value, is_declared)
            continue
        slot = cells.slots(place)[0]
        if is_variable:
            component.free.flat[slot] = not member.fixed
            value = _start(component, member, slot)
        component.array.flat[slot] = pyo.value(value)
    if is_variable:
        component.declared = component.array.copy()
    if isinstance(component, Numbers) and (component.pinned or is_declared):
        component.recall()


def _number(parameter: Any, index: Any) -> float:
    # Pyomo objects to a missing value only where it is read, and the compiler does likewise.
    with suppress(ValueError, TypeError):
        found = parameter[index]
        return float(
            found if type(found) in (int, float) else pyo.value(found, exception=False) + 0
        )
    return np.nan


def _pin(component: Any, place: int, value: Any, is_declared: bool) -> None:
    """A block runs again after news, when the years that it edited before are history already."""
    is_base_year = place % component.cells.extent[-1] == 0
    may_change = is_base_year or component.cells.model.handed_over
    if is_declared or (may_change and value not in (None, component.number(place))):
        component.pinned = component.pinned or {}
        component.pinned[place] = value


def _start(variable: Any, member: Any, slot: int) -> float:
    value, (low, high) = member.value, member.bounds
    if low is not None or high is not None:
        low, high = -np.inf if low is None else low, np.inf if high is None else high
        variable.bounded[slot] = low, high
    if member.fixed:
        if value is None:
            raise ValueError(f"{member.name} is fixed, but has no value")
        return value
    if member.domain is not pyo.Reals and not member.is_continuous():
        raise ValueError(f"{member.name} is not continuous; only a fixed variable can be whole")
    if low is None or (value is not None and low <= value <= high):
        return value or 0.0
    push = min(_PUSH, (high - low) / 2)
    return min(max(value or 0.0, low + push), high - push)


def _is_unplaced(equations: Any) -> bool:
    cells = equations.cells
    lacks_age = "age" not in cells.axes and len(cells.keys) > 1
    return bool(cells.keys) and ("year" not in cells.axes or lacks_age)


def _read_variables(equations: Any) -> None:
    """An equation without an age or a year in its index is placed by the variables in it.

    It may be a cohort's own, and after news it may be one of a year gone by.
    """
    cells, homes, personal = equations.cells, {}, []
    for index, member in equations.items():
        if cells.is_past(place := cells.place(index)):
            continue
        mentioned = [(x.parent_component(), x._index) for x in _members_in(member.expr)]
        mentioned = [(x, x.cells.place(at)) for x, at in mentioned]
        deciding = [pair for pair in mentioned if pair[0].own] or mentioned
        personal.append(all(x.own and {"sex", "age"} <= set(x.cells.axes) for x, _ in deciding))
        if deciding and all(x.own and "age" in x.cells.axes for x, _ in deciding):
            home, at = deciding[0]
            homes[cells.slots(place)[0]] = home, home.cells.slots(at)[0]
        elif "year" in cells.axes and not homes:
            # Its members are alike, and building them all would take long.
            break
        is_over = all(x.cells.is_past(at) for x, at in deciding)
        if deciding and is_over and cells.layout.earlier and "year" not in cells.axes:
            member.deactivate()
    equations.personal, equations.homes = bool(personal) and all(personal), homes


def _members_in(expression: Any) -> Iterator[Any]:
    """The variables and expressions that it names itself, and not through another."""
    if is_operation(expression) or isinstance(expression, Echo):
        for each in expression.args:
            yield from _members_in(each)
    elif getattr(expression, "ctype", None) in (pyo.Var, pyo.Expression):
        yield from [expression] * hasattr(expression.parent_component(), "cells")
