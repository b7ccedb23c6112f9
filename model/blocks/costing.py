"""The two economies between a base and its reform, whose budgets part a costing in three.

The static one has the new rules, and all else as in the base. In the second, the reform's people
make their choices at the base's wages and returns. Both keep the base's closure as it was.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...data.catalogue.government.budget import INSTRUMENTS
from ...data.declarations import Array
from ...data.workbook.economy import Economy
from ..frame import Model
from ..measures.declarations import Behaviour, OfEconomy, OfPeople, Rules
from ..measures.fairness import CLOSING
from ..snapshot import Snapshot
from .retirement import years_gained
from .welfare.compensation import is_personal
from .welfare.utility import has_own_choices

STATIC, BEHAVIOUR = "static", "behaviour"
# These reach the primary balance only through the closure, or not at all.
_IDLE = {*CLOSING, "added_debt_pays", "gaps_discounted_at", "redistribution_authority", "horizon"}


def between(step: str, reform: Economy, base: Economy) -> Economy | None:
    """None where that is the base again."""
    held = {*OfEconomy.of(reform), *OfPeople.of(reform) * (step == STATIC)}
    old = {x: _fitted(y, reform.inputs[x]) for x, y in base.inputs.items() if x in reform.inputs}
    inputs = {
        name: old[name] if name in held & old.keys() else x for name, x in reform.inputs.items()
    }
    found = replace(reform, inputs=inputs)
    people, mortality = (_fitted(x, reform.people) for x in (base.people, base.mortality))
    has_same_people = _same(people, reform.people) and _same(mortality, reform.mortality)
    if step == STATIC:
        if not has_same_people:
            population = base.population if people is base.people else reform.population
            found = replace(found, people=people, mortality=mortality, population=population)
        # A link to life expectancy moves the pension age, and must leave the end of work alone.
        if (link := inputs["retirement_link"] - old["retirement_link"]).any():
            inputs["retirement_age"] = inputs["retirement_age"] - link * years_gained(found)
    has_same_rules = _settings(reform) == _settings(base) and all(
        name in old and _same(inputs[name], old[name]) for name in inputs.keys() - _IDLE - held
    )
    return None if has_same_rules and (step == STATIC or has_same_people) else found


def _settings(economy: Economy) -> list[Any]:
    settings = economy.settings
    return [settings.of(x, y) for x in settings if x not in _IDLE for y in settings["regions"]]


def _fitted(values: Array, other: Array) -> Array:
    """For a reform with another horizon."""
    if values.shape[3] == other.shape[3]:
        return values
    return values.take(np.arange(other.shape[3]), 3, mode="clip")


def _same(one: Array, other: Array) -> bool:
    return one is other or np.array_equal(one, other)


def hold_closure(m: Model, base: Snapshot) -> None:
    """Gives each instrument the path that it had in the base."""
    for name in INSTRUMENTS:
        moved = sum(
            base.at(x, m.layout.years) for x in (f"kept.{name}", f"moves.{name}") if x in base
        )
        given, own = m.given.component(name), m.moves.component(name)
        if own is not None:
            own.array[..., 1:] = 0
        if np.any(moved) and m.kept.component(name) is None:
            (m.inputs.component(name) if given is None else given).array[..., 1:] += moved


def choices_of_unknowns(m: Model, step: str) -> Iterator[Callable[[Any], bool]]:
    """Ways to pick the variables and equations to solve, of which the first square one counts.

    A modeller's components count as rules, or as choices if their block has any. But one that
    takes the place of a standard equation, which is held, must be held too.
    """
    blocks = {*Rules.of(m.economy), *Behaviour.of(m.economy) * (step == BEHAVIOUR)}
    known = {*Rules.of(m.economy), *Behaviour.of(m.economy)}
    personal = step == BEHAVIOUR or not has_own_choices(m)

    def picking(by_person: bool, others: bool) -> Callable[[Any], bool]:
        def chosen(component: Any) -> bool:
            block = getattr(component, "counts_with", component.name.partition(".")[0])
            if block in known or not component.own:
                return block in blocks
            return by_person if is_personal(component) else others

        return chosen

    yield picking(personal, True)
    if m.economy.known.blocks:
        yield from (picking(personal, False), picking(False, True), picking(False, False))
