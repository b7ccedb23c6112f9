"""The public budget split into what can be traced to a person, and the rest."""

from typing import Any

from ...block import Block
from ...components import Rule
from ...frame import Model
from ...indices import Label, Region, Term, Year
from ...ledger import ABROAD, GOVERNMENT, Flow, added
from ...units import PER_PERSON


def add_incidence(m: Model) -> None:
    b = m.incidence = Block(doc="The yearly flows behind the generational accounts.")
    ledger = m.ledger
    signed = [(1, flow) for flow in ledger.paid[GOVERNMENT]]
    signed += [(-1, flow) for flow in ledger.received[GOVERNMENT]]

    def is_traced(flow: Flow) -> bool:
        return flow.per_person is not None and ABROAD not in (flow.payer, flow.receiver)

    def reaches_children(amount: Any) -> bool:
        return bool((amount.cells.mask & ~m.is_adult).any())

    traced = [(sign, flow.per_person) for sign, flow in signed if is_traced(flow)]
    for_all = [(sign, amount) for sign, amount in traced if reaches_children(amount)]
    for_adults = [(sign, amount) for sign, amount in traced if not reaches_children(amount)]
    untraced = [(sign, flow.total) for sign, flow in signed if not is_traced(flow)]

    @b.Expression(m.people, "Spending in kind.", keep=True)
    def in_kind(b: Block, *index: Label) -> Term:
        return sum([sign * amount[index] for sign, amount in for_all])

    @b.Expression(m.adults, "Benefits in cash, less taxes.", report=PER_PERSON)
    def net_transfer(b: Block, *index: Label) -> Term:
        return sum([sign * amount[index] for sign, amount in for_adults])

    @b.Expression(m.yearly, "Spending less revenue that is traced to nobody.", keep=True)
    def unassigned(b: Block, r: Region, t: Year) -> Term:
        return sum([sign * total[r, t] for sign, total in untraced])

    for name, benefit in ledger.pensions.items():
        doc = f"Benefits from the pillar {name}, less contributions to it."
        b.Expression(m.adults, doc, f"pillar_{name}", keep=True)(
            _net_of(benefit, ledger.contributions[name])
        )


def _net_of(benefit: Any, contributions: list[Any]) -> Rule:
    return lambda b, *index: benefit[index] - added(contributions, *index)
