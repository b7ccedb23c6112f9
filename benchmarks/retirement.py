"""What a higher legal age does, beside what was measured: python benchmarks/retirement.py"""

import tempfile
from pathlib import Path

import numpy as np

from pyolg.data import read_workbook
from pyolg.data.countries.fifths import FIFTHS
from pyolg.data.countries.published import Country
from pyolg.data.template import write_country
from pyolg.solve import Results, ScenarioResult, run

HEADER = "scenario,parameter,operation,value,born"
# France's law of 2023, in months by year of birth. It began with those born in September 1961.
MONTHS = {1961: 1, 1962: 6, 1963: 9, 1964: 12, 1965: 15, 1966: 18, 1967: 21, "1968+": 24}
YEAR = 2035


def solved(
    folder: Path, country: str, rows: list[str], name: str, fifths: bool = False, **figures: int
) -> Results:
    book, scenarios = folder / f"{country}{fifths}.xlsx", folder / "rows.csv"
    if not book.exists():
        write_country(Country(country), book, fifths=fifths)
    scenarios.write_text("\n".join([HEADER, *rows]))
    return run(read_workbook(book, scenarios=scenarios, overrides=figures), [name])


def at(result: ScenarioResult, name: str, year: int) -> float:
    return result.by_year[name][0, result.by_year.axes["year"].index(year)]


def employment(result: ScenarioResult) -> np.ndarray:
    """By age, over both sexes."""
    step = result.by_age.axes["year"].index(YEAR)
    people, rate = (result.by_age[x][0, ..., step] for x in ("people", "employment_rate"))
    return (people * rate).sum(axis=0) / people.sum(axis=0)


def one_more_year(folder: Path) -> None:
    print(f"| In {YEAR} | Months of work | Employment at the earliest age | Lost to benefits |")
    print("|---|--:|--:|--:|")
    for country in ("France", "Germany", "Austria", "United States"):
        base, new = solved(folder, country, ["later,legal_age,add,1"], "later").values()
        months = 12 * (at(new, "retirement_age", YEAR) - at(base, "retirement_age", YEAR))
        earliest = round(at(base, "legal_age", YEAR) - Country(country)["early_years"])
        points = 100 * (employment(new) - employment(base))[earliest]
        benefits, pensions = (
            at(new, x, YEAR) - at(base, x, YEAR)
            for x in ("waiting_benefits_spending", "pension_spending")
        )
        print(f"| {country} | {months:.1f} | {points:.1f} points | {-benefits / pensions:.0%} |")


def french_reform(folder: Path) -> None:
    rows = ["before,legal_age,set,62", "reform,based_on,set,before"]
    rows += [f"reform,legal_age,add,{months / 12},{born}" for born, months in MONTHS.items()]
    *_, base, new = solved(folder, "France", rows, "reform", current_year=2023).values()
    for name in ("pension_spending", "paygo_contributions", "waiting_benefits_spending"):
        amounts = [at(x, name, 2030) * at(x, "price_level", 2030) / 1e9 for x in (new, base)]
        print(f"France's reform of 2023, {name} in 2030: {amounts[0] - amounts[1]:+.1f} billion")


def who_loses(folder: Path) -> None:
    cohorts = solved(folder, "Germany", [], "later_retirement", True)["later_retirement"].by_cohort
    for born in (1965, 1970, 1975, 2000):
        shares = cohorts["equivalent_variation_share"][
            0, ..., cohorts.axes["birth_year"].index(born)
        ]
        gains = zip(FIFTHS, shares.mean(axis=0), strict=True)
        print(f"Germany, born in {born}:", ", ".join(f"{name} {x:+.1%}" for name, x in gains))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in (one_more_year, french_reform, who_loses):
            part(Path(scratch))
