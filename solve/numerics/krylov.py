"""A linear system that is known only by its products, solved by conjugate residuals.

SciPy's GMRES finds the same answer, but spends a product on checking it, and cannot learn from one
Newton step for the next.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...data.declarations import Array

MOST_STEPS = 400
# The lessons of this many solves are kept, if none took more than so many steps.
MOST_LESSONS, LONGEST_LESSON = 4, 40

Operator = Callable[[Array], Array]


@dataclass(frozen=True)
class Lesson:
    """Steps, one a row, and the orthonormal effects that the matrix gave them."""

    steps: Array
    effects: Array


def taught(guess: Operator, lessons: list[Lesson]) -> Operator:
    """A preconditioner that answers what it can from the lessons, the last first."""

    def better(wanted: Array) -> Array:
        step = np.zeros(len(wanted))
        for lesson in reversed(lessons):
            weights = lesson.effects @ wanted
            step += weights @ lesson.steps
            wanted = wanted - weights @ lesson.effects
        return step + guess(wanted)

    return better


def solve(
    matrix: Operator, guess: Operator, wanted: Array, aim: float
) -> tuple[Array, float, Lesson]:
    """The step, the norm of what it leaves of `wanted`, and what was learnt on the way."""
    step, left = np.zeros(len(wanted)), wanted.copy()
    steps, effects = np.empty((2, 8, len(wanted)))
    count, push = 0, left
    while np.linalg.norm(left) > aim and count < MOST_STEPS:
        trial = guess(push)
        effect = matrix(trial)
        # Twice, since once loses too much to rounding.
        for _ in range(2):
            weights = effects[:count] @ effect
            effect, trial = effect - weights @ effects[:count], trial - weights @ steps[:count]
        if not 0 < (size := np.linalg.norm(effect)) < np.inf:
            break
        if count == len(steps):
            steps, effects = (np.concatenate([x, np.empty_like(x)]) for x in (steps, effects))
        steps[count], effects[count] = trial / size, effect / size
        weight, before = effects[count] @ left, np.linalg.norm(left)
        step, left = step + weight * steps[count], left - weight * effects[count]
        # A residual that has hardly moved would only give the same trial again.
        push = left if abs(weight) > 0.4 * before else effects[count]
        count += 1
    return step, float(np.linalg.norm(left)), Lesson(steps[:count].copy(), effects[:count].copy())
