"""Taxes and pensions that depend on a person's own income."""

import math
from collections.abc import Iterator

from ...declarations import BY_REGION, PER_PERSON, Input, Setting
from ..households.optimising import UTILITIES

BRACKETS = range(1, 9)
# Each is off while it is zero.
TAX_RATES = ("progressive_tax_rate", "tax_progressivity", *(f"bracket_{n}_rate" for n in BRACKETS))
_INDEXATION = ("wages", "productivity", "prices")

SETTINGS = (
    Setting(
        "progressive_tax_on",
        "The income that the progressive tax falls on. All: earnings, pensions and capital income.",
        "earnings",
        ("earnings", "earnings_and_pensions", "earnings_and_capital", "all"),
    ),
    Setting(
        "progressive_tax_indexation",
        "What its reference income and thresholds grow with.",
        "wages",
        _INDEXATION,
    ),
    Setting(
        "contribution_ceiling_indexation", "What the ceiling grows with.", "wages", _INDEXATION
    ),
)


def _input(name: str, meaning: str, unit: str, low: float = 0, high: float = math.inf) -> Input:
    return Input(name, meaning, unit, low=low, high=high, default=0, when={"households": UTILITIES})


def _brackets() -> Iterator[Input]:
    yield _input(
        "bracket_1_rate", "Marginal tax rate from the first unit of income.", "rate", -1, 1
    )
    for n in BRACKETS[1:]:
        yield _input(f"bracket_{n}_from", "Income at which it starts. Zero: not used.", PER_PERSON)
        yield _input(f"bracket_{n}_rate", "Marginal tax rate from there on.", "rate", -1, 1)


INPUTS = (
    _input("progressive_tax_rate", "Average tax rate at the reference income.", "rate", -1, 0.95),
    _input("progressive_tax_reference", "That reference income.", PER_PERSON),
    _input(
        "tax_progressivity",
        "One less the elasticity of income after this tax to income before it.",
        "elasticity",
        high=0.6,
    ),
    *_brackets(),
    _input(
        "contribution_ceiling",
        "A worker's yearly pay above which public and funded pensions take no contributions from "
        "the worker, and give no rights. Zero: no ceiling.",
        PER_PERSON,
    ),
    _input(
        "pension_guarantee",
        "Pension of someone who has no other. It is indexed like pension_benefit.",
        PER_PERSON,
    ),
    Input(
        "pension_guarantee_taper",
        "What it falls by for each unit of other pensions. One makes it a minimum pension.",
        "share",
        low=0,
        high=1,
        default=1,
        when={"households": UTILITIES},
    ),
    _input(
        "pension_guarantee_asset_test",
        "What it falls by for each unit of a pensioner's own assets.",
        "per year",
        high=0.5,
    ),
    Input(
        "corner_width",
        "How far to either side of a threshold the change in a marginal rate is spread.",
        "share of the threshold",
        BY_REGION,
        0.001,
        0.9,
        default=0.1,
        when={"households": UTILITIES},
    ),
)

TARGETS = (
    Input(
        "taxable_income_ratio",
        "Mean income under the progressive tax, per adult, over progressive_tax_reference.",
        "ratio",
        BY_REGION,
        low=1e-3,
        when={"households": UTILITIES},
    ),
    Input(
        "pension_guarantee_share",
        "Spending on the guaranteed pension.",
        "share of GDP",
        BY_REGION,
        0,
        1,
        when={"households": UTILITIES},
    ),
)
