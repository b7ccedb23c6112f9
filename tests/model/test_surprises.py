import numpy as np
import pytest
from direct import Life
from economies import AGEING, OPEN, cohort, series, solve_small

ROWS = f"""{AGEING}
known,based_on,set,ageing known,pension_benefit,multiply,0.8,10
first,based_on,set,ageing first,pension_benefit,multiply,0.8,10,,,,1
late,based_on,set,ageing late,pension_benefit,multiply,0.8,10,,,,8
twice,based_on,set,ageing twice,pension_benefit,multiply,0.8,10,,,,8
twice,profit_tax,add,0.1,,,,,15 twice,births,multiply,1.2,,,,,15
nothing,based_on,set,ageing nothing,tfp,multiply,1,,,,,8
"""


@pytest.fixture(
    scope="module",
    params=[
        {},
        *(pytest.param(x, marks=pytest.mark.full) for x in (OPEN, {"closure": "tax_smoothing"})),
    ],
    ids=str,
)
def solved(request, tmp_path_factory):
    return solve_small(tmp_path_factory.mktemp("book"), ROWS, settings=request.param)


def same(one, other, years):
    names = one.by_year.columns
    return all(np.allclose(series(one, x)[:years], series(other, x)[:years], 1e-8) for x in names)


def test_before_its_news_a_scenario_is_its_base(solved):
    assert same(solved["late"], solved["ageing"], 7)
    assert not same(solved["late"], solved["ageing"], 8)
    assert not same(solved["known"], solved["ageing"], 1)


def test_news_in_the_first_year_is_anticipation(solved):
    assert same(solved["first"], solved["known"], 120)


def test_news_of_nothing_leaves_every_plan_alone(solved):
    assert same(solved["nothing"], solved["ageing"], 120)


def test_a_second_surprise_starts_from_the_first(solved):
    twice, late = solved["twice"], solved["late"]
    assert same(twice, late, 14)
    for stock in ("capital", "public_debt", "population"):
        assert series(twice, stock)[14] == pytest.approx(series(late, stock)[14], rel=1e-10)
    assert series(twice, "firm_value")[14] < 0.999 * series(late, "firm_value")[14]


def test_people_plan_anew_from_what_they_hold(solved):
    life = Life(solved, "late", born=-2, since=8)
    assert life.consumption == pytest.approx(life.best()[0], rel=1e-4)
    assert cohort(solved["late"], "equivalent_variation", -12) == 0
    assert cohort(solved["late"], "equivalent_variation", -5) < 0
