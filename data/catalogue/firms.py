"""Production: firms, the government's own production, and output that no factor earns."""

from ..declarations import Input
from . import kinds

SETTINGS = (
    kinds.structural_choice("production", "The production function.", ("cobb_douglas", "ces")),
    kinds.structural_choice(
        "adjustment_costs_on",
        "Investment beyond the trend, paid at once; or gross investment, paid a year later.",
        ("net_investment", "gross_investment"),
    ),
    kinds.structural_choice(
        "firm_finance",
        "Equity alone, with true depreciation deducted; or also debt, with tax depreciation at "
        "historic cost.",
        ("equity", "debt_and_historic_cost"),
    ),
    kinds.structural_choice(
        "output_tax_falls_on",
        "Whether output_tax and output_subsidy reach wages too, or only the return on capital.",
        ("both_factors", "capital"),
    ),
    kinds.structural_choice(
        "gdp_measure",
        "Output as it is, less adjustment costs, or with taxes on consumption and investment.",
        ("output", "net_of_adjustment_costs", "market_prices"),
    ),
)

INPUTS = (
    Input("tfp", "Total factor productivity, apart from the trend.", "index", low=1e-9),
    kinds.constant_share("capital_share", "Weight of capital in production.", low=0.01, high=0.99),
    kinds.elasticity(
        "substitution_elasticity",
        "Between capital and labour; not exactly one.",
        low=0.1,
        high=5,
        when={"production": ("ces",)},
    ),
    kinds.per_year("depreciation", "Share of capital worn out in a year."),
    kinds.constant(
        "adjustment_cost",
        "Scale of the cost of installing capital.",
        "coefficient",
        low=0,
        default=0,
    ),
    kinds.constant(
        "adjustment_curvature",
        "Power of the investment rate in that cost.",
        "exponent",
        low=2,
        high=6,
        default=2,
    ),
    *kinds.only_with(
        {"firm_finance": ("debt_and_historic_cost",)},
        kinds.per_year("tax_depreciation", "Share of book value written off in a year."),
        kinds.share("debt_finance", "Share of investment paid for with new bonds."),
        kinds.per_year("debt_repayment", "Share of firms' bonds repaid in a year."),
    ),
    kinds.share(
        "public_employment", "Share of labour that the government employs.", high=0.9, default=0
    ),
    kinds.per_year("public_depreciation", "Share of public capital worn out in a year.", default=0),
    kinds.elasticity(
        "public_capital_elasticity",
        "Elasticity of firms' output to public capital per head.",
        low=0,
        high=0.5,
        default=0,
    ),
    kinds.per_year(
        "public_productivity_lag",
        "How much more slowly productivity grows in public goods, which raises their price.",
        low=-0.1,
        high=0.1,
        default=0,
        acts_next_year=True,
    ),
    kinds.share(
        "resource_revenue",
        "Output of natural resources, all of it public revenue.",
        unit="share of GDP",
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
    kinds.constant_share(
        "taxed_rent_share",
        "Share of other_output and subsidies that profit_tax reaches.",
        low=-1,
        default=0,
    ),
    kinds.constant_share(
        "household_rent_share",
        "Share of other_output and subsidies, after tax, that adults get. The rest goes abroad.",
        high=2,
        default=1,
    ),
)

TARGETS = (
    kinds.target("wage", "Wage per efficiency unit.", "money", low=1e-9),
    kinds.share_of_gdp("investment_share", "Firms' gross investment, with tax."),
    kinds.share_of_gdp("labour_share", "Wages and all that employers pay on top."),
    kinds.multiple_of_gdp("capital_ratio", "Firms' capital.", high=30),
    kinds.share_of_gdp("public_depreciation_share", "Depreciation of public capital."),
)
