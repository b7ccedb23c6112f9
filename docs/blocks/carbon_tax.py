"""A carbon tax on the fuels in households' consumption, from the eleventh year on."""

import pyomo.environ as pyo

from pyolg.model import Age, Block, Equation, Input, Region, Sex, Term, Year

INPUTS = [Input("carbon_tax", "Tax on a unit of emissions.", "rate", low=0, default=0.1)]
SHARES = {"coal": 0.01, "oil": 0.04, "gas": 0.03}


def build(m):
    b = m.carbon = Block(doc="A carbon tax.")
    b.fuels = pyo.Set(initialize=list(SHARES))
    b.intensity = pyo.Param(b.fuels, initialize={"coal": 2, "oil": 1.4}, default=1)
    b.emissions = pyo.Var(b.fuels, m.regions, m.years, within=pyo.NonNegativeReals)

    @b.Constraint(b.fuels, m.regions, m.years, doc="Emissions follow consumption.")
    def emitted(b: Block, fuel: str, r: Region, t: Year) -> Equation:
        burnt = SHARES[fuel] * m.totals.consumption[r, t]
        return b.emissions[fuel, r, t] == b.intensity[fuel] * burnt

    @b.Expression(m.regions, m.sexes, m.adult_ages, m.years, doc="Carbon tax.")
    def carbon_revenue(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        rate = pyo.Expr_if(t >= m.years.first() + 10, m.inputs.carbon_tax[r, t], 0)
        content = sum(SHARES[fuel] * b.intensity[fuel] for fuel in b.fuels)
        return rate * content * m.households.consumption[r, s, a, t]

    m.ledger.add(b.carbon_revenue, "households", "government")
