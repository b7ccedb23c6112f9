"""The policies that one search tries, with the best of them so far."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ...data import InputError
from ...data.declarations import Array
from ...model.measures.present_values import Discounting
from ..numerics.driver import SolveError
from .reduced import Point, Reduced

CONVERGED, INFEASIBLE, UNFINISHED, FAILED = "converged", "infeasible", "unfinished", "failed"
# By how much a limit may be passed, as a share of its size.
SLACK = 1e-8


@dataclass
class Outcome:
    """Of one start. `point` is the best within the limits, or else the nearest to them."""

    status: str = UNFINISHED
    message: str = ""
    point: Point | None = None
    is_feasible: bool = False
    # What a little more room is worth: in each row of the limits, and above each value.
    prices: Array | None = None
    gradient: Array | None = None
    # The limits that cannot be met together, by number.
    conflict: list[int] = field(default_factory=list)
    evaluations: int = 0
    # The values that have moved the objective, at some point, or a limit that binds.
    matters: np.ndarray | None = None


class Trials:
    """`outcome` is up to date at all times, and `tell` hears of each better point."""

    def __init__(self, reduced: Reduced, tell: Callable[[Outcome], None]) -> None:
        self.reduced, self.policy, self.tell = reduced, reduced.policy, tell
        self.outcome, self.before = Outcome(), reduced.evaluations
        counts = [each.weights.shape[0] for each in reduced.limits]
        self.owners = np.repeat(np.arange(len(counts)), counts)
        self.spans = [slice(*x) for x in pairwise(np.cumsum([0, *counts]).tolist())]
        self.stretch = self.policy.width / np.sqrt(_importance(reduced))
        self.size = np.array([abs(each.offset) for each in reduced.limits])[self.owners]
        self.steepest = np.zeros(self.policy.size)
        self.last: tuple[Point, Array] | None = None

    def at(self, values: Array, thorough: bool = False) -> Point:
        outcome = self.outcome
        point = self.reduced.at(values, thorough)
        outcome.evaluations = self.reduced.evaluations - self.before
        for span in (span for span in self.spans if not self.size[span].all()):
            self.size[span] = max(np.median(np.abs(point.excess[span])), 0.1)
        best, is_feasible = outcome.point, self.passed(point) <= SLACK
        if outcome.is_feasible:
            is_better = is_feasible and best is not None and point.objective > best.objective
        else:
            is_better = best is None or self.passed(point) < self.passed(best)
        if is_better:
            outcome.point, outcome.is_feasible = point, is_feasible
            self.tell(outcome)
        return point

    def tried(self, values: Array) -> Point | None:
        """None without an equilibrium."""
        try:
            return self.at(np.clip(values, self.policy.low, self.policy.high))
        except (SolveError, InputError):
            return None

    def passed(self, point: Point) -> float:
        return float((point.excess / self.size).max(initial=0))

    def slopes(self, point: Point, reach: Array | float = 0) -> Array:
        """Exact for the objective and the limits within reach; the others' follow by secants."""
        if self.last is None:
            self.last = point, self.reduced.slopes(point.values)
        before, old = self.last
        if not np.array_equal(before.values, point.values):
            step, change = point.values - before.values, point.found - before.found
            is_near = point.excess + 2 * np.abs(change[1:]) + reach >= 0
            new = self.reduced.slopes(point.values, np.append(True, is_near))
            along = step / self.stretch**2
            guessed = old + np.outer(change - old @ step, along / (along @ step))
            self.last = point, np.where(np.isnan(new), guessed, new)
        self.steepest = np.maximum(self.steepest, np.abs(self.last[1][0]))
        return self.last[1]


def _importance(reduced: Reduced) -> Array:
    """Far years count for little, and so does the curvature in their values."""
    base, found = reduced.base.path, []
    years, value = np.array(base.years), Discounting.of(base, base["market.gross_return"])
    output = (np.fmax(value.lasting, value.weights) * base["firms.gdp"]).sum(axis=(0, 1, 2))
    for choice in reduced.policy.choices:
        own = [output[(x <= years) & (years <= (y or years[-1]))].sum() for x, y in choice.periods]
        found += [each / (max(own) or 1) for each in own]
    return np.clip(found, 1e-6, 1)
