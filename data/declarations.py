"""The kinds of thing a workbook can state. Sheets, validation and docs all follow from these."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .names import keys_by_name

Array = NDArray[np.float64]

# Every input array has these four axes, with length one where the input does not vary.
AXES = ("region", "sex", "age", "year")
SEXES = ("female", "male")

BY_REGION = ("region",)
BY_YEAR = ("region", "year")
BY_SEX_AND_YEAR = ("region", "sex", "year")
BY_AGE = ("region", "sex", "age")
BY_AGE_AND_YEAR = AXES

# Amounts per person are stated at base-year productivity, and grow with it.
PER_PERSON = "money per person"
YES_OR_NO = ("yes", "no")


@dataclass(frozen=True)
class Input:
    """A number that may vary along `axes`. Without a default it must be given, unless optional."""

    name: str
    meaning: str
    unit: str
    axes: tuple[str, ...] = BY_YEAR
    low: float = -math.inf
    high: float = math.inf
    default: float | None = None
    optional: bool = False
    # The settings under which the economy has this input: name -> accepted choices.
    when: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # Its value in a year is already history when that year's news arrives.
    predetermined: bool = False
    adults_only: bool = False
    # Where the workbook does not give it, it equals this input, scenario rows included.
    follows: str = ""
    # It runs from this year to the next, so it is next year's figures that it moves.
    acts_next_year: bool = False

    def applies(self, settings: Mapping[str, Any]) -> bool:
        return all(settings.get(name) in choices for name, choices in self.when.items())

    def fault(self, value: float) -> str | None:
        """Why `value` is out of range, if it is."""
        if self.low <= value <= self.high:
            return None
        if self.high == math.inf:
            return f"{self.name} must be at least {self.low:g}, not {value:g}"
        text = f"{self.name} must lie between {self.low:g} and {self.high:g}, not {value:g}"
        if self.high <= 2 and self.low <= value / 100 <= self.high:
            text += f"; rates are fractions, so for {value:g}% write {value / 100:g}"
        return text


@dataclass(frozen=True)
class Setting:
    """A choice, a whole number, a name or a list of names, by the type of its default."""

    name: str
    meaning: str
    default: str | int | tuple[str, ...] | None
    choices: tuple[str, ...] = ()
    low: int = 0
    high: int = 9999
    # It shapes the calibrated economy, so a scenario cannot change it.
    structural: bool = False
    regional: bool = False


@dataclass(frozen=True)
class Line:
    """A spending line: an amount per person, by age and sex, with an indexation rule."""

    name: str
    kind: str
    taxed: bool = False
    meaning: str = ""
    # It counts in the series age_related_spending.
    age_related: bool = False
    # As revenue that is net of spending.
    may_be_negative: bool = False


@dataclass(frozen=True)
class OwnBlock:
    """The name and text of a modeller's Python file."""

    file: str
    source: str
    path: str = ""
    # Each reading runs the file anew, since what it imports or reads may have changed.
    reading: str = ""


@dataclass(frozen=True)
class Catalogue:
    """Everything that one workbook may name. A target is declared like an input."""

    settings: dict[str, Setting]
    inputs: dict[str, Input]
    targets: dict[str, Input]
    lines: tuple[Line, ...]
    blocks: tuple[OwnBlock, ...] = ()
    # The pay-as-you-go schemes that rows declare; and for each name they bring, the standard one.
    schemes: tuple[str, ...] = ()
    repeats: Mapping[str, str] = field(default_factory=dict)
    # Those of the first release and the workbook's own, as KIND.NAME. Nobody can take these over.
    reserved: frozenset[str] = frozenset()

    def standard(self, name: str) -> str:
        return self.repeats.get(name, name)

    @cached_property
    def keys(self) -> dict[str, str]:
        """What each name in the workbook stands for."""
        return keys_by_name([*self.targets, *self.settings, *self.inputs])
