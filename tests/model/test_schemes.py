"""Pay-as-you-go schemes that rows declare."""

import numpy as np
import pytest
from economies import AGEING, SMALL_OPEN, Solved, mixed, series, solve_small, write_small

from pyolg.data import InputError, read_workbook
from pyolg.data.catalogue.pensions import PAYGO_RESULTS

FIRST = {"settings": {"paygo_pension": "yes", "horizon": 40}}
LAW = {"points": 0.4, "indexation": 0.5, "sustainability": 0.3, "reference_years": 3}


def scheme(name, share, way="deficit"):
    law = LAW | {"accrual": 0.03 * share, "contribution": 0.08 * share}
    return {
        "settings": {f"{name}_balanced_by": way},
        "parameters": {f"{name}_{key}": value for key, value in law.items()},
    }


def rows(*names):
    return {"sheets": {"Schemes": [["scheme", "kind"], *([name, "paygo"] for name in names)]}}


def reform(*names):
    return AGEING + " ".join(f"cut,{name}_level,set,0.9,6,,,,4" for name in names)


@pytest.mark.parametrize("way", ["deficit", pytest.param("benefit", marks=pytest.mark.full)])
def test_two_schemes_with_half_the_accrual_each_equal_one_whole(tmp_path, way):
    halves = scheme("paygo", 0.5, way), scheme("civil", 0.5, way), rows("civil")
    one = solve_small(tmp_path / "one", reform("paygo"), **mixed(FIRST, scheme("paygo", 1, way)))
    two = solve_small(tmp_path / "two", reform("paygo", "civil"), **mixed(FIRST, *halves))
    assert two["cut"].by_year.columns.keys() | two["cut"].by_age.columns.keys() == {
        *one["cut"].by_year.columns,
        *one["cut"].by_age.columns,
        *(f"civil_{each}" for each in PAYGO_RESULTS),
    }
    for name, whole in one.items():
        parts = two[name]
        assert parts.indicators["home"] == pytest.approx(whole.indicators["home"], abs=1e-9)
        for each in ("gdp", "consumption", "labour", "pension_spending", "pension_system_balance"):
            assert series(parts, each) == pytest.approx(series(whole, each), 1e-9, 1e-9)
        for each in ("pension", "contributions", "rate"):
            half = series(whole, f"paygo_{each}") / 2
            assert half.min() > 0 and series(parts, f"civil_{each}") == pytest.approx(half, 1e-9)
        effects = [x.budget["home"]["effect"].get("direct") for x in (parts, whole)]
        assert effects[0] == pytest.approx(effects[1], abs=1e-9)


def test_each_scheme_has_its_own_law_targets_and_opening_rights(tmp_path):
    own = {
        "parameters": {"civil_accrual": None},
        "targets": {"civil_pension_share": (0.03, "civil_accrual", "scale")},
        "sheets": {"opening_paygo_rights": [["age", "value"], ["3+", 0.2]]},
    }
    laws = scheme("paygo", 0.5, "contribution_rate"), scheme("civil", 0.5), rows("civil")
    solved = solve_small(tmp_path, reform("civil"), **mixed(FIRST, SMALL_OPEN, *laws, own))
    base, cut = solved["baseline"], solved["cut"]
    assert [x["determines"] for x in base.calibration].count("civil_accrual") == 1
    assert solved.runner.calibration.state["targets.civil_pension_share"] == pytest.approx(0.03)
    assert np.abs(series(cut, "paygo_balance")).max() < 1e-9 < abs(series(cut, "civil_balance")[9])
    factors = [series(x, "civil_benefit_factor")[9] for x in (cut, base)]
    assert factors[0] / factors[1] == pytest.approx(0.9, 0.01)
    assert cut.model().paygo_civil.paygo_rate["home", 9].value == pytest.approx(0.04)


def test_a_scheme_may_have_a_name_that_a_later_result_has(tmp_path):
    laws = scheme("paygo", 0.5), scheme("debt_interest", 0.5), rows("debt_interest")
    book = read_workbook(write_small(tmp_path, **mixed(FIRST, *laws)))
    assert series(Solved(book)["baseline"], "debt_interest_rate") == pytest.approx(0.04)


@pytest.mark.parametrize(
    ("variant", "words"),
    [
        (rows("paygo"), "Schemes!A2: the name 'paygo' would make"),
        (rows("civil", "Civil"), "Schemes!A3: the name 'civil' would make"),
        (rows("health"), "would make 'health_indexation', which is in use"),
        (rows("interest"), "would make 'interest_rate', which is in use"),
        (rows("2nd"), "Schemes!A2: a scheme needs a name"),
        (rows("civil"), "civil_accrual is missing"),
        (rows(*(f"s{n}" for n in range(21))), "Schemes!A22: more than the limit of 20"),
        ({"sheets": {"Schemes": [["scheme", "kind"], ["civil", "funded"]]}}, "Schemes!B2"),
        (rows("civil") | {"settings": {"paygo_pension": "no"}}, "Schemes!A2: a further scheme"),
    ],
)
def test_a_faulty_scheme_is_refused_with_its_cell(tmp_path, variant, words):
    with pytest.raises(InputError, match=words):
        read_workbook(write_small(tmp_path, **mixed(FIRST, scheme("paygo", 1), variant)))


def test_a_sheet_of_that_name_with_other_columns_stays_the_users(tmp_path):
    notes = {"Schemes": [["scheme", "remark"], ["civil", "to do"]]}
    assert read_workbook(write_small(tmp_path, sheets=notes)).known.schemes == ()
