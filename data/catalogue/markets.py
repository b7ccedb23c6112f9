"""The capital market: who sets interest, and with fixed portfolio shares, what goes abroad."""

from functools import partial

from ..declarations import BY_REGION, Input
from . import kinds

# The shares of new and of base-year claims that are placed in other regions.
ABROAD = ("pension_abroad", "financial_abroad", "base_pension_abroad", "base_financial_abroad")
_OPEN = {"capital_market": ("small_open",)}
_SHARES = {"capital_market": ("fixed_portfolio_shares",)}

_share = partial(kinds.share, default=0, when=_SHARES)

SETTINGS = (
    kinds.choice(
        "capital_market",
        "Who sets the interest rate: each region's own saving, a given world rate, or the saving "
        "of all regions together; or fixed shares of saving go abroad, and rates differ.",
        ("closed", "small_open", "world", "fixed_portfolio_shares"),
    ),
)

INPUTS = (
    kinds.per_year(
        "world_interest_rate",
        "Real return on households' portfolios, from this year to the next.",
        low=-0.2,
        high=0.5,
        when=_OPEN,
    ),
    Input(
        "foreign_income",
        "What households get from abroad apart from the return on savings, such as remittances, "
        "less what commuters and foreign owners take out. Adults share it equally.",
        "share of GDP",
        low=-1,
        high=1,
        default=0,
        when=_OPEN,
    ),
    Input(
        "unexplained_income",
        "What households need on top of all else to consume as they do. It counts as from abroad, "
        "and is negative where a country saves more than the life cycle explains.",
        "share of GDP",
        low=-1,
        high=1,
        default=0,
        when=_OPEN,
    ),
    kinds.constant(
        "unexplained_wealth",
        "Net wealth that nobody saves for their own old age, as that of firms and dynasties. It "
        "earns what public debt pays, and adults share what is left once it has kept up with GDP.",
        "multiple of GDP",
        low=-10,
        high=10,
        default=0,
        when=_OPEN,
    ),
    kinds.per_year(
        "equity_premium", "Real return on shares, less that on bonds.", high=0.2, default=0
    ),
    kinds.constant_share("bond_share", "Bonds in households' portfolios.", default=0.5),
    kinds.share(
        "dividend_payout",
        "Share paid out of firms' earnings before tax, and of earnings brought home.",
        when=_SHARES,
    ),
    _share("pension_abroad", "Share of the change in private pension assets placed abroad."),
    _share("financial_abroad", "Share of the change in other claims on firms placed abroad."),
    _share(
        "base_pension_abroad",
        "Private pension assets abroad in the base year.",
        axes=BY_REGION,
    ),
    _share(
        "base_financial_abroad",
        "Other claims on firms abroad in the base year.",
        axes=BY_REGION,
    ),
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

TARGETS = (
    kinds.target("interest_rate", "Real interest rate.", "per year", low=-0.2, high=0.5),
    kinds.multiple_of_gdp("foreign_asset_ratio", "Net foreign assets.", low=-10, high=10),
)
