"""One input or setting that a sweep varies, such as `mortality[ages=65+]*`, and its values."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...data import InputError, Workbook
from ...data.files.cells import Cell, plain
from ...data.files.sheets import Sheet
from ...data.inputs.scenarios import COLUMNS, REQUIRED, Change, read_scenarios
from ...data.names import as_written
from ...data.problems import Problems, refuse

MOST_DRAWS = 100_000
_OPERATIONS = {"": "set", "+": "add", "*": "multiply"}
# Every draw is known from the first year.
_QUALIFIERS = [name for name in COLUMNS if name not in (*REQUIRED, "announced")]
_DISTRIBUTIONS = {
    "normal": "mean, sd",
    "lognormal": "median, sd of the log",
    "uniform": "low, high",
    "triangular": "low, mode, high",
}
Sampler = Callable[[np.random.Generator], float]


@dataclass(frozen=True)
class Factor:
    label: str
    place: str
    name: str
    operation: str
    qualifiers: dict[str, str] = field(default_factory=dict)
    before_calibration: bool = False

    def row(self, value: Any, book: Workbook) -> Change:
        """The scenario row for one value, read like any other."""
        header = [*REQUIRED, *self.qualifiers]
        cells = ["draw", self.name, self.operation, value, *self.qualifiers.values()]
        problems = Problems()
        found = read_scenarios(
            [Sheet(self.label, [header, cells])], book.known, book.settings.grid, problems
        )
        if problems.errors:
            raise InputError(replace(each, place=self.place) for each in problems.errors)
        return replace(found["draw"].changes[0], place=self.place)


def read_factor(text: str, flag: str, book: Workbook, before: Iterable[str]) -> Factor:
    place = f"{flag} {text}"
    parts = re.fullmatch(r"([^\[\]+*]+?)\s*(?:\[(.*)\])?\s*([+*]?)", text.strip())
    if not parts:
        raise refuse(place, "write NAME, NAME+ or NAME*, or limit it as in NAME[ages=65+]*")
    name, qualifiers = read_name(parts[1], place, book), {}
    for part in parts[2].split(",") if parts[2] else ():
        key, _, value = part.partition("=")
        key = Cell(key, place).choice(book.settings.grid.columns(_QUALIFIERS), "column")
        if key in qualifiers or not value.strip():
            raise refuse(place, f"give {key} one value, as in {key}=VALUE")
        qualifiers[key] = value.strip()
    if name == "regions":
        raise refuse(place, "regions cannot be swept")
    setting = book.known.settings.get(name)
    early = name in before or bool(setting and setting.structural)
    if early and (qualifiers or parts[3]):
        raise refuse(place, f"before calibration {name} can only be set, and only as a whole")
    limits = ",".join(f"{key}={value}" for key, value in qualifiers.items())
    label = as_written(name) + (f"[{limits}]" if limits else "") + parts[3]
    return Factor(label, place, name, _OPERATIONS[parts[3]], qualifiers, early)


def read_name(text: str, place: str, book: Workbook) -> str:
    return Cell(text, place).choice([*book.known.settings, *book.known.inputs], "parameter")


def read_levels(values: str | Iterable[Any], factor: Factor, book: Workbook) -> list[Any]:
    """A list, or text: `0.1,0.2` or `FIRST:LAST:COUNT`."""
    place, setting = factor.place, book.known.settings.get(factor.name)
    if isinstance(values, str) and ":" in values:
        cells = [Cell(part, place) for part in values.split(":")]
        if len(cells) != 3 or not 2 <= cells[2].whole() <= MOST_DRAWS:
            raise refuse(place, f"write FIRST:LAST:COUNT, with a count from 2 to {MOST_DRAWS:,}")
        steps = np.linspace(cells[0].number(), cells[1].number(), cells[2].whole())
        values = [float(f"{step:.12g}") for step in steps]
    cells = [
        Cell(each, place) for each in (values.split(",") if isinstance(values, str) else values)
    ]
    levels: list[Any] = [
        cell.choice(setting.choices, factor.name) if setting and setting.choices else cell.number()
        for cell in cells
    ]
    if not levels or len(set(levels)) < len(levels):
        raise refuse(place, "give one or more values, each of them once")
    whole = setting and all(isinstance(each, float) and each.is_integer() for each in levels)
    return [int(each) for each in levels] if whole else levels


def read_distribution(text: str, place: str) -> Sampler:
    parts = re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", str(text))
    forms = {name: f"{name}({arguments})" for name, arguments in _DISTRIBUTIONS.items()}
    if not parts or plain(parts[1]) not in forms:
        raise refuse(place, f"'{text}' is none of {', '.join(forms.values())}")
    name = plain(parts[1])
    numbers = [Cell(each, place).number() for each in parts[2].split(",")]
    if len(numbers) != forms[name].count(",") + 1:
        raise refuse(place, f"write {forms[name]}")
    if name in ("uniform", "triangular"):
        if sorted(numbers) != numbers or not 0 < numbers[-1] - numbers[0] < math.inf:
            raise refuse(place, f"the numbers must rise in {forms[name]}")
    elif numbers[1] <= 0:
        raise refuse(place, "the standard deviation must be above zero")
    if name == "lognormal":
        if numbers[0] <= 0:
            raise refuse(place, "the median must be above zero")
        numbers[0] = math.log(numbers[0])
    return lambda random: float(getattr(random, name)(*numbers))
