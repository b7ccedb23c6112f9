"""Income groups, and the taxes and pensions that depend on a person's own income."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from economies import (
    BEQUESTS,
    COMPOSITE,
    FUNDED,
    NOTIONAL,
    OCCUPATIONAL,
    SHARED,
    SMALL_OPEN,
    TWO_SEXES,
    Solved,
    indicator,
    mixed,
    series,
    solve_small,
    write_small,
)
from schedules import Taxpayer

from pyolg.data import InputError, read_workbook
from pyolg.data.demography import project
from pyolg.data.template import example_folder, example_names, find_country, write_country
from pyolg.reports import read_results, write_report
from pyolg.solve import run

ROOT = Path(__file__).resolve().parents[2]
GROUPS = ("low", "middle", "high")


def by_group(*values):
    return [["group", "value"], *zip(GROUPS, values, strict=True)]


def rows(*lines):
    head = "scenario,parameter,operation,value,from_year,announced,group,sex"
    return {"sheets": {"Scenarios": [line.split(",") for line in (head, *lines)]}}


SHORT = {"settings": {"horizon": 60}}
ALIKE = {
    "settings": {"groups": ", ".join(GROUPS)},
    "sheets": {"group_share": by_group(0.5, 0.3, 0.2)},
}
UNLIKE = mixed(
    SHORT,
    ALIKE,
    {
        "parameters": {"time_preference": None},
        "sheets": {
            "productivity": [["age", *GROUPS], ["3-6", 0.5, 0.8, 1], ["7+", 0.6, 1.1, 2.2]],
            "relative_mortality": by_group(1.6, 1, 0.5),
            "time_preference": by_group(0.03, 0.02, 0.005),
        },
    },
)
POINTS = {
    "settings": {"paygo_pension": "yes", "paygo_balanced_by": "deficit"},
    "parameters": {"paygo_accrual": 0.03, "paygo_contribution": 0.12, "paygo_points": 1}
    | {"paygo_revaluation": 1, "pension_benefit": 0.02},
}
POWER = {"progressive_tax_rate": 0.1, "progressive_tax_reference": 1.2, "tax_progressivity": 0.15}
BRACKETS = {"bracket_1_rate": 0.02, "bracket_2_from": 0.7, "bracket_2_rate": 0.15}
BRACKETS |= {"bracket_3_from": 2, "bracket_3_rate": 0.3}
MEANS_TEST = {"pension_guarantee": 0.35, "pension_guarantee_taper": 0.5}
MEANS_TEST |= {"pension_guarantee_asset_test": 0.03}
EVERYTHING = {
    "settings": {"progressive_tax_on": "all"},
    "parameters": POWER | MEANS_TEST | {"contribution_ceiling": 2, "corner_width": 0.3},
}
LATER = "later,retirement_age,add,1,8,4"


@pytest.mark.parametrize(
    "variant",
    [
        TWO_SEXES,
        pytest.param(mixed(TWO_SEXES, BEQUESTS, NOTIONAL, FUNDED), marks=pytest.mark.full),
        pytest.param(mixed(SMALL_OPEN, COMPOSITE, OCCUPATIONAL), marks=pytest.mark.full),
        pytest.param(mixed(POINTS, EVERYTHING), marks=pytest.mark.full),
        pytest.param({"settings": {"inheritance_from": "all_groups"}}, marks=pytest.mark.full),
    ],
)
def test_identical_groups_give_the_answer_of_one(tmp_path, variant):
    one = solve_small(tmp_path / "one", **mixed(SHORT, variant, rows(LATER)))["later"]
    three = solve_small(tmp_path / "three", **mixed(SHORT, variant, rows(LATER), ALIKE))["later"]
    for name in one.by_year.columns:
        assert series(three, name) == pytest.approx(series(one, name), rel=1e-7, abs=1e-7), name
    for name in ("equivalent_variation", "net_benefit"):
        wanted = np.broadcast_to(one.by_cohort[name][:, :, None], three.by_cohort[name].shape)
        np.testing.assert_allclose(three.by_cohort[name], wanted, atol=1e-7)
    assert "group" not in one.cohorts and "gini_income" not in one.by_year


@pytest.mark.full
@pytest.mark.parametrize(
    "example", [name for name in example_names() if name != "world-accounting"]
)
def test_identical_groups_leave_each_example_as_it_is(example):
    one, two = (
        Solved(read_workbook(example_folder(example), overrides=x), ["baseline"])
        for x in ({"horizon": 110}, {"horizon": 110, "groups": "a, b"})
    )
    for name, column in one["baseline"].by_year.columns.items():
        size = np.abs(one["baseline"].by_year["gdp"]) if column.unit == "money" else 1
        distance = np.abs(two["baseline"].by_year[name] - column.values)
        assert (distance <= 1e-7 * (size + np.abs(column.values))).all(), name


# Only the flows that the direct problem states.
PLAIN = {
    "parameters": {"sickness": 0, "lump_sum_tax": 0, "unemployment_rate": 0.1},
    "sheets": {"gifts": None},
}


def case(parameters, *variants, full=True, **settings):
    variant = mixed(*variants, {"parameters": parameters, "settings": settings})
    return pytest.param(variant, marks=[pytest.mark.full] * full)


@pytest.mark.parametrize(
    "variant",
    [
        case(POWER),
        case(POWER | {"bequest_taste": 2}, progressive_tax_on="earnings_and_capital"),
        case(BRACKETS, progressive_tax_indexation="prices", indexation_until=20),
        case(BRACKETS, POINTS, progressive_tax_on="all", inheritance_from="all_groups"),
        case({"pension_guarantee": 0.3}, POINTS),
        case(MEANS_TEST, POINTS),
        case({"contribution_ceiling": 2}, POINTS),
        case({}, POINTS, EVERYTHING, full=False),
    ],
)
def test_the_lowest_and_highest_group_are_at_their_optimum(tmp_path, variant):
    if variant["settings"].get("indexation_until"):
        variant = mixed(variant, {"settings": {"horizon": 80}})
    solved = solve_small(tmp_path, **mixed(UNLIKE, PLAIN, variant, rows("x,wage_tax,add,0.05,9")))
    for who in (0, 2):
        life = Taxpayer(solved, "x", who, born=0)
        consumption, hours = life.best()
        assert consumption == pytest.approx(life.plan[0], rel=2e-5)
        assert hours == pytest.approx(life.plan[1], abs=2e-5)


@pytest.fixture(scope="module")
def unlike(tmp_path_factory):
    changes = rows(LATER, "rich,mortality,multiply,0.5,6,3,high")
    folder = write_small(tmp_path_factory.mktemp("unlike"), **mixed(UNLIKE, POINTS, changes))
    return run(read_workbook(folder, blocks=[ROOT / "docs/blocks/long_term_care.py"]))


def test_the_care_block_runs_with_groups(unlike):
    assert unlike.solved
    result = unlike["baseline"]
    assert series(result, "care_revenue") == pytest.approx(series(result, "care_spending"))
    assert series(result, "care_premium").min() > 0.001


def test_later_retirement_costs_the_short_lived_most(tmp_path):
    changes = mixed(UNLIKE, SMALL_OPEN, rows("later,retirement_age,add,1"))
    solved = solve_small(tmp_path, **changes)
    old, new = (solved[x].by_cohort["pension_wealth"][0, 0, :, 10:40] for x in solved)
    lost = 1 - new / old
    assert (lost > 0).all() and (np.diff(lost, axis=0) < 0).all()


def test_relative_mortality_keeps_the_population_and_rows_reach_one_group(unlike, tmp_path):
    plain = project(read_workbook(write_small(tmp_path, **SHORT)).inputs())
    base, rich = (unlike[x].by_age["people"][0, 0] for x in ("baseline", "rich"))
    assert base.sum(axis=0) == pytest.approx(plain.people[0, :, :, :-1].sum(axis=0), rel=1e-12)
    assert base[:, 0, 0] / base[:, 0, 0].sum() == pytest.approx([0.5, 0.3, 0.2])
    hazard = -np.log(base[:, 16, 1] / base[:, 15, 0])
    assert hazard / hazard[1] == pytest.approx([1.6, 1, 0.5])
    assert rich[:2] == pytest.approx(base[:2], rel=1e-10)
    assert rich[2, :, :6] == pytest.approx(base[2, :, :6]) and rich[2, -1, 9] > 1.1 * base[2, -1, 9]


def test_measures_of_the_distribution(unlike):
    result = unlike["baseline"]
    people, assets = (result.by_age[x][0, 0, :, 3:, 5].ravel() for x in ("people", "assets"))
    pairs = people @ np.abs(assets[:, None] - assets) @ people
    assert series(result, "gini_wealth")[5] == pytest.approx(
        pairs / people.sum() / (people @ assets) / 2
    )
    assert 0.1 < series(result, "gini_income")[5] < series(result, "gini_wealth")[5]
    ages, place = np.arange(3, 20), result.by_cohort.axes["birth_year"].index(1)
    alive, wages, pension = (
        result.by_age[x][0, 0][:, ages, ages] for x in ("people", "wages", "pension")
    )
    rate = result.by_cohort["return_on_contributions"][0, 0, :, place]
    flat = 0.02 * 1.02**ages * np.clip(ages - 13.4, 0, 1)
    worth = alive * (pension - flat - 0.12 * wages) / (1 + rate[:, None]) ** ages
    assert worth.sum(axis=1) == pytest.approx(0, abs=1e-8) and rate[0] < rate[2]
    replaced = pension[:, 12] / wages[:, 10] / 1.02**2
    assert result.by_cohort["replacement_rate"][0, 0, :, place] == pytest.approx(replaced)


def test_results_and_the_report_have_the_groups(unlike, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.load_workbook(write_report(unlike, tmp_path), read_only=True)
    again = read_results(tmp_path)["later"]
    assert again.by_age.axes == unlike["later"].by_age.axes
    assert list(again.cohorts)[:4] == ["region", "sex", "group", "birth_year"]
    text = {x: " ".join(map(str, book[x].values)) for x in ("Brief", "Who pays")}
    assert "within a group is left out" in text["Brief"] and "for the group high" in text["Brief"]
    assert all(f"Gain in welfare, {group}" in text["Who pays"] for group in GROUPS)


@pytest.mark.full
def test_the_authority_holds_every_group_of_the_living_at_its_utility(tmp_path):
    changes = rows("x,tax_progressivity,set,0.25", "x,redistribution_authority,set,yes")
    result = solve_small(tmp_path, **mixed(UNLIKE, POINTS, EVERYTHING, changes))["x"]
    living = np.array(result.by_cohort.axes["birth_year"]) <= 1
    assert result.by_cohort["equivalent_variation"][..., living] == pytest.approx(0, abs=1e-7)
    assert indicator(result, "efficiency_gain") < 0


@pytest.mark.full
def test_thresholds_are_money(tmp_path):
    def solved(unit):
        amounts = {"bracket_2_from": 0.7, "bracket_3_from": 2, "progressive_tax_reference": 1.2}
        amounts |= {"contribution_ceiling": 2, "pension_guarantee": 0.35, "pension_benefit": 0.02}
        amounts |= {"health": 0.05, "aid": 0.01, "public_debt": 10, "public_consumption": 0.1}
        own = {
            "settings": {"currency": "EUR"},
            "parameters": BRACKETS | {name: unit * x for name, x in amounts.items()},
            "targets": {"gdp_per_head": (unit, "tfp", "scale")},
            "sheets": {"health": None},
        }
        return solve_small(tmp_path / str(unit), **mixed(UNLIKE, PLAIN, POINTS, EVERYTHING, own))

    small, large = (series(solved(x)["baseline"], "progressive_tax_revenue") for x in (1, 40_000))
    assert large == pytest.approx(40_000 * small, rel=1e-8)


@pytest.mark.parametrize(
    ("variant", "message"),
    [
        ({"sheets": {"group_share": by_group(0.5, 0.3, 0.3)}}, "group_share!A1.*add up to 1"),
        ({"sheets": {"bequest_weight": by_group(1, 1, 1)[:-1]}}, "no value for female, group high"),
        ({"sheets": {"bequest_weight": by_group(0, 1, 1)}}, "in every group"),
        ({"sheets": {"mortality": by_group(0.1, 0.1, 0.1)}}, "cannot be used too"),
        (rows("x,productivity,add,0.1,,,hihg"), "Scenarios!G2.*did you mean 'high'"),
        (rows("x,wage_tax,add,0.1,,,high"), "Scenarios!G2.*does not vary by group"),
        (rows("x,net_migration,add,1,,,high"), "group_share splits"),
        ({"settings": {"groups": "5"}}, "takes their names"),
        ({"parameters": {"tax_progressivity": 0.1}}, "needs progressive_tax_reference"),
        ({"parameters": BRACKETS | {"bracket_3_from": 0.5}}, "must lie above bracket_2_from"),
        ({"parameters": {"bracket_2_rate": 0.2}}, "needs bracket_2_from"),
        ({"parameters": {"contribution_ceiling": 2}}, "needs one of"),
    ],
)
def test_faults_are_named(tmp_path, variant, message):
    with pytest.raises(InputError, match=message):
        read_workbook(write_small(tmp_path, **mixed(UNLIKE, variant)))


def test_a_column_group_without_groups_is_flagged(tmp_path):
    book = read_workbook(write_small(tmp_path, **rows("x,wage_tax,add,0.1,,,taxes")))
    assert any("column is not read" in each.text for each in book.warnings)


@pytest.mark.full
def test_a_country_in_fifths_has_the_published_gaps(tmp_path):
    write_country(find_country("USA"), tmp_path / "usa.xlsx", fifths=True)
    economy = read_workbook(tmp_path / "usa.xlsx", overrides={"horizon": 60}).economy()
    mortality = economy.population.by_type()[1][0, :, 40:, 0]
    years = (1 - mortality).cumprod(axis=1).sum(axis=1)
    assert years[[4, 9]] - years[[0, 5]] == pytest.approx([87.7 - 81.9, 85.6 - 76.3], abs=0.1)
    pay = economy.inputs["productivity"][0, 5:, 35, 0]
    assert pay[0] / pay.sum() == pytest.approx(0.051, abs=0.01)


@pytest.mark.full
def test_og_core_is_matched(tmp_path):
    if not (SHARED / "reference" / "og-core").exists():
        pytest.skip("OG-Core's reference numbers are not beside the project")
    command = [sys.executable, ROOT / "benchmarks/og_core.py", "--out", tmp_path]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    distances = [float(line.split()[-3]) for line in lines if line.endswith("of OG-Core")]
    assert len(distances) >= 6 and max(distances) < 1e-6
    assert list(read_results(tmp_path)) == ["baseline", "more_progressive"]
