"""Merged ranges and formulas in a sheet's XML, and the parts that an import edits."""

import io
import re
from zipfile import ZipFile

import pytest
import xlsxwriter

from pyolg.data import InputError, limits
from pyolg.data.files.cells import Unreadable
from pyolg.data.files.xlsx import read_xlsx
from pyolg.data.importing.editing.xlsx_editing import edited_xlsx


def write(path, change=lambda xml: xml, more=()):
    plain = io.BytesIO()
    with xlsxwriter.Workbook(plain) as book:
        for name in ("first", "second"):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, [1, 2])
            sheet.write_row(1, 0, [3, 4])
    with ZipFile(plain) as old, ZipFile(path, "w") as new:
        for name in old.namelist():
            xml = old.read(name).decode()
            new.writestr(name, xml if "sheet2.xml" in name else change(xml))
        for name in more:
            new.writestr(name, "<calcChain/>")
    return path


def merging(*ranges):
    cells = "".join(f'<mergeCell ref="{each}"/>' for each in ranges)
    return lambda xml: xml.replace("</sheetData>", f"</sheetData><mergeCells>{cells}</mergeCells>")


def test_a_merged_range_holds_on_its_own_sheet_and_within_its_rows(tmp_path):
    sheets = read_xlsx(write(tmp_path / "book.xlsx", merging("A1:A900", "A50:B60", "")))
    assert sheets == {"first": [[1, 2], [1, 4]], "second": [[1, 2], [3, 4]]}


def test_merged_cells_count_towards_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK", limits.Limits(10**6, 10**6, 5000))
    assert read_xlsx(write(tmp_path / "narrow.xlsx", merging("A1:B2")))
    with pytest.raises(InputError, match="limit of 5,000 cells"):
        read_xlsx(write(tmp_path / "wide.xlsx", merging("A1:XFD2")))


@pytest.mark.parametrize(
    "cell, value",
    [
        ('<c r="B1"><f>1+1</f></c>', Unreadable),
        ('<c r="B1"><f t="shared" si="0"/><v/></c>', Unreadable),
        ('<c r="B1"><f>1-1</f><v>0</v></c>', Unreadable),
        ('<c r="B1"><f>1+1</f><v>2</v></c>', int),
        ('<c r="B1" t="inlineStr"><f>"a"</f><is><t>a</t></is></c>', str),
    ],
)
def test_only_a_formula_that_was_never_calculated_is_unreadable(tmp_path, cell, value):
    path = write(tmp_path / "book.xlsx", lambda xml: xml.replace('<c r="B1"><v>2</v></c>', cell))
    assert type(read_xlsx(path)["first"][0][1]) is value


@pytest.mark.parametrize("unnamed", ["", r' r="\w+"'], ids=["named cells", "unnamed cells"])
def test_an_edit_finds_its_cell_and_drops_the_order_of_calculation(tmp_path, unnamed):
    chain = '<Relationship Id="rId99" Type="x/calcChain" Target="calcChain.xml"/>'

    def change(xml):
        if "theme/theme1.xml" in xml:
            return xml.replace("</Relationships>", f"{chain}</Relationships>")
        return re.sub(unnamed, "", xml)

    path = write(tmp_path / "book.xlsx", change, more=["xl/calcChain.xml"])
    path.write_bytes(edited_xlsx(path, {}, {"first": {(1, 1): 9, (0, 3): "new"}}))
    assert read_xlsx(path)["first"] == [[1, 2, None, "new"], [3, 9]]
    with ZipFile(path) as book:
        assert not any("calcChain" in f"{x}{book.read(x)}" for x in book.namelist())
