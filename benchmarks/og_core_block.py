"""The conventions of OG-Core (DeBacker and Evans) that the library does not share.

og_core.py writes the workbook that goes with it. OG-Core states stocks before the year's interest,
and its interest rate of a year is the library's of the year before.
"""

import pyomo.environ as pyo

from pyolg.model import Block, Input, units

REGION, BY_AGE = ("region",), ("region", "sex", "age")
INPUTS = [
    Input(
        "ellipse_weight", "Weight of the utility of leisure.", "utility", BY_AGE, adults_only=True
    ),
    Input("ellipse_curvature", "Its exponent.", "exponent", REGION),
    Input("allowed_depreciation", "What the profit tax allows on current capital.", "rate", REGION),
    Input("transfer_ratio", "All transfers.", "share of GDP", REGION),
    Input("transfer_part", "A whole cohort's part of them.", "share", BY_AGE, adults_only=True),
    Input(
        "early_consumption", "Public consumption before debt is steered.", "share of GDP", REGION
    ),
    Input("steered_from", "Years until debt is steered.", "years", REGION),
    Input("settled_from", "Years until it is at its goal.", "years", REGION),
    Input("steering_speed", "Share of the distance covered in a year.", "share", REGION),
    Input("debt_goal", "Debt in the long run.", "share of GDP", REGION),
    Input("opening_debt_ratio", "Debt in the first year.", "share of GDP", REGION),
    Input("opening_debt", "Further debt in the first year.", "money per person", REGION, default=0),
    Input(
        "adults_before", "Last year's adults, over this year's.", "share", BY_AGE, adults_only=True
    ),
]


def build(m):
    b = m.og_core = Block(doc="OG-Core's conventions.")
    _add_leisure(m, b)
    _add_spending(m, b)
    for r in m.regions:
        for t in m.years:
            allowed = m.inputs.allowed_depreciation[r]
            m.finance.relief[r, t].set_value(m.inputs.profit_tax[r, t] * allowed)
            m.finance.deductions[r, t].set_value(allowed * m.firms.capital[r, t])

    @b.Expression(m.yearly, "Interest paid in this year on opening stocks.", report=units.RATE)
    def interest_paid(b, r, t):
        return m.firms.tobins_q[r, t] - 1

    @b.Expression(m.yearly, "Opening public debt, before interest.", report=units.MONEY)
    def debt_principal(b, r, t):
        return m.government.public_debt[r, t] / m.firms.tobins_q[r, t]

    if m.steady:
        _make_long_run(m, b)
    else:
        _add_first_year(m, b)
        _add_debt_rule(m, b)


def _add_leisure(m, b):
    """Utility of leisure is the upper half of an ellipse, so hours stay within their bounds."""
    households, others = m.households, m.utility
    weight, curve = m.inputs.ellipse_weight, m.inputs.ellipse_curvature
    households.labour_supply.deactivate()

    def utility(plan, r, s, a, t):
        leisure = (1 - plan.hours[r, s, a, t] ** curve[r]) ** (1 / curve[r])
        return others(plan, r, s, a, t) + weight[r, s, a] * leisure

    m.utility = utility

    @b.Constraint(m.adults, "Work pays, at the margin, what it costs in leisure.")
    def labour_supply(b, r, s, a, t):
        worth = households.consumption[r, s, a, t] ** (-1 / m.inputs.intertemporal_elasticity[r])
        cost = weight[r, s, a] / (worth * households.hourly_reward[r, s, a, t])
        wanted = (1 + cost ** (curve[r] / (curve[r] - 1))) ** (-1 / curve[r])
        return households.hours[r, s, a, t] == wanted


def _add_spending(m, b):
    @b.Expression(m.adults, "Transfers, of which each age and group has a fixed part.")
    def transfer_spending(b, r, s, a, t):
        total = m.inputs.transfer_ratio[r] * m.firms.gdp[r, t]
        return total * m.inputs.transfer_part[r, s, a] / m.population.share[r, s, a, t]

    m.ledger.add(b.transfer_spending, "government", "households")


def _make_long_run(m, b):
    """The steady state that is calibrated is the one in which the baseline ends."""
    people, t = m.population, m.years.first()
    for number, r in enumerate(m.regions):
        before, last = (m.economy.people[number, ..., year] for year in (-2, -1))
        people.growth[r, t] = last.sum() / before.sum()
        for position, s in enumerate(m.sexes):
            for a in m.adult_ages:
                people.share[r, s, a, t] = before[position, a] / before.sum()
                people.carried[r, s, a - 1, t] = last[position, a] / before.sum()
    m.government.base_debt.deactivate()

    @b.Constraint(m.yearly, "Debt is at its goal.")
    def base_debt(b, r, t):
        return b.debt_principal[r, t] == m.inputs.debt_goal[r] * m.firms.gdp[r, t]


def _add_first_year(m, b):
    """Wealth opens at the steady state's total. The market's revaluation scales its profile."""
    firms, government, first = m.firms, m.government, m.years.first()
    family, pool = m.family, m.family.group_bequest_pool
    for r in m.regions:
        firms.accumulation[r, first].deactivate()
        government.public_debt[r, first].unfix()
        m.progressive_tax.income_share[r, first].set_value(1 - 1 / firms.tobins_q[r, first])
        family.estates[r, first].set_value(sum(pool[r, s, first] for s in m.sexes))
        for s in m.sexes:
            family.group_bequest_pooling[r, s, first].deactivate()

    @b.Constraint(m.regions, m.sexes, doc="The first bequests come from last year's population.")
    def first_bequests(b, r, s):
        before, growth = m.inputs.adults_before, m.population.progress[r, first - 1]
        left = sum(before[r, s, a] * family.left[r, s, a, first - 1] for a in m.adult_ages)
        paid = m.market.gross_return[r, first - 1] * m.market.revaluation[r, first]
        return pool[r, s, first] == left * paid / growth

    @b.Constraint(m.regions, doc="Capital and debt add up to the steady state's.")
    def opening_wealth(b, r):
        debt = government.public_debt[r, first - 1] / m.market.gross_return[r, first - 1]
        wealth = firms.capital[r, first - 1] + debt
        return firms.capital[r, first] + b.debt_principal[r, first] == wealth

    @b.Constraint(m.regions, doc="Debt opens at a share of GDP, or at an amount.")
    def opening_debt(b, r):
        given = m.inputs.opening_debt_ratio[r] * firms.gdp[r, first] + m.inputs.opening_debt[r]
        return b.debt_principal[r, first] == given


def _add_debt_rule(m, b):
    """Public consumption closes the budget, through its index."""
    inputs, first = m.inputs, m.years.first()
    m.indexation.public_consumption.unfix()

    @b.Constraint(m.yearly, "Consumption follows GDP at first; then debt is steered to its goal.")
    def debt_rule(b, r, t):
        gdp, debt = m.firms.gdp[r, t], b.debt_principal[r, t]
        early = m.spending.public_consumption[r, t] - inputs.early_consumption[r] * gdp
        speed = pyo.Expr_if(t - first >= inputs.settled_from[r], 1, inputs.steering_speed[r])
        following = m.government.closing_debt[r, t] / m.population.trend_growth[r, t]
        later = following - debt - speed * (inputs.debt_goal[r] * gdp - debt)
        return pyo.Expr_if(t - first >= inputs.steered_from[r], later, early) == 0
