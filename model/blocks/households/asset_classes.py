"""Four classes of assets by age: built up, run down in retirement and left (IIASA, 4.5, 4.8)."""

from collections import ChainMap
from dataclasses import replace
from typing import Any

import numpy as np

from ....data.catalogue.households.propensities import CLASSES, FREE_CLASSES
from ...block import Block
from ...components import Param, Var
from ...frame import Model
from ...indices import Age, Equation, Label, Region, Sex, Term, Year
from ...ledger import HOUSEHOLDS, Position, added
from ...units import MONEY, PER_PERSON
from ..retirement import working_share

_NAMES = {
    "housing": "Housing",
    "business": "Capital of unincorporated businesses",
    "financial": "Claims through other institutions, public debt included",
    "pension": "Private pension assets",
}


def add_holdings(m: Model) -> None:
    b = m.holdings = Block(doc="Households' assets by class, and what each class earns.")
    inputs, households, portfolios = m.inputs, m.households, m.portfolios
    b.sold = Param(m.people, _sold(m), "Share of their assets that people sell in the year.")
    _add_survivors(m)
    for name in CLASSES:
        _add_class(m, name)

    def after_tax(r: Region, t: Year) -> Term:
        return (1 - inputs.profit_tax[r, t]) * portfolios.profit_rate[r, t]

    @b.Expression(m.adults, "Imputed rent, after tax.")
    def rental_income(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return after_tax(r, t) * b.opening_housing[r, s, a, t]

    @b.Expression(m.adults, "Unincorporated profits, before tax.")
    def business_profits(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return portfolios.profit_rate[r, t] * b.opening_business[r, s, a, t]

    @b.Expression(m.adults, "Unincorporated profits, after tax.")
    def business_income(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return after_tax(r, t) * b.opening_business[r, s, a, t]

    @b.Expression(m.adults, "Dividends, and interest on public debt.")
    def dividend_income(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return portfolios.financial_yield[r, t] * b.opening_financial[r, s, a, t]

    @b.Expression(m.adults, "Dividends that stay in the private pension.")
    def pension_dividends(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return portfolios.pension_yield[r, t] * b.opening_pension[r, s, a, t]

    @b.Expression(m.adults, "Returns that people can spend, and their part of firms' saving.")
    def free_returns(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        paid = added((b.rental_income, b.business_income, b.dividend_income), r, s, a, t)
        return paid + portfolios.imputed[r, t]

    m.ledger.other_earnings.append(b.business_profits)
    _add_private_pension(m)
    _add_free_classes(m)

    opening = [b.component(f"opening_{name}") for name in CLASSES]
    closing = [b.component(f"{name}_assets") for name in CLASSES]

    @households.Expression(
        m.adults, "Assets at the start of the year, with its returns.", report=PER_PERSON
    )
    def assets(_: Any, *index: Label) -> Term:
        return added((*opening, b.free_returns, b.pension_dividends), *index)

    @households.Expression(m.adults, "Assets at the end of the year.", report=PER_PERSON)
    def savings(_: Any, *index: Label) -> Term:
        return added(closing, *index)

    _add_position(m)


def _sold(m: Model) -> np.ndarray:
    economy, delay = m.economy, m.economy.inputs["drawdown_delay"]
    inputs = ChainMap({"retirement_age": economy.inputs["retirement_age"] + delay}, economy.inputs)
    later = replace(economy, inputs=inputs, base_retirement_age=economy.base_retirement_age + delay)
    years_left = np.maximum(m.data("depletion_age") - m.age + 1, 1)
    return (1 - m.window(working_share(later))) / years_left


def _add_survivors(m: Model) -> None:
    """Migrants carry no assets, so those of a cohort are spread over whoever is in it next year.

    A steady state has migrants only to keep the base year's age structure. They carry theirs.
    """
    b, years = m.households, slice(m.layout.history, None)
    share, survival, carried = (
        each.array[..., years]
        for each in (m.population.share, m.population.survival, m.population.carried)
    )
    spread = np.divide(share * survival, carried, out=np.ones_like(share), where=carried > 0)
    b.survivor_gain = Param(
        m.people, 1 if m.steady else spread, "What a member of next year's cohort gets per unit."
    )
    b.bequeathed = Param(
        m.people,
        np.where(carried > 0, 1 - survival, 1),
        "Share of a cohort's assets left to heirs.",
    )
    settled = float(m.steady)

    @b.Expression(m.yearly, "Savings that migrants bring, less those they take.")
    def migrant_savings(b: Block, r: Region, t: Year) -> Term:
        return settled * m.summed(m.population.joining, b.held, r, t)


def _add_class(m: Model, name: str) -> None:
    b, people, households, what = m.holdings, m.population, m.households, _NAMES[name]
    stock = Var(m.adults, f"{what}, at the end of the year.", 0.8, report=PER_PERSON)
    total = Var(m.yearly, f"{what}, of those who are here next year.", 0.6)
    in_estates = Var(m.yearly, f"{what}, as a share of the year's bequests.", 0.25)
    b.add_component(f"{name}_assets", stock)
    b.add_component(f"closing_{name}", total)
    b.add_component(f"{name}_in_estates", in_estates)

    @b.Expression(m.adults, f"{what}, per member of next year's cohort.", f"held_{name}")
    def held(b: Block, *index: Label) -> Term:
        return stock[index] * households.survivor_gain[index]

    @b.Expression(m.adults, f"{what}, at the start of the year.", f"opening_{name}")
    def opening(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        return held[r, s, a - 1, t - 1] / people.progress[r, t - 1]

    @b.Expression(m.adults, f"{what}, sold in retirement.", f"sold_{name}")
    def sold(b: Block, *index: Label) -> Term:
        return b.sold[index] * opening[index]

    @b.Expression(m.adults, f"{what}, left by those who die.", f"left_{name}")
    def left(b: Block, *index: Label) -> Term:
        return households.bequeathed[index] * stock[index]

    @b.Constraint(m.yearly, f"{what}: the sum over cohorts.", f"{name}_total")
    def summing(b: Block, r: Region, t: Year) -> Equation:
        return total[r, t] == m.summed(people.carried, held, r, t)

    @b.Constraint(m.yearly, f"{what}: their part of the bequests.", f"{name}_bequests")
    def bequeathing(b: Block, r: Region, t: Year) -> Equation:
        return in_estates[r, t] == m.summed(people.share, left, r, t) / m.family.bequests[r, t]

    @b.Expression(m.yearly, f"{what}, at the start of the year.", f"{name}_wealth", report=MONEY)
    def wealth(b: Block, r: Region, t: Year) -> Term:
        return total[r, t - 1] / people.trend_growth[r, t - 1]


def _add_private_pension(m: Model) -> None:
    b, households = m.holdings, m.households

    @b.Expression(m.adults, "Share of earnings paid into the private pension.")
    def private_rate(b: Block, *index: Label) -> Term:
        return m.inputs.private_pension_rate[index] * households.working[index]

    @b.Expression(m.adults, "Contributions to the private pension.")
    def paid_in(b: Block, *index: Label) -> Term:
        return b.private_rate[index] * (households.wages[index] + b.business_profits[index])

    @b.Constraint(m.adults, "Contributions and dividends come in, and the pension goes out.")
    def pension_accumulation(b: Block, *index: Label) -> Equation:
        inflow = b.paid_in[index] + b.pension_dividends[index]
        return b.pension_assets[index] == b.opening_pension[index] + inflow - b.sold_pension[index]

    @b.Expression(m.yearly, "Private pensions paid.", report=MONEY)
    def private_pension(b: Block, r: Region, t: Year) -> Term:
        return m.summed(m.population.share, b.sold_pension, r, t)

    @b.Expression(m.yearly, "Contributions to private pensions.", report=MONEY)
    def private_contributions(b: Block, r: Region, t: Year) -> Term:
        return m.summed(m.population.share, b.paid_in, r, t)

    m.ledger.pensions["private_pension"] = b.sold_pension
    m.ledger.contributions["private_pension"].append(b.paid_in)
    m.ledger.earnings_rates.append(b.private_rate)


def _add_free_classes(m: Model) -> None:
    b, inputs = m.holdings, m.inputs
    b.invested = Var(m.adults, "Saving, inheritance and proceeds of sales, to be placed anew.")
    sales = [b.component(f"sold_{name}") for name in CLASSES]

    @b.Constraint(m.adults, "What is not spent or paid into the private pension is placed.")
    def budget(b: Block, *index: Label) -> Equation:
        cash = m.ledger.personal_balance(*index) + b.free_returns[index] + added(sales, *index)
        return b.invested[index] == cash - b.paid_in[index]

    @b.Expression(m.yearly, "Share of free saving that buys financial assets.")
    def saving_in_financial(b: Block, r: Region, t: Year) -> Term:
        return 1 - inputs.saving_in_housing[r, t] - inputs.saving_in_business[r, t]

    shares = inputs.saving_in_housing, inputs.saving_in_business, b.saving_in_financial
    for name, share in zip(FREE_CLASSES, shares, strict=True):
        _add_accumulation(m, name, share)


def _add_accumulation(m: Model, name: str, share: Any) -> None:
    stock, opening, sold = map(
        m.holdings.component, (f"{name}_assets", f"opening_{name}", f"sold_{name}")
    )

    @m.holdings.Constraint(
        m.adults, f"{_NAMES[name]}: what is kept, and what is bought.", f"{name}_accumulation"
    )
    def accumulation(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        kept = opening[r, s, a, t] - sold[r, s, a, t]
        return stock[r, s, a, t] == kept + share[r, t] * b.invested[r, s, a, t]


def _add_position(m: Model) -> None:
    b = m.households

    @b.Expression(m.yearly, "What households' assets turn out to earn, to next year.")
    def realised_return(b: Block, r: Region, t: Year) -> Term:
        later = b.household_assets[r, t + 1] - m.portfolios.debt_news[r, t + 1]
        return later * m.population.trend_growth[r, t] / b.closing_assets[r, t]

    @b.Expression(m.yearly, "Public debt as a share of households' assets.", keep=True)
    def bond_share(b: Block, r: Region, t: Year) -> Term:
        return m.government.closing_debt[r, t] / b.closing_assets[r, t]

    stocks = b.household_assets, b.closing_assets, b.realised_return
    m.ledger.positions.append(
        Position("savings", HOUSEHOLDS, 1, *stocks, b.bond_share, b.migrant_savings)
    )
