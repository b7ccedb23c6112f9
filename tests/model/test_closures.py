import numpy as np
import pytest
from economies import AGEING, OPEN, indicator, series, solve_small, write_small

from pyolg.data import InputError, read_workbook
from pyolg.data.catalogue.government.budget import CLOSURES, INSTRUMENTS

MILD = "shock,mortality,multiply,0.85,5,,10,10+ "


@pytest.fixture(scope="module", params=["closed", "small_open"])
def pairs(request, tmp_path_factory):
    rows = "".join(
        f"{MILD}shock,closure,set,{closure} shock,budget_instrument,set,{instrument} ".replace(
            "shock", f"{closure}-{instrument}"
        )
        for closure in CLOSURES
        for instrument in INSTRUMENTS
    )
    # Short, because under the closure 'none' a closed economy's debt soon outgrows all saving.
    settings = {"capital_market": request.param, "horizon": 36, "closure_year": 3}
    return solve_small(tmp_path_factory.mktemp("book"), rows, settings=settings, expect=False)


@pytest.mark.full
@pytest.mark.parametrize("instrument", INSTRUMENTS)
@pytest.mark.parametrize("closure", CLOSURES)
def test_each_closure_with_each_instrument(pairs, closure, instrument):
    name = f"{closure}-{instrument}"
    result, path = pairs[name], pairs.path(name) if pairs[name].solved else None
    assert result.solved, result.message
    moved = (path[f"inputs.{instrument}"] - pairs.path("baseline")[f"inputs.{instrument}"])[
        0, 0, -1
    ]
    debt = series(result, "public_debt")
    ratio, trend = debt / series(result, "gdp"), 1.02 ** np.arange(36)
    assert moved[:2] == pytest.approx(0, abs=1e-9)
    assert (abs(moved[-1]) > 1e-4) == (closure not in ("none", "initial_debt"))
    assert (abs(indicator(result, "sustainability_gap")) > 1e-6) == (closure == "none")
    if closure == "debt_path":
        assert debt[3:] == pytest.approx(10 * trend[3:], rel=1e-9)
    elif closure == "debt_ratio":
        assert ratio[3:] == pytest.approx(ratio[2], rel=1e-9)
    elif closure == "tax_smoothing":
        unit = path["firms.gdp"].ravel()[2:] if instrument == "public_consumption" else 1
        assert moved[2:] == pytest.approx(indicator(result, "permanent_change") * unit, abs=1e-9)
    elif closure == "initial_debt":
        assert debt[0] < 9.99
    else:
        assert ratio[-1] > ratio[0] + 0.05


def test_an_instrument_without_a_base_is_refused(tmp_path):
    rows = "idle,budget_instrument,set,transfer_tax"
    with pytest.raises(InputError, match=r"Scenarios!D2: transfer_tax cannot .* no taxed transfer"):
        read_workbook(write_small(tmp_path, parameters={"sickness": 0}, rows=rows))


def test_exploding_debt_in_a_closed_economy_fails_with_the_reason(tmp_path):
    result = solve_small(tmp_path, AGEING + "ageing,closure,set,none", expect=False)["ageing"]
    assert not result.solved
    assert "debt can outgrow all saving" in result.message


def test_a_later_closure_needs_a_larger_tax_rise(tmp_path):
    rows = AGEING + "ageing,closure,set,tax_smoothing "
    rows += "".join(f"in{y},based_on,set,ageing in{y},closure_year,set,{y} " for y in (5, 10))
    solved = solve_small(tmp_path, rows, settings=OPEN)
    rises = [indicator(solved[name], "permanent_change") for name in ("ageing", "in5", "in10")]
    assert 0 < rises[0] < rises[1] < rises[2]


def test_implausible_results_carry_a_warning(tmp_path):
    rows = "cut,pension_benefit,multiply,5 cut,budget_instrument,set,public_consumption "
    rows += "tax,public_consumption,add,0.35"
    solved = solve_small(tmp_path, rows, settings=OPEN)
    assert any("negative spending on public_consumption" in x for x in solved["cut"].warnings)
    assert any("consumption_tax is beyond 100%" in x for x in solved["tax"].warnings)
    assert solved["baseline"].warnings == []
