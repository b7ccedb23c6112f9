import numpy as np
import pytest

from pyolg.data.countries.population import population_sheets, projected
from pyolg.data.countries.published import Country, country_names
from pyolg.data.demography import life_table

OFFICIAL = [name for name in country_names() if Country(name).by_year("official_population")]
HARDEST = ("Cyprus", "Lithuania", "Romania")


def figures(country, name):
    return np.array(list(country.by_year(f"official_{name}").values()))


@pytest.mark.parametrize(
    "name", [x if x in HARDEST else pytest.param(x, marks=pytest.mark.full) for x in OFFICIAL]
)
def test_commissions_assumptions_give_its_population(name):
    country = Country(name)
    sheets = population_sheets(country)
    population = projected(sheets, 2023, 48)
    at = np.array(list(country.by_year("official_population"))) - 2023
    series = {key: values[0, at] for key, values in population.series().items()}
    np.testing.assert_allclose(series["total_fertility"], figures(country, "fertility"))
    np.testing.assert_allclose(series["life_expectancy_male"], figures(country, "life_men"), 1e-4)
    migrants = 1000 * figures(country, "migrants")
    np.testing.assert_allclose(series["net_migration"][1:], migrants[1:], atol=16)

    people = 1000 * figures(country, "population")
    np.testing.assert_allclose(series["population"], people, rtol=0.015)
    wanted = figures(country, "dependency")
    np.testing.assert_allclose(series["old_age_dependency"], wanted, atol=0.015)
    working = population.people[0, :, 20:65][..., at].sum(axis=(0, 1))
    miss = np.log(working / (people * figures(country, "share_20_64")))
    assert np.abs(np.diff(miss[::2]) / np.diff(at[::2])).max() < 0.0015

    # The fit must not work by emptying an age group.
    flows = np.array([row[2:] for row in sheets[-1].rows[2:]]).reshape(2, 16, -1)
    groups = population.people[0, :, :80][..., at].reshape(2, 16, 5, -1).sum(axis=2)
    assert (flows / groups).min() > -0.05


def test_trustees_fertility_and_dependency():
    series = projected(population_sheets(Country("United States")), 2023, 78).series()
    assert series["total_fertility"][0, 2050 - 2023] == pytest.approx(1.75)
    assert series["old_age_dependency"][0, 2070 - 2023] == pytest.approx(0.463, abs=0.005)


def test_the_uns_population_stays_a_choice():
    series = projected(population_sheets(Country("Italy"), "un"), 2023, 48).series()
    assert series["old_age_dependency"][0, 2070 - 2023] == pytest.approx(0.75, abs=0.01)
    japan = Country("Japan")
    assert [x.rows for x in population_sheets(japan)] == [
        x.rows for x in population_sheets(japan, "un")
    ]


def test_old_age_mortality_meets_life_expectancy_at_65():
    sheets = {x.name: x for x in population_sheets(Country("France"))}
    born, factor = (sheets[x].rows[2][2] for x in ("life_expectancy", "old_age_mortality"))
    rates = life_table.tilted(life_table.model_rates(np.array([born]), 0, 120), np.array([factor]))
    assert life_table.expectancy(rates).item() == pytest.approx(born, abs=0.01)
    wanted = Country("France")["official_life_65_women"]
    assert life_table.remaining(rates, 65).item() == pytest.approx(wanted, abs=0.01)


@pytest.mark.parametrize("path", [False, True])
def test_an_older_count_is_carried_forward(country, path):
    if path:
        counts = "age,2020,2030\n0-19,400,370\n20-64,1200,1210\n65+,380,470\n"
        country.write(total_fertility=None, total_net_migration=None, population=counts)
    early, late = country.population().people, country.population(first_year=2022).people
    np.testing.assert_allclose(late[..., 0], early[..., 2], rtol=1e-12)
    np.testing.assert_allclose(late[..., 8], early[..., 10], rtol=1e-9)
    country.scenario("life_expectancy,add,3,2022")
    np.testing.assert_array_equal(
        country.population("s", first_year=2022).people[..., 0], late[..., 0]
    )


def test_a_row_on_old_age_mortality_keeps_life_expectancy(country):
    base, changed = (
        country.population(),
        country.scenario("old_age_mortality,set,0.7,2030").population("s"),
    )
    np.testing.assert_array_equal(changed.people[..., :10], base.people[..., :10])
    assert (changed.mortality[0, :, 85, 20] < base.mortality[0, :, 85, 20]).all()
    name = "life_expectancy_male"
    np.testing.assert_allclose(changed.series()[name], base.series()[name], atol=1e-3)
