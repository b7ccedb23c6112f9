"""Why the budget is what it is: the gap by line, and a reform's costing."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...data.declarations import Array
from ..ledger import GOVERNMENT, Ledger
from ..snapshot import Quantity, Snapshot
from .present_values import Discounting, governments, scale
from .sustainability import all_owed, structural_balance

SPENDING, REVENUE = "budget_lines.spending.", "budget_lines.revenue."
BALANCE = "primary_balance"
PARTS = {
    "static": "The new rules, on the base's people, work, pay, saving and prices.",
    "behaviour": "What people's numbers and choices add, at the base's wages and returns.",
    "economy": "What wages, returns, firms and the closure add.",
    "total": "The difference between the two budgets. Better for the budget is positive.",
}
# As a share of GDP, what the solver's errors may leave of a difference that is nil.
NOISE = 1e-12


def budget_lines(ledger: Ledger, plan: Snapshot) -> dict[str, Quantity]:
    """Every flow to and from the government, with the public pensions as one."""
    lines: dict[str, Any] = defaultdict(float)
    pensions = set(map(id, ledger.public_pensions))
    for side, flows in ((SPENDING, ledger.paid), (REVENUE, ledger.received)):
        for total in (flow.total for flow in flows[GOVERNMENT]):
            name = "pension_spending" if id(total) in pensions else total.local_name
            lines[side + name] += plan[total.name]
    return {name: Quantity(values, ("region", "year"), "") for name, values in lines.items()}


def lines_of(path: Snapshot, side: str) -> dict[str, Array]:
    return {x.removeprefix(side): path[x] for x in path.quantities if x.startswith(side)}


def gap_parts(path: Snapshot) -> dict[str, Array]:
    """By region: the debt, the first year's deficit, and each line's later change, over GDP."""
    value, gdp = Discounting.of(path), path["firms.gdp"]
    output = value.forever(gdp)
    parts: dict[str, Any] = defaultdict(float)
    parts["public_debt"] = all_owed(path, value) / output
    parts["primary_balance"] = -(structural_balance(path) / gdp)[:, 0, 0, 0]
    for side, sign in ((SPENDING, 1), (REVENUE, -1)):
        for name, flow in lines_of(path, side).items():
            first = (flow / gdp)[:, 0, 0, 0] * (name != "cyclical_revenue")
            parts[name] += sign * (value.forever(flow) / output - first)
    return dict(parts)


def _level(path: Snapshot, flow: Array, years: range) -> Array:
    """By region and year, in money at the base year's prices."""
    return (flow * scale(path))[:, 0, 0, : len(years)]


def shared_years(reform: Snapshot, base: Snapshot) -> range:
    return range(base.years[0], min(base.years.stop, reform.years.stop))


def output_change(reform: Snapshot, base: Snapshot) -> Array:
    """By region and year: the change in the volume of GDP, as a share of the base's."""
    years = shared_years(reform, base)
    new, old = (_level(path, path["volumes.gdp_volume"], years) for path in (reform, base))
    return new / old - 1


def _signed(path: Snapshot) -> dict[str, Array]:
    """The lines as gains for the budget, and their sum."""
    lines: dict[str, Any] = defaultdict(float)
    for side, sign in ((SPENDING, -1), (REVENUE, 1)):
        for name, flow in lines_of(path, side).items():
            lines[name] += sign * flow
    return {**lines, BALANCE: sum(lines.values())}


def costing(steps: Sequence[Snapshot | None]) -> tuple[list[str], dict[str, Array]]:
    """The lines, and each part by region, year and line, at each path's own prices.

    `steps` are the base, the two economies between, and the reform. Those between may be unknown.
    """
    base, *_, reform = steps
    assert base and reform
    years, names = shared_years(reform, base), list({**_signed(base), **_signed(reform)})
    names.sort(key=BALANCE.__eq__)

    def amounts(path: Snapshot | None) -> Array:
        if path is None:
            return np.nan * amounts(base)
        lines, prices = _signed(path), path["volumes.price_level"]
        return np.stack([_level(path, lines.get(x, 0) * prices, years) for x in names], axis=2)

    old, static, chosen, new = map(amounts, steps)
    noise = NOISE * _level(base, base["firms.gdp"] * base["volumes.price_level"], years)[..., None]
    total, static, chosen = (
        np.where(abs(x) < noise, 0, x) for x in (new - old, static - old, chosen - static)
    )
    return names, dict(zip(PARTS, (static, chosen, total - static - chosen, total), strict=True))


def effects(steps: Sequence[Snapshot | None], since: int) -> dict[str, tuple[Array, Array]]:
    """The parts of the primary balance's change over the base's GDP: by year, and lasting.

    A lasting effect is a present value from the year `since` on, over that of GDP, both at the
    base's rate of discount.
    """
    base, *_, reform = steps
    assert base and reform
    years, rates = (
        shared_years(reform, base),
        governments(base, "discount_return", "market.gross_return"),
    )
    rates = rates[..., since - years[0] :]

    def measured(path: Snapshot, flow: Array) -> Array:
        later = path.since(since)
        value = Discounting.of(later, rates.take(np.arange(len(later.years)), 3, mode="clip"))
        lasting = value.forever(flow[..., since - years[0] :])
        return np.column_stack([_level(path, flow, years), lasting])

    gdp = measured(base, base["firms.gdp"])
    old, static, chosen, new = (
        np.nan * gdp if x is None else measured(x, _signed(x)[BALANCE]) for x in steps
    )
    raised, before = (measured(x, x["closure.whole_yield"]) for x in (reform, base))
    financing = raised - before
    parts = dict(zip(PARTS, (static - old, chosen - static, new - chosen, new - old), strict=True))
    parts |= {"financing": financing, "response": new - static - financing}
    return {name: ((x / gdp)[:, :-1], (x / gdp)[:, -1]) for name, x in parts.items()}
