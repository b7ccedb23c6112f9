"""Gifts and bequests, each pooled and shared out by weight."""

from typing import Any

import numpy as np

from ...block import Block
from ...components import Param, Var
from ...frame import Model
from ...indices import Age, Equation, Label, Region, Sex, Term, Year
from ...ledger import FAMILY, GOVERNMENT, HOUSEHOLDS, Position
from ...units import MONEY
from ..returns import carried
from .groups import OfPerson, add_group_pool


def add_family(m: Model) -> None:
    b = m.family = Block(doc="Gifts and bequests between households.")
    people, households, ledger = m.population, m.households, m.ledger
    if m.may_use("gifts"):
        _add_gifts(m)
    within, share = m.economy.shares_within_groups, people.share.array[..., m.layout.history :]
    waits = m.settings["wealth_at_death"] == "bequests_next_year"
    cohort = m.economy.in_group(share) if within else share.sum(axis=1, keepdims=True)
    by_age = (m.settings["bequest_weight_per"] == "age") & (cohort > 0)
    b.sharers = Param(m.people, np.where(by_age, 100 * cohort, 1), "Those who share one weight.")

    def claim(r: Region, s: Sex, a: Age, t: Year) -> Term:
        return m.inputs.bequest_weight[r, s, a] / b.sharers[r, s, a, t]

    def this_year(*index: Label) -> Term:
        return people.share[index] * b.left[index]

    def last_year(r: Region, s: Sex, a: Age, t: Year) -> Term:
        kept = m.market.revaluation[r, t] * (1 - m.taxes.asset_rate[r, t])
        growth = m.market.gross_return[r, t - 1] / people.trend_growth[r, t - 1]
        return this_year(r, s, a, t - 1) * (growth * kept)

    unit = _add_unit(m, "bequest", "Inheritance", last_year if waits else this_year, claim)

    @b.Expression(m.adults, "Inheritance received.")
    def inheritance(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return m.inputs.bequest_weight[r, s, a] * unit(r, s, t) / b.sharers[r, s, a, t]

    inherited = ledger.add(b.inheritance, FAMILY, HOUSEHOLDS)

    @b.Expression(m.adults, "Savings left by those who die, per member of the cohort.")
    def left(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return households.bequeathed[r, s, a, t] * households.savings[r, s, a, t]

    @b.Expression(m.yearly, "Savings of those who die, less unpaid debts.", report=MONEY)
    def bequests(b: Block, r: Region, t: Year) -> Term:
        return m.summed(people.share, b.left, r, t)

    shared = _add_estates(m) if waits else b.bequests

    @b.Constraint(m.yearly.where(not within), "Heirs get what was left.")
    def bequest_pool(b: Block, r: Region, t: Year) -> Equation:
        return inherited[r, t] == shared[r, t]

    _add_check(m, inherited)


def _add_unit(
    m: Model, name: str, doc: str, given: OfPerson, claim: OfPerson, is_on: bool = True
) -> Any:
    """What a unit of weight gets, as a function of region, type and year."""
    if m.economy.shares_within_groups:
        by_type = add_group_pool(m, name, given, claim, is_on)
        return lambda r, s, t: by_type[r, s, t]
    unit = Var(m.yearly.where(is_on), f"{doc} per unit of {name}_weight.")
    m.family.add_component(f"{name}_unit", unit)
    return lambda r, s, t: unit[r, t]


def _add_check(m: Model, inherited: Any) -> None:
    """Finds what the dead left from the budgets of the living, and reads none of `bequests`."""
    households, ledger = m.households, m.ledger
    waits = m.settings["wealth_at_death"] == "bequests_next_year"

    def gone(r: Region, t: Year) -> Term:
        saved = households.household_assets[r, t] + ledger.balance(HOUSEHOLDS, r, t)
        return saved - households.closing_assets[r, t] + households.migrant_savings[r, t]

    def next_year(r: Region, t: Year) -> Term:
        received = inherited[r, t + 1] + m.family.estate_tax_revenue[r, t + 1]
        return received * m.population.trend_growth[r, t] / m.market.gross_return[r, t]

    received = next_year if waits else lambda r, t: inherited[r, t]

    @m.family.Expression(
        m.yearly.where(~m.is_last | (m.steady or not waits)),
        "Savings that survivors do not carry on reach heirs.",
        check="bequests",
    )
    def bequest_error(b: Block, r: Region, t: Year) -> Term:
        return (gone(r, t) - received(r, t)) / m.firms.gdp[r, t]


def _add_estates(m: Model) -> Any:
    b, market = m.family, m.market

    @b.Expression(m.yearly, "Last year's bequests, with interest.")
    def estates(b: Block, r: Region, t: Year) -> Term:
        return carried(m, b.bequests, market.gross_return, r, t) * market.revaluation[r, t]

    @b.Expression(m.yearly, "Tax on the capital income and wealth of estates.", report=MONEY)
    def estate_tax_revenue(b: Block, r: Region, t: Year) -> Term:
        return m.taxes.asset_rate[r, t] * b.estates[r, t]

    @b.Expression(m.yearly, "Estates after tax.")
    def net_estates(b: Block, r: Region, t: Year) -> Term:
        return b.estates[r, t] - b.estate_tax_revenue[r, t]

    m.ledger.add(b.estate_tax_revenue, FAMILY, GOVERNMENT)
    stocks = b.estates, b.bequests, market.gross_return
    m.ledger.positions.append(Position("estates", HOUSEHOLDS, 1, *stocks, m.inputs.bond_share))
    return b.net_estates


def _add_gifts(m: Model) -> None:
    b = m.family

    def made(*index: Label) -> Term:
        return m.population.share[index] * b.gifts_given[index]

    weight, is_on = m.inputs.gift_weight, m.uses("gifts")
    unit = _add_unit(m, "gift", "Gifts received", made, lambda r, s, a, t: weight[r, s, a], is_on)
    b.gift_factor = Param(m.yearly, _gift_factor(m), "Factor on all gifts.")

    @b.Expression(m.adults, "Gifts made.")
    def gifts_given(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return m.inputs.gifts[r, s, a, t] * b.gift_factor[r, t]

    @b.Expression(m.adults, "Gifts received.")
    def gifts_received(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return weight[r, s, a] * unit(r, s, t)

    given = m.ledger.add(b.gifts_given, HOUSEHOLDS, FAMILY)
    received = m.ledger.add(b.gifts_received, FAMILY, HOUSEHOLDS)

    pooled = m.yearly.where(is_on and not m.economy.shares_within_groups)

    @b.Constraint(pooled, "Gifts received equal gifts made.")
    def gift_pool(b: Block, r: Region, t: Year) -> Equation:
        return received[r, t] == given[r, t]


def _gift_factor(m: Model) -> Any:
    """Gifts that stand for estates keep their total per death, however many are there to give."""
    if m.settings["gifts_grow_with"] == "givers":
        return 1
    share = m.economy.people / m.economy.people.sum(axis=(1, 2), keepdims=True)
    deaths = (share * m.economy.mortality * m.is_adult).sum(axis=(1, 2), keepdims=True)
    base = m.inherited("family.base_deaths", deaths[..., :1])
    m.family.base_deaths = Param(m.regional, base, "Adults' deaths per head in the base year.")
    first, now = (
        (each * m.economy.inputs["gifts"]).sum(axis=(1, 2), keepdims=True)
        for each in (share[..., :1], share)
    )
    return m.window(deaths / base * np.divide(first, now, out=np.ones_like(now), where=now != 0))
