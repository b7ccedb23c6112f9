"""What income groups add: pools that stay within a group, and incomes to compare them by."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...block import Block
from ...components import Param, Var
from ...frame import Model
from ...indices import Age, Equation, Region, Sex, Term, Year
from ...ledger import AUTHORITY, FAMILY, GOODS, HOUSEHOLDS, added
from ...units import PER_PERSON

OfPerson = Callable[[Region, Sex, Age, Year], Term]


def add_group_pool(
    m: Model, name: str, given: OfPerson, claim: OfPerson, is_on: bool = True
) -> Any:
    """What one unit of `claim` gets, by type, of all that its own group has `given` per head."""
    b, cells, share = m.family, m.cells("region", "sex", "year").where(is_on), m.population.share
    unit = Var(cells, f"The {name} per unit of weight, in the group.")
    pool = Var(cells, f"What this type adds to its group's {name}.")
    claims = Var(cells, f"This type's claims on its group's {name}.", 1 / len(m.sexes))
    for part, variable in (("unit", unit), ("pool", pool), ("claims", claims)):
        b.add_component(f"group_{name}_{part}", variable)
    in_group = _group_sum(m)

    @b.Constraint(cells, "It is added up over ages.", f"group_{name}_pooling")
    def pooling(b: Block, r: Region, s: Sex, t: Year) -> Equation:
        return pool[r, s, t] == sum(given(r, s, a, t) for a in m.adult_ages)

    @b.Constraint(cells, "So are the claims.", f"group_{name}_claiming")
    def claiming(b: Block, r: Region, s: Sex, t: Year) -> Equation:
        return claims[r, s, t] == sum(share[r, s, a, t] * claim(r, s, a, t) for a in m.adult_ages)

    @b.Constraint(cells, "A group receives what it gives.", f"group_{name}_sharing")
    def sharing(b: Block, r: Region, s: Sex, t: Year) -> Equation:
        return unit[r, s, t] == in_group(pool, r, s, t) / in_group(claims, r, s, t)

    return unit


def _group_sum(m: Model) -> Callable[[Any, Region, Sex, Year], Term]:
    """The sum of an amount by type over the women and men of a type's own group."""
    if len(m.economy.sexes) == 1:
        return lambda amount, r, s, t: amount[r, s, t]
    members = []
    for number, group in enumerate(m.settings["groups"], 1):
        inside = np.array([m.group_of[s] == group for s in m.layout.sexes])
        if m.family.component(name := f"in_group_{number}") is None:
            flags = Param(m.cells("sex"), inside.reshape(1, -1, 1, 1), "One for its types.")
            m.family.add_component(name, flags)
        members.append((m.family.component(name), np.array(m.layout.sexes)[inside].tolist()))
    return lambda amount, r, s, t: sum(
        [flag[s] * (amount[r, women, t] + amount[r, men, t]) for flag, (women, men) in members]
    )


def add_distribution(m: Model) -> None:
    """It comes last, when the ledger holds every flow."""
    b = m.distribution = Block(doc="Incomes and pensions, for comparing the groups.")
    ledger, apart = m.ledger, (GOODS, FAMILY, AUTHORITY)
    received = [x.per_person for x in ledger.received[HOUSEHOLDS] if x.payer not in apart]
    paid = [
        x.per_person
        for x in ledger.paid[HOUSEHOLDS]
        if x.receiver not in apart and not any(x.total is tax for tax in ledger.indirect_taxes)
    ]

    @b.Expression(
        m.adults,
        "Wages, real returns and cash benefits, less direct taxes and contributions.",
        report=PER_PERSON,
    )
    def disposable_income(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        returns = m.households.assets[r, s, a, t] * (1 - 1 / m.market.gross_return[r, t - 1])
        return returns + added(received, r, s, a, t) - added(paid, r, s, a, t)

    earned = [x for name, x in ledger.pensions.items() if ledger.contributions[name]]
    paid_in = [x for each in ledger.contributions.values() for x in each]

    @b.Expression(m.adults, "Pensions from pillars with contributions, less those.", keep=True)
    def net_pension(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return added(earned, r, s, a, t) - added(paid_in, r, s, a, t)
