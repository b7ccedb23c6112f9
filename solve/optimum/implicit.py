"""A compiled model whose given numbers can change: its solution, and what is read off it."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ...data.declarations import Array
from ..compiler.picking import Picker
from ..compiler.program import Program
from ..compiler.system import System
from ..compiler.translate import Part, Translator, deep_recursion
from ..numerics.driver import AIM, TOLERANCE, Effort, SolveError, errors_at, solve
from ..numerics.ipopt import Ipopt
from ..numerics.linear.jacobian import StepSolver
from ..numerics.newton import Newton


class Reading:
    """Some members of expressions or equations, with their slopes in a system's columns."""

    def __init__(self, programs: Iterable[tuple[Part, Program]], width: int) -> None:
        self.programs, self.width = list(programs), width
        self.slots = np.concatenate([np.empty(0, int), *(x.places for x, _ in self.programs)])

    def values(self) -> Array:
        with np.errstate(all="ignore"):
            found = [np.broadcast_to(y.evaluate(), x.mask.shape)[x.mask] for x, y in self.programs]
        return np.concatenate([np.empty(0), *found])

    def slopes(self, first: int = 0) -> sparse.csr_array:
        """At the model's values. Columns before `first` are left empty."""
        rows, columns, entries, count = [np.empty(0, int)], [np.empty(0, int)], [np.empty(0)], 0
        for part, program in self.programs:
            numbers = np.zeros(part.mask.shape, dtype=int)
            numbers[part.mask] = np.arange(count, count := count + len(part.places))
            wanted = [leaf.columns >= first for leaf in program.leaves]
            if not any(each.any() for each in wanted):
                continue
            with np.errstate(all="ignore"):
                program.evaluate()
                for leaf, slope, keep in zip(program.leaves, program.slopes(), wanted, strict=True):
                    if keep.any():
                        pick = Picker(part.mask & keep)
                        rows.append(pick(numbers))
                        columns.append(pick(leaf.columns))
                        entries.append(pick(slope))
        places = np.concatenate(rows), np.concatenate(columns)
        return sparse.csr_array((np.concatenate(entries), places), (count, self.width))


class Implicit:
    """The unknowns as a function of the `live` components' numbers, whose columns follow theirs."""

    def __init__(self, model: Any, live: Sequence[Any], effort: Effort) -> None:
        self.model, self.live, self.effort = model, list(live), effort
        system = self.system = System(model, live=self.live)
        self.size, self.width = system.size, system.size + sum(x.array.size for x in self.live)
        self.equations = Reading(((x.part, x.program) for x in system.families), self.width)
        # A modeller's inequalities become requirements, so they must not stop a solve.
        self.inequalities, system.limits = system.limits, []
        self.method = (Newton if effort.solver == "auto" else Ipopt)(system, effort.tick)
        self.translator, self.steps = Translator(model, system.columns), StepSolver(system)
        if isinstance(self.method, Newton):
            self.method.steps = self.steps
        self.x = system.read()

    def reading(self, expression: Any) -> Reading:
        with deep_recursion():
            parts = self.translator.parts(expression)
            return Reading([(part, Program(part.sides[0])) for part in parts], self.width)

    def step_to_solution(self, start: Array) -> bool:
        """A quick try, which suits numbers that have not changed much."""
        system = self.system
        if not np.isfinite(system.residuals(start)).all():
            return False
        attempt = self.method(start, np.zeros(self.size), AIM)
        self.effort.iterations[self.method.name] += attempt.iterations
        x = attempt.x
        is_solved = errors_at(system, x, 0).max() < TOLERANCE / 10 or attempt.converged
        if not is_solved or (system.positive & (x < -TOLERANCE)).any():
            return False
        if broken := system.broken_limits():
            raise SolveError(broken)
        self.x = x
        return True

    def solve(self) -> None:
        """From the model's values, with all the means of a run."""
        solve(self.model, self.effort, finish=False, system=self.system)
        self.x = self.system.read()

    def linearised(self) -> tuple[Any, sparse.csr_array]:
        """At the solution: the factorised Jacobian, and the equations' slopes in live numbers."""
        self.system.residuals(self.x)
        factors = self.steps.factorised(self.system.jacobian())
        if isinstance(self.method, Newton):
            # The next solve starts near this point.
            self.method.jacobian = factors
        return factors, self.equations.slopes(self.size)
