"""Imports and projections against the publishers' own figures. `pytest -s` prints the gaps."""

import csv

import pytest

from pyolg.data import InputError
from pyolg.data.importing import import_files

REFUSED = {
    "tps00001.tsv": "without ages",
    "popprojMed.txt": "without ages",
    "un_uk_deaths.csv": "only with the population",
}
SUMMARY = {"mortality_from": "life_expectancy", "migration_from": "total_net_migration"}


def gaps(series, public, code, year):
    """Relative gap in total population, and gap in the ratio of 65+ to 20-64."""
    with (public / "wpp2024" / "popprojAge5dt.csv").open() as file:
        rows = [
            r for r in csv.DictReader(file) if (r["country_code"], r["year"]) == (code, str(year))
        ]
    groups = [1000 * float(row["pop"]) for row in rows]
    total, ratio = (series[name][0, year - 2020] for name in ("population", "old_age_dependency"))
    return total / sum(groups) - 1, ratio - sum(groups[13:]) / sum(groups[4:13])


@pytest.mark.parametrize(
    ("name", "code"), [("Netherlands", "528"), ("Sweden", "752"), ("Japan", "392")]
)
def test_projections_follow_the_un(public, book, name, code):
    lines = import_files(sorted((public / "wpp2024").iterdir()), book.path, country=name)
    assert lines[-1] == "Nothing is missing."
    full, summary = book.population().series(), book.population(**SUMMARY).series()
    for year, most, ratio in ((2050, 0.02, 0.02), (2100, 0.05, 0.03)):
        gap, rough = gaps(full, public, code, year), gaps(summary, public, code, year)
        print(f"\n{name} {year}: rates {gap[0]:+.2%} {gap[1]:+.4f}", end="")
        print(f", summary {rough[0]:+.2%} {rough[1]:+.4f}", end="")
        assert abs(gap[0]) < most and abs(gap[1]) < ratio
    # The model life table alone meets the same bounds.
    gap = gaps(book.population(mortality_from="life_expectancy").series(), public, code, 2100)
    print(f"\n{name} 2100: model life table {gap[0]:+.2%} {gap[1]:+.4f}", end="")
    assert abs(gap[0]) < 0.05 and abs(gap[1]) < 0.03


@pytest.mark.parametrize(("code", "first"), [("NLD", 1995), ("USA", 2015)])
def test_life_expectancy_is_the_life_tables_own(public, book, code, first):
    files = {sex: public / "hmd" / f"{code}.{sex[0]}ltper_1x1.txt" for sex in ("female", "male")}
    for file in files.values():
        import_files([file], book.path)
    series = book.population(first_year=first).series()
    for sex, file in files.items():
        rows = [line.split() for line in file.read_text().splitlines()]
        stated = [float(row[-1]) for row in rows if row[1:2] == ["0"]]
        gap = abs(series[f"life_expectancy_{sex}"][0, : len(stated)] - stated).max()
        print(f"\n{code} {sex}: {gap:.3f} years", end="")
        assert gap < 0.1


@pytest.mark.full
def test_every_layout_is_imported_or_refused_with_its_reason(public, new_book):
    # Only demographic downloads can be imported.
    for file in sorted(x for x in public.glob("*/*") if x.parent.name != "economic"):
        book = new_book()
        country = None if file.parent.name in ("hmd", "un-data-portal") else "Sweden"
        if file.name in REFUSED:
            with pytest.raises(InputError, match=REFUSED[file.name]):
                import_files([file], book.path, country=country)
        else:
            lines = import_files([file], book.path, country=country)
            assert ": took " in lines[0] and not any("Still to fix" in line for line in lines), (
                lines
            )


def test_deaths_and_population_give_death_rates(public, book):
    import_files(sorted((public / "un-data-portal").iterdir()), book.path)
    series = book.population().series()
    assert series["population"][0, 0] == pytest.approx(67.28e6, rel=1e-3)
    assert series["life_expectancy_female"][0, 0] == pytest.approx(82.8, abs=0.1)
