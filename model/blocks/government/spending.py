"""Spending lines: an amount by age and sex, times an index."""

from collections.abc import Iterator
from math import prod
from typing import Any

import numpy as np
import pyomo.core as pyo

from ....data.declarations import Line
from ...block import Block
from ...components import Param, Var
from ...frame import Model
from ...indices import Age, Equation, Region, Sex, Term, Year
from ...ledger import ABROAD, GOODS, GOVERNMENT, HOUSEHOLDS, RENTS, added
from ...measures.declarations import Called, Doubts, Rules
from ...measures.outcomes import Outcome
from ...units import MONEY, RATIO
from ..retirement import (
    aged_later,
    averages_survival,
    chooses_retirement,
    remaining_years,
    share_before_pension,
)
from ..volumes import gdp_for_services
from .parents import add_for_children

_PARTIES = {
    "consumption": (GOVERNMENT, GOODS),
    "investment": (GOVERNMENT, GOODS),
    "transfer": (GOVERNMENT, HOUSEHOLDS),
    "family_transfer": (GOVERNMENT, HOUSEHOLDS),
    "subsidy": (GOVERNMENT, RENTS),
    "abroad": (GOVERNMENT, ABROAD),
    "levy": (HOUSEHOLDS, GOVERNMENT),
}
# The share of a cohort behind each choice of LINE_paid_to, in the block households.
_RECIPIENTS = {
    "labour_force": "in_labour_force",
    "unemployed": "unemployed",
    "inactive": "inactive",
    "out_of_work": "out_of_work",
    "awaiting_pension": "awaiting_pension",
}


def add_spending(m: Model) -> None:
    b = m.spending = Block(doc="Public consumption and transfers.")
    m.indexation = Block(doc="Each line's amount per person, relative to trend productivity.")
    b.base_mortality = Param(
        m.cells("region", "sex", "age"),
        m.inherited("spending.base_mortality", m.economy.mortality[..., :1]),
        "Mortality in the base year, which the profiles already allow for.",
    )
    b.child_ages = pyo.RangeSet(0, m.settings["adult_age"] - 1)
    for line in m.economy.known.lines:
        add_index(m, line)
        if line.kind in _PARTIES:
            _add_line(m, line)

    if m.may_use("contribution_ceiling"):
        add_index(m, Line("contribution_ceiling", "levy"))

    @b.Expression(m.yearly, "Public consumption, all lines.", report=MONEY)
    def public_consumption(b: Block, r: Region, t: Year) -> Term:
        return added(m.ledger.lines_of_kind["consumption"], r, t)

    @b.Expression(m.yearly, "This year's price of public goods over last year's.")
    def dearer(b: Block, r: Region, t: Year) -> Term:
        private = m.population.progress[r, t - 1]
        public = private - m.inputs.public_productivity_lag[r, t - 1]
        tax = (1 + m.inputs.public_input_tax[r, t]) / (1 + m.inputs.public_input_tax[r, t - 1])
        return (private / public) ** (1 - m.inputs.capital_share[r]) * tax

    if m.may_use("public_productivity_lag", "public_input_tax"):
        _add_public_price(m)


def _add_public_price(m: Model) -> None:
    b = m.spending
    later = m.yearly.where(m.year > m.economy.years[0])
    b.public_price = Var(later, "Relative price of public goods.", 1, rest=1, report=RATIO)

    @b.Constraint(later, "Slower productivity growth makes public goods dearer.")
    def pricing(b: Block, r: Region, t: Year) -> Equation:
        return b.public_price[r, t] == b.public_price[r, t - 1] * b.dearer[r, t]

    @b.Expression(m.yearly, "Public consumption at base-year prices.", report=MONEY)
    def public_volume(b: Block, r: Region, t: Year) -> Term:
        return b.public_consumption[r, t] / b.public_price[r, t]

    @b.Expression(m.yearly, "Tax included in public consumption.", report=MONEY)
    def input_tax_revenue(b: Block, r: Region, t: Year) -> Term:
        tax = m.inputs.public_input_tax[r, t]
        return b.public_consumption[r, t] * tax / (1 + tax)

    m.ledger.add(b.input_tax_revenue, GOODS, GOVERNMENT)


