"""Why the budget is what it is: the gap by line, and a reform's effect in its parts."""

from collections import defaultdict
from typing import Any

import numpy as np

from ...data.declarations import Array
from ..ledger import GOVERNMENT, Ledger
from ..snapshot import Quantity, Snapshot
from .present_values import Discounting, governments
from .sustainability import all_owed, structural_balance

SPENDING, REVENUE = "budget_lines.spending.", "budget_lines.revenue."
# The primary balance with the base's behaviour: under the base's closure, and under its own.
UNFINANCED, FINANCED = "held.unfinanced_balance", "held.financed_balance"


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


def _level(path: Snapshot, flow: Array) -> Array:
    return (flow * path["population.size"] * path["population.productivity_index"])[:, 0, 0]


def output_change(reform: Snapshot, base: Snapshot) -> Array:
    """By region and year: the change in GDP at basic prices, as a share of the base's."""
    name = "firms.basic_gdp" if "firms.basic_gdp" in base else "firms.gdp"
    new, old = (_level(path, path[name]) for path in (reform, base))
    return new[:, : old.shape[1]] / old[:, : new.shape[1]] - 1


def effects(reform: Snapshot, base: Snapshot, since: int) -> dict[str, tuple[Array, Array]]:
    """The change in the primary balance over the base's GDP: by region and year, and lasting.

    The paths part in the year `since`. A lasting effect is a present value over that of GDP,
    both at the base's rate of discount.
    """
    years = range(base.years[0], min(base.years.stop, reform.years.stop))
    rates = governments(base, "discount_return", "market.gross_return")
    rates = rates.take(np.arange(len(reform.years)), axis=3, mode="clip")
    ours, theirs = Discounting.of(reform, rates), Discounting.of(base)

    def level(path: Snapshot, flow: Array) -> Array:
        return _level(path, flow)[:, : len(years)]

    balance, parted = reform["government.primary_balance"], np.array(reform.years) >= since
    steps = [np.where(parted, reform[name], balance) for name in (UNFINANCED, FINANCED)]
    old, gdp = base["government.primary_balance"], base["firms.gdp"]
    yearly = np.array([level(base, old), *(level(reform, x) for x in (*steps, balance))])
    lasting = np.array([theirs.forever(old), *map(ours.forever, (*steps, balance))])
    yearly, lasting = yearly / level(base, gdp), lasting / theirs.forever(gdp)
    spans = {"direct": (0, 1), "financing": (1, 2), "response": (2, 3), "total": (0, 3)}
    return {
        name: (yearly[end] - yearly[start], lasting[end] - lasting[start])
        for name, (start, end) in spans.items()
    }
