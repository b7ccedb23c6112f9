"""Workbooks as people rearrange, annotate, rename and save them."""

import io
import sys
import time
import unicodedata

import pytest

from pyolg.cli import commands, console, main
from pyolg.data.importing import import_files


def gifts(book):
    """Women and men aged 30 and 70, in the first and eleventh year."""
    return book.read().inputs().given("gifts")[0][:, [30, 70]][..., [0, 10]].ravel().tolist()


BY_YEAR = [0.1, 0.2, 0.3, 0.4] * 2
BY_AGE = [0.1, 0.1, 0.3, 0.3] * 2
BY_SEX = [0.1, 0.1, 0.3, 0.3, 0.2, 0.2, 0.4, 0.4]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("age,1,11\n0-49,0.1,0.2\n50+,0.3,0.4", BY_YEAR),
        ("year,0-49,50+\n1,0.1,0.3\n11,0.2,0.4", BY_YEAR),
        ("Gifts\n\nYear,0-49,50 and over,Total\n1,0.1,0.3,9\n11,0.2,0.4,9\nSource: us", BY_YEAR),
        (",0-49,50+\n1,0.1,0.3\n11,0.2,0.4", BY_YEAR),
        ("year \\ age,0-49,50+\n1,0.1,0.3\n11,0.2,0.4", BY_YEAR),
        ("Period,0-49,50+\n1,0.1,0.3\n11,0.2,0.4", BY_YEAR),
        ("unit,money\n\nage,0-49,50+\n1,0.1,0.3\n11,0.2,0.4\n\nSource: us", BY_YEAR),
        ("age,0-49,50+\nvalue,0.1,0.3", BY_AGE),
        ("0-49,50+\n0.1,0.3", BY_AGE),
        ("sex,0-49,50+\nfemale,0.1,0.3\nmale,0.2,0.4", BY_SEX),
        ("age,0-49,50+\nfemale,0.1,0.3\nmale,0.2,0.4", BY_SEX),
        ("age,women,men\n0-49,0.1,0.2\n50+,0.3,0.4", BY_SEX),
        ("sex,year,0-49,50+\nfemale,1,0.1,0.3\nmale,1,0.2,0.4", BY_SEX),
        ("sex,f,f,m,m\nage,0-49,50+,0-49,50+\nvalue,0.1,0.3,0.2,0.4", BY_SEX),
        ("sex,f,f,m,m\nage,0-49,50+,0-49,50+\n1,0.1,0.3,0.2,0.4", BY_SEX),
        ("year,1,11\nvalue,0.1,0.2", [0.1, 0.2] * 4),
        ("sex,1,11\nfemale,0.1,0.2\nmale,0.1,0.2", [0.1, 0.2] * 4),
        ("sex,everyone\nage,1,11\n0-49,0.1,0.2\n50+,0.3,0.4", BY_YEAR),
        ("remark,age,value\nSource: us,0-49,0.1\nNote,50+,0.3", BY_AGE),
    ],
    ids=range(19),
)
def test_a_profile_may_stand_either_way_round(book, text, expected):
    assert gifts(book.write(gifts=text)) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "year,female,male\n2020,84,80\n2060,89,86",
        "sex,female,male\n2020,84,80\n2060,89,86",
        "year,2020,2060\nfemale,84,89\nmale,80,86",
    ],
)
def test_sexes_may_stand_across(country, text):
    upright = country.read().fingerprint("baseline")
    assert country.write(life_expectancy=text).read().fingerprint("baseline") == upright


def test_an_import_adds_to_a_turned_sheet(country, tmp_path):
    country.write(life_expectancy="year,female,male\n2020,84,80\nSource: us")
    (tmp_path / "e0F.txt").write_text("country_code\tcountry\t2020\n578\tNorway\t85\n")
    import_files([tmp_path / "e0F.txt"], country.path)
    assert country.read().inputs().given("life_expectancy")[0, :, 0, 0].tolist() == [85, 80]


def test_regions_may_stand_across(book):
    book.append("Settings", "regions,north;south").write(sex_ratio="year,south,north\n1,1.1,1.04")
    assert book.read().inputs().given("sex_ratio")[:, 0, 0, 0].tolist() == [1.04, 1.1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,0-49,50+\n1,0.1,0.3\n11,x,0.4", "gifts!B3: 'x' is not a number"),
        ("age,0-49,50+\nvalue,0.1,x", "gifts!C2: 'x' is not a number"),
        ("year,0-4,05-Sep,10+\n1,0.1,0.2,0.3", "gifts!C1: '05-Sep' is a date"),
        ("year,0-49,0-49,50+\n1,0.1,0.2,0.3", "duplicate row"),
        ("age,value\n0-49,0.1\n50 and over\n", "gifts!B3: a number is missing"),
        ("age,value\n0-49,0.1\n50+,see the note\n", "gifts!B3: 'see the note' is not a number"),
    ],
)
def test_faults_are_placed_in_the_sheet_as_it_stands(book, text, message):
    assert message in book.write(gifts=text).errors()[0]


