"""The saved values in a sheet's XML. Importing openpyxl takes longer than reading a workbook."""

import re
from collections.abc import Iterator
from functools import cache
from typing import IO, Any
from xml.etree.ElementTree import Element, fromstring, iterparse

from .cells import Unreadable

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ROW, _CELL, _VALUE, _FORMULA, _INLINE, _ITEM, _RUN, _TEXT, _MERGED = (
    _MAIN + tag for tag in ("row", "c", "v", "f", "is", "si", "r", "t", "mergeCell")
)
_NOT_CALCULATED = (
    "the formula has no saved value; open the workbook in Excel or LibreOffice, "
    "recalculate it and save it"
)
# The numbers of Excel's own formats for dates and times.
_DATES = {**dict.fromkeys([*range(14, 23), 45, 47], "d"), 46: "[h]:mm:ss"}


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"no column {letters}")
    return sum(26**n * (ord(x) - ord("@")) for n, x in enumerate(reversed(letters.upper())))


def position(name: str) -> tuple[int, int]:
    """The row and column of a cell such as B7, counted from one."""
    letters = name.rstrip("0123456789")
    return int(name[len(letters) :]), _column(letters)


def _text(item: Element) -> str:
    return "".join(each.findtext(_TEXT, "") for each in (item, *item.iterfind(_RUN)))


class Values:
    """Reads a workbook's sheets. If `strict`, a formula that was never calculated is Unreadable."""

    def __init__(self, book: bytes, strings: bytes, styles: bytes, strict: bool) -> None:
        self.strict = strict
        # The mark of a library that saves formulas without calculating them, some with a zero.
        self.scripted = b'calcId="124519"' in book and b'fullCalcOnLoad="1"' in book
        properties = fromstring(book).find("{*}workbookPr")
        self.from_1904 = properties is not None and properties.get("date1904") in ("1", "true")
        items = fromstring(strings).iterfind(_ITEM) if strings else ()
        self.strings = [_text(item).replace("x005F_", "") for item in items]
        # The styles that may show a number as a date, with their formats.
        self.dates: dict[str, str] = {}
        root = fromstring(styles or "<none/>")
        formats = _DATES | {
            int(each.attrib["numFmtId"]): each.get("formatCode", "")
            for each in root.iterfind("{*}numFmts/{*}numFmt")
        }
        for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
            if re.search("[dmhys]", code := formats.get(int(style.get("numFmtId", 0)), ""), re.I):
                self.dates[str(number)] = code

    def rows(self, sheet: IO[bytes], merged: list[str]) -> Iterator[tuple[Any, ...]]:
        """Every row from the first, whatever size the sheet states. `merged` gains its ranges."""
        done = 0
        for _, element in iterparse(sheet):
            if element.tag == _ROW:
                number = int(float(element.get("r", done + 1)))
                if number <= done:
                    raise ValueError("the rows are out of order")
                yield from (() for _ in range(done + 1, number))
                yield self._row(element)
                done = number
                element.clear()
            elif element.tag == _MERGED:
                merged.append(element.get("ref", ""))

    def _row(self, row: Element) -> tuple[Any, ...]:
        values: list[Any] = []
        column = 0
        for cell in row:
            if cell.tag == _CELL:
                name = cell.get("r")
                column = _column(name.rstrip("0123456789")) if name else column + 1
                values += [None] * (column - len(values))
                values[column - 1] = self._value(cell)
        return tuple(values)

    def _value(self, cell: Element) -> Any:
        kind, text = cell.get("t", "n"), cell.findtext(_VALUE)
        if self.strict and (formula := cell.findtext(_FORMULA)) is not None:
            empty = text is None or (not text and kind != "str")
            if (empty and cell.find(_INLINE) is None) or (self.scripted and text == "0"):
                return Unreadable(f"={formula or '...'}", _NOT_CALCULATED)
        if kind == "inlineStr":
            return None if (item := cell.find(_INLINE)) is None else _text(item)
        if not text:
            return None
        if kind == "n":
            number = float(text) if "." in text or "e" in text or "E" in text else int(text)
            code = self.dates.get(cell.get("s", "0"))
            return self._dated(number, code) if code else number
        if kind == "s":
            return self.strings[int(text)]
        if kind == "d":
            from openpyxl.utils.datetime import from_ISO8601

            return from_ISO8601(text)
        return bool(int(text)) if kind == "b" else text

    def _dated(self, number: float, code: str) -> Any:
        from openpyxl.styles.numbers import is_date_format, is_timedelta_format
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

        if not is_date_format(code):
            return number
        epoch = MAC_EPOCH if self.from_1904 else WINDOWS_EPOCH
        try:
            return from_excel(number, epoch, is_timedelta_format(code))
        except (OverflowError, ValueError):
            return "#VALUE!"
