"""What a block's declarations are applied to: one region of a solved path, or of two."""

from dataclasses import dataclass

import numpy as np

from ...data.declarations import Array
from ...data.workbook.economy import Economy
from ..snapshot import Snapshot


def spans(numbers: list[int]) -> str:
    """Whole numbers as runs: '1950 to 1953, 1960'."""
    runs = np.split(np.array(numbers), np.flatnonzero(np.diff(numbers) != 1) + 1)
    words = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs if len(run)]
    return ", ".join(words[:4]) + (" and others" if len(words) > 4 else "")


@dataclass(frozen=True)
class Outcome:
    path: Snapshot
    economy: Economy
    region: int

    def years(self, condition: np.ndarray) -> str:
        """In words, the years in which a condition holds for anyone in the region."""
        return spans(np.array(self.path.years)[condition[self.region].any(axis=(0, 1))].tolist())

    def of_gdp(self, *names: str) -> Array:
        """By year, the sum of those quantities that the economy has."""
        total = sum(self.path[name] for name in names if name in self.path)
        return (total / self.path["firms.gdp"])[self.region, 0, 0]

    def is_on(self, name: str) -> bool:
        inputs = self.economy.inputs
        return name in inputs and bool(inputs[name][self.region].any())


@dataclass(frozen=True)
class Comparison:
    base: Outcome
    reform: Outcome
    # The inputs that the reform's rows name, or that a closure may move.
    named: frozenset[str]

    def differs(self, quantity: str, first_age: int = 0) -> bool:
        paths = self.base.path, self.reform.path
        if not all(quantity in path for path in paths):
            return False
        years = range(paths[0].years[0], min(path.years.stop for path in paths))
        old, new = (path.at(quantity, years)[self.base.region, :, first_age:] for path in paths)
        return not np.allclose(old, new, rtol=1e-6, atol=1e-8 * np.abs(old).max())

    def changed(self, inputs: list[str]) -> str:
        """With pooled sexes, other inputs differ too wherever the mix of women and men does."""
        return ", ".join(x for x in inputs if x in self.named and self.differs(f"inputs.{x}"))
