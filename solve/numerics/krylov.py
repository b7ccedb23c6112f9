"""A linear system that is known only by its products, solved by conjugate residuals.

SciPy's GMRES finds the same answer, but spends one more product on checking it, and most solves
need only three or four.
"""

from collections.abc import Callable

import numpy as np

from ...data.declarations import Array

MOST_STEPS = 400

Operator = Callable[[Array], Array]


def solve(matrix: Operator, guess: Operator, wanted: Array, aim: float) -> tuple[Array, float]:
    """The step, and the norm of what it leaves of `wanted`. `guess` is the preconditioner."""
    step, left, push = np.zeros(len(wanted)), wanted, wanted
    steps, effects = np.empty((2, 16, len(wanted)))
    for count in range(MOST_STEPS):
        if not (before := np.linalg.norm(left)) > aim:
            break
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
        weight = effects[count] @ left
        step, left = step + weight * steps[count], left - weight * effects[count]
        # A residual that has hardly moved would only give the same trial again.
        push = left if abs(weight) > 0.4 * before else effects[count]
    return step, float(np.linalg.norm(left))
