"""Grids, random draws and paths: each against the plain run that it stands for."""

import gc
import os
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from zipfile import ZipFile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from economies import AGEING, OPEN, indicator, write_small
from test_batch import SHORT, olg, posix, wait_until, written

from pyolg.data import read_workbook
from pyolg.data.demography import project
from pyolg.data.inputs.draws import generator, shock_path
from pyolg.reports import read_results
from pyolg.reports.files.folder import Folder
from pyolg.reports.sweeps.report import write_sweep_report
from pyolg.solve import Design, run, sweep
from pyolg.solve.sweeps.design import Plan

UNCHANGED = SHORT | OPEN | {"closure": "none"}
SHOCKS = {"mortality": 0.05, "fertility": None, "migration": None}
PATHS = "draw,parameter,operation,year,value,ages,sex\n"


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return write_small(tmp_path_factory.mktemp("book"), UNCHANGED, rows=AGEING)


def gap(result):
    return indicator(result, "sustainability_gap")


def tables(sheet):
    return {row[0]: row[1:] for row in sheet.values if row[0] is not None}


def people(plan):
    for draw in plan.draws():
        book, rows = plan.inputs(draw)
        yield project(book.inputs(rows))


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grid")
    rows = (
        AGEING + "same,based_on,set,ageing same,wage_tax,add,-0.01 same,health,multiply,1.2,9,,,14+"
    )
    book = write_small(folder / "book", UNCHANGED | {"regions": "=north"}, rows=rows)
    options = ["--grid", "wage_tax+=-0.01:0.01:3", "--grid", "health[ages=14+,from_year=9]*=1,1.2"]
    assert olg("sweep", book, "--scenario", "ageing", *options, "--out", folder / "out") == 0
    return folder / "out", run(read_workbook(book))


def test_a_point_of_a_grid_is_the_scenario_with_those_rows(grid):
    out, plain = grid
    draws = pd.read_csv(out / "draws.csv").set_index(["wage_tax+", "health[ages=14+,from_year=9]*"])
    assert len(draws) == 6
    assert draws.sustainability_gap[-0.01, 1.2] == pytest.approx(gap(plain["same"]), abs=1e-9)
    assert draws.sustainability_gap[0, 1] == pytest.approx(gap(plain["ageing"]), abs=1e-9)
    stored = read_results(out / "draws")["point-1-2"]
    assert stored.by_year["gdp"] == pytest.approx(plain["same"].by_year["gdp"], rel=1e-9)
    assert sorted(os.listdir(out / "draws" / "point-1-2")) == ["run.json", "series.csv"]
    assert not {"calibration", "welfare"} & stored.seconds.keys()


def test_the_report_holds_the_draws_own_numbers(grid):
    out, _ = grid
    draws, report = pd.read_csv(out / "draws.csv"), openpyxl.load_workbook(out / "report.xlsx")
    gaps = draws.sustainability_gap
    found = tables(report["Summary"])["Sustainability gap (S2)"]
    expected = [gaps.mean(), gaps.std(), *gaps.quantile([0, 0.05, 0.25, 0.5, 0.75, 0.95, 1])]
    assert (found[0], found[2:11]) == (6, pytest.approx(expected, abs=1e-10))
    rows = [row for row in report["Sensitivity"].values if row[0] == "-0.01"]
    assert rows[0][1:4] == pytest.approx((2, 0, gaps[:2].mean()), abs=1e-10)
    assert rows[1][1:3] == pytest.approx(list(gaps[:2]), abs=1e-10)
    counts = [row[3] for row in report["Histograms"].values if isinstance(row[3], int)]
    assert sum(counts) == 6

    debts = [
        x.by_year["public_debt"] / x.by_year["gdp"] for x in read_results(out / "draws").values()
    ]
    fans = pd.read_csv(out / "fans.csv").query("variable == 'public_debt_to_gdp'")
    upper = np.percentile(debts, 95, axis=0)[0]
    assert list(fans.query("statistic == 'p95'").value) == pytest.approx(upper)
    row = next(x for x in report["Percentiles"].values if x[1:3] == ("public_debt_to_gdp", 30))
    assert (row[8], row[4] + sum(row[9:12])) == pytest.approx((upper[29], upper[29]))
    with ZipFile(out / "report.xlsx") as file:
        assert sum(b"<c:areaChart>" in file.read(name) for name in file.namelist()) > 8

    assert set(draws.region) == set(fans.region) == {"'=north"}
    assert not any(c.data_type == "f" for sheet in report for row in sheet.rows for c in row)


