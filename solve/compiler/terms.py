"""Binds compiled rules, and members that are alike, to a model's numbers: as nodes of one graph."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...data.declarations import AXES
from ...model.components.formulas import FromRule
from ...model.components.indexing import bare, existing
from ...model.layout import agree, narrowed
from ...model.rules.templates import NoTemplate
from .forms import NUMBER, Form, Forms, width
from .graph import NDIM, SUM_AXES, Graph, Node
from .positions import Index, indices, window
from .rules import Rules, Term

Scope = dict[int, Index]
Positions = tuple[Index, ...]
LARGEST_SHARED = 1000


class Terms:
    """`columns` numbers each variable's unknowns; without it, everything is a constant."""

    def __init__(self, model: Any, columns: Mapping[int, np.ndarray] | None = None) -> None:
        self.model, self.layout, self.columns = model, model.layout, columns or {}
        self.notes: list[str] = []
        # With unknowns, sharing more would join their slopes, and so change the rounding.
        self.graph = Graph(1 if columns else LARGEST_SHARED)
        self.forms, self.indices = Forms(model), indices(model.layout)
        self.rules = Rules(model)
        self._found: dict[Any, Node] = {}
        self._covers: dict[Any, np.ndarray] = {}
        self._arrays: dict[int, np.ndarray] = {}
        # The axes of sex and age, where the component in hand has none, for its sums to run along.
        # Their terms then share nodes with the equations by age.
        self._spare: tuple[int, ...] = ()
        self._loans = self._held = 0
        self._written: dict[int, dict[int, Any]] = {}
        self._rows: dict[tuple[int, int], tuple[Form, list[float]]] = {}

    def forget(self, most: int) -> None:
        """Lets go of the values worked out so far, if they take more than `most` bytes."""
        if self._held > most:
            self.graph, self._found, self._held = Graph(self.graph.largest), {}, 0

    def _compiled(self, component: Any) -> Any:
        if not isinstance(component, FromRule):
            return None
        terms = self.rules.of(component)
        if component.doubt:
            self._note(component, component.doubt)
        return terms

    def _note(self, component: Any, reason: str) -> None:
        origin = f" ({component.origin})" if hasattr(component, "origin") else ""
        note = f"{component.name} is built the slow way, because {reason}{origin}"
        self.notes += [note] * (note not in self.notes)

    def _rule(self, component: Any, key: int, labels: Positions, depth: int) -> Term:
        """Its compiled rule, placed on these labels."""
        placed = self.rules.placed(component) if all([x.is_kept for x in labels]) else {}  # noqa: C419
        if (found := placed.get(where := (key, labels, self._spare, depth))) is None:
            term, scope = self._compiled(component)[key], dict(enumerate(labels))
            found = placed[where] = self._place(term, scope, depth)
        return found

    def _place(self, term: Term, scope: Scope, depth: int) -> Term:
        """The term with positions for its indices, and an axis of the graph for each sum."""
        kind = term[0]
        if kind == "item":
            return kind, term[1], self._positions(term[1], term[2], scope, depth), depth
        if kind == "sum":
            return self._place_sum(term[1], term[2], dict(scope), depth)
        if kind == "index":
            return "labels", self._label(term, scope, depth).values.astype(float)
        if kind in ("number", "scalar"):
            return *term, depth
        return kind, [self._place(each, scope, depth) for each in term[1]]

    def _label(self, index: Term, scope: Scope, depth: int) -> Index:
        if index[0] == "index":
            return scope[index[1]].shifted(index[2]) if index[2] else scope[index[1]]
        if index[0] == "text":
            return self.indices.along(index[1])
        node = self._node(self._place(index, scope, depth))
        if not node.constant:
            raise ValueError("an index depends on an unknown")
        return self.indices.of(node.value)

    def _positions(self, name: Any, index: tuple[Term, ...], scope: Scope, depth: int) -> Positions:
        if type(name) is not str:
            self.forms.require(name)
        cells = self.rules.component(name).cells
        key, labels = cells.split(index)
        number = self.indices.number(cells.key_numbers[tuple([each[1] for each in key])])
        pairs = zip(cells.axes, labels, strict=True)
        return number, *[self._label(x, scope, depth).positions(axis) for axis, x in pairs]

    def _place_sum(self, loops: Any, term: Term, scope: Scope, depth: int) -> Term:
        lengths: dict[int, int] = {}
        for length, columns in loops:
            if depth == SUM_AXES:
                raise NoTemplate("its sums are nested too deeply")
            axis = SUM_AXES + (1 if isinstance(columns[0][1][0], str) else 2)
            taken = [*lengths, *(n for each in scope.values() for n in each.axes)]
            if axis not in self._spare or axis in taken:
                axis, depth = SUM_AXES - 1 - depth, depth + 1
            lengths[axis] = length
            scope.update({slot: self.indices.number(labels, axis) for slot, labels in columns})
        return "sum", lengths, self._place(term, scope, depth)

    def _node(self, term: Term) -> Node:
        """A placed term, with this model's numbers and unknowns."""
        kind = term[0]
        if kind == "item":
            return self._lookup(self.rules.component(term[1]), term[2], term[3])
        if kind == "number":
            return self.graph.number(term[1])
        if kind == "sum":
            self._loans += max(term[1]) >= SUM_AXES
            return self.graph.total(self._node(term[2]), term[1])
        if kind == "labels":
            return self.graph.constant(term[1])
        if kind != "scalar":
            return self.graph.apply(kind, *map(self._node, term[1]))
        row: list[float] = []
        form = self.forms.of(term[1], row)
        if form is NUMBER:
            return self.graph.number(row[0])
        return self._from_form(form, np.reshape(row, (1,) * NDIM + (-1,)), term[2])

    def _lookup(self, component: Any, positions: Positions, depth: int) -> Node:
        """Members of a component, given by its key's number and its position on each axis."""
        key: tuple[Any, ...] = (id(component), *positions)
        if (found := self._found.get(key)) is not None:
            return found
        # What has a sum along a spare axis suits only those that have it to spare.
        if (found := self._found.get((key, self._spare))) is not None:
            self._loans += 1
            return found
        loans = self._loans
        if component.ctype is pyo.Expression:
            found = self._inlined(component, positions, depth)
            self._held += found.value.nbytes if found.constant else 0
        else:
            found = self._take(component, positions)
        self._found[key if loans == self._loans else (key, self._spare)] = found
        return found

    def _inlined(self, component: Any, positions: Positions, depth: int) -> Node:
        terms, written = self._compiled(component), self._edited(component)
        if terms is None:
            return self._members(component, _places(component, positions), np.True_, depth)
        found = self._by_rule(component, positions, depth)
        if (
            written
            and (is_edited := np.isin(at := _places(component, positions), list(written))).any()
        ):
            found = self.graph.choose(
                is_edited, self._members(component, at, is_edited, depth), found
            )
        return found

    def _take(self, component: Any, positions: Positions) -> Node:
        cells, slots, is_early = component.cells, positions, None
        if cells.earlier:
            years = positions[-1].shifted(-cells.earlier)
            if years.lowest < 0:
                is_early, years = years.values < 0, self.indices.of(np.maximum(years.values, 0))
            slots = (*positions[:-1], years)
        pick, shape = window(slots), (*cells.extent[:-1], -1)
        numbers = self.columns.get(id(component))
        if numbers is not None and not agree(columns := pick(numbers.reshape(shape)), -1):
            read = partial(pick, component.array.reshape(shape))
            found = Node("leaf", columns.shape, read(), columns=columns, variable=id(component))
            found.read = None if pick.is_view else read
        else:
            if id(component) not in self._arrays:
                self._arrays[id(component)] = narrowed(component.array.reshape(shape))
            values = self._arrays[id(component)]
            found = self.graph.constant(pick(values) if values.size > 1 else values)
        if is_early is not None:
            recalled = self.graph.constant(component.recalled(_places(component, positions)))
            found = self.graph.choose(is_early, recalled, found)
        if cells.order and found.constant and np.isnan(found.value).any():
            raise KeyError(f"{component.name} lacks a number for some of its members")
        return found

    def _edited(self, component: Any) -> dict[int, Any]:
        """By place, the members of an Expression that do not follow a template."""
        if id(component) not in self._written:
            found = [each for each in existing(component) if getattr(each, "edited", True)]
            self._written[id(component)] = {component.cells.place(x._index): x for x in found}
        return self._written[id(component)]

    def _covered(self, component: Any, positions: Positions) -> np.ndarray:
        """Where its rule applies. Most components lie on the same few cells."""
        cells = component.cells
        if (key := (id(component if component.own else cells), *positions)) not in self._covers:
            sizes = [component.covered.shape[AXES.index(axis)] for axis in cells.axes]
            self._covers[key] = narrowed(window(positions)(component.covered.reshape(1, *sizes)))
        return self._covers[key]

    def _by_rule(self, component: Any, positions: Positions, depth: int) -> Node:
        graph, keys, axes = self.graph, positions[0].values, component.cells.axes
        found, covered = graph.number(0), self._covered(component, positions)

        def inline(key: int, at: Iterable[Index]) -> Node:
            return self._node(self._rule(component, key, tuple(map(Index.labels, at, axes)), depth))

        if covered.size == keys.size == 1 and covered.item():
            return inline(keys.item(), positions[1:])
        for key in np.unique(keys).tolist() if keys.size > 1 else [keys.item()]:
            if (wanted := covered & (keys == key) if keys.size > 1 else covered).any():
                try:
                    node = inline(key, positions[1:])
                except KeyError:
                    # Off its cells, the rule may read what does not exist.
                    inside = _only(wanted, *[each.values for each in positions[1:]])
                    node = inline(key, map(self.indices.of, inside))
                found = graph.choose(wanted, node, found)
        return found

    def _members(self, component: Any, places: np.ndarray, wanted: Any, depth: int) -> Node:
        """An Expression's scalar members at the `wanted` ones of `places`."""
        (places,) = _only(wanted, places)
        distinct, inverse = np.unique(places, return_inverse=True)
        alike: dict[Form, dict[int, list[float]]] = defaultdict(dict)
        for number, place in enumerate(distinct.tolist()):
            form, row = self._row(component, place)
            alike[form][number] = row
        found = self.graph.number(0)
        for form, rows in alike.items():
            numbers = np.full(len(distinct), -1)
            numbers[list(rows)] = range(len(rows))
            chosen = numbers[inverse].reshape(places.shape)
            table = np.array(list(rows.values()), dtype=float)
            data = table[chosen] if len(rows) > 1 else table.reshape((1,) * NDIM + (-1,))
            found = self.graph.choose(chosen >= 0, self._from_form(form, data, depth), found)
        return found

    def _row(self, component: Any, place: int) -> tuple[Form, list[float]]:
        if (key := (id(component), place)) not in self._rows:
            member, cells = self._edited(component).get(place), component.cells
            if member is not None:
                body = member.expr
            else:
                # A year before the first still follows the rule; a member left out is zero.
                index = bare(cells.at(place))
                is_missing = index in component.index_set() or component.formula is None
                body = 0 if is_missing else component.body(index)
            if body is None:
                raise ValueError(f"{component.name}{list(cells.at(place))} has no expression")
            row: list[float] = []
            self._rows[key] = self.forms.of(body, row), row
        return self._rows[key]

    def _each(self, forms: list[Form], data: np.ndarray, depth: int) -> list[Node]:
        nodes, start = [], 0
        for form in forms:
            stop = start + width(form)
            nodes.append(self._from_form(form, data[..., start:stop], depth))
            start = stop
        return nodes

    def _from_form(self, form: Form, data: np.ndarray, depth: int) -> Node:
        """`data` has the graph's axes, and then one along the form's row."""
        head, *rest = form
        if head == "number":
            return self.graph.constant(data[..., 0])
        if head == "member":
            component, places = self.forms.components[rest[0]], data[..., 0].astype(int)
            positions = np.unravel_index(places.ravel(), component.cells.extent)
            narrow = [narrowed(each.reshape(places.shape)) for each in positions]
            return self._lookup(component, tuple(map(self.indices.of, narrow)), depth)
        if head != "stack":
            return self.graph.apply(head, *self._each(rest, data, depth))
        count, term = rest
        if depth == SUM_AXES:
            return self.graph.apply("add", *self._each([term] * count, data, depth))
        axis = SUM_AXES - 1 - depth
        data = data.reshape(*data.shape[:-1], count, -1).swapaxes(axis, NDIM)[..., 0, :]
        return self.graph.total(self._from_form(term, data, depth + 1), {axis: count})


def _places(component: Any, positions: Positions) -> np.ndarray:
    found = positions[0].values
    for position, length in zip(positions[1:], component.cells.extent[1:], strict=True):
        found = found * length + position.values
    return found


def _only(wanted: Any, *arrays: np.ndarray) -> list[np.ndarray]:
    """The arrays, with the first of the wanted entries in the place of all that are not."""
    wanted, *full = np.broadcast_arrays(wanted, *arrays)
    return [np.where(wanted, each, each[wanted][0]) for each in full]
