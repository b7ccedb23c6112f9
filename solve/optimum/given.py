"""How the numbers that a model is given move with the policy values.

A value reaches the equations as any scenario row does, through the inputs' arrays, and the
equations say the rest. Only for an input that enters as data, as fertility does through the
population, are slopes taken from the numbers of two models.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo
from scipy import sparse

from ...data.declarations import Array
from ...data.workbook.economy import Economy
from ...model.blocks.inputs import given_part
from ...model.blocks.retirement import AGES, ages_in_force
from .choices import Policy

# As shares of a value's range. An input is linear in each value, and a long step rounds less.
LONG_STEP, SHORT_STEP = 0.21, 2e-7

# A component's name, some of its slots, the values that move them, and by how much.
Entries = tuple[str, np.ndarray, np.ndarray, Array]


class Given:
    """One model's parameters and fixed variables, and its cells."""

    def __init__(self, model: Any) -> None:
        self.model, self.components = model, {}
        self.numbers: dict[str, Array] = {}
        self.cells: dict[str, Any] = {}
        for each in model.component_objects((pyo.Var, pyo.Param, pyo.Expression, pyo.Constraint)):
            if not hasattr(each, "cells"):
                continue
            name, is_variable = each.name, each.ctype is pyo.Var
            self.cells[name] = each.free if is_variable else each.cells.condition
            if hasattr(each, "array"):
                self.components[name] = each
                held = np.where(each.free, np.nan, each.array) if is_variable else each.array.copy()
                self.numbers[name] = held

    def has_cells_of(self, other: "Given") -> bool:
        return self.cells.keys() == other.cells.keys() and all(
            np.array_equal(x, other.cells[name]) for name, x in self.cells.items()
        )

    def beyond(self, other: "Given") -> dict[str, Array]:
        """The differences in the components that have any, flattened."""
        found = {}
        for name, values in self.numbers.items():
            if name in other.numbers and other.numbers[name].shape == values.shape:
                with np.errstate(invalid="ignore"):
                    change = (values - other.numbers[name]).ravel()
                if (moved := np.abs(change) > 0).any():
                    found[name] = np.where(moved, change, 0)
        return found


class Responses:
    """The slopes of the given numbers in the policy values. `first` is the model at `origin`."""

    def __init__(
        self,
        policy: Policy,
        economy: Callable[[Array], Economy],
        build: Callable[[Array], Given],
        origin: Array,
        first: Given,
    ) -> None:
        self.policy, self.economy, self.build = policy, economy, build
        self.origin, self.first, m = origin, first, first.model
        known, chosen = m.economy.known.inputs, [each.row.parameter for each in policy.choices]
        self.inputs = [{x, *(y for y in m.economy.inputs if known[y].follows == x)} for x in chosen]
        modelled = m.economy.inputs.keys() - m.as_data
        self.is_data = [not each <= modelled for each in self.inputs]
        self.ages = np.flatnonzero(policy.spread([name in AGES for name in chosen])).tolist()
        moved = [name for each in self.inputs for name in each]
        self.is_linear = len(set(moved)) == len(moved) and not any(self.is_data)
        # Then no cell and no other number can change, and a trial only sets the inputs.
        self.needs_no_model = self.is_linear and m.glance.inputs.read.isdisjoint(moved)
        self.names: set[str] = set()
        self._slopes = self._measured(origin, first)

    def slopes(self, at: Array, given: Given | None) -> dict[str, sparse.csr_array]:
        """By component, with a row for each slot and a column for each value."""
        return self._slopes if self.is_linear else self._measured(at, given or self.build(at))

    def numbers(self, at: Array) -> dict[str, Array]:
        """The numbers that move, where that `needs_no_model`."""
        first, moves = self.first.numbers, at - self.origin
        return {x: first[x] + (y @ moves).reshape(first[x].shape) for x, y in self._slopes.items()}

    def _measured(self, at: Array, given: Given) -> dict[str, sparse.csr_array]:
        parts, found = defaultdict(list), {}
        for span, names, is_data in zip(self.policy.spans, self.inputs, self.is_data, strict=True):
            values = np.arange(span.start, span.stop)
            measure = self._of_data if is_data else self._of_inputs
            for name, *entries in measure(at, given, values, names):
                parts[name].append(entries)
        for name, every in parts.items():
            slots, values, slopes = map(np.concatenate, zip(*every, strict=True))
            shape = given.numbers[name].size, self.policy.size
            found[name] = sparse.csr_array((slopes, (slots, values)), shape)
        self.names |= found.keys()
        return found

    def _of_inputs(
        self, at: Array, given: Given, values: np.ndarray, names: set[str]
    ) -> Iterator[Entries]:
        """Every other value at once: a change then belongs to the last one that has begun."""
        m, starts = given.model, np.concatenate([each.starts for each in self.policy.choices])
        for some in (values[n::2] for n in range(min(len(values), 2))):
            step = LONG_STEP * self.inward(at) * np.isin(np.arange(len(at)), some)
            inputs = self.economy(at + step).inputs
            for name in sorted(names):
                numbers = given_part(m, name)
                change = numbers.cells.filled(m.window(inputs[name]) - m.glimpse(name), 0)
                slots = np.flatnonzero(change)
                years = m.layout.labels("year")[slots % change.shape[3]]
                owners = some[np.maximum(np.searchsorted(starts[some], years, "right") - 1, 0)]
                yield numbers.name, slots, owners, change.take(slots) / step[owners]

    def _of_data(
        self, at: Array, given: Given, values: np.ndarray, names: set[str]
    ) -> Iterator[Entries]:
        for value in values:
            moved = at + SHORT_STEP * self.inward(at) * (np.arange(len(at)) == value)
            for name, change in self.build(moved).beyond(given).items():
                slots = np.flatnonzero(change)
                yield name, slots, np.full(len(slots), value), change[slots] / (moved - at)[value]

    def corner(self, at: Array, value: int, other: float) -> float | None:
        """Where most cohorts' ages pass a birthday, as this value goes to `other`; if any do."""
        ends = at, np.where(np.arange(len(at)) == value, other, at)
        near, far = (ages_in_force(self.economy(each)) for each in ends)
        birthday = np.floor(np.maximum(near, far))
        passes = (np.minimum(near, far) < birthday) & (birthday < np.maximum(near, far))
        lengths = (birthday - near)[passes] / (far - near)[passes] * (other - at[value])
        places = Counter(float(f"{at[value] + length:.6g}") for length in lengths.tolist())
        return places.most_common(1)[0][0] if places else None

    def inward(self, at: Array) -> Array:
        """Each value's range, with the sign that leads away from its nearer bound."""
        policy = self.policy
        return np.where(at > (policy.low + policy.high) / 2, -policy.width, policy.width)
