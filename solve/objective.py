"""A model's own Objective: IPOPT moves the freed variables, and Newton solves for the rest."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.visitor import identify_variables
from scipy import sparse
from scipy.sparse import csgraph

from ..data.declarations import Array
from ..model.components.indexing import bare, existing
from .compiler.program import Program
from .compiler.structure import matching
from .compiler.translate import Translator, deep_recursion
from .numerics.driver import Effort, SolveError, solve
from .numerics.ipopt import library, run_ipopt
from .numerics.linear.elimination import Singular
from .optimum.implicit import Implicit, Reading
from .runs.starts import settle_start

OPTIONS = {
    "tol": 1e-7,
    "constr_viol_tol": 1e-9,
    "max_iter": 500,
    "acceptable_tol": 1e-5,
    "acceptable_iter": 5,
    "acceptable_constr_viol_tol": 1e-9,
    "hessian_approximation": "limited-memory",
    "limited_memory_max_history": 100,
    "bound_relax_factor": 0.0,
    "bound_push": 1e-4,
}
PRECISION = 1e-11
# The merit of an unknown that was not one when the model was handed over.
NEW = 16


def hold_freed(model: Any, aim: Any) -> list[tuple[Any, int]]:
    """Holds the unknowns that the equations leave over, and returns those that matter, by slot."""
    variables = list(model.component_objects(pyo.Var))
    unknowns = [(x, slot) for x in variables for slot in np.flatnonzero(x.free).tolist()]
    columns = {id(x): np.full(x.array.size, -1, np.int32) for x in variables}
    for number, (variable, slot) in enumerate(unknowns):
        columns[id(variable)][slot] = number
    translator, relations = (
        Translator(model, columns),
        model.component_objects(pyo.Constraint, True),
    )
    parts = [(x, part) for x in relations if not x.is_reference() for part in translator.parts(x)]

    def slopes(parts: list[Any]) -> list[Any]:
        with deep_recursion():
            sides = [[(x, Program(x.sides[side])) for x in parts] for side in (0, -1)]
        return [abs(Reading(each, len(unknowns)).slopes()) for each in sides]

    left, right = slopes([part for _, part in parts if part.is_equation])
    if left.shape[0] >= len(unknowns):
        return []
    others = slopes([part for _, part in parts if not part.is_equation] + translator.parts(aim))
    matrix, read = left + right, np.concatenate([x.indices for x in (left, right, *others)])
    if len(matching(matrix)[0]) < matrix.shape[0]:
        # Some slopes are zero only at the start.
        left.data[:] = right.data[:] = 1
        matrix = left + right
    merit = _merits(model, columns, len(unknowns))
    is_own = np.concatenate([np.full(len(y.places), x.own) for x, y in parts if y.is_equation])
    # One that stands alone in an equation of the modeller's is there to be determined by it.
    new = np.flatnonzero(merit > NEW / 2)
    alone = np.union1d(new[_alone(matrix[is_own][:, new])], _alone(left[is_own]))
    merit[np.intersect1d(alone, new)] -= NEW
    merit[_alone(left)] -= 0.5
    spare = _left_over(matrix, merit)
    for variable, slot in (unknowns[n] for n in spare):
        variable.free.flat[slot] = False
    return [unknowns[n] for n in np.intersect1d(spare, read)]


def _alone(matrix: Any) -> np.ndarray:
    return matrix[np.diff(matrix.indptr) == 1].indices


def _merits(model: Any, columns: dict[int, np.ndarray], count: int) -> Array:
    """How likely each unknown is to be what the modeller freed, and so safe to hold."""
    merit = np.zeros(count + 1)
    for variable in model.component_objects(pyo.Var):
        at, before = columns[id(variable)], getattr(variable, "was_free", False)
        merit[at] = NEW + variable.own - 0.25 * ("age" in variable.cells.axes)
        merit[at[np.flatnonzero(before)]] -= NEW
        merit[at[list(getattr(variable, "bounded", ()))]] += 0.5
    for equation in model.component_objects(pyo.Constraint):
        for member in existing(equation) if equation.active else list(equation.values()):
            # What an equation names first is usually what it determined.
            for x in () if member.active else islice(identify_variables(member.expr, False), 1):
                cells = x.parent_component().cells
                slot = cells.slots(cells.place(x.index()))[0]
                merit[columns[id(x.parent_component())][slot]] += 3
    return merit[:-1]


def _left_over(matrix: Any, merit: Array) -> list[int]:
    """The columns of most merit without which each row still has a column of its own."""
    by_column, found = sparse.csr_array(matrix.T), []
    _, own = matching(matrix)
    if len(own) < matrix.shape[0]:
        # Some equations are surplus. `System` names them.
        return []
    for start in np.setdiff1d(np.arange(len(merit)), own):
        # A spare column can take the row of another, which is then spare in its turn.
        steps = by_column.data, own[by_column.indices], by_column.indptr
        reached, before = csgraph.breadth_first_order(
            sparse.csr_array(steps, 2 * merit.shape), start
        )
        found.append(column := reached[merit[reached].argmax()])
        row_of = np.zeros(len(merit), int)
        row_of[own] = np.arange(len(own))
        while column != start:
            own[row_of[column]], column = before[column], before[column]
    return found


class Search:
    """`aim` is to be least. IPOPT's rows are the inequalities, then the other unknowns' bounds."""

    def __init__(self, model: Any, aim: Any, effort: Effort) -> None:
        self.freed = hold_freed(model, aim)
        if model.steady:
            settle_start(model, effort)
        live = {id(variable): variable for variable, _ in self.freed}
        found = self.implicit = Implicit(model, list(live.values()), effort)
        columns, self.aim = found.system.columns, found.reading(aim)
        self.limits = Reading(((x.part, x.program) for x in found.inequalities), found.width)
        self.moved = [columns[id(variable)][slot] for variable, slot in self.freed]
        self.bounds = {
            columns[id(variable)][slot]: pair
            for variable in model.component_objects(pyo.Var)
            for slot, pair in getattr(variable, "bounded", {}).items()
        }
        self.bounded = [column for column in self.bounds if 0 <= column < found.size]
        self.prices = np.zeros(len(self.limits.slots) + len(self.bounded))
        self.point = np.array([variable.array.item(slot) for variable, slot in self.freed])
        self._slopes: Array | None = None

    def run(self, options: dict[str, Any]) -> None:
        """Leaves the best point in the model, or raises SolveError."""
        found, system = self.implicit, self.implicit.system
        bounded = [(x, vars(x).pop("bounded", {})) for x, _, _ in system.variables]
        found.solve()
        if self.freed:
            self._climb(OPTIONS | options)
        for variable, bounds in bounded:
            variable.bounded = bounds
        system.limits = found.inequalities
        solve(found.model, found.effort, system=system)

    def _climb(self, options: dict[str, Any]) -> None:
        box = [self.bounds.get(column, (-np.inf, np.inf)) for column in self.moved]
        rows = [(-np.inf, 0)] * len(self.limits.slots) + [self.bounds[x] for x in self.bounded]
        sides = np.transpose(box), np.reshape(rows, (-1, 2)).T
        best, info, said = run_ipopt(self, self.point, *sides, options)
        if info["status"] not in (0, 1):
            raise NoOptimum(f"no optimum found. IPOPT says '{said}'", info["status"])
        self._move(best)
        self.prices = info["mult_g"]

    def _move(self, point: Array) -> None:
        if not np.array_equal(point, self.point):
            for (variable, slot), value in zip(self.freed, point, strict=True):
                variable.array.flat[slot] = value
            self.point, self._slopes = point * np.nan, None
            if not self.implicit.step_to_solution(self.implicit.x):
                raise library().CyIpoptEvaluationError
            self.point = point.copy()

    def _direct(self) -> Any:
        """The slopes of the aim and the rows in all columns."""
        units = sparse.eye_array(self.implicit.width, format="csr")[self.bounded]
        return sparse.vstack([self.aim.slopes(), self.limits.slopes(), units], "csr")

    def _total(self, point: Array) -> Array:
        """Their slopes in the freed variables: one linear solve a row, or one a variable."""
        self._move(point)
        if self._slopes is None:
            (factors, given), direct = self.implicit.linearised(), self._direct()
            inner, given = direct[:, : self.implicit.size], given[:, self.moved]
            try:
                if inner.shape[0] < len(point):
                    through = _through(factors.solve_transposed, inner, given.T)
                else:
                    through = _through(factors.solve, given.T.tocsr(), inner).T
            except Singular:
                raise SolveError("the freed variables do not determine the others") from None
            self._slopes = direct[:, self.moved].toarray() - through
        return self._slopes

    def objective(self, point: Array) -> float:
        self._move(point)
        return self.aim.values().item()

    def gradient(self, point: Array) -> Array:
        return self._total(point)[0]

    def constraints(self, point: Array) -> Array:
        self._move(point)
        return np.r_[self.limits.values(), self.implicit.x[self.bounded]]

    def jacobian(self, point: Array) -> Array:
        return self._total(point)[1:].ravel()

    def duals(self) -> Iterator[tuple[Any, float]]:
        """What the aim gains as a member's bound rises. A range comes twice, once for each end."""
        found, (factors, _) = self.implicit, self.implicit.linearised()
        slopes = (self._direct().T @ np.r_[1, self.prices])[: found.size]
        gains = iter(np.r_[factors.solve_transposed(slopes, PRECISION), -self.prices].tolist())
        for family in (*found.system.families, *found.inequalities):
            equation, part, cells = family.equation, family.part, family.equation.cells
            for place in cells.places(part.places).tolist():
                member = equation[bare(cells.at(place))]
                # Pyomo's body is left less right, unless only the right side can vary.
                is_turned = part.sides[0].constant and member.body is member.expr.arg(1)
                yield member, -next(gains) if is_turned else next(gains)


class NoOptimum(SolveError):
    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


def _through(solve: Callable[[Array, float], Array], rows: Any, then: Any) -> Array:
    return np.array([then @ solve(rows[[n]].toarray()[0], PRECISION) for n in range(rows.shape[0])])
