"""Transfers for children, paid to adults of their parents' ages (GAMMA 2005, section 7)."""

from typing import Any

import numpy as np

from ....data.declarations import Array
from ....data.workbook.economy import Economy
from ...block import Block
from ...components import Param, Var
from ...frame import Model
from ...indices import Age, Equation, Region, Sex, Term, Year

# Where nobody has a parent's age, all adults share alike; and so do children without an amount.
_TRACE = 1e-30


def add_for_children(m: Model, name: str) -> Any:
    """What an adult gets of the line's amounts at children's ages, before indexation."""
    b, amount, share = m.spending, m.inputs.component(name), m.population.share
    total = Var(m.yearly, f"All {name} for children, before indexation.")
    claim = Param(m.people, m.window(_claims(m.economy, name)), "An adult's multiple of it.")
    b.add_component(f"{name}_for_children", total)
    b.add_component(f"{name}_claim", claim)

    @b.Constraint(m.yearly, "Children's amounts are pooled.", f"{name}_pool")
    def pool(b: Block, r: Region, t: Year) -> Equation:
        return total[r, t] == sum(
            share[r, s, a, t] * amount[r, s, a, t] for s in m.sexes for a in b.child_ages
        )

    @b.Expression(m.adults, f"The {name} that comes for one's children.", f"{name}_as_parent")
    def as_parent(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return claim[r, s, a, t] * total[r, t]

    return as_parent


def _claims(economy: Economy, name: str) -> Array:
    """A child's parents, of both sexes, have the ages of the mothers of its birth year."""
    share = economy.people / economy.people.sum(axis=(1, 2), keepdims=True)
    adult, (ages, years) = economy.settings["adult_age"], map(np.arange, share.shape[2:])
    fertility = economy.population.fertility
    due = (share * (economy.inputs[name] + _TRACE))[:, :, :adult].sum(axis=1, keepdims=True)
    due = due + _TRACE**2
    claims = np.zeros_like(share[:, :1])
    for child in range(adult):
        then = np.clip(ages - child, 0, fertility.shape[2] - 1), np.maximum(years - child, 0)
        weight = (fertility[:, :, then[0]][..., then[1]] + _TRACE) * (ages >= adult)[:, None]
        claims += due[:, :, [child]] * weight / (share * weight).sum(axis=(1, 2), keepdims=True)
    return claims / due.sum(axis=2, keepdims=True)
