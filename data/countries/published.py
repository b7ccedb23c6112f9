"""The table of published figures, in their publishers' units: a row for each country and year."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from .declared import read_rows


class Source(NamedTuple):
    # Published, forecast, old, estimated or assumed.
    basis: str
    text: str


class Entry(NamedTuple):
    value: str
    source: Source


@cache
def _table() -> dict[str, dict[str, dict[int, Entry]]]:
    sources = {x["source"]: Source(x["basis"], x["text"]) for x in read_rows("sources")}
    table: dict[str, dict[str, dict[int, Entry]]] = {}
    for row in read_rows("published"):
        years = table.setdefault(row["country"], {}).setdefault(row["figure"], {})
        years[int(row["year"])] = Entry(row["value"], sources[row["source"]])
    return table


def country_names() -> list[str]:
    return list(_table())


def source_of(figure: str) -> Source:
    """For a figure that all countries have from one publisher."""
    return next(x for name in country_names() if (x := Country(name).source(figure)).text)


@dataclass(frozen=True)
class Country:
    """Shares are in per cent, and people in thousands. Without a year, a figure is its first's."""

    name: str

    @property
    def listed(self) -> bool:
        return self.name in _table()

    def entries(self, figure: str) -> dict[int, Entry]:
        return dict(sorted(_table().get(self.name, {}).get(figure, {}).items()))

    def by_year(self, figure: str) -> dict[int, float]:
        """Empty if it was not found."""
        return {year: float(each.value) for year, each in self.entries(figure).items()}

    def text(self, figure: str) -> str:
        """Blank if it was not found."""
        return next((each.value for each in self.entries(figure).values()), "")

    def __getitem__(self, figure: str) -> float:
        return float(self.text(figure))

    def source(self, figure: str) -> Source:
        entries = self.entries(next(iter(self._parts(figure)), figure))
        return next((each.source for each in entries.values()), Source("", ""))

    def series(self, figure: str) -> dict[str, float]:
        """A figure by age group or fifth, or else by year."""
        parts = {name.split()[1]: self[name] for name in self._parts(figure)}
        return parts or {str(year): value for year, value in self.by_year(figure).items()}

    def _parts(self, figure: str) -> list[str]:
        return [name for name in _table().get(self.name, {}) if name.startswith(f"{figure} ")]

    def remarks(self) -> list[dict[str, str]]:
        """Each `text` is a caveat, or the reason to assume `value` for the names in `figure`."""
        return [row for row in read_rows("remarks") if self.name in row["countries"].split("; ")]
