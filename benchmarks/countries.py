"""The 32 countries against their figures and the Commission's projection, and random reforms.

olg compare all --scenario all --out DIR && python benchmarks/countries.py table DIR
python benchmarks/countries.py reforms DIR --count 300
"""

import argparse
import csv
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import reforms

from pyolg.data.countries.published import Country, country_names
from pyolg.data.template import write_country
from pyolg.reports import read_results
from pyolg.solve import Results, ScenarioResult

# A published figure, and the series that add up to it.
SERIES = {
    "primary_balance": "primary_balance",
    "interest": "interest_payments",
    "indirect_taxes": "consumption_tax_revenue output_tax_revenue",
    "direct_taxes": "wage_tax_revenue pension_tax_revenue profit_tax_revenue rent_tax_revenue",
    "corporate_tax": "profit_tax_revenue rent_tax_revenue",
    "contributions": "paygo_contributions payroll_tax_revenue",
    "cash_benefits": "pension_spending other_benefits_spending waiting_benefits_spending",
    "education": "education_spending",
    "public_consumption": "public_consumption",
    "public_investment": "public_investment_spending",
    "subsidies": "subsidies_spending",
    "private_consumption": "consumption consumption_tax_revenue",
    "investment": "investment public_investment_spending",
}
DECADES = (2025, 2030, 2040, 2050, 2060, 2070)
# The Commission's projections and the published figures, which are not part of the project.
SHARED = Path(__file__).parents[2] / "shared" / "countries"
Misses = Iterator[tuple[str, float]]


def level(result: ScenarioResult, names: str, year: int) -> float:
    panel = result.by_year
    return sum(panel[name][0, panel.axes["year"].index(year)] for name in names.split())


def share(result: ScenarioResult, names: str, year: int) -> float:
    return 100 * level(result, names, year) / level(result, "gdp", year)


def rise(result: ScenarioResult, year: int, name: str = "age_related_spending") -> float:
    return share(result, name, year) - share(result, name, 2024)


def shared_rows(folder: Path, file: str, country: Country) -> list[dict[str, str]]:
    rows = csv.DictReader((folder / "economy.csv").read_text("utf-8").splitlines())
    code = next(row["code"] for row in rows if row["country"] == country.name)
    rows = csv.DictReader((folder / file).read_text("utf-8").splitlines())
    return [row for row in rows if row["code"] == code]


def history_misses(country: Country, result: ScenarioResult, folder: Path) -> Misses:
    """GDP in per cent; debt and the primary balance in points of GDP."""
    for year in (2024, 2025):
        (row,) = shared_rows(folder, f"recent/economy_{year}.csv", country)
        gdp = level(result, "gdp", year) * level(result, "price_level", year) / 1e9
        debt = 100 * level(result, "debt_ratio_end", year)
        yield "GDP at current prices", 100 * (gdp / float(row["gdp_billions"]) - 1)
        yield "debt", debt - float(row[f"debt_end_{year}"])
        if balance := row["primary_balance"]:
            yield "primary balance", share(result, "primary_balance", year) - float(balance)


def assumption_misses(country: Country, result: ScenarioResult, folder: Path) -> Misses:
    """Dependency in points, and growth in points a year, by decade."""
    rows = shared_rows(folder, "projections/commission_assumptions.csv", country)
    if not (theirs := {row["variable"]: row for row in rows}):
        return
    for year in (2030, 2050, 2070):
        ours = 100 * level(result, "old_age_dependency", year)
        yield "dependency", ours - float(theirs["old_age_dependency"][str(year)])
        ours = level(result, "retirement_age", year)
        yield "age of leaving work", ours - float(theirs["exit_age"][str(year)])
    for first, last in pairwise(DECADES):
        jobs = [float(theirs["employment_20_74_millions"][str(x)]) for x in (first, last)]
        ours = level(result, "employment", last) / level(result, "employment", first)
        if first >= 2030:
            rates = theirs["gdp_per_worker_growth"]
            rate = np.mean([float(rates[str(x)]) for x in (first, first + 5, first + 5, last)])
            output = level(result, "gdp_volume", last) / level(result, "gdp_volume", first)
            yield "productivity growth", 100 * np.log(output / ours) / (last - first) - rate
        yield "employment growth", 100 * np.log(ours * jobs[0] / jobs[1]) / (last - first)


def mean_rise(result: ScenarioResult, name: str, interest: float = 1.04 / 1.02 - 1) -> float:
    """As in the Commission's S2: from 2025, discounted, and held after 2070."""
    years = np.arange(2026, 2071)
    rises = [share(result, name, x) - share(result, name, 2025) for x in years]
    gdp = np.array([level(result, "gdp", x) for x in years])
    weights = gdp / (1 + interest) ** (years - years[0])
    weights[-1] /= 1 - gdp[-1] / gdp[-2] / (1 + interest)
    return float(weights @ rises / weights.sum())


