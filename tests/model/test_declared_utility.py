"""Welfare counts the utility that a modeller's block declares, and says if there is none."""

import numpy as np
import pytest
from economies import SHARED, Solved, cohort, write_small
from scipy.optimize import brentq, minimize

from pyolg.data import InputError, read_workbook
from pyolg.data.template import write_example
from pyolg.solve import optimise

GARDEN = """
import pyomo.environ as pyo
from pyolg.model import Block, Input

INPUTS = [Input("garden_tax", "Tax on gardens.", "rate", default=0)]

def build(m):
    b = m.gardens = Block()
    adults, sigma = (m.regions, m.sexes, m.adult_ages, m.years), m.inputs.intertemporal_elasticity
    b.size = pyo.Var(*adults, initialize=0.1)

    @b.Constraint(*adults)
    def demand(b, r, s, a, t):
        cheapness = 0.3 * m.taxes.consumer_price[r, t] / (1 + m.inputs.garden_tax[r, t])
        return b.size[r, s, a, t] == m.households.consumption[r, s, a, t] * cheapness ** sigma[r]

    @b.Expression(*adults)
    def garden_revenue(b, r, s, a, t):
        return m.inputs.garden_tax[r, t] * b.size[r, s, a, t]

    @b.Expression(*adults)
    def joy(b, r, s, a, t):
        return 0.3 * b.size[r, s, a, t] ** (1 - 1 / sigma[r]) / (1 - 1 / sigma[r])

    m.ledger.add(b.size, "households", "goods")
    m.ledger.add(b.garden_revenue, "households", "government")
"""
DECLARES = "    m.ledger.utilities.append(b.joy)\n"
SETTINGS = {"horizon": 50, "wealth_at_death": "annuities"}


def book_with(folder, text, rows="dear,garden_tax,set,0.5"):
    folder.mkdir(exist_ok=True)
    (block := folder / "own.py").write_text(text)
    return read_workbook(write_small(folder / "book", SETTINGS, rows=rows), blocks=[block])


def best_life(path, grant=0):
    """The most utility that someone who comes of age in year 1 can have, by direct search."""
    ages = np.arange(3, 20)

    def lived(name):
        values = np.broadcast_to(path[name], path["population.share"].shape)
        return values[0, 0, ages, ages - 3]

    alive = np.cumprod([1, *lived("population.survival")[:-1]])
    price = alive * np.cumprod([1, *(1.02 / lived("market.gross_return"))[:-1]])
    weight = alive * (1.02 ** (1 - 1 / 0.6) / (1 + lived("inputs.time_preference"))) ** (ages - 3)
    costs = price * [1 + lived("inputs.consumption_tax"), 1 + lived("inputs.garden_tax")]
    working = lived("households.working")
    pay = price * working * lived("firms.wage") * lived("inputs.productivity") * 0.85
    chosen = [lived("households.consumption"), lived("gardens.size")]
    others = (costs * chosen).sum() - pay @ lived("households.hours")

    def loss(x):
        goods, hours = np.exp(x[:34]).reshape(2, -1), np.exp(x[34:])
        goods = goods * (others + grant + pay @ hours) / (costs * goods).sum()
        joy = ([[1], [0.3]] * goods ** (1 - 1 / 0.6)).sum(axis=0) / (1 - 1 / 0.6)
        return -weight @ (joy - lived("inputs.work_disutility") * working * hours**3 / 3)

    return -minimize(loss, np.full(51, -0.7), method="BFGS", options={"gtol": 1e-7}).fun


def test_the_equivalent_variation_is_that_of_a_direct_search(tmp_path):
    solved = Solved(book_with(tmp_path, GARDEN + DECLARES), costs=True)
    dear, wanted = solved["dear"], best_life(solved.path("dear"))
    grant = brentq(lambda x: best_life(solved.path("baseline"), x) - wanted, -0.5, 0.5, xtol=1e-7)
    assert not dear.welfare_caveats and abs(grant) > 1e-3
    assert cohort(dear, "equivalent_variation", -2) == pytest.approx(grant, rel=1e-3)
    # The static yield is on the gardens that people had.
    static = dear.costing.query("line == 'garden_revenue'")["static"]
    assert list(static) == pytest.approx(0.5 * solved["baseline"].by_year["size"][0])


