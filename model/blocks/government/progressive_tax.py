"""A tax on a person's own income: a power of it, a table of brackets, or both.

The power form is that of Heathcote, Storesletten and Violante. Those of a cohort who are in work
and those who are not are taxed apart, each on their own income.
"""

from collections.abc import Callable
from typing import Any

from ....data.catalogue.government.schedules import BRACKETS, TAX_RATES
from ....data.declarations import Line
from ...block import Block
from ...components import larger
from ...frame import Model
from ...indices import Age, Label, Region, Sex, Term, Year
from ...ledger import GOVERNMENT, HOUSEHOLDS, added
from ...measures.declarations import Called
from ...units import PER_PERSON, RATE
from ..margins import NOBODY, add_threshold, beyond, passed
from ..retirement import chooses_retirement
from .spending import add_index

# A function of an income, a region and a year.
Schedule = Callable[[Term, Region, Year], Term]
# Below this share of the reference income a parabola takes over from the power, whose slope
# would be infinite at zero.
FLOOR = 0.01
DECLARATIONS = [Called(progressive_tax_revenue="progressive income tax")]


def add_progressive_tax(m: Model) -> None:
    if not m.may_use(*TAX_RATES):
        return
    b = m.progressive_tax = Block(doc="The progressive income tax.")
    households, ledger, base = m.households, m.ledger, m.settings["progressive_tax_on"]
    add_index(m, Line("progressive_tax", "levy"))
    forms = [_add_power(m)] if m.may_use(*TAX_RATES[:2]) else []
    forms += _add_brackets(m) if m.may_use(*TAX_RATES[2:]) else []

    @b.Expression(m.yearly, "Nominal capital income, as a share of opening assets.")
    def income_share(b: Block, r: Region, t: Year) -> Term:
        return 1 - 1 / (m.market.gross_return[r, t - 1] * m.market.prices[r, t - 1])

    on_capital = base in ("earnings_and_capital", "all")
    on_pensions = base in ("earnings_and_pensions", "all")
    others = [lambda r, s, a, t: b.income_share[r, t] * households.assets[r, s, a, t]] * on_capital
    others += [lambda *index: m.pensions.pension[index]] * on_pensions

    @b.Expression(m.adults, "Taxable income of someone who is not in work.")
    def other_income(b: Block, *index: Label) -> Term:
        return sum([income(*index) for income in others])

    @b.Expression(m.adults, "Taxable income of someone in work.")
    def worker_income(b: Block, *index: Label) -> Term:
        pay = households.wage_rate[index] * households.hours[index]
        workers = households.employment_rate[index] + NOBODY
        deducted = sum([amount[index] / workers for amount in ledger.wage_deductions])
        return pay - deducted + b.other_income[index]

    def on(income: Any, part: int) -> Callable[..., Term]:
        """The tax (part 0) or its slope (part 1) at an income."""
        return lambda b, r, s, a, t: sum([form[part](income[r, s, a, t], r, t) for form in forms])

    def mean(at_work: Callable[..., Term], part: int) -> Callable[..., Term]:
        # No income bears no tax.
        idle = [on(b.other_income, part)] * bool(others)

        def rule(b: Block, *index: Label) -> Term:
            share = households.employment_rate[index]
            return share * at_work(b, *index) + sum([(1 - share) * x(b, *index) for x in idle])

        return rule

    b.Expression(m.adults, "Its rate on one more unit of pay.", "marginal_tax_rate", report=RATE)(
        on(b.worker_income, 1)
    )
    b.Expression(m.adults, "The progressive tax.", "progressive_tax_revenue", report=PER_PERSON)(
        mean(on(b.worker_income, 0), 0)
    )
    b.Expression(m.adults, "Its rate on one more unit of other income.", "other_rate")(
        mean(lambda b, *index: b.marginal_tax_rate[index], 1)
    )

    @b.Expression(m.adults, "Income under the progressive tax.", report=PER_PERSON)
    def taxable_income(b: Block, *index: Label) -> Term:
        earned = households.wages[index] - added(ledger.wage_deductions, *index)
        return earned + b.other_income[index]

    @b.Expression(m.adults, "What it takes of a unit of wages.")
    def wedge(b: Block, *index: Label) -> Term:
        return -b.marginal_tax_rate[index]

    @b.Expression(m.adults, "What it takes of one more unit of opening assets.")
    def asset_rate(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.other_rate[r, s, a, t] * b.income_share[r, t]

    if chooses_retirement(m.economy):
        tax, when_idle = on(b.worker_income, 0), [on(b.other_income, 0)] * bool(others)

        @b.Expression(m.adults, "What a year's pay bears less than at that marginal rate.")
        def job_reward(b: Block, *index: Label) -> Term:
            pay = b.worker_income[index] - b.other_income[index]
            paid = tax(b, *index) - sum([idle(b, *index) for idle in when_idle])
            return b.marginal_tax_rate[index] * pay - paid

        ledger.job_rewards.append(b.job_reward)
    ledger.add(b.progressive_tax_revenue, HOUSEHOLDS, GOVERNMENT)
    ledger.work_rewards.append(b.wedge)
    ledger.wage_rates.append(b.marginal_tax_rate)
    ledger.pension_rates.extend([b.other_rate] * on_pensions)
    ledger.asset_rates.extend([b.asset_rate] * on_capital)


def _add_power(m: Model) -> tuple[Schedule, Schedule]:
    b, rate, curve = m.progressive_tax, m.inputs.progressive_tax_rate, m.inputs.tax_progressivity
    reference, _ = add_threshold(m, b, "progressive_tax_reference", m.indexation.progressive_tax)

    def parts(income: Term, r: Region, t: Year) -> tuple[Term, Term, Term]:
        """Relative income: at least the floor, at most the floor, and between zero and it."""
        relative = income / reference[r, t]
        above = larger(relative, FLOOR)
        return above, relative + FLOOR - above, larger(relative, 0) + FLOOR - above

    def tax(income: Term, r: Region, t: Year) -> Term:
        (above, below, between), power = parts(income, r, t), curve[r, t]
        low = (1 + power) * below - power * between**2 / FLOOR - FLOOR
        kept = above ** (1 - power) + FLOOR**-power * low
        return income - (1 - rate[r, t]) * reference[r, t] * kept

    def slope(income: Term, r: Region, t: Year) -> Term:
        (above, _, between), power = parts(income, r, t), curve[r, t]
        kept = (1 - power) * above**-power + 2 * power * FLOOR**-power * (1 - between / FLOOR)
        return 1 - (1 - rate[r, t]) * kept

    return tax, slope


def _add_brackets(m: Model) -> list[tuple[Schedule, Schedule]]:
    """The lowest rate on all income, and each step in the rate on the income beyond it."""
    lowest = m.inputs.bracket_1_rate
    flat = (lambda income, r, t: lowest[r, t] * income, lambda income, r, t: lowest[r, t])
    return [flat, *(_add_step(m, n) for n in BRACKETS[1:] if m.may_use(f"bracket_{n}_from"))]


def _add_step(m: Model, number: int) -> tuple[Schedule, Schedule]:
    name, index = f"bracket_{number}_from", m.indexation.progressive_tax
    start, applies = add_threshold(m, m.progressive_tax, name, index)
    rate, before = (m.inputs.component(f"bracket_{n}_rate") for n in (number, number - 1))

    def rounded(shape: Callable[[Term, Term], Term]) -> Schedule:
        def step(income: Term, r: Region, t: Year) -> Term:
            rise = applies[r, t] * (rate[r, t] - before[r, t])
            return rise * shape(income - start[r, t], m.inputs.corner_width[r] * start[r, t])

        return step

    return rounded(beyond), rounded(passed)
