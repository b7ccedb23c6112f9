"""Taxes, public debt and assets, and the closure."""

from functools import partial

from ...declarations import BY_REGION, PER_PERSON, Input
from .. import kinds

INSTRUMENTS = (
    "consumption_tax",
    "wage_tax",
    "payroll_tax",
    "profit_tax",
    "pension_tax",
    "transfer_tax",
    "lump_sum_tax",
    "public_consumption",
)
SEVERAL = "several"
CLOSURES = ("debt_path", "debt_ratio", "tax_smoothing", "initial_debt", "none")
# These move no instrument.
OPEN_CLOSURES = ("none", "initial_debt")
FISCAL_RULES = ("deficit_ceiling", "gradual_return")


SETTINGS = (
    kinds.choice(
        "closure",
        "How the public budget is closed.",
        (*CLOSURES, *FISCAL_RULES),
        regional=True,
    ),
    kinds.optional_year(
        "closure_year",
        "First year in which the instrument moves. Blank: current_year.",
        regional=True,
    ),
    kinds.choice(
        "budget_instrument",
        "The tax or spending that closes the budget, or several by their weights.",
        (*INSTRUMENTS, SEVERAL),
        regional=True,
    ),
    kinds.yes_or_no(
        "keep_base_closure",
        "Whether a scenario keeps the change that closed the budget in the one it is based on, "
        "and closes only the rest.",
    ),
    kinds.structural_choice(
        "debt_trend",
        "What public_debt grows with. Automatic: productivity, and population too unless "
        "births are a given number.",
        ("automatic", "productivity", "productivity_and_population"),
    ),
    kinds.choice(
        "gaps_discounted_at",
        "The interest rate at which gaps and closures value the future. Automatic: the "
        "government's if government_interest_rate is given, else the market's.",
        ("automatic", "market", "government"),
    ),
    kinds.choice(
        "added_debt_pays",
        "The interest on the debt that a financed scenario adds to its financed base's, or repays "
        "of it. Welfare always counts the market's.",
        ("own_rate", "market_rate"),
    ),
    kinds.yes_or_no(
        "reforms_keep_volumes",
        "Whether public services that follow GDP keep their base's volume in a scenario, as do "
        "foreign_income and resource_revenue.",
        structural=True,
    ),
    kinds.choice(
        "generational_accounts",
        "Whether they hold only what is paid to or by a person, or also impute taxes on firms, "
        "seigniorage, transfers abroad and the services of public capital.",
        ("traced", "imputed"),
    ),
    kinds.choice(
        "public_assets_follow",
        "Whether public_assets keep their real value, or their share of GDP.",
        ("prices", "gdp"),
    ),
    kinds.yes_or_no(
        "wage_tax_on_pensions", "Whether wage_tax also falls on pensions.", default="yes"
    ),
    kinds.optional_year(
        "debt_target_year",
        "Year by whose start S1 reaches debt_target. Blank: 50 years after current_year.",
    ),
)

# It comes on top of a price or a wage, so it may exceed one.
_tax_on_top = partial(kinds.tax_rate, low=-0.9, high=2)
_debt_level = partial(kinds.share_of_gdp, low=-2, high=2, default=0.6)
_passing = partial(Input, unit="share of GDP", low=-0.5, high=0.5, default=0)
_asset = partial(Input, unit="multiple of GDP", low=0, high=10, default=0)

