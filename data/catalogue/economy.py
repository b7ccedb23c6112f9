"""The economy's size and its trends."""

from ..declarations import BY_REGION, YES_OR_NO, Input, Setting

FORMAT_VERSION = 1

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
    ),
    Input(
        "inflation",
        "Rise in prices from this year to the next. It acts through taxes and nominal promises.",
        "per year",
        low=-0.1,
        high=0.5,
        default=0,
    ),
)

TARGETS = (Input("gdp_per_head", "GDP per inhabitant.", "money", BY_REGION, low=1e-9),)
