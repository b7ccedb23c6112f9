"""The capital market with fixed portfolio shares: dividends and investment abroad."""

from ..declarations import BY_REGION, BY_YEAR, Input

# The shares of new and of base-year claims that are placed in other regions.
ABROAD = ("pension_abroad", "financial_abroad", "base_pension_abroad", "base_financial_abroad")
_SHARES = {"capital_market": ("fixed_portfolio_shares",)}


def _share(
    name: str, meaning: str, default: float | None = 0, axes: tuple[str, ...] = BY_YEAR
) -> Input:
    return Input(name, meaning, "share", axes, 0, 1, default, when=_SHARES)


SETTINGS = ()

INPUTS = (
    _share(
        "dividend_payout",
        "Share paid out of firms' earnings before tax, and of earnings brought home.",
        None,
    ),
    _share("pension_abroad", "Share of the change in private pension assets placed abroad."),
    _share("financial_abroad", "Share of the change in other claims on firms placed abroad."),
    _share("base_pension_abroad", "Private pension assets abroad in the base year.", 0, BY_REGION),
    _share("base_financial_abroad", "Other claims on firms abroad in the base year.", 0, BY_REGION),
    _share("direct_investment", "Share of those other claims abroad that is direct investment."),
    _share("reinvestment", "Share of direct investment's earnings, before tax, that stays abroad."),
    Input(
        "destination_weight",
        "A region's claim on what each other region holds abroad.",
        "weight",
        low=1e-6,
        high=1e6,
        default=1,
        when=_SHARES,
    ),
)
