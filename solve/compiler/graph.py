"""Expression graphs over arrays, with exact derivatives by reverse accumulation."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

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
    # A leaf's place in its variable's array, and the unknown there (-1 where it is fixed).
    source: Any = None
    places: Any = None
    columns: Any = None
    axes: tuple[int, ...] = ()

    @property
    def constant(self) -> bool:
        return self.operation == "constant"

    def equals(self, number: float) -> bool:
        return self.constant and self.value.size == 1 and self.value.item() == number


def along(values: Any, axis: int) -> np.ndarray:
    return np.reshape(values, [-1 if n == axis else 1 for n in range(NDIM)])


class Graph:
    """Builds nodes, folding constants and sharing equal parts."""

    def __init__(self) -> None:
        self._shared: dict[Hashable, Node] = {}

    def shared(self, key: Hashable, build: Callable[[], Node]) -> Node:
        if key not in self._shared:
            self._shared[key] = build()
        return self._shared[key]

    def constant(self, value: Any) -> Node:
        value = np.asarray(value, dtype=float)
        if value.size > 1 and not (value == value.flat[0]).all():
            return Node("constant", value.shape, value)
        number = float(value.flat[0])
        return self.shared(number, lambda: Node("constant", (1,) * NDIM, along(number, 0)))

    def leaf(self, array: np.ndarray, places: np.ndarray, columns: np.ndarray | None) -> Node:
        """Entries of `array`. `columns` numbers those of its entries that are unknowns."""
        if columns is not None and ((found := columns.take(places)) >= 0).any():
            return Node("leaf", places.shape, source=array, places=places, columns=found)
        return self.constant(array.take(places))

    def apply(self, operation: str, *arguments: Node) -> Node:
        return self.shared((operation, arguments), lambda: self._apply(operation, arguments))

    def _apply(self, operation: str, arguments: tuple[Node, ...]) -> Node:
        if operation == "multiply":
            for one, other in (arguments, arguments[::-1]):
                if one.equals(0) or other.equals(1):
                    return one
        elif operation == "power" and arguments[1].equals(0):
            return self.constant(1)
        elif operation == "divide" and arguments[0].equals(0):
            return arguments[0]
        elif operation == "choose" and arguments[0].constant and arguments[0].value.size == 1:
            return arguments[2 if arguments[0].equals(0) else 1]
        if all(each.constant for each in arguments):
            return self.constant(OPERATIONS[operation][0](*(each.value for each in arguments)))
        if operation == "add":
            arguments = tuple(each for each in arguments if not each.equals(0))
            if len(arguments) == 1:
                return arguments[0]
        shape = np.broadcast_shapes(*(each.shape for each in arguments))
        return Node(operation, shape, arguments=arguments)

    def choose(self, condition: np.ndarray, then: Node, otherwise: Node) -> Node:
        if condition.all():
            return then
        return self.apply("choose", self.constant(condition), then, otherwise)

    def total(self, term: Node, lengths: dict[int, int]) -> Node:
        """`term` summed along some of the leading axes, which have the given lengths."""
        axes = tuple(axis for axis in lengths if term.shape[axis] > 1)
        repeats = np.prod([length for axis, length in lengths.items() if axis not in axes])
        if term.constant:
            term = self.constant(term.value.sum(axis=axes, keepdims=True))
        elif axes:
            shape = tuple(1 if axis in axes else size for axis, size in enumerate(term.shape))
            term = Node("sum", shape, arguments=(term,), axes=axes)
        return self.apply("multiply", self.constant(repeats), term)


class Program:
    """The nodes behind one result, in the order in which they are evaluated."""

    def __init__(self, result: Node) -> None:
        self.result = result
        order: dict[Node, None] = {}

        def visit(node: Node) -> None:
            if node not in order and not node.constant:
                for argument in node.arguments:
                    visit(argument)
                order[node] = None

        visit(result)
        self.nodes = list(order)
        self.leaves = [node for node in reversed(self.nodes) if node.operation == "leaf"]
        # A branch that is not taken may be undefined, and must still add nothing to a slope.
        self.in_branch: set[Node] = set()
        for node in reversed(self.nodes):
            if node.operation == "choose" or node in self.in_branch:
                self.in_branch.update(node.arguments)

    def evaluate(self) -> np.ndarray:
        for node in self.nodes:
            if node.operation == "leaf":
                node.value = node.source.take(node.places)
            elif node.operation == "sum":
                node.value = node.arguments[0].value.sum(axis=node.axes, keepdims=True)
            else:
                node.value = OPERATIONS[node.operation][0](*(x.value for x in node.arguments))
        return self.result.value

    def slopes(self) -> Iterator[np.ndarray]:
        """After `evaluate`: the result's derivative in each of `leaves`, in their order."""
        pending = {self.result: along(1.0, 0)}
        for node in reversed(self.nodes):
            slope = pending.pop(node)
            if node.operation == "leaf":
                yield slope
            values = [argument.value for argument in node.arguments]
            for number, argument in enumerate(node.arguments):
                if argument.constant:
                    continue
                part = slope
                if node.operation not in ("add", "sum"):
                    part = slope * OPERATIONS[node.operation][1](number, values, node.value)
                    if node in self.in_branch and np.isnan(part).any():
                        part = np.where(slope == 0, 0, part)
                # A price inside a sum over ages gets one entry, not one for each age.
                axes = tuple(n for n in range(SUM_AXES) if node.shape[n] > argument.shape[n])
                if axes:
                    shape = tuple(
                        node.shape[n] if n in axes else x for n, x in enumerate(part.shape)
                    )
                    part = np.broadcast_to(part, shape).sum(axis=axes, keepdims=True)
                pending[argument] = pending[argument] + part if argument in pending else part
