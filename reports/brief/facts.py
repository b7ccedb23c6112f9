"""All the tables of a run, and the choice of what its brief speaks of."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...data.declarations import Array
from ...solve.results import Panel, Results, ScenarioResult, history_of
from ..sheets.choice import featured
from .costing import PARTS, money_table, share_table
from .figures import (
    Figure,
    Table,
    decades,
    digits_for,
    percent,
    regions_of,
    shown_name,
    when,
)
from .projections import debt_ratio, projection, recent_years
from .who_pays import Burdens, burden_table, has_welfare, welfare_table
from .why import gap_table

MOST_REGIONS = 3
Tables = Mapping[tuple[str, int], Table]


def _priced(result: ScenarioResult) -> ScenarioResult:
    """In a currency, if the workbook has none but says what its unit of money is."""
    size, _, currency = result.about.get("unit", "").partition(" ")
    if result.currency or not currency:
        return result

    def converted(panel: Panel) -> Panel:
        money = {name: x for name, x in panel.columns.items() if x.unit.startswith("money")}
        money = {name: replace(x, values=x.values * float(size)) for name, x in money.items()}
        return replace(panel, columns=panel.columns | money)

    panels: Any = {x: converted(getattr(result, x)) for x in ("by_year", "by_cohort", "by_line")}
    name, indicators = "welfare_gain_yearly", {}
    for region, found in result.indicators.items():
        indicators[region] = found | ({name: x * float(size)} if (x := found.get(name)) else {})
    return replace(result, currency=currency, indicators=indicators, **panels)


def _from_today(result: ScenarioResult) -> ScenarioResult:
    """Without the years of history."""
    if not (result.solved and (start := history_of(result))):
        return result
    budget = {x: y | {"output": y["output"][start:]} for x, y in result.budget.items()}
    by_year, by_line = (x.from_position("year", start) for x in (result.by_year, result.by_line))
    return replace(result, by_year=by_year, by_line=by_line, budget=budget)


class Facts:
    """Tables go by scenario and the number of the region. At least one scenario is solved."""

    def __init__(self, results: Results) -> None:
        priced = {name: _priced(result) for name, result in results.items()}
        whole = next(each for each in priced.values() if each.solved)
        self.base_year = whole.by_year.axes["year"][0]
        self.recent = [
            recent_years(whole, r) for r in range(len(regions_of(whole))) if history_of(whole)
        ]
        results = replace(results, scenarios={x: _from_today(y) for x, y in priced.items()})
        self.results = results
        self.solved = [each for each in results.values() if each.solved]
        self.first, self.regions = self.solved[0], regions_of(self.solved[0])
        self.years = decades(self.first.by_year.axes["year"])
        self.projections: dict[tuple[str, int], Table] = {}
        self.gaps: dict[tuple[str, int], Table] = {}
        self.costings: dict[tuple[str, int], Table] = {}
        self.effects: dict[tuple[str, int], Table] = {}
        self.welfare: dict[tuple[str, int], Table] = {}
        self.burdens: dict[tuple[str, int], Burdens] = {}
        for result in self.solved:
            base = results.base_of(result)
            for r in range(len(self.regions)):
                key = result.name, r
                self.projections[key], self.gaps[key] = projection(result, r), gap_table(result, r)
                if base and result.by_line.columns:
                    self.costings[key] = money_table(result, base, r)
                    self.effects[key] = share_table(result, base, r)
                if has_welfare(result, r) and (welfare := welfare_table(result, r)):
                    self.welfare[key] = welfare
                if burdens := burden_table(result, base, r):
                    self.burdens[key] = burdens
        self.comparisons = [self._comparison(r) for r in range(len(self.regions))]
        largest = (-self.first.by_year["gdp"][:, 0]).argsort(kind="stable")
        self.main_regions: list[int] = sorted(largest[:MOST_REGIONS].tolist())
        self.featured = featured(results)

    def output_change(self, result: ScenarioResult, r: int) -> Array:
        """By year, against the base. GDP at market prices would count a higher tax as growth."""
        if stored := result.budget.get(self.regions[r], {}).get("output"):
            return np.array(stored, dtype=float)
        base = self.results.base_of(result)
        new, old = result.by_year["gdp"][r], base.by_year["gdp"][r] if base else np.empty(0)
        return new[: len(old)] / old[: len(new)] - 1

    def _comparison(self, r: int) -> Table:
        region, year = self.regions[r], when(self.years[-1])
        where = f", {shown_name(region)}" * (len(self.regions) > 1)
        headings = ["Gap", "Already closed", f"Debt in {year}", *list(PARTS.values())[:-1]]
        table = Table(f"In % of GDP{where}", [*headings, "Welfare", f"Output in {year}"])
        table.note = (
            "The last five columns set a scenario against the one that it builds on. They give the "
            "budget's average yearly gain from the new rules themselves, from people's numbers and "
            "choices, and from wages, firms and the closing of the budget; the gain of all "
            "generations, in % of consumption; and the change in output, in %."
        )
        if any(x.budget.get(region, {}).get("keeps_closure") for x in self.solved):
            table.note += " Already closed leaves out measures that are kept from another scenario."
        step, parts = self.years[-1] - self.years[0], list(PARTS)[:-1]
        lasting = {x.name: x.budget.get(region, {}).get("lasting_costing") for x in self.solved}
        sizes = [abs(x or 0) for each in lasting.values() if each for x in each.values()]
        digits = digits_for(max(sizes, default=0))
        for result in self.results.values():
            cells: list[Figure | str | None] = ["failed", *[None] * (len(table.headings) - 1)]
            if result.solved:
                found, panel = result.indicators[region], result.by_year
                cells[0] = percent(found["sustainability_gap"])
                cells[1] = percent(found["closed_by_instrument"])
                if step < len(panel.axes["year"]):
                    cells[2] = percent(debt_ratio(result, r)[step], 0)
                if effect := lasting[result.name]:
                    cells[3:6] = [percent(effect[x], digits, signed=True) for x in parts]
                if step < len(output := self.output_change(result, r)):
                    cells[7] = percent(output[step], signed=True)
                if welfare := self.welfare.get((result.name, r)):
                    cells[6] = replace(welfare.at("welfare"))
            table.add(result.name, shown_name(result.name), "", cells)
        return table
