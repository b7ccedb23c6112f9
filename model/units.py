"""Units of results. The model holds money per head and without the productivity trend."""

from dataclasses import dataclass

from ..data.declarations import Array


@dataclass(frozen=True)
class Unit:
    name: str
    times_population: bool = False
    times_productivity: bool = False


@dataclass(frozen=True)
class Column:
    values: Array
    unit: str
    meaning: str


MONEY = Unit("money", times_population=True, times_productivity=True)
PER_PERSON = Unit("money per person", times_productivity=True)
PER_LABOUR = Unit("money per efficiency unit", times_productivity=True)
PEOPLE = Unit("people", times_population=True)
LABOUR = Unit("efficiency units", times_population=True)
RATE = Unit("rate")
RATIO = Unit("ratio")
TIME = Unit("share of time")
YEARS = Unit("years")
# Of measures, which are in levels already.
GDP_SHARE, GDP_MULTIPLE = "share of GDP", "share of first-year GDP"
CONSUMPTION_SHARE = "share of consumption"
PER_HEAD = "years of GDP per head"
