"""What an economic download holds for one country, in its publisher's units."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from ...problems import Problem

# Units other than money. Money is billions of a currency's code, or of NATIONAL.
PERCENT, RATIO, VOLUME = "per cent", "ratio", "volume"
NATIONAL = "national currency"
# A forecast made from this month on comes too late to change its own year.
_AUTUMN = 9
_NAMES = "January February March April May June July August September October November December"
_MONTHS = {"spring": 5, "autumn": 11, "fall": 11, "sept": 9} | {
    name: number
    for number, month in enumerate(_NAMES.lower().split(), 1)
    for name in (month, month[:3])
}
_DATE = re.compile(rf"({'|'.join(_MONTHS)})[ _-]*((?:19|20)\d\d)(?!\d)", re.I)
ByYear = dict[int, float]


@dataclass(frozen=True, order=True)
class Vintage:
    year: int
    month: int
    words: str = field(compare=False)

    @property
    def open_year(self) -> int:
        """The first year that policy could still change."""
        return self.year + (self.month >= _AUTUMN)


def year_words(years: Iterable[int]) -> str:
    ordered = sorted(years)
    if len(ordered) > 2 and ordered[-1] - ordered[0] < len(ordered):
        return f"{ordered[0]}-{ordered[-1]}"
    return ", ".join(map(str, ordered))


def dated(year: int, month: int) -> Vintage:
    return Vintage(year, month, f"{_NAMES.split()[month - 1]} {year}")


def vintage_in(text: str) -> Vintage | None:
    if not (found := _DATE.search(text)):
        return None
    word, year = found[1].casefold(), int(found[2])
    if word in ("spring", "autumn", "fall"):
        return Vintage(year, _MONTHS[word], f"{word} {year}")
    return dated(year, _MONTHS[word])


@dataclass
class Series:
    """`name` is a figure of the sheet History, or a part from which one is worked out."""

    name: str
    unit: str
    values: ByYear
    # Where it differs from the release's.
    last_outturn: int | None = None


@dataclass
class AgeProfile:
    year: int
    meaning: str
    # Per head, from age 0. The last age stands for all older ones.
    values: list[float]


@dataclass
class Release:
    file: str
    publisher: str
    area: str = ""
    vintage: Vintage | None = None
    last_outturn: int | None = None
    has_forecasts: bool = True
    # Of two series for one figure, the first counts.
    series: list[Series] = field(default_factory=list)
    profiles: dict[str, AgeProfile] = field(default_factory=dict)
    unused: dict[str, None] = field(default_factory=dict)
    findings: list[str] = field(default_factory=list)

    def leave(self, what: str) -> None:
        self.unused[what] = None

    def left(self, most: int = 12) -> str:
        more = len(self.unused) - most
        return "; ".join([*self.unused][:most]) + f"; and {more} more" * (more > 0)

    def nothing(self) -> Problem:
        return Problem(self.file, f"has nothing to take. Not used: {self.left() or 'empty rows'}")

    def source(self, is_forecast: bool = False) -> str:
        words = self.vintage.words if self.vintage else "an unknown date"
        return f"{self.publisher}, {'forecast of ' * is_forecast}{words}"

    @property
    def open_year(self) -> int | None:
        if self.vintage and self.has_forecasts:
            return self.vintage.open_year
        return self.last_outturn and self.last_outturn + 1
