"""What a higher legal age does, beside what was measured: python benchmarks/retirement.py"""

import tempfile
import time
from pathlib import Path

import numpy as np

from pyolg.data import read_workbook
from pyolg.data.countries.fifths import FIFTHS
from pyolg.data.countries.published import Country
from pyolg.data.countries.sheets import country_sheets
from pyolg.data.template import write_country
from pyolg.data.workbook.reader import workbook_of
from pyolg.solve import Results, ScenarioResult, run

HEADER = "scenario,parameter,operation,value,born"
# France's law of 2023, in months by year of birth. It began with those born in September 1961.
MONTHS = {1961: 1, 1962: 6, 1963: 9, 1964: 12, 1965: 15, 1966: 18, 1967: 21, "1968+": 24}
YEAR = 2035
# The template's rows that only a choice needs.
OF_CHOICE = (
    *("retirement", "early_years", "early_deduction", "late_supplement", "deferring_share"),
    *("exempt_share", "retirement_response", "waiting_benefit_ratio", "waiting_benefits"),
    "waiting_benefits_paid_to",
)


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


def who_loses(folder: Path, born: int = 1975) -> None:
    """Two more years, before and after the saving is handed back as lower taxes."""
    rows = ["unfinanced,legal_age,add,2,1968+"]
    for name in ("unfinanced", "later_retirement"):
        cohorts = solved(folder, "Germany", rows, name, True)[name].by_cohort
        shares = cohorts["equivalent_variation_share"][0].mean(axis=0)
        gains = zip(FIFTHS, shares[:, cohorts.axes["birth_year"].index(born)], strict=True)
        print(f"Germans born in {born}, {name}:", ", ".join(f"{x} {y:+.1%}" for x, y in gains))


def cost(folder: Path) -> None:
    """Germany with the choice, and with given ages in its place. The runs take turns."""
    sheets = country_sheets(Country("Germany"))
    given = country_sheets(Country("Germany"))
    del given["legal_age"], given["waiting_benefits"]
    for name in ("settings", "parameters", "spending", "calibration"):
        given[name].rows = [row for row in given[name].rows if row and row[0] not in OF_CHOICE]
    for row in (row for sheet in given.values() for row in sheet.rows):
        row[:] = [_without_choice(x) if isinstance(x, str) else x for x in row]
    seconds = [[_timed(each) for each in (sheets, given)] for _ in range(4)]
    chosen, fixed = np.median(seconds[1:], axis=0)
    print(f"Baseline and two reforms: {chosen:.1f} s against {fixed:.1f} s, {chosen / fixed:.2f}")


def _without_choice(cell: str) -> str:
    return (
        "retirement_age" if cell == "legal_age" else cell.replace(" + waiting_benefits_share", "")
    )


def _timed(sheets: dict) -> float:
    start = time.process_time()
    assert run(workbook_of(sheets, "Germany"), ["later_retirement"]).solved
    return time.process_time() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in (one_more_year, french_reform, who_loses, cost):
            part(Path(scratch))
