"""Changes to a workbook, saved all together or not at all, after a backup."""

import csv
import io
import os
import shutil
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from ...files.cells import plain
from ...files.sheets import Sheet, book_prefix, sheet_name, text_sheets
from ...files.writing import csv_text, write_atomically
from ...problems import refuse
from .xlsx_editing import edited_xlsx


@dataclass
class Edits:
    """Sheets go by their plain names, and rows and columns count from zero."""

    sheets: dict[str, Sheet]
    written: dict[str, list[list[Any]]] = field(default_factory=dict)
    cells: dict[str, dict[tuple[int, int], Any]] = field(default_factory=dict)

    def put(self, sheet: str, row: int, column: int, value: Any) -> None:
        self.cells.setdefault(sheet, {})[row, column] = value

    def next_row(self, sheet: str) -> int:
        return max(
            [len(self.sheets[sheet].rows), *(row + 1 for row, _ in self.cells.get(sheet, ()))]
        )


def save(edits: Edits, book: Path) -> Path:
    """Returns the backup."""
    try:
        files = _csv_files(edits, book) if book.is_dir() else {book: _xlsx(edits, book)}
        if locked := [file for file in files if file.exists() and not os.access(file, os.W_OK)]:
            raise refuse(str(locked[0]), "is read-only, so nothing was imported")
        backup = _back_up(book)
        done: list[Path] = []
        try:
            for file, content in files.items():
                write_atomically(file, content)
                done.append(file)
        except BaseException:
            for file in done:
                saved = backup / file.name
                shutil.copyfile(saved, file) if saved.exists() else file.unlink()
            _remove(backup)
            raise
    except OSError as error:
        text = f"cannot be written: {error.strerror or error}; if it is open in Excel, close it"
        raise refuse(str(book), f"{text}. Nothing was imported") from None
    return backup


def _xlsx(edits: Edits, book: Path) -> bytes:
    if edits.sheets["settings"].separator:
        raise refuse(str(book), "is one CSV file; import into a workbook or a folder of CSV files")
    return edited_xlsx(book, edits.written, edits.cells)


def _back_up(book: Path) -> Path:
    """A copy beside the workbook. No earlier backup is ever overwritten."""
    book = book.absolute() if book.name not in ("", "..") else book.resolve()
    stem, suffix = (book.name, "") if book.is_dir() else (book.stem, book.suffix)
    names = (book.with_name(f"{stem}.backup-{number}{suffix}") for number in count(1))
    backup = next(name for name in names if not os.path.lexists(name))
    try:
        if book.is_dir():
            backup.mkdir()
            for file in text_sheets(book):
                shutil.copy2(file, backup)
        else:
            shutil.copy2(book, backup)
    except OSError:
        _remove(backup)
        raise
    return backup


def _remove(backup: Path) -> None:
    with suppress(OSError):
        shutil.rmtree(backup) if backup.is_dir() else backup.unlink()


def _csv_files(edits: Edits, folder: Path) -> dict[Path, bytes]:
    prefix = book_prefix(text_sheets(folder))
    paths = {plain(sheet_name(file.stem, prefix)): file for file in text_sheets(folder)}
    files = {}
    for name, rows in edits.written.items():
        safe = [[csv_text(each) if isinstance(each, str) else each for each in row] for row in rows]
        files[paths.get(name, folder / f"{prefix}{name}.csv")] = _csv(safe, ",")
    for name, cells in edits.cells.items():
        rows = [list(row) for row in edits.sheets[name].rows]
        for (row, column), value in cells.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = value
        files[paths[name]] = _csv(rows, edits.sheets[name].separator)
    return files


def _csv(rows: list[list[Any]], separator: str) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    # Excel needs the byte-order mark to read accents.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")
