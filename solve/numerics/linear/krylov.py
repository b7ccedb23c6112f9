"""A linear system that is known only by its products, solved by conjugate residuals.

SciPy's GMRES finds the same answer, but spends one more product on checking it, and most solves
need only three or four.
"""

from collections.abc import Callable

import numpy as np

from ....data.declarations import Array

MOST_STEPS = 400

Operator = Callable[[Array], Array]


def solve(
    matrix: Operator, guess: Operator, wanted: Array, aim: float
) -> tuple[Array, float, Array]:
    """The step, the norm of what it leaves of `wanted`, and its weights on the trial steps.

    `guess` is the preconditioner. The trial steps are those that `matrix` was called with.
    """
    left = push = wanted
    trials, effects = np.empty((2, 16, len(wanted)))
    # The trials' effects are the orthonormal `effects`, mixed by the columns of this triangle.
    mixes: list[Array] = []
    for count in range(MOST_STEPS):
        if not (before := np.linalg.norm(left)) > aim:
            break
        if count == len(trials):
            trials, effects = (np.concatenate([x, np.empty_like(x)]) for x in (trials, effects))
        trials[count] = guess(push)
        effect, mix = matrix(trials[count]), np.zeros(count)
        # Twice, since once loses too much to rounding.
        for _ in range(2):
            mix += (weights := effects[:count] @ effect)
            effect = effect - weights @ effects[:count]
        if not 0 < (size := np.linalg.norm(effect)) < np.inf:
            break
        effects[count] = effect / size
        mixes.append(np.append(mix, size))
        left = left - (weight := effects[count] @ left) * effects[count]
        # A residual that has hardly moved would only give the same trial again.
        push = left if abs(weight) > 0.4 * before else effects[count]
    weights = effects[: len(mixes)] @ wanted
    for count, mix in reversed(list(enumerate(mixes))):
        weights[count] /= mix[-1]
        weights[:count] -= weights[count] * mix[:-1]
    return weights @ trials[: len(mixes)], float(np.linalg.norm(left)), weights
