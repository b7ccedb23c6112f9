"""Indexing shared by all components: members on demand, and leads and lags that resolve."""

import traceback
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from pyomo.core.base.component import ComponentBase
from pyomo.core.base.expression import ExpressionData
from pyomo.core.base.indexed_component import IndexedComponent
from pyomo.core.expr.template_expr import Numeric_GetItemExpression

from ..layout import Cells
from ..rules.registers import in_rule
from ..rules.templates import has_placeholder
from ..units import Unit


class ModelError(Exception):
    """A block is written in a way that cannot be solved."""


def blamed(component: Any, problem: Exception | str) -> ModelError:
    """An error that names the component and, for a modeller's own, its file and line."""
    if isinstance(problem, ModelError):
        return problem
    origin = getattr(component, "origin", "")
    if isinstance(problem, Exception):
        for frame in traceback.extract_tb(problem.__traceback__):
            if origin.startswith(f"{frame.filename}, line"):
                origin = f"{frame.filename}, line {frame.lineno}"
        problem = f"{type(problem).__name__}: {problem}"
    return ModelError(f"{origin}{': ' if origin else ''}{component.name}: {problem}")


def bare(index: tuple[Any, ...]) -> Any:
    """An index as Pyomo stores it."""
    return index[0] if len(index) == 1 else index


def existing(component: Any) -> list[Any]:
    """The members that have been created so far."""
    if component.is_reference():
        return []
    state = vars(component)
    return [*state.get("_data", {}).values(), *state.get("_made", {}).values()]


class OnCells(IndexedComponent):
    """Pyomo keeps a component's members in `_data`. Here that is filled when first touched, so
    whatever Pyomo does with all members at once finds them all. Until then, those that were asked
    for one by one are in `_made`. So are, for good, those that a rule can read but the index set
    lacks, such as the year before the first.
    """

    cells: Cells
    report: Unit | None = None
    # Declared by a modeller. `origin` then gives the file and line.
    own = False

    def _lay_out(self, cells: Cells, **options: Any) -> None:
        super().__init__(*[cells.model.index_over(cells.axes)] if cells.axes else (), **options)
        self.cells = cells
        self._made: dict[Any, Any] = {}
        del self._data

    @cached_property
    def _data(self) -> dict[Any, Any]:
        made = self._made
        return {x: made.pop(x) if x in made else self._member(x) for x in self._listed()}

    @property
    def name(self) -> str:
        """Asked for thousands of times in a run, and Pyomo's way allows for any nesting."""
        block = self.parent_block()
        if self.own or block is None or block.parent_block() is None:
            return super().name
        return f"{block._name}.{self._name}"

    @property
    def filled(self) -> bool:
        return "_data" in vars(self)

    def _listed(self) -> Iterable[Any]:
        return self.index_set()

    def _member(self, index: Any) -> Any:
        raise NotImplementedError

    def is_reference(self) -> bool:
        return False

    def __getitem__(self, index: Any) -> Any:
        parts = index if type(index) is tuple else (index,)
        try:
            found = vars(self).get("_data", self._made).get(index)
            if found is not None:
                return found
            self.cells.place(index)
        except (TypeError, KeyError):
            if has_placeholder(parts):
                return Numeric_GetItemExpression((self, *parts))
            # A slice, an index to flatten, or a mistake.
            return super().__getitem__(index)
        meant = self._meant(parts)
        if meant != parts and not in_rule():
            return self._echo(parts, bare(meant))
        return self._find(bare(meant))

    def _meant(self, parts: tuple[Any, ...]) -> tuple[Any, ...]:
        cells = self.cells
        if "year" not in cells.axes:
            return parts
        n = (cells.order or cells.axes).index("year")
        return (*parts[:n], cells.layout.resolve(parts[n]), *parts[n + 1 :])

    def _find(self, index: Any) -> Any:
        if self.filled and index in self.index_set():
            return super().__getitem__(index)
        if index not in self._made:
            self._made[index] = self._member(index)
        return self._made[index]

    def _echo(self, parts: tuple[Any, ...], meant: Any) -> Any:
        found = self._find(meant)
        return (
            Echo(found, parts, self.cells.layout.steady)
            if isinstance(found, ComponentBase)
            else found
        )

    def __setitem__(self, index: Any, value: Any) -> Any:
        parts = index if type(index) is tuple else (index,)
        try:
            self.cells.place(index)
            is_echo = self._meant(parts) != parts
        except (TypeError, KeyError):
            is_echo = False
        if not (is_echo and self.cells.layout.steady):
            return super().__setitem__(index, value)

    def _create_objects_for_deepcopy(self, memo: dict[Any, Any], copies: list[Any]) -> Any:
        is_new = id(self) not in memo
        create: Any = super() if self.filled else super(IndexedComponent, self)
        new = create._create_objects_for_deepcopy(memo, copies)
        for member in self._made.values() if is_new else ():
            if isinstance(member, ComponentBase):
                member._create_objects_for_deepcopy(memo, copies)
        return new


class Echo(ExpressionData):
    """A member in a year that the model does not have, outside a rule.

    It reads as the year that it stands for, but an edit must not land there. A steady state lets
    the edit pass, as one meant for the path; on a path it is a mistake.
    """

    __slots__ = ("_asked", "_steady")
    _EDITS = ("fix", "unfix", "free", "setlb", "setub", "activate", "deactivate")
    _FIELDS = ("value", "fixed", "lb", "ub", "lower", "upper", "bounds", "domain", "body")

    def __init__(self, member: Any, asked: tuple[Any, ...], steady: bool) -> None:
        super().__init__(member)
        self._asked, self._steady = asked, steady

    def set_value(self, *arguments: Any, **options: Any) -> None:
        if not self._steady:
            raise KeyError(f"{self.arg(0).parent_component().name} has no member {self._asked}")

    def getname(self, *arguments: Any, **options: Any) -> str:
        return self.arg(0).getname(*arguments, **options)

    def __getattr__(self, name: str) -> Any:
        if name in self._EDITS:
            return self.set_value
        if name in self._FIELDS:
            return getattr(self.arg(0), name)
        raise AttributeError(name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name.startswith("_"):
            super().__setattr__(name, value)
        else:
            self.set_value()
