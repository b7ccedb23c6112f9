"""Projections kept for the next scenario, since most scenarios leave the population alone."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..catalogue import demography
from ..inputs.view import Inputs
from ..problems import Problems

_INPUTS = frozenset(each.name for each in demography.INPUTS)
_FRAME = ("regions", "groups", "adult_age", "last_age", "first_year", "horizon")
_SETTINGS = frozenset([*_FRAME, *(each.name for each in demography.SETTINGS)])
# The base's and that of the scenario in hand.
_KEPT = 2


def _demographic(inputs: Inputs) -> Inputs:
    """All that a projection may read, so that nothing else can make a kept one wrong."""
    settings = inputs.settings
    settings = replace(
        settings,
        declared={name: settings.declared[name] for name in _SETTINGS},
        given={key: value for key, value in settings.given.items() if key[0] in _SETTINGS},
    )
    return Inputs(
        inputs.known,
        settings,
        {name: profile for name, profile in inputs.profiles.items() if name in _INPUTS},
        [row for row in inputs.changes if row.parameter in _INPUTS],
        Problems(),
        {name: how for name, how in inputs.determined.items() if name in _INPUTS},
        inputs.provisional & _INPUTS,
    )


def _identity(inputs: Inputs) -> tuple[Any, ...]:
    # Rows that compare equal may still differ in their paths, or in the cells that messages name.
    objects = inputs.known, *inputs.profiles.values(), *inputs.changes
    return inputs.settings.given, inputs.determined, inputs.provisional, *map(id, objects)


def recalled(inputs: Inputs, work: Callable[[Inputs], Any]) -> Any:
    """What `work` makes of the demographic inputs, with the notes that it leaves in them."""
    own, recent = _demographic(inputs), inputs.projections
    wanted = _identity(own)
    own, population = next((x for x in recent if _identity(x[0]) == wanted), (own, None))
    try:
        population = population or work(own)
    finally:
        inputs.used |= own.used
        inputs.problems.extend(own.problems)
    others = sorted((x for x in recent if x[0] is not own), key=lambda x: bool(x[0].changes))
    recent[:] = [(own, population), *others][:_KEPT]
    return population
