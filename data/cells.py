"""One cell read as a name, number, year or age range. Each refusal names the cell."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .problems import refuse, suggestion

OLDEST = 999


def plain(text: Any) -> str:
    """A name without its letter case and spacing: ' Wage Tax' is 'wage_tax'."""
    return re.sub(r"[\s_-]+", "_", str(text).strip().casefold())


def column_letters(index: int) -> str:
    quotient, remainder = divmod(index, 26)
    return (column_letters(quotient - 1) if quotient else "") + chr(ord("A") + remainder)


@dataclass(frozen=True)
class Cell:
    value: Any
    place: str

    @property
    def text(self) -> str:
        return "" if self.value is None else str(self.value).strip()

    @property
    def blank(self) -> bool:
        return not self.text

    def choice(self, known: Iterable[str], what: str) -> str:
        names = {plain(name): name for name in known}
        if plain(self.text) in names:
            return names[plain(self.text)]
        start = f"the {what} is missing" if self.blank else f"unknown {what} '{self.text}'"
        raise refuse(self.place, start + suggestion(plain(self.text), names.values()))

    def number(self) -> float:
        try:
            number = float(self.text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            text = "a number is missing" if self.blank else f"'{self.text}' is not a number"
            raise refuse(self.place, text)
        return number

    def whole(self) -> int:
        number = self.number()
        if number != int(number):
            raise refuse(self.place, f"'{self.text}' is not a whole number")
        return int(number)

    def ages(self) -> tuple[int, int]:
        """The first and last age of `40`, `59-98` or `65+`."""
        found = re.fullmatch(r"(\d+)(?:\.0*)?\s*(?:(\+)|-\s*(\d+))?", self.text)
        if not found:
            raise refuse(self.place, f"'{self.text}' is not an age; write 40, 59-98 or 65+")
        first = int(found[1])
        last = OLDEST if found[2] else int(found[3] or first)
        if last < first:
            raise refuse(self.place, f"the ages '{self.text}' run backwards")
        return first, last
