"""The flat public pension, and the totals over all pillars."""

from typing import Any

from ..components import Block
from ..frame import Model
from ..ledger import GOVERNMENT, HOUSEHOLDS
from ..units import MONEY, PER_PERSON


def add_pensions(m: Model) -> None:
    b = m.pensions = Block(doc="Pensions.")
    ledger = m.ledger

    @b.Expression(m.adults, "Flat pension, paid from the budget.")
    def flat_pension(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        retired = 1 - m.households.working[r, s, a, t]
        return retired * m.inputs.pension_benefit[r, s, a, t] * m.indexation.pension_benefit[r, t]

    total = m.line_totals["pension_benefit"] = ledger.add(b.flat_pension, GOVERNMENT, HOUSEHOLDS)
    ledger.pensions["flat_pension"] = b.flat_pension
    ledger.public_pensions.append(total)

    @b.Expression(m.adults, "Pensions from all pillars, before tax.", report=PER_PERSON)
    def pension(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return sum([each[r, s, a, t] for each in ledger.pensions.values()])

    @b.Expression(m.yearly, "Public pensions, before tax.", report=MONEY)
    def pension_spending(b: Any, r: Any, t: Any) -> Any:
        return sum([each[r, t] for each in ledger.public_pensions])
