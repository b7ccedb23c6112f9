"""The 32 countries against their figures and the Commission's projection, and random reforms.

olg compare all --scenario all --out DIR && python benchmarks/countries.py table DIR
python benchmarks/countries.py reforms DIR --count 300
"""

import argparse
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import reforms

from pyolg.data.countries.published import Country, country_names
from pyolg.data.template import write_country
from pyolg.reports import read_results
from pyolg.solve import Results, ScenarioResult

# A published figure, and the series that add up to it.
SERIES = {
    "debt": "public_debt",
    "primary_balance": "primary_balance",
    "interest": "interest_payments",
    "indirect_taxes": "consumption_tax_revenue output_tax_revenue",
    "direct_taxes": "wage_tax_revenue pension_tax_revenue profit_tax_revenue rent_tax_revenue",
    "corporate_tax": "profit_tax_revenue rent_tax_revenue",
    "contributions": "paygo_contributions payroll_tax_revenue",
    "pensions": "pension_spending",
    "cash_benefits": "pension_spending other_benefits_spending",
    "health": "health_spending",
    "education": "education_spending",
    "public_consumption": "public_consumption",
    "public_investment": "public_investment_spending",
    "subsidies": "subsidies_spending",
    "private_consumption": "consumption consumption_tax_revenue",
    "investment": "investment public_investment_spending",
}


def level(result: ScenarioResult, names: str, year: int) -> float:
    panel = result.by_year
    return sum(panel[name][0, panel.axes["year"].index(year)] for name in names.split())


def share(result: ScenarioResult, names: str, year: int) -> float:
    return 100 * level(result, names, year) / level(result, "gdp", year)


def rise(result: ScenarioResult, year: int, name: str = "age_related_spending") -> float:
    return share(result, name, year) - share(result, name, 2024)


def misses(country: Country, results: Results) -> Iterator[tuple[str, float]]:
    """In points of GDP, apart from the dependency ratio."""
    first = results["baseline"]
    yield "gdp", 100 * (level(first, "gdp", 2023) / 1e9 / country["gdp"] - 1)
    yield from ((x, share(first, names, 2023) - country[x]) for x, names in SERIES.items())
    yield (
        "dependency in 2050",
        level(first, "old_age_dependency", 2050) - country["dependency 2050"],
    )
    if "official" in results:
        for year, change in country.series("official_change").items():
            yield "official", rise(results["official"], int(year)) - change


def row(country: Country, results: Results) -> str:
    def gap(name: str) -> str:
        return f"{100 * results[name].indicators[country.name]['sustainability_gap']:.1f}"

    first, official = results["baseline"], "official" in results
    cells = [
        country.name,
        " to ".join(f"{100 * level(first, 'old_age_dependency', x):.0f}" for x in (2024, 2070)),
        f"{rise(first, 2070, 'pension_spending'):.1f}",
        f"{rise(first, 2070):.1f}",
        f"{country['official_change 2070']:.1f}" if official else "",
        gap("baseline"),
        gap("official") if official else "",
    ]
    return f"| {' | '.join(cells)} |"


def table(folder: Path) -> None:
    runs = {Country(name): read_results(folder / name) for name in country_names()}
    print(
        "| Country | 65+ per 100 aged 20-64 | Pensions | All, `baseline` | All, Commission ", end=""
    )
    print(f"| Gap, `baseline` | Gap, `official` |\n|---{'|--:' * 6}|")
    print(*(row(*each) for each in runs.items()), sep="\n")
    found, warned = defaultdict(list), defaultdict(list)
    for country, results in runs.items():
        for name, miss in misses(country, results):
            found[name].append((abs(miss), country.name))
        for result in results.values():
            for text in result.warnings if result.solved else [f"FAILED: {result.message}"]:
                warned[re.sub(r"-?\d[\d.]*", "N", text)].append(f"{country.name} {result.name}")
    print("\nLargest misses:")
    print(*("{}: {:.3f} ({})".format(x, *max(each)) for x, each in found.items()), sep="\n")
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
    options = parser.parse_args()
    if options.task == "table":
        table(options.folder)
    else:
        random_reforms(options.folder, options.count, options.seed, options.jobs)
