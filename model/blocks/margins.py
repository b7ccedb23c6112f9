"""What a person keeps at the margin, where taxes and pensions depend on their own income.

Every corner of a schedule is rounded: the marginal rate runs in a straight line from one level to
the next, within a band around the threshold. Outside the bands, amounts are exact.
"""

from collections.abc import Callable
from math import prod
from typing import Any

from ..block import Block
from ..components import Param, larger
from ..frame import Model
from ..indices import Age, Label, Region, Sex, Term, Year
from ..ledger import added
from .usage import is_moved

# Keeps an amount per worker or pensioner defined where there are none.
NOBODY = 1e-12


def passed(excess: Term, width: Term) -> Term:
    """From zero at `width` below a threshold to one at `width` above: the slope of `beyond`."""
    return (larger(excess + width, 0) - larger(excess - width, 0)) / (2 * width)


def beyond(excess: Term, width: Term) -> Term:
    """The excess over a threshold, or zero, with the corner rounded."""
    return width * passed(excess, width) ** 2 + larger(excess - width, 0)


def add_threshold(m: Model, b: Block, name: str, index: Any) -> tuple[Any, Any]:
    """An input that is off at zero: its indexed amount, or one while it is off; and a switch."""
    given = m.inputs.component(name)
    applies = Param(
        m.yearly, (m.glimpse(name) > 0) | is_moved(m, name), f"One where {name} is set."
    )
    b.add_component(f"has_{name}", applies)

    @b.Expression(m.yearly, f"{name}, indexed.", name)
    def amount(b: Block, r: Region, t: Year) -> Term:
        return given[r, t] * index[r, t] + 1 - applies[r, t]

    return amount, applies


def own_return(m: Model, r: Region, s: Sex, a: Age, t: Year) -> Term:
    """The return on one more unit of savings, after tax, means tests and trend growth."""
    gross = m.market.gross_return[r, t] / m.population.progress[r, t]
    taken = [gross * rate[r, s, a + 1, t + 1] for rate in m.ledger.asset_rates]
    return m.households.net_return[r, t] - sum(taken)


def after_pension_tax(m: Model, r: Region, s: Sex, a: Age, t: Year) -> Term:
    return 1 - m.taxes.pension_rate[r, t] - added(m.ledger.pension_rates, r, s, a, t)


def kept_of_pension(m: Model, *index: Any) -> Term:
    """What one more unit of earned pension leaves, after tax and the loss of any guarantee."""
    kept = [1 - share[index] for share in m.ledger.withdrawn]
    return prod(kept, start=after_pension_tax(m, *index))


def after_deduction(m: Model, r: Region, s: Sex, a: Age, t: Year) -> Term:
    """What a unit of deductible premium costs the worker."""
    return 1 - m.inputs.wage_tax[r, t] - added(m.ledger.wage_rates, r, s, a, t)


def covered(m: Model, amount: Term, *index: Label) -> Term:
    """The part of an amount that goes with pay below the ceiling on contributions."""
    return prod([share[index] for share in m.ledger.covered], start=amount)


def covered_at_margin(m: Model, amount: Term, *index: Label) -> Term:
    """The same for one more unit of pay."""
    return prod([share[index] for share in m.ledger.covered_at_margin], start=amount)


def impatience(m: Model) -> Callable[..., Term]:
    """One plus the rate of time preference, which may differ by type."""
    rate, count = m.inputs.time_preference, len(m.economy.known.inputs["time_preference"].axes)
    return lambda *who: 1 + rate[who[:count]]
