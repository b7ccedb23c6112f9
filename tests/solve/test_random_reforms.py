"""A short version of benchmarks/reforms.py."""

import runpy
from pathlib import Path

import pytest
from economies import COMPOSITE, OCCUPATIONAL, SMALL_OPEN, mixed, write_small

try_reforms = runpy.run_path(Path(__file__).parents[2] / "benchmarks" / "reforms.py")["try_reforms"]


@pytest.mark.parametrize(
    "variants",
    [(), pytest.param((COMPOSITE, OCCUPATIONAL, SMALL_OPEN), marks=pytest.mark.full)],
    ids=len,
)
def test_random_reforms_of_a_small_economy_solve_with_welfare(tmp_path, variants):
    book = write_small(tmp_path / "book", **mixed(*variants, {"settings": {"horizon": 45}}))
    assert try_reforms(str(book), 3, 1, tmp_path) == {}


@pytest.mark.full
@pytest.mark.parametrize(
    ("example", "count"), [("ak-closed", 6), ("netherlands", 8), ("sweden", 3), ("world", 2)]
)
def test_random_reforms_of_the_examples_solve_with_welfare(tmp_path, example, count):
    assert try_reforms(example, count, 7, tmp_path, horizon=110) == {}
