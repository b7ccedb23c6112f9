"""The labels that an index runs over, and the part of an array that they pick.

Rules use the same few indices thousands of times, so each is worked out once, and known by its
identity afterwards. Most pick a slice, which needs no copy.
"""

from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np

from ...model.layout import Layout
from .graph import NDIM, along

# Indices with more entries come from rules that are built member by member, and are not kept.
LARGEST_KEPT = 5000
MOST_KEPT = 2000


class Index:
    """Labels or numbers, laid along the graph's axes."""

    def __init__(self, values: np.ndarray, known: "Indices") -> None:
        self.values, self.known = values, known
        self.axes = tuple(n for n, length in enumerate(values.shape) if length > 1)
        self.is_kept = values.size <= LARGEST_KEPT
        self._derived: dict[Any, Index] = {}

    def shifted(self, step: float) -> "Index":
        if step not in self._derived:
            self._derived[step] = self.known.of(self.values + step)
        return self._derived[step]

    def positions(self, axis: str) -> "Index":
        """Where these labels lie on an axis. Raises KeyError for one that is not there."""
        if axis not in self._derived:
            self._derived[axis] = self.known.of(self.known.layout.position(axis, self.values))
        return self._derived[axis]

    def labels(self, axis: str) -> "Index":
        """The labels at these positions."""
        if (key := (axis, "labels")) not in self._derived:
            self._derived[key] = self.known.of(self.known.layout.named(axis)[self.values])
        return self._derived[key]

    @cached_property
    def lowest(self) -> int:
        return int(self.values.min())

    @cached_property
    def run(self) -> slice | None:
        """The same as a slice, if the numbers rise by one."""
        flat = self.values.ravel()
        return slice(flat[0], flat[-1] + 1) if (np.diff(flat) == 1).all() else None


class Indices:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._kept: dict[Any, Index] = {}
        self.boxes: dict[Any, Any] = {}
        self.number = cache(self.along)

    def of(self, values: np.ndarray) -> Index:
        if values.size > LARGEST_KEPT:
            return Index(values, self)
        if (key := (values.shape, values.dtype, values.tobytes())) not in self._kept:
            if len(self._kept) > MOST_KEPT:
                self._kept.clear()
            self._kept[key] = Index(values, self)
        return self._kept[key]

    def along(self, values: Any, axis: int = 0) -> Index:
        return self.of(along(values, axis))


@lru_cache(maxsize=8)
def indices(layout: Layout) -> Indices:
    """The same for all of a workbook's models that cover the same years."""
    return Indices(layout)


class Window:
    """Picks from an array with one axis for each of `indices`."""

    def __init__(self, indices: tuple[Index, ...]) -> None:
        self.indices = indices
        spread = [axis for each in indices for axis in each.axes]
        # Indices that run along one axis each can be applied one by one.
        self.is_box = len(set(spread)) == len(spread) == sum(bool(x.axes) for x in indices)
        self.is_view = self.is_box and all(each.run for each in indices)
        if self.is_box:
            self.slices = tuple(each.run or slice(None) for each in indices)
            self.takes = [(n, x.values.ravel()) for n, x in enumerate(indices) if not x.run]
            spare = iter(sorted(set(range(NDIM)) - set(spread)))
            homes = [each.axes[0] if each.axes else next(spare) for each in indices]
            self.order = tuple(np.argsort([*homes, *spare]).tolist())
            self.widen = (..., *[None] * (NDIM - len(indices)))

    def __call__(self, array: np.ndarray) -> np.ndarray:
        """An axis of length one stands for all positions."""
        if not self.is_box:
            pairs = zip(self.indices, array.shape, strict=True)
            return array[tuple(each.values if n > 1 else along(0, 0) for each, n in pairs)]
        shape = array.shape
        array = array[
            tuple([x if n > 1 else slice(1) for x, n in zip(self.slices, shape, strict=True)])
        ]
        for axis, numbers in self.takes:
            array = array.take(numbers, axis) if shape[axis] > 1 else array
        return array[self.widen].transpose(self.order)


@lru_cache(maxsize=512)
def _kept_window(indices: tuple[Index, ...]) -> Window:
    return Window(indices)


def window(indices: tuple[Index, ...]) -> Window:
    is_small = all([each.is_kept for each in indices])  # noqa: C419
    return _kept_window(indices) if is_small else Window(indices)
