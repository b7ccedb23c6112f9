"""Edits an xlsx file part by part, so that all other parts stay exactly as they are.

Saving through openpyxl would drop charts and the saved values of formulas.
"""

import io
import posixpath
import re
from itertools import count
from pathlib import Path
from typing import Any
from xml.dom import minidom
from zipfile import ZIP_DEFLATED, ZipFile

from ...files import xlsx
from ...files.cells import column_letters, plain
from ...files.xlsx_values import position
from ...problems import refuse
from .contents import HEADER_ROW

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_TYPES = "[Content_Types].xml"
_TEXT_FORMAT = 49
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")

Element = Any


def edited_xlsx(
    path: Path, written: dict[str, list[list[Any]]], cells: dict[str, dict[tuple[int, int], Any]]
) -> bytes:
    with xlsx.damage_refused(path), ZipFile(path) as archive:
        package = _Package(path, archive)
        for name, rows in written.items():
            package.write_sheet(name, rows)
        for name, values in cells.items():
            package.put(name, values)
        package.recalculate_on_opening()
        return package.saved()


class _Package:
    def __init__(self, path: Path, archive: ZipFile) -> None:
        self.path, self.archive = path, archive
        self.book = xlsx.book_part(archive)
        self.sheets = {plain(name): part for name, part in xlsx.sheet_parts(archive).items()}
        self.others = dict(xlsx.related(archive, self.book).values())
        self.changed: dict[str, Any] = {}
        self.styles = self._styles() if "styles" in self.others else {}

    def root(self, part: str) -> Element:
        if part not in self.changed:
            self.changed[part] = minidom.parseString(self.archive.read(part))
        return self.changed[part].documentElement

    def saved(self) -> bytes:
        buffer = io.BytesIO()
        with ZipFile(buffer, "w", ZIP_DEFLATED) as file:
            for part in dict.fromkeys([*self.archive.namelist(), *self.changed]):
                if part in self.changed:
                    file.writestr(part, self.changed[part].toxml("UTF-8", standalone=True))
                elif part != self.others.get("calcChain"):
                    file.writestr(part, self.archive.read(part))
        return buffer.getvalue()

    def _styles(self) -> dict[str, int]:
        """The look of an example workbook's sheets, added to the workbook's own styles."""
        root = self.root(self.others["styles"])
        fonts, fills, formats = (_child(root, name) for name in ("fonts", "fills", "cellXfs"))
        if not (fonts and fills and formats):
            return {}

        def font(colour: str, size: int = 11, bold: bool = False) -> int:
            element = _new(fonts, "font")
            if bold:
                _add(element, "b")
            _add(element, "sz", val=size)
            _add(element, "color", rgb=f"FF{colour}")
            _add(element, "name", val="Calibri")
            return _listed(fonts, element)

        def style(font: int, fill: int = 0, number: int = 0) -> int:
            ids = {"numFmtId": number, "fontId": font, "fillId": fill, "borderId": 0}
            applied = {"applyFont": 1, "applyFill": 1, "applyNumberFormat": 1}
            return _listed(formats, _new(formats, "xf", **ids, **applied))

        fill = _new(fills, "fill")
        _add(_add(fill, "patternFill", patternType="solid"), "fgColor", rgb="FF1F3864")
        return {
            "title": style(font("1F3864", 14, bold=True)),
            "header": style(font("FFFFFF", bold=True), _listed(fills, fill)),
            "value": style(font("0000C0")),
            "age": style(0, number=_TEXT_FORMAT),
            "source": style(font("595959")),
        }

    def _open_sheet(self, name: str) -> Element:
        root = self.root(self.sheets[name])
        lock = _child(root, "sheetProtection")
        if lock and lock.getAttribute("sheet") in ("1", "true"):
            raise refuse(str(self.path), f"the sheet {name} is protected; unprotect it to import")
        return root

    def write_sheet(self, name: str, rows: list[list[Any]]) -> None:
        header = rows[HEADER_ROW]
        if name not in self.sheets:
            self._add_sheet(name, header)
        root = self._open_sheet(name)
        if _child(root, "tableParts") and _children(_child(root, "tableParts")):
            text = f"the sheet {name} holds an Excel table; convert it to a range to import"
            raise refuse(str(self.path), text)
        _drop(root, "dimension", "mergeCells", "autoFilter")
        data = _new(root, "sheetData")
        root.replaceChild(data, _child(root, "sheetData"))
        for number, values in enumerate(rows):
            row = _add(data, "row", r=number + 1)
            for column, value in enumerate(values):
                look = {0: "title", HEADER_ROW: "header"}.get(number)
                if number > HEADER_ROW:
                    look = header[column] if isinstance(value, str) else "value"
                if value is not None:
                    cell = _add(row, "c", r=f"{column_letters(column)}{number + 1}")
                    if look in self.styles:
                        cell.setAttribute("s", str(self.styles[look]))
                    _fill(cell, value)

    def _add_sheet(self, name: str, header: list[Any]) -> None:
        lock = _child(self.root(self.book), "workbookProtection")
        if lock and lock.getAttribute("lockStructure") in ("1", "true"):
            raise refuse(str(self.path), "its structure is protected; unprotect it to import")
        folder = posixpath.dirname(self.book)
        taken = {*self.archive.namelist(), *self.changed}
        targets = (f"worksheets/sheet{number}.xml" for number in count(1))
        target = next(each for each in targets if posixpath.join(folder, each) not in taken)
        part = self.sheets[name] = posixpath.join(folder, target)
        _add(self.root(_TYPES), "Override", PartName=f"/{part}", ContentType=_SHEET_TYPE)
        relations = self.root(xlsx.relations_part(self.book))
        used = {each.getAttribute("Id") for each in _children(relations)}
        key = next(f"rId{number}" for number in count(1) if f"rId{number}" not in used)
        _add(relations, "Relationship", Id=key, Type=f"{_RELATIONS}/worksheet", Target=target)
        sheets = _child(self.root(self.book), "sheets")
        number = max(int(each.getAttribute("sheetId")) for each in _children(sheets)) + 1
        _add(sheets, "sheet", name=name, sheetId=number, **{"xmlns:r": _RELATIONS, "r:id": key})

        self.changed[part] = minidom.parseString(f'<worksheet xmlns="{_MAIN}"/>')
        root = self.root(part)
        labels = sum(each in ("region", "sex", "age") for each in header)
        corner = f"{column_letters(labels)}{HEADER_ROW + 2}"
        view = _add(_add(root, "sheetViews"), "sheetView", workbookViewId=0)
        split = {"xSplit": labels, "ySplit": HEADER_ROW + 1, "topLeftCell": corner}
        _add(view, "pane", **split, activePane="bottomRight", state="frozen")
        _add(_add(root, "cols"), "col", min=1, max=max(len(header), 300), width=12, customWidth=1)
        _add(root, "sheetData")

    def put(self, name: str, values: dict[tuple[int, int], Any]) -> None:
        """Change single cells, which keep their style."""
        root = self._open_sheet(name)
        _drop(root, "dimension")
        data = _child(root, "sheetData")
        for (row, column), value in sorted(values.items()):
            line = _at(data, "row", row + 1, str(row + 1))
            if line.hasAttribute("spans"):
                line.removeAttribute("spans")
            cell = _at(line, "c", column + 1, f"{column_letters(column)}{row + 1}")
            formula = _child(cell, "f")
            if formula and formula.getAttribute("ref") not in ("", cell.getAttribute("r")):
                place = f"{name}!{cell.getAttribute('r')}"
                raise refuse(place, "other cells share this formula; enter a value here to import")
            _fill(cell, value)

    def recalculate_on_opening(self) -> None:
        """Formulas may read what has changed. Excel rebuilds its own list of them."""
        if "calcChain" in self.others:
            for root in (self.root(_TYPES), self.root(xlsx.relations_part(self.book))):
                for each in _children(root):
                    if "calcChain" in each.getAttribute("PartName") + each.getAttribute("Type"):
                        root.removeChild(each)
        if settings := _child(self.root(self.book), "calcPr"):
            settings.setAttribute("fullCalcOnLoad", "1")


