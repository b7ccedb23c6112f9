import json
import os
import subprocess
import sys
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest
from economies import AGEING, write_small

from pyolg.cli import main
from pyolg.data import read_workbook
from pyolg.data.template import example_folder, example_names
from pyolg.reports import read_results, write_report
from pyolg.solve import run

ROWS = AGEING + "later,based_on,set,ageing later,retirement_age,add,1 boom,tfp,multiply,1.1"


def olg(*arguments):
    return main([str(each) for each in arguments])


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    book = write_small(folder / "book", {"regions": "=north, south"}, rows=ROWS)
    assert olg("run", book, "--out", folder / "out", "--scenario", "later") == 0
    return folder / "out"


def test_a_scenario_comes_with_those_it_rests_on(out):
    assert sorted(os.listdir(out)) == ["ageing", "baseline", "later", "report.xlsx"]


def test_result_files(out):
    record = json.loads((out / "later" / "run.json").read_text())
    assert (record["status"], record["based_on"], record["format_version"]) == (
        "solved",
        "ageing",
        1,
    )
    assert {"message", "max_residual", "unknowns", "seconds", "inputs_hash"} <= set(record)
    assert record["iterations"]["newton"] > 0
    assert "walras" in record["checks"]
    assert "sustainability_gap" in record["indicators"]["south"]
    assert {"pyolg", "pyomo"} <= set(record["versions"])
    series = pd.read_csv(out / "later" / "series.csv")
    assert list(series) == ["region", "year", "variable", "value"]
    assert set(series.region) == {"'=north", "south"}
    assert not series.duplicated(["region", "year", "variable"]).any()
    cohorts = pd.read_csv(out / "later" / "cohorts.csv")
    assert list(cohorts) == ["region", "sex", "birth_year", "variable", "value"]
    assert {"equivalent_variation", "net_benefit"} <= set(cohorts.variable)
    ages = pd.read_csv(out / "later" / "profiles.csv.gz").query("region == 'south' and year == 9")
    total = series.query("region == 'south' and year == 9 and variable == 'consumption'").value
    assert ages.people @ ages.consumption == pytest.approx(total.item())


def test_the_report_holds_the_same_numbers_and_no_formulas(out):
    report = openpyxl.load_workbook(out / "report.xlsx")
    assert report.sheetnames[0] == "Brief" and "Summary" in report.sheetnames
    assert {"Years", "Differences", "Ages", "Generations", "Checks"} <= set(report.sheetnames)
    assert not any(c.data_type == "f" for sheet in report for row in sheet.rows for c in row)
    stored = read_results(out)
    gdp = {name: stored[name].by_year["gdp"][1, 8] for name in ("ageing", "later")}
    for sheet, labels, expected in (
        ("Years", ("later", "south", 9), gdp["later"]),
        ("Differences", ("later", "ageing", "south", 9), gdp["later"] / gdp["ageing"] - 1),
    ):
        rows = list(report[sheet].values)
        row = next(row for row in rows if row[: len(labels)] == labels)
        assert row[rows[3].index("GDP")] == pytest.approx(expected)
    assert sum("charts/chart" in name for name in ZipFile(out / "report.xlsx").namelist()) > 10


@pytest.mark.full
def test_python_gives_what_the_command_stored(out, tmp_path):
    results, stored = run(read_workbook(out.parent / "book"), ["later"]), read_results(out)
    for table in ("series", "cohorts", "profiles"):
        ours, theirs = (getattr(each["later"], table) for each in (results, stored))
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-9)
    assert write_report(results, tmp_path) == tmp_path / "report.xlsx"
    assert read_results(tmp_path)["later"].indicators == results["later"].indicators
    assert write_report(stored, tmp_path / "again.xlsx").stat().st_size > 10_000


