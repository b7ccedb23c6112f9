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

ZIP = b"PK"
_COMPOUND = b"\xd0\xcf\x11\xe0"
_SAVE_AS = "save it as an Excel workbook (.xlsx)"
_CELL_TAGS = (b"<c ", b"<c>", b"<c/", b":c ")
_SPECIAL_TAGS = (b"<f>", b"<f ", b"<f/", b":f>", b":f ", b"mergeCell ")
_NOT_CALCULATED = (
    "the formula has no saved value; open the workbook in Excel or LibreOffice, "
    "recalculate it and save it"
)


def refuse_other_formats(path: Path, start: bytes) -> None:
    """Name the true format of a file that is no xlsx and no text."""
    if start.startswith(_COMPOUND):
        with path.open("rb") as file:
            content = file.read(limits.WORKBOOK.file_bytes)
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise refuse(str(path), "is protected by a password; save a copy without one")
        if path.suffix.lower() == ".xls":
            raise refuse(str(path), f"is in the old .xls format; {_SAVE_AS}")
        raise refuse(str(path), f"is in the old .xls format or protected by a password; {_SAVE_AS}")
    if path.suffix.lower() == ".xls" and not start.startswith(ZIP):
        raise refuse(str(path), f"is in the old .xls format; {_SAVE_AS}")
    if re.match(rb"(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html)", start, re.I):
        raise refuse(str(path), "is a web page or XML, not a workbook or table")
    if path.suffix.lower() in (".xlsx", ".xlsm") and not start.startswith(ZIP):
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


def survey(path: Path, archive: ZipFile, allowed: Limits) -> set[str]:
    """Refuse a file beyond the limits. Returns the parts that have formulas or merged cells."""
    names, place = archive.namelist(), str(path)
    if "mimetype" in names:
        raise refuse(place, f"is an OpenDocument file; {_SAVE_AS}")
    if "xl/workbook.bin" in names:
        raise refuse(place, f"is a binary .xlsb workbook; {_SAVE_AS}")
    if "[Content_Types].xml" not in names:
        raise refuse(place, "is a zip archive, not an xlsx workbook; unpack it first")
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise refuse(place, "is protected by a password; save a copy without one")
    # The zip library stops at each stated size, so a false one gains nothing.
    allowed.check_unpacked(place, sum(member.file_size for member in archive.infolist()))
    special, cells, tags = set(), 0, 0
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
                if any(tag in chunk for tag in _SPECIAL_TAGS):
                    special.add(name)
    return special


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


def stream_sheets(path: Path) -> Iterator[tuple[str, Iterator[tuple[Any, ...]]]]:
    """Each sheet's name and saved values. Call `survey` first."""
    with ZipFile(path) as archive:
        book, present = book_part(archive), set(archive.namelist())
        targets = related(archive, book).values()
        shared = (dict(targets).get(kind, f"xl/{kind}.xml") for kind in ("sharedStrings", "styles"))
        values = Values(*(archive.read(x) if x in present else b"" for x in (book, *shared)))
        for name, part in sheet_parts(archive).items():
            if part in present and ("chartsheet", part) not in targets:
                with archive.open(part) as sheet:
                    yield name, values.rows(sheet)


def read_xlsx(path: Path) -> dict[str, list[list[Any]]]:
    allowed, sheets = limits.WORKBOOK, {}
    with damage_refused(path), ZipFile(path) as archive:
        special = survey(path, archive, allowed)
        parts = sheet_parts(archive)
        if len(parts) > limits.SHEETS:
            raise refuse(str(path), f"has more than the limit of {limits.SHEETS} sheets")
        if b"purl.oclc.org/ooxml" in (book := archive.read(book_part(archive))):
            raise refuse(str(path), f"is in the Strict Open XML format; {_SAVE_AS}")
        # The mark of a library that saves formulas without calculating them, some with a zero.
        scripted = b'calcId="124519"' in book and b'fullCalcOnLoad="1"' in book
        kept = seen = 0
        for name, stream in stream_sheets(path):
            rows: list[list[Any]] = []
            for values in stream:
                seen += len(values)
                width = len(values)
                while width and values[width - 1] is None:
                    width -= 1
                kept += max(width, 1)
                allowed.check_cells(str(path), max(kept, seen // 10))
                rows.append(list(values[:width]))
            if parts[name] in special:
                with archive.open(parts[name]) as part:
                    kept += _mark_formulas_and_merges(part, rows, scripted, allowed.cells - kept)
                allowed.check_cells(str(path), kept)
            while rows and not rows[-1]:
                rows.pop()
            sheets[name] = rows
        if lost := [name for name, part in parts.items() if part not in archive.namelist()]:
            raise refuse(str(path), f"is damaged: the sheet {lost[0]} is listed but absent")
    return sheets


def _mark_formulas_and_merges(part: Any, rows: list[list[Any]], scripted: bool, room: int) -> int:
    """Put into `rows` what the saved values leave out. Returns the number of cells added."""
    added = 0

    def put(row: int, column: int, value: Any) -> None:
        nonlocal added
        values = rows[row - 1]
        added += max(column - len(values), 1)
        values.extend([None] * (column - len(values)))
        values[column - 1] = value

    row, column = 1, 0
    for _, element in ElementTree.iterparse(part):
        tag = element.tag.rpartition("}")[2]
        if tag == "c":
            name = element.get("r")
            row, column = position(name) if name else (row, column + 1)
            if (formula := element.find("{*}f")) is not None:
                saved = element.findtext("{*}v")
                empty = saved is None or (not saved and element.get("t") != "str")
                if (empty and element.find("{*}is") is None) or (scripted and saved == "0"):
                    put(row, column, Unreadable(f"={formula.text or '...'}", _NOT_CALCULATED))
        elif tag == "row":
            row, column = int(float(element.get("r", row))) + 1, 0
            element.clear()
        elif tag == "mergeCell":
            corners = re.findall(r"[A-Z]+\d+", element.get("ref", "").replace("$", "").upper())
            if not corners or not 0 < position(corners[0])[0] <= len(rows):
                continue
            (top, left), (bottom, right) = position(corners[0]), position(corners[-1])
            value = rows[top - 1][left - 1] if left <= len(rows[top - 1]) else None
            # Merged downwards, a value holds for each row. Merged across, it has no one column.
            reason = f"the cell is merged ({element.get('ref')}); give each column its own value"
            for number in range(top, min(bottom, len(rows)) + 1) if value is not None else ():
                put(number, left, value)
                for other in range(left + 1, right + 1) if isinstance(value, int | float) else ():
                    put(number, other, Unreadable("(merged)", reason))
                if added > room:
                    break
        if added > room:
            break
    return added
