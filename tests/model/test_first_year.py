"""Targets met in the baseline's first year, and scenario rows that cannot move anything."""

import pytest
from economies import COMPOSITE, OCCUPATIONAL, OPEN, Solved, mixed, series, write_small

from pyolg.data import InputError, read_workbook
from pyolg.solve import run
from pyolg.solve.runs.idle import check_rows

DRIFTING = {"settings": OPEN | {"closure": "none", "horizon": 40}}
# Growth slows, so that the first year is no steady state.
SLOWING = {
    "parameters": {"productivity_growth": None},
    "sheets": {"productivity_growth": [["year", "value"], [1, 0.02], [6, 0]]},
}


def with_target(folder, row, *variants):
    rows = [["target", "value", "determines", "how", "met_in"], ["gdp_per_head", 1, "tfp"], row]
    changes = mixed(SLOWING, *variants, {"sheets": {"Calibration": rows}})
    return read_workbook(write_small(folder, **changes))


@pytest.mark.parametrize(
    ("row", "numerator", "variant"),
    [
        (["debt_ratio", 0.3, "public_debt", "shift"], "public_debt", {}),
        pytest.param(
            ["wealth_ratio", 0.9, "time_preference", "shift"],
            "household_assets",
            {},
            marks=pytest.mark.full,
        ),
        (["consumption_tax_share", 0.1, "consumption_tax", "shift"], "consumption_tax_revenue", {}),
        # The path does not read the input.
        (
            ["pension_tax_share", 0.012, "past_accrual", "scale"],
            "pension_tax_revenue",
            OCCUPATIONAL,
        ),
    ],
)
def test_the_first_year_meets_it_with_an_input_near_the_steady_one(
    tmp_path, row, numerator, variant
):
    steady, first = (
        Solved(with_target(tmp_path, [*row, moment], DRIFTING, variant))["baseline"]
        for moment in ("steady_state", "first_year")
    )
    shares = [series(x, numerator)[0] / series(x, "gdp")[0] for x in (steady, first)]
    assert abs(shares[0] - row[1]) > 1e-7 and shares[1] == pytest.approx(row[1], abs=1e-9)
    assert first.calibration[1]["after"] == pytest.approx(steady.calibration[1]["after"], rel=0.1)


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (["budget_gap", 0, "wage_tax"], "use primary_balance_share"),
        (["primary_balance_share", 0, "wage_tax"], "the closure debt_path sets"),
        (["indirect_tax_share", 0.1, "consumption_tax"], "consumption_tax closes the budget"),
        (["gdp_growth", 0.02, "productivity_growth"], "only be met in the steady state"),
    ],
)
def test_a_target_that_the_first_year_cannot_meet_is_refused(tmp_path, row, reason):
    with pytest.raises(InputError, match=f"Calibration!E3: .*{reason}"):
        with_target(tmp_path, [*row, "shift", "first_year"])


@pytest.mark.full
@pytest.mark.parametrize(
    ("row", "numerator", "variant"),
    [
        # The first step asks the steady state for a premium below any that it can have.
        (
            ["occupational_premium_share", 0.016, "base_funding_ratio"],
            "occupational_premiums",
            OCCUPATIONAL,
        ),
        (["investment_share", 0.2, "depreciation"], "investment", {}),
    ],
)
def test_a_target_is_met_where_the_first_year_is_far_from_steady(tmp_path, row, numerator, variant):
    book = with_target(tmp_path, [*row, "shift", "first_year"], DRIFTING, variant)
    result = Solved(book)["baseline"]
    assert series(result, numerator)[0] / series(result, "gdp")[0] == pytest.approx(
        row[1], abs=1e-9
    )


def test_a_calibrated_input_outside_its_range_is_named(tmp_path):
    row = ["consumption_lines_share", 0.01, "public_consumption", "shift"]
    result = Solved(with_target(tmp_path, row, DRIFTING))["baseline"]
    assert any("takes public_consumption to -0.0" in text for text in result.warnings)


IDLE = """
steady,hours_profile,multiply,1.1
retired,productivity,multiply,1.1,,,,17+
unclosed,closure_year,set,5
mixed,wage_tax,add,0.01
mixed,public_assets,multiply,2
undone,gifts,add,0.01
undone,gifts,set,0.02
reported,debt_target,set,0.3
early,closure_year,set,9
late,based_on,set,early
late,closure,set,debt_ratio
"""


@pytest.mark.full
def test_rows_that_nothing_depends_on_are_named(tmp_path):
    book = read_workbook(write_small(tmp_path, rows=IDLE, **mixed(DRIFTING, COMPOSITE)))
    found = check_rows(book)
    assert [each.place for each in found] == [f"Scenarios!D{row}" for row in (2, 3, 4, 6, 7)]
    assert all(each.severity == "slip" and "changes nothing" in each.text for each in found)
    results = run(book, ["steady", "mixed"])
    assert (
        str(found[0]) in results["steady"].warnings and str(found[3]) in results["mixed"].warnings
    )
