"""Units and meanings of the results that are not components of the model."""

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
    "unassigned_spending": (GDP_MULTIPLE, "Net spending traced to nobody"),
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
    "unpaid_debt": (PER_PERSON, "Debt left at the last age."),
}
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