@pytest.mark.full
def test_a_failed_scenario_exits_with_one_and_leaves_no_stale_numbers(tmp_path, capsys):
    book = write_small(tmp_path / "book", rows="waste,public_consumption,add,0.01")
    assert olg("run", book, "--out", tmp_path / "out") == 0
    write_small(book, rows="waste,public_consumption,add,5")
    assert olg("run", book, "--out", tmp_path / "out") == 1
    assert "Worst equations" in capsys.readouterr().err
    assert os.listdir(tmp_path / "out" / "waste") == ["run.json"]
    summary = openpyxl.load_workbook(tmp_path / "out" / "report.xlsx")["Summary"]
    assert any(str(row[0]).startswith("waste: FAILED") for row in summary.values)


def test_a_failed_calibration_is_reported(tmp_path, capsys):
    book = write_small(tmp_path / "book", targets={"capital_ratio": (2, "gifts", "scale")})
    assert olg("run", book, "--out", tmp_path / "out") == 1
    assert "calibration failed" in capsys.readouterr().err


def test_set_and_a_scenario_file(tmp_path):
    book, rows = write_small(tmp_path / "book"), tmp_path / "rows.csv"
    rows.write_text("scenario,parameter,operation,value\nvat,wage_tax,add,0.01\n")
    options = ("--scenarios", rows, "--set", "horizon=30", "--set", "wage_tax=0.2")
    assert olg("run", book, "--out", tmp_path, *options) == 0
    assert read_results(tmp_path)["vat"].by_year["wage_tax"][0] == pytest.approx([0.21] * 30)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--scenario", "agin"], "did you mean 'ageing'"),
        (["--set", "wage_tx=0.1"], "did you mean 'wage_tax'"),
        (["--set", "tfp=2"], "tfp is calibrated to gdp_per_head"),
        (["--set", "closure_year=500"], "within the years solved"),
    ],
)
def test_bad_input_exits_with_two(tmp_path, capsys, arguments, message):
    book = write_small(tmp_path / "book", rows=AGEING)
    assert olg("run", book, "--out", tmp_path / "out", *arguments) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_report_that_cannot_be_written_is_saved_elsewhere(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (tmp_path / "out" / "report.xlsx").mkdir(parents=True)
    assert olg("run", write_small(tmp_path / "book"), "--out", tmp_path / "out") == 2
    assert "cannot write" in capsys.readouterr().err
    assert read_results(tmp_path / "out")["baseline"].solved
    assert len(list(tmp_path.glob("olg-*/report.xlsx"))) == 1


def test_a_zero_shock_fails_check_but_runs(tmp_path, capsys):
    book = write_small(tmp_path / "book", rows="zero,wage_tax,add,0")
    assert olg("check", book) == 2
    assert olg("run", book, "--out", tmp_path / "out") == 0
    assert capsys.readouterr().err.count("Scenarios!D2: the row changes nothing") == 2


@pytest.mark.parametrize(
    "example",
    [
        x if x.startswith("ak-") else pytest.param(x, marks=pytest.mark.full)
        for x in example_names()
    ],
)
def test_new_writes_a_readable_workbook_with_the_examples_values(tmp_path, example):
    path = tmp_path / "book.xlsx"
    assert olg("new", example, path) == 0
    assert olg("check", path) == 0
    before = path.read_bytes()
    assert olg("new", example, path) == 2
    assert path.read_bytes() == before
    written, source = read_workbook(path), read_workbook(example_folder(example))
    assert [written.fingerprint(x) for x in written.scenarios] == [
        source.fingerprint(x) for x in source.scenarios
    ]
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[0] == "Contents"
    assert book["Settings"].data_validations.count >= 8
    header, *rows = book["Parameters"].iter_rows(min_row=4, values_only=True)
    for column in ("unit", "meaning", "source"):
        assert all(row[header.index(column)] for row in rows)


def test_population_alone(tmp_path):
    assert olg("population", example_folder("ak-closed"), "--out", tmp_path) == 0
    assert read_results(tmp_path)["baseline"].by_year["population"] == pytest.approx(100)
    assert "Pyramids" in openpyxl.load_workbook(tmp_path / "report.xlsx").sheetnames


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "pyolg.cli", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "population" in done.stdout
    assert not any(name in done.stderr for name in ("pyomo", "pandas", "numpy"))
