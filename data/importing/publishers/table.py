"""One table of a download, read row by row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ...files.cells import Cell, column_letters, plain, tidy
from ...inputs.periods import Span
from ...problems import refuse
from ..series.dataset import Kind

_NOTE = re.compile(r"(sources?|notes?|special value|available flags)\b|[#*©]", re.I)
_NO_FIGURE = ("", "na", "n/a", "--", "..", "...", ":")


def kind_of(words: str, forms: dict[str, Kind]) -> Kind | None:
    """That of the first pattern which is found in `words`."""
    return next((kind for form, kind in forms.items() if re.search(form, words)), None)


@dataclass
class Download:
    """One table of a file, from the row below its header on."""

    path: Path
    sheet: str
    banner: str
    header: list[str]
    rows: Iterator[tuple[int, Sequence[Any]]]
    decimal: str

    @cached_property
    def columns(self) -> dict[str, int]:
        return {plain(name): number for number, name in reversed(list(enumerate(self.header)))}

    @cached_property
    def name(self) -> str:
        """The words of the file's name, in lower case with single spaces."""
        stem = re.sub(r"(\.(csv|tsv|txt|xlsx|gz))+$", "", self.path.name.casefold())
        return " ".join(re.findall(r"[^\W_]+", stem))

    @cached_property
    def years(self) -> dict[int, Span]:
        """The columns headed by a year or period. R puts an X before it, and a point within."""
        heads = (re.sub(r"^X(\d{4})\.(?=\d{4})", r"\1-", each).lstrip("X") for each in self.header)
        spans = {column: Cell(heading, "").years() for column, heading in enumerate(heads)}
        return {column: span for column, span in spans.items() if span and span[0] >= 1000}

    def find(self, *names: str) -> int | None:
        return next((self.columns[name] for name in names if name in self.columns), None)

    def lines(self) -> Iterator["Line"]:
        for number, values in self.rows:
            first = next((value for value in values if value not in (None, "")), None)
            if first is not None and not (isinstance(first, str) and _NOTE.match(first)):
                yield Line(self, number, values)


@dataclass
class Line:
    download: Download
    number: int
    values: Sequence[Any]

    def text(self, column: int | None) -> str:
        return "" if column is None or column >= len(self.values) else tidy(self.values[column])

    def cell(self, column: int | None) -> Cell:
        if column is None:
            return Cell(None, self._place(0))
        self.require(column)
        return Cell(self.values[column], self._place(column), self.download.decimal)

    def by_year(self) -> dict[int, float]:
        """The figures under the headings that are years."""
        cells = {span[0]: self.cell(column) for column, span in self.download.years.items()}
        return {
            x: cell.number() for x, cell in cells.items() if cell.text.lower() not in _NO_FIGURE
        }

    def require(self, column: int) -> None:
        if column >= len(self.values):
            text = "the row ends early; the download may have been cut short"
            raise refuse(self._place(column), text)

    def _place(self, column: int) -> str:
        return f"{self.download.sheet}!{column_letters(column)}{self.number}"

    def span(self, column: int | None) -> Span:
        cell = self.cell(column)
        # R and Excel write a year as its first day.
        day = re.fullmatch(r"(\d{4})-01-01([ T]00:00.*)?", cell.text)
        span = Cell(day[1], cell.place).years() if day else cell.years()
        if not span or not 1000 <= span[0] <= span[1] <= span[0] + 100:
            raise refuse(cell.place, f"'{cell.shown}' is not a year or period")
        return span
