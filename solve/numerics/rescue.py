"""A bounded try by IPOPT, where Newton has failed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import thread_time

import numpy as np

from ...data.declarations import Array
from ..compiler.system import System
from .diagnosis import singularity
from .ipopt import Ipopt, IpoptError

# A factorisation cannot be interrupted, so only a size limit keeps each to a second or two.
MOST_UNKNOWNS = 40_000
MOST_STEPS = 60
MOST_SECONDS = 8


@dataclass(frozen=True)
class Rescue:
    """The solution, if IPOPT found one, and what to tell of the try."""

    x: Array | None
    steps: int
    note: str


def rescue(
    system: System, starts: Sequence[Array], aim: float, tick: Callable[[float], None]
) -> Rescue:
    """Tries the whole shock from each start. Without a solution, the model stays as it was."""
    if system.size > MOST_UNKNOWNS:
        size = f"{system.size:,} unknowns are more than {MOST_UNKNOWNS:,}"
        return Rescue(None, 0, f"Newton failed, and IPOPT was not tried: {size}.")
    ipopt, before, steps = Ipopt(system, tick), system.read(), 0
    deadline = thread_time() + MOST_SECONDS
    # `steps` are those of the earlier starts.
    ipopt.is_spent = lambda taken: steps + taken >= MOST_STEPS or thread_time() > deadline
    for number, start in enumerate(starts):
        if ipopt.is_spent(0) or any(np.array_equal(start, x) for x in starts[:number]):
            continue
        try:
            attempt = ipopt(start, np.zeros(system.size), aim)
        except IpoptError:
            break
        steps += attempt.iterations
        if not attempt.converged:
            continue
        if (attempt.x[system.positive] < -aim).any():
            ipopt.message = "its solution is meaningless"
        elif singularity(system, attempt.x):
            ipopt.message = "its solution is not the only one"
        else:
            note = (
                f"Newton failed, and IPOPT found the solution in {steps} steps. "
                "A system this hard may have other solutions too."
            )
            return Rescue(attempt.x, steps, note)
    system.residuals(before)
    note = f"Newton failed, and so did IPOPT in {steps} steps: {ipopt.message}."
    return Rescue(None, steps, note)
