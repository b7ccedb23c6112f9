"""Lifetime results by birth year: generational accounts and equivalent variations."""

from dataclasses import dataclass, field

import numpy as np

from ...data.declarations import Array
from ..snapshot import Snapshot
from ..units import CONSUMPTION_SHARE, GDP_MULTIPLE, PER_HEAD, PER_PERSON, Column
from .burdens import outlay
from .present_values import Discounting, at_age, birth_years
from .sustainability import all_owed

PILLAR = "incidence.pillar_"
INDICATORS = {
    "accounts_of_living": (GDP_MULTIPLE, "Net benefits of the living"),
    "accounts_of_unborn": (GDP_MULTIPLE, "Net benefits of the unborn"),
    "unassigned_spending": (GDP_MULTIPLE, "Other spending less revenue, such as profit tax"),
    "welfare_gain": (GDP_MULTIPLE, "Sum of equivalent variations"),
    "welfare_gain_share": (CONSUMPTION_SHARE, "Gain in welfare, over all generations"),
    "welfare_gain_yearly": (PER_PERSON.name, "The same for each adult, a year"),
    "efficiency_gain_share": (CONSUMPTION_SHARE, "Efficiency gain of the unborn"),
    "efficiency_gain": (PER_HEAD, "Efficiency gain of each unborn person"),
    "insolvent_cohorts": ("count", "Cohorts that die in debt"),
}


@dataclass
class Lifetimes:
    """Arrays over region, sex and birth year, and totals by region."""

    cohorts: dict[str, Column] = field(default_factory=dict)
    totals: dict[str, Array] = field(default_factory=dict)


def generational_accounts(path: Snapshot) -> tuple[Lifetimes, Array]:
    """The accounts, and by how much of GDP they miss the government's intertemporal budget.

    A cohort's account covers all its members, later migrants too, and is divided by its size
    in the first year or at birth.
    """
    value, share, first = Discounting.of(path), path["population.share"], path.years[0]
    heads = at_age(share * path["population.size"], path, 0, first)
    unit = value.per_member(path)
    gdp_per_head = at_age(path["firms.gdp"] * path["population.productivity_index"], path, 0, first)
    totals = value.by_cohort(share * (path["incidence.in_kind"] + path["incidence.net_transfer"]))
    benefit = "Public benefits less taxes, valued in the first year or at birth."
    ratio = "Net benefit over GDP per head in the year it is valued."
    total = "Net benefit of the whole cohort, valued in the first year."
    cohorts = {
        "cohort_size": Column(heads, "people", "Members in the first year, or at birth."),
        "net_benefit": Column(totals / unit, PER_PERSON.name, benefit),
        "net_benefit_ratio": Column(totals / unit / gdp_per_head, PER_HEAD, ratio),
        "net_benefit_total": Column(totals, "money", total),
    }
    for name in path.quantities:
        if name.startswith(PILLAR):
            account = value.by_cohort(share * path[name]) / unit
            cohorts[f"net_benefit_{name.removeprefix(PILLAR)}"] = Column(
                account, PER_PERSON.name, "Benefits less contributions, valued like net_benefit."
            )

    gdp = (value.weights * path["firms.gdp"])[:, 0, 0, 0]
    alive = np.array(birth_years(path)) <= first
    beyond = totals[..., -1].sum(axis=1) * value.tail.ravel()
    parts = {
        "accounts_of_living": totals[..., alive].sum(axis=(1, 2)) / gdp,
        "accounts_of_unborn": (totals[..., ~alive].sum(axis=(1, 2)) + beyond) / gdp,
        "unassigned_spending": value.forever(path["incidence.unassigned"]) / gdp,
    }
    # From the debt path, which the accounts never read: debt that no later surplus repays.
    deficit = path.get("government.beyond_balance") - path["government.primary_balance"]
    left = path["government.public_debt"] + path["government.interest_saved"]
    left = left + deficit * (1 + value.tail)
    unpaid = (value.weights * left)[:, 0, 0, -1]
    error = sum(parts.values()) + (all_owed(path, value) - unpaid) / gdp
    return Lifetimes(cohorts, parts), error


