"""The index space of a model: its four axes, and the cells on which something is defined."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..data.declarations import AXES, Array


@dataclass(frozen=True)
class Layout:
    """Arrays have the axes region, sex, age and year, with length one where they do not vary.

    On a path the year axis starts with one year of history, and a lead past the last year
    means the last year. In a steady state every lead and lag means its one year.
    """

    regions: tuple[str, ...]
    sexes: tuple[str, ...]
    last_age: int
    years: range
    steady: bool
    # Rules ask for the same few positions thousands of times.
    _found: dict[Any, Any] = field(default_factory=dict, compare=False, repr=False)

    @property
    def history(self) -> int:
        return 0 if self.steady else 1

    def labels(self, axis: str) -> np.ndarray:
        if axis not in self._found:
            self._found[axis] = self._labels(axis)
        return self._found[axis]

    def _labels(self, axis: str) -> np.ndarray:
        if axis == "year":
            return np.arange(self.years[0] - self.history, self.years[-1] + 1)
        if axis == "age":
            return np.arange(self.last_age + 1)
        return np.array(self.regions if axis == "region" else self.sexes)

    def shape(self, axes: tuple[str, ...]) -> tuple[int, ...]:
        return tuple(len(self.labels(axis)) if axis in axes else 1 for axis in AXES)

    def resolve(self, year: int) -> int:
        """The year that a lead or lag refers to."""
        return self.years[0] if self.steady else min(year, self.years[-1])

    def position_of(self, axis: str, label: Any) -> int:
        """Where one resolved label lies on an axis."""
        if axis == "year":
            return label - self.years[0] + self.history
        if axis == "age":
            return label
        return (self.regions if axis == "region" else self.sexes).index(label)

    def position(self, axis: str, label: np.ndarray) -> np.ndarray:
        """Where labels lie on an axis. Raises KeyError for one that is not on it."""
        key = (axis, label.shape, label.dtype, label.tobytes())
        if key not in self._found:
            self._found[key] = self._position(axis, label)
        return self._found[key]

    def _position(self, axis: str, label: np.ndarray) -> np.ndarray:
        known = self.labels(axis)
        if axis in ("region", "sex"):
            matches = label.astype(str)[..., None] == known
            position = np.where(matches.any(axis=-1), matches.argmax(axis=-1), -1)
        elif label.dtype.kind not in "iuf" or (label != np.round(label)).any():
            raise KeyError(f"{label.flat[0]} is not a whole {axis}")
        else:
            position = label.astype(int) - known[0]
            if axis == "year":
                position = position * 0 if self.steady else np.minimum(position, len(known) - 1)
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
    """Some combinations of the labels on `axes`, within the years solved."""

    layout: Layout
    sets: Mapping[str, Any]
    axes: tuple[str, ...]
    condition: Any = True

    def where(self, condition: Any) -> "Cells":
        """Only the cells where an array over region, sex, age and the years solved is true."""
        return replace(self, condition=self.condition & np.asarray(condition, dtype=bool))

    @property
    def mask(self) -> np.ndarray:
        return self.layout.with_history(self.condition, self.axes, past=0).astype(bool)

    def index(self, position: Any) -> tuple[Any, ...]:
        """The labels at a position in a full array."""
        return tuple(self.layout.labels(x)[position[AXES.index(x)]].item() for x in self.axes)

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        labels = [self.layout.labels(x).tolist() for x in AXES]
        numbers = [AXES.index(x) for x in self.axes]
        for position in np.argwhere(self.mask).tolist():
            yield tuple(labels[n][position[n]] for n in numbers)
