"""Taxes and pensions that depend on a person's own income."""

from collections.abc import Iterator

from ...declarations import Input
from .. import kinds
from ..households.optimising import OPTIMISING

BRACKETS = range(1, 9)
# Each is off while it is zero.
TAX_RATES = ("progressive_tax_rate", "tax_progressivity", *(f"bracket_{n}_rate" for n in BRACKETS))
_INDEXATION = ("wages", "productivity", "prices")

SETTINGS = (
    kinds.choice(
        "progressive_tax_on",
        "The income that the progressive tax falls on. All: earnings, pensions and capital income.",
        ("earnings", "earnings_and_pensions", "earnings_and_capital", "all"),
    ),
    kinds.choice(
        "progressive_tax_indexation",
        "What its reference income and thresholds grow with.",
        _INDEXATION,
    ),
    kinds.choice("contribution_ceiling_indexation", "What the ceiling grows with.", _INDEXATION),
)


def _brackets() -> Iterator[Input]:
    yield kinds.tax_rate("bracket_1_rate", "Marginal tax rate from the first unit of income.")
    for n in BRACKETS[1:]:
        yield kinds.amount(f"bracket_{n}_from", "Income at which it starts. Zero: not used.")
        yield kinds.tax_rate(f"bracket_{n}_rate", "Marginal tax rate from there on.")


INPUTS = kinds.only_with(
    OPTIMISING,
    kinds.tax_rate("progressive_tax_rate", "Average tax rate at the reference income.", high=0.95),
    kinds.amount("progressive_tax_reference", "That reference income."),
    Input(
        "tax_progressivity",
        "One less the elasticity of income after this tax to income before it.",
        "elasticity",
        low=0,
        high=0.6,
        default=0,
    ),
    *_brackets(),
    kinds.amount(
        "contribution_ceiling",
        "A worker's yearly pay above which public and funded pensions take no contributions from "
        "the worker, and give no rights. Zero: no ceiling.",
    ),
    kinds.amount(
        "pension_guarantee",
        "Pension of someone who has no other. It is indexed like pension_benefit.",
    ),
    kinds.share(
        "pension_guarantee_taper",
        "What it falls by for each unit of other pensions. One makes it a minimum pension.",
        default=1,
    ),
    kinds.per_year(
        "pension_guarantee_asset_test",
        "What it falls by for each unit of a pensioner's own assets.",
        high=0.5,
        default=0,
    ),
    kinds.constant(
        "corner_width",
        "How far to either side of a threshold the change in a marginal rate is spread.",
        "share of the threshold",
        low=0.001,
        high=0.9,
        default=0.1,
    ),
)

TARGETS = kinds.only_with(
    OPTIMISING,
    kinds.target(
        "taxable_income_ratio",
        "Mean income under the progressive tax, per adult, over progressive_tax_reference.",
        "ratio",
        low=1e-3,
    ),
    kinds.share_of_gdp("pension_guarantee_share", "Spending on the guaranteed pension."),
)
