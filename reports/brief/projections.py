"""A scenario's projection: items down, round decades across, and the change last."""

from typing import Any

import numpy as np

from ...data.declarations import Array
from ...model.blocks.government.budget import TOTALS
from ...solve.glossary import line_name
from ...solve.results import ScenarioResult
from .figures import OF_GDP, Figure, Table, decades, heading, regions_of, scale_of, when

SIDES = {"spending": "primary_spending", "revenue": "public_revenue"}
# A share of GDP below this is rounding error.
NIL = 1e-9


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


def projection(result: ScenarioResult, r: int) -> Table:
    """A line's key is its side and its name."""
    panel, currency = result.by_year, result.currency
    years = decades(panel.axes["year"])
    steps = np.array(years) - years[0]
    table = Table(heading(result, r), [*(when(x).capitalize() for x in years), "Change"])
    table.note = (
        f"Money is at the prices of {when(years[0])}. Growth is the yearly average since the "
        "column before. Debt is that at the start of the year. Changes are taken before rounding."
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
    level("gdp", "GDP", gdp, 0)
    level("gdp_per_head", "GDP per person", gdp / people, 1)
    growth("growth", "Growth of GDP", gdp)
    growth("growth_per_head", "Growth of GDP per person", gdp / people)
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
    series("public_debt", label, OF_GDP, share, digits=0, strong=True)
    series("maastricht_debt", "Gross public debt", OF_GDP, share, digits=0)
    return table
