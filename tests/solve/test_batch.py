"""Scenarios side by side: the same figures, lost workers, time limits, kills and resuming."""

import errno
import json
import os
import signal
import subprocess
import sys
import time
import weakref

import numpy as np
import psutil
import pytest
from economies import AGEING, write_small

from pyolg.cli import main
from pyolg.data import read_workbook
from pyolg.reports import read_results
from pyolg.reports.files.folder import Folder
from pyolg.solve import run
from pyolg.solve.runs import batch
from pyolg.solve.runs.runner import Runner
from pyolg.solve.workers.choice import choose_pool
from pyolg.solve.workers.jobs import Failure, Job, Shared

SHORT = {"horizon": 50}
ROWS = AGEING + "later,based_on,set,ageing later,retirement_age,add,1 boom,tfp,multiply,1.1"
NAMES = ["baseline", "ageing", "later", "boom"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals")


def olg(*arguments):
    return main([str(each) for each in arguments])


def assert_same(ours, theirs):
    assert sorted(ours) == sorted(theirs)
    for name, result in ours.items():
        assert result.solved, result.message
        assert result.indicators == theirs[name].indicators
        for panel in ("by_year", "by_cohort"):
            mine, other = getattr(result, panel), getattr(theirs[name], panel)
            assert list(mine.columns) == list(other.columns)
            for column in mine.columns:
                np.testing.assert_array_equal(mine[column], other[column])


def written(out):
    """Writing a file again gives it another inode or time."""
    found = {file.parent.name: file.stat() for file in out.glob("*/run.json")}
    return {name: (status.st_ino, status.st_mtime_ns) for name, status in found.items()}


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    raise AssertionError("it never happened")


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return write_small(tmp_path_factory.mktemp("book"), SHORT, rows=ROWS)


@pytest.fixture(scope="module")
def serial(book):
    return run(read_workbook(book))


def test_two_jobs_give_the_serial_figures_and_calibrate_once(book, serial, tmp_path):
    assert olg("run", book, "--out", tmp_path, "--jobs", 2) == 0
    stored = read_results(tmp_path)
    assert_same(stored, serial)
    assert [name for name in stored if "calibration" in stored[name].seconds] == ["baseline"]
    kinds = {file.name for file in tmp_path.glob("*/*")}
    assert kinds == {"run.json", "series.csv", "cohorts.csv", "profiles.csv.gz", "costing.csv"}


@pytest.mark.full
def test_a_crash_an_exception_and_a_time_out_each_fail_one_job(tmp_path, monkeypatch):
    (tmp_path / "mishaps.py").write_text(
        "import os, time\n"
        "def work(shared, what, say):\n"
        "    print('noise', flush=True)\n"
        "    if what == 'crash': os._exit(7)\n"
        "    if what == 'hang': time.sleep(600)\n"
        "    return shared / (what != 'raise')\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    from mishaps import work

    shared = Shared(6)
    jobs = (Job(x, work, shared, x) for x in ("hang", "crash", "raise", "first", "second"))
    with choose_pool(2, None, 2, None) as pool:
        pool.prepare(5)
        found = {job.name: answer for job, answer in pool.answers(lambda: next(jobs, None))}
    assert found == {
        "hang": Failure("stopped at the time limit of 2 s"),
        "crash": Failure("the worker process ended with exit status 7"),
        "raise": Failure("unexpected ZeroDivisionError: division by zero (mishaps.py, line 6)"),
        "first": 6,
        "second": 6,
    }


@pytest.mark.full
def test_a_scenario_past_its_time_limit_fails_with_those_on_it(book, tmp_path):
    assert olg("run", book, "--out", tmp_path, "--time-limit", 0.001) == 1
    stored = read_results(tmp_path)
    assert stored["baseline"].message == "stopped at the time limit of 0.001 s"
    assert stored["later"].message == "it rests on 'ageing', which was not solved"


@pytest.mark.full
def test_an_unexpected_error_fails_one_scenario_and_resume_tries_again(book, tmp_path, monkeypatch):
    solve = Runner.solve
    with monkeypatch.context() as patch:
        patch.setattr(Runner, "solve", lambda x, name, *y: solve(x, name.strip("g"), *y))
        assert olg("run", book, "--out", tmp_path) == 1
    stored = read_results(tmp_path)
    assert [name for name in NAMES if stored[name].solved] == ["baseline", "boom"]
    assert "unexpected KeyError" in stored["ageing"].message
    assert olg("run", book, "--out", tmp_path, "--resume") == 0


@pytest.mark.full
def test_resume_solves_again_what_an_edit_touches(tmp_path, monkeypatch):
    book, out = write_small(tmp_path / "book", SHORT, rows=ROWS), tmp_path / "out"

    def resume():
        before = written(out)
        assert run(read_workbook(book), store=Folder(out, resume=True)).solved
        return {name for name, stamp in written(out).items() if stamp != before.get(name)}

    assert resume() == set(NAMES)
    with monkeypatch.context() as patch:
        patch.delattr(Runner, "solve")
        assert resume() == set()
    write_small(book, SHORT, rows=ROWS.replace("0.4", "0.5"))
    assert resume() == {"ageing", "later"}
    assert_same(read_results(out), run(read_workbook(book)))
    (out / "boom" / "series.csv").unlink()
    assert resume() == {"boom"}
    write_small(book, SHORT, {"wage_tax": 0.16})
    assert resume() == {"baseline"}
    monkeypatch.setattr("pyolg.solve.provenance.source_hash", lambda: "other code")
    assert resume() == {"baseline"}


@posix
@pytest.mark.full
@pytest.mark.parametrize(("how", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_resume_after_ctrl_c_or_a_kill(tmp_path, how, status):
    rows = " ".join(f"s{n},tfp,multiply,1.0{n}" for n in range(1, 6))
    book, out = write_small(tmp_path / "book", SHORT, rows=rows), tmp_path / "out"
    command = [sys.executable, "-m", "pyolg.cli", "run", book, "--out", out, "--jobs", "2"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_until(lambda: len(written(out)) >= 2)
        workers = psutil.Process(process.pid).children()
        process.send_signal(getattr(signal, how))
        # The workers hold the pipe too, so its end shows that they have gone.
        messages = process.communicate(timeout=60)[1]
    assert (process.returncode, len(workers)) == (status, 2)
    assert "Traceback" not in messages
    assert ("--resume" in messages) == (how == "SIGINT")
    finished, whole = written(out), run(read_workbook(book))
    assert len(finished) < len(whole)
    assert_same(read_results(out), {name: whole[name] for name in finished})

    (out / "baseline" / ".series.csv.0123abcd.part").write_text("region,ye")
    (out / "notes.part").write_text("the user's")
    assert olg("run", book, "--out", out, "--resume") == 0
    assert_same(read_results(out), whole)
    assert finished.items() <= written(out).items()
    assert list(out.rglob("*.part")) == [out / "notes.part"]


@pytest.mark.full
@pytest.mark.parametrize(
    "command", [["run", "--scenario", "boom"], ["sweep", "--grid", "tfp*=1.01,1.02"]]
)
def test_a_full_disk_gets_a_plain_message(book, tmp_path, capsys, monkeypatch, command):
    out, replace, room = tmp_path / "out", os.replace, iter(range(4))

    def filling(draft, target):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(draft, target)

    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", filling)
        assert olg(*command, book, "--out", out) == 2
    last = capsys.readouterr().err.splitlines()[-1]
    assert last.startswith(f"olg: cannot write {out}")
    assert "No space left on device; what had finished is saved, and --resume" in last
    assert not list(tmp_path.rglob("*.part"))
    assert {json.loads(x.read_text())["status"] for x in out.rglob("run.json")} == {"solved"}
    assert olg(*command, book, "--out", out, "--resume") == 0


def test_solutions_that_nothing_rests_on_are_let_go(book, tmp_path, monkeypatch):
    solve, seen, held = Runner.solve, {}, {}

    def watched(runner, name, *rest):
        held[name] = {other for other, stage in seen.items() if stage()}
        result = solve(runner, name, *rest)
        seen[name] = weakref.ref(runner.stages[name][-1])
        return result

    monkeypatch.setattr(batch.Runner, "solve", watched)
    run(read_workbook(book), store=Folder(tmp_path), keep_models=False)
    assert held["later"] == {"baseline", "ageing"}
    assert held["boom"] == {"baseline"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--jobs", 0], "from 1 to"),
        (["--time-limit", "nan"], "seconds above 0"),
        (["--jobs", 2, "--scheduler", "127.0.0.1:1"], "leave it out"),
        (["--scheduler", "nowhere"], "is not an address"),
    ],
)
def test_bad_options_exit_with_two(book, tmp_path, capsys, arguments, message):
    assert olg("run", book, "--out", tmp_path / "out", *arguments) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_plain_run_imports_nothing_that_it_does_not_need(book, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "pyolg.cli", "run", book]
    options = ["--scenario", "baseline", "--out", tmp_path]
    done = subprocess.run([*command, *options], capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "pyomo.core" in imported
    assert not imported & {"pandas", "distributed", "dask", "multiprocessing"}
