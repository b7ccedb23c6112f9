"""Units and meanings of the results that are not components of the model, and plain names."""

import re

GDP_SHARE, GDP_MULTIPLE = "share of GDP", "share of first-year GDP"
PER_PERSON, PER_HEAD = "money per person", "years of GDP per head"

INDICATORS = {
    "sustainability_gap": (GDP_SHARE, "Sustainability gap (S2)"),
    "initial_position": (GDP_SHARE, "S2: initial budgetary position"),
    "cost_of_ageing": (GDP_SHARE, "S2: cost of ageing and other changes"),
    "closed_by_instrument": (GDP_SHARE, "Gap already closed by the instrument"),
    "s1_gap": (GDP_SHARE, "Gap to the debt target (S1)"),
    "opening_debt": (GDP_MULTIPLE, "Opening debt"),
    "implicit_debt": (GDP_MULTIPLE, "Implicit debt: future primary deficits"),
    "accounts_of_living": (GDP_MULTIPLE, "Net benefits of the living"),
    "accounts_of_unborn": (GDP_MULTIPLE, "Net benefits of the unborn"),
    "unassigned_spending": (GDP_MULTIPLE, "Other spending less revenue, such as profit tax"),
    "welfare_gain": (GDP_MULTIPLE, "Sum of equivalent variations"),
    "efficiency_gain": (PER_HEAD, "Efficiency gain of each unborn person"),
    "permanent_change": ("rate", "Permanent change in the instrument"),
    "insolvent_cohorts": ("count", "Cohorts that die in debt"),
}

COHORTS = {
    "cohort_size": ("people", "Members in the first year, or at birth."),
    "net_benefit": (
        PER_PERSON,
        "Public benefits less taxes, valued in the first year or at birth.",
    ),
    "net_benefit_ratio": (PER_HEAD, "Net benefit over GDP per head in the year it is valued."),
    "net_benefit_total": ("money", "Net benefit of the whole cohort, valued in the first year."),
    "equivalent_variation": (PER_PERSON, "Lump sum as good as the scenario, on news or adulthood."),
    "equivalent_variation_ratio": (PER_HEAD, "Equivalent variation over that year's GDP per head."),
    "equivalent_variation_share": ("rate", "The same over remaining lifetime consumption."),
    "equivalent_variation_yearly": (
        PER_PERSON,
        "The same for each remaining year of life, at first-year productivity.",
    ),
    "lifetime_consumption": (PER_PERSON, "Private consumption with tax, valued like net_benefit."),
    "unpaid_debt": (PER_PERSON, "Debt left at the last age."),
    "pension_wealth": (PER_PERSON, "Present value of all pensions to come, before tax."),
    "replacement_rate": ("rate", "The first full pension over a worker's last full year of pay."),
    "return_on_contributions": ("rate", "Real yearly return on all pension contributions."),
}
INEQUALITY = {
    "gini_income": ("ratio", "Gini coefficient of adults' disposable income, by age and group."),
    "gini_wealth": ("ratio", "Gini coefficient of their assets, without pension rights."),
}
GROUP_LIFE = ("years", "Period life expectancy at birth, in this income group.")
PILLAR_ACCOUNT = (PER_PERSON, "Benefits less contributions, valued like net_benefit.")

DEMOGRAPHY = {
    "population": ("people", "Population."),
    "old_age_dependency": ("rate", "People aged 65 and over, per person aged 20 to 64."),
    "life_expectancy_female": ("years", "Life expectancy at birth, women."),
    "life_expectancy_male": ("years", "Life expectancy at birth, men."),
    "births": ("people", "Births."),
    "deaths": ("people", "Deaths."),
    "net_migration": ("people", "Immigrants less emigrants."),
    "total_fertility": ("ratio", "Children per woman."),
}

# Where a name without its underscores would not do for a reader.
_PLAIN = {
    "primary_balance": "balance before interest",
    "pension_spending": "public pensions",
    "general_consumption": "other public consumption",
    "capital_tax_revenue": "tax on savings",
    "input_tax_revenue": "tax on public purchases",
    "rent_tax_revenue": "tax on other profits",
    "asset_revenue": "return on public assets",
    "resource_revenue": "natural resource revenue",
    "depreciation_revenue": "depreciation of public capital",
    "paygo_contributions": "pension contributions",
    "notional_employee_contributions": "employees' pension contributions",
    "notional_employer_contributions": "employers' pension contributions",
    "old_age_dependency": "old-age dependency",
    "pension_benefit": "flat public pension",
    "accrual_rate": "build-up of occupational pensions",
    "funded_rate": "contribution to funded pensions",
    "paygo_accrual": "build-up of public pensions",
    "paygo_contribution": "public pension contribution",
    "paygo_rate": "public pension contribution",
    "paygo_indexation": "share of wage growth that public pensions follow",
    "paygo_revaluation": "share of wage growth that pension rights follow",
    "paygo_level": "level of public pensions",
    "paygo_sustainability": "sustainability factor in public pensions",
    "paygo_shortfall_to_rate": "share of the pension shortfall borne by contributors",
    "paygo_shortfall_to_benefit": "share of the pension shortfall borne by pensioners",
    "retirement_link": "link from life expectancy to the retirement age",
    "total_fertility": "fertility",
    "total_net_migration": "net migration",
    "time_preference": "households' impatience",
    "wealth_ratio": "household wealth",
    "progressive_tax_revenue": "progressive income tax",
    "above_ceiling_revenue": "contributions above the ceiling",
    "gini_income": "Gini coefficient of income",
    "gini_wealth": "Gini coefficient of wealth",
    "tfp": "total factor productivity",
    "several": "a mix of measures",
}
_SPELLING = {
    "gdp": "GDP",
    "tobins": "Tobin's",
    "paygo": "pay-as-you-go",
    "age related": "age-related",
    "long term": "long-term",
    "lump sum": "lump-sum",
}

# Series that are named like a line of the budget, and are sums of several.
TOTALS = ("primary_spending", "age_related_spending", "public_revenue")


def spelled(name: str) -> str:
    """A name as words, with none twice in a row."""
    words = re.sub(r"\b(revenue|spending) \1$", r"\1", name.replace("_", " "))
    return re.sub(rf"\b({'|'.join(_SPELLING)})\b", lambda x: _SPELLING[x[0]], words)


def plain_name(name: str) -> str:
    """What a reader would call an input or a series."""
    return _PLAIN.get(name) or spelled(name)


def line_name(name: str) -> str:
    """The same for a line of the budget, under a heading that says spending or revenue."""
    short = re.sub(r"_(spending|revenue)$", "", name)
    return plain_name(name if name in _PLAIN or short in ("other", "total") else short)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
