"""The public budget split into what can be traced or imputed to a person, and the rest."""

from typing import Any

from ...block import Block
from ...components import Rule, larger
from ...frame import Model
from ...indices import Age, Label, Region, Sex, Term, Year
from ...ledger import ABROAD, FIRMS, GOVERNMENT, Flow, added
from ...units import MONEY, PER_PERSON

# Amounts with a sign: one for a benefit, minus one for a burden.
Signed = list[tuple[int, Any]]
# Revenue that is also counted in the cost of public consumption.
_IN_CONSUMPTION = ("depreciation_revenue", "input_tax_revenue")
# Keeps a share defined where nobody has anything.
_TRACE = 1e-12


def add_incidence(m: Model) -> None:
    b = m.incidence = Block(doc="The yearly flows behind the generational accounts.")
    ledger, share = m.ledger, m.population.share
    imputed = m.settings["generational_accounts"] == "imputed"
    signed = [(1, flow) for flow in ledger.paid[GOVERNMENT]]
    signed += [(-1, flow) for flow in ledger.received[GOVERNMENT]]

    def is_traced(flow: Flow) -> bool:
        abroad = ABROAD in (flow.payer, flow.receiver)
        return flow.per_person is not None and (imputed or not abroad)

    def reaches_children(amount: Any) -> bool:
        return bool((amount.cells.mask & ~m.is_adult).any())

    traced = [(sign, flow.per_person) for sign, flow in signed if is_traced(flow)]
    others = [(sign, flow) for sign, flow in signed if not is_traced(flow)]
    untraced = [(sign, flow.total) for sign, flow in others]
    for amount, total in _imputations(m, others) if imputed else ():
        traced.append((1, amount))
        untraced.append((-1, total))
    for_all = [(sign, amount) for sign, amount in traced if reaches_children(amount)]
    for_adults = [(sign, amount) for sign, amount in traced if not reaches_children(amount)]

    b.Expression(m.people, "Spending in kind.", "in_kind", keep=True)(_sum_of(for_all))
    b.Expression(m.adults, "Benefits in cash, less taxes.", "net_transfer", report=PER_PERSON)(
        _sum_of(for_adults)
    )
    b.Expression(
        m.yearly, "Spending less revenue that is traced to nobody.", "unassigned", keep=True
    )(_sum_of(untraced))

    @b.Expression(m.yearly, "Benefits less burdens in the generational accounts.", report=MONEY)
    def net_public_benefits(b: Block, r: Region, t: Year) -> Term:
        in_kind = sum(share[r, s, a, t] * b.in_kind[r, s, a, t] for s in m.sexes for a in m.ages)
        return in_kind + m.summed(share, b.net_transfer, r, t)

    for name, benefit in ledger.pensions.items():
        doc = f"Benefits from the pillar {name}, less contributions to it."
        b.Expression(m.adults, doc, f"pillar_{name}", keep=True)(
            _net_of(benefit, ledger.contributions[name])
        )


def _sum_of(signed: Signed) -> Rule:
    return lambda b, *index: sum([sign * amount[index] for sign, amount in signed])


def _net_of(benefit: Any, contributions: list[Any]) -> Rule:
    return lambda b, *index: benefit[index] - added(contributions, *index)


def _imputations(m: Model, others: Signed) -> list[tuple[Any, Any]]:
    """GAMMA's rules (2007, 2.5.3; 2005, 1.5.5), each as an amount per person and its total."""
    b, profit_taxes = m.incidence, [id(each) for each in m.ledger.profit_taxes]
    on_firms = [
        (sign, flow.total)
        for sign, flow in others
        if FIRMS in (flow.payer, flow.receiver) or id(flow.total) in profit_taxes
    ]
    twice = [(sign, x.total) for sign, x in others if x.total.local_name in _IN_CONSUMPTION]
    on_money = [(sign, x.total) for sign, x in others if x.total.local_name == "seigniorage"]
    stakes = [x for x in map(m.find_component, ("funded.opening", "fund.stake")) if x is not None]

    @b.Expression(m.adults, "Own assets above zero, and the stake in pension funds.")
    def owned(b: Block, *index: Label) -> Term:
        return larger(m.households.assets[index], 0) + added(stakes, *index)

    everyone = b.Expression(m.people, "One for everybody.", "everyone")(lambda b, *index: 1)
    found = [
        _shared(m, "on_owners", "Subsidies less taxes on firms", _sum_of(on_firms), b.owned),
        _shared(m, "on_money", "Seigniorage", _sum_of(on_money), m.households.consumption),
        _shared(m, "netted", "Revenue within public consumption", _sum_of(twice), everyone),
    ]
    for name in m.ledger.lines:
        if (stock := m.find_component(f"other_production.{name}_stock")) is not None:
            doc = f"Services of {name}, less investment in it"
            users = m.spending.component(f"{name}_spending")
            found.append(_shared(m, f"from_{name}", doc, _services(m, name, stock), users))
    return found


def _services(m: Model, name: str, stock: Any) -> Rule:
    def beyond_investment(b: Block, r: Region, t: Year) -> Term:
        rate = m.inputs.public_depreciation[r, t] + m.government.discount_return[r, t - 1] - 1
        return rate * stock[r, t] - m.ledger.lines[name][r, t]

    return beyond_investment


def _shared(m: Model, name: str, doc: str, rule: Rule, weight: Any) -> tuple[Any, Any]:
    """A total, shared out in proportion to `weight`."""
    b, share = m.incidence, m.population.share
    ages = m.ages if weight.cells.mask[:, :, 0].any() else m.adult_ages
    total = b.Expression(m.yearly, f"{doc}.", f"{name}_total")(rule)

    @b.Expression(m.yearly, f"{doc}, per unit of weight.", f"{name}_unit")
    def unit(b: Block, r: Region, t: Year) -> Term:
        return total[r, t] / sum(
            share[r, s, a, t] * (weight[r, s, a, t] + _TRACE) for s in m.sexes for a in ages
        )

    @b.Expression(weight.cells, f"{doc}, per person.", name)
    def part(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return unit[r, t] * (weight[r, s, a, t] + _TRACE)

    return part, total
