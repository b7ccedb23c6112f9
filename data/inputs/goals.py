"""Targets by year, each of which determines the path of an input."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..declarations import Array, Catalogue, Input
from ..files.cells import Cell, plain
from ..problems import refuse
from .grid import Group

WAYS = ("shift", "scale")


@dataclass(frozen=True)
class Adjustment:
    """What was found for an input: a factor on it, and an amount added to that."""

    shift: Array = field(default_factory=lambda: np.zeros((1, 1, 1, 1)))
    scale: Array = field(default_factory=lambda: np.ones((1, 1, 1, 1)))

    def on(self, values: Array) -> Array:
        # What was found for the groups of pooled sexes holds for women and men.
        shift, scale = (
            np.tile(x, (1, 2, 1, 1)) if 1 < x.shape[1] < values.shape[1] else x
            for x in (self.shift, self.scale)
        )
        return np.broadcast_to(values * scale + shift, values.shape).copy()

    def then(self, later: "Adjustment") -> "Adjustment":
        return Adjustment(self.shift * later.scale + later.shift, self.scale * later.scale)


@dataclass(frozen=True)
class Goal:
    """In one region, `parameters` move together until `target` has its value in each year."""

    scenario: str
    target: str
    parameters: tuple[str, ...]
    how: str
    group: Group
    announced: int
    # With `since`, the values are changes from that year.
    since: int | None
    fade_out: int | None
    # One where this year's input sets next year's target.
    lag: int
    values: tuple[tuple[int, float], ...] = ()
    # The move builds up from this year to the first with a value.
    from_year: int | None = None
    place: str = field(default="", compare=False, repr=False)

    @property
    def start(self) -> int:
        """The first year in which the inputs move."""
        first = self.values[0][0] if self.since is None else self.since + 1
        if self.from_year is not None:
            first = min(self.from_year, self.values[0][0])
        return max(first - self.lag, self.announced)


Paths = Mapping[Goal, Adjustment]


def terms_of(target: str) -> list[tuple[int, str]]:
    """The signs and names in a sum of targets."""
    return [(-1 if sign else 1, name) for sign, name in re.findall(r"(- )?(\w+)", target)]


def declared_target(target: str, known: Catalogue) -> Input:
    """A target's declaration. A sum has the unit of its terms, and any value."""
    first = known.targets[terms_of(target)[0][1]]
    return first if first.name == target else Input(target, f"{target}.", first.unit, first.axes)


def is_target(cell: Cell, known: Catalogue) -> bool:
    key = known.keys.get(plain(_parts(cell)[0]))
    return key in known.targets and key not in known.inputs and key not in known.settings


def is_stock(target: Input) -> bool:
    """It is measured at the start of the year, so earlier years have settled it."""
    return target.unit == "multiple of GDP"


def is_growth(target: Input) -> bool:
    return target.unit == "on the year before"


def _parts(cell: Cell) -> list[str]:
    # A hyphen without spaces stands for an underscore.
    return re.split(r"\s*(\+|\s-\s)\s*", cell.checked())


def read_target(cell: Cell, known: Catalogue) -> Input:
    """One target, or several with + or - between."""
    parts = [part.strip() for part in _parts(cell)]
    parts[::2] = [Cell(x, cell.place).choice(known.targets, "target") for x in parts[::2]]
    terms = [known.targets[name] for name in parts[::2]]
    if len(terms) > 1 and any(x.unit != terms[0].unit or "age" in x.axes for x in terms):
        raise refuse(cell.place, "targets can only be added up if they have one unit, and no age")
    return declared_target(" ".join(parts), known)
