"""Funded individual accounts, paid out as a level annuity for both sexes alike (MIMER, 2.5)."""

from pyomo.core import sqrt

from ...block import Block
from ...components import Var
from ...frame import Model
from ...indices import Age, Equation, Label, Region, Sex, Term, Year
from ...ledger import FUNDS, HOUSEHOLDS, LABOUR, Position
from ...measures.declarations import Called, Rules, Wealth
from ...units import MONEY, PER_PERSON
from ..margins import covered, covered_at_margin, kept_of_pension
from ..returns import carried

# Keeps the weights defined while accounts are empty. Its effect is below 1e-9 of GDP.
_EMPTY = 1e-7
DECLARATIONS = [
    Rules("funded"),
    Wealth("funded.funded_assets"),
    Called(funded_rate="contribution to funded pensions"),
]


def add_funded_accounts(m: Model) -> None:
    b = m.funded = Block(doc="Funded individual accounts.")
    households, people, market, ledger = m.households, m.population, m.market, m.ledger
    rate = m.inputs.funded_rate
    cohorts = m.cells("region", "age", "year").where(m.is_adult & ~m.is_oldest)
    young = m.adults.where(~m.is_oldest)
    b.funded_account = Var(m.adults, "Funded account at the year's end.", 1, report=PER_PERSON)
    b.survival = Var(cohorts, "Share of the cohort's accounts whose owners live on.", 1, rest=1)
    b.divisor = Var(cohorts, "Price of a level pension of one, from this year on.", 15, rest=1)
    b.account_value = Var(young, "What a unit in the account is worth to its owner.", 1)

    @b.Constraint(cohorts, "Accounts of the dead go to survivors of both sexes.")
    def pooling(b: Block, r: Region, a: Age, t: Year) -> Equation:
        def weight(s: Sex) -> Term:
            size = sqrt(b.funded_account[r, s, a, t] ** 2 + _EMPTY**2)
            return (people.share[r, s, a, t] + _EMPTY**2) * size

        living = sum(weight(s) * people.survival[r, s, a, t] for s in m.sexes)
        return b.survival[r, a, t] == living / sum(weight(s) for s in m.sexes)

    @b.Constraint(cohorts, "The annuity is priced at market interest and pooled survival.")
    def pricing(b: Block, r: Region, a: Age, t: Year) -> Equation:
        later = b.survival[r, a, t] * b.divisor[r, a + 1, t + 1] / market.gross_return[r, t]
        return b.divisor[r, a, t] == 1 + later

    # These are then solved with the prices: they would tie a cohort's types into one large system.
    for shared in (b.survival, b.pooling, b.divisor, b.pricing):
        shared.aggregate = bool(m.settings["groups"]) or m.settings["borrowing_limit"] == "yes"

    @b.Expression(m.adults, "A survivor's account at the end of the year.", keep=m.steady)
    def held(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.funded_account[r, s, a, t] / b.survival[r, a, t]

    def growth(r: Region, t: Year) -> Term:
        return market.gross_return[r, t] / people.progress[r, t]

    @b.Expression(m.adults, "The account at the start of the year.", keep=m.steady)
    def opening(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.held[r, s, a - 1, t - 1] * growth(r, t - 1)

    @b.Expression(m.adults, "Share of the account that is paid out.")
    def drawn(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return (1 - households.before_pension[r, s, a, t]) / b.divisor[r, a, t]

    @b.Expression(m.adults, "Pension from funded accounts.")
    def funded_pension(b: Block, *index: Label) -> Term:
        return b.drawn[index] * b.opening[index]

    @b.Expression(m.adults, "Employers' contributions to funded accounts.")
    def funded_contributions(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return rate[r, t] * covered(m, households.wages[r, s, a, t], r, s, a, t)

    @b.Constraint(m.adults, "Contributions come in and the pension goes out.")
    def accrual(b: Block, *index: Label) -> Equation:
        net = b.funded_contributions[index] - b.funded_pension[index]
        return b.funded_account[index] == b.opening[index] + net

    @b.Constraint(young, "The account is worth next year's pension and what then remains.")
    def account_worth(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        later = r, s, a + 1, t + 1
        paid = b.drawn[later] * kept_of_pension(m, *later)
        worth = (paid + (1 - b.drawn[later]) * b.account_value[later]) / b.survival[r, a, t]
        return b.account_value[r, s, a, t] == households.discount[r, s, a, t] * growth(r, t) * worth

    @b.Expression(m.adults, "Rights earned by a unit of wages.")
    def reward(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return covered_at_margin(m, rate[r, t] * b.account_value[r, s, a, t], r, s, a, t)

    @b.Expression(m.yearly, "Funded accounts at the start of the year.", report=MONEY)
    def funded_assets(b: Block, r: Region, t: Year) -> Term:
        return m.summed(people.share, b.opening, r, t)

    @b.Expression(m.yearly, "Funded accounts of those who are here next year.")
    def closing_assets(b: Block, r: Region, t: Year) -> Term:
        return m.summed(people.carried, b.held, r, t)

    @b.Expression(m.yearly, "Accounts that migrants bring, less those they take.")
    def migrant_accounts(b: Block, r: Region, t: Year) -> Term:
        return m.summed(people.joining, b.held, r, t)

    @b.Expression(m.adults.where(m.is_oldest), "Accounts end empty.")
    def left_over(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.funded_account[r, s, a, t] / m.firms.gdp[r, t]

    paid_in = ledger.add(b.funded_contributions, LABOUR, FUNDS)
    paid_out = ledger.add(b.funded_pension, FUNDS, HOUSEHOLDS)

    @b.Expression(
        m.yearly, "Survivors' accounts hold all that the pool has left.", check="funded_accounts"
    )
    def pool_error(b: Block, r: Region, t: Year) -> Term:
        pool = carried(m, b.closing_assets, market.gross_return, r, t) + b.migrant_accounts[r, t]
        return (b.closing_assets[r, t] - pool - paid_in[r, t] + paid_out[r, t]) / m.firms.gdp[r, t]

    ledger.employer_rates.append(rate)
    ledger.stakes.append(b.held)
    ledger.work_rewards.append(b.reward)
    ledger.pensions["funded_pension"] = b.funded_pension
    ledger.contributions["funded_pension"].append(b.funded_contributions)
    stocks = b.funded_assets, b.closing_assets, market.gross_return
    ledger.positions.append(
        Position("funded_accounts", FUNDS, 1, *stocks, m.inputs.bond_share, b.migrant_accounts)
    )
