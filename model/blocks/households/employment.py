"""Work at given rates of participation and unemployment, paid by experience (IIASA, 4.2, 4.4)."""

from pyomo.core import log

from ...block import Block
from ...components import Var, alias
from ...frame import Model
from ...indices import Age, Equation, Label, Region, Sex, Term, Year
from ...units import YEARS


def add_given_employment(m: Model) -> None:
    b, inputs, share = m.households, m.inputs, m.population.share
    b.experience = Var(m.adults, "Years worked so far, this one included.", 10, report=YEARS)
    b.average_scale = Var(m.yearly, "The pay scale's average over workers.", 1, positive=True)

    b.Expression(m.adults, b.in_career.doc, "service")(alias(b.in_career))
    b.Expression(m.adults, b.employment_rate.doc, "hours_worked")(alias(b.employment_rate))

    @b.Constraint(m.adults, "Each year in work adds to experience.")
    def learning(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        before = b.experience[r, s, a - 1, t - 1]
        return b.experience[r, s, a, t] == before + b.hours_worked[r, s, a, t]

    @b.Expression(m.adults, "Relative pay for this much experience.")
    def pay_scale(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return 1 + inputs.experience_premium[r] * log(1 + b.experience[r, s, a, t])

    @b.Expression(m.adults, "Labour supplied, in efficiency units.")
    def supply(b: Block, *index: Label) -> Term:
        return inputs.productivity[index] * b.hours_worked[index]

    @b.Expression(m.adults, "The same, weighted by the pay scale.")
    def scaled_supply(b: Block, *index: Label) -> Term:
        return b.pay_scale[index] * b.supply[index]

    @b.Constraint(m.yearly, "Experience shares out the wage bill, and leaves its total alone.")
    def scaling(b: Block, r: Region, t: Year) -> Equation:
        return (
            b.average_scale[r, t] == m.summed(share, b.scaled_supply, r, t) / b.total_supply[r, t]
        )

    @b.Expression(m.adults, "Pay for a full year's work.")
    def wage_rate(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        relative = b.pay_scale[r, s, a, t] / b.average_scale[r, t]
        return m.firms.wage[r, t] * inputs.productivity[r, s, a, t] * relative
