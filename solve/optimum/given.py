"""How the numbers that a model is given move with the policy values.

A value reaches the equations as any scenario row does: through the inputs' arrays, and through what
blocks work out from those, such as the share of a cohort that has retired. So the model of a trial
policy is built just as a run builds it, and its parameters are compared.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.core as pyo
from scipy import sparse

from ...data.declarations import Array
from .choices import Policy

# As shares of a value's range. Where numbers are linear in it, a long step rounds less.
LONG_STEP, SHORT_STEP = 0.21, 2e-7
ENDS = 1e-3, 1 - 1e-3
_INPUTS = ("inputs.", "given.")
# By component: its slots, the values that move them, and by how much.
Entries = dict[str, list[tuple[np.ndarray, np.ndarray, Array]]]


class Given:
    """One model's parameters and fixed variables, and the form of its equations."""

    def __init__(self, model: Any) -> None:
        self.model, self.components = model, {}
        self.numbers: dict[str, Array] = {}
        self.form: dict[str, Any] = {}
        for each in model.component_objects((pyo.Var, pyo.Param, pyo.Expression, pyo.Constraint)):
            if not hasattr(each, "cells"):
                continue
            name, is_variable = each.name, each.ctype is pyo.Var
            self.form[name] = each.free if is_variable else each.cells.condition
            if hasattr(each, "array"):
                self.components[name] = each
                held = np.where(each.free, np.nan, each.array) if is_variable else each.array.copy()
                self.numbers[name] = held

    def has_form_of(self, other: "Given") -> bool:
        return self.form.keys() == other.form.keys() and all(
            x is other.form[name] or np.array_equal(x, other.form[name])
            for name, x in self.form.items()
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
    """The slopes of the given numbers in the policy values.

    Most choices only move an input in proportion, so their slopes are measured once, for many
    values at a time. The others are measured anew at each point, value by value.
    """

    def __init__(self, policy: Policy, build: Callable[[Array], Given], at: Array, given: Given):
        self.policy, self.build, self.origin, self.first = policy, build, at, given
        self.sizes = {name: each.size for name, each in given.numbers.items()}
        self.linear = {n: self._measured(span) for n, span in enumerate(policy.spans)}
        self.moved = [set(entries) for entries in self.linear.values()]
        for names in self.moved:
            if not all(name.startswith(_INPUTS) for name in names):
                self._distrust(names)
        self.names = set().union(*self.moved)
        self.is_linear = True
        for share in ENDS if self.linear else ():
            end = policy.low + share * policy.width
            end[self.curved] = at[self.curved]
            self.observe(end, given := build(end), all_move=False)
            self.is_linear &= given.has_form_of(self.first)
        # What holds near both ends of the ranges needs no further model between them.
        self.is_linear &= not self.curved
        self.lasting = self._matrices(list(self.linear.values()))

    def _measured(self, span: slice) -> Entries:
        """Every other value at once: a change then belongs to the last one that has begun."""
        policy, labels = self.policy, self.first.model.layout.labels("year")
        entries: Entries = {}
        starts = np.concatenate([each.starts for each in policy.choices])
        for values in (np.arange(span.start + n, span.stop, 2) for n in (0, 1)):
            step = np.zeros(policy.size)
            step[values] = (LONG_STEP * self.inward(self.origin))[values]
            changes = self.build(self.origin + step).beyond(self.first) if values.size else {}
            for name, change in changes.items():
                slots = np.flatnonzero(change)
                years = labels[slots % self.first.numbers[name].shape[3]]
                owners = values[np.maximum(np.searchsorted(starts[values], years, "right") - 1, 0)]
                entries.setdefault(name, []).append((slots, owners, change[slots] / step[owners]))
        return entries

    def _distrust(self, names: set[str]) -> None:
        for number in [n for n in self.linear if self.moved[n] & names]:
            if self.linear.pop(number, None) is not None:
                self._distrust(self.moved[number])

    def observe(self, at: Array, given: Given, all_move: bool = True) -> None:
        """Checks that what was taken for linear is so."""
        changes = given.beyond(self.first)
        new = changes.keys() - self.names
        self.names |= new
        if new and not (all_move and self.curved):
            self.linear.clear()
        for name, slopes in self._matrices(list(self.linear.values())).items():
            expected = slopes @ (at - self.origin)
            size = np.abs(np.nan_to_num(self.first.numbers[name])).max() + np.abs(expected).max()
            if np.abs(changes.get(name, 0) - expected).max() > 1e-12 * size:
                self._distrust({name})

    def slopes(self, at: Array, given: Given | None) -> dict[str, sparse.csr_array]:
        """By component, with a row for each slot and a column for each value."""
        found = list(self.linear.values())
        if self.is_linear:
            return self.lasting
        given = given or self.build(at)
        for value in self.curved:
            for name, slopes in self._slopes_in(value, at, given).items():
                slots = np.flatnonzero(slopes)
                found.append({name: [(slots, np.full(len(slots), value), slopes[slots])]})
                self.sizes[name] = slopes.size
        self.names |= {name for entries in found for name in entries}
        return self._matrices(found)

    @property
    def curved(self) -> list[int]:
        """The values in which the numbers are not linear."""
        spans = (span for n, span in enumerate(self.policy.spans) if n not in self.linear)
        return [value for span in spans for value in range(span.start, span.stop)]

    def _slopes_in(self, value: int, at: Array, given: Given) -> dict[str, Array]:
        moved = at + SHORT_STEP * self.inward(at) * (np.arange(len(at)) == value)
        changes = self.build(moved).beyond(given)
        return {name: change / (moved - at)[value] for name, change in changes.items()}

    def corner(self, at: Array, value: int, other: float) -> float | None:
        """Where a number starts or stops moving, as this value goes to `other`; if one does."""
        ends = at, np.where(np.arange(len(at)) == value, other, at)
        near, far = map(self.build, ends)
        slopes, theirs = (self._slopes_in(value, *x) for x in zip(ends, (near, far), strict=True))
        found = []
        for name, change in far.beyond(near).items():
            one, two = (x.get(name, 0 * change) for x in (slopes, theirs))
            turns = (one == 0) != (two == 0)
            lengths = (change - two * (other - at[value]))[turns] / (one - two)[turns]
            found += [x for x in lengths.tolist() if 0 < x / (other - at[value]) < 1]
        # The one that most numbers share.
        places = Counter(float(f"{at[value] + length:.6g}") for length in found)
        return places.most_common(1)[0][0] if places else None

    def numbers(self, at: Array) -> dict[str, Array]:
        """The numbers that move, without a model, if all is linear."""
        first, moves = self.first.numbers, at - self.origin
        return {x: first[x] + (y @ moves).reshape(first[x].shape) for x, y in self.lasting.items()}

    def inward(self, at: Array) -> Array:
        """Each value's range, with the sign that leads away from its nearer bound."""
        policy = self.policy
        return np.where(at > (policy.low + policy.high) / 2, -policy.width, policy.width)

    def _matrices(self, found: list[Entries]) -> dict[str, sparse.csr_array]:
        matrices = {}
        for name in dict.fromkeys(name for entries in found for name in entries):
            parts = [part for entries in found for part in entries.get(name, ())]
            slots, values, slopes = map(np.concatenate, zip(*parts, strict=True))
            shape = self.sizes[name], self.policy.size
            matrices[name] = sparse.csr_array((slopes, (slots, values)), shape)
        return matrices
