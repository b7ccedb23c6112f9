import io
from zipfile import ZipFile

from pyolg.data.files.writing import new_xlsx
from pyolg.reports.sheets.fast import write_points_quickly


def chart_xml(prepare):
    book = new_xlsx(buffer := io.BytesIO())
    page, chart = book.add_worksheet("s"), book.add_chart({"type": "line"})
    page.write_column(0, 0, ["a & b", "<1>", " 2", "e", "1-5"])
    page.write_column(0, 1, [1, -2.5e-30, None, 0.1, 3e22])
    chart.add_series({"categories": "=s!$A$1:$A$5", "values": "=s!$B$1:$B$5"})
    page.insert_chart(0, 3, chart)
    prepare(chart)
    book.close()
    return ZipFile(buffer).read("xl/charts/chart1.xml")


def test_a_chart_carries_the_same_numbers_and_texts_as_xlsxwriter_gives_it():
    found = chart_xml(write_points_quickly)
    assert b"a &amp; b" in found
    assert found == chart_xml(lambda chart: None)
