"""The level of the pay-as-you-go pension, and who bears its shortfall."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from ....data.catalogue.pensions import INPUTS, PAYGO
from ...block import Block
from ...components import Param, Var, larger
from ...frame import Model
from ...indices import Equation, Region, Term, Year
from ...units import MONEY, RATIO
from ..returns import carried
from ..usage import is_moved

# Keeps a ratio defined in a year without pensioners.
_NOBODY = 1e-12


def parts_of(m: Model, scheme: str) -> tuple[Any, Any]:
    """A scheme's block, and its inputs without the scheme's name before theirs."""
    names = [x.name.removeprefix("paygo_") for x in INPUTS if x.name.startswith("paygo_")]
    law = SimpleNamespace(**{name: m.inputs.component(f"{scheme}_{name}") for name in names})
    return m.component(m.economy.schemes[scheme]), law


def add_balancing(m: Model, scheme: str = PAYGO) -> None:
    b, law = parts_of(m, scheme)
    paid_in, paid_out = (m.totals.component(f"{scheme}_{x}") for x in ("contributions", "pension"))
    # The base year's rates are data, and need not balance: see the target paygo_balance_share.
    way = np.where(m.steady, "deficit", m.by_region(f"{scheme}_balanced_by"))
    b.unbalanced = Param(m.regional, way == "deficit", "One where the budget takes the balance.")
    b.closing_reserve = Var(m.yearly.where(not m.steady), "The reserve at the end of the year.")
    _add_sustainability(m, scheme)
    plain = m.yearly.where(~_add_sharing(m, scheme, way))

    @b.Expression(m.yearly, "Pay-as-you-go contributions less pensions.", report=MONEY)
    def paygo_balance(b: Block, r: Region, t: Year) -> Term:
        return paid_in[r, t] - paid_out[r, t]

    @b.Constraint(plain.where(way != "deficit"), "Contributions pay for the year's pensions.")
    def balancing(b: Block, r: Region, t: Year) -> Equation:
        return b.paygo_balance[r, t] == 0

    @b.Constraint(plain.where(way != "contribution_rate"), "The contribution rate is given.")
    def given_rate(b: Block, r: Region, t: Year) -> Equation:
        return b.paygo_rate[r, t] == law.contribution[r, t]

    @b.Constraint(plain.where(way != "benefit"), "Entitlements are paid in full.")
    def full_benefit(b: Block, r: Region, t: Year) -> Equation:
        return b.benefit_factor[r, t] == b.full_factor[r, t]

    @b.Expression(m.yearly, "Its past balances with interest; part of the budget.", report=MONEY)
    def paygo_reserve(b: Block, r: Region, t: Year) -> Term:
        return carried(m, b.closing_reserve, m.market.bond_return, r, t)

    @b.Constraint(b.closing_reserve.cells, "Surpluses and deficits add up.")
    def reserving(b: Block, r: Region, t: Year) -> Equation:
        kept = larger(b.unbalanced[r], b.shared[r, t]) * b.paygo_balance[r, t]
        return b.closing_reserve[r, t] == b.paygo_reserve[r, t] + kept


def _add_sustainability(m: Model, scheme: str) -> None:
    (b, law), people, households = parts_of(m, scheme), m.population, m.households
    b.sustainability_factor = Var(
        m.yearly.where(m.uses(f"{scheme}_sustainability") and not m.steady),
        "Factor on pensions for the change in pensioners per worker.",
        start=1,
        rest=m.inherited(f"{b.name}.sustainability_factor", 1),
        report=RATIO,
    )
    b.pensioners_per_worker = Var(
        m.yearly, "People past the pension age, per person in work.", 0.5, report=RATIO
    )

    @b.Constraint(m.yearly, "Pensioners and workers are counted in heads.")
    def counting(b: Block, r: Region, t: Year) -> Equation:
        pensioners = people.adults[r, t] - m.summed(people.share, households.before_pension, r, t)
        workers = m.summed(people.share, households.employment_rate, r, t)
        return b.pensioners_per_worker[r, t] == (pensioners + _NOBODY) / workers

    @b.Constraint(b.sustainability_factor.cells, "More pensioners per worker lower all pensions.")
    def sustaining(b: Block, r: Region, t: Year) -> Equation:
        relief = b.pensioners_per_worker[r, t - 1] / b.pensioners_per_worker[r, t]
        step = relief ** law.sustainability[r, t]
        return b.sustainability_factor[r, t] == b.sustainability_factor[r, t - 1] * step

    @b.Expression(m.yearly, "Share of entitlements that is paid, before any shortfall.")
    def full_factor(b: Block, r: Region, t: Year) -> Term:
        return law.level[r, t] * b.sustainability_factor[r, t]


def _add_sharing(m: Model, scheme: str, way: np.ndarray) -> np.ndarray:
    """The years in which the shortfall is shared, with their equations."""
    (b, law), share = parts_of(m, scheme), m.population.share
    shared = np.zeros(1, dtype=bool)
    for name in (f"{scheme}_shortfall_to_rate", f"{scheme}_shortfall_to_benefit"):
        shared = (shared | (m.glimpse(name) != 0) | is_moved(m, name)) & (not m.steady)
    b.shared = Param(m.yearly, shared, "One in the years in which the shortfall is shared.")
    b.by_rate = Param(m.regional, way == "contribution_rate", "One where the rate takes the rest.")
    b.by_benefit = Param(m.regional, way == "benefit", "One where benefits take the rest.")

    def due(r: Region, t: Year) -> Term:
        return m.summed(share, b.entitlement, r, t)

    def earnings(r: Region, t: Year) -> Term:
        return m.summed(share, b.base, r, t)

    def rest(r: Region, t: Year) -> Term:
        return 1 - law.shortfall_to_rate[r, t] - law.shortfall_to_benefit[r, t]

    @b.Expression(m.yearly, "Pensions in full, less contributions at the given rate.")
    def shortfall(b: Block, r: Region, t: Year) -> Term:
        return b.full_factor[r, t] * due(r, t) - law.contribution[r, t] * earnings(r, t)

    @b.Constraint(m.yearly.where(shared), "The rate rises by its part of the shortfall.")
    def shared_rate(b: Block, r: Region, t: Year) -> Equation:
        part = law.shortfall_to_rate[r, t] + b.by_rate[r] * rest(r, t)
        rise = part * b.shortfall[r, t] / earnings(r, t)
        return b.paygo_rate[r, t] == law.contribution[r, t] + rise

    @b.Constraint(m.yearly.where(shared), "Pensions fall by theirs.")
    def shared_benefit(b: Block, r: Region, t: Year) -> Equation:
        part = law.shortfall_to_benefit[r, t] + b.by_benefit[r] * rest(r, t)
        cut = part * b.shortfall[r, t] / (due(r, t) + _NOBODY)
        return b.benefit_factor[r, t] == b.full_factor[r, t] - cut

    return shared
