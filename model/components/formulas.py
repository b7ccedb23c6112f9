"""Expressions and equations. A member follows its component's template until it is edited."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any
from weakref import ref

import numpy as np
from pyomo.core.base.constraint import ConstraintData, IndexedConstraint
from pyomo.core.base.expression import ExpressionData, IndexedExpression
from pyomo.core.base.indexed_component import IndexedComponent
from pyomo.core.expr.numvalue import NumericValue
from pyomo.core.expr.relational_expr import EqualityExpression, InequalityExpression

from ...data.declarations import AXES
from ..layout import Cells
from ..rules.proof import proved
from ..rules.registers import NotYet, running
from ..rules.templates import NoTemplate, Rule, Template, has_placeholder
from ..rules.waiting import Waiting
from ..units import Unit
from .indexing import OnCells, bare, blamed, existing

# With more, reading the rule for each key is no quicker than calling it for each member.
MOST_KEYS = 100


class _Member:
    """Its body is built when first read. Pyomo has no way to replace that but `body_slot`."""

    __slots__ = ()
    _body: Any
    edited: bool
    _component: Any

    def __init__(self, component: Any, index: Any) -> None:
        self._component, self._index = ref(component), index  # type: ignore[misc]
        self._body, self.edited = None, False  # type: ignore[misc]

    def _read(self) -> Any:
        if self._body is None and not self.edited:
            self._body = self._component().body(self._index)
        return self._body

    def _write(self, body: Any) -> None:
        self._body, self.edited = body, True  # type: ignore[misc]

    body_slot = property(_read, _write)

    def __getstate__(self) -> list[Any]:
        # Copying a member is no reason to build it.
        edited, self.edited = self.edited, True  # type: ignore[misc]
        state = super().__getstate__()
        self.edited = state[self.__auto_slots__.slots.index("edited")] = edited  # type: ignore[misc, attr-defined, index]
        return state  # type: ignore[return-value]


class ExpressionMember(_Member, ExpressionData):
    __slots__ = ("_body", "edited")
    _arg = _Member.body_slot

    @property
    def value(self) -> float:
        """Programs read some formulas as the Params that they once were."""
        return self()


class _ConstraintMember(_Member, ConstraintData):
    __slots__ = ("_body", "edited")
    _expr = _Member.body_slot


class FromRule(OnCells):
    formula: Rule | None
    # Why it has no templates, once that is known.
    doubt = ""
    _templates: list[Template] | None = None
    _settled = _calling = False
    _waiting: Waiting | None = None
    _constructed: bool
    _rule: Any
    # What a template of it can be.
    _BODIES: tuple[type, ...]

    def construct(self, data: Any = None) -> None:
        if self._constructed:
            return
        if self.formula is None:
            self._settled = True
            with running(self):
                return super().construct(data)
        self._constructed, self._rule = True, self._for_placeholders
        for each in self._anonymous_sets or ():
            each.construct()
        if self.own:
            self._declare(self.formula)

    def _declare(self, rule: Rule) -> None:
        """A modeller's rule means what it does now, unless it reads what does not exist yet."""
        try:
            with running(self, declaring=True):
                if not self._find_templates(rule):
                    self._wait(rule)
                    self._call_for_each(rule)
            self._settled, self._waiting = True, None
        except (NotYet, AttributeError, NameError):
            if self._waiting is None:
                self._wait(rule)
            self.doubt = ""
            self.__dict__.pop("_data", None)

    def _wait(self, rule: Rule) -> None:
        self._waiting = Waiting(rule, self.cells.model)
        self.formula = self._waiting.rule

    def check_waiting(self) -> None:
        """At the end of the block that declared it."""
        waiting, self._waiting = self._waiting, None
        if waiting and (changed := waiting.changed()):
            raise blamed(
                self,
                "the rule reads the ledger or a component that is built later, so it had to "
                f"wait; meanwhile {changed[0]} changed. Declare the rule after that change",
            )

    def _find_templates(self, rule: Rule) -> bool:
        keys = self.cells.keys
        try:
            if len(keys) > MOST_KEYS:
                raise NoTemplate(f"its own sets have more than {MOST_KEYS} combinations")
            found = [proved(rule, self, key) for key in keys]
            if not all(isinstance(each.body, self._BODIES) for each in found):
                raise NoTemplate("of what it returns")
        except NoTemplate as reason:
            self.doubt = str(reason)
            return False
        self._templates = found
        return True

    def _call_for_each(self, rule: Rule) -> None:
        """What Pyomo itself does. Members that have been edited already stay."""
        listed, block = list(self._listed()), self.parent_block()
        self._made |= vars(self).get("_data", {})
        self._data, self._calling = {}, True
        try:
            for index in listed:
                member = self._made.setdefault(index, self._member(index))
                body = None if member.edited else self._called(rule, block, index)
                del self._made[index]
                if body is not IndexedComponent.Skip:
                    self._data[index] = member
                    if not member.edited:
                        member.set_value(body)
        finally:
            self._calling = False

    def _called(self, rule: Rule, block: Any, index: Any) -> Any:
        return rule(block, *index) if type(index) is tuple else rule(block, index)

    def templates(self) -> list[Template] | None:
        """One for each key, or None if the members are all there is."""
        if not self._settled and self.formula is not None:
            try:
                with running(self):
                    if not self._find_templates(self.formula):
                        self._settled = True
                        self._call_for_each(self.formula)
            except Exception as error:
                self._settled = False
                raise blamed(self, error) from error
            self._settled = True
        return self._templates

    def body(self, index: Any) -> Any:
        """What the rule gives for one index."""
        templates, (key, labels) = self.templates(), self.cells.split(index)
        try:
            with running(self):
                if templates:
                    return templates[self.cells.key_numbers[key]].member(labels)
                if self.formula is None:
                    raise KeyError(f"it has no member {index}")
                return self._called(self.formula, self.parent_block(), index)
        except Exception as error:
            raise blamed(self, error) from error

    def _for_placeholders(self, block: Any, index: Any) -> Any:
        """What Pyomo's tools take for the rule, when they make a template of their own."""
        if not (has_placeholder(index) and self.cells.mask.any()):
            raise KeyError(f"{self.name} has no member {index}")
        if (templates := self.templates()) and len(templates) == 1:
            return templates[0].member(self.cells.split(index)[1])
        return self._called(self.formula, block, index)  # type: ignore[arg-type]

    def forget(self) -> None:
        """Something that the rule has read has changed."""
        if self.formula is None:
            raise ValueError("a clone's ledger cannot change; add the flow first, and then clone")
        if any(getattr(each, "edited", True) for each in existing(self)):
            raise ValueError(
                f"members of {self.name} were written from the ledger as it was before"
            )
        self._templates, self._settled = None, False
        for member in existing(self):
            member._body = None

    def __getstate__(self) -> Any:
        state: Any = super().__getstate__()
        # In a copy, the rule would read the original.
        state[-1].update(formula=None, _rule=self._rule if self._templates else None)
        return state


