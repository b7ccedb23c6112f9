"""The table of published figures: figures down, countries across, in their publishers' units."""

from dataclasses import dataclass
from functools import cache

from .figures import read_rows


@cache
def _table() -> dict[str, dict[str, str]]:
    return {row["figure"]: row for row in read_rows("published")}


def country_names() -> list[str]:
    return list(_table()["gdp"])[2:]


def source_of(figure: str) -> tuple[str, str]:
    """Whether a figure is published for the base year or is old, and who publishes it."""
    key = next(row["source"] for name, row in _table().items() if name.split()[0] == figure)
    return next((x["basis"], x["text"]) for x in read_rows("sources") if x["source"] == key)


@dataclass(frozen=True)
class Country:
    """Shares are in per cent, and people in thousands."""

    name: str

    @property
    def listed(self) -> bool:
        return self.name in country_names()

    def text(self, figure: str) -> str:
        """Blank if it was not found."""
        return _table()[figure][self.name] if self.listed and figure in _table() else ""

    def __getitem__(self, figure: str) -> float:
        return float(self.text(figure))

    def series(self, figure: str) -> dict[str, float]:
        """A figure by year, age group or fifth."""
        names = [x for x in _table() if x.startswith(f"{figure} ") and self.text(x)]
        return {name.split()[1]: self[name] for name in names}

    def remarks(self) -> list[dict[str, str]]:
        """Each `text` is a caveat, or the reason to assume `value` for the names in `figure`."""
        return [row for row in read_rows("remarks") if self.name in row["countries"].split("; ")]
