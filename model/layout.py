"""The index space of a model: its four axes, and the cells on which something is defined."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..data.declarations import AXES, Array

Labels = tuple[Any, ...]


@dataclass(frozen=True)
class Layout:
    """Arrays have the axes region, sex, age and year, with length one where they do not vary.

    On a path the year axis starts with one year of history, and a lead past the last year
    means the last year. After news, `earlier` more years lie before that history. They reach
    back to the base year, which stands for all years before it. In a steady state every lead
    and lag means its one year.
    """

    regions: tuple[str, ...]
    sexes: tuple[str, ...]
    last_age: int
    years: range
    steady: bool
    earlier: int = 0
    # Rules ask for the same few positions thousands of times.
    _numbers: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)
    _shapes: dict[Any, tuple[int, ...]] = field(default_factory=dict, compare=False, repr=False)

    @property
    def history(self) -> int:
        return 0 if self.steady else 1

    @cached_property
    def _labels(self) -> dict[str, np.ndarray]:
        years = range(self.years[0] - self.history, self.years[-1] + 1)
        every = self.regions, self.sexes, range(self.last_age + 1), years
        return dict(zip(AXES, map(np.array, every), strict=True))

    def labels(self, axis: str) -> np.ndarray:
        return self._labels[axis]

    def shape(self, axes: tuple[str, ...]) -> tuple[int, ...]:
        if axes not in self._shapes:
            self._shapes[axes] = tuple(len(self.labels(x)) if x in axes else 1 for x in AXES)
        return self._shapes[axes]

    def named(self, axis: str) -> np.ndarray:
        """The labels that a rule can name: those of the arrays, after the `earlier` years."""
        labels = self.labels(axis)
        has_more = axis == "year" and self.earlier
        return np.arange(labels[0] - self.earlier, labels[-1] + 1) if has_more else labels

    def numbers(self, axis: str) -> dict[Any, int]:
        """Where each label lies among those `named`."""
        if axis not in self._numbers:
            self._numbers[axis] = {label: n for n, label in enumerate(self.named(axis).tolist())}
        return self._numbers[axis]

    def resolve(self, year: Any) -> int:
        """The year that a lead or lag refers to."""
        if not isinstance(year, int | float | np.number) or year != int(year):
            raise KeyError(f"{year} is not a whole year")
        return min(max(int(year), self.years[0] - self.history - self.earlier), self.years[-1])

    def position(self, axis: str, label: np.ndarray) -> np.ndarray:
        """Where labels lie among those `named`. Raises KeyError for one that is not there."""
        known = self.named(axis)
        if axis in ("region", "sex"):
            matches = label.astype(str)[..., None] == known
            position = np.where(matches.any(axis=-1), matches.argmax(axis=-1), -1)
        elif label.dtype.kind not in "iuf" or (label != np.round(label)).any():
            raise KeyError(f"{label.flat[0]} is not a whole {axis}")
        else:
            position = label.astype(int) - known[0]
            if axis == "year":
                position = np.clip(position, 0, len(known) - 1)
        if (outside := (position < 0) | (position >= len(known))).any():
            raise KeyError(f"there is no {axis} {label[outside].flat[0]}")
        return position

    def with_history(self, values: Any, axes: tuple[str, ...], past: Any = None) -> Array:
        """`values` for the years solved, as a full array. History defaults to the first year."""
        full = np.empty(self.shape(axes))
        if "year" in axes and not self.steady:
            full[..., 1:] = values
            full[..., :1] = full[..., 1:2] if past is None else past
        else:
            full[...] = values
        return full


@dataclass(frozen=True)
class Cells:
    """Some combinations of the labels on `axes`, within the years solved.

    A modeller's component may have sets of its own as well. Each combination of their labels is
    one of `keys`, and the arrays of all keys are stacked along the first axis. `order` then gives
    the axis of each part of an index, or None for a part of the key.

    A *place* numbers a member in any year that the layout can name. A *slot* is where it lies in
    the flattened array, which lacks the layout's `earlier` years.
    """

    layout: Layout
    sets: Mapping[str, Any]
    axes: tuple[str, ...]
    condition: Any = True
    keys: tuple[Labels, ...] = ((),)
    order: tuple[str | None, ...] = ()

    def where(self, condition: Any) -> "Cells":
        """Only the cells where an array over region, sex, age and the years solved is true."""
        return replace(self, condition=self.condition & np.asarray(condition, dtype=bool))

    @property
    def model(self) -> Any:
        return self.sets["year"].model()

    @property
    def shape(self) -> tuple[int, ...]:
        first, *others = self.layout.shape(self.axes)
        return (len(self.keys) * first, *others)

    def filled(self, values: Any, past: Any = None) -> Array:
        """`values` for the years solved, as a full array for every key."""
        full = self.layout.with_history(values, self.axes, past)
        return full if len(self.keys) == 1 else np.tile(full, (len(self.keys), 1, 1, 1))

    @property
    def mask(self) -> np.ndarray:
        mask = np.zeros(self.layout.shape(self.axes), bool)
        mask[..., self.layout.history if "year" in self.axes else 0 :] = self.condition
        return mask if len(self.keys) == 1 else np.tile(mask, (len(self.keys), 1, 1, 1))

    @property
    def earlier(self) -> int:
        return self.layout.earlier if "year" in self.axes else 0

    @cached_property
    def extent(self) -> tuple[int, ...]:
        """The shape that places are numbered in: the keys, then each of `axes`."""
        return (len(self.keys), *(len(self.layout.numbers(axis)) for axis in self.axes))

    @cached_property
    def key_numbers(self) -> dict[Labels, int]:
        return {key: number for number, key in enumerate(self.keys)}

    def split(self, index: Any) -> tuple[Labels, Labels]:
        """An index as its key and its labels on `axes`."""
        parts = index if type(index) is tuple else (index,)
        if not self.axes:
            return parts, ()
        if len(parts) != len(self.order or self.axes):
            wanted = ", ".join(axis or "own set" for axis in self.order or self.axes)
            raise KeyError(f"the index {index} should be: {wanted}")
        if not self.order:
            return (), parts
        key = tuple([part for part, axis in zip(parts, self.order, strict=True) if not axis])
        return key, tuple([parts[self.order.index(axis)] for axis in self.axes])

    def joined(self, key: Labels, labels: Labels) -> Labels:
        if not self.order:
            return (*key, *labels)
        own = iter(key)
        return tuple([labels[self.axes.index(x)] if x else next(own) for x in self.order])

    def place(self, index: Any) -> int:
        """Raises KeyError for an index that does not exist."""
        key, labels = self.split(index)
        place = self.key_numbers[key]
        for axis, label in zip(self.axes, labels, strict=True):
            numbers = self.layout.numbers(axis)
            if axis == "year" and label not in numbers:
                label = self.layout.resolve(label)
            place = place * len(numbers) + numbers[label]
        return place

    def at(self, place: int) -> Labels:
        """The index of a place."""
        key, *positions = np.unravel_index(place, self.extent)
        pairs = zip(self.axes, positions, strict=True)
        return self.joined(self.keys[key], tuple(self.layout.named(x)[n].item() for x, n in pairs))

    def slots(self, places: Any) -> tuple[Any, Any]:
        """The slots of places, and whether they are too early to have one of their own."""
        if not self.earlier:
            return places, False
        row, year = divmod(places, self.extent[-1])
        year = year - self.earlier
        return row * (self.extent[-1] - self.earlier) + year * (year > 0), year < 0

    def is_past(self, places: Any) -> Any:
        """Whether places lie before the years solved."""
        has_past = "year" in self.axes and not self.layout.steady
        return has_past and places % self.extent[-1] <= self.layout.earlier

    def places(self, slots: Any) -> Any:
        return slots + (slots // self.shape[3] + 1) * self.earlier if self.earlier else slots

    def index(self, position: Any) -> Labels:
        """The index at a position in a full array."""
        return self.at(self.places(np.ravel_multi_index(tuple(position), self.shape)))

    def __iter__(self) -> Iterator[Labels]:
        shape = (len(self.keys), *(len(self.layout.labels(axis)) for axis in self.axes))
        labels = [self.layout.labels(axis).tolist() for axis in self.axes]
        for key, *positions in np.argwhere(self.mask.reshape(shape)).tolist():
            found = tuple([each[n] for each, n in zip(labels, positions, strict=True)])
            yield self.joined(self.keys[key], found)


def agree(one: np.ndarray, other: Any) -> bool:
    """Whether they are equal everywhere. On short arrays, `all` is several times slower."""
    return not np.count_nonzero(one != other)


def is_level(values: np.ndarray) -> bool:
    """Whether they are all the same. A look at three of them settles most cases."""
    first, size = values.item(0), values.size
    return size == 1 or (
        first == values.item(-1) == values.item(size // 2) and agree(values, first)
    )


def narrowed(values: np.ndarray) -> np.ndarray:
    """With length one along each axis on which they do not vary."""
    if is_level(values):
        return values[(slice(1),) * values.ndim]
    for axis, length in enumerate(values.shape):
        if length > 1:
            before = (slice(None),) * axis
            first, last = values[(*before, slice(1))], values[(*before, slice(-1, None))]
            if agree(first, last) and (length == 2 or agree(values, first)):
                values = first
    return values
