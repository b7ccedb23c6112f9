"""What income groups change in reading a workbook."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ..declarations import Catalogue
from ..problems import Problems
from .book import Workbook
from .economy import Economy

_PATIENCE = "time_preference"
_NEED_GROUPS = ("group_share", "relative_mortality")


def with_patience_by_type(known: Catalogue) -> Catalogue:
    """Lets rows on time_preference name a sex or a group."""
    by_type = replace(known.inputs[_PATIENCE], axes=("region", "sex"))
    return replace(known, inputs={**known.inputs, _PATIENCE: by_type})


def settle_patience(book: Workbook, plain: Catalogue) -> None:
    """Where no row does, it stays one number a region, as modellers' blocks read it."""
    profile = book.profiles.get(_PATIENCE)
    rows = (x for each in book.scenarios.values() for x in each.changes if x.parameter == _PATIENCE)
    whom = (each.group for each in (*(profile.entries if profile else ()), *rows))
    if not any(each.sex or each.income_group for each in whom):
        book.known = plain
        if profile:
            profile.declared = plain.inputs[_PATIENCE]


def check_groups(book: Workbook, problems: Problems) -> None:
    settings = book.settings
    if not settings["groups"]:
        for name in (name for name in _NEED_GROUPS if name in book.profiles):
            problems.add(book.profiles[name].place, f"{name} needs the setting groups")
    elif settings["households"] == "fixed_propensities":
        problems.add(settings.place("groups"), "income groups need households that optimise")
    elif settings["sexes"] == "separate":
        for block in book.known.blocks:
            if re.search(r"""["'](fe)?male["']""", block.source) and "sex_of" not in block.source:
                text = "it names a sex, but with groups m.sexes holds types; use m.sex_of[s]"
                problems.add(block.file, text)


def family_faults(economy: Economy) -> Iterator[tuple[str, str]]:
    """Inputs, each with what is wrong with it."""
    settings, inputs = economy.settings, economy.inputs
    has_taste = "bequest_taste" in inputs and inputs["bequest_taste"].any()
    if has_taste and settings["wealth_at_death"] == "annuities":
        yield "bequest_taste", "with annuities nothing is left to heirs; bequest_taste must be zero"
    if economy.shares_within_groups:
        for name in ("bequest_weight", *["gift_weight"] * bool(inputs["gifts"].any())):
            if not economy.in_group(inputs[name]).any(axis=2).all():
                yield name, f"{name} must be above zero at some adult age in every group"
