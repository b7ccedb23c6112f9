"""Households: tastes, work, saving, gifts and bequests."""

from functools import partial

from ...declarations import BY_AGE, BY_AGE_AND_YEAR, BY_REGION, BY_SEX_AND_YEAR, PER_PERSON, Input
from .. import kinds

UTILITIES = ("separable", "no_income_effect", "log_with_bequests", "leisure_composite")
# They have no age of their own, and yet a scenario row can give them by birth year.
COHORT_AGES = ("retirement_age", "pension_age", "legal_age", "early_years")

SETTINGS = (
    kinds.structural_choice(
        "households",
        "Utility: separable in consumption and work; with no income effect on hours; logarithmic "
        "with leisure and a bequest motive; or of one composite of consumption and leisure. "
        "Or no utility: fixed propensities to work and consume.",
        (*UTILITIES, "fixed_propensities"),
    ),
    kinds.structural_choice(
        "wealth_at_death",
        "Who gets it: heirs in the same year, heirs a year later, or the cohort's survivors.",
        ("bequests", "bequests_next_year", "annuities"),
    ),
    kinds.yes_or_no("borrowing_limit", "Whether savings must not be negative.", structural=True),
    kinds.structural_choice(
        "bequest_weight_per",
        "Whether bequest_weight is each person's, or is shared by all of an age.",
        ("person", "age"),
    ),
    kinds.structural_choice(
        "gifts_grow_with",
        "Whether total gifts follow the number of givers, or, like estates, that of deaths.",
        ("givers", "deaths"),
    ),
    kinds.structural_choice(
        "base_year_survival",
        "Survival in the steady state that calibration solves: the first year's, or each age's "
        "average over all years solved.",
        ("first_year", "average"),
    ),
    kinds.structural_choice(
        "inheritance_from",
        "With income groups, whose bequests and gifts a person shares in.",
        ("own_group", "all_groups"),
    ),
    kinds.structural_choice(
        "retirement",
        "Whether people leave work by the given ages and rates, or only do so in the baseline, "
        "and choose under a reform.",
        ("given", "chosen"),
    ),
    kinds.structural("retirement_choice_from", "The first age at which they choose.", 55, high=130),
    kinds.structural_choice(
        "claiming_adjustment",
        "How a pay-as-you-go pension follows the age at which it starts: by early_deduction and "
        "late_supplement, or so that points cost the same at any age.",
        ("rates", "neutral"),
    ),
    kinds.structural(
        "retirement_settled_at",
        "A cohort retires at the retirement_age of the year in which it reaches this age. "
        "Blank: each year's retirement_age applies to everyone.",
        None,
        high=130,
    ),
    kinds.optional_year(
        "retirement_link_year",
        "Year from which retirement_link counts the gain in life expectancy. Blank: the first.",
    ),
    kinds.structural_choice(
        "work_disutility_from",
        "The hours at which work costs no utility. At normal_hours, a longer career costs next to "
        "nothing. Automatic: zero_hours if the workbook gives participation, unemployment or a "
        "pension_age of its own.",
        ("automatic", "normal_hours", "zero_hours"),
    ),
)

OPTIMISING = {"households": UTILITIES}
_POWER = {"households": ("separable", "no_income_effect")}
_ELASTIC = {"households": ("separable", "no_income_effect", "leisure_composite")}
_LEISURE = {"households": ("log_with_bequests", "leisure_composite")}
_LOG = {"households": ("log_with_bequests",)}
_COMPOSITE = {"households": ("leisure_composite",)}

_age = partial(Input, unit="years", axes=BY_SEX_AND_YEAR, low=1, high=131)
_claim = partial(kinds.adult_profile, unit="weight", low=0, default=1)
_target_by_age = partial(Input, unit="ratio", axes=BY_AGE, low=1e-6)

_yearly = partial(kinds.per_year, high=0.2, default=0)


def _by_cohort(name: str) -> Input:
    meaning = f"Added to {name} for a cohort. Scenario rows with the column born set it."
    return Input(
        f"{name}_by_cohort", meaning, "years", BY_AGE_AND_YEAR, low=-50, high=50, default=0
    )


