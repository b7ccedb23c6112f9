"""The few scenarios that sentences and charts have room for."""

import numpy as np

from ...solve.results import Results, ScenarioResult

FEATURED = 4


def _effects(result: ScenarioResult, base: ScenarioResult) -> list[float]:
    """By region, how far a scenario moves the budget, over GDP."""
    sizes = []
    for r in range(len(result.by_year.axes["region"])):
        new, old = (
            x.by_year["primary_balance"][r, :50] / x.by_year["gdp"][r, :50] for x in (result, base)
        )
        count = min(len(new), len(old))
        total = float(np.abs(new[:count] - old[:count]).mean())
        # A change of the rules says more than another way to close the same gap.
        if (costing := result.by_line).columns:
            own = np.nan_to_num(costing["static"] + costing["behaviour"])[r, :count, -1]
            gdp = (base.by_year["gdp"] * base.by_year["price_level"])[r, :count]
            total = float(np.abs(own / gdp).mean()) + total / 100
        sizes.append(total)
    return sizes


def featured(results: Results, most: int = FEATURED) -> list[tuple[ScenarioResult, int]]:
    """Reforms, each with the region whose budget it moves most, in the workbook's order.

    Of those that move the budget, the ones that the workbook describes come first, then those whose
    welfare can be compared, then the largest. Reforms of the same inputs wait for the others.
    """
    pairs = [(x, results.base_of(x)) for x in results.values() if x.solved]
    sizes = {x.name: _effects(x, base) for x, base in pairs if base}

    def rank(name: str) -> tuple[bool, bool, bool, float]:
        result, size = results[name], max(sizes[name])
        return size < 1e-8, not result.about.get("description"), bool(result.welfare_caveats), -size

    kinds: dict[frozenset[str], str] = {}
    ranked = sorted(sizes, key=rank)
    for name in ranked:
        rows = results[name].about.get("changes", ())
        kinds.setdefault(frozenset(row["parameter"] for row in rows), name)
    chosen = list(dict.fromkeys([*kinds.values(), *ranked]))[:most]
    return [(results[x], int(np.argmax(sizes[x]))) for x in results if x in chosen]
