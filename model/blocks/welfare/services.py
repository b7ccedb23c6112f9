"""Public consumption in utility. It is added to the rest, so it changes welfare and no choice.

Each line is a good of its own, weighted so that in the base year adults would pay
`public_services_value` times its cost for a little more of it.
"""

from collections.abc import Iterator
from math import prod
from typing import Any

import numpy as np

from ....data.workbook.economy import Economy
from ...block import Block
from ...components import Param, Var, larger
from ...frame import Model
from ...indices import Age, Equation, Region, Sex, Term, Year
from ...ledger import added
from ...measures.declarations import Enjoyed, Tastes, Unfair
from ...measures.fairness import VALUE
from ...measures.outcomes import Comparison
from ...units import PER_PERSON, RATIO
from ..households.smoothing import curved
from ..margins import NOBODY
from .utility import declare_utility

# By kind of line, the input without which its spending is worth nothing.
_COUNTS_WITH = {"consumption": VALUE, "investment": "public_capital_elasticity"}
# Below this share of its base-year level a line's marginal value rises no further, so that
# abolishing it has a finite cost.
SCARCE = 0.1


def _valued_lines(economy: Economy) -> dict[str, str]:
    """By line that can give utility, the name of its services in a plan."""
    return {x.name: f"{x.name}_enjoyed" for x in economy.known.lines if x.kind == "consumption"}


