"""Workbooks, CSV folders and single files as plain grids of values."""

import io
import re
import stat
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .. import limits
from ..problems import Problems, refuse
from . import text_files, xlsx
from .cells import tidy
from .numerals import decimal_mark


@dataclass
class Sheet:
    name: str
    rows: list[list[Any]]
    # What separates the cells of a text file. Empty for a sheet of an xlsx file.
    separator: str = ""
    decimal: str = "."
    # Faults in the sheet's form that do not stop it from being read.
    problems: Problems = field(default_factory=Problems)
    # Whether `rows` are the file's columns.
    turned: bool = False
    # Saved with all other sheets by a spreadsheet program, which leaves merged cells blank.
    exported: bool = False


def read_sheets(path: Path) -> list[Sheet]:
    """Every sheet of an xlsx file or a CSV folder, or the one sheet of a CSV file."""
    try:
        if path.is_dir():
            files = text_sheets(path)
            return _read_texts(files, str(path), book_prefix(files))
        start = first_bytes(path, limits.WORKBOOK)
        if not start.startswith(xlsx.ARCHIVE) and path.suffix.lower() != ".xlsx":
            return _read_texts([path], str(path))
        found = xlsx.read_xlsx(path)
        return [Sheet(name, rows, decimal=decimal_mark(rows)) for name, rows in found.items()]
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise refuse(str(path), f"cannot be read: {reason}") from None


def text_sheets(folder: Path) -> list[Path]:
    """The sheets of a CSV folder, without the hidden and lock files that programs leave there."""
    files = sorted(file for file in folder.iterdir() if file.suffix.lower() in (".csv", ".tsv"))
    return [file for file in files if not file.name.startswith((".", "~$"))]


def book_prefix(files: list[Path]) -> str:
    """LibreOffice saves all sheets as BOOK-SHEET.csv, and Google Sheets as BOOK - SHEET.csv."""
    starts = (re.fullmatch(r"(.*[-_ ]|)settings", tidy(file.stem), re.I) for file in files)
    found = sorted({each[1] for each in starts if each})
    if len(found) > 1 and found[0]:
        books = ", ".join(each.strip("-_ ") for each in found)
        raise refuse(str(files[0].parent), f"holds the sheets of several workbooks: {books}")
    return found[0] if found else ""


def sheet_name(stem: str, prefix: str) -> str:
    return tidy(stem).removeprefix(prefix)


def first_bytes(path: Path, allowed: limits.Limits) -> bytes:
    """The start of a file, once its size and format have been found acceptable."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise refuse(str(path), "is not an ordinary file")
    allowed.check_file(str(path), status.st_size)
    with path.open("rb") as file:
        start = file.read(4096)
    xlsx.refuse_other_formats(path, start)
    return start


def _read_texts(files: list[Path], place: str, prefix: str = "") -> list[Sheet]:
    if len(files) > limits.SHEETS:
        raise refuse(place, f"has more than the limit of {limits.SHEETS} sheets")
    limits.WORKBOOK.check_file(place, sum(file.stat().st_size for file in files))
    problems, contents = Problems(), {}
    for file in files:
        with problems.collect():
            if first_bytes(file, limits.WORKBOOK).startswith(xlsx.ARCHIVE):
                raise refuse(str(file), "is an xlsx workbook under another name; save it as CSV")
            contents[file] = file.read_bytes()
    problems.raise_errors()
    # An upper bound, found without parsing.
    cells = (max(map(x.count, b",;\t|")) + max(map(x.count, b"\r\n")) for x in contents.values())
    limits.WORKBOOK.check_cells(place, sum(cells))
    sheets = []
    for file, content in contents.items():
        with problems.collect():
            sheets.append(_read_text(file, content, prefix))
    problems.raise_errors()
    return sheets


def _read_text(path: Path, content: bytes, prefix: str) -> Sheet:
    encoding = text_files.encoding_of(content, str(path))
    try:
        text = content.decode(encoding, "replace" if encoding == text_files.WINDOWS else "strict")
    except UnicodeDecodeError:
        raise refuse(
            str(path), f"is marked as {encoding[:6].upper().strip('-')}, but is damaged"
        ) from None
    # Old Windows programs end a file with Ctrl-Z.
    text = text.rstrip("\x1a")
    separator = text_files.separator_of(text)
    rows = list(text_files.split_rows(io.StringIO(text, newline=""), separator, str(path)))
    # Semicolons are written where the comma is the decimal mark, and the point marks thousands.
    decimal = decimal_mark(rows, usual="" if separator == ";" else ".")
    sheet = Sheet(sheet_name(path.stem, prefix), rows, separator, decimal, exported=bool(prefix))
    if encoding == text_files.WINDOWS:
        text = "the file is not UTF-8, so it is read as Western European (Windows-1252)"
        sheet.problems.add(f"{path.stem}!A1", text, "note")
    return sheet