class Expression(FromRule, IndexedExpression):
    """A named formula, zero off its cells. `check` names the accounting check that it measures."""

    _BODIES = (NumericValue, int, float)
    check: str | None = None
    keep = False

    def __init__(
        self,
        cells: Cells,
        rule: Rule,
        doc: str,
        report: Unit | None = None,
        check: str | None = None,
        keep: bool = False,
    ) -> None:
        self.formula, self.report, self.check = rule, report, check
        self.keep = bool(keep or report or check)
        self._lay_out(cells, doc=doc)

    @cached_property
    def covered(self) -> np.ndarray:
        """Where the rule applies, over the layout's `named` labels, or length one if on all."""
        cells, past = self.cells, self.cells.model.past
        condition = np.array(cells.condition, ndmin=4)
        if "year" not in cells.axes or cells.layout.steady:
            return condition
        if cells.order or cells.condition is True or not self.own or past is None:
            if condition.shape[3] == 1:
                return condition
            return np.pad(condition, [(0, 0)] * 3 + [(cells.earlier + 1, 0)], "edge")
        # A modeller's condition on `m.year` says nothing about the years before those solved.
        covered, name = cells.filled(condition) > 0, f"{self.name}.cells"
        covered = np.pad(covered, [(0, 0)] * 3 + [(cells.earlier, 0)], "edge")
        if name in past:
            years = cells.layout.named("year")[: cells.earlier + 1]
            covered[..., : len(years)] = past.at(name, years)
        return covered

    def applies(self, place: int) -> bool:
        cells = self.cells
        if cells.condition is True:
            return True
        given = dict(zip(cells.axes, np.unravel_index(place, cells.extent)[1:], strict=True))
        lengths = zip(AXES, self.covered.shape, strict=True)
        return self.covered[tuple(given[axis] if n > 1 else 0 for axis, n in lengths)]

    def _member(self, index: Any) -> Any:
        return ExpressionMember(self, index)

    def _called(self, rule: Rule, block: Any, index: Any) -> Any:
        return super()._called(rule, block, index) if self.applies(self.cells.place(index)) else 0

    def body(self, index: Any) -> Any:
        found = super().body(index) if self.applies(self.cells.place(index)) else 0
        return 0 if found is IndexedComponent.Skip else found

    def _getitem_when_not_present(self, index: Any) -> Any:
        if self._calling:
            # The rule reads a later member of its own, which gets its body in its turn.
            return self._made.setdefault(index, self._member(index))
        if self.formula is not None:
            raise KeyError(f"{self.name} has no member {index}")
        return super()._getitem_when_not_present(index)


class Constraint(FromRule, IndexedConstraint):
    """An equation on each of `cells`."""

    _BODIES = (EqualityExpression, InequalityExpression)
    # For a complementarity condition: the rule as it was written, and how to read its parts.
    sides: tuple[Rule, str] | None = None
    # Whether the members that do not exist yet are active.
    standing = True

    def __init__(self, cells: Cells, rule: Rule, doc: str) -> None:
        self.formula = rule
        self._lay_out(cells, doc=doc)

    @cached_property
    def _mask(self) -> np.ndarray:
        return self.cells.mask

    def _listed(self) -> Iterable[Any]:
        return self.index_set() if self.cells.order else map(bare, self.cells)

    def _member(self, index: Any) -> Any:
        member = _ConstraintMember(self, index)
        member._active = self.standing and not self.cells.is_past(self.cells.place(index))
        return member

    def _find(self, index: Any) -> Any:
        cells, place = self.cells, self.cells.place(index)
        if index in self.index_set() and (cells.order or self._mask.item(cells.slots(place)[0])):
            return super()._find(index)
        if index in self.index_set() and cells.is_past(place):
            # A loop over all years may edit one that is over, to no effect.
            return self._made.setdefault(index, self._member(index))
        return IndexedConstraint.__getitem__(self, index)

    def _echo(self, parts: tuple[Any, ...], meant: Any) -> Any:
        if not self.cells.layout.steady:
            raise KeyError(f"{self.name} has no member {parts}")
        return self._member(meant)

    def activate(self) -> None:
        self._switch(True)

    def deactivate(self) -> None:
        self._switch(False)

    def _switch(self, active: bool) -> None:
        self._active = self.standing = active
        for member in existing(self):
            member._active = active
