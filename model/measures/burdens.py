"""A cohort's gains and payments, set against what it consumes in the rest of its life."""

import numpy as np

from ...data.declarations import Array
from ..snapshot import Snapshot
from ..units import PER_PERSON, Column
from .present_values import Discounting, at_age


def outlay(path: Snapshot) -> Array:
    return path["households.consumption"] * (1 + path["inputs.consumption_tax"])


def lifetime_consumption(path: Snapshot) -> dict[str, Column]:
    value, share = Discounting.of(path), path["population.share"]
    worth = value.by_cohort(share * outlay(path)) / value.per_member(path)
    meaning = "Private consumption with tax, valued like net_benefit."
    return {"lifetime_consumption": Column(worth, PER_PERSON.name, meaning)}


def spread_over_life(base: Snapshot, grants: Snapshot, adult_age: int) -> dict[str, Column]:
    """Each lump sum as a share of remaining consumption, and as a level yearly amount.

    Both use the return that the household itself earns. The amount follows trend productivity,
    and is stated at that of the first year.
    """
    since = grants.years[0]
    grant = at_age(grants.at("equivalence.grant", base.years), base, adult_age, since)
    discount = 1 / grants.at("equivalence.gross_return", base.years)

    def over(flow: Array) -> Array:
        worth = np.broadcast_to(flow, discount.shape).copy()
        following = np.minimum(np.arange(worth.shape[3]) + 1, worth.shape[3] - 1)
        for age in range(worth.shape[2] - 2, adult_age - 1, -1):
            worth[:, :, age] += discount[:, :, age] * worth[:, :, age + 1][..., following]
        found = at_age(worth, base, adult_age, since)
        return grant / np.where(found > 0, found, np.nan)

    level = base["population.productivity_index"][..., :1]
    share = "The same over remaining lifetime consumption."
    yearly = "The same for each remaining year of life, at today's productivity."
    return {
        "equivalent_variation_share": Column(over(outlay(base)), "rate", share),
        "equivalent_variation_yearly": Column(over(1 / level), PER_PERSON.name, yearly),
    }