@pytest.mark.full
def test_values_before_calibration_are_those_of_set(book):
    values = {"wage_tax": [0.2], "households": ["no_income_effect"]}
    early = sweep(book, Design(scenario="ageing", grid=values, before_calibration=["wage_tax"]))
    overrides = {name: value for name, (value,) in values.items()}
    plain = run(read_workbook(book, overrides=overrides))["ageing"]
    assert early.draws.sustainability_gap.item() == pytest.approx(gap(plain), abs=1e-10)
    late = sweep(book, Design(scenario="ageing", grid=values | {"horizon": [50, 40]}))
    assert late.solved
    # Calibration spends the extra tax; afterwards it lowers the gap.
    assert (late.draws.sustainability_gap < gap(plain) - 0.01).all()


@pytest.mark.full
def test_failed_draws_are_counted_and_shown(tmp_path, capsys):
    book, out = write_small(tmp_path / "book", SHORT), tmp_path / "out"
    options = ["--grid", "public_consumption+=0.01,5,0.02", "--welfare"]
    assert olg("sweep", book, *options, "--out", out) == 1
    assert "3 draws: 2 solved, 1 failed" in capsys.readouterr().out
    draws = pd.read_csv(out / "draws.csv")
    assert list(draws.status) == ["solved", "failed", "solved"]
    assert draws.welfare_gain[2] < draws.welfare_gain[0] < 0
    report = openpyxl.load_workbook(out / "report.xlsx")
    assert "3 draws: 2 solved, 1 failed." in tables(report["Summary"])
    assert tables(report["Sensitivity"])["5"][:3] == (0, 1, "undefined")
    values, message = tables(report["Failures"])["point-2"]
    assert (values, message) == ("public_consumption+ = 5", draws.message[1])
    assert "no solution found" in message


@pytest.mark.full
def test_a_failed_reference_explains_every_draw(tmp_path):
    book = write_small(tmp_path / "book", SHORT, targets={"capital_ratio": (2, "gifts", "scale")})
    assert olg("sweep", book, "--grid", "tfp*=1,2", "--out", tmp_path / "out") == 1
    messages = pd.read_csv(tmp_path / "out" / "draws.csv").message
    assert list(messages.str.contains("'baseline' was not solved: calibration failed")) == [1, 1]


@pytest.mark.full
def test_random_inputs_their_effects_and_values_out_of_range(book, tmp_path):
    random = {"wage_tax+": "normal(0, 0.002)", "gift_weight[ages=3]*": "uniform(-0.5, 1.5)"}
    results = sweep(book, Design(random=random, draws=10))
    draws = results.draws
    negative = draws["gift_weight[ages=3]*"] < 0
    assert 0 < negative.sum() < 6
    assert list(draws.status == "failed") == list(negative)
    assert draws.message[negative].str.contains("gift_weight must").all()
    sheet = openpyxl.load_workbook(write_sweep_report(results, tmp_path))["Sensitivity"]
    solved = draws[~negative]
    x = np.column_stack([solved[list(random)], np.ones(len(solved))])
    slope = np.linalg.lstsq(x, solved.sustainability_gap)[0][0]
    assert slope < 0
    assert tables(sheet)["wage_tax+"][2] == pytest.approx(slope * draws["wage_tax+"].std())


def test_a_draw_depends_on_the_seed_and_its_number_alone(book):
    design = Design(random={"tfp*": "lognormal(1, 0.1)"}, stochastic=SHOCKS, draws=3, seed=5)

    def drawn(**changes):
        return [draw.values for draw in Plan(book, replace(design, **changes), {}).draws()]

    first = drawn()
    assert len({each["tfp*"] for each in first}) == 3
    assert drawn(draws=5)[:3] == first
    assert not any(a[key] == b[key] for a, b in zip(drawn(seed=6), first, strict=True) for key in a)
    more = drawn(
        grid={"wage_tax": [0.1, 0.2]}, random={"aid": "triangular(0,0,1)", **design.random}
    )
    assert all(a.items() <= b.items() for a, b in zip(first * 2, more, strict=True))


@pytest.mark.parametrize(("persistence", "variance"), [(1, 30), (0.5, 4 / 3)])
def test_shocks_have_the_stated_variance(persistence, variance):
    paths = np.array([shock_path(generator(0, n), 0.1, persistence, 30) for n in range(2000)])
    assert not paths[:, 0].any()
    assert paths[:, 30].var() == pytest.approx(0.01 * variance, rel=0.1)
    assert paths[:, -1] == pytest.approx(paths[:, 30] * (persistence == 1))


