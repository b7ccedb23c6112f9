"""The rule that keeps public debt in bounds. Each frees one input and adds one equation."""

from typing import Any

import numpy as np

from ....data.catalogue.government.budget import INSTRUMENTS, OPEN_CLOSURES, SEVERAL
from ...block import Block
from ...components import Param, Rule, Var, larger
from ...frame import Model
from ...indices import Equation, Region, Sides, Term, Year
from ...layout import Cells
from ...ledger import RENTS, added
from ...measures.declarations import Called
from ...snapshot import Snapshot
from ...units import RATE
from .taxes import taxable_wages

# A higher consumption tax next year raises GDP at market prices, so more can be borrowed this year.
# With much debt the tax then swings ever wider, so debt beyond this ratio follows it a year late.
FOLLOWS_AT_ONCE = 0.4
# The same happens to net assets beyond this ratio under a tax on labour, which lowers GDP.
ASSETS_AT_ONCE = 0.1
DECLARATIONS = [Called(several="a mix of measures")]


def closes_budget(m: Model) -> np.ndarray:
    """The regions in which some instrument moves."""
    return ~np.isin(m.by_region("closure"), OPEN_CLOSURES)


def instrument_years(m: Model) -> np.ndarray:
    """The regions and years in which the budget instrument is an unknown."""
    closes = closes_budget(m)
    years = m.by_region("closure_year") if closes.any() else np.zeros(closes.shape)
    return closes & (m.year >= np.reshape([year or 0 for year in years.flat], closes.shape))


def _instruments(m: Model) -> np.ndarray:
    """By region; blank if nothing closes the budget."""
    closes = closes_budget(m)
    return m.by_region("budget_instrument") if closes.any() else np.full(closes.shape, "")


def moving_years(m: Model, name: str) -> np.ndarray:
    """The regions and years in which the closure moves this input."""
    chosen = _instruments(m)
    weight = m.glimpse(f"{name}_weight") if name in INSTRUMENTS and SEVERAL in chosen else 0
    return instrument_years(m) & ((chosen == name) | ((chosen == SEVERAL) & (weight > 0)))


def add_closure(m: Model) -> None:
    b = m.closure = Block(doc="How the public budget is closed.")
    government = m.government
    closure, active = m.by_region("closure"), instrument_years(m)
    smooths = closure == "tax_smoothing"
    b.is_active = Param(m.yearly, active, "One in the years in which the instrument moves.")

    @b.Constraint(m.yearly.where(active & (closure == "debt_path")), "Debt follows its path.")
    def debt_path(b: Block, r: Region, t: Year) -> Equation:
        return government.next_debt[r, t] == government.planned_debt[r, t + 1]

    _add_debt_ratio(m, active & np.isin(closure, ["debt_ratio", "gradual_return"]))

    @b.Constraint(
        m.yearly.where(m.is_last & (smooths | (closure == "initial_debt"))),
        "In the last year debt, as if it had paid the discount rate, follows the trend.",
    )
    def terminal_debt(b: Block, r: Region, t: Year) -> Equation:
        then = government.next_debt[r, t] + government.next_saved[r, t]
        return then == government.public_debt[r, t] + government.interest_saved[r, t]

    b.permanent_change = Var(m.regional.where(smooths), "The one change under tax_smoothing.")
    instruments = _instruments(m)
    b.of_gdp = Param(
        m.regional, instruments == "public_consumption", "One where the change is a share of GDP."
    )
    if (together := active & (instruments == SEVERAL)).any():
        _add_several(m, together)
    for rule, add in (("tax_smoothing", _add_smoothing), ("deficit_ceiling", _add_ceiling)):
        for name in dict.fromkeys(instruments[closure == rule]):
            lever = b.joint_adjustment if name == SEVERAL else m.moves.component(name)
            add(m, name, lever, m.yearly.where(active & (closure == rule) & (instruments == name)))


def start_closure(m: Model, guess: Snapshot | None) -> None:
    """Where the path to start from had no closure, its exploding debt is no place to start."""
    if guess is None or "closure.is_active" not in guess:
        return
    fresh = instrument_years(m) & (guess.at("closure.is_active", m.layout.years) == 0)
    first = fresh.argmax(axis=3, keepdims=True)
    for name in ("public_debt", "closing_debt", "interest_saved"):
        values = m.government.component(name).array[..., m.layout.history :]
        np.copyto(values, np.take_along_axis(values, first, axis=3), where=fresh)


