"""Prices and volumes: the price level, GDP at constant prices, and what a reform leaves alone."""

from typing import Any

import numpy as np

from ...data.declarations import Array
from ..block import Block
from ..components import Param, Var
from ..frame import Model
from ..indices import Equation, Region, Term, Year
from ..measures.declarations import Called, Rules
from ..snapshot import Snapshot
from ..units import MONEY, RATIO

# The logarithm of a price level that no float would hold.
_HIGHEST = 600
DECLARATIONS = [
    Rules("volumes"),
    Called(gdp_volume="output", debt_ratio_end="debt at the end of the year"),
]


def add_volumes(m: Model) -> None:
    b = m.volumes = Block(doc="Prices and volumes.")
    rise = np.log1p(m.economy.inputs["inflation"])
    level = np.exp(np.minimum(rise.cumsum(axis=3) - rise, _HIGHEST))
    doc = "Prices, one in the base year. Money times this is at current prices."
    b.price_level = Param(m.yearly, m.window(level), doc, report=RATIO)
    b.has_base = Param(m.regional, m.compared_with is not None, "One in a scenario with a base.")

    taxed = {"consumption_tax": m.totals.consumption, "investment_tax": m.firms.investment}
    taxed = taxed if m.settings["gdp_measure"] == "market_prices" else {}
    dearer = [_add_revaluation(m, name, base) for name, base in taxed.items()]

    @b.Expression(m.yearly, "GDP at the base year's prices and tax rates.", report=MONEY)
    def gdp_volume(b: Block, r: Region, t: Year) -> Term:
        return m.firms.gdp[r, t] - sum([each[r, t] for each in dearer])

    if keeps_volumes(m):
        _add_kept(m)


def keeps_volumes(m: Model) -> bool:
    return bool(m.settings["reforms_keep_volumes"] == "yes")


def gdp_for_endowments(m: Model) -> Any:
    """What income that no work at home earns is a share of."""
    return m.volumes.kept_gdp if keeps_volumes(m) else m.firms.gdp


def gdp_for_services(m: Model) -> Any:
    """What the cost of a public service follows, if it is indexed to output."""
    return m.volumes.kept_cost if keeps_volumes(m) else m.firms.basic_gdp


def _from_base(m: Model, name: str, doc: str, values: Any) -> Param:
    numbers = Param(m.yearly, 0 if m.compared_with is None else values(m.compared_with), doc)
    m.volumes.add_component(name, numbers)
    return numbers


def _add_revaluation(m: Model, name: str, base: Any) -> Any:
    """What a tax adds to GDP, at a rate other than that of the baseline's first year."""
    b, rate, first = m.volumes, m.inputs.component(name), m.economy.years[0]
    doc, kept = f"The {name} of the base year.", f"first_{name}"
    given = _from_base(m, f"given_{name}", doc, lambda path: path[f"volumes.{kept}"][..., :1])

    @b.Expression(m.yearly, doc, kept, keep=True)
    def first_rate(b: Block, r: Region, t: Year) -> Term:
        return given[r, t] + (1 - b.has_base[r]) * rate[r, first]

    @b.Expression(m.yearly, f"What the change in {name} adds to GDP.", f"{name}_effect")
    def effect(b: Block, r: Region, t: Year) -> Term:
        return (rate[r, t] - first_rate[r, t]) * base[r, t]

    return effect


def _add_kept(m: Model) -> None:
    b, firms, years = m.volumes, m.firms, m.layout.years

    def of_base(name: str, per: str = "") -> Any:
        def values(base: Snapshot) -> Array:
            return base.at(name, years) * _workforce(m, base) / (base.at(per, years) if per else 1)

        return values

    gdp = _from_base(m, "base_gdp", "The base's GDP.", of_base("volumes.kept_gdp"))
    doc = "The labour that the base's output would pay for."
    staff = _from_base(m, "base_staff", doc, of_base("volumes.kept_cost", "firms.labour_price"))
    firms.labour_price.keep = m.households.supply.keep = True
    b.kept_gdp = Var(m.yearly, "GDP, but for what the reform adds.", 1, positive=True)
    b.kept_cost = Var(m.yearly, "The base's output, at this cost of labour.", 1, positive=True)

    @b.Constraint(m.yearly, "A reform finds no oil, and earns no more abroad.")
    def endowments(b: Block, r: Region, t: Year) -> Equation:
        return b.kept_gdp[r, t] == gdp[r, t] + (1 - b.has_base[r]) * firms.gdp[r, t]

    @b.Constraint(m.yearly, "Services have the base's volume, and cost what labour does.")
    def services(b: Block, r: Region, t: Year) -> Equation:
        own = (1 - b.has_base[r]) * firms.basic_gdp[r, t]
        return b.kept_cost[r, t] == staff[r, t] * firms.labour_price[r, t] + own


def _workforce(m: Model, base: Snapshot) -> Array:
    """By how much another age structure alone would move the base's labour per head."""
    years, share = m.layout.years, m.population.share.array[..., m.layout.history :]
    supply = base.at("households.supply", years)
    new, old = (
        (x * supply).sum(axis=(1, 2), keepdims=True)
        for x in (share, base.at("population.share", years))
    )
    return new / old
