"""Who pays whom, and who holds what. Each flow is written once, for payer and receiver alike."""

import re
from dataclasses import dataclass
from typing import Any

from ..data.declarations import AXES
from ..data.names import as_written
from ..data.problems import suggestion
from .block import Block
from .components.edits import editing
from .indices import Label, Region, Term, Year
from .rules.registers import Register, Table
from .units import MONEY

HOUSEHOLDS, FIRMS, GOVERNMENT, FUNDS = "households", "firms", "government", "pension_funds"
ABROAD, AUTHORITY = "abroad", "authority"
# Parties that only pass money on.
GOODS, LABOUR, FAMILY, RENTS, PUBLIC_UNITS = "goods", "labour", "family", "rents", "public_units"
PARTIES = (HOUSEHOLDS, FIRMS, GOVERNMENT, ABROAD, GOODS)
_ALL_PARTIES = (*PARTIES, FUNDS, AUTHORITY, LABOUR, FAMILY, RENTS, PUBLIC_UNITS)


@dataclass(frozen=True)
class Flow:
    payer: str
    receiver: str
    total: Any
    per_person: Any = None


@dataclass(frozen=True)
class Position:
    """A sector's financial assets (sign 1) or liabilities (sign -1), by region and year.

    `gross_return` runs from a year's `closing` to the next year's `opening`.
    """

    name: str
    sector: str
    sign: int
    opening: Any
    closing: Any
    gross_return: Any
    bond_share: Any
    brought_by_migrants: Any = None


class Ledger:
    """Blocks register here while the model is built; rules read it afterwards."""

    def __init__(self, model: Any) -> None:
        self._model = model
        model.totals = Block(doc="Flows between sectors, summed over people.")
        self.flows: list[Flow] = Register()
        self.paid: dict[str, list[Flow]] = Table(Register)
        self.received: dict[str, list[Flow]] = Table(Register)
        # All but the public debt.
        self.positions: list[Position] = Register()
        # Per person: what a unit of wages adds to, or takes from, the worker's own reward.
        self.work_rewards: list[Any] = Register()
        self.wage_deductions: list[Any] = Register()
        # Where people choose when to leave work: what a worker keeps beyond those marginal rates,
        # the benefits that go with being in the labour force, and the gain from claiming later.
        self.job_rewards: list[Any] = Register()
        self.staying_rewards: list[Any] = Register()
        self.waiting_rewards: list[Any] = Register()
        self.taxed_transfers: list[Any] = Register()
        # Per person: income besides wages that bears pension contributions, and their rates.
        self.other_earnings: list[Any] = Register()
        self.earnings_rates: list[Any] = Register()
        # Per person, where a schedule sets them: marginal rates on top of those that all pay,
        # the share of a pension that a means test takes, and the share of pay below a ceiling.
        self.wage_rates: list[Any] = Register()
        self.pension_rates: list[Any] = Register()
        self.asset_rates: list[Any] = Register()
        self.withdrawn: list[Any] = Register()
        self.covered: list[Any] = Register()
        self.covered_at_margin: list[Any] = Register()
        # By pillar: its benefit, and the contributions to it.
        self.pensions: dict[str, Any] = Table()
        self.contributions: dict[str, list[Any]] = Table(Register)
        # Per person: the parts of a year's utility, and what a survivor owns in pension funds.
        self.utilities: list[Any] = Register()
        self.stakes: list[Any] = Register()
        # By region and year.
        self.employer_rates: list[Any] = Register()
        self.value_added: list[Any] = Register()
        self.indirect_taxes: list[Any] = Register()
        self.profit_taxes: list[Any] = Register()
        self.public_pensions: list[Any] = Register()
        self.lines: dict[str, Any] = Table()
        self.lines_of_kind: dict[str, list[Any]] = Table(Register)

    def add(self, amount: Any, payer: str, receiver: str, name: str = "") -> Any:
        """Record a flow, given per person or in total, and return its total."""
        _check(amount, payer, receiver)
        per_person = amount if "age" in amount.cells.axes else None
        if per_person is None and HOUSEHOLDS in (payer, receiver):
            raise ValueError(f"{amount.name}: a flow to or from households must be per person")
        total = amount if per_person is None else self._total(amount, name)
        total.keep = True
        flow = Flow(payer, receiver, total, per_person)
        self.flows.append(flow)
        self.paid[payer].append(flow)
        self.received[receiver].append(flow)
        return total

    def _total(self, amount: Any, name: str) -> Any:
        m = self._model
        ages = m.ages if (amount.cells.mask & ~m.is_adult).any() else m.adult_ages
        name, own = name or amount.local_name, m.editing
        if own and hasattr(m.totals, name := m.totals._claim(as_written(name))):
            name = as_written(f"{amount.parent_block().local_name}_{name}")
            name = m.totals._claim(re.sub(r"\W+", "_", name).replace("__", "_"))

        def total(b: Block, r: Region, t: Year) -> Term:
            share = m.population.share
            return sum(share[r, s, a, t] * amount[r, s, a, t] for s in m.sexes for a in ages)

        with editing(m, False):
            found = m.totals.Expression(m.yearly, amount.doc or "", name, report=MONEY)(total)
        if own:
            found.own, found.origin = True, getattr(amount, "origin", amount.name)
            found.named_for = amount
        return found

    def income(self, party: str, r: Region, t: Year) -> Term:
        return sum([flow.total[r, t] for flow in self.received[party]])

    def outlay(self, party: str, r: Region, t: Year) -> Term:
        return sum([flow.total[r, t] for flow in self.paid[party]])

    def balance(self, party: str, r: Region, t: Year) -> Term:
        return self.income(party, r, t) - self.outlay(party, r, t)

    def personal_balance(self, *index: Label) -> Term:
        """What one adult receives in a year, less what they pay."""
        received = sum([flow.per_person[index] for flow in self.received[HOUSEHOLDS]])
        return received - sum([flow.per_person[index] for flow in self.paid[HOUSEHOLDS]])


def _check(amount: Any, *parties: str) -> None:
    for party in parties:
        if party not in _ALL_PARTIES:
            hint = suggestion(str(party), PARTIES)
            raise ValueError(f"the parties are {', '.join(PARTIES)}, not '{party}'{hint}")
    cells = getattr(amount, "cells", None)
    if cells is None or (cells.order or cells.axes) not in (("region", "year"), AXES):
        raise ValueError(
            "a flow is a whole Var, Param or Expression, indexed by regions and years, or by "
            "regions, sexes, ages and years; add up any other index in an Expression first"
        )


def added(parts: Any, *index: Label) -> Term:
    """The sum of a list of components at one index; zero if the list is empty."""
    return sum([part[index] for part in parts])
