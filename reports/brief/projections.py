"""A scenario's projection: items down, round decades across, and the change last."""

from typing import Any

import numpy as np

from ...data.declarations import Array
from ...model.blocks.government.budget import TOTALS
from ...solve.glossary import line_name
from ...solve.results import ScenarioResult, current_year, history_of, output_of
from .figures import (
    OF_GDP,
    Figure,
    Table,
    decades,
    heading,
    percent,
    regions_of,
    scale_of,
    when,
)

SIDES = {"spending": "primary_spending", "revenue": "public_revenue"}
# A share of GDP below this is rounding error.
NIL = 1e-9
YEARS_AFTER_HISTORY, MOST_RECENT = 3, 8
_RECENT = {
    "primary_balance": "Balance before interest",
    "structural_primary_balance": "The same, structural",
    "interest_payments": "Interest paid",
    "budget_balance": "Budget balance",
}


def lines(result: ScenarioResult, r: int, side: str) -> dict[str, Array]:
    """The lines that add up to spending or to revenue, over GDP, the largest first."""
    panel, stored = result.by_year, result.budget.get(regions_of(result)[r], {})
    # Results of the first release do not list their lines.
    endings = (f"_{side}", "general_consumption" if side == "spending" else "_contributions")
    guessed = [x for x in panel.columns if x.endswith(endings) and x not in TOTALS]
    names = [x for x in stored.get(side, guessed) if x in panel]
    found = {x: panel[x][r] / panel["gdp"][r] for x in names}
    found = dict(sorted(found.items(), key=lambda line: -line[1][0]))
    found[f"remaining_{side}"] = panel[SIDES[side]][r] / panel["gdp"][r] - sum(found.values())
    return {name: values for name, values in found.items() if np.abs(values).max() > NIL}


def debt_ratio(result: ScenarioResult, r: int) -> Array:
    """As it is published, where the path has passed through published years."""
    panel = result.by_year
    return (
        panel["debt_ratio_end"][r]
        if history_of(result)
        else (panel["public_debt"] / panel["gdp"])[r]
    )


def recent_years(result: ScenarioResult, r: int) -> Table:
    """History and the first years after it, in the terms in which they are published."""
    count, panel = history_of(result) + YEARS_AFTER_HISTORY, result.by_year
    series = {name: x.values[:count][-MOST_RECENT:] for name, x in panel.at(r).items()}
    years, gdp = panel.axes["year"][:count][-MOST_RECENT:], series["gdp"]
    table = Table(f"{heading(result, r)}: year by year", [when(x).capitalize() for x in years])
    table.note = f"The years before {when(current_year(result))} are the same in every scenario."
    size, word = scale_of(gdp[0])
    unit = f"{word} {result.currency}".strip()
    table.add("gdp", "GDP at current prices", unit, map(Figure, gdp * series["price_level"] / size))
    for name, label in (("gdp_volume", "Growth of output"), ("price_level", "Inflation")):
        rates = series[name][1:] / series[name][:-1] - 1
        table.add(name, label, "%", [None, *map(percent, rates)])
    for name in (x for x in _RECENT if x in series):
        table.add(name, _RECENT[name], OF_GDP, map(percent, series[name] / gdp))
    table.add("debt", "Debt at the end of the year", OF_GDP, map(percent, series["debt_ratio_end"]))
    return table


def projection(result: ScenarioResult, r: int) -> Table:
    """A line's key is its side and its name."""
    panel, currency = result.by_year, result.currency
    years = decades(panel.axes["year"])
    steps = np.array(years) - years[0]
    table = Table(heading(result, r), [*(when(x).capitalize() for x in years), "Change"])
    table.note = (
        f"Money is at the prices of {when(years[0] - history_of(result))}, and output at its tax "
        "rates too. Growth is the yearly average since the column before. Debt is that at the "
        f"{'end' if history_of(result) else 'start'} of the year. "
        "Changes are taken before rounding."
    )

    def add(key: Any, label: str, unit: str, values: Array, digits: int = 1, **look: bool) -> None:
        cells = [Figure(x, digits) for x in values[steps]]
        change = Figure(values[steps[-1]] - values[0], digits, signed=True)
        table.add(key, label, unit, [*cells, change], **look)

    def series(name: str, label: str, unit: str, factor: Any = 1, **options: Any) -> None:
        if name in panel:
            add(name, label, unit, factor * panel[name][r], **options)

    def growth(key: str, label: str, values: Array) -> None:
        rates = 100 * ((values[steps[1:]] / values[steps[:-1]]) ** (1 / np.diff(steps)) - 1)
        change = Figure(rates[-1] - rates[0], signed=True) if len(rates) else None
        table.add(key, label, "% a year", [None, *map(Figure, rates), change])

    def level(key: str, label: str, values: Array, digits: int) -> None:
        size, word = scale_of(values[0])
        if currency:
            add(key, label, f"{word} {currency}".strip(), values / size, digits)
        else:
            add(key, label, "start = 100", 100 * values / values[0], 0)

    gdp, people = panel["gdp"][r], panel["population"][r]
    size, word = scale_of(people[0])
    table.section("People")
    series("population", "Population", word or "people", 1 / size)
    series("old_age_dependency", "Aged 65+ per 100 aged 20 to 64", "people", 100, digits=0)
    series("employment", "Employment, in full-time jobs", word or "people", 1 / size)
    series("retirement_age", "Retirement age", "years")
    table.section("Economy")
    volume = panel[output_of(panel)][r]
    level("gdp", "Output (GDP in volume)", volume, 0)
    level("gdp_per_head", "Output per person", volume / people, 1)
    growth("growth", "Growth of output", volume)
    growth("growth_per_head", "Growth of output per person", volume / people)
    series("interest_rate", "Real return on capital", "% a year", 100)
    series("debt_interest_rate", "Real interest on public debt", "% a year", 100)
    share = 100 / gdp
    for side, total in (("spending", "Spending before interest"), ("revenue", "Total revenue")):
        table.section(side.capitalize())
        for name, values in lines(result, r, side).items():
            add((side, name), line_name(name), OF_GDP, 100 * values)
        series(SIDES[side], total, OF_GDP, share, strong=True)
        if side == "spending":
            series("age_related_spending", "Of which age-related", OF_GDP, share)
    table.section("Balance and debt")
    series("primary_balance", "Balance before interest", OF_GDP, share)
    series("interest_payments", "Interest paid", OF_GDP, share)
    if "budget_balance" in panel:
        rest = panel["budget_balance"] - panel["primary_balance"] + panel["interest_payments"]
        if "public_assets" in panel:
            add("nominal_gain", "Inflation's gain on public assets", OF_GDP, share * rest[r])
    series("budget_balance", "Budget balance", OF_GDP, share, strong=True)
    is_net = "maastricht_debt" in panel
    label = "Net public debt" if is_net else "Public debt"
    add("public_debt", label, OF_GDP, 100 * debt_ratio(result, r), 0, strong=True)
    series("maastricht_debt", "Gross public debt", OF_GDP, share, digits=0)
    return table
