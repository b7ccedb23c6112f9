"""What each calibration target measures, and the equations that make it hold."""

from typing import Any

import numpy as np

from ..components import Block, Param, Rule, alias
from ..frame import Model


def add_targets(m: Model) -> None:
    b = m.targets = Block(doc="Base-year figures that calibration can aim for.")
    m.calibration = Block(doc="The targets that the workbook sets.")
    for name, rule in _measures(m).items():
        declared = m.economy.known.targets[name]
        cells = m.adults if "age" in declared.axes else m.yearly
        measure = b.Expression(cells, declared.meaning, name, keep=True)(rule)
        wanted = {each.region: each.value for each in m.economy.pairings if each.target == name}
        if wanted:
            values = np.array([wanted.get(region, np.nan) for region in m.layout.regions])
            _require(m, measure, values.reshape(-1, 1, 1, 1))


def _require(m: Model, measure: Any, values: np.ndarray) -> None:
    wanted = Param(m.regional, np.nan_to_num(values), f"Target for {measure.local_name}.")
    m.calibration.add_component(f"wanted_{measure.local_name}", wanted)

    @m.calibration.Constraint(
        measure.cells.where(~np.isnan(values)), measure.doc, measure.local_name
    )
    def met(b: Any, *index: Any) -> Any:
        return measure[index] == wanted[index[0]]


def _measures(m: Model) -> dict[str, Rule]:
    firms, households, government, market = m.firms, m.households, m.government, m.market

    def of_gdp(amount: Any) -> Rule:
        return lambda b, r, t: amount[r, t] / firms.gdp[r, t]

    def labour_share(b: Any, r: Any, t: Any) -> Any:
        return (m.totals.wages[r, t] + m.totals.payroll_tax_revenue[r, t]) / firms.gdp[r, t]

    def relative_hours(b: Any, r: Any, s: Any, a: Any, t: Any) -> Any:
        return households.hours[r, s, a, t] / m.inputs.normal_hours[r]

    measures: dict[str, Rule] = {
        "gdp_per_head": alias(firms.gdp),
        "labour_per_head": alias(firms.labour),
        "wage": alias(firms.wage),
        "interest_rate": alias(market.interest_rate),
        "consumption_share": of_gdp(m.totals.consumption),
        "investment_share": of_gdp(firms.investment),
        "labour_share": labour_share,
        "capital_ratio": of_gdp(firms.capital),
        "wealth_ratio": of_gdp(households.household_assets),
        "foreign_asset_ratio": of_gdp(market.net_foreign_assets),
        "debt_ratio": of_gdp(government.public_debt),
        "budget_gap": of_gdp(government.unused_surplus),
        "relative_hours": relative_hours,
    }
    return measures | {f"{name}_share": of_gdp(total) for name, total in m.line_totals.items()}
