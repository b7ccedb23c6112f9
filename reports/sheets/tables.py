"""The report's long tables: by year, against the base, by age and by birth year."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ...model.blocks.government.budget import TOTALS
from ...solve.results import Column, Panel, Results, ScenarioResult
from .book import Block, Book, Table

PROFILE_YEARS = (0, 25, 50)
_SHARES = (
    "public_debt",
    "primary_balance",
    "public_revenue",
    "primary_spending",
    "public_consumption",
    "consumption",
    "investment",
    "household_assets",
    "net_foreign_assets",
    "trade_balance",
    "current_account",
)
_LEVELS = "With trend growth included. Money is at base-year prices."
_GROWING = (
    "population",
    "gdp",
    "gdp_volume",
    "consumption",
    "investment",
    "capital",
    "labour",
    "wage",
    "employment",
    "household_assets",
    "pension_spending",
    "public_consumption",
)
_BALANCES = ("public_debt", "primary_balance", "net_foreign_assets")


@dataclass
class Tables:
    years: Table
    shares: Table
    differences: Table
    ages: Table
    generations: Table


def spending_lines(result: ScenarioResult) -> list[str]:
    """The series that add up to primary spending, the largest first."""
    names = [name for name in result.by_year.columns if name.endswith("_spending")]
    names = [*(name for name in names if name not in TOTALS), "general_consumption"]
    return sorted(names, key=lambda name: -result.by_year[name][:, 0].sum())


def shares(result: ScenarioResult, region: int) -> dict[str, Column]:
    series = result.by_year.at(region)
    return {
        name: Column(series[name].values / series["gdp"].values, "share of GDP", "")
        for name in (*_SHARES[:4], *spending_lines(result), *_SHARES[4:])
        if name in series
    }


def differences(result: ScenarioResult, base: ScenarioResult, region: int) -> dict[str, Column]:
    count = min(len(each.by_year.axes["year"]) for each in (result, base))
    new, old = (
        each.by_year.at(region) | {f"{name}_to_gdp": x for name, x in shares(each, region).items()}
        for each in (result, base)
    )
    columns = {}
    # Results of earlier releases have no volume.
    for name in (x for x in _GROWING if x in new and x in old):
        with np.errstate(all="ignore"):
            change = new[name].values[:count] / old[name].values[:count] - 1
        columns[name] = Column(change.round(12), "change", "")
    rates = [name for name, column in new.items() if column.unit == "rate" and name in old]
    for name in (*rates, *(f"{name}_to_gdp" for name in _BALANCES)):
        change = new[name].values[:count] - old[name].values[:count]
        columns[name] = Column(change.round(12), "points", "")
    return columns


def types_of(panel: Panel) -> dict[tuple[str, ...], tuple[int, ...]]:
    """The labels of each sex, and of each income group if there are any, with their positions."""
    axes = [panel.axes[name] for name in type_columns(panel)]
    return dict(zip(product(*axes), np.ndindex(*map(len, axes)), strict=True))


def type_columns(panel: Panel) -> list[str]:
    return [name for name in ("sex", "group") if name in panel.axes]


def age_blocks(result: ScenarioResult, steps: tuple[int, ...] = PROFILE_YEARS) -> list[Block]:
    panel = result.by_age
    return [
        Block((result.name, region, *who, year), panel.axes["age"], panel.at(r, *s, slice(None), t))
        for r, region in enumerate(panel.axes["region"])
        for who, s in types_of(panel).items()
        for t, year in enumerate(panel.axes["year"])
        if t in steps
    ]


def write_tables(book: Book, results: Results) -> Tables:
    levels, ratios, changes, ages, cohorts = [], [], [], [], []
    for result in (each for each in results.values() if each.solved):
        years, base = result.by_year.axes["year"], results.base_of(result)
        ages += age_blocks(result)
        for r, region in enumerate(result.by_year.axes["region"]):
            labels = (result.name, region)
            levels.append(Block(labels, years, result.by_year.at(r)))
            ratios.append(Block(labels, years, shares(result, r)))
            if base is not None:
                columns = differences(result, base, r)
                both = years[: len(columns["gdp"].values)]
                changes.append(Block((result.name, base.name, region), both, columns))
            panel = result.by_cohort
            for who, s in types_of(panel).items():
                cohorts.append(Block((*labels, *who), panel.axes["birth_year"], panel.at(r, *s)))
    place = ("scenario", "region")
    whom = type_columns(
        next((x.by_cohort for x in results.values() if x.solved), Panel({"sex": []}))
    )
    return Tables(
        book.table("Years", _LEVELS, (*place, "year"), levels),
        book.table(
            "Shares of GDP", "Stocks are those at the start of the year.", (*place, "year"), ratios
        ),
        book.table(
            "Differences",
            "Each scenario against the one that it is based on.",
            ("scenario", "against", "region", "year"),
            changes,
        ),
        book.table(
            "Ages",
            "Per person, in selected years. profiles.csv.gz has every year.",
            (*place, *whom, "year", "age"),
            ages,
        ),
        book.table(
            "Generations",
            "Lifetime results. For those alive in the first year they cover the rest of life. "
            "Summary says where equivalent variations are not comparable.",
            (*place, *whom, "birth_year"),
            cohorts,
        ),
    )
