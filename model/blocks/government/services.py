"""Public consumption in utility. It is added to the rest, so it changes welfare and no choice."""

from math import prod

import numpy as np

from ...block import Block
from ...components import Param, Var
from ...frame import Model
from ...indices import Age, Equation, Region, Sex, Term, Year
from ...units import PER_PERSON, RATIO
from ..households.smoothing import curved
from ..margins import NOBODY

VALUE = "public_services_value"


def add_public_services(m: Model) -> None:
    if VALUE not in m.economy.inputs:
        return
    if not (m.uses(VALUE) or (m.past is not None and "services.scale" in m.past)):
        return
    b = m.services = Block(doc="What public consumption is worth to adults.")
    _add_volume(m)
    if not m.steady:
        return _add_utility(m)

    @b.Expression(m.yearly, "Utility of a unit of services that is worth its cost.", keep=True)
    def scale(b: Block, r: Region, t: Year) -> Term:
        share, enjoyed = m.population.share, m.households.public_services
        bought = sum(
            share[r, s, a, t] * enjoyed[r, s, a, t] / m.marginal_utility(m.households, r, s, a, t)
            for s in m.sexes
            for a in m.adult_ages
        )
        return m.spending.public_consumption[r, t] / (bought + NOBODY)


def _add_volume(m: Model) -> None:
    """Amounts per person count, not totals: more births or deaths serve nobody any better."""
    b, first = m.services, m.economy.people[..., :1]
    names = [line.name for line in m.economy.known.lines if line.kind == "consumption"]
    lines = [(m.inputs.component(name), m.indexation.component(name)) for name in names]
    prices = [each for each in [m.spending.component("public_price")] if each is not None]
    children = first * ~m.is_adult / (first * m.is_adult).sum(axis=(1, 2), keepdims=True)
    b.children = Param(
        m.cells("region", "sex", "age"), children, "Children for each adult in the base year."
    )
    b.for_children = Var(m.yearly, "What is spent on children, for each adult.")

    def spent(r: Region, s: Sex, a: Age, t: Year) -> Term:
        return sum([amount[r, s, a, t] * index[r, t] for amount, index in lines])

    @b.Constraint(m.yearly, "Adults share alike in what is spent on children.")
    def sharing(b: Block, r: Region, t: Year) -> Equation:
        return b.for_children[r, t] == sum(
            b.children[r, s, a] * spent(r, s, a, t) for s in m.sexes for a in m.ages
        )

    @m.households.Expression(
        m.adults, "Public consumption that an adult enjoys, at base-year prices.", report=PER_PERSON
    )
    def public_services(_: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return (spent(r, s, a, t) + b.for_children[r, t]) / prod([x[r, t] for x in prices])


def _add_utility(m: Model) -> None:
    b, households, inputs, private = m.services, m.households, m.inputs, m.utility
    by_age, elasticity = m.cells("region", "sex", "age"), inputs.public_services_elasticity
    usual = m.inherited("services.usual", m.inherited("households.public_services", 0))
    adults = m.economy.people[..., :1] * m.is_adult
    mean = (adults * usual).sum(axis=(1, 2), keepdims=True) / adults.sum(axis=(1, 2), keepdims=True)
    b.usual = Param(by_age, usual, "Services in the base year.")
    b.unit = Param(
        by_age,
        np.where(usual > 0, usual, np.where(mean > 0, mean, 1)),
        "The same, or their mean for those who had none.",
    )
    b.scale = Param(
        m.regional,
        m.inherited("services.scale", 1),
        "Utility of a unit of services that is worth its cost in the base year.",
    )
    is_log = abs(m.data("public_services_elasticity") - 1) < 1e-7
    b.is_log = Param(m.regional, is_log, "One where their utility is a logarithm.")

    def level(plan: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return 1 + (plan.public_services[r, s, a, t] - b.usual[r, s, a]) / b.unit[r, s, a]

    def weight(r: Region) -> Term:
        return inputs.public_services_value[r] * b.scale[r]

    def utility(plan: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        enjoyed = curved(level(plan, r, s, a, t), elasticity[r], b.is_log[r])
        return private(plan, r, s, a, t) + weight(r) * b.unit[r, s, a] * enjoyed

    m.utility = utility

    @b.Expression(m.adults, "Private consumption that is as good as one's services, at the margin.")
    def willingness(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        marginal = weight(r) * level(households, r, s, a, t) ** (-1 / elasticity[r])
        price = marginal / m.marginal_utility(households, r, s, a, t)
        return price * households.public_services[r, s, a, t]

    @b.Expression(
        m.yearly, "What adults would pay for more public consumption, over its cost.", report=RATIO
    )
    def public_services_worth(b: Block, r: Region, t: Year) -> Term:
        cost = m.spending.public_consumption[r, t] + NOBODY
        return m.summed(m.population.share, b.willingness, r, t) / cost
