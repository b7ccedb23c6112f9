"""Workbooks, CSV folders and single files as plain grids of values."""

import csv
import io
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

from .problems import Problems, refuse


@dataclass
class Sheet:
    name: str
    rows: list[list[Any]]
    separator: str = ""
    decimal: str = "."
    problems: Problems = field(default_factory=Problems)


def read_sheets(path: Path) -> list[Sheet]:
    """Every sheet of an xlsx file or a CSV folder, or the one sheet of a CSV file."""
    try:
        if path.is_dir():
            return [_read_csv(file) for file in sorted(path.glob("*.csv"))]
        if path.suffix.lower() == ".csv":
            return [_read_csv(path)]
        return _read_xlsx(path)
    except OSError as error:
        raise refuse(str(path), f"cannot be read: {error.strerror or error}") from None


def _read_csv(path: Path) -> Sheet:
    try:
        text = path.read_bytes().decode("utf-8-sig")
    except UnicodeDecodeError:
        raise refuse(str(path), "is not UTF-8 text") from None
    return Sheet(path.stem, list(csv.reader(io.StringIO(text, newline=""))))


def _read_xlsx(path: Path) -> list[Sheet]:
    import openpyxl

    try:
        book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
    except (BadZipFile, KeyError):
        raise refuse(str(path), "is not an xlsx workbook") from None
    sheets = []
    for sheet in book.worksheets:
        sheet.reset_dimensions()
        sheets.append(Sheet(sheet.title, [list(row) for row in sheet.iter_rows(values_only=True)]))
    return sheets
