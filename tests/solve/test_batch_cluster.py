"""A real Dask scheduler and two worker processes, all on the loopback address."""

import json
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager

import dask
import pandas as pd
import pytest
from distributed import Client
from economies import write_small
from test_batch import ROWS, SHORT, assert_same, olg, wait_until

from pyolg.data import InputError, read_workbook
from pyolg.solve import Design, run, sweep

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
DESIGN = Design(
    scenario="ageing",
    random={"wage_tax+": "normal(0, 0.01)"},
    stochastic={"mortality": None, "fertility": None, "migration": None},
    shock_years=10,
    draws=6,
    seed=3,
)


@contextmanager
def started(folder):
    """The scheduler's address, its process and those of its workers."""
    processes = []

    def start(name, *arguments):
        (home := folder / f"{name}{len(processes)}").mkdir()
        command = [sys.executable, "-m", f"distributed.cli.dask_{name}", *arguments, *LOOPBACK]
        with open(home / "log", "w") as log:
            processes.append(subprocess.Popen(command, cwd=home, stdout=log, stderr=log))

    file = folder / "scheduler.json"
    try:
        start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", ".")
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with started(tmp_path_factory.mktemp("cluster")) as running:
        yield running


@pytest.fixture
def book(tmp_path):
    return write_small(tmp_path / "book", SHORT, rows=ROWS)


@pytest.mark.full
def test_workers_need_no_files_to_give_the_serial_figures(cluster, book):
    workbook = read_workbook(book)
    shutil.rmtree(book)
    assert_same(run(workbook, scheduler=cluster[0]), run(workbook))


@pytest.mark.full
def test_workers_with_other_code_are_not_used(cluster, book, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("pyolg.solve.workers.cluster.source_hash", lambda: "other code")
    assert olg("run", book, "--out", tmp_path / "out", "--scheduler", cluster[0]) == 1
    assert "the worker has another version of pyolg" in capsys.readouterr().err


@pytest.mark.full
def test_a_sweep_is_the_same_everywhere_and_survives_the_loss_of_a_worker(cluster, book):
    address, (_, lost, kept) = cluster

    def lose_a_worker(text):
        if text.startswith("2/"):
            lost.kill()

    serial = sweep(book, DESIGN)
    assert serial.draws.closed_by_instrument.nunique() == 6
    for other in (
        sweep(book, DESIGN, jobs=2),
        sweep(book, DESIGN, scheduler=address, progress=lose_a_worker),
    ):
        assert other.solved, other.failed
        pd.testing.assert_frame_equal(other.draws, serial.draws, check_exact=True)
        pd.testing.assert_frame_equal(other.fans, serial.fans, check_exact=True)
    assert lost.poll() is not None
    assert kept.poll() is None


def test_no_scheduler_at_the_address(book, tmp_path, capsys):
    with socket.socket() as unused, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        assert olg("run", book, "--out", tmp_path / "out", "--scheduler", address) == 2
    assert f"cannot connect to {address}" in capsys.readouterr().err


@pytest.mark.full
def test_the_time_limit_and_the_loss_of_the_scheduler(book, tmp_path):
    quick = dask.config.set({"distributed.comm.timeouts.connect": "2s"})
    with started(tmp_path) as (address, processes), quick:
        late = run(read_workbook(book), scheduler=address, time_limit=0.001)
        assert late["baseline"].message == "stopped at the time limit of 0.001 s"

        def lose_the_scheduler(text):
            if text.startswith("2/"):
                processes[0].kill()

        with pytest.raises(InputError, match="lost the connection"):
            sweep(book, DESIGN, scheduler=address, progress=lose_the_scheduler)
