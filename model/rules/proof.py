"""Templates for rules, by reading them instead of running them.

This is an interpreter for a small part of Python, in which nothing can be changed and nothing
can ask a question about a placeholder. A rule that it gets through does the same for every index,
so its template is the rule. It gives up on everything else, and such a rule is then called for
each member, as Pyomo calls it.
"""

import ast
import builtins
import inspect
import operator
from collections.abc import Iterator
from contextlib import suppress
from functools import partial, reduce
from itertools import count
from types import FunctionType, MemberDescriptorType, MethodType, ModuleType, WrapperDescriptorType
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.set import FiniteScalarRangeSet, OrderedScalarSet, SetData
from pyomo.core.expr.template_expr import (
    IndexTemplate,
    Numeric_GetItemExpression,
    TemplateSumExpression,
)

from .sources import library_of, syntax
from .symbols import (
    HARMLESS,
    METHODS,
    NEEDS_VALUE,
    PRODUCTS,
    SUMS,
    Once,
    Symbol,
    apply,
    concrete,
    is_among,
    is_ours,
    is_plain,
    plain,
    term,
)
from .templates import NoTemplate, Rule, Template

_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Not: operator.not_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.In: lambda item, items: item in items,
    ast.NotIn: lambda item, items: item not in items,
}
_PARTS_OF_IF = ("IF", "THEN", "ELSE")
_STORED = (FunctionType, MemberDescriptorType)
_GOES_ON = object()


class Scope(dict[str, Any]):
    """Names, with those of the code around them."""

    def __init__(self, names: Any, outer: dict[str, Any]) -> None:
        self.update(names)
        self.outer = outer

    def __missing__(self, name: str) -> Any:
        return self.outer[name]


def proved(rule: Rule, component: Any, key: tuple[Any, ...]) -> Template:
    """The rule's template for one key of the component's own sets, or NoTemplate."""
    reader, cells = _Reader(component), component.cells
    symbols = tuple(reader.placeholder(cells.sets[axis]) for axis in cells.axes)
    try:
        found = reader.call(rule, [component.parent_block(), *cells.joined(key, symbols)], {})
    except NoTemplate:
        raise
    except Exception as error:
        raise NoTemplate(NEEDS_VALUE) from error
    return Template(_unwrapped(found), _unwrapped(symbols))


def _unwrapped(value: Any) -> Any:
    if type(value) is tuple:
        return tuple([x.expression if type(x) is Symbol else x for x in value])
    return value.expression if type(value) is Symbol else value


