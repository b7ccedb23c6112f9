import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyolg.data.demography import life_table, project
from pyolg.data.demography.schedules import fertility_schedule
from pyolg.data.inputs.smoothing import group_sums, split_positive, split_signed

DEATH_RATES = "age,value\n0,0.004\n1-4,0.0002\n5-39,0.0005\n40-59,0.003\n60-79,0.02\n80+,0.12\n"
FERTILITY = "age,value\n15-19,0.01\n20-24,0.05\n25-29,0.1\n30-34,0.11\n35-39,0.05\n40-44,0.01\n"
PATH = "age,2020,2025,2030\n0-19,400,380,370\n20-64,1200,1230,1210\n65+,380,430,470\n"
ROUTES = {
    "summary": {},
    "rates": {
        "life_expectancy": None,
        "total_fertility": None,
        "total_net_migration": None,
        "death_rate": DEATH_RATES,
        "fertility": FERTILITY,
        "immigration": "age,value\n0-19,3000\n20-39,9000\n",
        "emigration_rate": "age,value\n20-39,0.01\n",
    },
    "path": {"total_fertility": None, "total_net_migration": None, "population": PATH},
}
routes = pytest.mark.parametrize("route", ROUTES)


def test_teaching_population_is_stationary_and_follows_its_rows(book):
    base, ageing = book.population(), book.population("ageing")
    assert base.given_births
    np.testing.assert_allclose(base.series()["population"], 100, rtol=1e-13)
    np.testing.assert_array_equal(ageing.people[..., 0], base.people[..., 0])
    np.testing.assert_allclose(ageing.people[:, :, 0, 1:30], 1.02 * base.people[:, :, 0, 1:30])
    np.testing.assert_allclose(ageing.mortality[0, 0, 70], 0.9 * 0.89**30)


def test_one_step_by_hand(book):
    book.write(
        Scenarios=None,
        population="age,sex,value\n"
        + "".join(f"{age},{sex},100\n" for age in range(100) for sex in ("female", "male")),
        mortality="age,value\n0+,0.1\n",
        fertility="age,value\n30,0.2\n",
        net_migration="age,sex,value\n40,female,7\n40,male,-3\n",
    )
    people = book.population(population_from="population", sex_ratio=1.5).people[0, :, :, 1]
    births = 0.2 * (100 + 90) / 2
    np.testing.assert_allclose(people[:, 0], [0.4 * births, 0.6 * births])
    np.testing.assert_allclose(people[:, 39:42], [[90, 97, 90], [90, 87, 90]])


@settings(max_examples=15)
@given(
    years=st.floats(40, 98),
    children=st.floats(0.8, 6),
    migrants=st.floats(-20_000, 50_000),
    rule=st.sampled_from(["constant_births", "zero_growth", "constant_rates"]),
)
def test_every_head_is_counted(country, years, children, migrants, rule):
    figures = {"life_expectancy": years, "total_fertility": children}
    population = country.population(
        **figures, total_net_migration=migrants, long_run=rule, horizon=90
    )
    series = population.series()
    change = series["births"] - series["deaths"] + series["net_migration"]
    total = series["population"]
    np.testing.assert_allclose(total[:, 1:], (total + change)[:, :-1], rtol=1e-11)
    assert (population.people >= 0).all()
    np.testing.assert_allclose(series["life_expectancy_male"], years, atol=0.005)
    np.testing.assert_allclose(series["total_fertility"][:, :50], children)


@given(st.lists(st.just(0.0) | st.floats(1e-3, 1e7), min_size=2, max_size=21), st.integers(1, 10))
def test_splitting_keeps_totals(totals, width):
    totals, widths = np.array(totals)[:, None], (width,) * len(totals)
    values = split_positive(totals, widths)
    assert (values >= 0).all()
    np.testing.assert_allclose(group_sums(values, widths), totals, rtol=1e-12)
    signed = totals * (-1) ** np.arange(len(totals))[:, None]
    sums = group_sums(split_signed(signed, widths), widths)
    np.testing.assert_allclose(sums, signed, atol=1e-9 * totals.max())


def test_splitting_recovers_a_smooth_curve():
    curve = np.exp(-(((np.arange(100.0) - 35) / 40) ** 2))[:, None]
    widths = (5,) * 20
    split = split_positive(group_sums(curve, widths), widths)
    np.testing.assert_allclose(split, curve, rtol=0.01)


def test_base_population_keeps_its_groups_and_closes_the_open_one(country):
    women = country.population().people[0, 0, :, 0]
    assert [women[25:30].sum(), women[100:].sum()] == pytest.approx([66_000, 200])
    assert (np.diff(women[100:]) < 0).all()


def test_constant_death_rate_gives_its_inverse_as_life_expectancy(country):
    country.write(
        life_expectancy=None,
        death_rate="age,value\n0,0.1\n" + "".join(f"{age},0.1\n" for age in range(1, 121)),
    )
    assert country.population().series()["life_expectancy_male"] == pytest.approx(10, abs=0.03)


def test_model_life_table_is_ordered_and_has_plausible_old_ages():
    for sex in (0, 1):
        rates = life_table.model_rates(np.array([55.0, 70, 80, 95]), sex, 120)
        lived = life_table.person_years(rates)
        at_65 = lived[65:].sum(axis=0) / np.exp(-rates[:65].sum(axis=0))
        assert (at_65 > [10, 13, 18, 28]).all() and (at_65 < [14, 16.5, 21, 32]).all()
        assert (np.diff(rates[30:], axis=0) > 0).all()


