"""The kinds of declaration that come again and again, so that each states only what is its own.

A kind is an `Input` or a `Setting` with some fields filled in. A keyword replaces any of them.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from ..declarations import BY_AGE, BY_AGE_AND_YEAR, BY_REGION, PER_PERSON, YES_OR_NO, Input, Setting

# Inputs that may change from year to year.
share = partial(Input, unit="share", low=0, high=1)
per_year = partial(Input, unit="per year", low=0, high=1)
tax_rate = partial(Input, unit="rate", low=-1, high=1, default=0)
amount = partial(Input, unit=PER_PERSON, low=0, default=0)
adult_path = partial(Input, axes=BY_AGE_AND_YEAR, adults_only=True)
adult_share = partial(adult_path, unit="share", low=0, high=1)

# Inputs that are the same in all years.
constant = partial(Input, axes=BY_REGION)
constant_share = partial(share, axes=BY_REGION)
elasticity = partial(constant, unit="elasticity")
adult_profile = partial(Input, axes=BY_AGE, adults_only=True)

# Targets, which have one value a region.
target = partial(Input, axes=BY_REGION)
share_of_gdp = partial(target, unit="share of GDP", low=0, high=1)
multiple_of_gdp = partial(target, unit="multiple of GDP", low=0)

# Settings.
structural = partial(Setting, structural=True)
yes_or_no = partial(Setting, default="no", choices=YES_OR_NO)
optional_year = partial(Setting, default=None, high=20_000)


def choice(name: str, meaning: str, choices: tuple[str, ...], *, regional: bool = False) -> Setting:
    """The first choice is the default."""
    return Setting(name, meaning, choices[0], choices, regional=regional)


def structural_choice(name: str, meaning: str, choices: tuple[str, ...]) -> Setting:
    """A `choice` that no scenario can change."""
    return structural(name, meaning, choices[0], choices)


def only_with(when: Mapping[str, tuple[str, ...]], *inputs: Input) -> tuple[Input, ...]:
    """Inputs or targets that an economy has only under these settings."""
    return tuple(replace(each, when={**when, **each.when}) for each in inputs)
