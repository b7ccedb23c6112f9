"""What may be done with a placeholder, and which of Python's own operations are harmless."""

import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.component import ComponentBase
from pyomo.core.expr.base import ExpressionBase
from pyomo.core.expr.numvalue import NumericValue

from .registers import Register, Table
from .sources import PACKAGE, library_of
from .templates import NoTemplate

NEEDS_VALUE = "it needs the value of an index"
_MATHS = "exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh floor ceil"
# These give the same whether the labels are filled in before or after.
ARITHMETIC = {
    *(getattr(operator, name) for name in ["add", "sub", "mul", "truediv", "pow", "neg", "pos"]),
    *(getattr(pyo, name) for name in _MATHS.split()),
    abs,
}
RELATIONS = {operator.eq, operator.le, operator.ge, operator.lt, operator.gt}
# These depend on their arguments alone and change nothing, but cannot take a placeholder.
_ON_VALUES = {
    *(getattr(math, name) for name in _MATHS.split()),
    *(bool, dict, enumerate, float, int, len, list, max, min, range, reversed, round, sorted),
    *(all, any, str, tuple, zip, pyo.value),
}
SUMS = (sum, pyo.quicksum)
PRODUCTS = (math.prod, pyo.prod)
HARMLESS = {*PRODUCTS, *ARITHMETIC, *_ON_VALUES, *SUMS, pyo.Expr_if}
# Likewise, as methods of a dictionary, a tuple, a list, a text or one of Pyomo's sets.
METHODS = {"get", "keys", "values", "items", "index", "first", "last", "at", "ord", "startswith"}

_ATOMS = {int, float, bool, str, range, type(None), type(...), slice}
_LISTS = {
    tuple,
    list,
    set,
    frozenset,
    Register,
    type({}.keys()),
    type({}.values()),
    type({}.items()),
}
_FUNCTIONS = {type(each) for each in HARMLESS}
_LAZY = {zip, enumerate, reversed}
# These move the items of a sequence about without looking at them.
_ARRANGING = {*_LAZY, len, list, tuple, operator.add, operator.mul}


class Symbol:
    """A "label", "number" or "relation" that depends on a placeholder. It answers no question."""

    def __init__(self, expression: Any, kind: str = "number") -> None:
        self.expression, self.kind = expression, kind

    def _refuse(self, *others: Any) -> Any:
        raise NoTemplate(NEEDS_VALUE)

    __bool__ = __eq__ = __ne__ = __hash__ = __repr__ = __str__ = __format__ = _refuse


class Once:
    """An iterator that the rule made itself."""

    def __init__(self, items: Any) -> None:
        self.items = iter(list(items))

    def __iter__(self) -> Any:
        return self.items


def is_plain(value: Any, deep: bool = True) -> bool:
    """Whether operators, loops and the harmless functions run none of the modeller's code on it."""
    kind = type(value)
    if kind in _ATOMS or kind in (Symbol, Once):
        return True
    if kind in (dict, Table):
        return not deep or is_plain(tuple(value.items()))
    if kind in _LISTS:
        return not deep or all(map(is_plain, value))
    if kind is np.ndarray or isinstance(value, np.generic):
        return value.dtype.kind != "O"
    return isinstance(value, ComponentBase | ExpressionBase | NumericValue) and is_ours(value)


def is_ours(value: Any) -> bool:
    return library_of(type(value)) in ("pyomo", PACKAGE)


def plain(value: Any, deep: bool = True) -> Any:
    if not is_plain(value, deep):
        raise NoTemplate(f"it works with a {type(value).__name__}")
    return value


def concrete(value: Any) -> Any:
    """A plain value with no symbol anywhere in it."""
    if type(plain(value)) in (Symbol, Once):
        raise NoTemplate(NEEDS_VALUE)
    if type(value) in _LISTS or isinstance(value, dict):
        for each in value.values() if isinstance(value, dict) else value:
            concrete(each)
    return value


def term(value: Any, kind: str = "number") -> Any:
    """A value as part of a template."""
    if type(value) is Symbol:
        if value.kind != kind:
            raise NoTemplate(NEEDS_VALUE)
        return value.expression
    value = value.item() if isinstance(value, np.generic) else value
    is_pyomo = isinstance(value, NumericValue | ExpressionBase) and is_ours(value)
    if type(value) not in (int, float, bool) and not is_pyomo:
        raise NoTemplate(NEEDS_VALUE)
    return value


def is_among(function: Any, functions: Any) -> bool:
    # Any other object could run the modeller's code as it is compared.
    return type(function) in _FUNCTIONS and function in functions


def apply(function: Callable[..., Any], *arguments: Any) -> Any:
    """An operator or a harmless function, on values or on symbols."""
    for functions, join, start in ((SUMS, operator.add, 0), (PRODUCTS, operator.mul, 1)):
        if is_among(function, functions):
            return reduce(partial(apply, join), plain(arguments[0]), *(arguments[1:] or [start]))
    if Symbol not in map(type, arguments):
        found = function(*map(plain if is_among(function, _ARRANGING) else concrete, arguments))
        return Once(found) if is_among(function, _LAZY) else found
    if function is pyo.Expr_if:
        condition, *branches = arguments
        return Symbol(function(term(condition, "relation"), *map(term, branches)))
    if function in RELATIONS:
        return Symbol(function(*map(term, arguments)), "relation")
    if function in ARITHMETIC:
        return Symbol(function(*map(term, arguments)))
    raise NoTemplate(NEEDS_VALUE)
