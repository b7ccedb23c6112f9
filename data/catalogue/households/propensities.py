"""Households with fixed propensities: their work, consumption and four classes of assets."""

from ...declarations import BY_AGE_AND_YEAR, BY_REGION, Input

FIXED = {"households": ("fixed_propensities",)}
# The classes that take a share of free saving. The fourth is the private pension.
FREE_CLASSES = ("housing", "business", "financial")
CLASSES = (*FREE_CLASSES, "pension")


def _by_age(
    name: str, meaning: str, default: float | None = None, high: float = 1, unit: str = "share"
) -> Input:
    return Input(
        name, meaning, unit, BY_AGE_AND_YEAR, 0, high, default, when=FIXED, adults_only=True
    )


def _propensity(source: str, what: str, default: float | None = None) -> Input:
    return _by_age(f"propensity_{source}", f"Share consumed of {what}.", default, 1.5)


SETTINGS = ()

INPUTS = (
    Input(
        "experience_premium",
        "Relative pay is one plus this, times the logarithm of one plus the years worked.",
        "coefficient",
        BY_REGION,
        0,
        10,
        default=0,
        when=FIXED,
    ),
    _propensity("wages", "wages, after tax and contributions"),
    _propensity("business_income", "unincorporated profits, after tax and contributions"),
    _propensity("dividends", "dividends and interest"),
    _propensity("public_pension", "public pensions, after tax", 1),
    _propensity("private_pension", "the private pension, after tax", 1),
    _propensity("other_income", "other transfers, less lump-sum taxes and levies", 1),
    *(_propensity(f"sold_{x}", f"{x} assets sold in retirement", 1) for x in FREE_CLASSES),
    *(_propensity(f"inherited_{x}", f"inherited {x} assets", 0) for x in CLASSES),
    _by_age(
        "private_pension_rate",
        "Contribution to the funded private pension, until retirement.",
        0,
        unit="share of earnings",
    ),
    Input(
        "saving_in_housing",
        "Share of saving outside the private pension that buys housing.",
        "share",
        low=0,
        high=1,
        when=FIXED,
    ),
    Input(
        "saving_in_business",
        "Share of it that goes to unincorporated businesses. The rest buys financial assets.",
        "share",
        low=0,
        high=1,
        when=FIXED,
    ),
    Input(
        "drawdown_delay",
        "Years from retirement_age until people start to run down their assets.",
        "years",
        BY_REGION,
        -20,
        40,
        default=0,
        when=FIXED,
    ),
    Input(
        "depletion_age",
        "Age by whose end retirees aim to have sold all their assets.",
        "years",
        low=2,
        high=130,
        when=FIXED,
    ),
)

TARGETS = (
    Input(
        "private_pension_ratio",
        "Assets of private pensions.",
        "multiple of GDP",
        BY_REGION,
        0,
        10,
        when=FIXED,
    ),
    Input("saving_share", "Net national saving.", "share of GDP", BY_REGION, -1, 1, when=FIXED),
)
