"""Long tables of numbers, which go from their arrays straight into the file.

XlsxWriter would hold an object for each cell, and then the whole sheet as text.
"""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
from isal import isal_zlib
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from ...data.declarations import Array
from ..files.numerals import numerals

_END_OF_ROWS = b"</sheetData>"
_IN_NUMBERS = "0123456789.e+-"


@dataclass
class _Rows:
    top: int
    count: int
    # By column: the place of a text among the workbook's strings, or numbers and their style's.
    texts: dict[int, int]
    numbers: dict[int, tuple[Array, int]]

    def xml(self) -> bytes:
        cells, order = {}, sorted(self.numbers)
        for column, index in self.texts.items():
            cells[column] = f'<c r="{xl_col_to_name(column)}#" t="s"><v>{index}</v></c>'
        for column, (_, style) in self.numbers.items():
            look = f' s="{style}"' if style else ""
            cells[column] = f'<c r="{xl_col_to_name(column)}#"{look}><v>%b</v></c>'

        @cache
        def layout(filled: bytes) -> list[bytes]:
            """A row with these of its numbers, cut where the row's own number goes."""
            shown = sorted([*self.texts, *(x for x, y in zip(order, filled, strict=True) if y)])
            return f'<row r="#">{"".join(cells[x] for x in shown)}</row>'.encode().split(b"#")

        table = np.column_stack([self.numbers[column][0] for column in order])
        finite = np.isfinite(table)
        rows = enumerate(finite, self.top + 1)
        blank = b"".join([(b"%d" % row).join(layout(filled.tobytes())) for row, filled in rows])
        return blank % tuple(numerals(table[finite]))


class Sheet(Worksheet):
    def __init__(self) -> None:
        super().__init__()
        self.appended: list[_Rows] = []

    def append(self, top: int, count: int, columns: dict[int, str | tuple[Array, Any]]) -> None:
        """Rows below all others. A column is one text, or numbers, of which the finite show."""
        rows = _Rows(top, count, {}, {})
        for column, content in columns.items():
            if isinstance(content, str):
                rows.texts[column] = self.str_table._get_shared_string_index(content)
            else:
                values, style = content
                rows.numbers[column] = values, style._get_xf_index() if style else 0
        self.appended.append(rows)
        self._check_dimensions(top + count - 1, max(columns))

    def _get_range_data(self, top: int, left: int, bottom: int, right: int) -> Any:
        """The copy of its numbers that a chart carries."""
        for rows in self.appended:
            if rows.top <= top < rows.top + rows.count and left in rows.numbers:
                values = rows.numbers[left][0][top - rows.top : bottom - rows.top + 1]
                return [f"{x:.16g}" if abs(x) < np.inf else None for x in values.tolist()]
        return super()._get_range_data(top, left, bottom, right)

    def pieces(self, xml: bytes) -> Iterator[bytes]:
        """What XlsxWriter made of this sheet, with the appended rows."""
        start, end = xml.split(_END_OF_ROWS)
        yield start
        yield from (rows.xml() for rows in self.appended)
        yield _END_OF_ROWS + end


def write_points_quickly(chart: Any) -> None:
    """XlsxWriter searches each number that a chart carries for characters to escape."""
    usual = chart._write_pt

    def write(index: int, value: Any) -> None:
        if type(value) is str and value.strip(_IN_NUMBERS):
            usual(index, value)
        elif value is not None:
            chart.fh.write(f'<c:pt idx="{index}"><c:v>{value}</c:v></c:pt>')

    chart._write_pt = write


def with_appended_rows(workbook: io.BytesIO, sheets: Sequence[Worksheet]) -> bytes:
    long = {
        f"xl/worksheets/sheet{number}.xml": sheet
        for number, sheet in enumerate(sheets, 1)
        if isinstance(sheet, Sheet) and sheet.appended
    }
    whole = io.BytesIO()
    with ZipFile(workbook) as old, ZipFile(whole, "w", ZIP_DEFLATED) as new:
        for name in old.namelist():
            with new.open(name, "w") as part:
                # The same format ten times as fast. Were zipfile to ignore this, it would be slow.
                vars(part)["_compressor"] = isal_zlib.compressobj(wbits=-15)
                xml = old.read(name)
                part.writelines(long[name].pieces(xml) if name in long else [xml])
    return whole.getvalue()
