"""A new workbook is grouped by topic, and shows what calibration overwrites."""

from itertools import groupby

import openpyxl

from pyolg.data import read_workbook
from pyolg.data.template import write_example


def is_grey(cell):
    return cell.fill.fgColor.rgb == "FFE7E6E6"


def test_topics_and_calibrated_cells(tmp_path):
    write_example("ak-closed", tmp_path / "book.xlsx")
    book, read = (
        openpyxl.load_workbook(tmp_path / "book.xlsx"),
        read_workbook(tmp_path / "book.xlsx"),
    )
    assert read.warnings == []
    for name in ("Settings", "Parameters", "Calibration"):
        header, *rows = book[name].iter_rows(min_row=4, values_only=True)
        topics = [topic for topic, _ in groupby(row[header.index("topic")] for row in rows)]
        assert len(topics) == len(set(topics)) > 2
    cells = {name.value: value for name, value, *_ in book["Parameters"].iter_rows(min_row=5)}
    calibrated = {each.parameter for each in read.pairings} & cells.keys()
    assert {name for name, cell in cells.items() if is_grey(cell)} == calibrated != set()
    profile = book["public_consumption"]
    assert profile["B5"].value.startswith("Only the shape counts") and not is_grey(profile["B7"])
