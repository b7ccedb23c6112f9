"""Inputs that came after the first release, and give up their names to a block's or line's own.

A feature that loses one of its names is off. The standard blocks read a feature's inputs only
behind `Model.uses` or through `standard_part`, so they never take the newcomer for their own.
"""

from .government.schedules import BRACKETS, TAX_RATES

FEATURES = (
    ("bequest_taste",),
    ("central_bank_assets",),
    ("contribution_ceiling", "corner_width"),
    ("debt_premium", "debt_premium_from", "highest_debt_premium"),
    ("foreign_income",),
    ("government_interest_rate",),
    ("pension_age",),
    (
        "pension_guarantee",
        "pension_guarantee_taper",
        "pension_guarantee_asset_test",
        "corner_width",
    ),
    ("public_bond_share",),
    ("public_capital_elasticity",),
    ("public_land",),
    ("public_services_value", "public_services_elasticity"),
    (
        *TAX_RATES,
        *(f"bracket_{n}_from" for n in BRACKETS[1:]),
        "progressive_tax_reference",
        "corner_width",
    ),
)
YIELDING = frozenset(name for feature in FEATURES for name in feature)
