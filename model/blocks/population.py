"""Population weights and the trends that all quantities are divided by."""

from collections.abc import Iterator

import numpy as np

from ...data.catalogue.demography import BY_GROUP
from ..block import Block
from ..components import Param
from ..frame import Model
from ..indices import Age, Region, Sex, Term, Year
from ..measures.declarations import Called, OfEconomy, Unfair
from ..measures.outcomes import Comparison
from ..units import PEOPLE, RATIO
from .retirement import expected_mortality


def add_population(m: Model) -> None:
    b = m.population = Block(doc="Population weights and trends.")
    people = m.economy.people
    total = people.sum(axis=(1, 2), keepdims=True)
    share, growth = m.window(people / total), m.window(total, lead=1) / m.window(total)
    if m.steady and m.settings["base_year_growth"] == "zero":
        growth = np.ones_like(growth)
    # A steady state repeats the base year's age structure, as if by migration.
    following = share * growth if m.steady else m.window(people, lead=1) / m.window(total)
    carried = np.concatenate([following[:, :, 1:], np.zeros_like(following[:, :, :1])], axis=2)
    factor = 1 + m.economy.inputs["productivity_growth"]
    trend = np.cumprod(factor, axis=3) / factor

    b.size = Param(m.yearly, m.window(total), "People up to the last age.")
    b.share = Param(m.people, share, "People of this sex and age.", report=PEOPLE)
    b.carried = Param(
        m.people, carried, "The cohort's members next year, migrants included, per head today."
    )
    b.survival = Param(
        m.people, 1 - m.window(expected_mortality(m)), "Chance to live to next year."
    )
    b.growth = Param(m.yearly, growth, "Next year's population over this year's.")
    b.productivity_index = Param(
        m.yearly, m.window(trend), "Trend productivity; one in the first year.", report=RATIO
    )

    @b.Expression(m.people, "Net migrants who join the cohort at the end of the year.")
    def joining(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.carried[r, s, a, t] - b.share[r, s, a, t] * b.survival[r, s, a, t]

    @b.Expression(m.yearly, "Adults per head.")
    def adults(b: Block, r: Region, t: Year) -> Term:
        return sum(b.share[r, s, a, t] for s in m.sexes for a in m.adult_ages)

    @b.Expression(m.yearly, "Next year's trend productivity over this year's.")
    def progress(b: Block, r: Region, t: Year) -> Term:
        return 1 + m.inputs.productivity_growth[r, t]

    @b.Expression(m.yearly, "Trend growth factor of totals, to next year.", keep=True)
    def trend_growth(b: Block, r: Region, t: Year) -> Term:
        return b.growth[r, t] * b.progress[r, t]


def _other_lives(both: Comparison) -> Iterator[tuple[str, str]]:
    """The mean survival of pooled sexes also moves with their mix, which is no one's own life."""
    old, new = both.base.economy, both.reform.economy
    if old.settings["groups"]:
        is_own = not both.named.isdisjoint(BY_GROUP)
    else:
        years = slice(min(len(old.years), len(new.years)))
        is_own = not np.allclose(
            old.population.mortality[..., years], new.population.mortality[..., years], 1e-6, 0
        )
    if is_own and both.differs("population.survival", old.settings["adult_age"]):
        reason = "people live longer or shorter, which has no value here"
        yield reason, "base the reform on a scenario with the same mortality"


DECLARATIONS = [
    Called(
        old_age_dependency="old-age dependency",
        total_fertility="fertility",
        total_net_migration="net migration",
    ),
    OfEconomy("productivity_growth", "inflation"),
    Unfair(_other_lives, rank=1),
]
