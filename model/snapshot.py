"""A solved model's numbers, as plain arrays by component name."""

from dataclasses import dataclass, replace

import numpy as np

from ..data.declarations import Array
from .units import Unit


@dataclass(frozen=True)
class Quantity:
    values: Array
    axes: tuple[str, ...]
    doc: str
    report: Unit | None = None
    check: str | None = None


@dataclass(frozen=True)
class Snapshot:
    years: range
    quantities: dict[str, Quantity]

    def __contains__(self, name: str) -> bool:
        return name in self.quantities

    def __getitem__(self, name: str) -> Array:
        return self.quantities[name].values

    def get(self, name: str) -> Array:
        """Zero for a quantity that the economy lacks, as it may if a block was replaced."""
        return self[name] if name in self else np.zeros((1, 1, 1, 1))

    def since(self, year: int) -> "Snapshot":
        """The path from this year on."""
        if not (start := year - self.years[0]):
            return self
        quantities = {
            name: replace(x, values=x.values[..., start:]) if "year" in x.axes else x
            for name, x in self.quantities.items()
        }
        return Snapshot(self.years[start:], quantities)

    def at(self, name: str, years: range) -> Array:
        """The values in `years`; before and after its own, the nearest year stands in."""
        values = self[name]
        if "year" not in self.quantities[name].axes:
            return values
        first, count = self.years[0], len(self.years)
        if len(years) and first <= years[0] and years[-1] < first + count:
            return values[..., years[0] - first : years[-1] - first + 1].copy()
        return values.take(np.arange(len(years)) + (years[0] - first), 3, mode="clip")

    def continued_by(self, later: "Snapshot") -> "Snapshot":
        """This path up to the year in which `later` starts, and `later` from then on."""
        if not (before := range(self.years[0], later.years[0])):
            return later
        quantities = {}
        for name, new in later.quantities.items():
            values = new.values
            if "year" in new.axes:
                shape = (*values.shape[:3], len(before))
                old = self.at(name, before) if name in self else np.zeros(shape)
                values = np.concatenate([old, values], axis=3)
            quantities[name] = Quantity(values, new.axes, new.doc, new.report, new.check)
        return Snapshot(range(before.start, later.years.stop), quantities)
