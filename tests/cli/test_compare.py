import csv

import openpyxl
import pytest
from economies import OPEN, write_small

from pyolg.cli import main
from pyolg.reports import read_results

ROWS = "cut,pension_benefit,multiply,0.9"
DRIFT = OPEN | {"closure": "none", "horizon": 40}
GIVEN = {"budget_gap": None}


@pytest.fixture
def books(tmp_path):
    return [
        str(write_small(tmp_path / name, DRIFT, {"pension_benefit": benefit}, GIVEN, rows=ROWS))
        for name, benefit in (("thrifty", 0.2), ("=generous", 0.4))
    ]


def test_workbooks_are_ranked_and_the_parts_add_up(tmp_path, books, capsys):
    out = tmp_path / "out"
    command = ["compare", *books, "--scenario", "cut", "--out", str(out)]
    assert main(command) == 0
    rows = list(csv.DictReader((out / "ranking.csv").read_text().splitlines()))
    assert [(x["scenario"], x["country"]) for x in rows] == [
        (scenario, name) for scenario in ("baseline", "cut") for name in ("'=generous", "thrifty")
    ]
    stored = read_results(out / "thrifty")["baseline"].indicators["home"]
    assert float(rows[1]["sustainability_gap"]) == stored["sustainability_gap"]
    start = float(rows[1]["debt"]) + float(rows[1]["deficit"])
    assert start == pytest.approx(stored["initial_position"])
    sheet = openpyxl.load_workbook(out / "report.xlsx")["Ranking"]
    assert {x.data_type for x in sheet["A"] if x.value == "=generous"} == {"s"}

    ranking, _ = (out / "ranking.csv").read_text(), capsys.readouterr()
    assert main([*command, "--resume"]) == 0
    assert capsys.readouterr().err.count(": unchanged") == 2
    assert (out / "ranking.csv").read_text() == ranking


def test_bad_names_are_refused_before_solving(tmp_path, books, capsys):
    for more, words in (([books[0]], "two results"), (["--scenario", "cuts"], "mean 'cut'")):
        assert main(["compare", *books, *more, "--out", str(tmp_path / "out")]) == 2
        assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.full
def test_countries_are_solved_side_by_side(tmp_path):
    assert main(["compare", "JP", "Ireland", "--jobs", "2", "--out", str(tmp_path)]) == 0
    assert list(read_results(tmp_path / "Ireland")) == ["baseline", "official"]
    assert list(read_results(tmp_path / "Japan")) == ["baseline"]
