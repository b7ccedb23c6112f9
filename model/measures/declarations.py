"""What a block may say about its results, in a list DECLARATIONS beside its equations.

They belong to the block's file, so they still hold if a modeller's block takes its place.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from math import inf
from pkgutil import walk_packages
from typing import Any, TypeVar

from ...data.declarations import Array
from ...data.workbook.economy import Economy
from ...data.workbook.own_blocks import load
from .outcomes import Comparison, Outcome

Kind = TypeVar("Kind")
Named = str | Callable[[Economy], Iterable[str]]


class Names:
    """Where the workbook's rows decide the names, give a function of the economy."""

    def __init__(self, *names: Named) -> None:
        self.names = names

    def listed(self, economy: Economy) -> list[str]:
        return [x for y in self.names for x in ([y] if isinstance(y, str) else y(economy))]

    @classmethod
    def of(cls, economy: Economy) -> list[str]:
        found = (name for each in declared(cls, economy) for name in each.listed(economy))
        return list(dict.fromkeys(found))


class Rules(Names):
    """Blocks that apply the law. A costing's static part solves these, and holds all others."""


class Behaviour(Names):
    """Blocks of households' choices, which its second part solves too."""


class OfPeople(Names):
    """Inputs that say what people do. The static part takes the base's."""


class OfEconomy(Names):
    """Inputs that are no one's rule or choice. Only a costing's last part takes the scenario's."""


class Enjoyed(Names):
    """Quantities of the block households that a standard utility reads from a plan."""

    def __init__(self, *names: Named, is_money: bool = False, growing: str = "") -> None:
        """Money is measured in trend productivity; or only its part `growing`, if there is one."""
        self.names, self.is_money, self.growing = names, is_money, growing


class Tastes(Names):
    """Inputs that two scenarios must share, if their welfare is to be compared."""


class Wealth(Names):
    """Stocks by region and year that count as households' wealth."""


class Called(dict[str, str]):
    """What a reader calls a series or input, where its name without underscores would not do."""


@dataclass(frozen=True)
class Usual:
    """Where an input usually lies, and what to do if it is to blame for a ratio that strays."""

    name: str
    low: float
    high: float
    advice: str = ""
    zero_is_off: bool = False


@dataclass(frozen=True)
class Message:
    # Its place among those of its kind. Those without one come last.
    rank: float = field(default=inf, kw_only=True)


@dataclass(frozen=True)
class Ratio(Message):
    """A range that any country lies within."""

    words: str
    # The quantities whose sum is set against GDP, or a function that gives the ratio by year.
    measure: list[str] | Callable[[Outcome], Array]
    low: float
    high: float
    # The likeliest first. Another is blamed if it lies much further from what is `Usual`.
    suspects: tuple[str, ...]
    is_stock: bool = False
    unit: str = "of GDP"

    def by_year(self, x: Outcome) -> Array:
        return self.measure(x) if callable(self.measure) else x.of_gdp(*self.measure)


@dataclass(frozen=True)
class Doubts(Message):
    """Any other warnings about a solution."""

    find: Callable[[Outcome], Iterable[str]]


@dataclass(frozen=True)
class Unfair(Message):
    """Why two scenarios' welfare cannot be compared: reasons, each with its remedy."""

    find: Callable[[Comparison], Iterable[tuple[str, str]]]


def not_negative(name: str, words: str, slack: float = 0, rank: float = inf) -> Doubts:
    """Warns of the {years} in which a quantity is below zero, by more than `slack` times GDP."""

    def find(x: Outcome) -> Iterator[str]:
        if name in x.path and (years := x.years(x.path[name] < -slack * x.path["firms.gdp"])):
            yield f"implausible: {words.format(years=years)}."

    return Doubts(find, rank=rank)


def declared(kind: type[Kind], economy: Economy | None = None) -> list[Kind]:
    """Those of the standard blocks, and of the economy's own."""
    own = map(load, economy.known.blocks if economy else ())
    lists = [getattr(file, "DECLARATIONS", None) for file in (*_standard_files(), *own)]
    found = [x for each in lists if isinstance(each, list) for x in each if isinstance(x, kind)]
    return sorted(found, key=lambda each: getattr(each, "rank", inf))


@cache
def _standard_files() -> list[Any]:
    blocks = import_module("..blocks", __package__)
    return [import_module(x.name) for x in walk_packages(blocks.__path__, f"{blocks.__name__}.")]
