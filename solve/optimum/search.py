"""From one start: first to a policy within the limits, and then uphill."""

import numpy as np

from ...data import InputError
from ...data.declarations import Array
from ..numerics.driver import SolveError
from ..runs.paths import Stage
from .choices import Choice
from .climb import Climb
from .problem import Problem
from .reduced import Point
from .trials import CONVERGED, FAILED, INFEASIBLE, SLACK, Trials

# A limit that is passed by less than this share of its size is left for IPOPT to mend.
NEARLY = 1e-6
# Until IPOPT takes over, a policy keeps this share of its range from the bounds.
MARGIN = 2e-4
# Keeps a start off round numbers, at which an input may be switched off.
ODD = 1.2345e-5
# A value this near a bound, as a share of the range, is put on it.
NEAR = 1e-5
MOST_STEPS_TO_LIMITS = 30


def starts_of(problem: Problem, base: Stage, earlier: Array | None = None) -> list[Array]:
    """An earlier search's policy or that nearest to the base's, and then others far and wide."""
    policy, count = problem.policy, problem.starts - 1
    if earlier is None:
        earlier = np.concatenate([_unchanged(each, base) for each in policy.choices])
    # A Latin hypercube: each choice's range is covered evenly. A path starts level.
    random = np.random.default_rng(0)
    levels = np.array([random.permutation(count) + 0.5 for _ in policy.choices]) / max(count, 1)
    shares = [(earlier - policy.low) / policy.width, *map(policy.spread, levels.T)]
    return [policy.low + policy.width * (np.clip(x, MARGIN, 1 - MARGIN) + ODD) for x in shares]


def _unchanged(choice: Choice, base: Stage) -> Array:
    row, economy, count = choice.row, base.economy, len(choice.starts)
    if row.operation != "set":
        return np.full(count, float(row.operation == "multiply"))
    if row.parameter not in economy.inputs:
        return np.full(count, (choice.low + choice.high) / 2)
    grid, values = economy.settings.grid, economy.inputs[row.parameter]
    regions, _, ages = row.group.index(grid)
    values = values[regions, :, ages] * economy.money.stated(economy.known.inputs[row.parameter])
    years = np.array(choice.starts) - grid.first_year
    return values.take(years, axis=3, mode="clip").mean(axis=(0, 1, 2))


def search(trials: Trials, start: Array, safer: Array) -> None:
    """Fills in the outcome. A start without an equilibrium moves towards a safer one."""
    outcome = trials.outcome
    for share in (0, 0.5, 0.9):
        try:
            return _search_from(trials, trials.at(start + share * (safer - start), thorough=True))
        except (SolveError, InputError) as error:
            if outcome.point:
                outcome.message = str(error)
                return None
            outcome.message = outcome.message or f"the policy to start from fails: {error}"
    outcome.status = FAILED
    return None


def _search_from(trials: Trials, point: Point) -> None:
    outcome = trials.outcome
    if not outcome.is_feasible:
        outcome.conflict = _reach_limits(trials, point)
    if not outcome.conflict:
        climb = Climb(trials, outcome.point or point)
        climb.run()
        point = _within_limits(trials, climb)
        if outcome.is_feasible:
            return _settle(trials, climb)
        outcome.conflict = np.unique(trials.owners[point.excess > SLACK * trials.size]).tolist()
    outcome.status = INFEASIBLE
    return None