@pytest.mark.parametrize("mean", [22, 30, 40])
def test_fertility_schedule_has_its_mean(mean):
    shares = fertility_schedule(np.full((1, 1, 1, 1), float(mean)), 99)[0, 0, :, 0]
    assert shares @ (np.arange(100) + 0.5) == pytest.approx(mean, abs=0.05)


def test_a_path_is_reproduced(country):
    population = country.write(**ROUTES["path"]).population()
    by_age = population.people[0].sum(axis=0)
    np.testing.assert_allclose(by_age[20:65, [0, 5, 10]].sum(axis=0), [1200, 1230, 1210])
    np.testing.assert_allclose(by_age[65:, [0, 5, 10]].sum(axis=0), [380, 430, 470])
    assert not population.given_births
    short = country.population(horizon=7)
    np.testing.assert_allclose(short.people, population.people[..., :8])


@routes
def test_rows_work_on_every_route_and_leave_the_past_alone(country, route):
    country.write(**ROUTES[route]).replace("Settings", "horizon,300", "horizon,80")
    base = country.population()
    for row, sign in {
        "mortality,multiply,0.8": 1,
        "life_expectancy,add,2": 1,
        "death_rate,multiply,1.2": -1,
        "fertility,multiply,0.9": -1,
        "total_fertility,add,0.2": 1,
        "births,multiply,1.1": 1,
        "net_migration,add,5": 1,
        "sex_ratio,set,1.5": -1,
    }.items():
        changed = country.scenario(f"{row},,,,,2026").population("s")
        np.testing.assert_array_equal(changed.people[..., :7], base.people[..., :7], row)
        assert not np.array_equal(changed.people[..., 7], base.people[..., 7]), row
        assert np.sign((changed.people - base.people)[..., 70].sum()) == sign, row


@routes
def test_rows_mean_what_they_say(country, route):
    base = country.write(**ROUTES[route]).population().series()

    def after(*rows):
        return country.scenario(*rows).population("s").series()

    added = after("net_migration,add,50", "fertility,add,0.25", "life_expectancy,add,2")
    assert added["total_fertility"][0, 0] == pytest.approx(base["total_fertility"][0, 0] + 0.25)
    assert added["life_expectancy_male"] == pytest.approx(
        base["life_expectancy_male"] + 2, abs=0.01
    )
    more = after("net_migration,add,50,,,20-29,male")["net_migration"][0, 0]
    assert more == pytest.approx(base["net_migration"][0, 0] + 50)
    assert not after("net_migration,multiply,0")["net_migration"].any()


def test_mortality_is_capped_when_multiplied_but_not_when_set(book):
    assert book.scenario("mortality,multiply,2").population("s").mortality[0, 0, 98, 0] == 1
    assert "between 0 and 1" in book.scenario("mortality,set,2").errors()[0]


@routes
def test_long_run_rules(country, route):
    country.write(**ROUTES[route])
    still = country.population().people
    np.testing.assert_allclose(still[..., -1], still[..., -100], rtol=1e-12)
    total = country.population(long_run="zero_growth", long_run_year=2040).series()["population"]
    np.testing.assert_allclose(total[0, 20:], total[0, 20], rtol=1e-12)
    stable = country.population(long_run="constant_rates", horizon=600).people[0, :, :100]
    assert np.ptp(stable[..., -1] / stable[..., -2]) < 1e-5


def test_heavy_emigration_is_cut_and_reported(country):
    book = country.read(total_net_migration=-60_000, horizon=40)
    assert (project(book.inputs()).people >= 0).all()
    assert "is cut to 50%" in str(book.warnings[0])


def test_regions_are_projected_apart(country):
    alone = country.population()
    country.write(total_fertility="region,2020,2060\nnorth,1.6,1.75\nsouth,3,2\n")
    both = country.population(regions="north, south")
    np.testing.assert_allclose(both.people[:1], alone.people)
    assert both.people[1, ..., 50].sum() > 1.2 * alone.people[..., 50].sum()


def test_periods_keep_their_means(country):
    country.write(total_net_migration="2020-2025,2025-2030,2030-2035\n9000,3000,4000\n")
    flows = country.population().series()["net_migration"][0, :15]
    np.testing.assert_allclose(flows.reshape(3, 5).mean(axis=1), [9000, 3000, 4000])
    assert abs(flows[5] - flows[4]) < 2000


@pytest.mark.parametrize(
    ("sheets", "overrides", "message"),
    [
        ({"death_rate": DEATH_RATES}, {}, "pick one with the setting mortality_from"),
        ({"life_expectancy": None}, {}, "mortality is missing"),
        ({}, {"births_from": "fertility"}, "the workbook has no fertility"),
        ({}, {"first_year": 2019}, "has no count in 2019; set first_year"),
        ({}, {"first_year": 2026}, "has no count in 2026; set first_year"),
        ({}, {"population_path": "yes"}, "years after 2020"),
        ({"population": "age,value\n0-19,4\n20-84,9\n"}, {}, "no value for female, age 85"),
        ({"fertility_share": "age,value\n20-39,0.5\n"}, {}, "must add up to 1"),
        ({"fertility": "age,value\n20-24,55\n", "total_fertility": None}, {}, "write 0.055"),
        ({}, {"total_fertility": 7, "long_run": "constant_rates", "horizon": 600}, "millionfold"),
    ],
)
def test_conflicts_and_gaps_are_named(country, sheets, overrides, message):
    (error,) = country.write(**sheets).errors(**overrides)
    assert message in error
