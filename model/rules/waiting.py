"""A modeller's rule that has to wait for the rest of the model must still mean what it did."""

from collections.abc import Iterator
from types import FunctionType
from typing import Any

import numpy as np
import pyomo.core as pyo

from .sources import frozen, names_in
from .templates import Rule

_DATA = (int, float, str, tuple, list, dict, set, np.ndarray, FunctionType)


class Waiting:
    """`rule` runs on copies of Python's variables. What is kept on the model is only watched."""

    def __init__(self, rule: Rule, model: Any) -> None:
        seen: dict[int, Any] = {}
        self.rule, self.model = frozen(rule, seen), model
        self.names = {
            x for each in seen.values() if type(each) is FunctionType for x in names_in(each)
        }
        self.before = {name: _as_data(value) for name, value in self._state()}

    def _state(self) -> Iterator[tuple[str, Any]]:
        for block in self.model.block_data_objects():
            for name, value in vars(block).items():
                if getattr(value, "own", False) is True:
                    if value.ctype is pyo.Set and not value.is_indexed() and value.isfinite():
                        yield value.name, list(value)
                    elif value.ctype in (pyo.Param, pyo.Var) and {name, "value"} <= self.names:
                        yield value.name, [getattr(x, "_value", x) for x in value.values()]
                elif name in self.names and isinstance(value, _DATA):
                    yield f"{block.name}.{name}", value

    def changed(self) -> list[str]:
        now = self._state()
        return [name for name, x in now if name in self.before and self.before[name] != _as_data(x)]


def _as_data(value: Any) -> Any:
    """Something that later changes do not reach, and that compares plainly."""
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if isinstance(value, dict):
        return _as_data(list(value.items()))
    if isinstance(value, tuple | list | set):
        return [_as_data(each) for each in value]
    return repr(value) if isinstance(value, int | float | str) else id(value)
