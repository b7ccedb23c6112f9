"""Households with fixed propensities: their work, consumption and four classes of assets."""

from ...declarations import Input
from .. import kinds

FIXED = {"households": ("fixed_propensities",)}
# The classes that take a share of free saving. The fourth is the private pension.
FREE_CLASSES = ("housing", "business", "financial")
CLASSES = (*FREE_CLASSES, "pension")


def _propensity(source: str, what: str, default: float | None = None) -> Input:
    return kinds.adult_share(
        f"propensity_{source}", f"Share consumed of {what}.", high=1.5, default=default
    )


SETTINGS = ()

INPUTS = kinds.only_with(
    FIXED,
    kinds.constant(
        "experience_premium",
        "Relative pay is one plus this, times the logarithm of one plus the years worked.",
        "coefficient",
        low=0,
        high=10,
        default=0,
    ),
    _propensity("wages", "wages, after tax and contributions"),
    _propensity("business_income", "unincorporated profits, after tax and contributions"),
    _propensity("dividends", "dividends and interest"),
    _propensity("public_pension", "public pensions, after tax", 1),
    _propensity("private_pension", "the private pension, after tax", 1),
    _propensity("other_income", "other transfers, less lump-sum taxes and levies", 1),
    *(_propensity(f"sold_{x}", f"{x} assets sold in retirement", 1) for x in FREE_CLASSES),
    *(_propensity(f"inherited_{x}", f"inherited {x} assets", 0) for x in CLASSES),
    kinds.adult_share(
        "private_pension_rate",
        "Contribution to the funded private pension, until retirement.",
        unit="share of earnings",
        default=0,
    ),
    kinds.share(
        "saving_in_housing", "Share of saving outside the private pension that buys housing."
    ),
    kinds.share(
        "saving_in_business",
        "Share of it that goes to unincorporated businesses. The rest buys financial assets.",
    ),
    kinds.constant(
        "drawdown_delay",
        "Years from retirement_age until people start to run down their assets.",
        "years",
        low=-20,
        high=40,
        default=0,
    ),
    Input(
        "depletion_age",
        "Age by whose end retirees aim to have sold all their assets.",
        "years",
        low=2,
        high=130,
    ),
)

TARGETS = kinds.only_with(
    FIXED,
    kinds.multiple_of_gdp("private_pension_ratio", "Assets of private pensions.", high=10),
    kinds.share_of_gdp("saving_share", "Net national saving.", low=-1),
)
