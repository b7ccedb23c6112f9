"""What a run returns. Numbers are in levels, with the trends put back."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..data.declarations import Array
from ..model.units import Column
from . import display
from .glossary import capital, plain_name

if TYPE_CHECKING:
    import pandas as pd

YEARS_PLOTTED = 60
_PLOTTED = ("public_debt", "primary_balance", "pension_spending", "old_age_dependency")


@dataclass
class Panel:
    """Variables over the same labelled axes. Not a number where a variable does not apply."""

    axes: dict[str, list[Any]] = field(default_factory=dict)
    columns: dict[str, Column] = field(default_factory=dict)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> Array:
        return self.columns[name].values

    def at(self, *index: Any) -> dict[str, Column]:
        """The columns at these positions on the first axes."""
        return {name: replace(x, values=x.values[index]) for name, x in self.columns.items()}

    def from_position(self, axis: str, start: int) -> "Panel":
        """Without the first labels of an axis."""
        part = (*[slice(None)] * list(self.axes).index(axis), slice(start, None))
        return Panel(self.axes | {axis: self.axes[axis][start:]}, self.at(*part))

    def wide(self) -> "pd.DataFrame":
        import pandas as pd

        if not self.columns:
            return pd.DataFrame(columns=list(self.axes))
        index = pd.MultiIndex.from_product(list(self.axes.values()), names=list(self.axes))
        return pd.DataFrame(
            {name: np.ravel(self[name]) for name in self.columns}, index
        ).reset_index()

    def long(self) -> "pd.DataFrame":
        return self.wide().melt(list(self.axes)).dropna().reset_index(drop=True)


def current_year(result: "ScenarioResult") -> int:
    return result.about.get("current_year", result.about.get("first_year", 0))


def history_of(result: "ScenarioResult") -> int:
    """How many of the years solved are over. Results of earlier releases have none."""
    return current_year(result) - result.about.get("first_year", 0)


def output_of(by_year: Panel) -> str:
    """The series that measures output: its volume, which results of early releases lack."""
    return "gdp_volume" if "gdp_volume" in by_year else "gdp"


def _empty(*axes: str) -> Callable[[], Panel]:
    return lambda: Panel({axis: [] for axis in axes})


@dataclass
class ScenarioResult:
    """One scenario. Its fields, apart from the panels and `rebuild`, are those of run.json."""

    name: str
    based_on: str | None = None
    status: str = "failed"
    message: str = ""
    max_residual: float | None = None
    unknowns: int = 0
    checks: dict[str, float] = field(default_factory=dict)
    indicators: dict[str, dict[str, float | None]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # Region -> closure, budget_instrument and the like.
    policy: dict[str, dict[str, Any]] = field(default_factory=dict)
    calibration: list[dict[str, Any]] = field(default_factory=list, repr=False)
    # The total accounts: region, year, table, and cells as row -> sector -> amount.
    accounts: list[dict[str, Any]] = field(default_factory=list, repr=False)
    solver: str = "auto"
    seconds: dict[str, float] = field(default_factory=dict)
    iterations: dict[str, int] = field(default_factory=dict)
    inputs_hash: str = ""
    code_hash: str = ""

    by_year: Panel = field(default_factory=_empty("region", "year"), repr=False)
    by_age: Panel = field(default_factory=_empty("region", "sex", "age", "year"), repr=False)
    by_cohort: Panel = field(default_factory=_empty("region", "sex", "birth_year"), repr=False)
    rebuild: Callable[[], Any] | None = field(default=None, repr=False)
    # Region -> why its equivalent variations do not compare like with like.
    welfare_caveats: dict[str, str] = field(default_factory=dict)
    # Blank where the workbook names none.
    currency: str = ""
    # The workbook's title and caveats, and this scenario's description and rows.
    about: dict[str, Any] = field(default_factory=dict, repr=False)
    # Region -> the budget's lines, the gap by line, and the effect against the base in its parts.
    budget: dict[str, dict[str, Any]] = field(default_factory=dict, repr=False)
    # A hash of each file that a modeller's blocks have read or imported.
    files_read: dict[str, str] = field(default_factory=dict, repr=False)
    by_line: Panel = field(default_factory=_empty("region", "year", "line"), repr=False)

    @property
    def solved(self) -> bool:
        return self.status == "solved"

    @property
    def series(self) -> "pd.DataFrame":
        """Columns region, year, variable and value."""
        return self.by_year.long()

    @property
    def cohorts(self) -> "pd.DataFrame":
        """Columns region, sex, birth_year, variable and value."""
        return self.by_cohort.long()

    @property
    def profiles(self) -> "pd.DataFrame":
        """Columns region, sex, age and year, then one for each variable."""
        return self.by_age.wide()

    @property
    def costing(self) -> "pd.DataFrame":
        """Columns region, year, line, static, behaviour, economy and total; against the base."""
        return self.by_line.wide()

    def model(self) -> Any:
        """The solved Pyomo model, from the year of the last news on."""
        if self.rebuild is None:
            raise ValueError(f"the scenario '{self.name}' was not solved in this process")
        return self.rebuild()

    def plot(self, *variables: str, **options: Any) -> Any:
        """As `Results.plot`, for this scenario alone."""
        return Results("", {self.name: self}).plot(*variables, **options)

    def _repr_html_(self) -> str:
        return Results("", {self.name: self})._repr_html_()


@dataclass
class Results(Mapping[str, ScenarioResult]):
    """The scenarios of one run by name, the baseline first."""

    source: str
    scenarios: dict[str, ScenarioResult] = field(default_factory=dict)

    def __getitem__(self, name: str) -> ScenarioResult:
        return self.scenarios[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.scenarios)

    def __len__(self) -> int:
        return len(self.scenarios)

    @property
    def solved(self) -> bool:
        return all(result.solved for result in self.values())

    def base_of(self, result: ScenarioResult) -> ScenarioResult | None:
        """The scenario that it is based on, if that is solved."""
        base = self.get(result.based_on or "")
        return base if base is not None and base.solved else None

    def plot(
        self,
        *variables: str,
        scenarios: list[str] | None = None,
        region: str | None = None,
        until: int | None = None,
        of_gdp: bool = True,
        ax: Any = None,
    ) -> Any:
        """A matplotlib figure with a chart for each series, and a line for each solved scenario.

        Totals of money, other than GDP, are drawn as shares of GDP unless `of_gdp` is false.
        """
        solved = [self[name] for name in scenarios or self if self[name].solved]
        if not solved:
            raise ValueError("no solved scenario to plot")
        known = dict.fromkeys(name for each in solved for name in each.by_year.columns)
        regions = solved[0].by_year.axes["region"]
        names = [display.chosen("series", name, known) for name in variables]
        names = names or [name for name in _PLOTTED if name in known]
        shown = [display.chosen("region", region, regions)] if region else regions
        return display.draw([_plot(solved, x, shown, until, of_gdp) for x in names], ax=ax)

    def _repr_html_(self) -> str:
        rows = [row for result in self.values() for row in _headlines(result)]
        notes = [
            f"{result.name}: {text}"
            for result in self.values()
            for text in (result.warnings if result.solved else [result.message])
        ]
        return display.html("In % of GDP. Welfare is that of all generations.", rows, notes)


def _plot(
    results: list[ScenarioResult], name: str, regions: list[str], until: int | None, of_gdp: bool
) -> display.Plot:
    lines, unit = {}, ""
    for result in (each for each in results if name in each.by_year):
        panel = result.by_year
        years, values, unit = panel.axes["year"], panel[name], panel.columns[name].unit
        if unit == "money" and of_gdp and name != "gdp":
            values, unit = values / panel["gdp"], "share of GDP"
        factor, unit = display.PERCENTAGES.get(unit, (1, unit))
        values, unit = factor * values, unit.replace("money", result.currency or "money")
        count = YEARS_PLOTTED + 1 if until is None else max(until - years[0] + 1, 0)
        for region in regions:
            label = f"{result.name}, {region}" if len(regions) > 1 else result.name
            lines[label] = years[:count], values[panel.axes["region"].index(region), :count]
    return capital(plain_name(name)), unit, lines


def _headlines(result: ScenarioResult) -> Iterator[dict[str, Any]]:
    head = {"Scenario": result.name, "Status": result.status, "Against": result.based_on or ""}
    if not result.indicators:
        yield head
    for r, (region, found) in enumerate(result.indicators.items()):
        row = head | ({"Region": region} if len(result.indicators) > 1 else {})
        row["Sustainability gap"] = display.percent(found["sustainability_gap"])
        row["Already closed"] = display.percent(found["closed_by_instrument"])
        years, debt = result.by_year.axes["year"], result.by_year["public_debt"][r]
        for step in (0, min(50, len(years) - 1)):
            ratio = debt[step] / result.by_year["gdp"][r, step]
            row[f"Debt, {years[step]}"] = display.percent(ratio)
        if region in result.welfare_caveats:
            row["Welfare"] = "not comparable"
        elif (share := found.get("welfare_gain_share")) is not None:
            row["Welfare"] = f"{share:+.2%} of consumption"
        yield row
