"""What is kept from one scenario for the next changes no figure."""

import numpy as np
import pytest
from economies import AGEING, solve_small, write_small

from pyolg.data import read_workbook
from pyolg.solve.numerics.driver import Effort
from pyolg.solve.runs.idle import idle_rows
from pyolg.solve.runs.welfare import Compensation, solve_grants


@pytest.mark.parametrize("limit", ["no", "yes"])
def test_grants_from_a_kept_model_are_exactly_those_from_a_new_one(tmp_path, limit):
    rows = f"{AGEING} tax,wage_tax,add,0.05"
    solved = solve_small(tmp_path, rows, settings={"borrowing_limit": limit, "horizon": 60})
    base, kept = solved.runner.stages["baseline"][-1], Compensation()
    cases = [("ageing", base.year), ("tax", base.year), ("tax", base.year + 3)]
    found = [solve_grants(base, solved.path(x), year, Effort(), kept) for x, year in cases]
    for (name, year), grants in zip(cases, found, strict=True):
        fresh = solve_grants(base, solved.path(name), year, Effort())["equivalence.grant"]
        assert np.array_equal(grants["equivalence.grant"], fresh) and fresh.any()


def test_only_the_rows_that_nothing_reads_are_idle(tmp_path):
    rows = """a,wage_tax,add,0.01 a,consumption_tax,add,0.01 b,closure_year,set,5
    c,wage_tax,add,0.01,5 c,return_speed,set,0.3"""
    book = read_workbook(write_small(tmp_path, {"horizon": 40}, rows=rows))
    assert [len(list(idle_rows(book, [name]))) for name in "abc"] == [0, 0, 1]