def _add_debt_ratio(m: Model, active: np.ndarray) -> None:
    b, government, gdp, cells = m.closure, m.government, m.firms.gdp, m.yearly.where(active)
    opening = government.inherited_debt.array / m.inherited("firms.gdp", 1)
    # An unknown of its own, so that Newton's steps do not rest on a start with exploding debt.
    b.aimed_ratio = Var(cells, "The debt ratio that next year is to start with.", opening)
    b.starts = Param(m.yearly, active & (active.cumsum(axis=3) == 1), "One as the closure starts.")
    returns = (m.by_region("closure") == "gradual_return") & ~m.is_last
    b.returns = Param(m.yearly, returns, "One in the years in which the ratio moves to its target.")

    @b.Constraint(cells, "The ratio stays, or covers a share of the distance to its target.")
    def aiming(b: Block, r: Region, t: Year) -> Equation:
        first = government.public_debt[r, t] / gdp[r, t]
        ratio = b.starts[r, t] * first + (1 - b.starts[r, t]) * b.aimed_ratio[r, t - 1]
        speed = b.returns[r, t] * m.inputs.return_speed[r, t]
        return b.aimed_ratio[r, t] == ratio + speed * (m.inputs.debt_target[r] - ratio)

    in_gdp = (
        m.settings["gdp_measure"] == "market_prices" and moving_years(m, "consumption_tax").any()
    )
    moves = [m.moves.consumption_tax] if in_gdp else []
    on_labour = moving_years(m, "wage_tax") | moving_years(m, "payroll_tax")
    b.on_labour = Param(m.yearly, on_labour, "One where a tax on labour closes the budget.")

    @b.Constraint(cells, "Debt grows with GDP.")
    def debt_ratio(b: Block, r: Region, t: Year) -> Equation:
        rise = (added(moves, r, t + 1) - added(moves, r, t)) * m.totals.consumption[r, t + 1]
        late = larger(b.aimed_ratio[r, t] - FOLLOWS_AT_ONCE, 0) * rise
        assets = b.on_labour[r, t] * larger(-b.aimed_ratio[r, t] - ASSETS_AT_ONCE, 0)
        late -= assets * (gdp[r, t + 1] - gdp[r, t])
        return government.next_debt[r, t] == b.aimed_ratio[r, t] * gdp[r, t + 1] - late


def _add_smoothing(m: Model, name: str, change: Var, cells: Cells) -> None:
    @m.closure.Constraint(cells, f"{name} changes once and for all.", f"smooth_{name}")
    def smooth(b: Block, r: Region, t: Year) -> Equation:
        unit = (m.firms.gdp[r, t] / m.indexation.public_consumption[r, t]) ** b.of_gdp[r]
        return change[r, t] == b.permanent_change[r] * unit


def _add_ceiling(m: Model, name: str, change: Var, cells: Cells) -> None:
    direction = -1 if name == "public_consumption" else 1
    doc = f"{name} moves only to keep the deficit at its ceiling."

    @m.closure.Complementarity(cells, doc, f"ceiling_{name}")
    def ceiling(b: Block, r: Region, t: Year) -> Sides:
        balance = m.balance_sheet.budget_balance[r, t] / m.firms.gdp[r, t]
        return direction * change[r, t], balance + m.inputs.highest_deficit[r, t]


def _add_several(m: Model, together: np.ndarray) -> None:
    b = m.closure
    b.joint_adjustment = Var(
        m.yearly.where(together), "What the instruments raise together, over GDP.", report=RATE
    )
    weights = [m.inputs.component(f"{name}_weight") for name in INSTRUMENTS]

    def add_part(name: str, weight: Param, base: Rule) -> None:
        cells = m.yearly.where(together & moving_years(m, name))
        change = m.moves.component(name)

        @b.Constraint(cells, f"{name} raises its part.", f"part_of_{name}")
        def part(b: Block, r: Region, t: Year) -> Equation:
            share = weight[r] / added(weights, r)
            return change[r, t] * base(r, t) == share * b.joint_adjustment[r, t] * m.firms.gdp[r, t]

    bases = _bases(m)
    for name, weight in zip(INSTRUMENTS, weights, strict=True):
        if (together & moving_years(m, name)).any():
            add_part(name, weight, bases[name])


def _bases(m: Model) -> dict[str, Rule]:
    """What a rise of one in each instrument brings in, before anyone responds."""
    ledger, totals, share = m.ledger, m.totals, m.population.share
    as_wages = float(m.settings["wage_tax_on_pensions"] == "yes")

    def summed(amounts: list[Any], r: Region, t: Year) -> Term:
        return sum([m.summed(share, amount, r, t) for amount in amounts])

    def pensions(r: Region, t: Year) -> Term:
        return summed([m.pensions.pension], r, t) * m.taxes.progression[r, t]

    def earnings(r: Region, t: Year) -> Term:
        wages = sum(
            share[r, s, a, t] * taxable_wages(m, r, s, a, t) for s in m.sexes for a in m.adult_ages
        )
        return wages + as_wages * pensions(r, t)

    def profits(r: Region, t: Year) -> Term:
        rents = m.inputs.taxed_rent_share[r] * ledger.income(RENTS, r, t)
        return m.firms.taxable_profit[r, t] + rents

    return {
        "consumption_tax": lambda r, t: totals.consumption[r, t],
        "wage_tax": earnings,
        "payroll_tax": lambda r, t: totals.wages[r, t],
        "profit_tax": profits,
        "pension_tax": pensions,
        "transfer_tax": lambda r, t: summed(ledger.taxed_transfers, r, t),
        "lump_sum_tax": lambda r, t: m.population.adults[r, t],
        "public_consumption": lambda r, t: -m.indexation.public_consumption[r, t],
    }
