"""Expression graphs over arrays."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import reduce
from math import prod
from typing import Any

import numpy as np

from ...model.layout import is_level

# Arrays have six leading axes for nested sums, then four for an equation's own indices.
SUM_AXES, ROW_AXES = 6, 4
NDIM = SUM_AXES + ROW_AXES


def _flat(number: int, arguments: list[Any], result: Any) -> float:
    return 0.0


def _first_to_match(number: int, arguments: list[Any], result: Any) -> Any:
    others = (each != result for each in arguments[:number])
    return reduce(np.logical_and, others, arguments[number] == result)


# Each operation's value from its arguments, and its slope in one from the arguments and result.
OPERATIONS: dict[str, tuple[Callable[..., Any], Callable[[int, list[Any], Any], Any]]] = {
    "add": (lambda *x: reduce(np.add, x), lambda n, x, y: None),
    "multiply": (np.multiply, lambda n, x, y: x[1 - n]),
    "divide": (np.divide, lambda n, x, y: -y / x[1] if n else 1 / x[1]),
    "power": (np.power, lambda n, x, y: y * np.log(x[0]) if n else x[1] * x[0] ** (x[1] - 1)),
    "negate": (np.negative, lambda n, x, y: -1.0),
    "exp": (np.exp, lambda n, x, y: y),
    "log": (np.log, lambda n, x, y: 1 / x[0]),
    "log10": (np.log10, lambda n, x, y: 1 / (x[0] * np.log(10))),
    "sqrt": (np.sqrt, lambda n, x, y: 0.5 / y),
    "abs": (np.abs, lambda n, x, y: np.sign(x[0])),
    "tanh": (np.tanh, lambda n, x, y: 1 - y * y),
    "sinh": (np.sinh, lambda n, x, y: np.cosh(x[0])),
    "cosh": (np.cosh, lambda n, x, y: np.sinh(x[0])),
    "asinh": (np.arcsinh, lambda n, x, y: 1 / np.cosh(y)),
    "acosh": (np.arccosh, lambda n, x, y: 1 / np.sinh(y)),
    "atanh": (np.arctanh, lambda n, x, y: 1 / (1 - x[0] ** 2)),
    "sin": (np.sin, lambda n, x, y: np.cos(x[0])),
    "cos": (np.cos, lambda n, x, y: -np.sin(x[0])),
    "tan": (np.tan, lambda n, x, y: 1 + y * y),
    "asin": (np.arcsin, lambda n, x, y: 1 / np.cos(y)),
    "acos": (np.arccos, lambda n, x, y: -1 / np.sin(y)),
    "atan": (np.arctan, lambda n, x, y: 1 / (1 + x[0] ** 2)),
    "floor": (np.floor, _flat),
    "ceil": (np.ceil, _flat),
    "largest": (lambda *x: reduce(np.maximum, x), _first_to_match),
    "smallest": (lambda *x: reduce(np.minimum, x), _first_to_match),
    # Conditions are one or zero.
    "equal": (lambda x, y: 1.0 * (x == y), _flat),
    "at_most": (lambda x, y: 1.0 * (x <= y), _flat),
    "below": (lambda x, y: 1.0 * (x < y), _flat),
    "choose": (np.where, lambda n, x, y: (x[0] != 0) == (n == 1) if n else 0.0),
}


@dataclass(eq=False, slots=True)
class Node:
    operation: str
    shape: tuple[int, ...]
    value: Any = None
    arguments: tuple["Node", ...] = ()
    # A leaf's value is a view of its variable, unless it has to be `read` each time.
    read: Callable[[], np.ndarray] | None = None
    # The unknown behind each of a leaf's entries, or -1, and the id of their variable.
    columns: Any = None
    variable: int = 0
    # The axes that a sum adds along.
    axes: tuple[int, ...] = ()
    constant: bool = False
    # The value of a constant that is the same everywhere.
    number: float | None = None
    # Whether the value is needed after the evaluation.
    keep: bool = False


_SHAPES = [tuple(-1 if n == axis else 1 for n in range(NDIM)) for axis in range(NDIM)]


def along(values: Any, axis: int) -> np.ndarray:
    return np.asarray(values).reshape(_SHAPES[axis])


class Graph:
    """Builds nodes, folding constants and sharing equal parts: constants up to size `largest`."""

    def __init__(self, largest: int) -> None:
        self.largest = largest
        self._numbers: dict[float, Node] = {}
        self._applied: dict[Hashable, Node] = {}

    def number(self, number: float) -> Node:
        if number not in self._numbers:
            value = along(float(number), 0)
            node = Node("constant", value.shape, value, constant=True, number=float(number))
            self._numbers[number] = node
        return self._numbers[number]

    def constant(self, value: np.ndarray) -> Node:
        if is_level(value):
            return self.number(value.item(0))
        return Node("constant", value.shape, value.astype(float, copy=False), constant=True)

    def apply(self, operation: str, *arguments: Node) -> Node:
        if (found := self._applied.get(key := (operation, arguments))) is None:
            found = self._apply(operation, arguments)
            # Large constants on the way to a result would only take up memory.
            if not found.constant or found.value.size <= self.largest:
                self._applied[key] = found
        return found

    def _apply(self, operation: str, arguments: tuple[Node, ...]) -> Node:
        first, last = arguments[0], arguments[-1]
        if operation == "multiply":
            if first.number == 0 or last.number == 1:
                return first
            if last.number == 0 or first.number == 1:
                return last
        elif operation == "add":
            arguments = self._terms(arguments)
            if len(arguments) == 1:
                return arguments[0]
        elif operation == "power" and last.number == 0:
            return self.number(1)
        elif operation in ("power", "divide"):
            if last.number == 1 or (operation == "divide" and first.number == 0):
                return first
        elif operation == "choose" and first.number is not None:
            return arguments[2 if first.number == 0 else 1]
        if all([each.constant for each in arguments]):  # noqa: C419
            return self.constant(OPERATIONS[operation][0](*[each.value for each in arguments]))
        shape = tuple(map(max, first.shape, *[each.shape for each in arguments]))
        return Node(operation, shape, arguments=arguments)

    def _terms(self, terms: tuple[Node, ...]) -> tuple[Node, ...]:
        """Without zeros, and with one constant at most."""
        known = [each for each in terms if each.constant and each.number != 0]
        if len(known) > 1:
            known = [self.constant(reduce(np.add, [each.value for each in known]))]
        return (*known, *[each for each in terms if not each.constant]) or (self.number(0),)

    def choose(self, condition: np.ndarray, then: Node, otherwise: Node) -> Node:
        if condition.all():
            return then
        return self.apply("choose", self.constant(condition), then, otherwise)

    def total(self, term: Node, lengths: dict[int, int]) -> Node:
        """`term` summed along some axes, which have the given lengths."""
        axes = tuple(axis for axis in lengths if term.shape[axis] > 1)
        repeats = prod([length for axis, length in lengths.items() if axis not in axes])
        if axes and term.constant:
            term = self.constant(term.value.sum(axis=axes, keepdims=True))
        elif axes:
            shape = tuple(1 if axis in axes else size for axis, size in enumerate(term.shape))
            term = Node("sum", shape, arguments=(term,), axes=axes)
        return self.apply("multiply", self.number(repeats), term)