def test_each_shock_moves_its_own_part_of_the_projection(tmp_path):
    settings = {"adult_age": 15, "last_age": 60, "horizon": 50}
    sheets = {"productivity": [["age", "value"], ["0+", 1]], "mortality": None, "gift_weight": None}
    inputs = {"total_fertility": 1.8, "mortality": 0.01, "retirement_age": 50, "gift_weight": 1}
    book = write_small(tmp_path, settings, inputs, sheets=sheets)
    plan = Plan(book, Design(stochastic=SHOCKS, draws=1, shock_years=20), {})
    (drawn,), base = people(plan), project(plan.book.inputs())

    def path(name, size, persistence):
        shocks = shock_path(generator(0, 1, name, "home"), size, persistence, 20)
        return np.pad(shocks, (0, 50), "edge")[:50]

    assert drawn.mortality[0, 1, 30, :50] == pytest.approx(
        0.01 * np.exp(path("mortality", 0.05, 1))
    )
    found = drawn.series()
    assert found["total_fertility"][0, :50] == pytest.approx(
        1.8 * np.exp(path("fertility", 0.03, 0.9))
    )
    assert found["net_migration"][0, :50] == pytest.approx(50 * path("migration", 0.001, 0.9))
    assert drawn.people[..., 0] == pytest.approx(base.people[..., 0])


def test_paths_from_a_file_are_the_rows_that_they_stand_for(tmp_path):
    rows = "a,mortality,multiply,0.4,5,,10,10+ a,net_migration,add,0.2,3 b,wage_tax,set,0.2,7"
    book = write_small(tmp_path / "book", UNCHANGED, rows=rows)
    (tmp_path / "paths.csv").write_text(
        PATHS + "4,mortality,multiply,4,1,10+\n4,mortality,multiply,14,0.4,10+\n"
        "4,net_migration,add,3,0.2\n9,wage_tax,set,7,0.2\n"
    )
    results = sweep(book, Design(paths=tmp_path / "paths.csv"))
    plain = run(read_workbook(book))
    assert list(results.draws.draw) == [4, 9]
    expected = [gap(plain["a"]), gap(plain["b"])]
    assert list(results.draws.sustainability_gap) == pytest.approx(expected, abs=1e-9)


@pytest.mark.full
def test_population_paths_from_a_file(book, tmp_path):
    sizes = {(draw, year): 50 + draw * (year - 1) / 10 for draw in (1, 2) for year in (1, 11)}
    lines = [
        f"{draw},population,set,{year},{size / 20},{age}{'+' * (age == 19)}\n"
        for (draw, year), size in sizes.items()
        for age in range(20)
    ]
    (tmp_path / "paths.csv").write_text(PATHS + "".join(lines))
    results = sweep(book, Design(paths=tmp_path / "paths.csv"), store=Folder(tmp_path / "out"))
    assert results.solved
    stored = read_results(tmp_path / "out" / "draws")
    for (draw, year), size in sizes.items():
        assert stored[f"draw-{draw}"].by_year["population"][0, year - 1] == pytest.approx(size)


@posix
@pytest.mark.full
def test_a_killed_sweep_resumes_to_the_same_files(book, tmp_path):
    out, whole = tmp_path / "out", tmp_path / "whole"
    options = ["sweep", book, "--stochastic", "mortality", "--draws", "10", "--out"]
    with subprocess.Popen([sys.executable, "-m", "pyolg.cli", *options, out]) as process:
        wait_until(lambda: len(written(out / "draws")) >= 2)
        process.kill()
    finished = written(out / "draws")
    assert len(finished) < 10
    assert olg(*options, out, "--resume", "--jobs", 2) == olg(*options, whole) == 0
    assert finished.items() <= written(out / "draws").items()
    for name in ("draws.csv", "fans.csv"):
        assert (out / name).read_bytes() == (whole / name).read_bytes()


@pytest.mark.full
def test_resume_solves_only_new_or_changed_draws(book, tmp_path):
    def resume(out, *options):
        before = written(out / "draws")
        assert (
            olg("sweep", book, "--stochastic", "fertility", "--out", out, "--resume", *options) == 0
        )
        return {x for x, stamp in written(out / "draws").items() if stamp != before.get(x)}

    out, whole = tmp_path / "out", tmp_path / "whole"
    assert resume(out, "--draws", 2) == {"draw-1", "draw-2"}
    assert resume(out, "--draws", 3) == {"draw-3"}
    resume(whole, "--draws", 3)
    for name in ("draws.csv", "fans.csv"):
        assert (out / name).read_bytes() == (whole / name).read_bytes()
    assert resume(out, "--draws", 1, "--seed", 1) == {"draw-1"}
    assert resume(out, "--draws", 1, "--seed", 1, "--set", "wage_tax=0.2") == {"draw-1"}
    assert len(pd.read_csv(out / "draws.csv")) == 1


