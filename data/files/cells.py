"""One cell read as a name, number, year or age range. Each refusal names the cell."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ..names import as_written, keys_by_name
from ..problems import refuse, suggestion
from .numerals import parse_number

OLDEST = 999
_HIGHEST_AGE = 200

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")
_ERROR = re.compile(r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|#+)|Err:\d+")
_AGES = re.compile(
    r"(\d{1,9})(?:[.,]0*)?\s*"
    r"(?:(\+|(?:and|or) (?:over|older|above|more))|(?:-|to)\s*(\d{1,9}))?(?: years?)?"
)
_DATE = re.compile(
    r"\d\d?[-./ ]+[a-zäé]{3,4}\.?([-/ ]\d+)?|[a-zäé]{3,4}[-./ ]+\d\d|\d+([-./])\d+\2\d+( .*)?"
)


def tidy(value: Any) -> str:
    """A value as text, without the spaces and invisible marks that pasting leaves around it."""
    text = "" if value is None else str(value)
    if not text.isascii():
        # A Mac may write an accent as a character of its own.
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    text = text.strip()
    # The apostrophe only tells a spreadsheet that no formula follows.
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text


def plain(text: Any) -> str:
    """A name without its letter case and spacing: ' Wage Tax' is 'wage_tax'."""
    return re.sub(r"[\s_-]+", "_", _ordinary(tidy(text)).casefold())


def _ordinary(text: str) -> str:
    """With full-width letters, ligatures and dashes in their usual form."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_DASHES)


@lru_cache(maxsize=64)
def _by_plain_name(known: tuple[str, ...]) -> dict[str, str]:
    return {plain(name): key for name, key in keys_by_name(known).items()}


def column_letters(index: int) -> str:
    quotient, remainder = divmod(index, 26)
    return (column_letters(quotient - 1) if quotient else "") + chr(ord("A") + remainder)


@dataclass(frozen=True)
class Unreadable:
    """What stands in a cell whose value cannot be known. It is refused only if it is needed."""

    shown: str
    reason: str

    def __str__(self) -> str:
        return self.shown


@dataclass(frozen=True)
class Cell:
    value: Any
    place: str
    # The decimal mark of the sheet's other numbers, as `numerals.decimal_mark` finds it.
    decimal: str = "."

    @property
    def text(self) -> str:
        return tidy(self.value)

    @property
    def blank(self) -> bool:
        return not self.text

    @property
    def shown(self) -> str:
        """The text, cut to what a message can hold."""
        text = " ".join(self.text[:61].splitlines())
        return text if len(text) <= 60 else text[:57] + "..."

    @property
    def comment(self) -> bool:
        return self.text.startswith("#") and not _ERROR.fullmatch(self.text)

    def checked(self) -> str:
        """The text of a cell that holds a real value: no error, and no uncalculated formula."""
        if isinstance(self.value, Unreadable):
            raise refuse(self.place, self.value.reason)
        text = self.text
        if text.startswith(("#", "Err")) and _ERROR.fullmatch(text):
            raise refuse(self.place, f"the cell shows the spreadsheet error {self.shown}")
        return text

    def choice(self, known: Iterable[str], what: str) -> str:
        names = _by_plain_name(tuple(known))
        word = plain(as_written(self.checked()))
        if word in names:
            return names[word]
        start = f"the {what} is missing" if self.blank else f"unknown {what} '{self.shown}'"
        raise refuse(self.place, start + suggestion(word, names.values()))

    def number(self) -> float:
        if type(self.value) is float and math.isfinite(self.value):
            return self.value
        text = self.checked()
        if not text:
            raise refuse(self.place, "a number is missing")
        if isinstance(self.value, datetime.date | datetime.time | datetime.timedelta):
            hint = "format the cell as General and type the number again"
            raise refuse(self.place, f"the cell holds a date or time, {text}; {hint}")
        if text.startswith("="):
            hint = "is a formula stored as text; enter its value"
            raise refuse(self.place, f"'{self.shown}' {hint}")
        try:
            # Excel shows a number typed with a leading apostrophe without it.
            return parse_number(text.lstrip("'").translate(_DASHES), self.decimal)
        except ValueError as error:
            raise refuse(self.place, f"'{self.shown}' {error}") from None

    def whole(self) -> int:
        number = self.number()
        if number != int(number):
            raise refuse(self.place, f"'{self.shown}' is not a whole number")
        if abs(number) > 1e9:
            raise refuse(self.place, f"'{self.shown}' is too large")
        return int(number)

    def ages(self) -> tuple[int, int]:
        """The first and last age of `40`, `59-98` or `65+`."""
        text = _ordinary(self.checked()).lstrip("'").casefold()
        found = _AGES.fullmatch(text)
        serial = found is not None and 20_000 < int(found[1]) < 80_000
        if serial or isinstance(self.value, datetime.date) or _DATE.fullmatch(text):
            raise refuse(
                self.place,
                f"'{self.shown}' is a date, which Excel makes of an age range such as 5-9; "
                "format the column as Text and type the ages again",
            )
        if not found or int(found[1]) > _HIGHEST_AGE:
            raise refuse(self.place, f"'{self.shown}' is not an age; write 40, 59-98 or 65+")
        first = int(found[1])
        last = OLDEST if found[2] else min(int(found[3] or first), OLDEST)
        if last < first:
            raise refuse(self.place, f"the ages '{self.shown}' run backwards")
        return first, last

    def years(self) -> tuple[int, int] | None:
        """The two years of `2020-2025`, or one year twice. None if the cell holds neither."""
        text = _ordinary(self.text).lstrip("'")
        found = re.fullmatch(r"(\d{1,5})(?:[.,]0*|\s*(?:-|to)\s*(\d{1,5}))?", text)
        return (int(found[1]), int(found[2] or found[1])) if found else None


def age_label(ages: tuple[int, int]) -> str:
    first, last = ages
    return f"{first}+" if last == OLDEST else f"{first}" if first == last else f"{first}-{last}"
