import numpy as np
import pytest
from economies import AGEING, FUNDED, OPEN, mixed, series, solve_small

from pyolg.data import InputError

WORLD = {"capital_market": "world", "regions": "east; west; south", "horizon": 90}
NO_AID = {"aid": 0}


def balanced(extra=()):
    """One region's patience sets the interest rate; the others' zero their foreign assets."""
    rows = [["target", "value", "determines", "how", "region"]]
    rows += [["gdp_per_head", 1, "tfp", "scale"], ["relative_hours", 1, "work_disutility", "scale"]]
    rows += [["budget_gap", 0, "public_consumption"], ["debt_ratio", 0.2, "public_debt"]]
    rows += [["interest_rate", 0.12, "time_preference", "", "east"]]
    rows += [["foreign_asset_ratio", 0, "time_preference", "", x] for x in ("west", "south")]
    return {"Calibration": rows, **dict(extra)}


@pytest.mark.parametrize("adjustment_cost", [0, 2])
def test_identical_regions_are_one_closed_economy(tmp_path, adjustment_cost):
    parameters = NO_AID | {"adjustment_cost": adjustment_cost}
    closed = solve_small(tmp_path / "a", AGEING, settings={"horizon": 90}, parameters=parameters)
    world = solve_small(
        tmp_path / "b", AGEING, settings=WORLD, parameters=parameters, sheets=balanced()
    )
    assert world["ageing"].checks["foreign_positions"] < 1e-10
    for name in ("gdp", "interest_rate", "consumption", "consumption_tax", "household_assets"):
        for values in world["ageing"].by_year[name]:
            assert values == pytest.approx(series(closed["ageing"], name), rel=1e-8)


def test_a_tiny_region_is_a_small_open_economy(tmp_path):
    sizes = [["region", "value"], ["east", 5e8], ["west", 5e8], ["south", 50]]
    rows = "ageing,mortality,multiply,0.4,5,,10,10+,,,south"
    world = solve_small(
        tmp_path / "a",
        rows,
        settings=WORLD,
        parameters=NO_AID | {"total_population": None},
        sheets=balanced({"total_population": sizes}),
    )["ageing"]
    alone = solve_small(
        tmp_path / "b",
        AGEING,
        settings=OPEN | {"horizon": 90},
        parameters=NO_AID,
        targets={"foreign_asset_ratio": (0, "time_preference", "shift")},
    )["ageing"]
    for name in ("gdp", "consumption", "net_foreign_assets"):
        assert series(world, name, 2) == pytest.approx(series(alone, name), rel=1e-5, abs=1e-5)


def test_the_region_that_ages_sooner_exports_capital_first(tmp_path):
    rows = "".join(
        f"ageing,births,multiply,0.8,{year},,,,,,{region} "
        f"ageing,mortality,multiply,0.4,{year},,5,10+,,,{region} "
        for region, year in (("east", 2), ("west", 25), ("south", 25))
    )
    result = solve_small(tmp_path, rows, settings=WORLD, parameters=NO_AID, sheets=balanced())[
        "ageing"
    ]
    east, west, _ = result.by_year["net_foreign_assets"] / result.by_year["gdp"]
    assert (west[5:15] < 0).all() and (east[5:15] > 0).all()
    assert east.argmax() < west.argmax()
    assert result.by_year["net_foreign_assets"].sum(axis=0) == pytest.approx(0, abs=1e-8)


def test_regions_differ_in_growth_pensions_and_closure(tmp_path):
    rows = "mix,productivity_growth,add,0.02,1,20,,,,,west mix,funded_rate,add,0.03,4,,,,,,east "
    rows += (
        "mix,closure,set,tax_smoothing,,,,,,,south mix,budget_instrument,set,wage_tax,,,,,,,west"
    )
    changes = mixed(FUNDED, {"settings": WORLD | {"sexes": "separate"}, "sheets": balanced()})
    result = solve_small(tmp_path, rows, **changes)["mix"]
    assert max(result.checks.values()) < 1e-8
    assert np.ptp(result.by_year["interest_rate"], axis=0).max() < 1e-12
    assert (
        np.ptp(series(result, "consumption_tax", 2)) < 1e-12 < np.ptp(series(result, "wage_tax", 1))
    )


def test_regions_that_grow_apart_for_ever_get_a_warning(tmp_path):
    rows = "apart,productivity_growth,add,0.002,,,,,,,west"
    result = solve_small(tmp_path, rows, settings=WORLD, sheets=balanced())["apart"]
    assert any("grow at different rates" in text for text in result.warnings)


def test_a_rate_for_every_region_is_met_once_and_leaves_no_foreign_assets(tmp_path):
    sizes = [["region", "value"], ["east", 0.3], ["west", 0.35], ["south", 0.4]]
    changes = {"parameters": {"capital_share": None}, "sheets": {"capital_share": sizes}}
    solved = solve_small(tmp_path, settings=WORLD | {"horizon": 30}, **changes)
    found = solved["baseline"].by_year
    assert found["interest_rate"][:, 0] == pytest.approx([0.12] * 3)
    assert found["net_foreign_assets"][:, 0] / found["gdp"][:, 0] == pytest.approx(
        [0] * 3, abs=1e-9
    )
    notes = [each.text for each in solved.runner.book.warnings]
    assert sum("foreign_asset_ratio of 0 instead" in each for each in notes) == 2


def test_two_world_rates_are_refused(tmp_path):
    sheets = balanced()
    sheets["Calibration"][-1] = ["interest_rate", 0.1, "time_preference", "", "south"]
    with pytest.raises(InputError, match=r"Calibration!C8.*one interest_rate"):
        solve_small(tmp_path, settings=WORLD, sheets=sheets)
