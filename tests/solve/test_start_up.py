"""A run loads only what it needs, and a program that imports pyolg keeps its own settings."""

import gc
import subprocess
import sys
import weakref

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from pyolg.data.template import write_example
from pyolg.solve.workers.memory import thrifty

PROGRAM = """
import gc, os, signal, sys, threading

def settings():
    collector = gc.isenabled(), gc.get_threshold(), gc.get_freeze_count() > 1000
    return *collector, dict(os.environ), signal.getsignal(signal.SIGINT), sys.getswitchinterval()

gc.set_threshold(900, 7, 8)
before = settings()
from pyolg.data import read_workbook
from pyolg.reports import write_report
from pyolg.solve import run
results = run(read_workbook(sys.argv[1], overrides={"horizon": 20}), ["baseline"])
write_report(results, sys.argv[2])
assert results.solved and settings() == before
assert not {"scipy.stats", "openpyxl", "pandas", "pyolg.solve.sweeps"} & set(sys.modules)

import numpy, pyomo.environ as pyo
from pyomo.common.dependencies import scipy
assert pyo.value(numpy.float32(2)) == 2 and scipy.stats.norm.cdf(0) == 0.5
"""
COMMAND = """
import sys
from pyolg.cli import startup
startup.prepare()
import pyolg.solve, numpy
assert not {"unittest", "numpy.f2py.rules"} & set(sys.modules)
from numpy.testing import assert_equal
assert numpy.testing.assert_equal is assert_equal and numpy.f2py.get_include()
"""


@pytest.mark.full
def test_a_program_loads_little_and_keeps_its_settings(tmp_path):
    write_example("ak-open", tmp_path / "book.xlsx")
    subprocess.run([sys.executable, "-c", PROGRAM, tmp_path / "book.xlsx", tmp_path], check=True)


def test_what_the_command_puts_off_is_there_when_asked_for():
    subprocess.run([sys.executable, "-c", COMMAND], check=True)


def test_the_collector_is_restored_after_nested_batches_and_errors():
    before = gc.get_threshold()
    with pytest.raises(KeyError), thrifty():
        with thrifty():
            pass
        assert gc.get_threshold()[0] >= 50_000 and gc.get_freeze_count() > 1000
        raise KeyError
    assert gc.get_threshold() == before and gc.get_freeze_count() < 1000


def test_a_batch_frees_what_an_earlier_one_left():
    class Model:
        pass

    with thrifty():
        model = Model()
        model.itself, seen = model, weakref.ref(model)
    del model
    with thrifty():
        assert seen() is None


def test_blas_has_one_thread_for_the_batch_only(monkeypatch):
    def threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    with threadpool_limits(2, "blas"):
        before = threads()
        with thrifty():
            assert threads() <= {1}
        assert threads() == before


def test_what_the_program_froze_stays_frozen():
    gc.freeze()
    try:
        with thrifty():
            pass
        assert gc.get_freeze_count() > 1000
    finally:
        gc.unfreeze()
