"""The numbers of a table of any layout, each with the labels to its left and above it."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise, zip_longest
from typing import Any, NamedTuple

from ...files.cells import Cell, column_letters, tidy
from ...problems import refuse
from ..series.collector import MISSING
from ..series.dataset import STATED, Group
from . import labels

_NUMBER = re.compile(r"[-+]?[\d.,' \u2019]*\d(e[-+]?\d+)?")
_HEADER_ROWS = 4
_SEARCHED = 60


class Tag(NamedTuple):
    """A label in `labels.words`, and the heading of its column if it stands to the left."""

    text: str
    cell: Cell
    heading: str = ""


class Figure(NamedTuple):
    cell: Cell
    # Its age or, in a table without ages, its year.
    key: Tag
    # The nearest comes last.
    tags: list[Tag]


def _follow_on(texts: Sequence[str]) -> int:
    """How far the texts run like ages from birth or from the first fertile age."""
    groups = [x for x, _ in groupby(map(labels.ages, texts)) if x and x[0] >= 0]
    if not any(first == 0 or 10 <= first <= 15 for first, _ in groups):
        return 0
    steps = sum(_next(a, b) or _next(b, a) for a, b in pairwise(groups))
    # Labels sorted as text follow on less, but cannot be taken for figures.
    worded = len({x for x in texts if not x.isdigit() and labels.ages(x) in groups})
    return max(steps if 2 * steps >= len(groups) else 0, worded - 1)


def _next(one: Group, other: Group) -> bool:
    return other[0] - one[1] in (0, 1) or (one[0] == one[1] and other[0] - one[0] in (4, 5, 10))


def _is_year(text: str) -> bool:
    rest = re.sub(r"\d{4}|(?<=\d{4})[-/]\d\d", "", text, count=2)
    return bool(labels.label(text).span) and len(rest) < 25 and not _NUMBER.fullmatch(rest)


@dataclass
class Crosstab:
    name: str
    rows: list[Sequence[Any]]

    def __post_init__(self) -> None:
        width = max(map(len, self.rows), default=0)
        self.texts = [[*map(labels.words, row), *[""] * (width - len(row))] for row in self.rows]
        self.columns: list[Sequence[str]] = list(zip_longest(*self.texts))
        # The lines above the figures, as they were written.
        self.title: list[str] = []

    def by_age(self) -> list[Figure]:
        """Empty if no row or column holds ages."""

        def score(texts: Sequence[str]) -> tuple[bool, int]:
            steps = _follow_on(texts)
            first = next((n for n, x in enumerate(texts) if labels.ages(x)), 0)
            return steps > 1 and any(map(labels.AGE.search, texts[:first][-_HEADER_ROWS:])), steps

        return self._along(score, 2, lambda text: labels.ages(text) is not None)

    def by_year(self) -> list[Figure]:
        def score(texts: Sequence[str]) -> tuple[bool, int]:
            count = len(set(filter(_is_year, texts)))
            named = count > 0 and any(labels.YEAR.fullmatch(text) for text in texts)
            return named and count == len(set(filter(labels.spans, texts))), count + named

        return self._along(score, 2, _is_year)

    def _along(
        self,
        score: Callable[[Sequence[str]], tuple[bool, int]],
        least: int,
        is_key: Callable[[str], bool],
    ) -> list[Figure]:
        down = [score(column) for column in self.columns[:_SEARCHED]]
        across = [score(row) for row in self.texts[:_SEARCHED]]
        if (best := max([*down, *across], default=(False, 0)))[1] < least:
            return []
        if best in down:
            return list(self._keys_down(down.index(best), is_key))
        return list(self._keys_across(across.index(best), is_key))

    def _tag(self, row: int, column: int, heading: str = "") -> Tag:
        value = self.rows[row][column] if column < len(self.rows[row]) else None
        cell = Cell(value, f"{self.name}!{column_letters(column)}{row + 1}")
        return Tag(self.texts[row][column], cell, heading)

    def _has_figures(self, row: int, columns: Sequence[int]) -> bool:
        return any(_NUMBER.fullmatch(self.texts[row][n]) for n in columns)

    def _keys_down(self, key: int, is_key: Callable[[str], bool]) -> Iterator[Figure]:
        others = [n for n in range(len(self.columns)) if n != key]
        body = [n for n, text in enumerate(self.columns[key]) if is_key(text)]
        body = [n for n in body if self._has_figures(n, others) and not self._heads(n, key)]
        if not body:
            return
        headings = self._headings(body[0])
        values = [n for n in others if self._holds_figures(n, body, headings[n])]
        # Tables side by side repeat the column of keys.
        twins = [n for n in others if all(self.texts[x][n] == self.texts[x][key] for x in body)]
        values = [n for n in values if n not in twins]
        left = [n for n in others if n not in values and n not in twins]
        for row, tags in self._lines(body[0], body[-1], left, values, key):
            tag = self._tag(row, key)
            if is_key(tag.text):
                yield from (Figure(self._tag(row, n).cell, tag, tags[n]) for n in values)
            elif tag.text:
                raise refuse(tag.cell.place, f"'{tag.cell.shown}' is not an age or a year")

    def _heads(self, row: int, key: int) -> bool:
        """Whether a row has years or words, though the keys' column says something like "total"."""
        texts = [text for n, text in enumerate(self.texts[row]) if text and n != key]
        return labels.ages(self.texts[row][key]) == STATED and all(map(_is_year, texts))

    def _keys_across(self, key: int, is_key: Callable[[str], bool]) -> Iterator[Figure]:
        values = [n for n, text in enumerate(self.texts[key]) if is_key(text)]
        body = [n for n in range(key + 1, len(self.rows)) if self._has_figures(n, values)]
        if body:
            left = list(range(values[0]))
            for row, tags in self._lines(body[0], body[-1], left, values):
                for n in values:
                    yield Figure(self._tag(row, n).cell, self._tag(key, n), tags[n])

    def _header_rows(self, start: int) -> list[int]:
        """The rows above `start` that fill more than their first cell, up to the title."""
        found: list[int] = []
        for row in range(start - 1, max(start - 2 * _HEADER_ROWS, 0) - 1, -1):
            if any(self.texts[row][1:]):
                found.insert(0, row)
            elif found:
                break
        return found[-_HEADER_ROWS:]

    def _headings(self, start: int) -> list[str]:
        """Each column's lowest heading."""
        rows = self._header_rows(start)[::-1]
        return [next((column[n] for n in rows if column[n]), "") for column in self.columns]

    def _holds_figures(self, column: int, body: list[int], heading: str) -> bool:
        texts = [x for n in body if (x := self.columns[column][n]) not in MISSING]
        if not heading or 2 * sum(bool(_NUMBER.fullmatch(x)) for x in texts) <= len(texts):
            return False
        if labels.YEAR.search(heading) and all(map(_is_year, texts)):
            return False
        return not any(form.fullmatch(heading) for form in (labels.SEX, labels.AREA)) and not (
            labels.IDLE.search(heading)
        )

    def _lines(
        self, start: int, end: int, left: list[int], values: list[int], key: int | None = None
    ) -> Iterator[tuple[int, dict[int, list[Tag]]]]:
        """Each row of figures, with the labels of each of its columns."""
        header, headings = self._header_rows(start), self._headings(start)
        self.title = [
            ", ".join(filter(None, map(tidy, row))) for row in self.rows[: min([start, *header])]
        ]
        self.title += [tidy(self.rows[n][0]) for n in header[:-1] if self.rows[n]]
        above = {row: self._spread(row, values) for row in header}
        beside: dict[int, Tag] = {}
        section: dict[bool, Tag] = {}
        for row in range(max(header, default=start - 1) + 1, end + 1):
            filled = [n for n, text in enumerate(self.texts[row]) if text]
            blank = key is not None and not self.texts[row][key]
            if not values or not filled:
                continue
            if len(filled) == 1 and (blank or not self._has_figures(row, values)):
                # A line such as "Men" or "2023" holds for the rows under it.
                tag = self._tag(row, filled[0])
                if key != filled[0] or (labels.ages(tag.text) or STATED) == STATED:
                    section[bool(labels.label(tag.text).span)] = tag
                    continue
            lowest = self.texts[header[-1]] if header else []
            if self.texts[row] == lowest:
                continue
            beside |= {n: self._tag(row, n, headings[n] or " ") for n in left if n in filled}
            if self._has_figures(row, values):
                own = [*section.values(), *beside.values()]
                yield row, {n: [*(x[n] for x in above.values() if n in x), *own] for n in values}

    def _names_labels(self, row: int, column: int) -> bool:
        """Whether a heading left of the figures is just that of its own column."""
        return not any(labels.label(self.texts[row][column]))

    def _spread(self, row: int, values: list[int]) -> dict[int, Tag]:
        """A heading also holds for the blank cells to its right, as a merged cell does."""
        found, tag = {}, None
        # In the first column stands a title, unless it is the first of several such headings.
        first = int(sum(map(bool, self.texts[row])) < 2 or not labels.label(self.texts[row][0]).sex)
        for column in range(first, len(self.columns)):
            if self.texts[row][column] and (
                column in values or not self._names_labels(row, column)
            ):
                tag = self._tag(row, column)
            if tag and column in values:
                found[column] = tag
        return found | ({0: self._tag(row, 0)} if 0 in values else {})