class _Reader:
    def __init__(self, component: Any) -> None:
        self.component, self.numbers = component, count(1)

    def placeholder(self, members: Any) -> Symbol:
        number = next(self.numbers)
        kind = "label" if type(members.first()) is str else "number"
        return Symbol(IndexTemplate(members, 0, number, number), kind)

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        kind, owner = type(function), getattr(function, "__self__", None)
        if kind is partial:
            given = [*function.args, *arguments]
            return self.call(function.func, given, function.keywords | keywords)
        if kind is _Inner and not keywords:
            names = dict(zip(function.names, arguments, strict=True))
            return self.enter(function.node, Scope(names, function.scope))
        if function is reduce and not keywords:
            join, items, *start = arguments
            return reduce(lambda *x: self.call(join, list(x), {}), plain(items, False), *start)
        if kind is operator.itemgetter and list(map(type, arguments)) == [tuple]:
            return function(*arguments, **keywords)
        if function is getattr and list(map(type, arguments[1:])) == [str] and not keywords:
            return _attribute(*arguments)
        if function is pyo.Expr_if:
            named = {name.upper().rstrip("_"): value for name, value in keywords.items()}
            arguments += [named.pop(name) for name in _PARTS_OF_IF[len(arguments) :]]
            keywords = named
        if list(keywords) == ["start"] and is_among(function, (*SUMS, *PRODUCTS)):
            return apply(function, *arguments, keywords["start"])
        if _is_harmless(function, owner) and not keywords:
            return apply(function, *arguments)
        if kind is MethodType:
            return self.call(function.__func__, [owner, *arguments], keywords)
        is_readable = kind is FunctionType and library_of(function) not in ("pyomo", "numpy")
        if not is_readable or function.__code__.co_flags & inspect.CO_GENERATOR:
            raise NoTemplate(f"it calls {getattr(function, '__name__', kind.__name__)}")
        names = _bound(function, arguments, keywords)
        return self.enter(syntax(function), Scope(names, _Outer(function)))

    def enter(self, function: ast.FunctionDef | ast.Lambda, scope: Scope) -> Any:
        if isinstance(function, ast.Lambda):
            return self.value(function.body, scope)
        found = self.run(function.body, scope)
        return None if found is _GOES_ON else found

    def run(self, statements: list[ast.stmt], scope: Scope) -> Any:
        """What the statements return, if they do."""
        for statement in statements:
            found = _GOES_ON
            match statement:
                case ast.Return(value) if value:
                    return self.value(value, scope)
                case ast.Assign([target], value) | ast.AnnAssign(target, _, value) if value:
                    self.assign(target, self.value(value, scope), scope)
                case ast.AugAssign(ast.Name(name), operation, value):
                    # Only a number: a list or a named expression would be changed in place.
                    before = scope[name]
                    if hasattr(term(before), "set_value") and type(before) is not Symbol:
                        raise NoTemplate("it changes a member in place")
                    scope[name] = apply(
                        _OPERATORS[type(operation)], before, self.value(value, scope)
                    )
                case ast.If(test, then, otherwise):
                    found = self.run(then if self.holds(test, scope) else otherwise, scope)
                case ast.For(target, items, body, []):
                    for item in self.items(items, scope):
                        self.assign(target, item, scope)
                        if (found := self.run(body, scope)) is not _GOES_ON:
                            break
                case ast.FunctionDef(name, decorator_list=[]):
                    scope[name] = _Inner(statement, scope)
                case ast.Expr(ast.Constant()) | ast.Pass():
                    pass
                case _:
                    raise _unread(statement)
            if found is not _GOES_ON:
                return found
        return _GOES_ON

    def assign(self, target: ast.expr, value: Any, scope: Scope) -> None:
        if isinstance(target, ast.Name):
            scope[target.id] = value
        elif isinstance(target, ast.Tuple):
            for each, part in zip(target.elts, plain(value, deep=False), strict=True):
                self.assign(each, part, scope)
        else:
            raise _unread(target)

    def holds(self, test: ast.expr, scope: Scope) -> bool:
        return bool(plain(self.value(test, scope), deep=False))

    def items(self, node: ast.expr, scope: Scope) -> Iterator[Any]:
        return iter(plain(self.value(node, scope), deep=False))

    def values(self, nodes: list[ast.expr], scope: Scope) -> list[Any]:
        found: list[Any] = []
        for each in nodes:
            if isinstance(each, ast.Starred):
                found += self.items(each.value, scope)
            else:
                found.append(self.value(each, scope))
        return found

    def value(self, node: ast.expr, scope: Scope) -> Any:
        # The commonest come first, and without patterns, which take several times as long.
        if type(node) is ast.Name:
            return scope[node.id]
        if type(node) is ast.Attribute:
            return _attribute(self.value(node.value, scope), node.attr)
        if type(node) is ast.Tuple:
            return tuple(self.values(node.elts, scope))
        if type(node) is ast.Subscript:
            return self.item(self.value(node.value, scope), self.value(node.slice, scope))
        match node:
            case ast.Constant(constant):
                return constant
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
                pair = self.value(left, scope), self.value(right, scope)
                if type(sign) in (ast.Is, ast.IsNot):
                    return _same(*pair) == isinstance(sign, ast.Is)
                return apply(_OPERATORS[type(sign)], *pair)
            case ast.Slice(lower, upper, step):
                return slice(*(x and concrete(self.value(x, scope)) for x in (lower, upper, step)))
            case ast.List(parts):
                return self.values(parts, scope)
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return apply(_OPERATORS[type(sign)], self.value(operand, scope))
            case ast.IfExp(test, then, otherwise):
                return self.value(then if self.holds(test, scope) else otherwise, scope)
            case ast.BoolOp(sign, [*firsts, last]):
                for each in firsts:
                    if bool(found := plain(self.value(each, scope))) == isinstance(sign, ast.Or):
                        return found
                return self.value(last, scope)
            case ast.JoinedStr(parts):
                return "".join(self.values(parts, scope))
            case ast.FormattedValue(part, -1, None):
                return format(concrete(self.value(part, scope)))
            case ast.Lambda():
                return _Inner(node, scope)
            case ast.ListComp(element, clauses):
                return list(self.generated(element, clauses, Scope({}, scope)))
            case ast.Call(callee, arguments, keywords):
                function = self.value(callee, scope)
                match arguments, keywords:
                    case [ast.GeneratorExp(x, clauses) | ast.ListComp(x, clauses)], []:
                        if is_among(function, SUMS):
                            return self.total(x, clauses, Scope({}, scope))
                        if is_among(function, (tuple, list, max, min, *PRODUCTS)):
                            items = list(self.generated(x, clauses, Scope({}, scope)))
                            return apply(function, items)
                if not all(each.arg for each in keywords):
                    raise _unread(node)
                named = {str(each.arg): self.value(each.value, scope) for each in keywords}
                return self.call(function, self.values(arguments, scope), named)
        raise _unread(node)

    def generated(self, element: ast.expr, clauses: list[Any], scope: Scope) -> Iterator[Any]:
        if not clauses:
            yield self.value(element, scope)
            return
        for _ in self.turns(clauses[0], self.items(clauses[0].iter, scope), scope):
            yield from self.generated(element, clauses[1:], scope)

    def turns(self, clause: ast.comprehension, items: Any, scope: Scope) -> Iterator[None]:
        for item in items:
            self.assign(clause.target, item, scope)
            if all(self.holds(test, scope) for test in clause.ifs):
                yield

    def total(self, element: ast.expr, clauses: list[Any], scope: Scope) -> Any:
        """A sum over one of the model's sets stays one term, if its terms are all alike."""
        if not clauses:
            return self.value(element, scope)
        clause, *inner = clauses
        items = plain(self.value(clause.iter, scope), deep=False)
        if self.is_standard_set(items) and not clause.ifs:
            placeholder = self.placeholder(items)
            self.assign(clause.target, placeholder, scope)
            # If they are not, the terms may still be read one by one.
            with suppress(Exception):
                body, loops = term(self.total(element, inner, scope)), [(placeholder.expression,)]
                if inner and type(body) is TemplateSumExpression:
                    body, loops = body.template_args()[0], loops + body.template_iters()
                return Symbol(TemplateSumExpression((body,), loops))
        return apply(
            sum, [self.total(element, inner, scope) for _ in self.turns(clause, items, scope)]
        )

    def is_standard_set(self, items: Any) -> bool:
        """A modeller's own may yet change."""
        if not isinstance(items, OrderedScalarSet | FiniteScalarRangeSet) or hasattr(items, "own"):
            return False
        return items.dimen == 1 and len(items) > 0 and items.model() is self.component.cells.model

    def item(self, owner: Any, index: Any) -> Any:
        parts = index if type(index) is tuple else (index,)
        if owner is self.component:
            raise NoTemplate("it refers to itself")
        if Symbol not in map(type, parts):
            return (owner if is_ours(owner) else plain(owner, deep=False))[concrete(index)]
        cells = getattr(owner, "cells", None) if is_ours(owner) else None
        if cells is None or not cells.axes:
            raise NoTemplate(NEEDS_VALUE)
        key, labels = cells.split(index)
        if concrete(key) not in cells.key_numbers:
            raise NoTemplate(NEEDS_VALUE)
        for axis, label in zip(cells.axes, labels, strict=True):
            if type(label) is not str:
                term(label, "number" if axis in ("age", "year") else "label")
        return Symbol(Numeric_GetItemExpression((owner, *_unwrapped(parts))))


