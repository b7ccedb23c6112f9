import csv
import datetime
import io
import random
import time
import tracemalloc
import zipfile

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from pyolg.data import InputError, read_workbook
from pyolg.data.files.cells import Cell
from pyolg.data.files.writing import write_atomically


def values(book):
    return [book.fingerprint(name) for name in book.scenarios]


def refusal(path):
    with pytest.raises(InputError) as caught:
        read_workbook(path)
    return str(caught.value)


def edit(path, change):
    file = openpyxl.load_workbook(path)
    change(file)
    file.save(path)
    return path


@pytest.mark.parametrize(
    ("text", "decimal", "number"),
    [
        ("7.3%", ".", 0.073),
        (" 15 % ", ".", 0.15),
        ("0,15", ".", 0.15),
        ("0,125", ".", 0.125),
        ("1,234", ",", 1.234),
        ("1,234,567", ".", 1234567),
        ("1.234,5", ".", 1234.5),
        ("1,234.5", ",", 1234.5),
        ("1\u00a0003", ".", 1003),
        ("\u22122,5E-3", ".", -0.0025),
        ("'0.2", ".", 0.2),
    ],
)
def test_numbers_as_text(text, decimal, number):
    assert Cell(text, "A1", decimal).number() == number


@pytest.mark.parametrize(
    ("value", "decimal", "message"),
    [
        ("1,234", ".", "ambiguous"),
        ("1.234", ",", "ambiguous"),
        ("12 34", ".", "not a number"),
        ("1_000", ".", "not a number"),
        ("nan", ".", "not a number"),
        (True, ".", "not a number"),
        ("1e999", ".", "too large"),
        ("#REF!", ".", "spreadsheet error"),
        (datetime.datetime(2024, 5, 1), ".", "date"),
    ],
)
def test_doubtful_numbers_are_refused(value, decimal, message):
    with pytest.raises(InputError, match=message):
        Cell(value, "A1", decimal).number()


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_any_number_reads_back(number, mark):
    assert Cell(repr(number).replace(".", mark), "A1", mark).number() == number


@pytest.mark.parametrize("value", [datetime.datetime(2024, 5, 9), "05-Sep", "Oct-14", 45540])
def test_age_ranges_turned_into_dates(value):
    with pytest.raises(InputError, match="is a date"):
        Cell(value, "A1").ages()


@settings(max_examples=15)
@given(
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    comma=st.booleans(),
    seed=st.integers(0, 1000),
)
def test_untidy_csv_gives_the_clean_result(new_book, separator, encoding, ending, comma, seed):
    book, chance = new_book(), random.Random(seed)
    clean = values(book.read())

    def retyped(text):
        if text.replace(".", "").replace("e-", "").isdigit():
            text = text if "." in text else f"{text}.0"
            return text.replace(".", ",") if comma else text
        return f" {text} "

    for name in ("Settings", "Parameters", "Calibration", "Scenarios", "mortality"):
        header, *rows = list(csv.reader(io.StringIO(book.text(name))))[name == "mortality" :]
        order = chance.sample(range(len(header)), len(header))
        table = [["Données, révisées"], [], ["", *(header[n].upper() for n in order), "note"]]
        for row in rows:
            table += [["", *(retyped(row[n]) for n in order), "voilà; 1,5"]]
            table += [[]] * chance.randrange(2)
        text = io.StringIO()
        csv.writer(text, delimiter=separator, lineterminator=ending).writerows(table)
        book.write(**{name: text.getvalue().encode(encoding)})
    assert values(book.read()) == clean


