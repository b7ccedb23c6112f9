"""Notional accounts: a public pension that follows wages, with a buffer fund (MIMER, 2.4.3)."""

from typing import Any

import numpy as np

from ....data.declarations import Array
from ...block import Block
from ...components import Param, Var, alias
from ...frame import Model
from ...indices import Age, Equation, Label, Region, Sex, Sides, Term, Year
from ...ledger import GOVERNMENT, HOUSEHOLDS, LABOUR
from ...units import MONEY, PER_PERSON, RATIO
from ..margins import covered, covered_at_margin, kept_of_pension
from ..retirement import expected_mortality
from ..returns import carried

# The divisor uses the average survival of this many past years.
YEARS_AVERAGED = 5


def add_notional_accounts(m: Model) -> None:
    b = m.notional = Block(doc="Notional accounts.")
    inputs, households, ledger = m.inputs, m.households, m.ledger
    by_age = m.cells("region", "age", "year")
    survival, divisor = _unisex(m)
    b.survival = Param(by_age, m.window(survival), "Chance to live to next year, both sexes.")
    b.divisor = Param(by_age, m.window(divisor), "Account needed for one unit of first pension.")
    doc = "Share of the account that is turned into a pension this year."
    b.Expression(m.adults, doc, "retiring")(alias(households.claiming))
    b.notional_account = Var(m.insured, "Notional account at the year's end.", report=PER_PERSON)
    b.notional_pension = Var(m.pensioners, "Pension from notional accounts.")
    young = ~m.is_oldest
    b.account_value = Var(
        m.insured.where(young), "What a unit in the account is worth to its owner."
    )
    b.pension_value = Var(m.pensioners, "What a unit of pension is worth, from this year on.")
    balancing = m.settings["automatic_balancing"] == "yes" and not m.steady
    b.balance_index = Var(
        m.yearly.where(balancing),
        "Indexation granted so far, relative to wages.",
        start=1,
        rest=m.inherited("notional.balance_index", 1),
        report=RATIO,
    )

    @b.Expression(m.yearly, "Indexation since last year, beyond trend productivity.")
    def indexation(b: Block, r: Region, t: Year) -> Term:
        wages = m.firms.wage[r, t] / m.firms.wage[r, t - 1]
        return wages * b.balance_index[r, t] / b.balance_index[r, t - 1]

    @b.Expression(m.yearly, "The same for pensions in payment.")
    def pension_growth(b: Block, r: Region, t: Year) -> Term:
        return b.indexation[r, t] / (1 + inputs.notional_norm[r, t])

    @b.Expression(m.adults, "The account at the start of the year, with those of the dead.")
    def opening(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        growth = b.indexation[r, t] / b.survival[r, a - 1, t - 1]
        return b.notional_account[r, s, a - 1, t - 1] * growth

    @b.Expression(m.adults, "The same, with the value of pensions in payment.", keep=m.steady)
    def opening_rights(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        pension = b.notional_pension[r, s, a - 1, t - 1] * b.pension_growth[r, t]
        return b.opening[r, s, a, t] + pension * b.divisor[r, a, t]

    def base(*index: Label) -> Term:
        return covered(m, households.wages[index], *index)

    @b.Expression(m.adults, "Employees' contributions to notional accounts.")
    def notional_employee_contributions(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return inputs.notional_employee_rate[r, t] * base(r, s, a, t)

    @b.Expression(m.adults, "Employers' contributions to notional accounts.")
    def notional_employer_contributions(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return inputs.notional_employer_rate[r, t] * base(r, s, a, t)

    @b.Expression(m.adults, "All contributions to the account.")
    def paid_in(b: Block, *index: Label) -> Term:
        return b.notional_employee_contributions[index] + b.notional_employer_contributions[index]

    @b.Constraint(m.insured, "Contributions add to what is not yet a pension.")
    def accrual(b: Block, *index: Label) -> Equation:
        kept = (1 - b.retiring[index]) * b.opening[index]
        return b.notional_account[index] == kept + b.paid_in[index]

    @b.Constraint(m.pensioners, "Pensions are indexed; new ones are the account over the divisor.")
    def payout(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        new = b.retiring[r, s, a, t] * b.opening[r, s, a, t] / b.divisor[r, a, t]
        old = b.notional_pension[r, s, a - 1, t - 1] * b.pension_growth[r, t]
        return b.notional_pension[r, s, a, t] == old + new

    @b.Constraint(m.pensioners.where(young), "A pension is worth this year's and all later ones.")
    def pension_worth(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        later = b.pension_growth[r, t + 1] * b.pension_value[r, s, a + 1, t + 1]
        now = kept_of_pension(m, r, s, a, t)
        return b.pension_value[r, s, a, t] == now + households.discount[r, s, a, t] * later

    @b.Constraint(m.pensioners.where(m.is_oldest), "At the last age there are no later ones.")
    def last_pension_worth(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        return b.pension_value[r, s, a, t] == kept_of_pension(m, r, s, a, t)

    @b.Constraint(m.insured.where(young), "The account is worth what it becomes next year.")
    def account_worth(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        later = r, s, a + 1, t + 1
        as_pension = b.retiring[later] * b.pension_value[later] / b.divisor[r, a + 1, t + 1]
        worth = as_pension + (1 - b.retiring[later]) * b.account_value[later]
        growth = b.indexation[r, t + 1] / b.survival[r, a, t]
        return b.account_value[r, s, a, t] == households.discount[r, s, a, t] * growth * worth

    @b.Expression(m.adults, "Rights earned by a unit of wages, less the employee's contribution.")
    def reward(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        own = inputs.notional_employee_rate[r, t]
        net = (own + inputs.notional_employer_rate[r, t]) * b.account_value[r, s, a, t] - own
        return covered_at_margin(m, net, r, s, a, t)

    ledger.add(b.notional_employee_contributions, HOUSEHOLDS, GOVERNMENT)
    ledger.add(b.notional_employer_contributions, LABOUR, GOVERNMENT)
    ledger.public_pensions.append(ledger.add(b.notional_pension, GOVERNMENT, HOUSEHOLDS))
    ledger.employer_rates.append(inputs.notional_employer_rate)
    ledger.work_rewards.append(b.reward)
    ledger.pensions["notional_pension"] = b.notional_pension
    ledger.contributions["notional_pension"].append(b.paid_in)
    _add_buffer(m)


def _add_buffer(m: Model) -> None:
    """The system's own books, a part of the public sector's. Only balancing acts on them."""
    b, share, market = m.notional, m.population.share, m.market
    b.closing_buffer = Var(m.yearly, "The buffer fund at the end of the year.")
    b.balance_ratio = Var(
        m.yearly, "Buffer and contribution asset over liabilities.", 1, report=RATIO
    )

    @b.Expression(m.yearly, "The buffer fund at the start of the year.", report=MONEY)
    def buffer_fund(b: Block, r: Region, t: Year) -> Term:
        return carried(m, b.closing_buffer, market.gross_return, r, t)

    def paid_in(r: Region, t: Year) -> Term:
        return m.summed(share, b.paid_in, r, t)

    def from_flows(b: Block, r: Region, t: Year) -> Equation:
        surplus = paid_in(r, t) - m.totals.notional_pension[r, t]
        return b.closing_buffer[r, t] == b.buffer_fund[r, t] + surplus

    def from_data(b: Block, r: Region, t: Year) -> Equation:
        return b.buffer_fund[r, t] == m.inputs.buffer_fund[r] * m.firms.gdp[r, t]

    b.Constraint(m.yearly, "The fund takes the system's surplus.", "buffer")(
        from_data if m.steady else from_flows
    )

    def mean_age(amount: Any, r: Region, t: Year) -> Term:
        aged = sum(
            a * share[r, s, a, t] * amount[r, s, a, t] for s in m.sexes for a in m.adult_ages
        )
        return aged / (m.summed(share, amount, r, t) + 1e-12)

    @b.Expression(m.adults, "The account, and the value of pensions still to be paid.")
    def owed(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        to_come = b.notional_pension[r, s, a, t] * (b.divisor[r, a, t] - 1)
        return b.notional_account[r, s, a, t] + to_come

    @b.Constraint(m.yearly, "Contributions count as an asset for as long as money stays in.")
    def solvency(b: Block, r: Region, t: Year) -> Equation:
        duration = mean_age(b.notional_pension, r, t) - mean_age(b.paid_in, r, t)
        assets = b.closing_buffer[r, t] + duration * paid_in(r, t)
        return b.balance_ratio[r, t] * (m.summed(share, b.owed, r, t) + 1e-6) == assets + 1e-6

    @b.Complementarity(b.balance_index.cells, "Indexation follows the ratio, up to that of wages.")
    def balancing(b: Block, r: Region, t: Year) -> Sides:
        step = 1 + m.inputs.balancing_speed[r] * (b.balance_ratio[r, t - 1] - 1)
        return 1 - b.balance_index[r, t], b.balance_index[r, t - 1] * step - b.balance_index[r, t]


def _unisex(m: Model) -> tuple[Array, Array]:
    """Survival of both sexes together, and the divisor from its average over past years."""
    people = m.economy.people + np.finfo(float).tiny
    weights = people / people.sum(axis=1, keepdims=True)
    survival = (weights * (1 - expected_mortality(m))).sum(axis=1, keepdims=True)
    years = np.arange(survival.shape[3])
    past = survival[..., np.maximum(years[:, None] - np.arange(1, YEARS_AVERAGED + 1), 0)].mean(-1)
    divisor, norm = np.ones_like(survival), m.economy.inputs["notional_norm"][:, :, 0]
    for age in reversed(range(m.layout.last_age)):
        divisor[:, :, age] += past[:, :, age] * divisor[:, :, age + 1] / (1 + norm)
    return survival, divisor