def welfare_weights(base: Snapshot) -> tuple[Array, Array]:
    """What a lump sum adds to `welfare_gain`: for each of an age and year, and for its migrants."""
    value, share = Discounting.of(base, base["market.gross_return"]), base["population.share"]
    weight = value.lasting / (value.weights * base["firms.gdp"])[..., :1]
    joining = base["population.carried"] - share * base["population.survival"]
    return weight * share, weight * joining


def equivalent_variations(base: Snapshot, grants: Snapshot, adult_age: int) -> Lifetimes:
    """`grants` holds each cohort's lump sum, from the year in which the paths part."""
    since = grants.years[0]
    is_after = np.array(base.years) >= since
    grant, joining = (
        grants.at(f"equivalence.{name}", base.years) * is_after
        for name in ("grant", "joining_grant")
    )
    # Those who died before the news lived the same life on both paths.
    gone = np.array(birth_years(base)) + grant.shape[2] <= since

    def by_cohort(values: Array) -> Array:
        return np.where(gone, 0, at_age(values, base, adult_age, since))

    amount = by_cohort(grant * base["population.productivity_index"])
    ratio = by_cohort(grant / base["firms.gdp"])
    cohorts = {
        "equivalent_variation": Column(
            amount, PER_PERSON.name, "Lump sum as good as the scenario, on news or adulthood."
        ),
        "equivalent_variation_ratio": Column(
            ratio, PER_HEAD, "Equivalent variation over that year's GDP per head."
        ),
    }
    people, migrants = welfare_weights(base)
    gain = (people * grant + migrants * joining).sum(axis=(1, 2, 3))
    adults = people * (np.arange(grant.shape[2]) >= adult_age)[:, None] * is_after
    level = base["population.productivity_index"][:, 0, 0, 0]
    totals = {
        "welfare_gain": gain,
        "welfare_gain_share": gain / (adults * outlay(base)).sum(axis=(1, 2, 3)),
        "welfare_gain_yearly": gain / adults.sum(axis=(1, 2, 3)) * level,
    }
    return Lifetimes(cohorts, totals)


def add_unpaid_debts(found: Lifetimes, path: Snapshot) -> None:
    unpaid = unpaid_debts(path)
    found.cohorts["unpaid_debt"] = Column(unpaid, PER_PERSON.name, "Debt left at the last age.")
    found.totals["insolvent_cohorts"] = (unpaid > 0).any(axis=1).sum(axis=1)


def efficiency(path: Snapshot, base: Snapshot, adult_age: int) -> dict[str, Array]:
    """What the authority leaves for each of the unborn, if there is one."""
    if "authority.efficiency_gain" not in path:
        return {}
    gain, share = path["authority.efficiency_gain"], base["population.share"][..., -1:]
    # That of someone who comes of age in the long run, valued then.
    discount = base["population.survival"] * (1 + base["inputs.productivity_growth"])
    discount = (discount / base["market.gross_return"])[:, :, adult_age:, -1:]
    weight = np.cumprod(np.insert(discount[:, :, :-1], 0, 1, axis=2), axis=2)
    weight = weight * share[:, :, [adult_age]] / share[:, :, [adult_age]].sum(1, keepdims=True)
    lifetime = (weight * base["households.consumption"][:, :, adult_age:, -1:]).sum(axis=(1, 2, 3))
    return {
        "efficiency_gain": (gain / base["firms.gdp"][..., :1]).ravel(),
        "efficiency_gain_share": gain.ravel() / lifetime,
    }


def unpaid_debts(path: Snapshot) -> Array:
    """Debt that each cohort leaves at the last age."""
    savings = path["households.savings"]
    debts = np.where(savings < -1e-9, -savings, 0) * path["population.productivity_index"]
    return at_age(debts, path, savings.shape[2] - 1, path.years[0])
