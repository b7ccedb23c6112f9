"""The flat public pension, and the totals over all pillars."""

from ...block import Block
from ...frame import Model
from ...indices import Age, Region, Sex, Term, Year
from ...ledger import GOVERNMENT, HOUSEHOLDS, added
from ...measures.declarations import Called, Rules
from ...units import MONEY, PER_PERSON, RATE
from ..margins import kept_of_pension
from ..retirement import chooses_retirement
from .funded_accounts import add_funded_accounts
from .limits import add_ceiling, add_guarantee
from .notional_accounts import add_notional_accounts
from .occupational_members import add_occupational_pensions
from .paygo import add_paygo_pension
from .private_lines import add_private_lines

DECLARATIONS = [
    Rules("private_lines"),
    Called(pension_spending="public pensions", pension_benefit="flat public pension"),
    Called(retirement_link="link from life expectancy to the retirement age"),
]


def add_pensions(m: Model) -> None:
    b = m.pensions = Block(doc="Pensions.")
    ledger = m.ledger

    @b.Expression(m.adults, "Flat pension, paid from the budget.")
    def flat_pension(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        retired = 1 - m.households.before_pension[r, s, a, t]
        return retired * m.inputs.pension_benefit[r, s, a, t] * m.indexation.pension_benefit[r, t]

    total = ledger.lines["pension_benefit"] = ledger.add(b.flat_pension, GOVERNMENT, HOUSEHOLDS)
    ledger.pensions["flat_pension"] = b.flat_pension
    ledger.public_pensions.append(total)

    if chooses_retirement(m.economy):

        @b.Expression(m.adults, "What is lost of it by claiming later.")
        def waiting_reward(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
            amount = m.inputs.pension_benefit[r, s, a, t] * m.indexation.pension_benefit[r, t]
            return -amount * kept_of_pension(m, r, s, a, t)

        ledger.waiting_rewards.append(b.waiting_reward)

    @b.Expression(m.adults, "Pensions from all pillars, before tax.", report=PER_PERSON)
    def pension(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return added(ledger.pensions.values(), r, s, a, t)

    @b.Expression(m.yearly, "Public pensions, before tax.", report=MONEY)
    def pension_spending(b: Block, r: Region, t: Year) -> Term:
        return added(ledger.public_pensions, r, t)

    fixed = m.settings["households"] == "fixed_propensities"
    earning = m.households.working if fixed else m.households.employment_rate

    @b.Expression(m.yearly, "Pension per retiree over wages per worker, before tax.", report=RATE)
    def retiree_income_ratio(b: Block, r: Region, t: Year) -> Term:
        workers = m.summed(m.population.share, earning, r, t)
        relative = m.taxes.pension_level[r, t] * m.firms.wage[r, t] / m.totals.wages[r, t]
        return relative * workers

    add_ceiling(m)
    for scheme in m.economy.schemes:
        add_paygo_pension(m, scheme)
    if m.settings["notional_accounts"] == "yes":
        add_notional_accounts(m)
    if m.settings["funded_accounts"] == "yes":
        add_funded_accounts(m)
    if m.settings["occupational_scheme"] != "none":
        add_occupational_pensions(m)
    add_guarantee(m)
    add_private_lines(m)
