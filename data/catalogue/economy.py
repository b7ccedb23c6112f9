"""The economy's size and its trends."""

from functools import partial

from ..declarations import Input, Setting
from . import kinds

FORMAT_VERSION = 1
MULTIPLES = {"units": 1, "thousands": 1e3, "millions": 1e6, "billions": 1e9, "trillions": 1e12}

SETTINGS = (
    kinds.structural(
        "format_version",
        "Layout of this workbook. Leave it as it is.",
        FORMAT_VERSION,
        low=1,
    ),
    kinds.structural("regions", "Names of the regions, with commas between.", ("home",)),
    kinds.structural_choice(
        "sexes",
        "Whether women and men are separate households.",
        ("pooled", "separate"),
    ),
    kinds.structural(
        "groups",
        "Names of the lifetime-income groups, with commas between, the poorest first. Blank: none.",
        (),
    ),
    kinds.structural(
        "currency",
        "Name of the money, such as EUR. Results are then in single units of it.",
        "",
    ),
    kinds.structural_choice(
        "amounts_in",
        "Unit of money for amounts per person, gdp_per_head and wage.",
        tuple(MULTIPLES),
    ),
    kinds.structural_choice(
        "totals_in",
        "Unit of money for public_debt and gdp. Same: as amounts_in.",
        ("same", *MULTIPLES),
    ),
    kinds.structural_choice(
        "people_in",
        "Unit of all counts of people. Results count single people.",
        ("units", "thousands", "millions"),
    ),
    kinds.structural("first_year", "The base year, and the first year solved.", 1),
    kinds.optional_year(
        "current_year",
        "The first year that can still change. Earlier years are history, the same in every "
        "scenario. Blank: first_year.",
        structural=True,
    ),
    Setting("horizon", "Number of years solved.", 300, low=3, high=10_000),
    kinds.structural(
        "adult_age",
        "Age at which people start to work, consume and save.",
        20,
        low=1,
        high=120,
    ),
    kinds.structural("last_age", "Oldest age in the economy.", 99, low=2, high=130),
    kinds.structural_choice(
        "base_year_growth",
        "Population growth in the steady state that calibration solves.",
        ("first_year", "zero"),
    ),
    kinds.yes_or_no(
        "redistribution_authority",
        "Whether lump sums hold the living at their utility in the scenario compared with.",
    ),
    kinds.optional_year(
        "accounts_year",
        "A year, besides the first, whose total accounts the report shows.",
    ),
)

_trend = partial(kinds.per_year, low=-0.1, default=0, acts_next_year=True)

INPUTS = (
    _trend(
        "productivity_growth",
        "Trend growth of labour productivity from this year to the next.",
        high=0.2,
    ),
    _trend(
        "inflation",
        "Rise in prices from this year to the next. It acts through taxes and nominal promises.",
        high=0.5,
    ),
)

# Each has a series NAME_revenue.
TAXES = {
    "consumption_tax": "Tax on private consumption.",
    "wage_tax": "Tax that households pay on wages.",
    "progressive_tax": "The progressive income tax.",
    "payroll_tax": "Tax that employers pay on wages.",
    "pension_tax": "Tax on pensions, with any wage_tax on them.",
    "transfer_tax": "Tax on transfers.",
    "lump_sum_tax": "Lump-sum tax.",
    "capital_tax": "Tax on households' capital income and wealth.",
    "investment_tax": "Tax on firms' investment.",
    "output_tax": "Tax on firms' output.",
    "input_tax": "Tax included in public consumption.",
    "private_benefit_tax": "Tax on benefits of private schemes and annuities.",
}

_growth = partial(kinds.target, unit="on the year before", low=-0.5, high=0.5)


def _share(name: str, meaning: str, **when: tuple[str, ...]) -> Input:
    return kinds.share_of_gdp(f"{name}_share", meaning, low=-1, when=when)


# A workbook's own spending line may take the name of one of these.
SERIES = (
    kinds.target("gdp", "GDP, in the unit of totals.", "money", low=1e-9),
    kinds.target("nominal_gdp", "The same at current prices.", "money", low=1e-9),
    _growth("gdp_growth", "Growth of GDP at constant prices and tax rates."),
    kinds.target(
        "output_per_hour",
        "GDP's volume per hour worked, relative to trend productivity. Use it with since.",
        "index",
        low=0,
    ),
    kinds.target("employment", "Hours worked, as full-time equivalents.", "people", low=0),
    _growth("employment_growth", "Growth of hours worked."),
    kinds.constant_share("employment_rate", "Share in work, at the ages 20 to 64."),
    kinds.constant_share("participation_rate", "Share in the labour force, at those ages."),
    kinds.constant_share("labour_force_share", "The labour force, per inhabitant."),
    *(_share(name, meaning) for name, meaning in TAXES.items()),
    _share("output_subsidy", "Subsidy to firms' output."),
    _share("resource_revenue", "Revenue from natural resources."),
    _share("asset_revenue", "The real return on public assets."),
    _share("pension_spending", "Public pensions of all pillars, before tax."),
    _share("paygo_contribution", "Pay-as-you-go contributions.", paygo_pension=("yes",)),
    _share("notional_pension", "Pensions from notional accounts.", notional_accounts=("yes",)),
    _share("notional_contribution", "Contributions to them.", notional_accounts=("yes",)),
    kinds.share_of_gdp("debt_ratio_end", "Public debt at the end of the year.", low=-10, high=10),
    _share("primary_spending", "Spending other than interest."),
    _share("budget_balance", "The balance with nominal interest."),
    _share("trade_balance", "Exports less imports."),
)

TARGETS = (kinds.target("gdp_per_head", "GDP per inhabitant.", "money", low=1e-9), *SERIES)
