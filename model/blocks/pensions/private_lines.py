"""Private pensions given by age: early retirement and annuities (GAMMA, B.10 and B.11)."""

from typing import Any

from ...block import Block
from ...components import Var
from ...frame import Model
from ...indices import Age, Equation, Label, Region, Sex, Term, Year
from ...ledger import FUNDS, GOVERNMENT, HOUSEHOLDS
from ...units import MONEY, RATE
from ..margins import after_deduction


def add_private_lines(m: Model) -> None:
    adders = {"private_paygo": _add_scheme, "annuity": _add_annuity}
    lines = [line for line in m.economy.known.lines if line.kind in adders]
    if not lines:
        return
    b = m.private_lines = Block(doc="Private pensions that are given by age.")
    taxed = [
        (m.inputs.component(f"{line.name}_benefit_tax"), adders[line.kind](m, line.name))
        for line in lines
    ]

    @b.Expression(m.adults, "Tax on benefits of private schemes and annuities.")
    def private_benefit_tax_revenue(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return sum([rate[r, t] * base[r, s, a, t] for rate, base in taxed])

    m.ledger.add(b.private_benefit_tax_revenue, HOUSEHOLDS, GOVERNMENT)


def _indexed(m: Model, line: str, given: str, name: str) -> Any:
    amount, index = m.inputs.component(given), m.indexation.component(line)
    return m.private_lines.Expression(m.adults, amount.doc, name)(
        lambda b, r, s, a, t: amount[r, s, a, t] * index[r, t]
    )


def _add_scheme(m: Model, name: str) -> Any:
    """Workers pay for the year's benefits, and earn no right by it. Returns what is taxed."""
    b, ledger = m.private_lines, m.ledger
    benefit = _indexed(m, name, name, f"{name}_spending")
    rate = Var(m.yearly, f"Premium for {name}, as a share of wages.", report=RATE)
    b.add_component(f"{name}_premium_rate", rate)

    @b.Expression(m.adults, f"Premiums for {name}, deductible from wages.", f"{name}_premiums")
    def premiums(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return rate[r, t] * m.households.wages[r, s, a, t]

    @b.Expression(m.adults, "What the premium takes of a unit of wages.", f"{name}_wedge")
    def wedge(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return -rate[r, t] * after_deduction(m, r, s, a, t)

    paid_out = ledger.lines[name] = ledger.add(benefit, FUNDS, HOUSEHOLDS)
    paid_in = ledger.add(premiums, HOUSEHOLDS, FUNDS)
    ledger.wage_deductions.append(premiums)
    ledger.work_rewards.append(wedge)

    @b.Constraint(m.yearly, "Premiums pay for the year's benefits.", f"{name}_budget")
    def budget(b: Block, r: Region, t: Year) -> Equation:
        return paid_in[r, t] == paid_out[r, t]

    return benefit


def _add_annuity(m: Model, name: str) -> Any:
    """It is a part of people's own savings, so only its tax changes hands."""
    b = m.private_lines
    benefit = _indexed(m, name, name, f"{name}_drawn")
    premium = _indexed(m, name, f"{name}_paid_in", f"{name}_saved")

    def total(amount: Any, suffix: str) -> Any:
        return b.Expression(m.yearly, amount.doc, f"{name}_{suffix}", report=MONEY)(
            lambda b, r, t: m.summed(m.population.share, amount, r, t)
        )

    m.ledger.lines[name] = total(benefit, "spending")
    total(premium, "premiums")

    @b.Expression(m.adults, f"Benefits of {name}, less premiums.", f"{name}_taxed")
    def taxed(b: Block, *index: Label) -> Term:
        return benefit[index] - premium[index]

    return taxed