def _add_line(m: Model, line: Line) -> None:
    amount, index = m.inputs.component(line.name), m.indexation.component(line.name)
    name = f"{line.name}_{'revenue' if line.kind == 'levy' else 'spending'}"
    name = "general_consumption" if line.name == "public_consumption" else name
    parties = _PARTIES[line.kind]
    # A steady state's survival may be an average, and its spending is the base year's.
    dying = line.kind == "consumption" and not (m.steady and averages_survival(m))
    per_death = [m.inputs.component(f"{line.name}_per_death")] * dying
    for_children = [add_for_children(m, line.name)] if line.kind == "family_transfer" else []
    factors = _health_factor(m, line.name)
    if paid_to := _RECIPIENTS.get(m.settings.get(f"{line.name}_paid_to", "everyone")):
        factors.append(m.households.component(paid_to))

    @m.spending.Expression(m.adults if HOUSEHOLDS in parties else m.people, amount.doc, name)
    def flow(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        more_deaths = 1 - m.population.survival[r, s, a, t] - b.base_mortality[r, s, a]
        usual = prod([each[r, s, a, t] for each in factors], start=amount[r, s, a, t])
        extra = added(per_death, r, s, a) * more_deaths + added(for_children, r, s, a, t)
        return (usual + extra) * index[r, t]

    total = m.ledger.lines[line.name] = m.ledger.add(flow, *parties)
    m.ledger.lines_of_kind[line.kind].append(total)
    if line.taxed:
        m.ledger.taxed_transfers.append(flow)
    if paid_to and chooses_retirement(m.economy):
        _add_staying_reward(m, line, paid_to, factors[:-1])


def _add_staying_reward(m: Model, line: Line, paid_to: str, factors: list[Any]) -> None:
    amount, index = m.inputs.component(line.name), m.indexation.component(line.name)
    all_of_them = float(paid_to == "in_labour_force")
    if_jobless = float(paid_to in ("unemployed", "out_of_work"))
    if_waiting = float(paid_to in ("inactive", "out_of_work", "awaiting_pension"))
    doc = f"What being in the labour force adds to {line.name}, after tax."

    @m.spending.Expression(m.adults, doc, f"{line.name}_for_staying")
    def reward(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        jobless = m.inputs.unemployment_rate[r, s, a, t]
        waits = m.households.barred[r, s, a, t]
        gained = all_of_them + if_jobless * jobless - if_waiting * waits
        paid = prod([x[r, s, a, t] for x in factors], start=amount[r, s, a, t] * index[r, t])
        return gained * paid * (1 - float(line.taxed) * m.inputs.transfer_tax[r, t])

    m.ledger.staying_rewards.append(reward)


def _health_factor(m: Model, name: str) -> list[Any]:
    """Where added years of life are healthy, people cost what the somewhat younger did."""
    if m.steady or not m.may_use(f"{name}_healthy_years"):
        return []
    is_on = m.economy.inputs[f"{name}_healthy_years"].any()
    doc = f"What better health leaves of {name} at this age."
    factor = Param(m.people, m.window(_healthier(m, name)) if is_on else 1, doc)
    m.spending.add_component(f"{name}_health_factor", factor)
    return [factor]


def _healthier(m: Model, name: str) -> np.ndarray:
    healthy, amount = m.economy.inputs[f"{name}_healthy_years"], m.economy.inputs[name]
    base = remaining_years(m.spending.base_mortality.array)
    gained = np.diff(remaining_years(m.economy.mortality), axis=3, prepend=base)
    younger = aged_later(m.economy, amount, (healthy * gained).cumsum(axis=3))
    return np.divide(younger, amount, out=np.ones_like(younger), where=amount > 0)


def add_index(m: Model, line: Line) -> None:
    b, people, name = m.indexation, m.population, line.name
    rule = "productivity" if m.steady else m.settings[f"{name}_indexation"]
    # Each year links to the last, so a new rule starts from the level that the old one reached.
    inherited = m.inherited(f"indexation.{name}", 1)
    elasticity = m.inputs.component(f"{name}_cost_elasticity")
    elastic = not m.steady and m.may_use(f"{name}_cost_elasticity", usual=1)
    drift = m.inputs.component(f"{name}_cost_drift")
    pushed = not m.steady and drift is not None and m.may_use(f"{name}_cost_drift")
    moves = rule != "productivity" or elastic or pushed
    index = Var(m.yearly.where(moves), f"Index of {name}.", start=1, rest=inherited)
    b.add_component(name, index)
    if not moves:
        return
    until = m.settings["indexation_until"] or m.economy.years[-1]
    drifts = (m.year > m.economy.years[0]) & (m.year <= until)
    drifting = Param(m.yearly, drifts, "One in the years in which the line leaves the trend.")
    b.add_component(f"{name}_drifts", drifting)
    if rule == "gdp":
        spread = Param(m.yearly, _spread(m, name), "Last year's cost per head over this year's.")
        b.add_component(f"{name}_spread", spread)
    is_public_good = float(line.kind == "consumption")

    def real(growth: Any, r: Region, t: Year) -> Term:
        value = (1 + growth) * m.spending.dearer[r, t] ** is_public_good
        return (value / people.progress[r, t - 1]) ** drifting[r, t]

    def growth_of(level: Any) -> Any:
        return lambda r, t: level[r, t] / level[r, t - 1]

    # Services are bought, at employers' whole cost of labour. Benefits follow what workers see.
    is_service = _PARTIES.get(line.kind) == (GOVERNMENT, GOODS)
    output = gdp_for_services(m) if is_service else m.firms.basic_gdp
    followed = {
        "productivity": lambda r, t: 1,
        "wages": growth_of(m.firms.labour_price if is_service else m.firms.wage),
        "labour_costs": growth_of(m.firms.labour_price),
        "output_per_head": growth_of(output),
        "gdp": growth_of(output),
        "prices": lambda r, t: real(0, r, t),
        "fixed_growth": lambda r, t: real(m.inputs.component(f"{name}_growth")[r, t - 1], r, t),
    }[rule]

    def beyond(r: Region, t: Year) -> Term:
        growth = followed(r, t) * people.progress[r, t - 1]
        return growth ** ((elasticity[r, t] - 1) * drifting[r, t])

    def on_top(r: Region, t: Year) -> Term:
        return 1 + drift[r, t] * drifting[r, t]

    links = [followed, *[beyond] * elastic, *[on_top] * pushed]
    links += [lambda r, t: spread[r, t]] * (rule == "gdp")

    @b.Constraint(m.yearly, f"{name} follows {rule}.", f"{name}_rule")
    def follows(b: Block, r: Region, t: Year) -> Equation:
        return index[r, t] == prod([link(r, t) for link in links], start=index[r, t - 1])


def _spread(m: Model, name: str) -> np.ndarray:
    """What offsets a change in age structure, for a line that holds its share of GDP."""
    people, amount = m.economy.people, m.economy.inputs[name]
    size = people.sum(axis=(1, 2), keepdims=True)
    if name == "pension_benefit":
        people = people * (1 - share_before_pension(m.economy))
    before, after = (
        np.einsum("rsat,rsat->rt", people[years], amount[..., :-1])[:, None, None] / size[years]
        for years in (np.s_[..., :-1], np.s_[..., 1:])
    )
    ratio = np.divide(before, after, out=np.ones_like(after), where=after != 0)
    return m.window(np.concatenate([np.ones_like(ratio[..., :1]), ratio], axis=3))


def _negative(x: Outcome) -> Iterator[str]:
    for line in (each for each in x.economy.known.lines if not each.may_be_negative):
        amount = x.path[f"inputs.{line.name}"]
        total = (amount * x.path["population.share"]).sum((1, 2), keepdims=True)
        if years := x.years(total < -1e-12):
            flow = "revenue from" if line.kind == "levy" else "spending on"
            yield f"implausible: negative {flow} {line.name} in {years}."
        elif line.kind == "consumption" and (years := x.years(amount < -1e-12)):
            yield f"implausible: negative spending on {line.name} at some ages in {years}."


DECLARATIONS = [
    Rules("indexation", "spending"),
    Doubts(_negative, rank=2),
    Called(general_consumption="other public consumption"),
    Called(input_tax_revenue="tax on public purchases"),
]