def cost_misses(country: Country, result: ScenarioResult, folder: Path) -> Misses:
    """Against the Debt Sustainability Monitor of 2024, in points of GDP."""
    rows = shared_rows(folder, "projections/commission_s2.csv", country)
    for row in (row for row in rows if row["monitor"] == "2024" and row["health"]):
        for ours, theirs in (("health", "health"), ("care", "long_term_care"), ("education",) * 2):
            yield f"rise in {ours}", mean_rise(result, f"{ours}_spending") - float(row[theirs])


def misses(country: Country, results: Results, folder: Path) -> Misses:
    first = results["baseline"]
    for name, series in SERIES.items():
        for year, value in country.by_year(name).items():
            if year >= 2023:
                yield (
                    f"{name}, {'2023' if year == 2023 else 'later'}",
                    share(first, series, year) - value,
                )
    if "official" in results:
        for year, change in country.by_year("official_change").items():
            yield "official", rise(results["official"], year) - change
    for compare in (history_misses, assumption_misses, cost_misses) if folder.is_dir() else ():
        yield from compare(country, first, folder)


def row(country: Country, results: Results) -> str:
    def gap(name: str) -> str:
        return f"{100 * results[name].indicators[country.name]['sustainability_gap']:.1f}"

    first, official = results["baseline"], "official" in results
    cells = [
        country.name,
        " to ".join(f"{100 * level(first, 'old_age_dependency', x):.0f}" for x in (2024, 2070)),
        f"{rise(first, 2070, 'pension_spending'):.1f}",
        f"{rise(first, 2070, 'health_spending care_spending'):.1f}",
        f"{rise(first, 2070):.1f}",
        f"{country.by_year('official_change')[2070]:.1f}" if official else "",
        gap("baseline"),
        gap("official") if official else "",
    ]
    return f"| {' | '.join(cells)} |"


def table(folder: Path, shared: Path) -> None:
    runs = {Country(x): read_results(folder / x) for x in country_names() if (folder / x).is_dir()}
    heads = (
        "65+ per 100 aged 20-64 | Pensions | Health and care | All, `baseline` | All, Commission"
    )
    print(f"| Country | {heads} | Gap, `baseline` | Gap, `official` |\n|---{'|--:' * 7}|")
    found, warned = defaultdict(list), defaultdict(list)
    for country, results in runs.items():
        if all(x.solved for name, x in results.items() if name in ("baseline", "official")):
            print(row(country, results))
            for name, miss in misses(country, results, shared):
                found[name].append((abs(miss), miss, country.name))
        for result in results.values():
            for text in result.warnings if result.solved else [f"FAILED: {result.message}"]:
                warned[re.sub(r"-?\d[\d.]*", "N", text)].append(f"{country.name} {result.name}")
    print("\nMisses: the mean, the mean size, and the largest")
    for name, each in found.items():
        size, mean = np.mean([x[:2] for x in each], axis=0)
        print("{}: {:.3f}, {:.3f}, {:.3f} ({})".format(name, mean, size, *max(each)[1:]))
    every = [result.solved for results in runs.values() for result in results.values()]
    print(f"\n{sum(every)} of {len(every)} scenarios solved. Warnings:")
    print(*(f"{len(x)}: {text} ({', '.join(x[:6])})" for text, x in warned.items()), sep="\n")


def random_reforms(out: Path, count: int, seed: int, jobs: int) -> None:
    # Participation is a rate here, and 97% of Malta's men leave room for no more.
    reforms.CHANGES["participation"] = ("multiply", 0.95, 1.03, "25-64")
    names, failed = country_names(), 0
    with tempfile.TemporaryDirectory() as scratch:
        for number, name in enumerate(names):
            if own := len(range(number, count, len(names))):
                write_country(Country(name), book := Path(scratch) / f"{name}.xlsx")
                faults = reforms.try_reforms(str(book), own, seed, out, jobs)
                print(f"{name}: {own - len(faults)} of {own}", flush=True)
                failed += len(faults)
    print(f"{count - failed} of {count} solved with welfare")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=("table", "reforms"))
    parser.add_argument("folder", type=Path, help="the results, or where failed reforms go")
    for option, default in (("count", 300), ("seed", 1), ("jobs", 1)):
        parser.add_argument(f"--{option}", type=int, default=default)
    parser.add_argument("--shared", type=Path, default=SHARED, help="third parties' figures")
    options = parser.parse_args()
    if options.task == "table":
        table(options.folder, options.shared)
    else:
        random_reforms(options.folder, options.count, options.seed, options.jobs)
