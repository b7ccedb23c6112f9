"""A linear system that is known only by its products, solved by conjugate residuals.

Unlike SciPy's GMRES, it spends no product on checking, and one solve's products serve the next.
"""

from collections.abc import Callable

import numpy as np

from ....data.declarations import Array

MOST_STEPS = 400

Operator = Callable[[Array], Array]


class Space:
    """Trial steps of one system, with what they do."""

    def __init__(self, size: int) -> None:
        self.trials, self.effects = np.empty((2, 16, size))
        # The trials' effects are the orthonormal `effects`, mixed by the columns of this triangle.
        self.mixes: list[Array] = []

    def __len__(self) -> int:
        return len(self.mixes)

    def keep(self, count: int) -> None:
        """Forgets all but the first trials."""
        del self.mixes[count:]

    def solve(
        self, matrix: Operator, guess: Operator, wanted: Array, aim: float
    ) -> tuple[Array, float, Array]:
        """The step, the norm of what it leaves of `wanted`, and its weights on the trial steps.

        `guess` is the preconditioner. Each call of `matrix` adds a trial, unless it is of no use.
        """
        trials, effects, mixes = self.trials, self.effects, self.mixes
        known = effects[: len(self)]
        left = push = wanted - (known @ wanted) @ known
        for count in range(len(self), len(self) + MOST_STEPS):
            if not (before := np.linalg.norm(left)) > aim:
                break
            if count == len(trials):
                trials, effects = (np.concatenate([x, np.empty_like(x)]) for x in (trials, effects))
                self.trials, self.effects = trials, effects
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
        weights = effects[: len(self)] @ wanted
        for count, mix in reversed(list(enumerate(mixes))):
            weights[count] /= mix[-1]
            weights[:count] -= weights[count] * mix[:-1]
        return weights @ trials[: len(self)], float(np.linalg.norm(left)), weights
