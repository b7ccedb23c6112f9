"""A scenario's effect on the budget: ten single years in money, and the long run over GDP."""

import numpy as np

from ...data.declarations import Array
from ...model.measures.budget import BALANCE
from ...solve.glossary import line_name
from ...solve.results import ScenarioResult
from .figures import (
    OF_GDP,
    Figure,
    Table,
    decades,
    digits_for,
    heading,
    percent,
    quoted,
    regions_of,
    when,
)

SHEET, YEARS = "Costing", 10
NOTE = (
    "What a scenario does to the balance before interest, against the one that it builds on. A "
    "plus is a gain for the budget, so less spending is a plus. Static is the new rules on "
    "unchanged people, work, pay, saving and prices. Behaviour is what people's numbers and "
    "choices add. Economy is what wages, returns, firms and the closing of the budget add. "
    "Money is at each year's own prices. The average covers all the future, and later years "
    "weigh less."
)
PARTS = {"static": "Static", "behaviour": "Behaviour", "economy": "Economy", "total": "Total"}
# The least GDP for which amounts are read in each multiple.
_MULTIPLES = ((1e14, 1e12, "trillion"), (1e11, 1e9, "billion"), (1e8, 1e6, "million"))


def _title(result: ScenarioResult, base: ScenarioResult, r: int) -> str:
    return f"{heading(result, r)}, against {quoted(base.name)}"


def money_table(result: ScenarioResult, base: ScenarioResult, r: int) -> Table:
    """From the first year that differs, with the sum last. A line's key is its part and name."""
    panel, gdp = result.by_line, base.by_year["gdp"][r, 0]
    lines, moved = panel.axes["line"], np.flatnonzero(panel["total"][r].any(axis=1))
    first = moved[0] if len(moved) else 0
    years = panel.axes["year"][first : first + YEARS]
    size, word = next((x[1:] for x in _MULTIPLES if gdp >= x[0]), (1, ""))
    amounts = {part: panel[part][r, first : first + YEARS] / size for part in PARTS}
    largest = np.abs(np.nan_to_num(list(amounts.values()))).max()
    digits = int(np.clip(2 - np.floor(np.log10(largest)), 0, 4)) if largest else 1
    unit = f"{word} {result.currency}".strip() or "money"
    headings = [*(when(x).capitalize() for x in years), "Sum"]
    table = Table(f"{_title(result, base, r)}: {unit}", headings)

    def cells(part: str, line: str) -> list[Figure]:
        values = amounts[part][:, lines.index(line)]
        return [Figure(x, digits, signed=True) for x in (*values, values.sum())]

    for part, label in PARTS.items():
        table.add(part, label, unit, cells(part, BALANCE), strong=part == "total")
    for part, label in PARTS.items():
        found = {line: cells(part, line) for line in lines if line != BALANCE}
        shown = [line for line, row in found.items() if any(x.sign for x in row)]
        if shown:
            table.section(f"{label}, by line")
        for line in sorted(shown, key=lambda x: -abs(found[x][-1].value or 0)):
            table.add((part, line), line_name(line), "", found[line])
    return table


def shares_of_gdp(result: ScenarioResult, base: ScenarioResult, r: int) -> dict[str, Array]:
    """By part and year, over the base's GDP."""
    panel = result.by_line
    gdp = (base.by_year["gdp"] * base.by_year["price_level"])[r, : len(panel.axes["year"])]
    return {part: panel[part][r, :, panel.axes["line"].index(BALANCE)] / gdp for part in PARTS}


def share_table(result: ScenarioResult, base: ScenarioResult, r: int) -> Table:
    """The last column is the lasting effect."""
    years, yearly = decades(result.by_line.axes["year"]), shares_of_gdp(result, base, r)
    lasting = result.budget[regions_of(result)[r]]["lasting_costing"]
    headings = [*(when(x).capitalize() for x in years), "Average"]
    table = Table(f"{_title(result, base, r)}: the long run", headings)
    digits = digits_for(max(abs(x or 0) for x in lasting.values()))
    for part, label in PARTS.items():
        shares = [*(yearly[part][year - years[0]] for year in years), lasting[part]]
        cells = [percent(x, digits, signed=True) for x in shares]
        table.add(part, label, OF_GDP, cells, strong=part == "total")
    return table
