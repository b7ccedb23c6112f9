"""A function's syntax tree, and a copy of a function that later assignments cannot reach."""

import ast
import copy
import linecache
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, partial
from importlib.machinery import SourceFileLoader
from types import CellType, CodeType, FunctionType, MethodType, SimpleNamespace
from typing import Any

import numpy as np

from ...data.workbook.own_blocks import SOURCE
from .templates import NoTemplate

PACKAGE = __name__.partition(".")[0]
_LIBRARIES = {*sys.stdlib_module_names, PACKAGE, "pyomo", "numpy", "scipy", "pandas"} - {"__main__"}


def library_of(thing: Any) -> str:
    return (getattr(thing, "__module__", None) or "").partition(".")[0]


def origin() -> str:
    """The file and line of the modeller's code that is running."""
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _LIBRARIES:
        frame = frame.f_back
    return f"{frame.f_code.co_filename}, line {frame.f_lineno}"


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from _codes(each)


def names_in(function: FunctionType) -> set[str]:
    """The globals and attributes that it mentions."""
    return {name for each in _codes(function.__code__) for name in each.co_names}


@lru_cache(maxsize=128)
def _parsed(text: str, file: str, is_ours: bool) -> tuple[ast.Module, list[CodeType]]:
    """A file's tree, and its code as it is now. For our own, Python has that at hand."""
    tree, loader = ast.parse(text), SourceFileLoader(PACKAGE, file)
    code: Any = loader.get_code(PACKAGE) if is_ours else compile(tree, file, "exec", 0, True)
    return tree, list(_codes(code))


def syntax(function: FunctionType) -> ast.FunctionDef | ast.Lambda:
    code = function.__code__
    source = function.__globals__.get(SOURCE)
    if (found := _syntax(code, source, library_of(function) == PACKAGE)) is None:
        raise NoTemplate("its source cannot be read")
    return found


@lru_cache(maxsize=4096)
def _syntax(code: CodeType, source: str | None, is_ours: bool) -> Any:
    text = source or "".join(linecache.getlines(code.co_filename))
    tree, codes = _parsed(text, code.co_filename, is_ours and bool(text))
    found = [each for each in _functions(tree, code.co_firstlineno) if _defines(each, code)]
    # The file may have changed since it was run. Lambdas inside each other come outermost first.
    return found[-1] if found and code in codes else None


def _functions(node: ast.AST, line: int) -> Iterator[ast.AST]:
    """Those that span the line."""
    if isinstance(node, ast.FunctionDef | ast.Lambda):
        yield node
    for each in ast.iter_child_nodes(node):
        if getattr(each, "end_lineno", line) >= line >= _first_line(each):
            yield from _functions(each, line)


def _first_line(node: Any) -> int:
    return getattr((getattr(node, "decorator_list", None) or [node])[0], "lineno", 0)


def _defines(node: Any, code: CodeType) -> bool:
    if isinstance(node, ast.FunctionDef):
        return (node.name, _first_line(node)) == (code.co_name, code.co_firstlineno)
    if (code.co_name, code.co_firstlineno) != ("<lambda>", node.lineno):
        return False
    body = node.body
    start, end = (body.lineno, body.col_offset), (body.end_lineno, body.end_col_offset)
    spans = [
        ((line, left), (last, right)) for line, last, left, right in code.co_positions() if right
    ]
    return any(start <= first and last <= end for first, last in spans) and not any(
        first > (node.lineno, node.col_offset) and last > end for first, last in spans
    )


def frozen(thing: Any, seen: dict[int, Any] | None = None) -> Any:
    """A copy of a rule and of the modeller's data that it can reach. Components are not copied."""
    seen = {} if seen is None else seen
    if id(thing) in seen:
        return seen[id(thing)]
    kind = type(thing)
    if kind is FunctionType:
        return _frozen_function(thing, seen)
    if kind is MethodType:
        return MethodType(frozen(thing.__func__, seen), frozen(thing.__self__, seen))
    if kind is partial:
        return partial(*frozen((thing.func, *thing.args), seen), **frozen(thing.keywords, seen))
    if kind is tuple:
        return tuple(frozen(each, seen) for each in thing)
    is_data = isinstance(thing, list | dict | set | np.ndarray | SimpleNamespace)
    if library_of(kind) == PACKAGE or hasattr(kind, "parent_block"):
        return thing
    if library_of(kind) == "pandas":
        return copy.deepcopy(thing)
    if not is_data and library_of(kind) in _LIBRARIES:
        return thing
    new = seen[id(thing)] = copy.copy(thing)
    if isinstance(new, list):
        new[:] = [frozen(each, seen) for each in new]
    elif isinstance(entries := new if isinstance(new, dict) else getattr(new, "__dict__", 0), dict):
        entries.update({key: frozen(each, seen) for key, each in entries.items()})
    return new


def _frozen_function(function: FunctionType, seen: dict[int, Any]) -> FunctionType:
    code, space = function.__code__, function.__globals__
    is_library = library_of(function) in _LIBRARIES
    if is_library and (not function.__closure__ or library_of(function) != PACKAGE):
        return function
    held = {}
    for number, cell in enumerate(function.__closure__ or ()):
        # A name that has no value yet stays open, for the one that it is about to get.
        with suppress(ValueError):
            held[number] = cell.cell_contents
    cells = tuple(CellType() if n in held else x for n, x in enumerate(function.__closure__ or ()))
    new = FunctionType(code, space if is_library else dict(space), function.__name__, None, cells)
    seen[id(function)] = new
    for number, contents in held.items():
        cells[number].cell_contents = frozen(contents, seen)
    new.__defaults__, new.__kwdefaults__ = frozen(
        (function.__defaults__, function.__kwdefaults__), seen
    )
    if not is_library:
        new.__globals__.update(
            {x: frozen(space[x], seen) for x in names_in(function) if x in space}
        )
    return new