def test_an_edit_during_a_sweep_is_not_mixed_in(tmp_path):
    book = write_small(tmp_path, SHORT)

    def edit(text):
        if text.startswith("1/"):
            write_small(tmp_path, SHORT, {"aid": 0.02})

    design = Design(grid={"wage_tax": [0.1, 0.2]}, before_calibration=["wage_tax"])
    first, second = sweep(book, design, progress=edit).outcomes
    assert first.solved
    assert "was changed while the sweep ran" in second.message


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "nothing varies"),
        ("--grid wage_tx=0.1", "did you mean 'wage_tax'"),
        ("--grid wage_tax=0.1,x", "'x'"),
        ("--grid wage_tax=0.1,15", "--grid wage_tax: wage_tax must"),
        ("--grid wage_tax=0.1,15 --before-calibration wage_tax", "--grid wage_tax: wage_tax must"),
        ("--grid wage_tax=0.1,0.1", "each of them once"),
        ("--grid wage_tax=0:1", "FIRST:LAST:COUNT"),
        ("--grid aid=0 --grid Aid=1", "varied twice"),
        ("--grid aid=0:1:1000 --grid tfp=1:2:1000", "the limit is 100,000"),
        ("--grid aid=0 --draws 5", "nothing is drawn"),
        ("--grid aid=0 --scenario agin", "did you mean 'ageing'"),
        ("--grid aid=0 --before-calibration tfp", "in no --grid"),
        ("--grid tfp=1 --before-calibration tfp", "tfp is calibrated"),
        ("--grid tfp*=1 --before-calibration tfp", "can only be set"),
        ("--grid tfp[ages=5]*=1", "does not vary by age"),
        ("--grid closure=../x", "unknown closure"),
        ("--grid total_fertility=2", "change births"),
        ("--random tfp*=gauss(1,2)", "is none of normal(mean, sd)"),
        ("--random tfp*=uniform(2,1)", "must rise"),
        ("--random wage_tax=normal(15,1)", "wage_tax must"),
        ("--random horizon=uniform(50,60)", "use --grid"),
        ("--stochastic mortalty", "did you mean 'mortality'"),
        ("--stochastic mortality=2", "at most 0.5"),
        ("--stochastic mortality --draws 0", "between 1 and"),
        ("--paths absent.csv", "cannot be read"),
    ],
)
def test_a_bad_design_exits_with_two(book, tmp_path, capsys, options, message):
    assert olg("sweep", book, *options.split(), "--out", tmp_path / "out") == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_faults_in_a_file_of_paths_are_listed_with_their_cells(book, tmp_path, capsys):
    rows = "1,mortalty,add,2,0\n1,aid,add,2,0\n1,aid,add,2,1\n../x,aid,add,2,0\n"
    (tmp_path / "paths.csv").write_text(PATHS + rows)
    assert olg("sweep", book, "--paths", tmp_path / "paths.csv", "--out", tmp_path / "out") == 2
    places = [line.split(":")[1].strip() for line in capsys.readouterr().err.splitlines()]
    assert places == ["paths!B2", "paths!E4", "paths!A5"]


def test_a_change_after_the_last_year_gets_a_warning(book):
    design = Design(grid={"aid[from_year=900]": [0.1, 0.2], "tfp*": [1, 1.1]})
    (warning,) = Plan(book, design, {}).warnings
    assert "the last year solved is 50" in warning.text


@pytest.mark.full
def test_memory_does_not_grow_with_the_draws(tmp_path):
    used = []

    def measure(text):
        if "draw-" in text:
            gc.collect()
            used.append(tracemalloc.get_traced_memory()[0])

    tracemalloc.start()
    try:
        design = Design(stochastic=SHOCKS, draws=12)
        assert sweep(write_small(tmp_path, {"horizon": 200}), design, progress=measure).solved
    finally:
        tracemalloc.stop()
    # A draw's series would take 80,000 bytes, and those of the fan charts 20,000.
    assert (used[-1] - used[3]) / 8 < 10_000
