"""Lists the entries of a graph's array that a mask chooses."""

from math import prod
from typing import Any

import numpy as np

from ...data.declarations import Array


class Picker:
    """Most masks choose a box, which is copied as a slice."""

    def __init__(self, mask: np.ndarray) -> None:
        self.size = int(np.count_nonzero(mask))
        self.shape, self.cuts, self.mask = mask.shape, [], None
        if 0 < self.size < mask.size:
            for axis in [n for n, length in enumerate(mask.shape) if length > 1]:
                before: Any = (slice(None),) * axis
                if mask[(*before, 0)].any() and mask[(*before, -1)].any():
                    continue
                used = np.flatnonzero(mask.any(axis=tuple(set(range(mask.ndim)) - {axis})))
                self.cuts.append((axis, (*before, slice(used[0], used[-1] + 1))))
                mask = mask[self.cuts[-1][1]]
            self.shape = mask.shape
            self.mask = mask.copy() if self.size < prod(mask.shape) else None

    def __call__(self, values: np.ndarray) -> Array:
        found = np.empty(self.size, values.dtype)
        self.copy(values, found)
        return found

    def copy(self, values: np.ndarray, target: np.ndarray) -> None:
        if not self.size:
            return
        for axis, cut in self.cuts:
            values = values[cut] if values.shape[axis] > 1 else values
        if self.mask is None:
            target.reshape(self.shape)[...] = values
            return
        if values.shape != self.shape:
            values = np.broadcast_to(values, self.shape)
        target[...] = values[self.mask]
