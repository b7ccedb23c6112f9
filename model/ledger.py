"""Who pays whom, and who holds what. Each flow is written once, for payer and receiver alike."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from .block import Block
from .indices import Label, Region, Term, Year
from .units import MONEY

HOUSEHOLDS, FIRMS, GOVERNMENT, FUNDS = "households", "firms", "government", "pension_funds"
ABROAD, AUTHORITY = "abroad", "authority"
# Parties that only pass money on.
GOODS, LABOUR, FAMILY, RENTS, PUBLIC_UNITS = "goods", "labour", "family", "rents", "public_units"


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
        self.flows: list[Flow] = []
        self.paid: dict[str, list[Flow]] = defaultdict(list)
        self.received: dict[str, list[Flow]] = defaultdict(list)
        # All but the public debt.
        self.positions: list[Position] = []
        # Per person: what a unit of wages adds to, or takes from, the worker's own reward.
        self.work_rewards: list[Any] = []
        self.wage_deductions: list[Any] = []
        self.taxed_transfers: list[Any] = []
        # Per person: income besides wages that bears pension contributions, and their rates.
        self.other_earnings: list[Any] = []
        self.earnings_rates: list[Any] = []
        # By pillar: its benefit, and the contributions to it.
        self.pensions: dict[str, Any] = {}
        self.contributions: dict[str, list[Any]] = defaultdict(list)
        # By region and year.
        self.employer_rates: list[Any] = []
        self.value_added: list[Any] = []
        self.indirect_taxes: list[Any] = []
        self.profit_taxes: list[Any] = []
        self.public_pensions: list[Any] = []
        self.lines: dict[str, Any] = {}
        self.lines_of_kind: dict[str, list[Any]] = defaultdict(list)

    def add(self, amount: Any, payer: str, receiver: str, name: str = "") -> Any:
        """Record a flow, given per person or in total, and return its total."""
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
        ages = m.ages if amount.cells.mask[:, :, 0].any() else m.adult_ages

        @m.totals.Expression(m.yearly, amount.doc, name or amount.local_name, report=MONEY)
        def total(b: Block, r: Region, t: Year) -> Term:
            share = m.population.share
            return sum(share[r, s, a, t] * amount[r, s, a, t] for s in m.sexes for a in ages)

        return total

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


def added(parts: Any, *index: Label) -> Term:
    """The sum of a list of components at one index; zero if the list is empty."""
    return sum([part[index] for part in parts])
