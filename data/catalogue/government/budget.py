"""Taxes, public debt and assets, and the closure."""

from ...declarations import BY_AGE_AND_YEAR, BY_REGION, PER_PERSON, YES_OR_NO, Input, Setting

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
FISCAL_RULES = ("deficit_ceiling", "gradual_return")


SETTINGS = (
    Setting(
        "closure",
        "How the public budget is closed.",
        "debt_path",
        (*CLOSURES, *FISCAL_RULES),
        regional=True,
    ),
    Setting(
        "closure_year",
        "First year in which the instrument moves. Blank: the first year.",
        None,
        high=20_000,
        regional=True,
    ),
    Setting(
        "budget_instrument",
        "The tax or spending that closes the budget, or several by their weights.",
        "consumption_tax",
        (*INSTRUMENTS, SEVERAL),
        regional=True,
    ),
    Setting(
        "keep_base_closure",
        "Whether a scenario keeps the change that closed the budget in the one it is based on, "
        "and closes only the rest.",
        "no",
        YES_OR_NO,
    ),
    Setting(
        "debt_trend",
        "What public_debt grows with. Automatic: productivity, and population too unless "
        "births are a given number.",
        "automatic",
        ("automatic", "productivity", "productivity_and_population"),
        structural=True,
    ),
    Setting(
        "gaps_discounted_at",
        "The interest rate at which gaps and closures value the future. Automatic: the "
        "government's if government_interest_rate is given, else the market's.",
        "automatic",
        ("automatic", "market", "government"),
    ),
    Setting(
        "generational_accounts",
        "Whether they hold only what is paid to or by a person, or also impute taxes on firms, "
        "seigniorage, transfers abroad and the services of public capital.",
        "traced",
        ("traced", "imputed"),
    ),
    Setting(
        "public_assets_follow",
        "Whether public_assets keep their real value, or their share of GDP.",
        "prices",
        ("prices", "gdp"),
    ),
    Setting("wage_tax_on_pensions", "Whether wage_tax also falls on pensions.", "yes", YES_OR_NO),
    Setting(
        "debt_target_year",
        "Year by whose start S1 reaches debt_target. Blank: 50 years after the first.",
        None,
        high=20_000,
    ),
)


def _rate(name: str, meaning: str, low: float = -1, high: float = 1) -> Input:
    return Input(name, meaning, "rate", low=low, high=high, default=0)


INPUTS = (
    _rate("consumption_tax", "Tax on private consumption.", -0.9, 2),
    _rate("wage_tax", "Tax that households pay on wages."),
    _rate("payroll_tax", "Tax that employers pay on wages.", -0.9, 2),
    _rate("profit_tax", "Tax on profits after depreciation and interest."),
    _rate("pension_tax", "Tax on pensions, on top of any wage_tax on them."),
    _rate("transfer_tax", "Tax on the taxed transfers."),
    _rate("capital_income_tax", "Tax on the nominal return to households' savings."),
    _rate("wealth_tax", "Yearly tax on households' savings.", -0.1, 0.2),
    _rate("investment_tax", "Indirect tax on firms' investment.", -0.9, 2),
    _rate("output_tax", "Tax on firms' output."),
    _rate("output_subsidy", "Subsidy to firms' output, such as public investment in kind."),
    _rate("public_input_tax", "Tax included in the price of public consumption.", -0.9, 2),
    Input(
        "pension_tax_progression",
        "Elasticity of the tax on pensions to the average pension, relative to wages.",
        "elasticity",
        BY_REGION,
        0,
        5,
        default=1,
    ),
    Input(
        "lump_sum_tax", "Tax per adult.", PER_PERSON, BY_AGE_AND_YEAR, default=0, adults_only=True
    ),
    Input(
        "public_debt",
        "Public debt at the start of the year, interest included, before trend growth.",
        "money",
        default=0,
    ),
    Input(
        "public_assets",
        "Financial assets apart from public_debt. Their return is revenue, less the purchases "
        "that public_assets_follow calls for.",
        "multiple of base-year GDP",
        BY_REGION,
        0,
        10,
        default=0,
    ),
    Input(
        "public_bond_share",
        "Bonds in public_assets; the rest is shares. Blank: as in households' portfolios.",
        "share",
        BY_REGION,
        0,
        1,
        optional=True,
    ),
    *(
        Input(
            name,
            f"{what}. The pool of rents pays the government the nominal bond rate on it.",
            "multiple of GDP",
            low=0,
            high=10,
            default=0,
        )
        for name, what in (
            ("central_bank_assets", "What backs notes and coins"),
            ("public_land", "Land that is leased to firms"),
        )
    ),
    Input(
        "netted_assets",
        "Financial assets already subtracted in public_debt. They affect only gross debt.",
        "multiple of GDP",
        low=0,
        high=10,
        default=0,
    ),
    Input(
        "debt_target",
        "Debt that the S1 indicator and the closure gradual_return aim for.",
        "share of GDP",
        BY_REGION,
        -2,
        2,
        default=0.6,
    ),
    Input(
        "return_speed",
        "Share of the distance to debt_target that gradual_return covers in a year.",
        "per year",
        low=0,
        high=1,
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
        Input(
            f"{name}_weight",
            f"The part of {name} in the yield of several instruments.",
            "weight",
            BY_REGION,
            0,
            1e6,
            default=0,
        )
        for name in INSTRUMENTS
    ),
    Input(
        "government_interest_rate",
        "Real interest on new public debt, from this year to the next. Blank: that on bonds.",
        "per year",
        low=-0.2,
        high=0.5,
        optional=True,
    ),
    Input(
        "refinanced_share",
        "Share of the debt that takes on the rate of new debt each year.",
        "share",
        low=0.01,
        high=1,
        default=1,
    ),
    Input(
        "old_debt_spread",
        "Average interest on the base year's debt, less that on new debt.",
        "per year",
        BY_REGION,
        -0.2,
        0.2,
        default=0,
    ),
    Input(
        "debt_premium",
        "Rise in the rate on new debt for each 100% of GDP beyond debt_premium_from.",
        "per year",
        low=0,
        high=0.2,
        default=0,
    ),
    Input(
        "debt_premium_from",
        "Debt at which the premium starts.",
        "share of GDP",
        BY_REGION,
        -2,
        2,
        default=0.6,
    ),
    Input(
        "highest_debt_premium",
        "The most that the premium reaches.",
        "per year",
        BY_REGION,
        0.001,
        0.2,
        default=0.03,
    ),
)

TARGETS = (
    Input("debt_ratio", "Public debt.", "multiple of GDP", BY_REGION, -10, 10),
    Input(
        "budget_gap",
        "Primary surplus beyond what holds the debt ratio steady.",
        "share of GDP",
        BY_REGION,
        -1,
        1,
    ),
    Input(
        "primary_balance_share", "Revenue less primary spending.", "share of GDP", BY_REGION, -1, 1
    ),
    Input("interest_share", "Nominal interest on public debt.", "share of GDP", BY_REGION, -1, 1),
    Input("revenue_share", "Primary revenue.", "share of GDP", BY_REGION, 0, 1),
    Input(
        "indirect_tax_share",
        "Taxes on consumption and investment.",
        "share of GDP",
        BY_REGION,
        0,
        1,
    ),
    Input("profit_tax_share", "Tax on profits and rents.", "share of GDP", BY_REGION, 0, 1),
    Input(
        "consumption_lines_share", "Public consumption, all lines.", "share of GDP", BY_REGION, 0, 1
    ),
)
