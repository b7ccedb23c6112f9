"""What each calibration target measures, and the equations that make it hold."""

from typing import Any

import numpy as np

from ..block import Block
from ..components import Param, Rule, alias
from ..frame import Model
from ..indices import Age, Equation, Label, Region, Sex, Term, Year
from ..ledger import LABOUR, added


def add_targets(m: Model) -> None:
    b = m.targets = Block(doc="Base-year figures that calibration can aim for.")
    m.calibration = Block(doc="The targets that the workbook sets.")
    for name, rule in _measures(m).items():
        declared = m.economy.known.targets[name]
        if not declared.applies(m.settings):
            continue
        cells = (m.adults if "age" in declared.axes else m.yearly).where(m.is_first)
        measure = b.Expression(cells, declared.meaning, name, keep=True)(rule)
        wanted = {each.region: each.value for each in m.pairings if each.target == name}
        if wanted:
            values = np.array([wanted.get(region, np.nan) for region in m.layout.regions])
            _require(m, measure, values.reshape(-1, 1, 1, 1))


def _require(m: Model, measure: Any, values: np.ndarray) -> None:
    wanted = Param(m.regional, np.nan_to_num(values), f"Target for {measure.local_name}.")
    m.calibration.add_component(f"wanted_{measure.local_name}", wanted)

    @m.calibration.Constraint(
        measure.cells.where(~np.isnan(values)), measure.doc, measure.local_name
    )
    def met(b: Block, *index: Label) -> Equation:
        return measure[index] == wanted[index[0]]


def _measures(m: Model) -> dict[str, Rule]:
    firms, households, government, market = m.firms, m.households, m.government, m.market
    inputs, totals, ledger, share = m.inputs, m.totals, m.ledger, m.population.share
    b = m.targets
    b.prime = Param(m.people, (m.age >= 20) & (m.age < 65), "One at the ages 20 to 64.")
    b.entering = Param(m.people, m.age == m.settings["adult_age"], "One at the first adult age.")

    def of_gdp(*parts: Any) -> Rule:
        return lambda b, r, t: added(parts, r, t) / firms.gdp[r, t]

    def named(name: str) -> Rule:
        found = m.find_component(name)
        return of_gdp() if found is None else of_gdp(found)

    def average_hours(b: Block, r: Region, t: Year) -> Term:
        return households.employment[r, t] / m.summed(share, households.working, r, t)

    def frisch_elasticity(b: Block, r: Region, t: Year) -> Term:
        return (1 / average_hours(b, r, t) - 1) / inputs.leisure_curvature[r]

    def wealth_to_wages(b: Block, r: Region, t: Year) -> Term:
        prime = m.summed(share, b.prime, r, t)
        return m.summed(share, households.savings, r, t) * prime / totals.wages[r, t]

    def investment_share(b: Block, r: Region, t: Year) -> Term:
        return (1 + inputs.investment_tax[r, t]) * firms.investment[r, t] / firms.gdp[r, t]

    def consumption_by_age(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        # Only relative weights matter, so at the first age the weight itself is pinned.
        first, consumed = b.entering[r, s, a, t], households.consumption
        wanted = inputs.consumption_profile[r, s, a] / (
            inputs.consumption_profile[r, s, a - 1] + first
        )
        growth = consumed[r, s, a, t] / (consumed[r, s, a - 1, t] + first)
        return first * inputs.consumption_weight[r, s, a] + (1 - first) * growth / (
            wanted * (1 + inputs.consumption_tilt[r, s, a])
        )

    measures: dict[str, Rule] = {
        "gdp_per_head": alias(firms.gdp),
        "interest_rate": alias(market.interest_rate),
        "foreign_asset_ratio": of_gdp(market.net_foreign_assets),
        "labour_per_head": alias(firms.labour),
        "average_hours": average_hours,
        "frisch_elasticity": frisch_elasticity,
        "consumption_share": of_gdp(totals.consumption),
        "consumer_spending_share": of_gdp(totals.consumption, totals.consumption_tax_revenue),
        "wealth_ratio": of_gdp(households.household_assets),
        "wealth_to_wages": wealth_to_wages,
        "inheritance_rate": lambda b, r, t: (
            named("totals.inheritance")(b, r, t)
            * firms.gdp[r, t]
            / households.household_assets[r, t]
        ),
        "relative_hours": lambda b, r, s, a, t: (
            households.hours[r, s, a, t] / inputs.normal_hours[r]
        ),
        "hours_by_age": lambda b, r, s, a, t: (
            households.hours[r, s, a, t] / inputs.hours_profile[r, s, a]
        ),
        "consumption_by_age": consumption_by_age,
        "wage": alias(firms.wage),
        "investment_share": investment_share,
        "labour_share": lambda b, r, t: ledger.income(LABOUR, r, t) / firms.gdp[r, t],
        "capital_ratio": of_gdp(firms.capital),
        "public_depreciation_share": named("other_production.depreciation_revenue"),
        "debt_ratio": of_gdp(government.public_debt),
        "budget_gap": of_gdp(government.unused_surplus),
        "primary_balance_share": of_gdp(government.primary_balance),
        "revenue_share": of_gdp(government.public_revenue),
        "indirect_tax_share": of_gdp(*ledger.indirect_taxes),
        "profit_tax_share": of_gdp(*ledger.profit_taxes),
        "consumption_lines_share": of_gdp(m.spending.public_consumption),
        "private_pension_ratio": named("holdings.pension_wealth"),
        "saving_share": named("national.national_saving"),
        "paygo_pension_share": named("totals.paygo_pension"),
        "paygo_balance_share": named("paygo.paygo_balance"),
        "occupational_premium_share": named("totals.occupational_premiums"),
        "occupational_pension_share": named("totals.occupational_pension"),
    }
    return measures | {f"{name}_share": of_gdp(total) for name, total in ledger.lines.items()}