def add_public_services(m: Model) -> None:
    was_on = m.past is not None and "households.public_services" in m.past
    if not (was_on or m.may_use(VALUE)):
        return
    lines = _valued_lines(m.economy)
    b, first = Block(doc="What public consumption is worth to adults."), m.economy.people[..., :1]
    m.services = b
    children = first * ~m.is_adult / (first * m.is_adult).sum(axis=(1, 2), keepdims=True)
    b.children = Param(
        m.cells("region", "sex", "age"), children, "Children for each adult in the base year."
    )
    volumes = [_add_volume(m, line, name) for line, name in lines.items()]

    @m.households.Expression(
        m.adults, "Public consumption that an adult enjoys, at base-year prices.", report=PER_PERSON
    )
    def public_services(_: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return added(volumes, r, s, a, t)

    if m.steady:
        for line, volume in zip(lines, volumes, strict=True):
            _add_scale(m, line, volume)
        return
    is_log = abs(m.glimpse("public_services_elasticity") - 1) < 1e-7
    b.is_log = Param(m.regional, is_log, "One where their utility is a logarithm.")
    offers = [_add_utility(m, line, name) for line, name in lines.items()]

    @b.Expression(
        m.yearly, "What adults would pay for more public consumption, over its cost.", report=RATIO
    )
    def public_services_worth(b: Block, r: Region, t: Year) -> Term:
        return added(offers, r, t) / (m.spending.public_consumption[r, t] + NOBODY)


def _add_volume(m: Model, line: str, name: str) -> Any:
    """Amounts per person count, not totals: more births or deaths serve nobody any better."""
    b, amount, index = m.services, m.inputs.component(line), m.indexation.component(line)
    prices = [each for each in [m.spending.component("public_price")] if each is not None]
    for_children = Var(m.yearly, f"What {line} gives to children, for each adult.")
    b.add_component(f"{line}_for_children", for_children)

    @b.Constraint(m.yearly, "Adults share alike in what children get.", f"{line}_sharing")
    def sharing(b: Block, r: Region, t: Year) -> Equation:
        return for_children[r, t] == sum(
            b.children[r, s, a] * amount[r, s, a, t] for s in m.sexes for a in m.ages
        )

    @m.households.Expression(m.adults, f"The {line} that an adult enjoys.", name, keep=True)
    def volume(_: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        spent = (amount[r, s, a, t] + for_children[r, t]) * index[r, t]
        return spent / prod([price[r, t] for price in prices])

    return volume


def _add_scale(m: Model, line: str, volume: Any) -> None:
    doc = f"Utility of a unit of {line} that is worth its cost."

    @m.services.Expression(m.yearly, doc, f"{line}_scale", keep=True)
    def scale(b: Block, r: Region, t: Year) -> Term:
        def weight(s: Sex, a: Age) -> Term:
            # A line without spending is valued as if all had the same.
            return m.population.share[r, s, a, t] * (volume[r, s, a, t] + NOBODY)

        return sum(weight(s, a) for s in m.sexes for a in m.adult_ages) / sum(
            weight(s, a) / m.marginal_utility(m.households, r, s, a, t)
            for s in m.sexes
            for a in m.adult_ages
        )


def _from_base_year(m: Model, line: str, name: str) -> tuple[Param, Param, Param]:
    by_age, adults = m.cells("region", "sex", "age"), m.economy.people[..., :1] * m.is_adult
    had = m.inherited(f"services.{line}_usual", m.inherited(f"households.{name}", 0))
    # Who had none of it values it against their share of all lines.
    whole = (adults * m.inherited("households.public_services", 0)).sum((1, 2), keepdims=True)
    whole = np.where(whole > 0, whole / adults.sum((1, 2), keepdims=True), 1)
    unit = m.inherited(f"services.{line}_unit", np.where(had > 0, had, whole))
    scale = m.inherited(f"services.{line}_scale", 1)
    found = {
        "usual": Param(by_age, had, f"The {line} that an adult enjoyed in the base year."),
        "unit": Param(by_age, unit, "The amount that changes in it are measured against."),
        "scale": Param(m.regional, scale, f"Utility of a unit of {line} that is worth its cost."),
    }
    for suffix, each in found.items():
        m.services.add_component(f"{line}_{suffix}", each)
    return found["usual"], found["unit"], found["scale"]


def _add_utility(m: Model, line: str, name: str) -> Any:
    """Adds the line to utility, and returns what adults would pay for it at the margin."""
    b, households = m.services, m.households
    value, elasticity = m.inputs.public_services_value, m.inputs.public_services_elasticity
    usual, unit, scale = _from_base_year(m, line, name)
    volume = households.component(name)

    def level(enjoyed: Term, r: Region, s: Sex, a: Age) -> Term:
        return 1 + (enjoyed - usual[r, s, a]) / unit[r, s, a]

    def utility(plan: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        reached = level(getattr(plan, name)[r, s, a, t], r, s, a)
        lacking = larger(SCARCE - reached, 0) * SCARCE ** (-1 / elasticity[r])
        felt = curved(larger(reached, SCARCE), elasticity[r], b.is_log[r]) - lacking
        return value[r] * scale[r] * unit[r, s, a] * felt

    declare_utility(m, b, f"{line}_utility", f"Utility of {line}.", utility)

    @b.Expression(m.adults, f"The {line} enjoyed, at its marginal value.", f"{line}_willingness")
    def willingness(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        reached = larger(level(volume[r, s, a, t], r, s, a), SCARCE)
        marginal = value[r] * scale[r] * reached ** (-1 / elasticity[r])
        return volume[r, s, a, t] * marginal / m.marginal_utility(households, r, s, a, t)

    @b.Expression(m.yearly, "The same, for all adults.", f"{line}_offer")
    def offer(b: Block, r: Region, t: Year) -> Term:
        return m.summed(m.population.share, willingness, r, t)

    return offer


def _unvalued(both: Comparison) -> Iterator[tuple[str, str]]:
    old, new = both.base.economy, both.reform.economy
    sides = both.base, both.reform
    idle = [kind for kind, name in _COUNTS_WITH.items() if not all(x.is_on(name) for x in sides)]
    lines = [x.name for x in old.known.lines if x.kind in idle]
    own = tuple(f"{line}_" for line in lines)
    amounts = [x for x in old.inputs if x in lines or x.startswith(own)]
    if both.changed([x for x in amounts if x != "public_consumption_weight"]) or any(
        old.settings[f"{line}_indexation"] != new.settings[f"{line}_indexation"] for line in lines
    ):
        yield (
            f"public {' or '.join(idle)} differs, which gives no utility here",
            "keep that spending the same on both sides, with a tax as budget_instrument, or make "
            f"it count, with {' or '.join(_COUNTS_WITH[kind] for kind in idle)}",
        )
    valued = [x.name for x in old.known.lines if x.kind == "consumption" and x.name not in lines]
    needs = [f"{line}_{need}" for line in valued for need in ("healthy_years", "per_death")]
    if changed := both.changed(needs):
        reason = f"people need more or less care ({changed}), which has no value here"
        yield reason, "give both sides the same needs"


DECLARATIONS = [
    Tastes(VALUE, "public_services_elasticity"),
    Enjoyed(lambda economy: _valued_lines(economy).values(), is_money=True),
    Unfair(_unvalued, rank=2),
]
