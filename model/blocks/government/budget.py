"""The public budget and its debt."""

from collections.abc import Iterator

import numpy as np

from ...block import Block
from ...components import Param, Var
from ...frame import Model
from ...indices import Age, Equation, Region, Sex, Term, Year
from ...ledger import GOVERNMENT, HOUSEHOLDS, added
from ...measures.declarations import Called, Doubts, OfEconomy, Unfair
from ...measures.outcomes import Comparison, Outcome
from ...units import MONEY
from ..volumes import gdp_for_endowments
from .interest import add_interest

HIGH_DEBT = 3
# Series that are named like a line of the budget, and are sums of several.
TOTALS = ("primary_spending", "age_related_spending", "public_revenue")


def add_government(m: Model) -> None:
    b = m.government = Block(doc="Revenue, spending and debt.")
    people, ledger = m.population, m.ledger
    heads = _heads(m)
    planned = m.data("public_debt")[..., :1]
    inherited = m.inherited("government.public_debt", planned / heads[..., :1])
    # A row that changes public_debt in the first year changes the opening debt by as much.
    opening = inherited + (planned - m.inherited("inputs.public_debt", planned)) / heads[..., :1]
    bearable = m.by_region("closure") == "initial_debt"

    b.heads = Param(m.yearly, heads, "People over whom the input public_debt is spread.")
    b.inherited_debt = Param(m.regional, inherited, "Debt that the past left to the first year.")
    b.public_debt = Var(
        m.yearly.where(m.steady | ~m.is_first | bearable),
        "Public debt at the start of the year, interest included.",
        start=opening,
        rest=opening,
        report=MONEY,
    )
    b.closing_debt = Var(m.yearly, "Public debt at the end of the year.", start=opening)
    add_interest(m)
    if m.may_use("cyclical_balance"):
        _add_cycle(m)

    @b.Expression(m.yearly, "Taxes and other primary revenue.", report=MONEY)
    def public_revenue(b: Block, r: Region, t: Year) -> Term:
        return ledger.income(GOVERNMENT, r, t)

    @b.Expression(m.yearly, "Spending other than interest.", report=MONEY)
    def primary_spending(b: Block, r: Region, t: Year) -> Term:
        return ledger.outlay(GOVERNMENT, r, t)

    if aged := [ledger.lines[line.name] for line in m.economy.known.lines if line.age_related]:

        @b.Expression(m.yearly, "Public pensions, and the lines marked age-related.", report=MONEY)
        def age_related_spending(b: Block, r: Region, t: Year) -> Term:
            return added([*ledger.public_pensions, *aged], r, t)

    @b.Expression(m.yearly, "Revenue less primary spending.", report=MONEY)
    def primary_balance(b: Block, r: Region, t: Year) -> Term:
        return b.public_revenue[r, t] - b.primary_spending[r, t]

    @b.Expression(m.yearly, "Debt at the start of next year, in that year's units.")
    def next_debt(b: Block, r: Region, t: Year) -> Term:
        owed = b.closing_debt[r, t] * b.debt_return[r, t] + b.risk_charge[r, t]
        return owed / people.trend_growth[r, t]

    @b.Expression(m.yearly, "Debt at the end of last year.", keep=True)
    def debt_before(b: Block, r: Region, t: Year) -> Term:
        return b.closing_debt[r, t - 1] / people.trend_growth[r, t - 1]

    @b.Expression(m.yearly, "Real interest on it.", keep=True)
    def real_interest(b: Block, r: Region, t: Year) -> Term:
        charge = b.risk_charge[r, t - 1] / people.trend_growth[r, t - 1]
        return (b.debt_return[r, t - 1] - 1) * b.debt_before[r, t] + charge

    @b.Expression(m.yearly, "The input public_debt, per head.")
    def planned_debt(b: Block, r: Region, t: Year) -> Term:
        return m.inputs.public_debt[r, t] / b.heads[r, t]

    @b.Expression(m.yearly, "Primary balance that does not go to repay debt.", keep=True)
    def unused_surplus(b: Block, r: Region, t: Year) -> Term:
        return b.primary_balance[r, t] - (b.public_debt[r, t] - b.closing_debt[r, t])

    @b.Constraint(m.yearly.where(m.steady | ~m.is_first), "Debt carries over, with interest.")
    def carry_over(b: Block, r: Region, t: Year) -> Equation:
        return b.public_debt[r, t] == b.next_debt[r, t - 1]

    if m.steady:
        # The base year's budget is data, and need not balance: see the target budget_gap.
        @b.Constraint(m.yearly, "The base year's debt is given.")
        def base_debt(b: Block, r: Region, t: Year) -> Equation:
            return b.public_debt[r, t] == b.planned_debt[r, t]

        return

    @b.Expression(m.yearly, "Debt that is added with no deficit.", keep=True)
    def other_borrowing(b: Block, r: Region, t: Year) -> Term:
        return m.inputs.stock_flow_adjustment[r, t] * gdp_for_endowments(m)[r, t]

    @b.Expression(m.yearly, "That, and any interest beyond the discount rate.", keep=True)
    def beyond_balance(b: Block, r: Region, t: Year) -> Term:
        charge = b.is_cheap[r] * b.risk_charge[r, t] / b.discount_return[r, t]
        return b.other_borrowing[r, t] + charge

    @b.Constraint(m.yearly, "The primary balance repays debt.")
    def budget(b: Block, r: Region, t: Year) -> Equation:
        deficit = b.other_borrowing[r, t] - b.primary_balance[r, t]
        return b.closing_debt[r, t] == b.public_debt[r, t] + deficit

    @b.Expression(m.yearly.where(m.is_first), "Debt added or written off by news.", keep=True)
    def debt_jump(b: Block, r: Region, t: Year) -> Term:
        return b.public_debt[r, t] - b.inherited_debt[r]


def _add_cycle(m: Model) -> None:
    b, gdp = m.government, gdp_for_endowments(m)

    @b.Expression(m.adults, "What the cycle and one-off measures add to the balance.")
    def cyclical_revenue(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return m.inputs.cyclical_balance[r, t] * gdp[r, t] / m.population.adults[r, t]

    passing = m.ledger.add(b.cyclical_revenue, HOUSEHOLDS, GOVERNMENT)

    @b.Expression(m.yearly, "The primary balance without that.", report=MONEY)
    def structural_primary_balance(b: Block, r: Region, t: Year) -> Term:
        return m.ledger.balance(GOVERNMENT, r, t) - passing[r, t]


def _heads(m: Model) -> np.ndarray:
    total = m.economy.people.sum(axis=(1, 2), keepdims=True)
    trend = m.settings["debt_trend"]
    if trend == "productivity" or (trend == "automatic" and m.economy.population.given_births):
        return m.window(total)
    return total[..., :1]


def _high_debt(x: Outcome) -> Iterator[str]:
    if years := x.years(abs(x.path["government.public_debt"] / x.path["firms.gdp"]) > HIGH_DEBT):
        yield f"public debt or assets exceed {HIGH_DEBT:.0%} of GDP in {years}."


def _other_debts(both: Comparison) -> Iterator[tuple[str, str]]:
    if both.changed(["stock_flow_adjustment"]):
        yield "debt is added or removed with no deficit", "give both the same stock_flow_adjustment"


DECLARATIONS = [
    Doubts(_high_debt, rank=6),
    Unfair(_other_debts),
    OfEconomy("government_interest_rate", "debt_premium", "cyclical_balance"),
    Called(primary_balance="balance before interest"),
    Called(cyclical_revenue="the cycle and one-off measures"),
]
