"""What scenarios share must be what each would have worked out for itself."""

from dataclasses import replace

import numpy as np
from economies import AGEING, write_small

from pyolg.data import read_workbook
from pyolg.data.problems import Problems

ROWS = f"""{AGEING} tax,wage_tax,add,0.01 births,births,multiply,1.1 longer,horizon,set,130
both,based_on,set,ageing both,wage_tax,add,0.01 idle,mortality,multiply,1"""


def test_shared_projections_and_inputs_equal_fresh_ones_in_any_order(tmp_path):
    folder = write_small(tmp_path, rows=ROWS)
    book = read_workbook(folder)
    for name in [*book.scenarios, *reversed(book.scenarios)]:
        fresh = replace(read_workbook(folder), projections=[])
        notes = Problems(), Problems()
        ours, theirs = (
            x.economy(x.changes(name), problems=found)
            for x, found in zip((book, fresh), notes, strict=True)
        )
        assert list(notes[0]) == list(notes[1]) and bool(list(notes[0])) == (name == "idle")
        assert np.array_equal(ours.people, theirs.people)
        assert np.array_equal(ours.mortality, theirs.mortality)
        assert all(np.array_equal(ours.inputs[x], y) for x, y in theirs.inputs.items())


def test_only_demographic_rows_cost_a_projection_and_few_are_kept(tmp_path):
    book = read_workbook(write_small(tmp_path, rows=ROWS))
    order = ("baseline", "births", "ageing", "both", "tax")
    found = {name: book.economy(book.changes(name)).population for name in order}
    assert found["tax"] is found["baseline"] and found["both"] is found["ageing"]
    assert found["ageing"] is not found["baseline"] and len(book.projections) == 2