JUNK = ["", "-1", "0", "1e300", "99999", "x", "0-200", "2+", "#N/A", "all", "male", "2020-2025"]


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_any_cell_gives_a_workbook_or_an_input_error(new_country, seed):
    chance = random.Random(seed)
    book = new_country().replace("Settings", "horizon,300", "horizon,20")
    book.scenario(
        "fertility,add,0.01,2022,2030,20-29,,2021",
        "horizon,add,2,,,,,",
        "net_migration,set,9,,,,male,",
    )
    name = chance.choice(["Settings", "Scenarios", *sorted(f.stem for f in book.path.iterdir())])
    rows = list(csv.reader(io.StringIO(book.text(name))))
    for row in chance.choices(rows, k=2):
        row[chance.randrange(len(row))] = chance.choice(JUNK)
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    try:
        assert book.write(**{name: text.getvalue()}).read().scenario_names[0] == "baseline"
    except InputError as error:
        assert all(each.place and each.text for each in error.problems) and error.problems


@settings(max_examples=15)
@given(st.floats(0, 0.99), st.binary(min_size=1, max_size=40))
def test_damaged_xlsx_is_refused_or_unharmed(written_example, xlsx, where, junk):
    content = written_example.read_bytes()
    at = int(where * len(content))
    xlsx.write_bytes(content[:at] + junk + content[at + len(junk) :])
    try:
        assert values(read_workbook(xlsx)) == values(read_workbook(written_example))
    except InputError as error:
        assert error.problems[0].place == str(xlsx)


def test_all_errors_at_once_and_no_others(book):
    book.replace("Parameters", "depreciation", "depreciaton")
    book.replace("Parameters", "wage_tax,0.15", "wage_tax,15").append("Parameters", "tfp,2")
    book.replace("productivity", "\n14,", "\n# 14,").replace("mortality", "\n5,", "\nfive,")
    book.replace("Scenarios", "to_year", "to_yaer")
    book.append("Scenarios", "a,based_on,set,b\nb,based_on,set,a\nc,wage_tax,add,0.01")
    expected = [
        "unknown parameter 'depreciaton'; did you mean 'depreciation'?",
        "for 15% write 0.15",
        "duplicate row: tfp",
        "productivity has no value for female, age 14",
        "mortality!A8: 'five' is not an age",
        "Scenarios!F1: unknown column 'to_yaer'; did you mean 'to_year'?",
        "based_on loop: a -> b -> a",
    ]
    errors = book.errors()
    assert len(errors) == len(expected), errors
    assert all(any(text in error for error in errors) for text in expected), errors


@pytest.mark.parametrize(
    ("sheet", "old", "new", "message"),
    [
        ("Settings", "adult_age,13", "adult_age,x", "'x' is not a number"),
        ("Settings", "adult_age,", "adultage,", "did you mean 'adult_age'"),
        ("Settings", "horizon,300", "horizon,9000\nregions,a;b;c", "the model is too large"),
        ("Parameters", "parameter,value", "paramter,value", "did you mean 'parameter'"),
        ("Parameters", "wage_tax,0.15", "wage_tax,0,15", "comma has split"),
        ("Parameters", "total_population,100", 'total_population,"1,000"', "ambiguous"),
        ("Parameters", "bequest_weight,1,", 'bequest_weight,1,"x\ntfp,1,', "never closed"),
        ("Scenarios", ",ages,", ",age,", "did you mean 'ages'"),
        ("Scenarios", "profit_tax,profit", "../up,profit", "cannot name a results folder"),
        ("Scenarios", "profit_tax,profit", "=1+1,profit", "cannot name a results folder"),
        ("gift_weight", "age,value", "age,year", "either one column 'value'"),
    ],
)
def test_one_mistake_is_one_error(book, sheet, old, new, message):
    (error,) = book.replace(sheet, old, new).errors()
    assert message in error


@pytest.mark.parametrize("row", ["wage_tax,add,0", "mortality,multiply,2,,,99", "horizon,set,300"])
def test_idle_rows_are_slips(book, row):
    (warning,) = book.scenario(row).read().warnings
    assert warning.severity == "slip" and "changes nothing" in warning.text


@pytest.mark.parametrize("headings", ["1-6,6-11", "1-5,6-10"])
def test_a_policy_holds_through_its_period(book, headings):
    book.replace("Parameters", "wage_tax,", "#,").write(wage_tax=f"{headings}\n10%,20%\n")
    assert book.read().economy().inputs["wage_tax"][0, 0, 0, :11].tolist() == [0.1] * 5 + [0.2] * 6


