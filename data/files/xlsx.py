"""An xlsx file: its parts checked for size, and its sheets as rows of values."""

import posixpath
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from .. import limits
from ..limits import Limits
from ..problems import InputError, refuse
from .cells import Unreadable
from .xlsx_values import Values, position

_ZIP, ARCHIVE = b"PK", b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"
_SAVE_AS = "save it as an Excel workbook (.xlsx)"
_LOCKED = "is protected by a password; save a copy without one"
_CELL_TAGS = (b"<c ", b"<c>", b"<c/", b":c ")


def refuse_other_formats(path: Path, start: bytes) -> None:
    """Name the true format of a file that is no xlsx and no text."""
    if start.startswith(_COMPOUND):
        with path.open("rb") as file:
            content = file.read(limits.WORKBOOK.file_bytes)
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise refuse(str(path), _LOCKED)
    if path.suffix.lower() == ".xls" and not start.startswith(_ZIP):
        raise refuse(str(path), f"is in the old .xls format; {_SAVE_AS}")
    if start.startswith(_COMPOUND):
        raise refuse(str(path), f"is in the old .xls format or protected by a password; {_SAVE_AS}")
    if re.match(rb"(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html)", start, re.I):
        raise refuse(str(path), "is a web page or XML, not a workbook or table")
    if path.suffix.lower() in (".xlsx", ".xlsm") and not start.startswith(_ZIP):
        raise refuse(str(path), "is not an xlsx workbook" + ("" if start else ": it is empty"))


@contextmanager
def damage_refused(path: Path) -> Iterator[None]:
    # A damaged file can make the zip and XML layers raise nearly anything.
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, PermissionError):
        raise
    except Exception as error:
        text = "is damaged, or is not an xlsx workbook; open it in Excel and save it again"
        raise refuse(str(path), text) from error


def survey(path: Path, archive: ZipFile, allowed: Limits) -> None:
    """Refuse a file of another kind, or beyond the limits."""
    names, place = archive.namelist(), str(path)
    if "mimetype" in names:
        raise refuse(place, f"is an OpenDocument file; {_SAVE_AS}")
    if "xl/workbook.bin" in names:
        raise refuse(place, f"is a binary .xlsb workbook; {_SAVE_AS}")
    if "[Content_Types].xml" not in names:
        raise refuse(place, "is a zip archive, not an xlsx workbook; unpack it first")
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise refuse(place, _LOCKED)
    # The zip library stops at each stated size, so a false one gains nothing.
    allowed.check_unpacked(place, sum(member.file_size for member in archive.infolist()))
    cells = tags = 0
    for name in names:
        if not name.endswith((".xml", ".rels")):
            continue
        with archive.open(name) as part:
            while chunk := part.read(1 << 20):
                chunk += part.readline(64)
                if b"<!DOCTYPE" in chunk:
                    raise refuse(place, "holds an XML document type, which no spreadsheet writes")
                cells += sum(map(chunk.count, _CELL_TAGS))
                # Parts other than sheets are held in memory whole, so their tags count for more.
                tags += chunk.count(b"<") * (1 if "sheets/" in name else 4)
                allowed.check_cells(place, max(cells, tags // 8))


def related(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and name of each part that `part` refers to, by the id it uses."""
    folder = posixpath.dirname(part)
    return {
        each.attrib["Id"]: (
            each.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, each.attrib["Target"])).lstrip("/"),
        )
        for each in ElementTree.fromstring(archive.read(relations_part(part)))
    }


def relations_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def book_part(archive: ZipFile) -> str:
    return dict(related(archive, "").values())["officeDocument"]


def sheet_parts(archive: ZipFile) -> dict[str, str]:
    book = book_part(archive)
    targets = related(archive, book)
    return {
        sheet.attrib["name"]: targets[value][1]
        for sheet in ElementTree.fromstring(archive.read(book)).findall("{*}sheets/{*}sheet")
        for key, value in sheet.attrib.items()
        if key.endswith("}id") and value in targets
    }


def stream_sheets(
    path: Path, merged: list[str] | None = None
) -> Iterator[tuple[str, Iterator[tuple[Any, ...]]]]:
    """Each sheet's name and saved values. Call `survey` first.

    A caller who minds what those leave out passes `merged`, which gains each sheet's merged
    ranges once its rows are read. Formulas without a value are then marked too.
    """
    with ZipFile(path) as archive:
        book, present = book_part(archive), set(archive.namelist())
        targets = related(archive, book).values()
        shared = (dict(targets).get(kind, f"xl/{kind}.xml") for kind in ("sharedStrings", "styles"))
        strings, styles = (archive.read(x) if x in present else b"" for x in shared)
        values = Values(archive.read(book), strings, styles, strict=merged is not None)
        for name, part in sheet_parts(archive).items():
            if part in present and ("chartsheet", part) not in targets:
                with archive.open(part) as sheet:
                    yield name, values.rows(sheet, [] if merged is None else merged)


def read_xlsx(path: Path) -> dict[str, list[list[Any]]]:
    allowed, sheets = limits.WORKBOOK, {}
    with damage_refused(path), ZipFile(path) as archive:
        survey(path, archive, allowed)
        parts = sheet_parts(archive)
        if len(parts) > limits.SHEETS:
            raise refuse(str(path), f"has more than the limit of {limits.SHEETS} sheets")
        if b"purl.oclc.org/ooxml" in archive.read(book_part(archive)):
            raise refuse(str(path), f"is in the Strict Open XML format; {_SAVE_AS}")
        kept = seen = 0
        merged: list[str] = []
        for name, stream in stream_sheets(path, merged):
            rows: list[list[Any]] = []
            for values in map(list, stream):
                seen += len(values)
                while values and values[-1] is None:
                    values.pop()
                kept += max(len(values), 1)
                allowed.check_cells(str(path), max(kept, seen // 10))
                rows.append(values)
            for row, column, value in (x for cells in merged for x in _unmerged(cells, rows)):
                kept += max(column - len(row), 1)
                allowed.check_cells(str(path), kept)
                row += [None] * (column - len(row))
                row[column - 1] = value
            merged.clear()
            while rows and not rows[-1]:
                rows.pop()
            sheets[name] = rows
        if lost := [name for name, part in parts.items() if part not in archive.namelist()]:
            raise refuse(str(path), f"is damaged: the sheet {lost[0]} is listed but absent")
    return sheets


def _unmerged(cells: str, rows: list[list[Any]]) -> Iterator[tuple[list[Any], int, Any]]:
    """The row, column and value of each cell that a merged range such as A2:B5 stands for."""
    corners = re.findall(r"[A-Z]+\d+", cells.replace("$", "").upper())
    if not corners or not 0 < position(corners[0])[0] <= len(rows):
        return
    (top, left), (bottom, right) = position(corners[0]), position(corners[-1])
    value = rows[top - 1][left - 1] if left <= len(rows[top - 1]) else None
    # Merged downwards, a value holds for each row. Merged across, it has no one column.
    reason = f"the cell is merged ({cells}); give each column its own value"
    for row in rows[top - 1 : bottom] if value is not None else ():
        yield row, left, value
        for other in range(left + 1, right + 1) if isinstance(value, int | float) else ():
            yield row, other, Unreadable("(merged)", reason)
