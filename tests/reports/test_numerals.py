"""Numbers written in bulk are those that Python and XlsxWriter would write one by one."""

import io
import re
from zipfile import ZipFile

import numpy as np
import openpyxl

from pyolg.reports.files.numerals import numerals, rounded_rows
from pyolg.reports.sheets.book import Block, Book
from pyolg.solve.results import Column

RANDOM = np.random.default_rng(0)
ODD = [0.0, -0.0, np.nan, np.inf, -np.inf, 5e-324, 1.7e308, 1e-5, 1e22, 0.99999999996]
NUMBERS = np.append(RANDOM.normal(size=4990) * 10 ** RANDOM.uniform(-40, 40, 4990), ODD)


def test_numerals_read_back_exactly():
    texts = numerals(NUMBERS[::-1])
    assert np.array_equal(list(map(float, texts)), NUMBERS[::-1], equal_nan=True)
    assert b"-0.0" not in texts and numerals(NUMBERS[:0]) == []


def test_rows_are_rounded_as_python_rounds():
    found = [text for row in rounded_rows(NUMBERS.reshape(-1, 5), 10) for text in row.split(b",")]
    expected = [float(f"{x:.10g}") for x in NUMBERS]
    assert np.array_equal(list(map(float, found)), expected, equal_nan=True)


def test_long_tables_and_their_charts_hold_their_labels_and_numbers():
    values, names = np.array([0.1, np.nan, -3e-9]), ("=1+1 <#%b>", "é & co")
    blocks = [
        Block((names[0], 5), [1, 2, 3], {"a": Column(values, "rate", "")}),
        Block((names[1], 6), [1, 2, 3], {"b": Column(2 * values, "count", "")}),
    ]
    book = Book()
    book.file.add_worksheet("Plain")
    table = book.table("Long", "", ("name", "year", "age"), blocks)
    line = table.line("b", (names[1], 6), "b", 3)
    book.place(book.page("Charts", ""), [book.chart("", "", "rate", [line])], 3, 0)
    content = io.BytesIO(book.content())

    sheet = openpyxl.load_workbook(content, read_only=True)["Long"]
    assert list(sheet.iter_rows(6, values_only=True)) == [
        (names[0], 5, 1, 0.1, None),
        (names[0], 5, 2, None, None),
        (names[0], 5, 3, -3e-9, None),
        (names[1], 6, 1, None, 0.2),
        (names[1], 6, 2, None, None),
        (names[1], 6, 3, None, -6e-9),
    ]
    assert (sheet["D6"].number_format, sheet["E9"].number_format) == ("0.00%", "0")
    assert sheet["A6"].data_type == "s"
    chart = ZipFile(content).read("xl/charts/chart1.xml").decode()
    assert re.findall(r"<c:v>([-\d.e]+)</c:v>", chart) == ["1", "2", "3", "0.2", "-6e-09"]
