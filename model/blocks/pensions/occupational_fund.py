"""The occupational fund's side: liabilities, assets, indexation and premiums."""

from typing import Any

import numpy as np

from ...block import Block
from ...components import Param, Var
from ...frame import Model
from ...indices import Age, Equation, Label, Region, Sex, Sides, Term, Year
from ...ledger import FUNDS, Position
from ...measures.declarations import Rules, Wealth
from ...units import MONEY, RATE, RATIO
from ..returns import carried

LOWEST_PREMIUM = -1
DECLARATIONS = [Rules("fund"), Wealth("fund.fund_assets")]


def add_fund(m: Model, individual: np.ndarray) -> None:
    """`individual` marks the years of the defined-contribution scheme."""
    b = m.fund = Block(doc="The occupational pension fund.")
    b.collective = True
    inputs, people, market, members = m.inputs, m.population, m.market, m.occupational
    young, collective = m.adults.where(~m.is_oldest), m.yearly.where(~individual)
    b.liability = Var(young, "Value of a survivor's unit of rights, unindexed, at bond rates.", 6)
    b.closing_assets = Var(m.yearly, "The fund's assets at the end of the year.", 1.3)
    b.funding_ratio = Var(m.yearly, "Assets over nominal liabilities.", 1.3, report=RATIO)
    b.opening_ratio = Var(m.yearly, "Last year's ratio, in the light of this year's news.", 1.3)
    b.indexation_granted = Var(m.yearly, "Share of full indexation granted.", 0.9, report=RATE)
    b.uniform_premium = Var(collective, "Premium per unit of pensionable wage.", 0.2, report=RATE)

    @b.Expression(m.yearly, "Return on the fund's portfolio.")
    def gross_return(b: Block, r: Region, t: Year) -> Term:
        bonds = inputs.fund_bond_share[r]
        return bonds * market.bond_return[r, t] + (1 - bonds) * market.equity_return[r, t]

    def aimed_at(wage_growth: Any, r: Region, t: Year) -> Term:
        return 1 + inputs.wage_indexation[r, t] * (wage_growth * people.progress[r, t - 1] - 1)

    def part_of(aim: Any, r: Region, t: Year) -> Term:
        prices = market.prices[r, t - 1]
        nominal = 1 + b.indexation_granted[r, t] * (prices * aim - 1)
        return nominal / (prices * people.progress[r, t - 1])

    @b.Expression(m.yearly, "Full indexation since last year, in real terms.")
    def full(b: Block, r: Region, t: Year) -> Term:
        return aimed_at(m.firms.wage[r, t] / m.firms.wage[r, t - 1], r, t)

    @b.Expression(m.yearly, "Indexation granted since last year, beyond the trend.")
    def granted(b: Block, r: Region, t: Year) -> Term:
        return part_of(b.full[r, t], r, t)

    @b.Bounded(m.yearly, "Indexation rises from none to full with the funding ratio.")
    def ladder(b: Block, r: Region, t: Year) -> Sides:
        low, high = inputs.lowest_funding_ratio[r, t], inputs.target_funding_ratio[r, t]
        share = b.indexation_granted[r, t]
        return share, 0, 1, share - (b.opening_ratio[r, t] - low) / (high - low)

    @b.Expression(m.adults, "What the fund owed last year on a unit of rights, as seen now.")
    def owed(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        nominal = market.bond_return[r, t - 1] * market.prices[r, t - 1]
        return _annuity(m, b.liability, r, s, a, t) / nominal

    @b.Constraint(young, "Liabilities are next year's, discounted at the nominal bond rate.")
    def valuation(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        return b.liability[r, s, a, t] == b.owed[r, s, a + 1, t + 1]

    @b.Expression(m.adults, "What the fund owes a survivor at the end of the year.")
    def claim(b: Block, *index: Label) -> Term:
        return members.pension_rights[index] * b.liability[index]

    @b.Expression(m.adults, "The same for last year, as seen now.")
    def opening_claim(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return members.pension_rights[r, s, a - 1, t - 1] * b.owed[r, s, a, t]

    @b.Expression(m.yearly, "Nominal liabilities at the end of the year.", report=MONEY)
    def fund_liabilities(b: Block, r: Region, t: Year) -> Term:
        return m.summed(people.carried, b.claim, r, t)

    @b.Constraint(m.yearly, "The funding ratio.")
    def funding(b: Block, r: Region, t: Year) -> Equation:
        return b.funding_ratio[r, t] * b.fund_liabilities[r, t] == b.closing_assets[r, t]

    @b.Constraint(m.yearly, "The funding ratio that the year starts from.")
    def opening_funding(b: Block, r: Region, t: Year) -> Equation:
        owed = m.summed(people.share, b.opening_claim, r, t) * people.growth[r, t - 1]
        return b.opening_ratio[r, t] * owed == b.closing_assets[r, t - 1]

    _add_individual_terms(m, individual)

    @b.Expression(m.adults, "A survivor's part of the fund at the end of the year.", keep=m.steady)
    def stake(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        index, own = (r, s, a, t), members.individual[r, t]
        shared = b.funding_ratio[r, t] * b.claim[index]
        return own * members.pension_rights[index] * b.price[index] + (1 - own) * shared

    m.ledger.stakes.append(b.stake)

    @b.Expression(m.yearly, "What immigrants pay to join, less what emigrants take.")
    def migrant_stakes(b: Block, r: Region, t: Year) -> Term:
        return m.summed(people.joining, b.stake, r, t)

    @b.Expression(m.yearly, "The fund's assets at the start of the year.", report=MONEY)
    def fund_assets(b: Block, r: Region, t: Year) -> Term:
        return carried(m, b.closing_assets, b.gross_return, r, t)

    @b.Constraint(m.yearly, "Premiums and migrants' stakes come in; pensions go out.")
    def budget(b: Block, r: Region, t: Year) -> Equation:
        net = m.totals.occupational_premiums[r, t] - m.totals.occupational_pension[r, t]
        return b.closing_assets[r, t] == b.fund_assets[r, t] + net + b.migrant_stakes[r, t]

    _add_checks(m)

    if m.steady:

        @b.Constraint(collective, "The base year's funding ratio is given.")
        def base_funding(b: Block, r: Region, t: Year) -> Equation:
            return b.funding_ratio[r, t] == inputs.base_funding_ratio[r]

    else:
        b.recovery = Var(
            collective.where(m.uses("minimum_funding_ratio")),
            "What the minimum adds to the funding ratio aimed at.",
        )

        @b.Expression(m.yearly, "The funding ratio that the year aims at.")
        def aimed_ratio(b: Block, r: Region, t: Year) -> Term:
            speed = inputs.catching_up_speed[r, t]
            # Wages that stray from trend are made up for gradually. At once, the premium would
            # move hours and so wages again, by more than the first step where labour is elastic.
            start = b.opening_ratio[r, t] * part_of(aimed_at(1, r, t), r, t) / b.granted[r, t]
            gradual = speed * inputs.target_funding_ratio[r, t] + (1 - speed) * start
            return gradual + b.recovery[r, t]

        @b.Complementarity(b.recovery.cells, "The aim is never below the minimum.")
        def recovering(b: Block, r: Region, t: Year) -> Sides:
            return b.recovery[r, t], b.aimed_ratio[r, t] - inputs.minimum_funding_ratio[r, t]

        @b.Bounded(collective, "The premium moves the ratio towards its target, up to a cap.")
        def catching_up(b: Block, r: Region, t: Year) -> Sides:
            excess = b.funding_ratio[r, t] - b.aimed_ratio[r, t]
            return b.uniform_premium[r, t], LOWEST_PREMIUM, inputs.highest_premium[r, t], excess

    stocks = b.fund_assets, b.closing_assets, b.gross_return
    m.ledger.positions.append(
        Position("occupational_fund", FUNDS, 1, *stocks, inputs.fund_bond_share, b.migrant_stakes)
    )


def _add_checks(m: Model) -> None:
    """Both sides of the balance sheet, rolled forward from last year's by the year's flows."""
    b, people, members, totals = m.fund, m.population, m.occupational, m.totals

    @b.Expression(m.yearly, "Members' stakes add up to the fund.", check="pension_fund")
    def stake_error(b: Block, r: Region, t: Year) -> Term:
        stakes = m.summed(people.carried, b.stake, r, t) - b.migrant_stakes[r, t]
        net = totals.occupational_premiums[r, t] - totals.occupational_pension[r, t]
        return (stakes - b.fund_assets[r, t] - net) / m.firms.gdp[r, t]

    @b.Expression(m.adults, "Last year's claim with interest and revaluation, and the new rights.")
    def rolled_claim(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        index, nominal = (r, s, a, t), m.market.bond_return[r, t - 1] * m.market.prices[r, t - 1]
        old = b.claim[r, s, a - 1, t - 1] * nominal * members.revaluation[index]
        new = members.accrual_rate[index] * members.base[index]
        return old + new * people.survival[index] * b.liability[index]

    # News changes what last year's claims are worth, so its year has nothing to compare with.
    @b.Expression(
        m.yearly.where(m.steady | ~m.is_first),
        "Liabilities grow by interest, revaluation and new rights, and fall by the pensions paid.",
        check="pension_fund",
    )
    def liability_error(b: Block, r: Region, t: Year) -> Term:
        rolled = m.summed(people.share, b.rolled_claim, r, t) - totals.occupational_pension[r, t]
        stayers = b.fund_liabilities[r, t] - m.summed(people.joining, b.claim, r, t)
        return (stayers - rolled) / m.firms.gdp[r, t]


def _annuity(m: Model, value: Any, *index: Label) -> Term:
    """This year's payment on a unit of rights, and the `value` of the later ones."""
    return 1 - m.households.before_pension[index] + m.population.survival[index] * value[index]


def _add_individual_terms(m: Model, individual: np.ndarray) -> None:
    """Under defined contributions, premiums buy an indexed annuity at its market price."""
    b, people, members = m.fund, m.population, m.occupational
    priced = m.adults.where(~m.is_oldest & individual.any())
    paying = m.employed.where(individual & ~m.is_oldest)
    was = np.any(m.inherited("occupational.individual", 0))
    before = np.concatenate([np.full((1, 1, 1, 1), was or m.steady), individual[..., :-1]], axis=3)
    b.price = Var(priced, "Market value of a survivor's unit of fully indexed rights.", 9, rest=0)
    b.own_premium = Var(paying, "The premium that a cohort pays all its working life.", 0.2)
    b.needed = Var(paying, "Value of the rights that the cohort still aims to buy.", 1)
    b.payable = Var(paying, "Value of its pensionable wages still to come.", 5)
    b.joins = Param(
        m.people, ~before | (m.age == m.settings["adult_age"]), "One as a cohort joins the scheme."
    )
    b.unpriced = Param(m.people, m.is_oldest | ~individual.any(), "One where there is no price.")

    def growth(r: Region, t: Year) -> Term:
        return b.gross_return[r, t] / people.progress[r, t]

    @b.Constraint(priced, "The price is that of next year's indexed rights, discounted.")
    def pricing(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        later = b.full[r, t + 1] * _annuity(m, b.price, r, s, a + 1, t + 1)
        return b.price[r, s, a, t] == later / b.gross_return[r, t]

    @b.Expression(m.adults, "Growth of rights that the member's own stake pays for.")
    def earned(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        own, shared = members.individual[r, t - 1], b.opening_ratio[r, t] * b.owed[r, s, a, t]
        stake = own * b.price[r, s, a - 1, t - 1] + (1 - own) * shared
        return stake * growth(r, t - 1) / _annuity(m, b.price, r, s, a, t)

    @b.Expression(m.adults, "Rights bought with a unit of pensionable wage.")
    def bought(b: Block, *index: Label) -> Term:
        return b.own_premium[index] / (people.survival[index] * b.price[index] + b.unpriced[index])

    def later(value: Any, *index: Any) -> Term:
        r, s, a, t = index
        return people.survival[r, s, a, t] * value[r, s, a + 1, t + 1] / growth(r, t)

    def wages(*index: Label) -> Term:
        # A trace of work keeps the premium defined for a cohort that has stopped.
        return members.base[index] + 1e-6

    @b.Constraint(paying, "The aim is the pension that the average-wage scheme would promise.")
    def aim(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        index = r, s, a, t
        cost = members.promised[r, t] * people.survival[index] * b.price[index]
        return b.needed[index] == cost * wages(*index) + later(b.needed, *index)

    @b.Constraint(paying, "The wages that pay for it.")
    def means(b: Block, *index: Label) -> Equation:
        return b.payable[index] == wages(*index) + later(b.payable, *index)

    @b.Constraint(paying, "The premium is set on joining, and stays.")
    def level_premium(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        index, joins = (r, s, a, t), b.joins[r, s, a, t]
        kept = (1 - joins) * b.own_premium[r, s, a - 1, t - 1]
        return b.own_premium[index] == joins * b.needed[index] / b.payable[index] + kept