INPUTS = (
    _tax_on_top("consumption_tax", "Tax on private consumption."),
    kinds.tax_rate("wage_tax", "Tax that households pay on wages."),
    _tax_on_top("payroll_tax", "Tax that employers pay on wages."),
    kinds.tax_rate("profit_tax", "Tax on profits after depreciation and interest."),
    kinds.tax_rate("pension_tax", "Tax on pensions, on top of any wage_tax on them."),
    kinds.tax_rate("transfer_tax", "Tax on the taxed transfers."),
    kinds.tax_rate("capital_income_tax", "Tax on the nominal return to households' savings."),
    kinds.tax_rate("wealth_tax", "Yearly tax on households' savings.", low=-0.1, high=0.2),
    _tax_on_top("investment_tax", "Indirect tax on firms' investment."),
    kinds.tax_rate("output_tax", "Tax on firms' output."),
    kinds.tax_rate(
        "output_subsidy", "Subsidy to firms' output, such as public investment in kind."
    ),
    _tax_on_top("public_input_tax", "Tax included in the price of public consumption."),
    kinds.elasticity(
        "pension_tax_progression",
        "Elasticity of the tax on pensions to the average pension, relative to wages.",
        low=0,
        high=5,
        default=1,
    ),
    kinds.adult_path("lump_sum_tax", "Tax per adult.", PER_PERSON, default=0),
    Input(
        "public_debt",
        "Public debt at the start of the year, interest included, before trend growth.",
        "money",
        default=0,
    ),
    _passing(
        "stock_flow_adjustment",
        "Debt added in the year with no deficit, as by lending, revaluation or another definition.",
    ),
    _passing(
        "cyclical_balance",
        "What the cycle and one-off measures add to the primary balance. Adults pay it alike.",
    ),
    kinds.constant(
        "public_assets",
        "Financial assets apart from public_debt. Their return is revenue, less the purchases "
        "that public_assets_follow calls for.",
        "multiple of base-year GDP",
        low=0,
        high=10,
        default=0,
    ),
    kinds.constant_share(
        "public_bond_share",
        "Bonds in public_assets; the rest is shares. Blank: as in households' portfolios.",
        optional=True,
    ),
    *(
        _asset(name, f"{what}. The pool of rents pays the government the nominal bond rate on it.")
        for name, what in (
            ("central_bank_assets", "What backs notes and coins"),
            ("public_land", "Land that is leased to firms"),
        )
    ),
    _asset(
        "netted_assets",
        "Financial assets already subtracted in public_debt. They affect only gross debt.",
    ),
    _debt_level(
        "debt_target",
        "Debt that the S1 indicator and the closure gradual_return aim for.",
    ),
    kinds.per_year(
        "return_speed",
        "Share of the distance to debt_target that gradual_return covers in a year.",
        default=0.05,
    ),
    Input(
        "highest_deficit",
        "The deficit, with nominal interest, that deficit_ceiling allows.",
        "share of GDP",
        low=-0.2,
        high=0.3,
        default=0.03,
    ),
    *(
        kinds.constant(
            f"{name}_weight",
            f"The part of {name} in the yield of several instruments.",
            "weight",
            low=0,
            high=1e6,
            default=0,
        )
        for name in INSTRUMENTS
    ),
    kinds.per_year(
        "government_interest_rate",
        "Real interest on new public debt, from this year to the next. Blank: that on bonds.",
        low=-0.2,
        high=0.5,
        optional=True,
    ),
    kinds.share(
        "refinanced_share",
        "Share of the debt that takes on the rate of new debt each year.",
        low=0.01,
        default=1,
    ),
    kinds.per_year(
        "old_debt_spread",
        "Average interest on the base year's debt, less that on new debt.",
        axes=BY_REGION,
        low=-0.2,
        high=0.2,
        default=0,
    ),
    kinds.per_year(
        "debt_premium",
        "Rise in the rate on new debt for each 100% of GDP beyond debt_premium_from.",
        high=0.2,
        default=0,
    ),
    _debt_level("debt_premium_from", "Debt at which the premium starts."),
    kinds.per_year(
        "highest_debt_premium",
        "The most that the premium reaches.",
        axes=BY_REGION,
        low=0.001,
        high=0.2,
        default=0.03,
    ),
)

TARGETS = (
    kinds.multiple_of_gdp("debt_ratio", "Public debt.", low=-10, high=10),
    kinds.share_of_gdp(
        "budget_gap", "Primary surplus beyond what holds the debt ratio steady.", low=-1
    ),
    kinds.share_of_gdp("primary_balance_share", "Revenue less primary spending.", low=-1),
    kinds.share_of_gdp("interest_share", "Nominal interest on public debt.", low=-1),
    kinds.share_of_gdp("revenue_share", "Primary revenue."),
    kinds.share_of_gdp("indirect_tax_share", "Taxes on consumption and investment."),
    kinds.share_of_gdp("profit_tax_share", "Tax on profits and rents."),
    kinds.share_of_gdp("consumption_lines_share", "Public consumption, all lines."),
)
