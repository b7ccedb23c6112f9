"""The pension pillars beyond the flat benefit, which is a spending line."""

from collections.abc import Mapping
from functools import partial

from ..declarations import BY_REGION, PER_PERSON, Input
from . import kinds

SCHEMES = ("average_wage", "final_wage", "defined_contribution")
# The block that rows can repeat. In its names, a scheme's own takes the place of this word.
PAYGO = "paygo"
PAYGO_RESULTS = (
    *("pension", "contributions", "rate", "balance", "reserve", "points"),
    *("benefit_factor", "sustainability_factor", "pensioners_per_worker"),
)
OPENING_PILLARS = ("paygo", "notional", "funded", "occupational")

SETTINGS = (
    kinds.yes_or_no(
        "paygo_pension",
        "Whether there is an earnings-related public pension, paid as you go.",
        structural=True,
    ),
    kinds.choice(
        "paygo_balanced_by",
        "What gives way when its pensions and contributions differ. A deficit falls on the budget.",
        ("contribution_rate", "benefit", "deficit"),
        regional=True,
    ),
    kinds.yes_or_no(
        "notional_accounts",
        "Whether there is a public pension with notional accounts.",
        structural=True,
    ),
    kinds.yes_or_no(
        "automatic_balancing",
        "Whether notional accounts are indexed less while liabilities exceed assets.",
    ),
    kinds.yes_or_no(
        "funded_accounts",
        "Whether employers pay into funded individual accounts.",
        structural=True,
    ),
    kinds.structural_choice(
        "occupational_scheme",
        "The occupational pension fund's scheme in the base year.",
        ("none", *SCHEMES),
    ),
    kinds.choice("occupational_new_scheme", "The scheme that it switches to.", ("same", *SCHEMES)),
    kinds.optional_year(
        "occupational_switch_year",
        "First year of the new scheme. Blank: the first year.",
    ),
)

_PAYGO = {"paygo_pension": ("yes",)}
_NOTIONAL = {"notional_accounts": ("yes",)}
_FUNDED = {"funded_accounts": ("yes",)}
_FUND = {"occupational_scheme": SCHEMES}

_contribution = partial(kinds.share, unit="share of wages", default=0)
_ratio = partial(Input, unit="ratio", high=5)


def _opening(pillar: str, what: str, when: Mapping[str, tuple[str, ...]]) -> Input:
    meaning = f"{what}, at the start of the first year. Zero at all ages: as in the steady state."
    name = f"opening_{pillar}_rights"
    return kinds.adult_profile(name, meaning, PER_PERSON, low=0, default=0, when=when)


_PAYGO_INPUTS = kinds.only_with(
    _PAYGO,
    kinds.per_year(
        "paygo_accrual",
        "First pension per year of work, as a share of its reference wage or revalued pay.",
        high=0.2,
    ),
    kinds.share(
        "paygo_contribution",
        "Households' contribution rate in the base year, and later unless it balances the scheme.",
        unit="share of earnings",
    ),
    kinds.share(
        "paygo_indexation",
        "Share of real wage growth that pensions in payment follow.",
        default=1,
    ),
    kinds.constant(
        "paygo_reference_years",
        "Number of years before retirement whose pay is averaged for the reference wage.",
        "years",
        low=1,
        high=130,
        default=10,
    ),
    kinds.share(
        "paygo_deductible",
        "Share of the contributions that is deducted from taxable wages.",
        default=0,
    ),
    kinds.share(
        "paygo_points",
        "Share of the year's work that earns points by its own pay, in place of service.",
        default=0,
    ),
    kinds.share(
        "paygo_revaluation",
        "Share of real wage growth that points follow until they become a pension.",
        default=1,
    ),
    Input(
        "paygo_level",
        "Factor on all its pensions, old and new.",
        "index",
        low=0,
        high=5,
        default=1,
    ),
    Input(
        "paygo_sustainability",
        "Per cent by which its pensions fall when pensioners per worker rise by one per cent.",
        "elasticity",
        low=0,
        high=1,
        default=0,
    ),
    kinds.share(
        "paygo_shortfall_to_rate",
        "Share of its shortfall or surplus that the contribution rate takes.",
        default=0,
    ),
    kinds.share(
        "paygo_shortfall_to_benefit",
        "Share that its pensions take. The rest goes as paygo_balanced_by says.",
        default=0,
    ),
)