def _reach_limits(trials: Trials, point: Point) -> list[int]:
    """Linear steps in a trusted region. Returns the limits that cannot be met together."""
    policy, width, radius = trials.policy, trials.policy.width, 1.0
    # A year far off can be far out, and yet as easily brought back.
    scales = np.maximum(np.abs(trials.slopes(point)[1:]) @ width, trials.size)

    def distance(point: Point) -> float:
        return sum((point.excess / scales)[span].max(initial=0) for span in trials.spans)

    for _ in range(MOST_STEPS_TO_LIMITS):
        slopes = trials.slopes(point, 1e-3 * scales)[1:]
        at = (point.values - policy.low) / width
        room = np.clip([at - MARGIN, 1 - MARGIN - at], 0, radius)
        linear = slopes * width / scales[:, None], point.excess / scales
        step, left, prices = _towards_limits(*linear, trials.owners, room)
        hoped = distance(point) - left
        if hoped < 0.01 * left or trials.passed(point) < NEARLY:
            break
        trial = trials.tried(point.values + step * width)
        if trials.outcome.is_feasible:
            return []
        gained = distance(point) - distance(trial) if trial else 0
        point = trial if trial and gained > 0 else point
        radius = np.abs(step).max() / 3 if gained < 0.2 * hoped else min(2 * radius, 1)
    trials.outcome.point = point
    # What is left may lie in the margin by the bounds, which IPOPT can use.
    if (point.excess <= 2 * MARGIN * np.abs(slopes) @ width + NEARLY * trials.size).all():
        return []
    is_in_way = (prices > 1e-3) & (point.excess > -1e-3 * scales)
    return np.unique(trials.owners[is_in_way | (point.excess > NEARLY * trials.size)]).tolist()


def _towards_limits(
    slopes: Array, excess: Array, owners: np.ndarray, room: Array
) -> tuple[Array, float, Array]:
    """The shortest step that leaves the least of each limit's worst excess, in sum.

    Also returns that sum, and the rows' multipliers. If it can, it aims a little further.
    """
    from scipy.optimize import linprog

    size, worst = slopes.shape[1], np.eye(owners.max() + 1)[owners]
    costs = np.append(np.full(2 * size, 1e-6), np.ones(worst.shape[1]))
    bounds = [(0, each) for each in (*room.ravel(), *[None] * worst.shape[1])]
    for spare in (0.05 * excess.max() * (excess > 0), 0):
        found = linprog(costs, np.hstack([-slopes, slopes, -worst]), -excess - spare, bounds=bounds)
        if found.x is None:
            raise SolveError(f"no step towards the limits was found: {found.message}")
        if not (left := found.x[2 * size :].sum()):
            break
    return found.x[size : 2 * size] - found.x[:size], left, -found.ineqlin.marginals


def _within_limits(trials: Trials, climb: Climb) -> Point:
    """IPOPT's last point may pass a limit by a hair."""
    point = climb.point
    for _ in range(3):
        if trials.passed(point) <= SLACK:
            break
        is_tight = point.excess > -1e-7 * climb.scales
        inside = np.minimum(point.values - climb.low, climb.high - point.values)
        free = trials.stretch * (inside > NEAR * trials.policy.width)
        slopes = trials.slopes(point, 1e-6 * climb.scales)[1:][is_tight] * free
        step = np.linalg.lstsq(slopes, -np.maximum(point.excess[is_tight], 0), 1e-9)[0]
        point = trials.tried(point.values + free * step) or point
    return point


def _settle(trials: Trials, climb: Climb) -> None:
    """Judges the best point, and puts it on the bounds that it touches."""
    outcome, policy, best = trials.outcome, trials.policy, trials.outcome.point
    assert best
    outcome.message = climb.message
    if not climb.has_converged or abs(best.objective - climb.point.objective) > 1e-5 * climb.unit:
        return
    outcome.prices, outcome.gradient = climb.prices()
    outcome.matters = (
        trials.steepest + np.abs(outcome.gradient)
    ) * policy.width > 1e-7 * climb.unit
    tidy = np.array([float(f"{each:.9g}") for each in best.values])
    for bound, side in ((policy.low, -1), (policy.high, 1)):
        gap = np.abs(best.values - bound) / policy.width
        is_pressed = (
            side * outcome.gradient * trials.stretch**2 / policy.width > 10 * gap * climb.unit
        )
        tidy = np.where((gap < NEAR) | ((gap < 1e-3) & is_pressed), bound, tidy)
    rounded = np.where(np.abs(tidy - best.values) < 1e-8 * policy.width, tidy, best.values)
    for point in filter(None, map(trials.tried, (tidy, rounded))):
        if trials.passed(point) <= SLACK and point.objective > best.objective - 1e-8 * climb.unit:
            outcome.point = point
            break
    outcome.status = CONVERGED
