"""What each spending line brings with it: an amount, an indexation rule and a target."""

from collections.abc import Iterator
from math import inf

from ...declarations import BY_AGE, BY_AGE_AND_YEAR, Input, Line, Setting
from .. import kinds

PUBLIC = ("consumption", "investment", "transfer", "family_transfer", "subsidy", "abroad", "levy")
# Pensions outside the public budget, which only taxes them.
PRIVATE = ("private_paygo", "annuity")
KINDS = (*PUBLIC, *PRIVATE)
# What grows with the economy, so that an income elasticity can act on it.
_GROWING = ("productivity", "wages", "labour_costs", "gdp", "output_per_head")
INDEXATION = (*_GROWING, "prices", "fixed_growth")
RECIPIENTS = (
    "everyone",
    "labour_force",
    "unemployed",
    "inactive",
    "out_of_work",
    "awaiting_pension",
)

STANDARD_LINES = (
    Line("public_consumption", "consumption", meaning="Public consumption outside other lines."),
    Line("pension_benefit", "pension", meaning="Flat public pension of a retiree, before tax."),
)


def settings(lines: tuple[Line, ...]) -> Iterator[Setting]:
    for line in lines:
        meaning = f"What {line.name} per person grows with."
        yield kinds.choice(f"{line.name}_indexation", meaning, INDEXATION)
        if line.kind == "transfer":
            meaning = f"Who gets {line.name}; its amount is per recipient."
            yield kinds.structural_choice(f"{line.name}_paid_to", meaning, RECIPIENTS)
    yield kinds.optional_year(
        "indexation_until",
        "Year after which lines tied to prices or fixed growth follow productivity, and all "
        "cost elasticities and drifts end. Blank: the last year solved.",
    )


def inputs(lines: tuple[Line, ...]) -> Iterator[Input]:
    for line in lines:
        yield kinds.amount(
            line.name,
            line.meaning or f"Spending on {line.name}.",
            axes=BY_AGE_AND_YEAR,
            default=0 if line in STANDARD_LINES else None,
            adults_only=line.kind in ("transfer", "levy", "pension", *PRIVATE),
            low=-inf if line.may_be_negative else 0,
        )
        if line.kind in PRIVATE:
            meaning = f"Tax on the benefits of {line.name}."
            yield kinds.tax_rate(f"{line.name}_benefit_tax", meaning)
        if line.kind == "annuity":
            yield kinds.amount(
                f"{line.name}_paid_in",
                f"Premiums for {line.name}, deductible at the rate on its benefits.",
                axes=BY_AGE_AND_YEAR,
                adults_only=True,
            )
        if line.kind == "consumption":
            yield kinds.amount(
                f"{line.name}_per_death",
                f"The part of {line.name} that goes with a death, so falls if mortality does.",
                axes=BY_AGE,
            )
        yield kinds.per_year(
            f"{line.name}_growth",
            f"Real growth of {line.name} per person from this year to the next.",
            low=-0.2,
            high=0.2,
            when={f"{line.name}_indexation": ("fixed_growth",)},
            acts_next_year=True,
        )
        yield Input(
            f"{line.name}_cost_elasticity",
            f"Income elasticity: growth of {line.name} per person, over that of what it follows.",
            "elasticity",
            low=0,
            high=3,
            default=1,
            when={f"{line.name}_indexation": _GROWING},
        )
        yield kinds.per_year(
            f"{line.name}_cost_drift",
            f"Growth of {line.name} per person on top of that, as from new technology.",
            low=-0.1,
            high=0.1,
            default=0,
            when={f"{line.name}_indexation": _GROWING},
        )
        if line.kind in PUBLIC:
            yield kinds.share(
                f"{line.name}_healthy_years",
                f"Share of a year's gain in life expectancy that postpones {line.name} by age.",
                default=0,
            )


def targets(lines: tuple[Line, ...]) -> Iterator[Input]:
    for line in lines:
        yield kinds.share_of_gdp(f"{line.name}_share", f"Spending on the line {line.name}.")
