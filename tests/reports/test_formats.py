"""Workbooks and results stored by each format version still open, whole."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from economies import Solved

from pyolg.data import InputError, read_workbook
from pyolg.reports import read_results, write_report

STORED = Path(__file__).parents[1] / "formats"
VERSIONS = sorted(STORED.iterdir())


def short(path):
    return str(path.relative_to(STORED))


@pytest.mark.parametrize("file", sorted(STORED.glob("*/*.xlsx")), ids=short)
def test_a_stored_workbook_opens_with_nothing_ignored(file):
    book = read_workbook(file)
    assert book.warnings == []
    assert len(book.scenario_names) > 1


@pytest.mark.parametrize("folder", VERSIONS, ids=short)
def test_a_stored_workbook_gives_its_stored_results(folder):
    solved = Solved(read_workbook(folder / "small.xlsx"))
    for name, stored in read_results(folder / "results").items():
        for column in stored.by_year.columns:
            np.testing.assert_allclose(
                solved[name].by_year[column], stored.by_year[column], 1e-6, 1e-7, err_msg=column
            )


@pytest.mark.parametrize("folder", VERSIONS, ids=short)
def test_stored_results_open_whole_and_make_a_report(folder, tmp_path):
    results = read_results(folder / "results")
    assert list(results) == ["baseline", "ageing"]
    for name, result in results.items():
        record = json.loads((folder / "results" / name / "run.json").read_text())
        assert (result.checks, result.indicators) == (record["checks"], record["indicators"])
        for file, table in (("series.csv", result.series), ("cohorts.csv", result.cohorts)):
            with open(folder / "results" / name / file) as text:
                values = [float(row["value"]) for row in csv.DictReader(text)]
            assert sorted(table["value"]) == sorted(values)
        assert len(result.profiles) == 20 * 60
    write_report(results, tmp_path / "report.xlsx")
    assert (tmp_path / "report.xlsx").stat().st_size > 10_000


def test_results_of_a_newer_release_are_refused(tmp_path):
    folder = shutil.copytree(VERSIONS[-1] / "results", tmp_path / "results")
    file = folder / "baseline" / "run.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | {"format_version": 999}))
    with pytest.raises(InputError, match="newer pyolg"):
        read_results(folder)
