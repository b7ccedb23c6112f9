"""Turns a Pyomo equation or expression into array graphs, by template or member by member."""

import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...data.declarations import AXES
from ...model.components.formulas import FromRule
from ...model.components.indexing import bare, blamed, existing
from ...model.rules.templates import NoTemplate
from .forms import Form, operation_of
from .graph import NDIM, SUM_AXES, Node, along
from .positions import Index
from .terms import Terms

# An Expression may read itself a year earlier, through all the years.
_DEEPEST = 20_000
MOST_BOXES = 60


@dataclass
class Part:
    """Some members of a component that share one graph: an expression, or a relation's sides."""

    sides: tuple[Node, ...]
    mask: np.ndarray
    # Each member's slot in a full array, in the order of the mask's true entries.
    places: np.ndarray
    # An equation's sides are equal; an inequality's are in rising order.
    is_equation: bool = True


@dataclass
class _Box:
    """The labels that a mask spans on each axis, and its members within that span."""

    labels: list[Index]
    mask: np.ndarray
    places: np.ndarray
    # The axes of sex and age, where it has only one label.
    spare: tuple[int, ...]


@contextmanager
def deep_recursion() -> Iterator[None]:
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, _DEEPEST))
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        sys.setrecursionlimit(limit)


class Translator(Terms):
    """`columns` numbers each variable's unknowns; without it, everything is a constant."""

    def parts(self, component: Any) -> list[Part]:
        try:
            with deep_recursion():
                return list(self._parts(component))
        except RecursionError:
            raise blamed(component, "it reads an Expression that is defined by itself") from None
        except Exception as error:
            raise blamed(component, error) from error

    def _parts(self, component: Any) -> Iterator[Part]:
        cells = component.cells
        if not existing(component):
            if (box := self._whole(cells)) is None:
                return
            is_whole = len(cells.keys) == 1 and getattr(component, "standing", True)
            # Whatever goes wrong here is met again below, and dealt with.
            with suppress(KeyError, NoTemplate):
                if is_whole and self._compiled(component) and not component.filled:
                    yield self._by_template(component, 0, box)
                    return
        mask = cells.mask
        templates, members = component.templates() if isinstance(component, FromRule) else None, {}
        if templates is None:
            self._compiled(component)
        if templates is None or component.filled:
            mask[...] = False
        elif component.ctype is pyo.Constraint:
            mask &= component.standing
        for member in existing(component):
            place = cells.place(member._index)
            if not cells.is_past(place):
                slot, is_edited = cells.slots(place)[0], getattr(member, "edited", True)
                follows = not is_edited and templates is not None
                mask.flat[slot] = follows and member.active and self._is_on(component, place)
                if member.active and not follows:
                    members[slot] = member
        for key, part in enumerate(np.split(mask, len(cells.keys)) if templates else ()):
            try:
                if part.any():
                    yield self._by_template(component, key, self._box(cells, part, key))
            except (KeyError, NoTemplate) as reason:
                # The box around the cells may reach further than the cells themselves do.
                self._note(component, reason.args[0])
                for slot in (np.flatnonzero(part) + key * part.size).tolist():
                    members[slot] = component[bare(cells.at(cells.places(slot)))]
        yield from self._by_member(members)

    def _is_on(self, component: Any, place: int) -> bool:
        return component.ctype is pyo.Constraint or component.applies(place)

    def _whole(self, cells: Any) -> _Box | None:
        """The box of each key's cells, if there are any."""
        # Most components are whole, and lie on the same few cells in every model.
        condition, boxes = np.asarray(cells.condition), self.indices.boxes
        if (key := (cells.axes, condition.shape, condition.tobytes())) not in boxes:
            mask = cells.mask[: self.layout.shape(cells.axes)[0]]
            if len(boxes) > MOST_BOXES:
                boxes.clear()
            boxes[key] = self._box(cells, mask) if mask.any() else None
        return boxes[key]

    def _box(self, cells: Any, mask: np.ndarray, key: int = 0) -> _Box:
        used = [np.flatnonzero(mask.any(axis=tuple({0, 1, 2, 3} - {n}))) for n in range(4)]
        labels = [
            self.indices.along(self.layout.labels(AXES[n])[used[n]], SUM_AXES + n)
            for n in map(AXES.index, cells.axes)
        ]
        within, slots = mask[np.ix_(*used)], np.flatnonzero(mask) + key * mask.size
        spare = tuple(SUM_AXES + n for n in (1, 2) if len(used[n]) == 1)
        return _Box(labels, within[(None,) * SUM_AXES], slots, spare)

    def _by_template(self, component: Any, key: int, box: _Box) -> Part:
        self._spare = box.spare
        if component.ctype is pyo.Constraint:
            relation, terms = self._rule(component, key, tuple(box.labels), 0)
            sides = tuple(map(self._node, terms))
            return Part(sides, box.mask, box.places, relation == "equal")
        at = map(Index.positions, box.labels, component.cells.axes)
        found = self._lookup(component, (self.indices.number(key), *at), 0)
        return Part((found,), box.mask, box.places)

    def _by_member(self, members: dict[int, Any]) -> Iterator[Part]:
        """Joins the members whose expressions are alike."""
        self._spare = ()
        alike: dict[Form, dict[int, list[float]]] = defaultdict(dict)
        for slot, member in sorted(members.items()):
            for relation, *sides in _relations(member):
                row: list[float] = []
                form = (relation, *[self.forms.of(each, row) for each in sides])
                alike[form][slot] = row
        for (relation, *sides), rows in alike.items():
            data = np.array(list(rows.values()), dtype=float)[(None,) * (NDIM - 1)]
            mask, nodes = along(np.ones(len(rows), bool), NDIM - 1), self._each(sides, data, 0)
            yield Part(tuple(nodes), mask, np.array(list(rows)), relation == "equal")


def _relations(member: Any) -> list[tuple[Any, ...]]:
    """A name, and the one expression or the two sides. A range gives two inequalities."""
    body = member.expr
    if member.ctype is not pyo.Constraint:
        return [("equal", body)]
    if body.nargs() == 2:
        return [(operation_of(body), *body.args)]
    low, middle, high = body.args
    if member.equality:
        return [("equal", middle, high)]
    found = [("low", low, middle), ("high", middle, high)]
    return [each for each in found if each[1] is not None and each[2] is not None]