def test_misspelt_year_and_blank_cell_are_not_skipped(country):
    country.write(fertility_share="age,2020,2O30,2040\n20-29,0.5,0.5,\n30-39,0.5,0.5,0.5\n")
    first, second = country.errors()
    assert "C1: '2O30' is not a year" in first and "D2: a number is missing" in second


def test_formula_without_a_saved_value(xlsx):
    edit(xlsx, lambda file: file["Parameters"].cell(5, 2, "=50*2"))
    assert refusal(xlsx).startswith("Parameters!B5: the formula has no saved value")


def test_formula_with_a_saved_value_and_with_a_placeholder(book, tmp_path):
    def rows(saved):
        with xlsxwriter.Workbook(tmp_path / "rows.xlsx") as file:
            sheet = file.add_worksheet()
            sheet.write_row(0, 0, ["scenario", "parameter", "operation", "value"])
            sheet.write_row(1, 0, ["tax", "wage_tax", "set"])
            sheet.write_formula(1, 3, "=0.1+0.1", None, saved)
        return read_workbook(book.path, scenarios=tmp_path / "rows.xlsx")

    assert rows(0.2).changes("tax")[0].value == 0.2
    with pytest.raises(InputError, match="no saved value"):
        rows(0)


def test_merged_cells(xlsx):
    clean = values(read_workbook(xlsx))
    edit(xlsx, lambda file: file["Scenarios"].merge_cells("A5:A6"))
    edit(xlsx, lambda file: file["Scenarios"].merge_cells("A1:K1"))
    assert values(read_workbook(xlsx)) == clean
    edit(xlsx, lambda file: file["Scenarios"].merge_cells("E5:F5"))
    assert refusal(xlsx).startswith("Scenarios!F5: the cell is merged")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(500), "old .xls format"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        ("a.xlsx", b"PK\x03\x04 cut short", "damaged"),
        ("a.xlsx", b"", "empty"),
        ("a.xlsx", b"<html>", "web page"),
    ],
)
def test_other_formats_are_named(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    assert message in refusal(tmp_path / name)


def with_part(path, chunk, times):
    archive = zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("xl/worksheets/big.xml", "w") as part:
        for _ in range(times):
            part.write(chunk)


@pytest.mark.parametrize("limit", ["50 MB", "150 MB", "2,000,000 cells", "cells"])
def test_limits_are_refused_quickly_in_little_memory(xlsx, book, limit):
    path = xlsx
    if limit == "50 MB":
        with xlsx.open("ab") as file:
            file.truncate(60_000_000)
    elif limit == "150 MB":
        with_part(xlsx, bytes(1_000_000), 160)
    elif limit == "cells":
        path = book.write(gifts=b"1,1,1,1\n" * 600_000).path
    else:
        with_part(xlsx, b"<c><v>1</v></c>" * 100_000, 21)
    start = time.process_time()
    assert limit in refusal(path)
    assert time.process_time() - start < 2
    tracemalloc.start()
    refusal(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000_000


def test_failed_write_names_the_file_and_leaves_no_draft(tmp_path):
    (tmp_path / "report.xlsx").mkdir()
    with pytest.raises(OSError, match=r"report\.xlsx"):
        write_atomically(tmp_path / "report.xlsx", b"new")
    assert [file.name for file in tmp_path.iterdir()] == ["report.xlsx"]


def test_a_change_from_before_the_first_year_applies_from_it(book):
    read = book.scenario("wage_tax,set,0.5,2010").read(first_year=2020, relative_years="yes")
    (warning,) = read.warnings
    assert warning.severity == "slip" and "before the first year, 2020" in warning.text
    assert (read.economy(read.changes("s")).inputs["wage_tax"] == 0.5).all()


def test_a_row_on_gross_flows_that_an_import_left_behind_is_a_slip(book):
    (warning,) = book.scenario("emigration_rate,multiply,0.8").read().warnings
    assert warning.severity == "slip" and "change net_migration" in warning.text
