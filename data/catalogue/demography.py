"""Settings and inputs of the population projection."""

from functools import partial

from ..declarations import BY_AGE_AND_YEAR, BY_REGION, BY_SEX_AND_YEAR, Input, Setting
from . import kinds

# Each of these settings picks among inputs that describe the same thing, most detailed first.
SOURCES = {
    "population_from": ("population", "total_population"),
    "mortality_from": ("death_rate", "mortality", "life_expectancy"),
    "births_from": ("fertility", "total_fertility", "births"),
    "migration_from": ("net_migration", "gross_flows", "total_net_migration"),
}
GROSS_FLOWS = ("immigration", "immigration_rate", "emigration", "emigration_rate")
# These take the column `group`. The others describe all income groups together.
BY_GROUP = (*SOURCES["mortality_from"], "group_share", "relative_mortality")


def _source(name: str, what: str, *more: str) -> Setting:
    meaning = f"The input that gives {what}. Automatic: the only one in the workbook."
    return kinds.structural_choice(name, meaning, ("automatic", *SOURCES[name], *more))


SETTINGS = (
    _source("population_from", "the first year's population"),
    _source("mortality_from", "mortality"),
    _source("births_from", "births"),
    _source("migration_from", "migration", "none"),
    kinds.structural_choice(
        "population_path",
        "Whether births and migration are those that reproduce the later years of population. "
        "Automatic: yes, if it has later years and nothing else gives births. With then_rates, "
        "the workbook's own fertility and migration take over after the last count.",
        ("automatic", "yes", "no", "then_rates"),
    ),
    kinds.structural_choice(
        "long_run",
        "What settles the population from long_run_year: a constant number of births, migration "
        "that holds growth at zero, or constant rates.",
        ("constant_births", "zero_growth", "constant_rates"),
    ),
    kinds.optional_year(
        "long_run_year",
        "First year of the long_run rule. Blank: the last year with demographic data, and at "
        "least 50 years after the first.",
        structural=True,
    ),
    kinds.yes_or_no(
        "relative_years",
        "Whether years below 1000 count from the base year, so that 1 means first_year.",
        structural=True,
    ),
)

_optional = partial(Input, optional=True)
_by_age = partial(_optional, axes=BY_AGE_AND_YEAR, low=0, high=1e12)
_by_mothers_age = partial(_optional, axes=("region", "age", "year"), low=0)

INPUTS = (
    _optional(
        "total_population",
        "Size of the stationary population in the first year.",
        "people",
        BY_REGION,
        low=1e-9,
    ),
    _by_age("population", "Population. A row holds the total of its ages and sexes.", "people"),
    _by_age("mortality", "Chance of not living from this year to the next.", "probability", high=1),
    _by_age("death_rate", "Central death rate, as in a life table.", "per person-year", high=10),
    _optional(
        "life_expectancy",
        "Period life expectancy at birth.",
        "years",
        BY_SEX_AND_YEAR,
        low=25,
        high=100,
    ),
    Input(
        "old_age_mortality",
        "The death rates of the old against those of the young, where life_expectancy gives "
        "mortality. At 1 they are the model life table's. Life expectancy at birth stays as it is.",
        "index",
        BY_SEX_AND_YEAR,
        low=0.2,
        high=5,
        default=1,
    ),
    _optional(
        "group_share",
        "An income group's share of those born. If it is not given, the groups are equally large.",
        "share",
        BY_SEX_AND_YEAR,
        low=1e-6,
        high=1,
        predetermined=True,
    ),
    kinds.adult_path(
        "relative_mortality",
        "An income group's death rate against the other groups'. Their average stays as it is.",
        "index",
        low=0.01,
        high=100,
        default=1,
    ),
    _optional(
        "births",
        "People aged 0. With no fertility either: as many as in the first year.",
        "people",
        low=1e-9,
        predetermined=True,
    ),
    _by_mothers_age("fertility", "Births in a year per woman of this age.", "per woman", high=0.6),
    _optional(
        "total_fertility",
        "Children per woman at this year's rates.",
        "children",
        low=0.1,
        high=10,
    ),
    _by_mothers_age(
        "fertility_share",
        "Share of total_fertility at these ages. It takes the place of mean_age_at_childbearing.",
        "share",
        high=1,
    ),
    Input(
        "mean_age_at_childbearing",
        "Mean age of the schedule that spreads total_fertility over ages.",
        "years",
        low=22,
        high=40,
        default=30,
    ),
    Input(
        "sex_ratio",
        "Boys born per girl.",
        "ratio",
        low=0.5,
        high=2,
        default=1.05,
        predetermined=True,
    ),
    _by_age(
        "net_migration",
        "Immigrants less emigrants from this year to the next. "
        "A row holds the total of its ages and sexes.",
        "people a year",
        low=-1e12,
    ),
    _optional(
        "total_net_migration",
        "Immigrants less emigrants from this year to the next, of all ages and both sexes.",
        "people a year",
        low=-1e12,
        high=1e12,
    ),
    _by_age(
        "immigration",
        "Immigrants. A row holds the total of its ages and sexes.",
        "people a year",
    ),
    _by_age(
        "emigration", "Emigrants. A row holds the total of its ages and sexes.", "people a year"
    ),
    _by_age("immigration_rate", "Immigrants per resident of this age and sex.", "per year", high=1),
    _by_age("emigration_rate", "Emigrants per resident of this age and sex.", "per year", high=1),
)
