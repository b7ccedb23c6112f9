"""The Auerbach-Kotlikoff examples against figures from Philip Schuster's solveOLG programs."""

import json

import numpy as np
import pandas as pd
import pytest
from economies import SHARED, Solved, indicator, series

from pyolg.cli import main
from pyolg.data import read_workbook
from pyolg.data.template import example_folder
from pyolg.solve.numerics.driver import Effort
from pyolg.solve.runs.calibrate import calibrate

CLOSED = (0.0373177035, 0.0979318274, 30.17647059, 368.3294118, 4.344963281, 0)
CALIBRATED = {
    "ak-closed": CLOSED,
    "ak-no-income-effect": CLOSED,
    "ak-open": (0.035, 0.1227203258, 32.23878380, 421.9495554, 4.981176619, 53.62014363),
}
FILES = {
    "ak-closed": {"ageing": 1e-6, "pension_cut": 1e-4, "profit_tax": 1e-6, "retirement": 1e-6},
    "ak-open": {"ageing": 1e-6, "profit_tax": 1e-6},
    "ak-no-income-effect": {"ageing": 1e-4},
}


@pytest.mark.parametrize("example", CALIBRATED)
def test_calibration(example):
    state = calibrate(read_workbook(example_folder(example)), Effort()).state
    names = ("spending.public_consumption", "households.household_assets", "family.bequests")
    found = [state[name].ravel()[-1] for name in ("inputs.time_preference", "taxes.lump_sum_tax")]
    found += [100 * state[name].item() for name in (*names, "market.net_foreign_assets")]
    assert found == pytest.approx(CALIBRATED[example], rel=1e-8, abs=1e-9)
    shared = ("inputs.capital_share", "inputs.tfp", "inputs.normal_hours", "firms.capital")
    expected = (0.28, 1.755164573, 0.5651538906, 2.964705882)
    assert [state[name].item() for name in shared] == pytest.approx(expected, rel=1e-9)


@pytest.mark.full
@pytest.mark.parametrize("example", FILES)
def test_whole_paths_through_the_command(tmp_path, example):
    folder = SHARED / "reference" / "ak"
    if not folder.is_dir():
        pytest.skip("the reference paths are not beside the project")
    assert main(["new", example, str(tmp_path / "book.xlsx")]) == 0
    assert main(["run", str(tmp_path / "book.xlsx"), "--out", str(tmp_path)]) == 0
    for scenario, tolerance in FILES[example].items():
        prefix = example.removeprefix("ak-").replace("-", "_")
        wanted = pd.read_csv(folder / f"{prefix}_{scenario}.csv", index_col="year")[:150]
        ours = pd.read_csv(tmp_path / scenario / "series.csv")
        ours = ours.pivot(index="year", columns="variable", values="value")
        distance = (ours[wanted.columns][:150] - wanted).abs() / np.maximum(wanted.abs(), 0.1)
        assert len(ours) == 300
        assert distance.to_numpy().max() < tolerance
        record = json.loads((tmp_path / scenario / "run.json").read_text())
        assert max(record["max_residual"], record["checks"]["walras"]) < 1e-8


@pytest.mark.full
def test_large_shocks_at_full_size(tmp_path):
    rows = tmp_path / "rows.csv"
    rows.write_text(
        "scenario,parameter,operation,value\nhalf,pension_benefit,multiply,0.5\n"
        "later,retirement_age,add,10\nwaste,public_consumption,multiply,10\n"
    )
    book = read_workbook(example_folder("ak-closed"), scenarios=rows)
    solved = Solved(book, ["ageing", "pension_cut", "half", "later", "waste"], expect=False)
    assert [name for name, result in solved.items() if not result.solved] == ["waste"]
    assert series(solved["ageing"], "gdp")[:2] == pytest.approx([100.078187, 100.1552264], rel=1e-8)
    assert [indicator(solved[x], "insolvent_cohorts") for x in ("ageing", "pension_cut")] == [5, 8]