class _Inner:
    """A function that the rule defines, with plain arguments."""

    def __init__(self, node: ast.FunctionDef | ast.Lambda, scope: Scope) -> None:
        given = node.args
        if given.posonlyargs or given.vararg or given.kwonlyargs or given.kwarg or given.defaults:
            raise _unread(node)
        if any(isinstance(each, ast.Yield | ast.YieldFrom) for each in ast.walk(node)):
            raise _unread(node)
        self.node, self.scope, self.names = node, scope, [each.arg for each in given.args]


class _Outer(dict[str, Any]):
    """The names that a function can read but does not assign."""

    def __init__(self, function: FunctionType) -> None:
        self.function = function

    def __missing__(self, name: str) -> Any:
        function, code = self.function, self.function.__code__
        if name in code.co_freevars:
            return (function.__closure__ or ())[code.co_freevars.index(name)].cell_contents
        if name in code.co_varnames + code.co_cellvars:
            raise KeyError(name)
        return (function.__globals__ if name in function.__globals__ else vars(builtins))[name]


def _bound(function: FunctionType, arguments: list[Any], keywords: dict[str, Any]) -> Any:
    """The arguments by name. Nearly all calls give them in order, which spares the signature."""
    code = function.__code__
    count, has_rest = code.co_argcount, bool(code.co_flags & inspect.CO_VARARGS)
    is_simple = not (keywords or code.co_kwonlyargcount or code.co_flags & inspect.CO_VARKEYWORDS)
    if is_simple and (len(arguments) >= count if has_rest else len(arguments) == count):
        given = [*arguments[:count], tuple(arguments[count:])]
        return zip(code.co_varnames[: count + has_rest], given, strict=False)
    bound = inspect.signature(function, follow_wrapped=False).bind(*arguments, **keywords)
    bound.apply_defaults()
    return bound.arguments


def _attribute(owner: Any, name: str) -> Any:
    if type(owner) in (Symbol, Once, _Inner):
        raise NoTemplate(NEEDS_VALUE)
    if not (is_ours(owner) or is_plain(owner, deep=False) or type(owner) is ModuleType):
        # Anything else could compute the attribute, and so answer differently each time.
        stored = inspect.getattr_static(owner, name)
        computed = hasattr(type(stored), "__get__") and not isinstance(stored, _STORED)
        if computed or not isinstance(type(owner).__getattribute__, WrapperDescriptorType):
            raise NoTemplate(f"it reads the property {name}")
    return getattr(owner, name)


def _is_harmless(function: Any, owner: Any) -> bool:
    if is_among(function, HARMLESS):
        return True
    name = getattr(function, "__name__", "")
    if name in ("model", "parent_block", "component", "find_component"):
        return is_ours(owner)
    is_data = isinstance(owner, dict | tuple | list | str | SetData)
    return name in METHODS and is_data and is_plain(owner)


def _same(one: Any, other: Any) -> bool:
    """`is`, where the answer cannot depend on how a value came about."""
    if not any(each is None or type(each) is FunctionType for each in (one, other)):
        raise NoTemplate("it asks whether two objects are the same")
    return one is other


def _unread(node: ast.AST) -> NoTemplate:
    return NoTemplate(f"of `{ast.unparse(node).splitlines()[0][:40]}`")
