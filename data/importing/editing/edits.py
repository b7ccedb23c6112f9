"""Changes to a workbook, saved all together or not at all, after a backup."""

import csv
import io
import os
import shutil
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

from ...files.cells import plain
from ...files.sheets import Sheet, book_prefix, sheet_name, text_sheets
from ...files.tables import find_header
from ...files.writing import csv_text, write_atomically
from ...problems import InputError, Problem, Problems, refuse
from ...workbook.reader import workbook_of
from .contents import Contents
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

    def rows(self, sheet: str) -> list[list[Any]]:
        rows = [list(row) for row in self.sheets[sheet].rows]
        for (row, column), value in self.cells.get(sheet, {}).items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = value
        return rows

    def applied(self) -> dict[str, Sheet]:
        """Copies of the sheets, as they will be."""
        changed = {
            name: replace(sheet, rows=self.rows(name), problems=Problems(sheet.problems))
            for name, sheet in self.sheets.items()
        }
        return changed | {name: Sheet(name, rows) for name, rows in self.written.items()}

    def faults(self) -> list[Problem]:
        """What would stop the workbook from being read."""
        try:
            workbook_of(self.applied(), "")
        except InputError as error:
            return [each for each in error.problems if each.severity == "error"]
        return []


def write_input(contents: Contents, rows: list[list[Any]], edits: Edits) -> list[str]:
    """Gives an input its sheet. Returns what else that changed."""
    declared = contents.declared
    name = declared.name
    edits.written[name] = rows
    listing = edits.sheets.get("contents")
    table = listing and find_header(listing, lambda names: {"sheet", "holds"} <= {*names})
    if table and name not in edits.sheets:
        row = edits.next_row("contents")
        for heading, text in (("sheet", name), ("holds", declared.meaning)):
            edits.put("contents", row, table.columns[heading], text)
    for row, column, text in contents.parameters:
        edits.put("parameters", row, column, f"# {text}")
    if contents.parameters:
        return [f"Set aside {name} in Parameters with a #; it is now on the sheet {name}."]
    return []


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


def next_backup(book: Path) -> Path:
    """Beside the workbook. No earlier backup is ever overwritten."""
    book = book.absolute() if book.name not in ("", "..") else book.resolve()
    stem, suffix = (book.name, "") if book.is_dir() else (book.stem, book.suffix)
    names = (book.with_name(f"{stem}.backup-{number}{suffix}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _back_up(book: Path) -> Path:
    backup = next_backup(book)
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
    for name in edits.cells:
        files[paths[name]] = _csv(edits.rows(name), edits.sheets[name].separator)
    return files


def _csv(rows: list[list[Any]], separator: str) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    # Excel needs the byte-order mark to read accents.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")
