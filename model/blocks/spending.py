"""Spending lines: an amount by age and sex, times an index."""

from typing import Any

import numpy as np

from ...data.declarations import Line
from ..components import Block, Param, Var
from ..frame import Model
from ..ledger import ABROAD, GOODS, GOVERNMENT, HOUSEHOLDS
from ..units import MONEY


def add_spending(m: Model) -> None:
    b = m.spending = Block(doc="Public consumption and transfers.")
    m.indexation = Block(doc="Each line's amount per person, relative to trend productivity.")
    m.line_totals = {}
    for line in m.economy.known.lines:
        _add_index(m, line.name)
        if line.kind != "pension":
            _add_line(m, line)

    @b.Expression(m.yearly, "Public consumption, all lines.", report=MONEY)
    def public_consumption(b: Any, r: Any, t: Any) -> Any:
        return sum([total[r, t] for total in m.ledger.public_consumption])


def _add_line(m: Model, line: Line) -> None:
    amount, index = m.inputs.component(line.name), m.indexation.component(line.name)
    name = "general_consumption" if line.name == "public_consumption" else f"{line.name}_spending"

    @m.spending.Expression(m.adults if line.kind == "transfer" else m.people, amount.doc, name)
    def flow(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return amount[r, s, a, t] * index[r, t]

    receiver = {"consumption": GOODS, "transfer": HOUSEHOLDS, "abroad": ABROAD}[line.kind]
    total = m.line_totals[line.name] = m.ledger.add(flow, GOVERNMENT, receiver)
    if line.kind == "consumption":
        m.ledger.public_consumption.append(total)
    if line.taxed:
        m.ledger.taxed_transfers.append(flow)


def _add_index(m: Model, name: str) -> None:
    b, people = m.indexation, m.population
    rule = "productivity" if m.steady else m.settings[f"{name}_indexation"]
    # Each year links to the last, so a new rule starts from the level that the old one reached.
    inherited = m.inherited(f"indexation.{name}", 1)
    moves = rule != "productivity"
    index = Var(m.yearly.where(moves), f"Index of {name}.", start=1, rest=inherited)
    b.add_component(name, index)
    if not moves:
        return
    until = m.settings["indexation_until"] or m.economy.years[-1]
    drifts = (m.year > m.economy.years[0]) & (m.year <= until)
    drifting = Param(m.yearly, drifts, "One in the years in which the line leaves the trend.")
    b.add_component(f"{name}_drifts", drifting)
    spread = Param(m.yearly, _spread(m, name), "Last year's cost per head over this year's.")
    b.add_component(f"{name}_spread", spread)

    def real(growth: Any, r: Any, t: Any) -> Any:
        return ((1 + growth) / people.progress[r, t - 1]) ** drifting[r, t]

    gdp, wage = m.firms.gdp, m.firms.wage
    link = {
        "wages": lambda r, t: wage[r, t] / wage[r, t - 1],
        "output_per_head": lambda r, t: gdp[r, t] / gdp[r, t - 1],
        "gdp": lambda r, t: gdp[r, t] / gdp[r, t - 1] * spread[r, t],
        "prices": lambda r, t: real(0, r, t),
        "fixed_growth": lambda r, t: real(m.inputs.component(f"{name}_growth")[r, t - 1], r, t),
    }[rule]

    @b.Constraint(m.yearly, f"{name} follows {rule}.", f"{name}_rule")
    def follows(b: Any, r: Any, t: Any) -> Any:
        return index[r, t] == index[r, t - 1] * link(r, t)


def _spread(m: Model, name: str) -> np.ndarray:
    """What offsets a change in age structure, for a line that holds its share of GDP."""
    people, amount = m.economy.people, m.economy.inputs[name]
    share = people / people.sum(axis=(1, 2), keepdims=True)
    if name == "pension_benefit":
        share = share * np.clip(m.age + 1 - m.economy.inputs["retirement_age"], 0, 1)
    before = (share[..., :-1] * amount[..., :-1]).sum(axis=(1, 2), keepdims=True)
    after = (share[..., 1:] * amount[..., :-1]).sum(axis=(1, 2), keepdims=True)
    ratio = np.divide(before, after, out=np.ones_like(after), where=after != 0)
    return m.window(np.concatenate([np.ones_like(ratio[..., :1]), ratio], axis=3))