INPUTS = (
    kinds.per_year(
        "time_preference",
        "Rate of time preference. With income groups it can differ by group and sex.",
        axes=BY_REGION,
        low=-0.5,
        high=0.5,
        when=OPTIMISING,
    ),
    kinds.elasticity(
        "intertemporal_elasticity",
        "Elasticity of substitution between consumption in different years.",
        low=0.05,
        high=5,
        when=_ELASTIC,
    ),
    kinds.elasticity(
        "labour_elasticity", "Frisch elasticity of hours.", low=0.001, high=5, when=_POWER
    ),
    Input(
        "work_disutility",
        "Weight of the disutility of work.",
        "utility",
        BY_AGE,
        low=1e-12,
        default=1,
        when=_POWER,
    ),
    kinds.constant(
        "normal_hours",
        "Hours at which the disutility of work is set to zero.",
        "share of time",
        low=1e-6,
        when=_POWER,
    ),
    Input(
        "leisure_weight",
        "Weight of leisure in utility.",
        "utility",
        BY_AGE,
        low=1e-12,
        when=_LEISURE,
    ),
    kinds.constant(
        "leisure_curvature",
        "One over the price elasticity of leisure; not exactly one.",
        "exponent",
        low=0.1,
        high=50,
        when=_LEISURE,
    ),
    kinds.adult_profile(
        "consumption_weight",
        "Weight of consumption in utility, for health and family size.",
        "index",
        low=1e-6,
        default=1,
        when=_LEISURE,
    ),
    kinds.adult_path(
        "study_time",
        "Time spent on education.",
        "share of time",
        low=0,
        high=0.99,
        default=0,
        when=_LOG,
    ),
    kinds.adult_profile(
        "bequest_motive",
        "Weight of the logarithm of a bequest.",
        "utility",
        low=0,
        when=_LOG,
    ),
    kinds.adult_profile(
        "bequest_taste",
        "Weight of the utility of savings left at death, which is curved like that of consumption.",
        "utility",
        low=0,
        default=0,
        when=_ELASTIC,
    ),
    kinds.constant(
        "public_services_value",
        "The private consumption that adults would give for one more unit of public consumption "
        "in the base year. One: it is worth its cost.",
        "ratio",
        low=0,
        high=10,
        default=0,
        when=OPTIMISING,
    ),
    kinds.elasticity(
        "public_services_elasticity",
        "How slowly that value falls as there is more: by 1% for this many percent.",
        low=0.1,
        high=100,
        default=1,
        when=OPTIMISING,
    ),
    kinds.adult_path(
        "leisure_trend",
        "Leisure wanted at given prices, relative to the base year.",
        "index",
        low=0.01,
        high=10,
        default=1,
        when=_COMPOSITE,
    ),
    Input(
        "consumption_trend",
        "Factor on consumption_weight by year, which moves consumption between years.",
        "index",
        low=0.01,
        high=10,
        default=1,
        when=_COMPOSITE,
    ),
    kinds.adult_profile(
        "hours_profile",
        "Base-year hours of someone in work, for the target hours_by_age.",
        "share of time",
        low=0.001,
        high=0.999,
        default=0.5,
        when=_LEISURE,
    ),
    kinds.adult_profile(
        "consumption_profile",
        "Base-year consumption, for the target consumption_by_age.",
        "index",
        low=1e-6,
        default=1,
        when=_LEISURE,
    ),
    kinds.adult_profile(
        "consumption_tilt",
        "Growth from the age before, on top of consumption_profile.",
        "per year of age",
        low=-0.1,
        high=0.1,
        default=0,
        when=_LEISURE,
    ),
    kinds.adult_path(
        "productivity",
        "Efficiency units of labour in an hour of work.",
        "index",
        low=0,
        default=1,
    ),
    _age(
        "retirement_age",
        "Age at which work ends. At 61.3, a share 0.3 of those aged 61 still work.",
    ),
    kinds.share(
        "retirement_link",
        "Years added to retirement_age and pension_age for each year gained in life expectancy "
        "at the base year's retirement age.",
        high=1.5,
        default=0,
    ),
    _age(
        "pension_age",
        "Age from which every pillar pays. If it is not given, it is retirement_age.",
        optional=True,
        follows="retirement_age",
    ),
    kinds.adult_share(
        "participation",
        "Share in the labour force, of those not retired. If it is not given, one stands for the "
        "base year's, and a scenario may go above one.",
        high=2,
        default=1,
    ),
    kinds.adult_share(
        "retiree_participation", "Share in the labour force, of those retired.", default=0
    ),
    kinds.adult_share(
        "unemployment_rate",
        "Share of the labour force without work.",
        high=0.99,
        default=0,
    ),
    kinds.constant_share(
        "participation_shift",
        "Years of age by which both rates of participation move, in later working life, for each "
        "year that retirement comes later than in the base year.",
        default=0,
    ),
    *(_by_cohort(name) for name in COHORT_AGES[:2]),
    *kinds.only_with(
        {"retirement": ("chosen",)},
        _age("legal_age", "The law's age for a full pension. The earliest age moves with it."),
        _age(
            "early_years", "How long before it a pension can be drawn.", low=0, high=20, default=0
        ),
        *(_by_cohort(name) for name in COHORT_AGES[2:]),
        _yearly("early_deduction", "Taken off a pension for each year that it starts early."),
        _yearly("late_supplement", "Added to it for each year that it starts late."),
        kinds.share(
            "deferring_share",
            "Of those in the labour force past legal_age, the share who put off their pension.",
            default=0,
        ),
        kinds.constant(
            "exempt_share",
            "Of the older who leave work before the earliest age, the share who get a pension all "
            "the same, as after a long career or in ill health.",
            "share",
            low=0,
            high=1,
            default=0,
        ),
        kinds.elasticity(
            "retirement_elasticity",
            "Rise in the logarithm of the odds of staying, if that brings a year's gross pay more.",
            low=0.01,
            high=20,
            default=2,
        ),
        kinds.elasticity(
            "legal_age_pull",
            "The same for being below the earliest age, and again for a later legal_age.",
            low=0,
            high=5,
            default=0.9,
        ),
        kinds.constant(
            "retirement_response", "A factor on both.", "ratio", low=0.01, high=5, default=1
        ),
    ),
    kinds.adult_profile(
        "opening_wealth",
        "Assets at the start of the first year. Zero at all ages: those of the steady state.",
        PER_PERSON,
        default=0,
    ),
    kinds.adult_path(
        "gifts",
        "Gifts made to other households; if negative, support from them.",
        PER_PERSON,
        default=0,
    ),
    _claim("gift_weight", "A person's claim on the year's gifts."),
    _claim("bequest_weight", "A person's claim on the year's bequests."),
)

