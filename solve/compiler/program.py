"""Evaluates a graph, and finds exact derivatives by reverse accumulation."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from .graph import OPERATIONS, SUM_AXES, Node, along

_ONE = along(1.0, 0)
# Their slopes need no values.
_LINEAR = ("add", "sum", "negate")


class Steps:
    """Nodes in the order in which they are evaluated. A value is let go after its last use."""

    def __init__(self, nodes: Iterable[Node]) -> None:
        nodes = [each for each in dict.fromkeys(nodes) if each.arguments or each.read]
        last = {argument: node for node in nodes for argument in node.arguments}
        self.steps = [
            (node, [x for x in set(node.arguments) if last[x] is node and (x.arguments or x.read)])
            for node in nodes
        ]

    def run(self) -> None:
        for node, used in self.steps:
            if node.read:
                node.value = node.read()
            elif node.operation == "sum":
                node.value = node.arguments[0].value.sum(axis=node.axes, keepdims=True)
            else:
                node.value = OPERATIONS[node.operation][0](*[x.value for x in node.arguments])
            for each in used:
                if not each.keep:
                    each.value = None


class Program:
    """The nodes behind one result."""

    def __init__(self, result: Node) -> None:
        self.result = result
        order: dict[Node, None] = {}

        def visit(node: Node) -> None:
            for argument in node.arguments:
                if argument not in order and not argument.constant:
                    visit(argument)
            order[node] = None

        if not result.constant:
            visit(result)
        self.nodes = list(order)
        self.leaves = [node for node in reversed(self.nodes) if node.operation == "leaf"]
        result.keep = True
        for node in self.nodes:
            for each in _read_by_slopes(node):
                each.keep = True

    @cached_property
    def _steps(self) -> Steps:
        return Steps(self.nodes)

    def evaluate(self) -> np.ndarray:
        self._steps.run()
        return self.result.value

    @cached_property
    def _backwards(self) -> list[tuple[Node, bool, list[tuple[int, Node, tuple[int, ...]]]]]:
        """Each node, whether it lies in a branch, and its arguments with the axes they lack."""
        summed = sorted({*range(SUM_AXES), *(n for node in self.nodes for n in node.axes)})
        in_branch: set[Node] = set()
        steps = []
        for node in reversed(self.nodes):
            if node.operation == "choose" or node in in_branch:
                in_branch.update(node.arguments)
            spread = [n for n in summed if node.shape[n] > 1]
            edges = [
                (number, each, tuple([n for n in spread if each.shape[n] == 1]))
                for number, each in enumerate(node.arguments)
                if not each.constant
            ]
            steps.append((node, node in in_branch, edges))
        return steps

    def slopes(self) -> Iterator[np.ndarray]:
        """After `evaluate`: the result's derivative in each of `leaves`, in their order."""
        pending = {self.result: _ONE}
        for node, in_branch, edges in self._backwards:
            slope, operation = pending.pop(node), node.operation
            if operation == "leaf":
                yield slope
                continue
            values = [argument.value for argument in node.arguments]
            for number, argument, axes in edges:
                part = slope
                if operation != "add" and operation != "sum":
                    part = slope * OPERATIONS[operation][1](number, values, node.value)
                    # A branch that is not taken may be undefined, and must still add nothing.
                    if in_branch and np.isnan(part.sum()):
                        part = np.where(slope == 0, 0, part)
                # A price inside a sum over ages gets one entry, not one for each age.
                if axes:
                    part = _added(part, axes, node.shape)
                pending[argument] = pending[argument] + part if argument in pending else part


def _added(part: Any, axes: tuple[int, ...], shape: tuple[int, ...]) -> Any:
    repeats = 1
    for axis in axes:
        repeats *= shape[axis] if part.shape[axis] == 1 else 1
    part = part.sum(axis=axes, keepdims=True)
    return part if repeats == 1 else part * repeats


def _read_by_slopes(node: Node) -> Iterable[Node]:
    arguments = node.arguments
    if node.operation in _LINEAR or not arguments:
        return ()
    if node.operation == "multiply":
        return [one for one, other in (arguments, arguments[::-1]) if not other.constant]
    if node.operation == "choose":
        return arguments[:1]
    if node.operation == "divide" and arguments[1].constant:
        return ()
    return node, *arguments
