"""Economic figures into a country's workbook, and the gap traced back to them."""

import csv
import json

import numpy as np
import openpyxl
import pytest
from economies import SHARED

from pyolg.cli import main
from pyolg.data import InputError, read_workbook
from pyolg.data.countries.figures import read_figures
from pyolg.data.countries.published import Country
from pyolg.data.countries.sheets import country_sheets
from pyolg.data.importing import import_files
from pyolg.data.importing.editing.record import read_record, undone
from pyolg.data.template import write_example
from pyolg.data.workbook.reader import named_sheets, workbook_of
from pyolg.solve.results import Results, ScenarioResult
from pyolg.solve.sweeps.bridge import add_bridge

SHEETS = country_sheets(Country("France"))
OLD = read_figures(SHEETS, {}).history.values
CODES = {"debt_end": "UDGG", "primary_balance": "UBLGI", "structural_balance": "UBLGBPS"}


@pytest.fixture
def book(tmp_path):
    """France as a folder, with the baseline alone so that it is quick to read."""
    (folder := tmp_path / "france").mkdir()
    for name, sheet in SHEETS.items():
        rows = [row for row in sheet.rows if row[:1] != ["official"]]
        with open(folder / f"{name}.csv", "w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows[:1] if name == "scenarios" else rows)
    return folder


def ameco(book, last, name="AMECO.TXT", **changed):
    """The workbook's own figures, with those of 2027 carried on, and `changed` by year."""
    years = range(2022, last + 1)
    lines = ["CODE;COUNTRY;SUB-CHAPTER;TITLE;UNIT;" + ";".join(map(str, years))]
    for figure, code in CODES.items():
        values = OLD[figure] | {2028: OLD[figure][2027]} | changed.get(figure, {})
        cells = (f"{100 * values[x]:.4f}" if x in values else "NA" for x in years)
        lines.append(f"FRA.1.0.319.0.{code};France;;;%;{';'.join(cells)}")
    (file := book.parent / name).write_text("\n".join(lines))
    return file


def take(book, *files, **options):
    return "\n".join(import_files(files, book, **options))


def figures(book):
    return read_figures(named_sheets(book), {})


def content(book):
    return {file.name: file.read_bytes() for file in book.iterdir()}


def test_the_workbooks_own_figures_change_nothing(book):
    before = content(book)
    close = {2024: OLD["debt_end"][2024] + 0.0004}
    assert "Nothing is new" in take(book, ameco(book, 2027, debt_end=close))
    assert content(book) == before


def test_one_more_year_moves_on_and_can_be_undone(book):
    before = read_workbook(book).fingerprint("baseline")
    said = take(book, ameco(book, 2028, debt_end={2022: 1.2, 2028: 1.25}))
    assert "2028 (forecast) added, 125.00%" in said
    assert "Warning: debt_end of 120.00% in 2022 is far" in said
    new = figures(book)
    assert (new.values["current_year"], new.values["debt"]) == (2027, 1.2)
    assert not list(new.problems)
    take(book, ameco(book, 2028, debt_end={2028: 1.26}))
    sheets = named_sheets(book)
    old = undone(sheets, read_record(sheets), {})
    assert workbook_of(old, "").fingerprint("baseline") == before


def test_a_users_scenario_is_not_made_history(book):
    (book / "scenarios.csv").write_text(
        "scenario,parameter,operation,value,from_year\nmine,wage_tax,add,0.01,2026\n"
    )
    assert "current_year stays 2026" in take(book, ameco(book, 2028))
    assert figures(book).values["current_year"] == 2026
    assert 2028 in figures(book).history.values["debt_end"]


@pytest.mark.full
@pytest.mark.parametrize(
    ("figure", "text"),
    [("primary_balance", "hardly moves the gap"), ("structural_balance", "of another vintage")],
)
def test_one_balance_without_the_other_gets_a_warning(book, figure, text):
    assert text in take(book, ameco(book, 2027, "spring2026.csv", **{figure: {2027: -0.035}}))


def test_older_vintages_and_long_projections_are_left_out(book):
    old = ameco(book, 2026, "autumn2024.csv", debt_end={2024: 1.0, 2026: 1.0})
    (outlook := book.parent / "WEOApr2026.xls").write_text(
        "Country\tSubject Descriptor\tUnits\t2027\t2028\n"
        "France\tGross domestic product, constant prices\tPercent change\t2,5\t2,5\n"
    )
    said = take(book, old, outlook)
    assert "not taken, as the workbook has a later figure" in said
    assert "projections after 2027" in said
    new = figures(book).history.values
    assert new["debt_end"] == OLD["debt_end"]
    assert new["gdp_growth"] == OLD["gdp_growth"] | {2027: 0.025}


@pytest.mark.parametrize(
    ("debt", "text"), [({2025: 11.0}, "must lie between"), ({2022: 0.01}, "less than debt")]
)
def test_nothing_is_written_if_a_figure_cannot_be_used(book, debt, text):
    before = content(book)
    with pytest.raises(InputError, match=text):
        take(book, ameco(book, 2028, debt_end=debt))
    assert content(book) == before


def test_without_history_the_base_year_goes_to_the_sheet_country(book):
    known = figures(book).values
    rows = "".join(f"{name},{value}\n" for name, value in known.items())
    (book / "country.csv").write_text(f"figure,value\n{rows}")
    (file := book.parent / "a.tsv").write_text(
        "unit,sector,cofog99,na_item,geo\\time\t2023\t2024\nPC_GDP,S13,GF09,TE,FR\t6\t7\n"
    )
    take(book, file)
    new = figures(book).values
    assert new["education"] == 0.06
    rest = known["other_consumption"] + known["education"] - 0.06
    assert new["other_consumption"] == pytest.approx(rest)


def nta(book, country, **profiles):
    lines = ["Country,Year,VarName,VarType," + ",".join(f"Age{age}" for age in range(91))]
    for code, values in profiles.items():
        lines.append(f"{country},2010,{code},Smooth Mean,{','.join(map(str, values))}")
    (file := book.parent / "nta.csv").write_text("\n".join(lines))
    return file


def test_labour_income_per_head_becomes_pay_per_worker(book):
    old = read_workbook(book)
    inputs = old.inputs()
    pay = inputs.given("productivity")[0, :, :91, 0]
    at_work = inputs.given("participation")[0, :, :91, 0]
    per_head = (at_work * pay / np.maximum(pay.mean(axis=0), 1e-9)).mean(axis=0)
    take(book, nta(book, "France", YL=per_head * np.arange(91), CGH=1 + np.arange(91)))
    new = read_workbook(book).inputs()
    women, men = new.given("productivity")[0, :, :, 0]
    assert men[60] / men[30] == pytest.approx(2, rel=1e-3)
    assert women[40] / men[40] == pytest.approx(0.8, rel=1e-3)
    people = old.economy().people[0, :, :, 0].sum(axis=0)
    before, after = (x.given("health")[0, 0, :, 0] for x in (inputs, new))
    assert after[79] / after[39] == pytest.approx(2, rel=1e-3)
    assert after @ people == pytest.approx(before @ people, rel=1e-3)


@pytest.mark.full
def test_an_example_takes_another_countrys_profile_and_no_figures(tmp_path):
    write_example("sweden", book := tmp_path / "sweden.xlsx")
    with pytest.raises(InputError, match="olg new --country"):
        take(book, ameco(book, 2027))
    said = take(book, nta(book, "Japan", YL=[1] * 91))
    assert "Warning: it is about Japan" in said
    assert "replaced" not in named_sheets(book)


def test_a_damaged_record_is_told_and_stops_nothing(book):
    (book / "replaced.csv").write_text("sheet,name,year,was,now\nhistory,gdp,soon,1,2\n")
    results, said = Results("", {"baseline": ScenarioResult("baseline")}), []
    assert add_bridge(results, read_workbook(book), {}, None, said.append) is None
    assert "replaced!C2" in said[0]


@pytest.mark.full
def test_the_bridge_adds_up_and_a_point_of_deficit_is_a_point_of_gap(book, tmp_path, capsys):
    def run():
        assert main(["run", str(book), "--out", str(tmp_path / "out")]) == 0
        record = json.loads((tmp_path / "out/baseline/run.json").read_text())
        return record["indicators"]["France"]["sustainability_gap"], record["about"].get("update")

    old, none = run()
    worse = {x: {2028: OLD[x][2027] - 0.01} for x in ("primary_balance", "structural_balance")}
    take(book, ameco(book, 2028, **worse), nta(book, "France", CGH=1 + np.arange(91)))
    new, bridge = run()
    lines = {line["line"]: line["change"] for line in bridge["lines"]}
    assert none is None
    assert bridge["old_gap"] == pytest.approx(old, abs=1e-9)
    assert sum(lines.values()) == pytest.approx(new - old, abs=1e-9)
    assert 0.008 < lines.pop("Primary and structural balance") < 0.011
    assert abs(lines.pop("Time passing")) < 0.001
    assert lines.keys() == {"debt_end", "Profile of health"}
    assert "Imports moved the gap" in capsys.readouterr().out
    assert "Update" in openpyxl.load_workbook(tmp_path / "out/report.xlsx").sheetnames


@pytest.mark.full
@pytest.mark.skipif(not SHARED.is_dir(), reason="needs third parties' files")
def test_real_downloads(book):
    folder = SHARED / "public-data/economic"
    said = take(book, *(x for x in folder.iterdir() if x.name.startswith(("ameco", "euro", "weo"))))
    new = figures(book).history.values
    assert new["debt_end"][2023] == pytest.approx(1.0976, abs=5e-4)
    assert new["education"][2023] == pytest.approx(0.050, abs=5e-4)
    assert "the sector Central government" in said