def _children(parent: Element) -> list[Element]:
    return [node for node in parent.childNodes if node.nodeType == node.ELEMENT_NODE]


def _child(parent: Element, name: str) -> Element:
    return next((each for each in _children(parent) if each.localName == name), None)


def _drop(parent: Element, *names: str) -> None:
    for each in _children(parent):
        if each.localName in names:
            parent.removeChild(each)


def _new(parent: Element, tag: str, /, **attributes: Any) -> Element:
    name = f"{parent.prefix}:{tag}" if parent.prefix else tag
    element = parent.ownerDocument.createElementNS(parent.namespaceURI, name)
    for key, value in attributes.items():
        element.setAttribute(key, str(value))
    return element


def _add(parent: Element, tag: str, /, **attributes: Any) -> Element:
    return parent.appendChild(_new(parent, tag, **attributes))


def _listed(parent: Element, element: Element) -> int:
    """The position of `element` in a list of styles, which gains it if it is not there."""
    texts = [each.toxml() for each in _children(parent)]
    if element.toxml() in texts:
        return texts.index(element.toxml())
    parent.appendChild(element)
    parent.setAttribute("count", str(len(texts) + 1))
    return len(texts)


def _at(parent: Element, tag: str, wanted: int, reference: str) -> Element:
    """The row or cell with this number, made in its place if it is absent."""
    at = 0
    for each in _children(parent):
        stated = each.getAttribute("r") or str(at + 1)
        at = position(stated)[1] if stated[0].isalpha() else int(stated)
        if at == wanted:
            return each
        if at > wanted:
            return parent.insertBefore(_new(parent, tag, r=reference), each)
    return _add(parent, tag, r=reference)


def _fill(cell: Element, value: Any) -> None:
    _drop(cell, "f", "v", "is")
    # An inline string is text whatever it starts with.
    cell.setAttribute("t", "inlineStr" if isinstance(value, str) else "n")
    holder = _add(_add(cell, "is"), "t") if isinstance(value, str) else _add(cell, "v")
    holder.appendChild(cell.ownerDocument.createTextNode(_CONTROL.sub(" ", str(value))))
