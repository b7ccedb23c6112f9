"""Long-term-care insurance: a premium on wages pays each year's care benefits."""

import pyomo.environ as pyo

from pyolg.model import Age, Block, Equation, Input, Region, Sex, Term, Year

INPUTS = [
    Input(
        "care_benefit", "Cash benefit of someone in care.", "share of the wage", low=0, default=0.1
    ),
    Input("care_risk", "Chance of needing care, over that of dying.", "ratio", low=0, default=2),
]


def build(m):
    b = m.care = Block(doc="Long-term-care insurance.")
    adults = (m.regions, m.sexes, m.adult_ages, m.years)
    b.care_premium = pyo.Var(m.regions, m.years, initialize=0.01, doc="Premium on wages.")

    @b.Expression(*adults, doc="Care benefits.")
    def care_spending(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        dying = 1 - m.population.survival[r, s, a, t]
        in_care = 1 - pyo.exp(-m.inputs.care_risk[r, t] * dying)
        return in_care * m.inputs.care_benefit[r, t] * m.firms.wage[r, t]

    @b.Expression(*adults, doc="Care premiums.")
    def care_revenue(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return b.care_premium[r, t] * m.households.wages[r, s, a, t]

    @b.Expression(*adults, doc="What the premium takes of a unit of wages.")
    def wedge(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return -b.care_premium[r, t]

    # The ledger puts each flow into both sides' budgets, the accounts and the report.
    paid_out = m.ledger.add(b.care_spending, "government", "households")
    paid_in = m.ledger.add(b.care_revenue, "households", "government")
    m.ledger.work_rewards.append(b.wedge)

    @b.Constraint(m.regions, m.years, doc="Premiums cover benefits.")
    def balance(b: Block, r: Region, t: Year) -> Equation:
        return paid_in[r, t] == paid_out[r, t]
