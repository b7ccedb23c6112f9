"""Who pays whom. Each flow is written once, and both sides' budgets are summed from here."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from .components import Block
from .units import MONEY

HOUSEHOLDS, FIRMS, GOVERNMENT = "households", "firms", "government"
GOODS, ABROAD, AUTHORITY = "goods", "abroad", "authority"


@dataclass(frozen=True)
class Flow:
    payer: str
    receiver: str
    total: Any
    per_person: Any = None


class Ledger:
    """Blocks register here while the model is built; rules read it afterwards."""

    def __init__(self, model: Any) -> None:
        self._model = model
        model.totals = Block(doc="Flows between sectors, summed over people.")
        self.flows: list[Flow] = []
        self.paid: dict[str, list[Flow]] = defaultdict(list)
        self.received: dict[str, list[Flow]] = defaultdict(list)
        # Expressions per person that other blocks add up.
        self.work_rewards: list[Any] = []
        self.taxed_transfers: list[Any] = []
        self.pensions: dict[str, Any] = {}
        # Totals.
        self.public_pensions: list[Any] = []
        self.public_consumption: list[Any] = []
        # Opening and closing assets of the institutions that hold wealth for households.
        self.funds: list[tuple[Any, Any]] = []

    def add(self, amount: Any, payer: str, receiver: str, name: str = "") -> Any:
        """Record a flow, given per person or in total, and return its total."""
        per_person = amount if "age" in amount.cells.axes else None
        if per_person is None and HOUSEHOLDS in (payer, receiver):
            raise ValueError(f"{amount.name}: a flow to or from households must be per person")
        total = amount if per_person is None else self.total(amount, name)
        flow = Flow(payer, receiver, total, per_person)
        self.flows.append(flow)
        self.paid[payer].append(flow)
        self.received[receiver].append(flow)
        return flow.total

    def total(self, amount: Any, name: str = "") -> Any:
        """An expression for `amount` summed over the ages that it is defined for."""
        m = self._model
        ages = m.ages if amount.cells.mask[:, :, 0].any() else m.adult_ages

        @m.totals.Expression(m.yearly, amount.doc, name or amount.local_name, report=MONEY)
        def total(b: Any, r: Any, t: Any) -> Any:
            share = m.population.share
            return sum(share[r, s, a, t] * amount[r, s, a, t] for s in m.sexes for a in ages)

        return total

    def income(self, party: str, r: Any, t: Any) -> Any:
        return sum([flow.total[r, t] for flow in self.received[party]])

    def outlay(self, party: str, r: Any, t: Any) -> Any:
        return sum([flow.total[r, t] for flow in self.paid[party]])

    def balance(self, party: str, r: Any, t: Any) -> Any:
        return self.income(party, r, t) - self.outlay(party, r, t)

    def personal_balance(self, *index: Any) -> Any:
        """What one adult receives in a year, less what they pay."""
        received = sum([flow.per_person[index] for flow in self.received[HOUSEHOLDS]])
        return received - sum([flow.per_person[index] for flow in self.paid[HOUSEHOLDS]])
