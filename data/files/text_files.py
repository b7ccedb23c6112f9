"""Delimited text in any common encoding and with any common separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from ..problems import refuse

WINDOWS = "cp1252"
_SEPARATORS = ",;\t|"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STATED = re.compile(r'"?sep ?=(.)"?[,;]*[\r\n]', re.I)


def encoding_of(start: bytes, place: str, whole: bool = True) -> str:
    """By the byte-order mark, else by what the bytes allow. `whole`: `start` is the entire file."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[:2000:2].count(0), start[1:2000:2].count(0)
    if max(even, odd) > min(len(start), 2000) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if even or odd:
        raise refuse(
            place, "holds zero bytes, so it is damaged, or neither text nor an xlsx workbook"
        )
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start, final=whole)
    except UnicodeDecodeError:
        return WINDOWS
    return "utf-8"


def separator_of(start: str) -> str:
    """The one that a first line `sep=;` states, else the one that cuts most rows cleanly."""
    if stated := _STATED.match(start):
        return stated[1]

    def clean_rows(separator: str) -> int:
        count = 0
        lines = io.StringIO(start[:100_000], newline="")
        for row in islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), 200):
            first = next((cell.strip() for cell in row if cell.strip()), "")
            count += len(row) > 1 and re.fullmatch(r"[^;\t|]+", first) is not None
        return count

    # Where two tie, the commas are decimal commas or stand inside names.
    best = max(reversed(_SEPARATORS), key=clean_rows)
    return best if clean_rows(best) else ","


def split_rows(lines: Iterable[str], separator: str, place: str) -> Iterator[list[str]]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    line = 0
    try:
        for row in reader:
            # A note may run over lines, but a quote left open swallows the rows after it.
            if reader.line_num > line + 1 and any(_swallows(cell, separator) for cell in row):
                raise refuse(place, f"a quotation mark in line {line + 1} is never closed")
            line = reader.line_num
            yield row
    except csv.Error:
        text = f"line {line + 1} holds a cell that is too long, or a quotation mark left open"
        raise refuse(place, text) from None


def _swallows(cell: str, separator: str) -> bool:
    """Whether a later line of `cell` starts as a row does: one word, then a bare separator."""
    mark = re.escape(separator)
    return re.search(rf"[\r\n][\w+.-]*{mark}[^ ]", cell) is not None
