"""Targets by year: they recover known inputs, and the paths found are kept."""

import numpy as np
import pytest
from economies import OPEN, Solved, mixed, series, write_small

from pyolg.data import InputError, read_workbook
from pyolg.solve.runs.idle import check_rows

BASE = {"settings": OPEN | {"closure": "none", "horizon": 40}}
YEARS = list(range(2, 13))
HEAD = ["scenario", "target", "determines", "how", "since", "fade_out", "announced"]
# Each change is complete by the last of those years, and stays.
SECRET = """
secret,productivity_growth,add,-0.01,2,,5
secret,participation,multiply,0.95,3,,6
secret,other_output,add,0.04,4,,3
secret,health,multiply,1.2,2,,10
secret,wage_tax,add,0.03,5
"""


def share(result, *names):
    return sum(series(result, name) for name in names) / series(result, "gdp")


def book(folder, forecast, years=YEARS, rows="", **changes):
    table = [[*HEAD, *years]]
    table += [[*about, *[""] * (len(HEAD) - len(about)), *values] for about, values in forecast]
    changes = mixed(BASE, {"sheets": {"Forecast": table}}, changes)
    return read_workbook(write_small(folder, rows=rows, **changes))


def test_following_a_run_recovers_its_inputs(tmp_path):
    source = Solved(book(tmp_path, [], rows=SECRET))
    secret, at = source["secret"], np.array(YEARS) - 1
    gdp = series(secret, "gdp")
    forecast = [
        (["", "gdp_growth", "productivity_growth"], gdp[at] / gdp[at - 1] - 1),
        (["", "employment", "participation", "scale"], series(secret, "employment")[at]),
        (["", "labour_share", "other_output"], share(secret, "wages", "payroll_tax_revenue")[at]),
        (["", "health_share", "health", "scale"], share(secret, "health_spending")[at]),
        (["", "primary_balance_share", "wage_tax"], share(secret, "primary_balance")[at]),
    ]
    rows = "empty,wage_tax,add,0\nreform,consumption_tax,add,0.05,6,,,,4"
    solved = Solved(book(tmp_path, forecast, rows=rows))
    for about, _ in forecast:
        name = f"inputs.{about[2]}"
        assert solved.path("baseline")[name] == pytest.approx(source.path("secret")[name], abs=1e-8)
        # A reform keeps the paths, and is not bent towards the forecast.
        assert np.array_equal(solved.path("reform")[name], solved.path("baseline")[name])
    assert abs(share(solved["reform"], "primary_balance")[8] - forecast[-1][1][7]) > 0.01
    assert series(solved["baseline"], "wage_tax_found") == pytest.approx(series(secret, "wage_tax"))
    for name, column in solved["baseline"].by_year.columns.items():
        assert solved["empty"].by_year[name] == pytest.approx(column.values, rel=1e-10, abs=1e-10)


def test_a_scenario_follows_the_change_in_a_sum_and_then_fades(tmp_path):
    about = ["plan", "health_share + sickness_share", "health + sickness", "scale", 3, 4, 2]
    rows = "later,based_on,set,plan\nlater,wage_tax,add,0.01"
    solved = Solved(book(tmp_path, [(about, [0.01, 0.03])], [5, 9], rows))
    spending = share(solved["plan"], "health_spending", "sickness_spending")
    assert spending[[4, 8]] - spending[2] == pytest.approx([0.01, 0.03], abs=1e-10)
    move = np.log(series(solved["plan"], "sickness_found") / 0.02)
    knots = [0, move[4], move[8], 0]
    assert move == pytest.approx(np.interp(range(1, 41), [3, 5, 9, 13], knots), abs=1e-10)
    assert series(solved["later"], "sickness_found") == pytest.approx(0.02 * np.exp(move))
    assert series(solved["plan"], "gdp")[0] == series(solved["baseline"], "gdp")[0]


@pytest.mark.full
def test_scenario_rows_can_be_targets_beside_a_first_year_one(tmp_path):
    scenarios = [
        ["scenario", "parameter", "operation", "value", "from_year", "to_year", "determines"],
        ["repay", "debt_ratio", "set", 0.15, 6, 8, "lump_sum_tax"],
    ]
    first = [["target", "value", "determines", "how", "met_in"], ["gdp_per_head", 30, "tfp"]]
    first += [["consumption_tax_share", 0.1, "consumption_tax", "shift", "first_year"]]
    forecast = [(["", "gdp_per_head", "productivity_growth"], [32, 34])]
    sheets = {"Scenarios": scenarios, "Calibration": first}
    solved = Solved(book(tmp_path, forecast, [3, 6], sheets=sheets, settings={"currency": "EUR"}))
    baseline = solved["baseline"]
    assert series(baseline, "gdp")[[2, 5]] / 50 == pytest.approx([32, 34], rel=1e-10)
    assert share(baseline, "consumption_tax_revenue")[0] == pytest.approx(0.1, abs=1e-10)
    assert share(solved["repay"], "public_debt")[5:8] == pytest.approx(0.15, abs=1e-10)


@pytest.mark.parametrize(
    ("about", "settings", "message"),
    [
        (["", "labour_share", "capital_share"], {}, "does not vary by year"),
        (["", "primary_balance_share", "wage_tax"], {"closure": "debt_ratio"}, "the closure"),
        (["", "health_share + employment", "health"], {}, "one unit"),
        (["", "health_share", "retirement_age"], {}, "is data"),
        (["", "health_share", "wealth_tax", "scale"], {}, "cannot be scaled"),
        (["", "health_share", "pension_age"], {}, "is data"),
        (["", "health_share", "return_speed"], {}, "no equation"),
        (["", "health_share", "health", "", 2, "", 3], {}, "measured from 3 on"),
    ],
)
def test_what_cannot_be_followed_is_refused(tmp_path, about, settings, message):
    with pytest.raises(InputError, match=rf"Forecast!\w2: .*{message}"):
        check_rows(book(tmp_path, [(about, [0.1])], [5], settings=settings))


def test_a_move_builds_up_from_its_year(tmp_path):
    table = [["target", "determines", "from_year", "year", "value"]]
    table.append(["consumption_tax_share", "consumption_tax", 3, 6, 0.13])
    baseline = Solved(book(tmp_path, [], sheets={"Forecast": table}))["baseline"]
    rate = series(baseline, "consumption_tax")
    assert share(baseline, "consumption_tax_revenue")[5] == pytest.approx(0.13)
    assert rate == pytest.approx(np.interp(range(1, 41), [2, 6], [0.2, rate[5]]))


def test_notes_named_forecast_are_still_not_read(tmp_path):
    found = read_workbook(write_small(tmp_path, sheets={"Forecast": [["year", "gdp"], [2, 1]]}))
    assert [each.severity for each in found.warnings] == ["note"]
