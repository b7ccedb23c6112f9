"""The utility that blocks declare, and what it depends on in another path's plan."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.visitor import identify_variables

from ....data.declarations import AXES
from ...block import Block
from ...components import ModelError
from ...components.indexing import existing
from ...frame import Model
from ...indices import Label, Term
from ...ledger import FIRMS, GOODS, HOUSEHOLDS, added
from ...measures.declarations import Enjoyed, Unfair, declared
from ...measures.outcomes import Comparison
from ...rules.sources import PACKAGE, library_of
from ...snapshot import Quantity
from ..households.smoothing import OfPlan

# Households' equations that only keep accounts. All their others follow from utility.
_ACCOUNTING = ("budget", "terminal_savings", "solvency")
_UNDECLARED, _UNSCALED = "welfare.undeclared", "welfare.unscaled"
REMEDY = "declare the block's utility with m.ledger.utilities.append"


def has_utility(m: Model) -> bool:
    return bool(m.settings["households"] != "fixed_propensities")


def add_utility(m: Model) -> None:
    """After all other blocks, since they may change `m.utility` or add to the ledger's."""
    if not has_utility(m):
        return
    for each in own_utilities(m):
        cells = getattr(each, "cells", None)
        if cells is None or (cells.order or cells.axes) != AXES:
            raise ModelError(
                f"{getattr(each, 'name', each)}: a utility is a whole Var, Param or Expression, "
                "indexed by regions, sexes, adult ages and years, in that order"
            )
        each.keep = True
    b = m.welfare = Block(doc="Utility, and what else a comparison of two paths needs.")
    declare_utility(m, b, "own_utility", "Utility of consumption, leisure and bequests.", m.utility)

    @b.Expression(m.adults, "All that a survivor holds at the end of the year.", keep=True)
    def portable_wealth(b: Block, *index: Label) -> Term:
        return added([m.households.held, *m.ledger.stakes], *index)

    @b.Expression(m.adults, "The part of it that a migrant has to bring.", keep=True)
    def brought_wealth(b: Block, *index: Label) -> Term:
        granted = [m.authority.extra_wealth] if m.component("authority") is not None else []
        return b.portable_wealth[index] - added(granted, *index)


def declare_utility(m: Model, b: Block, name: str, doc: str, of_plan: OfPlan) -> None:
    """A standard utility is a function of a plan, so that one set of tastes values both paths."""
    utility = b.Expression(m.adults, doc, name)(lambda _, *index: of_plan(m.households, *index))
    utility.of_plan = of_plan
    m.ledger.utilities.append(utility)


def own_utilities(m: Model) -> list[Any]:
    """Those of modellers. A zero only says that the standard utility is all there is."""
    found = [each for each in m.ledger.utilities if not hasattr(each, "of_plan")]
    return [each for each in found if not (isinstance(each, int | float) and each == 0)]


def utility_gain(m: Model, other: Block) -> Callable[..., Term]:
    """The year's utility on this path, less that of the plan which `other` holds."""
    standard = [each for each in m.ledger.utilities if hasattr(each, "of_plan")]
    own = [(x, other.component(f"utility_{n}")) for n, x in enumerate(own_utilities(m), 1)]

    def gain(*index: Label) -> Term:
        parts = [each[index] - each.of_plan(other, *index) for each in standard]
        return sum(parts) + sum([each[index] - theirs[index] for each, theirs in own])

    return gain


def other_plan(m: Model, read: Callable[[str], Any], trend: Any) -> dict[str, Any]:
    """What welfare depends on, from another path's quantities: as arrays, or as Pyomo terms.

    `trend` is that path's productivity over this model's.
    """
    plan = {"brought_wealth": read("welfare.brought_wealth") * trend}
    for each in declared(Enjoyed, m.economy):
        for name in filter(lambda x: m.households.component(x) is not None, each.listed(m.economy)):
            plan[name] = read(f"households.{name}")
            if each.is_money:
                is_apart = each.growing and m.households.component(each.growing) is not None
                growing = read(f"households.{each.growing}") if is_apart else plan[name]
                plan[name] = plan[name] + growing * (trend - 1)
    # A modeller's is in the units of the standard one: a power of money.
    elasticity = "inputs.intertemporal_elasticity"
    has_power = m.find_component(elasticity) is not None
    for number, utility in enumerate(own_utilities(m), 1):
        scale = trend / trend ** (read(elasticity) ** -1) if has_power else 1
        plan[f"utility_{number}"] = read(utility.name) * scale
    return plan


def undeclared_choice(m: Model) -> str:
    """What a modeller's block makes households do that no declared utility explains, if any."""
    is_standard = has_utility(m) and library_of(m.utility) == PACKAGE
    if not (m.economy.known.blocks and is_standard):
        return ""
    if any(not hasattr(each, "of_plan") for each in m.ledger.utilities):
        return ""
    for equation in m.households.component_objects(pyo.Constraint, descend_into=False):
        if not (equation.own or equation.local_name in _ACCOUNTING) and _is_changed(equation):
            return f"a block changes households' condition {equation.name}"
    for flow in m.ledger.paid[HOUSEHOLDS]:
        if flow.total.own and flow.receiver in (GOODS, FIRMS) and _is_chosen(m, flow.per_person):
            return f"a block lets households buy {flow.per_person.name}"
    return ""


def has_own_choices(m: Model) -> bool:
    """Whether a modeller's variables by sex and age are choices, rather than rights or dues."""
    return has_utility(m) and bool(
        own_utilities(m) or library_of(m.utility) != PACKAGE or undeclared_choice(m)
    )


def _is_changed(equation: Any) -> bool:
    cells = equation.cells
    members = (x for x in existing(equation) if not cells.is_past(cells.place(x.index())))
    return not equation.standing or any(each.edited or not each.active for each in members)


def _is_chosen(m: Model, amount: Any) -> bool:
    """A cost that falls on people whatever they want, as one of care does, is like a tax."""
    first, year = (m.layout.regions[0], m.layout.sexes[0]), m.layout.years[0]
    members = (amount[(*first, age, year)] for age in m.adult_ages)
    read = (x.parent_component() for each in members for x in identify_variables(each))
    return any(x is m.households.consumption or (x.own and "age" in x.cells.axes) for x in read)


def doubts_of(m: Model) -> dict[str, Quantity]:
    """For a solved path to keep: why its utility may be incomplete."""
    reasons = {_UNDECLARED: undeclared_choice(m)}
    if has_utility(m) and own_utilities(m):
        power = m.glance.inputs.get("intertemporal_elasticity", np.ones(1))
        reasons[_UNSCALED] = "a block's utility is a logarithm" * bool(np.isclose(power, 1).any())
    return {name: Quantity(np.ones((1, 1, 1, 1)), (), x) for name, x in reasons.items() if x}


def _incomplete(both: Comparison) -> Iterator[tuple[str, str]]:
    found = both.reform.path.quantities
    if _UNDECLARED in found:
        yield f"{found[_UNDECLARED].doc}, and declares no utility", REMEDY
    if _UNSCALED in found and both.differs("population.productivity_index"):
        reason = f"{found[_UNSCALED].doc}, and productivity differs"
        yield reason, "give both sides the same productivity_growth"


DECLARATIONS = [Unfair(_incomplete, rank=0)]