_NOTIONAL_INPUTS = kinds.only_with(
    _NOTIONAL,
    _contribution(
        "notional_employee_rate",
        "Employees' contribution to notional accounts; not deductible.",
    ),
    _contribution("notional_employer_rate", "Employers' contribution to notional accounts."),
    kinds.per_year(
        "notional_norm",
        "Interest advanced in the first pension, and taken from later indexation.",
        low=-0.05,
        high=0.1,
        default=0.016,
    ),
    kinds.constant(
        "buffer_fund",
        "The notional system's reserves, already subtracted in public_debt.",
        "multiple of base-year GDP",
        low=-5,
        high=5,
        default=0,
    ),
    kinds.constant_share(
        "buffer_bond_share",
        "Share of the buffer fund in government bonds, which Maastricht debt nets out.",
        default=0,
    ),
    kinds.constant_share(
        "buffer_short_debt",
        "The notional system's short-term debt.",
        unit="share of GDP",
        default=0,
    ),
    kinds.constant_share(
        "balancing_speed",
        "Share of a shortfall that automatic balancing takes in a year.",
        low=0.01,
        default=1 / 3,
    ),
)

_FUND_INPUTS = kinds.only_with(
    _FUND,
    kinds.per_year(
        "accrual_rate",
        "Yearly pension earned per unit of pensionable wage.",
        high=0.2,
        default=0.02,
    ),
    _ratio(
        "past_accrual",
        "Accrual before the base year, relative to accrual_rate.",
        axes=BY_REGION,
        low=0.01,
        default=1,
    ),
    kinds.share(
        "pensionable_share",
        "Share of the wage that the fund counts, such as pay without employers' charges.",
        low=0.01,
        high=2,
        default=1,
    ),
    Input(
        "franchise",
        "Part of a full-time wage that earns no pension.",
        "efficiency units",
        low=0,
        default=0,
    ),
    kinds.share("coverage", "Share of workers in the fund.", low=0.01, default=1),
    kinds.constant_share("fund_bond_share", "Bonds in the fund's portfolio.", default=0.5),
    kinds.share(
        "wage_indexation",
        "Share of real wage growth in full indexation, on top of prices.",
        default=1,
    ),
    _ratio(
        "base_funding_ratio",
        "Assets over nominal liabilities in the base year.",
        axes=BY_REGION,
        low=0.1,
        default=1.35,
    ),
    _ratio(
        "target_funding_ratio",
        "The ratio that premiums aim for, and that gives full indexation.",
        low=0.5,
        default=1.35,
    ),
    _ratio("lowest_funding_ratio", "The ratio below which nothing is indexed.", low=0.1, default=1),
    _ratio(
        "minimum_funding_ratio",
        "The ratio that premiums restore within the year, as far as their cap allows.",
        low=0,
        default=0,
    ),
    kinds.share(
        "catching_up_speed",
        "Share of the distance to the target ratio made up in a year.",
        low=0.01,
        default=0.15,
    ),
    kinds.share(
        "highest_premium",
        "Cap on the premium.",
        unit="share of pensionable wages",
        low=0.01,
        default=0.5,
    ),
)

INPUTS = (
    *_PAYGO_INPUTS,
    _opening("paygo", "Yearly pension earned so far, or in payment", _PAYGO),
    _opening("notional", "The notional account, or the pension times its divisor", _NOTIONAL),
    _opening("funded", "The funded account", _FUNDED),
    _opening("occupational", "Yearly occupational pension earned so far, or in payment", _FUND),
    *_NOTIONAL_INPUTS,
    _contribution("funded_rate", "Employers' contribution to funded accounts.", when=_FUNDED),
    *_FUND_INPUTS,
)

TARGETS = (
    kinds.target(
        "waiting_benefit_ratio",
        "What lines paid to awaiting_pension give a recipient, over the mean pension.",
        "ratio",
        low=0,
        when={"retirement": ("chosen",)},
    ),
    kinds.share_of_gdp("paygo_pension_share", "Earnings-related public pensions.", when=_PAYGO),
    kinds.share_of_gdp(
        "paygo_balance_share",
        "Contributions to them, less the pensions.",
        low=-1,
        when=_PAYGO,
    ),
    kinds.share_of_gdp("occupational_premium_share", "Occupational premiums.", when=_FUND),
    kinds.share_of_gdp("occupational_pension_share", "Occupational pensions paid.", when=_FUND),
)
