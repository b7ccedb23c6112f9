"""Public capital: how it is built, and what it adds to firms' output."""

from typing import Any

import numpy as np

from ...block import Block
from ...components import ModelError, Param, Var
from ...frame import Model
from ...indices import Equation, Region, Term, Year
from ...ledger import GOODS, GOVERNMENT, added
from ...units import MONEY, RATE

ELASTICITY = "public_capital_elasticity"
# Where nothing is solved yet, it stands for the base year's stock too.
ROUGH_STOCK = 0.3


def is_productive(m: Model) -> bool:
    """The effect is measured from the base year, so a steady state has none."""
    return not m.steady and m.uses(ELASTICITY)


def add_public_capital(m: Model) -> None:
    b, wear = m.other_production, m.inputs.public_depreciation
    b.public_capital = Var(
        m.yearly, "Public capital at the start of the year.", ROUGH_STOCK, report=MONEY
    )

    @b.Expression(m.yearly, "Public capital at the end of the year.", keep=True)
    def closing_capital(b: Block, r: Region, t: Year) -> Term:
        invested = added(m.ledger.lines_of_kind["investment"], r, t)
        return (1 - wear[r, t]) * b.public_capital[r, t] + invested

    @b.Constraint(m.yearly, "Public capital is what last year left.")
    def accumulation(b: Block, r: Region, t: Year) -> Equation:
        growth = m.population.trend_growth[r, t - 1]
        return b.public_capital[r, t] * growth == b.closing_capital[r, t - 1]

    _add_depreciation(m)
    m.ledger.value_added.append(m.ledger.add(b.depreciation_revenue, GOODS, GOVERNMENT))
    for line in m.economy.known.lines:
        if line.kind == "investment" and line.name in m.ledger.lines:
            _add_stock(m, line.name)
    if is_productive(m):
        _add_effect(m)


def _add_stock(m: Model, name: str) -> None:
    b, invested = m.other_production, m.ledger.lines[name]
    stock = Var(m.yearly, f"The part of public capital that {name} has built.", 0.1, report=MONEY)
    b.add_component(f"{name}_stock", stock)

    @b.Constraint(m.yearly, f"{name} adds to its stock.", f"{name}_accumulation")
    def accumulation(b: Block, r: Region, t: Year) -> Equation:
        kept = (1 - m.inputs.public_depreciation[r, t - 1]) * stock[r, t - 1]
        return stock[r, t] * m.population.trend_growth[r, t - 1] == kept + invested[r, t - 1]


def _add_depreciation(m: Model) -> None:
    b, doc = m.other_production, "Depreciation charged to public consumption."
    base, name = m.compared_with, "other_production.depreciation_revenue"
    if is_productive(m) and base is not None and name in base:
        # The charge is revenue and output, so a reform's capital would pay for its own upkeep.
        b.depreciation_revenue = Param(m.yearly, base.at(name, m.layout.years), doc, MONEY)
        return

    @b.Expression(m.yearly, doc, report=MONEY)
    def depreciation_revenue(b: Block, r: Region, t: Year) -> Term:
        return m.inputs.public_depreciation[r, t] * b.public_capital[r, t]


def _add_effect(m: Model) -> None:
    b, firms, elasticity = m.other_production, m.firms, m.inputs.public_capital_elasticity
    if firms.component("public_capital_effect") is None:
        raise ModelError(f"{ELASTICITY} needs the standard block 'firms'")
    stock: Any = ROUGH_STOCK
    if m.past is not None:
        stock = m.past.at("other_production.public_capital", m.economy.years[:1])
    counts = m.glimpse(ELASTICITY) > 0
    b.per_base_capital = Param(
        m.regional,
        counts / np.where(counts, stock, 1),
        "One over the base year's public capital; zero where it raises no output.",
    )
    b.base_capital = Param(m.regional, stock, "Public capital in the base year.")
    b.public_capital.positive = counts

    def level(r: Region, t: Year) -> Term:
        return 1 + b.per_base_capital[r] * (b.public_capital[r, t] - b.base_capital[r])

    @b.Constraint(m.yearly, "Productivity rises with public capital per head, beyond the trend.")
    def public_capital_use(b: Block, r: Region, t: Year) -> Equation:
        return firms.public_capital_effect[r, t] == level(r, t) ** elasticity[r]

    # It determines an unknown of the firms, so a costing holds it with theirs.
    public_capital_use.counts_with = "firms"

    @b.Expression(
        m.yearly, "Output from one more unit of public capital, less its wear.", report=RATE
    )
    def public_capital_return(b: Block, r: Region, t: Year) -> Term:
        made = (1 + m.inputs.other_output[r, t]) * firms.output[r, t]
        product = elasticity[r] * made * b.per_base_capital[r] / level(r, t)
        return product - m.inputs.public_depreciation[r, t]
