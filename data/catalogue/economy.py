"""The economy's size and its trends."""

from ..declarations import BY_REGION, YES_OR_NO, Input, Setting

FORMAT_VERSION = 1
MULTIPLES = {"units": 1, "thousands": 1e3, "millions": 1e6, "billions": 1e9, "trillions": 1e12}

SETTINGS = (
    Setting(
        "format_version",
        "Layout of this workbook. Leave it as it is.",
        FORMAT_VERSION,
        low=1,
        structural=True,
    ),
    Setting("regions", "Names of the regions, with commas between.", ("home",), structural=True),
    Setting(
        "sexes",
        "Whether women and men are separate households.",
        "pooled",
        ("pooled", "separate"),
        structural=True,
    ),
    Setting(
        "groups",
        "Names of the lifetime-income groups, with commas between, the poorest first. Blank: none.",
        (),
        structural=True,
    ),
    Setting(
        "currency",
        "Name of the money, such as EUR. Results are then in single units of it.",
        "",
        structural=True,
    ),
    Setting(
        "amounts_in",
        "Unit of money for amounts per person, gdp_per_head and wage.",
        "units",
        tuple(MULTIPLES),
        structural=True,
    ),
    Setting(
        "totals_in",
        "Unit of money for public_debt and gdp. Same: as amounts_in.",
        "same",
        ("same", *MULTIPLES),
        structural=True,
    ),
    Setting(
        "people_in",
        "Unit of all counts of people. Results count single people.",
        "units",
        ("units", "thousands", "millions"),
        structural=True,
    ),
    Setting("first_year", "The base year, and the first year solved.", 1, structural=True),
    Setting("horizon", "Number of years solved.", 300, low=3, high=10_000),
    Setting(
        "adult_age",
        "Age at which people start to work, consume and save.",
        20,
        low=1,
        high=120,
        structural=True,
    ),
    Setting("last_age", "Oldest age in the economy.", 99, low=2, high=130, structural=True),
    Setting(
        "base_year_growth",
        "Population growth in the steady state that calibration solves.",
        "first_year",
        ("first_year", "zero"),
        structural=True,
    ),
    Setting(
        "redistribution_authority",
        "Whether lump sums hold the living at their utility in the scenario compared with.",
        "no",
        YES_OR_NO,
    ),
    Setting(
        "accounts_year",
        "A year, besides the first, whose total accounts the report shows.",
        None,
        high=20_000,
    ),
)

INPUTS = (
    Input(
        "productivity_growth",
        "Trend growth of labour productivity from this year to the next.",
        "per year",
        low=-0.1,
        high=0.2,
        default=0,
        acts_next_year=True,
    ),
    Input(
        "inflation",
        "Rise in prices from this year to the next. It acts through taxes and nominal promises.",
        "per year",
        low=-0.1,
        high=0.5,
        default=0,
        acts_next_year=True,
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


def _share(name: str, meaning: str, **when: tuple[str, ...]) -> Input:
    return Input(f"{name}_share", meaning, "share of GDP", BY_REGION, -1, 1, when=when)


# A workbook's own spending line may take the name of one of these.
SERIES = (
    Input("gdp", "GDP, in the unit of totals.", "money", BY_REGION, low=1e-9),
    Input("gdp_growth", "Real growth of GDP.", "on the year before", BY_REGION, -0.5, 0.5),
    Input("employment", "Hours worked, as full-time equivalents.", "people", BY_REGION, low=0),
    Input(
        "employment_growth", "Growth of hours worked.", "on the year before", BY_REGION, -0.5, 0.5
    ),
    Input("employment_rate", "Share in work, at the ages 20 to 64.", "share", BY_REGION, 0, 1),
    Input(
        "participation_rate", "Share in the labour force, at those ages.", "share", BY_REGION, 0, 1
    ),
    Input("labour_force_share", "The labour force, per inhabitant.", "share", BY_REGION, 0, 1),
    *(_share(name, meaning) for name, meaning in TAXES.items()),
    _share("output_subsidy", "Subsidy to firms' output."),
    _share("resource_revenue", "Revenue from natural resources."),
    _share("asset_revenue", "The real return on public assets."),
    _share("pension_spending", "Public pensions of all pillars, before tax."),
    _share("paygo_contribution", "Pay-as-you-go contributions.", paygo_pension=("yes",)),
    _share("notional_pension", "Pensions from notional accounts.", notional_accounts=("yes",)),
    _share("notional_contribution", "Contributions to them.", notional_accounts=("yes",)),
    _share("primary_spending", "Spending other than interest."),
    _share("budget_balance", "The balance with nominal interest."),
    _share("trade_balance", "Exports less imports."),
)

TARGETS = (Input("gdp_per_head", "GDP per inhabitant.", "money", BY_REGION, low=1e-9), *SERIES)
