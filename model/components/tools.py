"""What Pyomo's own tools need to take a model whose components are made on demand."""

import io
import pickle
from contextlib import suppress
from functools import cache
from importlib import import_module
from types import FunctionType
from typing import Any

from pyomo.core.base.component import ComponentBase
from pyomo.core.base.expression import ExpressionData

from ...data.workbook.own_blocks import SOURCE
from .formulas import ExpressionMember
from .indexing import Echo, ModelError
from .numbers import Param, Var


@cache
def introduce() -> None:
    """FBBT and the LaTeX printer go by a node's exact class, and so would not know ours."""
    fbbt = import_module("pyomo.contrib.fbbt.fbbt")
    for table in (fbbt._prop_bnds_leaf_to_root_map, fbbt._prop_bnds_root_to_leaf_map):
        table.update(dict.fromkeys((ExpressionMember, Echo), table[ExpressionData]))

    latex: Any = import_module("pyomo.contrib.latex_printer.latex_printer")
    usual, find = latex._LatexVisitor.exitNode, latex.identify_components
    replace, ours = (
        latex.multiple_replace,
        [Var, Param, *Var.__subclasses__(), *Param.__subclasses__()],
    )

    def printed(visitor: Any, node: Any, parts: Any) -> str:
        """As the nearest class that it knows, or else by name."""
        for kind in () if isinstance(node, ExpressionMember | Echo) else type(node).__mro__:
            with suppress(KeyError):
                return visitor._operator_handles[kind](visitor, node, *parts)
        is_named = isinstance(node, ComponentBase)
        return node.name.replace("_", r"\_") if is_named else usual(visitor, node, parts)

    latex._LatexVisitor.exitNode = printed
    latex.identify_components = lambda body, kinds: find(
        body, [*kinds, *(each for each in ours if issubclass(each, tuple(kinds)))]
    )
    # It fails on a formula that names only other formulas.
    latex.multiple_replace = lambda text, names: replace(text, names) if names else text


class Pickler(pickle.Pickler):
    """Leaves out the functions that another process could not import. They have done their work."""

    def __init__(self, model: Any) -> None:
        self.model, self.file = model, io.BytesIO()
        super().__init__(self.file)

    def reducer_override(self, thing: Any) -> Any:
        if thing is self.model:
            return object.__reduce_ex__(thing, pickle.DEFAULT_PROTOCOL)
        is_function = type(thing) is FunctionType
        if is_function and ("<" in thing.__qualname__ or SOURCE in thing.__globals__):
            return _LeftOut, ()
        return NotImplemented


class _LeftOut:
    def __call__(self, *arguments: Any) -> None:
        raise ModelError("a pickled model lacks the functions that built it")


def unpickled(data: bytes) -> Any:
    introduce()
    return pickle.loads(data)
