"""Newer figures go into a workbook that already looks ahead."""

import numpy as np
import pytest

from pyolg.data import read_workbook
from pyolg.data.countries.published import Country
from pyolg.data.demography import project
from pyolg.data.importing import import_files
from pyolg.data.template import write_country


@pytest.fixture
def update(country, tmp_path):
    def update(text, name="update.csv"):
        (tmp_path / name).write_text(text)
        said = "\n".join(import_files([tmp_path / name], country.path))
        return said, {name: values[0] for name, values in country.population().series().items()}

    return update


def life_table(year, level):
    rows = (f"{age},{level * 1.1**age:.7f},{1.5 * level * 1.1**age:.7f}\n" for age in range(101))
    return f"Death rates {year}\nAge,Women,Men\n" + "".join(rows)


def count(*years, title="Population"):
    rows = (
        f"{age},{','.join(str(20000 + 100 * (y - 2020)) for y in years)}\n" for age in range(91)
    )
    return f"{title}\nAge,{','.join(map(str, years))}\n" + "".join(rows)


def test_each_newer_figure_of_mortality_moves_the_level_and_keeps_the_trend(update):
    # The workbook's women gain an eighth of a year each year.
    for year, text in (
        (2021, life_table(2021, 2e-5)),
        (2022, life_table(2022, 3e-5)),
        (2024, "Life expectancy\nYear,Women,Men\n2023,81,77\n2024,82,78\n"),
    ):
        said, series = update(text)
        years = series["life_expectancy_female"]
        assert years[40] - years[year - 2020] == pytest.approx((2060 - year) / 8, abs=0.02)
        assert f"to {years[year - 2020]:.2f}. Trend: the workbook's goes on" in said
    assert years[4] == pytest.approx(82, abs=0.005)


@pytest.mark.parametrize(
    "text", ["Year,TFR\n2020,1.4\n", "Fertility\nAge,2020\n15-24,0.04\n25-34,0.08\n35-44,0.02\n"]
)
def test_fertility_keeps_its_trend(update, text):
    np.testing.assert_allclose(update(text)[1]["total_fertility"][[0, 40]], [1.4, 1.55], 1e-5)


def test_a_year_of_migration_leaves_later_years_and_their_ages(country, update):
    country.write(total_net_migration=None, net_migration="age,2020,2025,2060\n50-54,10,20,30\n")
    flows = update("Net migration\nYear,Total\n2020,500\n")[1]["net_migration"]
    np.testing.assert_allclose(flows[[0, 5, 40]], [500, 20, 30], 1e-6)
    assert "total_net_migration" not in country.read().profiles


def test_projected_migration_replaces_the_workbooks(update):
    rows = "".join(f"A,BSL,{x},{y},PER,IT\t-100\t50\n" for x in "FM" for y in ("Y20", "Y21"))
    text = "freq,projection,sex,age,unit,geo\\TIME_PERIOD\t2020\t2030\n" + rows
    flows = update(text, "estat_proj_23nanmig.tsv")[1]["net_migration"]
    np.testing.assert_allclose(flows[[0, 10, 30]], [-400, 200, 200])


def test_later_counts_are_followed_and_then_the_workbooks_rates(country, update):
    before = country.population().series()
    series = update(count(2020, 2021, 2022))[1]
    np.testing.assert_allclose(series["population"][:3], 91 * np.array([20000, 20100, 20200]))
    for name in ("total_fertility", "net_migration"):
        np.testing.assert_allclose(series[name][2:40], before[name][0, 2:40])


def test_a_projection_is_used_in_all_its_years(country, update):
    country.append("Settings", "long_run_year,2050")
    update(count(2020, 2040, 2080, title="Population projection"), "outlook.csv")
    said, series = update("Year,TFR\n2020,1.4\n")
    assert "total_fertility is not used until you set population_path to no" in said
    np.testing.assert_allclose(series["population"][[20, 60]], [91 * 22000, 91 * 26000])
    said, series = update(count(2023))
    assert "no later years any more" in said
    assert series["population"][0] == pytest.approx(91 * 20300)


@pytest.mark.full
@pytest.mark.parametrize(
    ("file", "name", "series", "year", "value"),
    [
        ("updating/estat_proj_23np.tsv", "Italy", "population", 2070, 68_072_821),
        ("updating/estat_proj_23nanmig.tsv", "Italy", "net_migration", 2023, 100_000),
        ("updating/national_population.csv", "Italy", "population", 2023, 56_345_549),
        ("updating/demo_mlifetable.csv", "Italy", "life_expectancy_female", 2050, 88.9),
        ("ordinary/un_first_ages.xlsx", "France", "population", 2023, 65_509_042),
        ("ordinary/poblacion.csv", "Spain", "population", 2023, 46_465_716),
        ("ordinary/sexes_across.csv", "Austria", "population", 2023, 8_672_736),
        ("ordinary/world_bank_migration.csv", "Japan", "net_migration", 2023, 3800),
        ("ordinary/demo_pjan.csv", "Greece", "population", 2023, 10_042_103),
    ],
)
def test_publishers_layouts(public, tmp_path, file, name, series, year, value):
    write_country(Country(name), book := tmp_path / "book.xlsx")
    import_files([public.parent / "cases" / file], book)
    found = project(read_workbook(book).inputs()).series()[series][0, year - 2023]
    assert found == pytest.approx(value, abs=0.01)
