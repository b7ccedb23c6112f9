"""Gifts and accidental bequests, each pooled and shared out in the same year."""

from typing import Any

from ..components import Block, Var
from ..frame import Model
from ..ledger import HOUSEHOLDS
from ..units import MONEY

FAMILY = "family"


def add_family(m: Model) -> None:
    b = m.family = Block(doc="Gifts and bequests between households.")
    people, ledger = m.population, m.ledger
    b.gift_unit = Var(m.yearly, "Gifts received per unit of gift_weight.")
    b.bequest_unit = Var(m.yearly, "Inheritance per unit of bequest_weight.")

    @b.Expression(m.adults, "Gifts made.")
    def gifts_given(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return m.inputs.gifts[r, s, a, t]

    @b.Expression(m.adults, "Gifts received.")
    def gifts_received(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return m.inputs.gift_weight[r, s, a] * b.gift_unit[r, t]

    @b.Expression(m.adults, "Inheritance received.")
    def inheritance(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return m.inputs.bequest_weight[r, s, a] * b.bequest_unit[r, t]

    given = ledger.add(b.gifts_given, HOUSEHOLDS, FAMILY)
    received = ledger.add(b.gifts_received, FAMILY, HOUSEHOLDS)
    inherited = ledger.add(b.inheritance, FAMILY, HOUSEHOLDS)

    @b.Expression(m.yearly, "Savings of those who die, less unpaid debts.", report=MONEY)
    def bequests(b: Any, r: Any, t: Any) -> Any:
        savings = m.households.savings
        return sum(
            people.share[r, s, a, t] * (1 - people.survival[r, s, a, t]) * savings[r, s, a, t]
            for s in m.sexes
            for a in m.adult_ages
        )

    @b.Constraint(m.yearly, "Gifts received equal gifts made.")
    def gift_pool(b: Any, r: Any, t: Any) -> Any:
        return received[r, t] == given[r, t]

    @b.Constraint(m.yearly, "Inheritance equals bequests.")
    def bequest_pool(b: Any, r: Any, t: Any) -> Any:
        return inherited[r, t] == b.bequests[r, t]
