"""A worksheet that writes long columns of numbers in half the time."""

from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from ...data.declarations import Array


class Sheet(Worksheet):
    def __init__(self) -> None:
        super().__init__()
        self._number_cell: Any = None
        self._letters: dict[int, str] = {}

    def write_numbers(self, top: int, column: int, values: Array, style: Any) -> None:
        """Those that are finite, down a column."""
        rows = np.flatnonzero(np.isfinite(values))
        if not rows.size:
            return
        # The two ends go the usual way, which keeps track of the sheet's extent.
        for row in rows[[0, -1]].tolist():
            self.write_number(top + row, column, values.item(row), style)
        cell = self._number_cell = type(self.table[top + row][column])
        self._letters[column] = xl_col_to_name(column)
        for row, value in zip((rows + top).tolist(), values[rows].tolist(), strict=True):
            self.table[row][column] = cell(value, style)

    def _write_cell(self, row: int, col: int, cell: Any) -> None:
        if type(cell) is not self._number_cell or not cell.format or col not in self._letters:
            super()._write_cell(row, col, cell)
            return
        place, style = f"{self._letters[col]}{row + 1}", cell.format._get_xf_index()
        self.fh.write(f'<c r="{place}" s="{style}"><v>{cell.number:.16G}</v></c>')
