"""A block is an ordinary Python file: it has a place, siblings and data."""

import pickle
import shutil
import sys

import pytest
from economies import Solved, series, write_small

from pyolg.data import InputError, read_workbook
from pyolg.reports import Folder
from pyolg.solve import run

BLOCK = """
from pathlib import Path
import numpy as np
import pyomo.environ as pyo
from pyolg.model import Block, units
HERE = Path(__file__).parent
{top}

def build(m):
    b = m.{name} = Block()
    {inside}
    rule = lambda b, r, t: 0 * m.market.trade_balance[r, t] + {rate}
    b.Expression(m.yearly, "", "{name}", report=units.RATIO)(rule)
"""
# A sibling, a package beside it, data read at import, in build on a path, and in a rule that waits.
EVERY_WAY = {
    "top": "from helpers import RATE\nFIRST = float((HERE / 'first.txt').read_text())",
    "inside": "import parts.more; late = 0 if m.steady else float(np.loadtxt('late.txt'))",
    "rate": "RATE + FIRST + parts.more.RATE + late + float((HERE / 'rule.txt').read_text())",
}
FILES = ("helpers.py", "parts/more.py", "first.txt", "late.txt", "rule.txt")


def put(folder, name, number):
    (folder / name).parent.mkdir(exist_ok=True, parents=True)
    (folder / name).write_text("RATE = " * name.endswith(".py") + str(number))


def write_block(folder, name="mine", top="", inside="", rate="RATE"):
    folder.mkdir(exist_ok=True)
    (folder / "block.py").write_text(BLOCK.format(name=name, top=top, inside=inside, rate=rate))
    return folder / "block.py"


@pytest.fixture
def book(tmp_path):
    return write_small(tmp_path / "book", {"horizon": 4}, rows="more,wage_tax,add,0.01")


def resumed(book, block, scenario="baseline", **options):
    said, store = [], Folder(book.parent / "out", resume=True)
    book = read_workbook(book, blocks=block)
    results = run(book, [scenario], store=store, progress=said.append, **options)
    return series(results[scenario], "mine")[0], f"{scenario}: unchanged" in said


@pytest.mark.full
def test_resume_notices_each_file(tmp_path, book, monkeypatch):
    monkeypatch.chdir(tmp_path)
    block = write_block(tmp_path, **EVERY_WAY)
    for name in FILES:
        put(tmp_path, name, 1)
    assert resumed(book, block) == (5, False)
    put(tmp_path, "unrelated.txt", 1)
    assert resumed(book, block) == (5, True)
    for total, name in enumerate(FILES, 6):
        put(tmp_path, name, 2)
        assert resumed(book, block) == (total, False), name
    assert resumed(book, block) == (10, True)


def test_a_copy_of_the_folder_reads_its_own_files(tmp_path, book):
    block = write_block(tmp_path / "a", top="RATE = float((HERE / 'rate.txt').read_text())")
    put(block.parent, "rate.txt", 1)
    assert resumed(book, block) == (1, False)
    put(shutil.copytree(block.parent, tmp_path / "b"), "rate.txt", 2)
    assert resumed(book, tmp_path / "b" / "block.py") == (2, False)


def test_siblings_of_one_name_do_not_mix_and_nothing_lingers(tmp_path, book):
    path, blocks = list(sys.path), []
    for number, name in enumerate(("one", "two"), 1):
        put(tmp_path / name, "helpers.py", number)
        parts = "import helpers", "from helpers import RATE", "RATE + helpers.RATE"
        blocks.append(write_block(tmp_path / name, name, *parts))
    result = Solved(read_workbook(book, blocks=blocks))["baseline"]
    assert (series(result, "one")[0], series(result, "two")[0]) == (2, 4)
    assert sys.path == path and "helpers" not in sys.modules


def test_a_missing_file_is_named_with_the_line(tmp_path, book):
    block = write_block(tmp_path, top="open(HERE / 'rate.txt')")
    with pytest.raises(InputError, match=r"block\.py, line 7: FileNotFoundError.*rate\.txt"):
        read_workbook(book, blocks=block)


@pytest.mark.full
def test_a_worker_does_without_the_file(tmp_path, book):
    block = write_block(tmp_path / "gone", top="RATE = 3")
    packed = pickle.dumps(read_workbook(book, blocks=block))
    shutil.rmtree(block.parent)
    assert (
        series(run(pickle.loads(packed), ["baseline"], time_limit=60)["baseline"], "mine")[0] == 3
    )


@pytest.mark.full
def test_workers_tell_what_they_have_read(tmp_path, book, monkeypatch):
    monkeypatch.chdir(tmp_path)
    inside = EVERY_WAY["inside"] + "; m.steady and Path('base.txt').read_text()"
    block = write_block(tmp_path, **EVERY_WAY | {"inside": inside})
    for name in (*FILES, "base.txt"):
        put(tmp_path, name, 1)
    assert resumed(book, block, "more", jobs=2) == (5, False)
    assert resumed(book, block, "more", jobs=2) == (5, True)
    for name in ("late.txt", "base.txt"):
        put(tmp_path, name, 2)
        assert resumed(book, block, "more", jobs=2) == (6, False)
