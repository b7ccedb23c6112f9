"""Settings and inputs of the population projection."""

from ..declarations import BY_AGE_AND_YEAR, BY_REGION, Input, Setting

SETTINGS: tuple[Setting, ...] = ()

INPUTS = (
    Input(
        "total_population",
        "Size of the stationary population in the first year.",
        "people",
        BY_REGION,
        low=1e-9,
    ),
    Input(
        "mortality",
        "Chance of not living from this year to the next.",
        "probability",
        BY_AGE_AND_YEAR,
        0,
        1,
    ),
    Input(
        "births",
        "People aged 0. Not given: as many as keep the population stationary.",
        "people",
        low=1e-9,
        optional=True,
        predetermined=True,
    ),
    Input("sex_ratio", "Boys born per girl.", "ratio", low=0.5, high=2, default=1.05),
)
