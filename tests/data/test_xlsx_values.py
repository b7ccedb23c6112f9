"""The xlsx reader against openpyxl, which it stands in for."""

import datetime as dt
import re
from zipfile import ZipFile

import openpyxl
import pytest
import xlsxwriter
from economies import SHARED

from pyolg.data import InputError
from pyolg.data.files.xlsx import read_xlsx, stream_sheets

FORMATS = ("0.0%", "d-mmm", "[h]:mm:ss", "h:mm", '0 "days"', "0;[Red]-0", "yyyy", 14, 46, 3)


def write_varied(path, **options):
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet("R&D")
        sheet.write_row(1, 1, [1, -2.5, 1e-20, 1e21, True, False, " a <b> ", "_x0041_", "é", "=1"])
        sheet.write_rich_string(2, 27, "one ", book.add_format({"bold": True}), "two")
        sheet.write_formula(3, 0, "=1/0", None, "#DIV/0!")
        sheet.write_formula(3, 2, '="x"', None, "x")
        sheet.write_blank(3, 5, None, book.add_format({"bold": True}))
        for row, code in enumerate(FORMATS, 6):
            sheet.write_row(row, 0, [0.25, 45000, 1e12], book.add_format({"num_format": code}))
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": ["R&D", 1, 1, 1, 2]})
        book.add_chartsheet("chart").set_chart(chart)
        book.add_worksheet("empty")
    return path


def rewritten(path, change):
    with ZipFile(path) as old, ZipFile(target := path.with_name("new.xlsx"), "w") as new:
        for name in old.namelist():
            content = old.read(name)
            new.writestr(name, change(content) if "worksheets/sheet1" in name else content)
    return target


def assert_read_alike(path):
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()
    theirs = [(x.title, [tuple(row) for row in x.values]) for x in book.worksheets]
    book.close()
    # As text, so that 1, 1.0 and True differ.
    assert repr([(name, list(rows)) for name, rows in stream_sheets(path)]) == repr(theirs)


@pytest.mark.filterwarnings("ignore:Cell .* is marked as a date")
@pytest.mark.parametrize("options", [{}, {"constant_memory": True}, {"date_1904": True}])
def test_every_kind_of_cell_is_read_as_openpyxl_reads_it(tmp_path, options):
    path = write_varied(tmp_path / "book.xlsx", **options)
    assert_read_alike(path)
    assert_read_alike(rewritten(path, lambda xml: re.sub(rb' r="\w+"', b"", xml)))
    prefixed = lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")  # noqa: E731
    assert_read_alike(rewritten(path, prefixed))


def test_dates_written_as_text_stay_dates(tmp_path):
    book = openpyxl.Workbook(iso_dates=True)
    book.active.append([dt.date(2020, 5, 9)])
    book.save(tmp_path / "book.xlsx")
    assert read_xlsx(tmp_path / "book.xlsx") == {"Sheet": [[dt.date(2020, 5, 9)]]}


@pytest.mark.parametrize("old, new", [(b'<row r="4"', b'<row r="2"'), (b'r="B2"', b'r="BBBBB2"')])
def test_misplaced_rows_and_cells_are_refused(tmp_path, old, new):
    path = rewritten(write_varied(tmp_path / "book.xlsx"), lambda xml: xml.replace(old, new))
    with pytest.raises(InputError, match="damaged"):
        read_xlsx(path)


@pytest.mark.full
def test_publishers_workbooks_are_read_as_openpyxl_reads_them():
    files = [x for x in SHARED.rglob("*.xlsx") if x.stat().st_size < 2e6]
    if not files:
        pytest.skip("no third parties' workbooks in ../shared")
    for file in files:
        assert_read_alike(file)
