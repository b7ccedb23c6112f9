"""Consumption as a fixed share of each kind of income and of assets sold (IIASA, 4.5)."""

from typing import Any

from ....data.catalogue.households.propensities import CLASSES, FREE_CLASSES
from ...block import Block
from ...frame import Model
from ...indices import Age, Equation, Label, Region, Sex, Term, Year
from ...ledger import HOUSEHOLDS, added
from ...measures.declarations import Behaviour
from ...units import PER_PERSON, RATE

_INCOMES = (
    "wages",
    "business_income",
    "dividends",
    "public_pension",
    "private_pension",
    "other_income",
)
DECLARATIONS = [Behaviour("incomes")]


def add_propensities(m: Model) -> None:
    """Comes after every block that pays or charges households."""
    b = m.incomes = Block(doc="Disposable income by kind, and the consumption that follows.")
    households, holdings = m.households, m.holdings
    _add_incomes(m)

    def propensity(name: str) -> Any:
        return m.inputs.component(f"propensity_{name}")

    sources = [(propensity(name), b.component(name)) for name in _INCOMES]
    sources += [(propensity(f"sold_{x}"), holdings.component(f"sold_{x}")) for x in FREE_CLASSES]
    estates = [
        (propensity(f"inherited_{x}"), holdings.component(f"{x}_in_estates")) for x in CLASSES
    ]

    @b.Constraint(m.adults, "All imputed rent is consumed, and a given share of everything else.")
    def consuming(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        index = r, s, a, t
        spent = sum([share[index] * amount[index] for share, amount in sources])
        of_estates = sum([share[index] * part[r, t] for share, part in estates])
        spent += holdings.rental_income[index] + of_estates * m.family.inheritance[index]
        return households.consumption[index] == spent / m.taxes.consumer_price[r, t]

    incomes = [holdings.rental_income, *map(b.component, _INCOMES)]

    @b.Expression(m.adults, "Income after taxes and contributions.", report=PER_PERSON)
    def disposable_income(b: Block, *index: Label) -> Term:
        return added(incomes, *index)

    @b.Expression(m.adults, "The same, with the change in private pension assets.")
    def adjusted_income(b: Block, *index: Label) -> Term:
        inflow = holdings.paid_in[index] + holdings.pension_dividends[index]
        return b.disposable_income[index] + inflow - holdings.sold_pension[index]

    @b.Expression(m.adults, "Adjusted income less consumption.", report=PER_PERSON)
    def net_saving(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        spent = m.taxes.consumer_price[r, t] * households.consumption[r, s, a, t]
        return b.adjusted_income[r, s, a, t] - spent

    _add_retiree_ratio(m, "retiree_disposable_ratio", "Disposable income", b.disposable_income)
    _add_retiree_ratio(m, "retiree_consumption_ratio", "Consumption", households.consumption)


def _add_incomes(m: Model) -> None:
    b, households, holdings, taxes, ledger = m.incomes, m.households, m.holdings, m.taxes, m.ledger

    @b.Expression(m.adults, "Wages after tax and contributions.")
    def wages(b: Block, *index: Label) -> Term:
        kept = 1 - added(ledger.earnings_rates, *index)
        return kept * households.wages[index] - taxes.wage_tax_revenue[index]

    @b.Expression(m.adults, "Unincorporated profits after tax and contributions.")
    def business_income(b: Block, *index: Label) -> Term:
        paid = added(ledger.earnings_rates, *index) * holdings.business_profits[index]
        return holdings.business_income[index] - paid

    @b.Expression(m.adults, "Dividends and interest, which are not taxed again.")
    def dividends(b: Block, *index: Label) -> Term:
        return holdings.dividend_income[index]

    @b.Expression(m.adults, "Public pensions after tax.")
    def public_pension(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        paid = m.pensions.pension[r, s, a, t] - holdings.sold_pension[r, s, a, t]
        return (1 - taxes.pension_rate[r, t]) * paid

    @b.Expression(m.adults, "The private pension after tax.")
    def private_pension(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return (1 - taxes.pension_rate[r, t]) * holdings.sold_pension[r, s, a, t]

    # Whatever else the ledger holds counts as other income, so that a new flow needs no entry here.
    counted = [households.wages, households.consumption, m.family.inheritance]
    counted += [taxes.component(f"{x}_tax_revenue") for x in ("wage", "pension", "consumption")]
    counted += [*ledger.pensions.values(), *(x for y in ledger.contributions.values() for x in y)]
    received, paid = (
        [flow.per_person for flow in flows if id(flow.per_person) not in map(id, counted)]
        for flows in (ledger.received[HOUSEHOLDS], ledger.paid[HOUSEHOLDS])
    )

    @b.Expression(m.adults, "Other transfers received, less those paid.")
    def other_income(b: Block, *index: Label) -> Term:
        return added(received, *index) - added(paid, *index)


def _add_retiree_ratio(m: Model, name: str, what: str, amount: Any) -> None:
    share, working = m.population.share, m.households.working

    @m.incomes.Expression(m.yearly, f"{what} per retiree, over other adults'.", name, report=RATE)
    def ratio(b: Block, r: Region, t: Year) -> Term:
        workers = m.summed(share, working, r, t)
        theirs = sum(
            share[r, s, a, t] * working[r, s, a, t] * amount[r, s, a, t]
            for s in m.sexes
            for a in m.adult_ages
        )
        retirees = m.population.adults[r, t] - workers
        return (m.summed(share, amount, r, t) - theirs) / retirees * workers / theirs