@pytest.mark.parametrize("sheet", ["mortality", "Settings", "Parameters", "Scenarios"])
@pytest.mark.parametrize(
    "note",
    [
        "\nSource: statistics office, 2024",
        "Source,Statistics Norway",
        "Notes:\n1. Provisional\n(a) Revised in May\n* estimated",
        "Quelle: Destatis",
        "These figures were sent by the ministry in spring.",
    ],
    ids=range(5),
)
def test_notes_under_a_table_are_skipped(book, sheet, note):
    before = book.read().fingerprint("ageing")
    after = book.append(sheet, note).read()
    assert after.fingerprint("ageing") == before
    assert all(each.severity == "note" for each in after.warnings)


@pytest.mark.parametrize("row", ["mean age at childbearing", "sex_ratio: 1.1", "*sex_ratio,1.1"])
def test_a_broken_row_is_no_note(book, row):
    assert book.append("Parameters", f"\n{row}").errors()[0].startswith("Parameters!")


@pytest.mark.parametrize("prefix", ["my book-", "Plan - "])
def test_sheets_saved_under_the_workbooks_name(book, tmp_path, prefix):
    before = book.read().fingerprint("ageing")
    book.replace("Scenarios", "ageing,mortality", ",mortality")
    assert "no scenario name" in book.errors()[0]
    for file in list(book.path.iterdir()):
        file.rename(file.with_name(prefix + file.name))
    assert book.read().fingerprint("ageing") == before
    assert ["merged down" in each.text for each in book.read().warnings] == [True]
    (tmp_path / "tfr.txt").write_text("country_code\tcountry\t2020\n578\tNorway\t1.5\n")
    import_files([tmp_path / "tfr.txt"], book.path)
    assert all(file.name.startswith(prefix) for file in book.path.iterdir())
    assert book.read().settings["first_year"] == 2020
    book.write(**{"other-Settings": "setting,value"})
    assert "the sheets of several workbooks" in book.errors()[0]


@pytest.mark.parametrize(
    ("name", "title"),
    [("gifts 2024", ""), ("Copy of Gifts (2)", ""), ("gfits", ""), ("Geschenke", "gifts\n")],
)
def test_a_sheet_like_a_missing_inputs_is_a_slip(book, capsys, name, title):
    text = "age,value\n0+,0.1\n"
    book.write(gifts=text, **{name: title + text})
    assert main(["check", str(book.path)]) == 0
    book.write(gifts=None)
    assert main(["check", str(book.path)]) == 2
    assert main(["population", str(book.path), "--out", str(book.path.parent / "out")]) == 0
    assert capsys.readouterr().err.count(f"warning: {name}!A1: this sheet is not read") == 2


@pytest.mark.parametrize(
    ("name", "text", "severity"),
    [
        ("Scenarios 2024", "scenario,parameter,operation,value", "slip"),
        ("Forecasts", "target,determines,2020", "slip"),
        ("forecast 2024", "year,value\n2020,1", "note"),
    ],
)
def test_the_fixed_sheets_may_be_renamed_too(book, name, text, severity):
    warnings = book.write(Scenarios=None, **{name: text}).read().warnings
    assert [each.severity for each in warnings] == [severity]


def test_notes_and_sheets_set_aside_are_no_slip(book):
    book.write(gifts=None, **{"# gifts": "age,value\n0+,1", "About gifts": "They are left out."})
    assert [each.severity for each in book.read().warnings] == ["note", "note"]


def test_names_are_the_same_in_any_unicode_form(book):
    apart = unicodedata.normalize("NFD", "Österreich")
    book.append("Settings", f"regions,{apart}")
    rows = f"{apart},\uff57age_tax,set,0.2,Österreich\nnext,based_on,,Österreich,"
    read = book.write(Scenarios=f"scenario,parameter,operation,value,region\n{rows}").read()
    assert read.lineage("next") == ["baseline", "Österreich", "next"]
    assert read.settings["regions"] == ("Österreich",)


def test_a_console_without_the_letters_costs_no_result(book, tmp_path, monkeypatch):
    book.write(Scenarios="scenario,parameter,operation,value\nulga ż,wage_tax,add,0.01")
    streams = [io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True) for _ in range(2)]
    monkeypatch.setattr(sys, "stdout", streams[0])
    monkeypatch.setattr(sys, "stderr", streams[1])
    name, out = unicodedata.normalize("NFD", "ulga ż"), tmp_path / "wyniki ł"
    run = ["run", str(book.path), "--scenario", name, "--set", "horizon=30", "--out", str(out)]
    assert main(run) == 0 and (out / "report.xlsx").exists() and (out / "ulga ż").is_dir()
    with pytest.raises(SystemExit, match="2"):
        main(["żle"])
    assert [sys.stdout, sys.stderr] == streams
    assert all(b"ulga \\u017c" in each.buffer.getvalue() for each in streams)


def test_a_silent_command_says_that_it_is_working(monkeypatch, capsys):
    monkeypatch.setattr(console, "PATIENCE", 0.02)
    monkeypatch.setattr(commands, "olg_check", lambda options: time.sleep(0.3) or 0)
    assert main(["check", "book"]) == 0
    assert "still working (0 s)" in capsys.readouterr().err
    time.sleep(0.06)
    assert not capsys.readouterr().err
