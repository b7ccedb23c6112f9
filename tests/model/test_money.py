"""Money in any unit, and calibration without starting values."""

import csv
import shutil

import numpy as np
import pytest
from economies import (
    BEQUESTS,
    COMPOSITE,
    OPEN,
    PARAMETERS,
    SHARED,
    Solved,
    indicator,
    mixed,
    series,
    write_small,
)

from pyolg.data import InputError, read_workbook
from pyolg.data.template import example_folder, example_names

SHORT = {"settings": OPEN | {"horizon": 30}}
ROWS = "reform,lump_sum_tax,add,0.01,3\nreform,public_debt,add,2"
BONUS = """
from pyolg.model import Block, Input
INPUTS = [Input("bonus", "A gift from the state.", "money per person", default=0)]
def build(m):
    b = m.bonuses = Block()
    @b.Expression(m.adults, "The bonus.")
    def bonus_spending(b, r, s, a, t):
        return m.inputs.bonus[r, t]
    m.ledger.add(b.bonus_spending, "government", "households")
"""


def multiply_money(folder, factor, blocks=()):
    """Every amount in a folder of CSV sheets, whether input, target or scenario row."""
    known = read_workbook(folder, blocks=blocks).known
    money = {x for x, y in (known.inputs | known.targets).items() if y.unit.startswith("money")}
    for file in folder.glob("*.csv"):
        rows, columns = list(csv.reader(file.read_text().splitlines())), []
        for row in rows:
            if not columns:
                columns = [n for n, name in enumerate(row) if name == "value" or name.isdigit()]
                columns *= bool({"age", "region", "year", "value"} & set(row))
            elif money & {file.stem, *row[: 1 + (file.stem == "Scenarios")]}:
                for n in (n for n in columns if row[n] and "multiply" not in row):
                    row[n] = repr(float(row[n]) * factor)
        with open(file, "w", newline="") as out:
            csv.writer(out).writerows(rows)
    return folder


def assert_same_but_for(factor, one, other, people=1):
    for panel in ("by_year", "by_age", "by_cohort"):
        for name, column in getattr(one, panel).columns.items():
            unit = column.unit
            times = factor if unit.startswith("money") else 1
            times *= people if unit in ("money", "people", "efficiency units") else 1
            # A balance of zero is only as exact as the flows behind it.
            size = one.by_year["gdp"] if (panel, unit) == ("by_year", "money") else 1
            size = np.maximum(size, np.nanmax(np.abs(column.values), initial=0))
            values = getattr(other, panel)[name] / times
            assert np.allclose(values, column.values, 0, 1e-8 * size, equal_nan=True), name
    for name in ("sustainability_gap", "welfare_gain"):
        if name in next(iter(one.indicators.values())):
            assert indicator(other, name) == pytest.approx(indicator(one, name), abs=1e-8)


def test_results_and_blocks_follow_the_unit(tmp_path):
    block = tmp_path / "bonus.py"
    block.write_text(BONUS)
    changes = mixed(SHORT, {"parameters": {"bonus": 0.01}})
    folder = write_small(tmp_path / "book", rows=ROWS, **changes)
    plain = Solved(read_workbook(folder, blocks=[block]))
    large = Solved(read_workbook(multiply_money(folder, 1e9, [block]), blocks=[block]))
    assert_same_but_for(1e9, plain["reform"], large["reform"])
    after = [x["baseline"].calibration[-1]["after"] for x in (plain, large)]
    assert after[1] == pytest.approx(1e9 * after[0])


@pytest.mark.parametrize("variant", [COMPOSITE, pytest.param(BEQUESTS, marks=pytest.mark.full)])
def test_with_a_currency_results_are_in_single_units(tmp_path, variant):
    plain = Solved(read_workbook(write_small(tmp_path / "a", **mixed(SHORT, variant))))["baseline"]
    # 50 thousand people with 40 thousand euros each make 2 billion.
    units = {"currency": "EUR", "amounts_in": "thousands", "people_in": "thousands"}
    stated = {
        "settings": units | {"totals_in": "billions"},
        "parameters": {"public_debt": PARAMETERS["public_debt"] / 1000},
        "targets": {"gdp_per_head": None, "gdp": (0.05, "tfp", "scale")},
    }
    folder = multiply_money(write_small(tmp_path / "b", **mixed(SHORT, variant, stated)), 40)
    euros = Solved(read_workbook(folder))["baseline"]
    assert euros.currency == "EUR" and series(euros, "gdp")[0] == pytest.approx(2e9, rel=0.05)
    assert_same_but_for(40_000, plain, euros, people=1000)


@pytest.mark.parametrize("start", [None, pytest.param(1e7, marks=pytest.mark.full)])
def test_starting_values_do_not_matter(tmp_path, start):
    scaled = {"targets": {"sickness_share": (0.02, "sickness", "scale")}}
    odd = {"parameters": dict.fromkeys(("tfp", "work_disutility", "sickness"), start)}
    rows = [
        Solved(read_workbook(write_small(tmp_path, **mixed(SHORT, *x))))["baseline"].calibration
        for x in ([scaled], [scaled, odd])
    ]
    assert [x["after"] for x in rows[1]] == pytest.approx([x["after"] for x in rows[0]], rel=1e-8)


def test_a_currency_needs_a_target_in_money(tmp_path):
    folder = write_small(tmp_path, {"currency": "EUR"}, targets={"gdp_per_head": None})
    with pytest.raises(InputError, match=r"Settings!B5: .* gdp or gdp_per_head"):
        read_workbook(folder)


def test_a_given_taste_keeps_its_meaning_without_a_currency(tmp_path):
    targets = {"relative_hours": None, "gdp_per_head": (5000, "tfp", "scale")}
    book = read_workbook(write_small(tmp_path, targets=targets))
    assert book.economy().money.per_head == 1 and "name a currency" in book.warnings[0].text


@pytest.mark.full
@pytest.mark.parametrize("example", example_names())
def test_examples_in_any_unit(tmp_path, example):
    def baseline(factor):
        folder = shutil.copytree(example_folder(example), tmp_path / str(factor))
        (folder / "Scenarios.csv").unlink()
        book = read_workbook(multiply_money(folder, factor), overrides={"horizon": 100})
        return Solved(book, ["baseline"])["baseline"]

    plain = baseline(1)
    for factor in (1e-3, 1e9):
        assert_same_but_for(factor, plain, baseline(factor))


@pytest.mark.full
@pytest.mark.skipif(not SHARED.exists(), reason="the shared folder is absent")
def test_euros_and_thousands():
    files = (SHARED / f"cases/economies/germany_in_{x}.xlsx" for x in ("thousands", "euros"))
    assert_same_but_for(1000, *(Solved(read_workbook(x), ["baseline"])["baseline"] for x in files))
