"""The gap by line."""

from ...solve.glossary import line_name
from ...solve.results import ScenarioResult
from .figures import (
    OF_GDP,
    Table,
    gdp_per_head,
    heading,
    percent,
    regions_of,
    rough,
    scale_of,
    when,
)
from .projections import NIL, SIDES

GAP_NOTE = (
    "A line adds to the gap if spending on it outgrows GDP, or if its revenue lags behind. "
    "Each is a yearly average over all the future, in which later years weigh less. "
    "Money is rounded to two digits."
)


def gap_table(result: ScenarioResult, r: int) -> Table:
    """In shares of GDP, and with a currency also as yearly amounts in the first year."""
    region, currency = regions_of(result)[r], result.currency
    found, stored = result.indicators[region], result.budget.get(region, {})
    gdp, start = result.by_year["gdp"][r, 0], when(result.by_year.axes["year"][0])
    size, word = scale_of(gdp)
    in_money = [f"{word} {currency} a year".strip(), f"{currency} a person"] if currency else []
    table = Table(f"{heading(result, r)}: what makes up the gap", [OF_GDP, *in_money])

    def add(key: object, label: str, share: float | None, strong: bool = False) -> None:
        amounts = (gdp / size, gdp_per_head(result, r)) if currency else ()
        money = [rough(None if share is None else share * x) for x in amounts]
        table.add(key, label, "", [percent(share), *money], strong)

    gap, parts = found["sustainability_gap"], stored.get("gap", {})
    if gap is None:
        table.note = "The gap is undefined: in the long run, interest does not exceed growth."
    elif parts:
        add("public_debt", f"Debt in {start}", parts["public_debt"])
        kind = "Deficit" if parts["primary_balance"] > -NIL else "Surplus"
        kind = (
            f"Structural {kind.lower()}" if "structural_primary_balance" in result.by_year else kind
        )
        add("primary_balance", f"{kind} before interest in {start}", parts["primary_balance"])
        for side in SIDES:
            names = [x for x in stored[side] if abs(parts[x]) > NIL]
            names = [x for x in names if side == "spending" or x not in stored["spending"]]
            if names:
                table.section(f"Later changes in {side}")
            for name in sorted(names, key=lambda x: -parts[x]):
                add((side, name), line_name(name), parts[name])
    else:
        add("start", f"Debt and deficit in {start}", found["initial_position"])
        add("later", "Later changes", found["cost_of_ageing"])
    add("gap", "Sustainability gap", gap, strong=True)
    if abs(found["closed_by_instrument"] or 0) > NIL:
        add("closed", "Already closed by taxes or spending", found["closed_by_instrument"])
    if gap is None:
        year = when(result.policy[region]["debt_target_year"])
        add("to_target", f"Needed to bring debt to its target by {year}", found["s1_gap"])
    return table
