"""The report's charts, drawn by Excel from the tables' own cells."""

from collections.abc import Iterator
from typing import Any

from ...solve.results import Results, ScenarioResult, output_of
from .book import MOST_LINES, Book, Table, title_of
from .choice import featured
from .tables import PROFILE_YEARS, Tables, spending_lines, types_of

YEARS_SHOWN = 61
MOST_BY_GROUP = 3


class Charts:
    """The charts of one region. A scenario has the same colour in all of them."""

    def __init__(self, book: Book, results: Results, tables: Tables, region: str) -> None:
        self.book, self.tables, self.region = book, tables, region
        self.solved = [result for result in results.values() if result.solved]
        self.first = self.solved[0]
        self.solved[1:] = [result for result, _ in featured(results, MOST_LINES - 1)]
        self.where = f", {region}" if len(self.first.by_year.axes["region"]) > 1 else ""

    def headline(self) -> list[Any]:
        fair = [x for x in self.solved if self.region not in x.welfare_caveats]
        return [
            self._share("public_debt"),
            *self._cohorts("Who gains: equivalent variation", "equivalent_variation_ratio", fair),
            self._spending(),
        ]

    def others(self) -> list[Any]:
        instruments = dict.fromkeys(
            each.policy[self.region]["budget_instrument"] for each in self.solved
        )
        instruments.pop("public_consumption", None)
        output = output_of(self.first.by_year)
        return [
            *(self._change(name) for name in (output, "consumption", "labour", "wage")),
            *map(self._level, (*instruments, "interest_rate", "old_age_dependency")),
            *map(self._share, ("primary_balance", "pension_spending", "public_consumption")),
            *map(self._share, ("net_foreign_assets", "current_account")),
            *map(self._level, ("retiree_income_ratio", "premium_rate", "paygo_rate")),
            *self._cohorts("Generational accounts: net benefit", "net_benefit_ratio", self.solved),
            *map(self._level, ("gini_income", "gini_wealth")),
            self._profiles(),
        ]

    def _level(self, name: str) -> Any:
        column = next((x.by_year.columns[name] for x in self.solved if name in x.by_year), None)
        return column and self._yearly(self.tables.years, name, column.unit)

    def _share(self, name: str) -> Any:
        return self._yearly(self.tables.shares, name, "share of GDP")

    def _yearly(self, table: Table, column: str, unit: str) -> Any:
        lines = [
            table.line(x.name, (x.name, self.region), column, YEARS_SHOWN) for x in self.solved
        ]
        return self.book.chart(title_of(column) + self.where, "Year", unit, lines)

    def _change(self, column: str) -> Any:
        lines = [
            self.tables.differences.line(
                x.name, (x.name, x.based_on, self.region), column, YEARS_SHOWN
            )
            for x in self.solved
        ]
        title = f"{title_of(column)}, against the base{self.where}"
        return self.book.chart(title, "Year", "change", lines)

    def _cohorts(self, title: str, column: str, shown: list[ScenarioResult]) -> Iterator[Any]:
        count = len(self.first.by_age.axes["age"]) + YEARS_SHOWN // 2
        axes, line = self.first.by_cohort.axes, self.tables.generations.line
        for sex in axes["sex"]:
            charts: dict[str, list[Any]] = {
                title: [(x.name, (x.name, self.region, sex)) for x in shown]
            }
            if groups := axes.get("group"):
                # A chart for each scenario then, with a line for each income group.
                charts = {
                    f"{title}, {x.name}": [(g, (x.name, self.region, sex, g)) for g in groups]
                    for x in [x for x in shown if column in x.by_cohort][:MOST_BY_GROUP]
                }
            who = self.where if sex == "both" else f", {sex}{self.where}"
            for heading, labels in charts.items():
                lines = [line(name, key, column, count) for name, key in labels]
                yield self.book.chart(heading + who, "Birth year", "years of GDP per head", lines)

    def _spending(self) -> Any:
        labels = (self.first.name, self.region)
        lines = [
            self.tables.shares.line(title_of(name), labels, name, YEARS_SHOWN)
            for name in spending_lines(self.first)[:MOST_LINES]
        ]
        title = f"Largest spending lines, {self.first.name}{self.where}"
        return self.book.chart(title, "Year", "share of GDP", lines)

    def _profiles(self) -> Any:
        panel = self.first.by_age
        labels, year = next(iter(types_of(panel))), panel.axes["year"][PROFILE_YEARS[0]]
        lines = [
            self.tables.ages.line(
                title_of(name), (self.first.name, self.region, *labels, year), name, 999
            )
            for name in ("consumption", "wages", "pension", "net_transfer")
        ]
        who = "".join(f", {label}" for label in labels if label != "both")
        title = f"By age in year {year}, {self.first.name}{who}{self.where}"
        return self.book.chart(title, "Age", "money per person", lines)