TARGETS = (
    kinds.target("labour_per_head", "Labour per inhabitant.", "efficiency units", low=1e-9),
    kinds.target("average_hours", "Hours of those in work.", "share of time", low=1e-6, high=2),
    kinds.target(
        "frisch_elasticity",
        "Frisch elasticity at average hours, apart from study time.",
        "elasticity",
        low=0.01,
        high=20,
        when=_LEISURE,
    ),
    kinds.share_of_gdp("consumption_share", "Private consumption before tax.", high=2),
    kinds.share_of_gdp("consumer_spending_share", "Private consumption with tax.", high=2),
    kinds.multiple_of_gdp("wealth_ratio", "Household assets.", low=-5, high=30),
    kinds.target(
        "wealth_to_wages",
        "Savings per inhabitant, over wages per person aged 20 to 64.",
        "ratio",
        low=-5,
        high=30,
    ),
    kinds.target("inheritance_rate", "Bequests over household assets.", "per year", low=0, high=1),
    _target_by_age("relative_hours", "Hours over normal_hours, at every adult age.", when=_POWER),
    _target_by_age("hours_by_age", "Hours over hours_profile, at every adult age.", when=_LEISURE),
    _target_by_age(
        "consumption_by_age",
        "Growth of consumption from age to age, over that of consumption_profile.",
        when=_LEISURE,
    ),
)