def test_a_choice_without_utility_is_not_comparable_and_not_optimised(tmp_path):
    book = book_with(tmp_path, GARDEN)
    caveat = Solved(book)["dear"].welfare_caveats["home"]
    assert "lets households buy gardens.size, and declares no utility" in caveat
    with pytest.raises(InputError, match=r"declares no utility.*ledger\.utilities"):
        optimise(book, {"garden_tax": (0, 1)})


CAPPED = """
def build(m):
    b = m.households
    b.labour_supply.deactivate()
    b.Constraint(m.workers, "", "full_time")(lambda b, *index: b.hours[index] == 0.5)
"""
NEEDS = """
def build(m):
    nursing = m.households.Expression(m.adults, "", "nursing")(
        lambda b, r, s, a, t: 0.1 * (1 - m.population.survival[r, s, a, t]) * m.firms.wage[r, t]
    )
    m.ledger.add(nursing, "households", "goods")
"""


@pytest.mark.parametrize(
    ("text", "caveat"),
    [
        (CAPPED, "changes households' condition households.labour_supply"),
        (CAPPED + "    m.ledger.utilities.append(0)\n", None),
        (NEEDS, None),
    ],
    ids=["changed", "declared", "needs"],
)
def test_only_an_unexplained_choice_is_marked(tmp_path, text, caveat):
    (block := tmp_path / "own.py").write_text(text)
    book = write_small(
        tmp_path / "book", SETTINGS, targets={"relative_hours": None}, rows="more,wage_tax,add,0.01"
    )
    found = Solved(read_workbook(book, blocks=[block]))["more"].welfare_caveats
    assert caveat in found["home"] if caveat else not found


def test_a_utility_must_be_by_person_and_year(tmp_path):
    book = book_with(tmp_path, GARDEN + "    m.ledger.utilities.append(m.inputs.garden_tax)\n")
    assert "inputs.garden_tax: a utility is" in Solved(book, expect=False)["baseline"].message


@pytest.mark.full
def test_the_best_tax_is_the_one_on_other_goods(tmp_path):
    found = optimise(
        book_with(tmp_path, GARDEN + DECLARES, ""), {"garden_tax": (0, 1)}, maximise="efficiency"
    )
    tax = found.results["optimum"].by_year["consumption_tax"][0, 10]
    assert found.solved and found.policy["value"][0] == pytest.approx(tax, abs=0.03)


UTILITIES = {
    "housing": "m.inputs.housing_taste[r] * b.h[r, s, a, t] ** power(r) / power(r)",
    "habit": "(b.z[r, s, a, t] ** power(r) - hh.consumption[r, s, a, t] ** power(r)) / power(r)",
}


@pytest.mark.full
@pytest.mark.skipif(not SHARED.is_dir(), reason="the cases are not beside the project")
@pytest.mark.parametrize(
    ("name", "horizon", "wanted"),
    [
        ("housing", 200, {"tax_20": 0.05351, "tax_100": -0.56327}),
        ("habit", 120, {"profit_tax": -0.000224}),
    ],
)
def test_the_known_cases(tmp_path, name, horizon, wanted):
    cases, block = SHARED / "cases" / "modelling", tmp_path / "own.py"
    block.write_text(
        (cases / f"{name}.py").read_text()
        + "    power = lambda r: 1 - 1 / m.inputs.intertemporal_elasticity[r]\n"
        + f"    b.joy = pyo.Expression(*A, rule=lambda b, r, s, a, t: {UTILITIES[name]})\n"
        + DECLARES
    )
    write_example("ak-closed", path := tmp_path / "book.xlsx")
    rows = cases / "housing.csv" if name == "housing" else None
    book = read_workbook(path, scenarios=rows, overrides={"horizon": horizon}, blocks=[block])
    # The habit's rules branch on the age, and so are built the slow way.
    solved = Solved(book, list(wanted), expect=False)
    assert all(each.solved and not each.welfare_caveats for each in solved.values())
    found = {x: cohort(solved[x], "equivalent_variation", -1) for x in wanted}
    assert found == pytest.approx(wanted, rel=0.01)
