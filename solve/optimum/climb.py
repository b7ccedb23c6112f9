"""IPOPT on the reduced problem: the policy values are its variables, and the limits its rows."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...data import InputError
from ...data.declarations import Array
from ..numerics.driver import SolveError
from ..numerics.ipopt import library, run_ipopt
from .problem import EFFICIENCY, WELFARE
from .reduced import Point
from .trials import SLACK, Trials

OPTIONS = {
    "tol": 1e-7,
    "max_iter": 300,
    "acceptable_iter": 0,
    "max_soc": 1,
    "nlp_scaling_method": "none",
    "mu_strategy": "adaptive",
    "mu_init": 1e-4,
    "mu_min": 1e-12,
    "bound_mult_init_method": "mu-based",
    # Beyond a bound, an input may be out of its range.
    "bound_relax_factor": 0.0,
    "bound_push": 1e-4,
    "bound_frac": 1e-4,
}
# The search has come to rest when this many trials in a row lie this close together.
RESTING, REST = 8, 1e-6
# With slopes this small, the objective's last digits hide what a step gains.
LEVEL = 1e-5
# Two policies this close, as a share of the range, may have the best one in a corner between them.
NARROW = 0.06
MOST_FAILURES = 20


class Climb:
    """Variables and rows are scaled to matter about alike. `point` is where IPOPT stands."""

    def __init__(self, trials: Trials, point: Point) -> None:
        self.trials, self.point, policy = trials, point, trials.policy
        slopes = np.abs(trials.slopes(point) * trials.stretch).max(axis=1)
        # A start may be level by chance. Gains are shares of GDP, so they have a usual size.
        least = 1e-2 if trials.reduced.objective in (WELFARE, EFFICIENCY) else 1e-12
        self.unit = max(3 * slopes[0], 1e-3 * abs(point.objective), least)
        self.scales = np.maximum(slopes[1:], 1e-2 * trials.size)
        self.low, self.high = policy.low.copy(), policy.high.copy()
        self.multipliers, self.curvature = np.zeros(len(self.scales)), np.eye(policy.size)
        self.has_converged, self.message = False, ""
        self.error: BaseException | None = None

    def run(self) -> None:
        """A value that is found in a corner is held there, until a slope leads out of it."""
        policy, start = self.trials.policy, self.point.values
        for rounds_left in reversed(range(4 + 2 * len(self.trials.reduced.responses.ages))):
            self._solve(start, may_hold=rounds_left > 1)
            start = self.point.values.copy()
            if self.corner:
                value, at = self.corner
                self.low[value] = self.high[value] = start[value] = at
                self.curvature[value] = self.curvature[:, value] = np.arange(policy.size) == value
            elif not (self.has_converged and self._release()):
                return
        self.has_converged, self.message = False, "it keeps moving from corner to corner"

    def prices(self) -> tuple[Array, Array]:
        """The limits' multipliers, and the objective's slopes net of those."""
        is_tight = self.point.excess > -1e-4 * self.scales
        prices = np.where(is_tight & (self.multipliers > 1e-7), self.multipliers, 0)
        prices, slopes = prices * self.unit / self.scales, self.trials.slopes(self.point)
        return prices, slopes[0] - prices @ slopes[1:]

    def _release(self) -> bool:
        """Whether a value gains from leaving its corner, to one side or the other."""
        trials, policy, at = self.trials, self.trials.policy, self.point.values
        weights, is_released = np.append(1 / self.unit, -self.multipliers / self.scales), False
        for side, bounds, own in ((1, self.high, policy.high), (-1, self.low, policy.low)):
            held = (bounds != own) & (np.abs(at - bounds) < 1e-5 * policy.width)
            beyond = np.where(held, bounds + side * 1e-6 * policy.width, at)
            if held.any() and (near := trials.tried(beyond)):
                slopes = side * weights @ trials.slopes(near, np.inf) * trials.stretch
                np.copyto(bounds, own, where=(gains := held & (slopes > 10 * LEVEL)))
                is_released |= bool(gains.any())
        return is_released

    def _solve(self, start: Array, may_hold: bool) -> None:
        trials, policy = self.trials, self.trials.policy
        self.start, self.may_hold = start, may_hold
        # All trials, how many of them came before the last step, and those that it refused.
        self.steps: list[Array] = []
        self.refused: list[Array] = []
        self.taken = 0
        self.earlier: tuple[Array, Array] | None = None
        self.corner: tuple[int, float] | None = None
        self.failures, self.is_resting, self.is_level = 0.0, False, False
        if (self.low == self.high).all():
            self.point, self.has_converged = trials.at(start, thorough=True), True
            return
        limits = 0.1 * SLACK * trials.size / self.scales
        bounds = [(each - start) / trials.stretch for each in (self.low, self.high)]
        sides = np.full(len(limits), -np.inf), limits
        _, info, said = run_ipopt(self, np.zeros(policy.size), bounds, sides, OPTIONS)
        if self.error:
            raise self.error
        if info["status"] == 0:
            self.multipliers = np.maximum(info["mult_g"], 0)
        # A step too small to take, or none that helps: a corner, or the end of the digits.
        self.has_converged = info["status"] in (0, 1, 3) or self.is_resting
        self.message = f"IPOPT says '{said}'"
        if self.failures > 1 and info["status"] != 0:
            self.has_converged = False
            self.message = "policies just beyond this one have no equilibrium"

    def _guarded(self, work: Callable[[Point], Any], z: Array) -> Any:
        """What goes wrong in a callback must wait until IPOPT has returned."""
        try:
            if not self.error and (point := self._trial(z)):
                return work(point)
        except (SolveError, InputError):
            self.failures += 1
        except BaseException as error:
            self.error = error
        raise library().CyIpoptEvaluationError

    def _trial(self, z: Array) -> Point | None:
        trials = self.trials
        if self.steps and np.array_equal(z, self.steps[-1]):
            return self.trial
        if self.corner or self.is_resting or self.failures > MOST_FAILURES:
            return None
        self.steps.append(z.copy())
        self.trial: Point | None = None
        values = np.clip(self.start + z * trials.stretch, self.low, self.high)
        self.trial = trials.at(values, thorough=len(self.steps) == 1)
        self.failures = max(self.failures - 0.5, 0)
        return self.trial

    def _slopes(self, point: Point) -> Array:
        slopes = self.trials.slopes(point, 1e-4 * self.scales) * self.trials.stretch
        self.point = point
        return slopes

    def objective(self, z: Array) -> float:
        # Two trials without a step to accept, on level ground, differ only by rounding.
        recent = self.steps[-RESTING:]
        is_close = len(recent) == RESTING and np.ptp(recent, axis=0).max() < REST
        self.is_resting |= bool(is_close or (self.is_level and len(self.steps) > self.taken + 1))
        return self._guarded(lambda point: -point.objective / self.unit, z)

    def gradient(self, z: Array) -> Array:
        return self._guarded(lambda point: -self._slopes(point)[0] / self.unit, z)

    def constraints(self, z: Array) -> Array:
        return self._guarded(lambda point: point.excess / self.scales, z)

    def jacobian(self, z: Array) -> Array:
        return self._guarded(lambda x: (self._slopes(x)[1:] / self.scales[:, None]).ravel(), z)

    def hessian(self, z: Array, multipliers: Array, factor: float) -> Array:
        if factor:
            self.multipliers = np.maximum(multipliers, 0)
            self._guarded(lambda point: self._learn(z.copy(), self._slopes(point)), z)
        return factor * self.curvature[np.tril_indices(len(z))]

    def _learn(self, z: Array, slopes: Array) -> None:
        """By BFGS. Powell's damping lengthens the steps where IPOPT's own would stop learning."""
        earlier, self.earlier = self.earlier, (z, slopes)
        if earlier is None or not (step := z - earlier[0]).any():
            return
        weights = np.append(-1 / self.unit, self.multipliers / self.scales)
        old, new = weights @ earlier[1], weights @ slopes
        seen, expected = (new - old) * (self.low < self.high), self.curvature @ step
        along, usual = seen @ step, expected @ step
        # Each trial that was refused went too far, and halved the step.
        least = usual * (0.2 if not self.refused else 2.0 ** min(len(self.refused) - 1, 6))
        if along < least:
            seen += expected * (least - along) / usual
        self.curvature += np.outer(seen, seen) / (seen @ step)
        self.curvature -= np.outer(expected, expected) / usual
        has_turned = (old * step < 0) & (new * step > 0) & (np.abs([old, new]).min(axis=0) > LEVEL)
        self._look_for_corner(-step, has_turned)
        if len(self.refused) > 2:
            self._look_for_corner(self.refused[-1] - z, (new * step < 0) & (np.abs(new) > LEVEL))

    def _look_for_corner(self, way: Array, is_likely: np.ndarray) -> None:
        """One more year of work is worth less from each birthday on, so the best is often there."""
        responses, at, way = (
            self.trials.reduced.responses,
            self.point.values,
            way * self.trials.stretch,
        )
        is_likely = is_likely & (np.abs(way) < NARROW * self.trials.policy.width) & self.may_hold
        for value in (value for value in responses.ages if is_likely[value] and not self.corner):
            found = responses.corner(at, value, at[value] + way[value])
            if found is not None and self.low[value] < found < self.high[value]:
                self.corner = value, found

    def intermediate(self, mode: int, count: int, value: float, *progress: float) -> bool:
        passed, slope, barrier = progress[:3]
        self.refused, self.taken = self.steps[self.taken : -1], len(self.steps)
        self.is_level = max(slope, 1e3 * passed, 1e3 * barrier) < LEVEL
        return not (self.error or self.corner or self.is_resting or self.failures > MOST_FAILURES)
