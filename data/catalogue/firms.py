"""Production: firms, the government's own production, and output that no factor earns."""

from ..declarations import BY_REGION, Input, Setting

SETTINGS = (
    Setting(
        "production",
        "The production function.",
        "cobb_douglas",
        ("cobb_douglas", "ces"),
        structural=True,
    ),
    Setting(
        "adjustment_costs_on",
        "Investment beyond the trend, paid at once; or gross investment, paid a year later.",
        "net_investment",
        ("net_investment", "gross_investment"),
        structural=True,
    ),
    Setting(
        "firm_finance",
        "Equity alone, with true depreciation deducted; or also debt, with tax depreciation at "
        "historic cost.",
        "equity",
        ("equity", "debt_and_historic_cost"),
        structural=True,
    ),
    Setting(
        "output_tax_falls_on",
        "Whether output_tax and output_subsidy reach wages too, or only the return on capital.",
        "both_factors",
        ("both_factors", "capital"),
        structural=True,
    ),
    Setting(
        "gdp_measure",
        "Output as it is, less adjustment costs, or with taxes on consumption and investment.",
        "output",
        ("output", "net_of_adjustment_costs", "market_prices"),
        structural=True,
    ),
)

_DEBT = {"firm_finance": ("debt_and_historic_cost",)}

INPUTS = (
    Input("tfp", "Total factor productivity, apart from the trend.", "index", low=1e-9),
    Input("capital_share", "Weight of capital in production.", "share", BY_REGION, 0.01, 0.99),
    Input(
        "substitution_elasticity",
        "Between capital and labour; not exactly one.",
        "elasticity",
        BY_REGION,
        0.1,
        5,
        when={"production": ("ces",)},
    ),
    Input("depreciation", "Share of capital worn out in a year.", "per year", low=0, high=1),
    Input(
        "adjustment_cost",
        "Scale of the cost of installing capital.",
        "coefficient",
        BY_REGION,
        low=0,
        default=0,
    ),
    Input(
        "adjustment_curvature",
        "Power of the investment rate in that cost.",
        "exponent",
        BY_REGION,
        2,
        6,
        default=2,
    ),
    Input(
        "tax_depreciation",
        "Share of book value written off in a year.",
        "per year",
        low=0,
        high=1,
        when=_DEBT,
    ),
    Input(
        "debt_finance",
        "Share of investment paid for with new bonds.",
        "share",
        low=0,
        high=1,
        when=_DEBT,
    ),
    Input(
        "debt_repayment",
        "Share of firms' bonds repaid in a year.",
        "per year",
        low=0,
        high=1,
        when=_DEBT,
    ),
    Input(
        "public_employment",
        "Share of labour that the government employs.",
        "share",
        low=0,
        high=0.9,
        default=0,
    ),
    Input(
        "public_depreciation",
        "Share of public capital worn out in a year.",
        "per year",
        low=0,
        high=1,
        default=0,
    ),
    Input(
        "public_capital_elasticity",
        "Elasticity of firms' output to public capital per head.",
        "elasticity",
        BY_REGION,
        0,
        0.5,
        default=0,
    ),
    Input(
        "public_productivity_lag",
        "How much more slowly productivity grows in public goods, which raises their price.",
        "per year",
        low=-0.1,
        high=0.1,
        default=0,
        acts_next_year=True,
    ),
    Input(
        "resource_revenue",
        "Output of natural resources, all of it public revenue.",
        "share of GDP",
        low=0,
        high=0.5,
        default=0,
    ),
    Input(
        "other_output",
        "Output that neither labour nor capital earns.",
        "share of firms' output",
        low=-0.5,
        high=1,
        default=0,
    ),
    Input(
        "taxed_rent_share",
        "Share of other_output and subsidies that profit_tax reaches.",
        "share",
        BY_REGION,
        -1,
        1,
        default=0,
    ),
    Input(
        "household_rent_share",
        "Share of other_output and subsidies, after tax, that adults get. The rest goes abroad.",
        "share",
        BY_REGION,
        0,
        2,
        default=1,
    ),
)

TARGETS = (
    Input("wage", "Wage per efficiency unit.", "money", BY_REGION, low=1e-9),
    Input(
        "investment_share", "Firms' gross investment, with tax.", "share of GDP", BY_REGION, 0, 1
    ),
    Input(
        "labour_share", "Wages and all that employers pay on top.", "share of GDP", BY_REGION, 0, 1
    ),
    Input("capital_ratio", "Firms' capital.", "multiple of GDP", BY_REGION, 0, 30),
    Input(
        "public_depreciation_share",
        "Depreciation of public capital.",
        "share of GDP",
        BY_REGION,
        0,
        1,
    ),
)
