"""The objective and the requirements as functions of the policy values alone, with their slopes.

Two systems lie between: the reform's path, and the households at the base's prices, whose lump sums
are the equivalent variations. Each is bound once, and solved from the points before.
"""

import gc
from collections import deque
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.core as pyo
from scipy import sparse

from ...data.declarations import Array
from ...data.problems import refuse
from ...data.workbook.economy import Economy
from ...model import aims
from ...model.blocks.welfare.compensation import add_compensation, start_compensation
from ...model.snapshot import Snapshot
from ...model.units import CONSUMPTION_SHARE
from ..numerics.driver import Effort, SolveError
from ..numerics.linear.elimination import Singular
from ..numerics.linear.jacobian import Jacobian
from ..runs.calibrate import Calibration
from ..runs.paths import Stage
from ..runs.welfare import solve_grants
from .aims import Aims, Rows, limit_rows, objective_of, objective_rows
from .given import Given, Responses
from .implicit import Implicit
from .problem import EFFICIENCY, WELFARE, Problem

# What a solve for slopes should leave of its target, and what it may.
ACCURACY, WORST = 1e-11, 1e-6
# How many solutions the start of the next solve is worked out from.
REMEMBERED = 6
# In numbers that models which are done with still hold.
MOST_LITTER = 8e6


@dataclass(frozen=True)
class Point:
    """`found` holds the objective, and then by how much each limit is passed."""

    values: Array
    found: Array

    @property
    def objective(self) -> float:
        return float(self.found[0])

    @property
    def excess(self) -> Array:
        return self.found[1:]


class Reduced:
    """`base` are the stages of the scenario built on, and `start` is a policy inside the bounds."""

    def __init__(
        self,
        problem: Problem,
        calibration: Calibration,
        base: list[Stage],
        start: Array,
        effort: Effort,
    ) -> None:
        self.problem, self.policy, self.effort = problem, problem.policy, effort
        self.base, year = base[-1], problem.policy.announced
        self.evaluations = self.litter = 0
        earlier = [stage.path for stage in base if stage.year < year]
        past, path = earlier[-1] if earlier else calibration.state, self.base.path
        self.stage = Stage(year, self.base.economy, past, path, path, found=self.base.found)
        given, stated = self._build(start)
        self.objective = objective_of(problem, given.model)
        self.responses = Responses(
            self.policy, self._economy, lambda at: self._build(at)[0], start, given
        )
        self.households: Implicit | None = None
        self.of_households: dict[Any, Rows] = {}
        if self.objective == WELFARE or any(each.is_loss for each in problem.requirements):
            self._add_households()
        self._bind(given, stated)
        self.given: Given | None = given
        self.point: Point | None = None
        self._require_read(start)
        if problem.book.known.blocks:
            self._require_live(start)

    def _economy(self, values: Array) -> Economy:
        book = self.problem.book
        changes = [*book.changes(self.problem.base), *self.policy.rows(values)]
        return self.base.found.economy(book, changes)

    def _build(self, values: Array) -> tuple[Given, Aims]:
        model = replace(self.stage, economy=self._economy(values)).model()
        stated, given = Aims(self.problem, model), Given(model)
        # A Pyomo model refers to itself, so the last ones are still there.
        self.litter += sum(each.size for each in given.numbers.values())
        if self.litter > MOST_LITTER:
            self.litter = 0
            gc.collect()
        return given, stated

    def _add_households(self) -> None:
        base, year, problem = self.base, self.policy.announced, self.problem
        grants = solve_grants(base, base.path, year, self.effort)
        grant = grants.quantities["equivalence.grant"]
        ones = {"equivalence.grant": replace(grant, values=np.ones_like(grant.values))}
        model = base.model(year)
        add_compensation(model, base.path)
        gains = aims.Gains(model, base.future, Snapshot(grants.years, grants.quantities | ones))
        if self.objective == WELFARE and not np.isfinite(gains.weights).all():
            text = "welfare has no finite sum, because interest does not exceed growth"
            raise refuse("--maximise", f"in '{problem.base}', {text}")
        # It brings an unknown of its own, so it comes before the system.
        welfare = gains.add_welfare(problem.aversion) if self.objective == WELFARE else None
        plan = [model.equivalence.component(name) for name in aims.plan_names(model)]
        owner = self.households = Implicit(model, plan, self.effort)
        if welfare is not None:
            self.of_households[WELFARE] = objective_rows(owner, welfare, problem, base.future)
        for each in (each for each in problem.requirements if each.is_loss):
            losses = gains.add_losses(each.cells(model))
            self.of_households[each] = limit_rows(owner, losses, each, CONSUMPTION_SHARE)

    def _bind(self, given: Given, stated: Aims) -> None:
        m, self.bound = given.model, given
        self.live = sorted(self.responses.names & given.components.keys())
        live = [given.components[name] for name in self.live]
        path = self.path = Implicit(m, [*live, *(x for _, x in stated.ranked)], self.effort)
        self.rank, self.sense = stated.ranker(path), 1
        self.solutions: deque[tuple[Array, Array]] = deque(maxlen=REMEMBERED)
        if self.objective == WELFARE:
            objective = self.of_households[WELFARE]
        elif self.objective == EFFICIENCY:
            gain = aims.add_efficiency(m, self.base.future)
            objective = objective_rows(path, gain, self.problem, self.base.future)
        else:
            own = aims.own_objectives(m)[self.objective]
            self.sense = 1 if own.sense == pyo.maximize else -1
            reading = path.reading(aims.add_own_aim(m, own.expr))
            objective = Rows(path, reading, sparse.csr_array([[float(self.sense)]]))
        of_path = list(stated.rows(path))
        required = self.of_households | dict(of_path)
        self.limits = [required[each] for each in self.problem.requirements]
        self.limits += [rows for each, rows in of_path if each is None]
        self.rows = [objective, *self.limits]
        plan = aims.add_plan(m, self.households.model, self.base.path) if self.households else {}
        self.plan = [path.reading(each) for each in plan.values()]

    def _require_read(self, start: Array) -> None:
        """A choice that no equation reads, in the years chosen, is a slip."""
        read = np.zeros(self.path.width)
        read[self.path.equations.slopes(self.path.size).indices] = 1
        if self.objective not in (WELFARE, EFFICIENCY):
            read[self.rows[0].reading.slopes().indices] = 1
        is_read = read @ abs(self._moves(start)) > 0
        for choice, span in zip(self.policy.choices, self.policy.spans, strict=True):
            if not is_read[span].any():
                text = f"this changes nothing: no equation of the path moves with {choice.label}"
                raise refuse(choice.place, text)

    def _require_live(self, start: Array) -> None:
        """A block that took an input for a plain number would not follow it."""
        given, _ = self._build(start + 1e-4 * self.responses.inward(start))
        if not self._fits(given):
            return
        self._take(given.numbers)
        fresh, x = Implicit(given.model, [], self.effort), self.path.x
        found = [each.system.residuals(x) for each in (self.path, fresh)]
        if self.objective not in (WELFARE, EFFICIENCY):
            own = aims.own_objectives(given.model)[self.objective]
            aim = aims.add_own_aim(given.model, own.expr)
            fresh.system.write(x)
            readings = self.rows[0].reading, fresh.reading(aim)
            found = [np.append(x, y.values()) for x, y in zip(found, readings, strict=True)]
        if not np.allclose(found[0], found[1], 1e-10, 1e-11, equal_nan=True):
            text = "a block turns a chosen input into a plain number, which cannot be varied"
            raise refuse("--block", f"{text}; read m.inputs.NAME[...] in rules, without value()")

    def _take(self, numbers: dict[str, Array]) -> None:
        for name in self.live:
            new = numbers[name]
            np.copyto(self.bound.components[name].array, new, where=~np.isnan(new))

    def _bind_again(self, given: Given, stated: Aims) -> None:
        """On other cells, as when a later retirement lets one more age work."""
        self.path.system.write(self.path.x)
        for old, _, _ in self.path.system.variables:
            new = given.components.get(old.name)
            if new is not None and new.array.shape == old.array.shape:
                np.copyto(new.array, old.array, where=new.free & old.free)
        self._bind(given, stated)

    def at(self, values: Array, thorough: bool = False) -> Point:
        """Raises SolveError, or InputError, where there is no equilibrium."""
        if self.point is not None and np.array_equal(values, self.point.values):
            return self.point
        values, self.point = values.copy(), None
        self.effort.tick(0)
        self.evaluations += 1
        self._give(values)
        if not self.path.step_to_solution(self._predicted(values)):
            if not thorough:
                raise SolveError("no equilibrium was found")
            self.path.system.write(self.path.x)
            self.path.solve()
        self.solutions.append((values, self.path.x))
        self.rank()
        if households := self.households:
            for numbers, reading in zip(households.live, self.plan, strict=True):
                numbers.array.put(reading.slots, reading.values())
            if not households.step_to_solution(households.x):
                households.system.write(households.x)
                start_compensation(households.model)
                households.solve()
        found = np.concatenate([each.values() for each in self.rows])
        if not np.isfinite(found).all():
            raise SolveError("the objective or a requirement is undefined")
        self.point = Point(values, found)
        return self.point

    def _give(self, values: Array) -> None:
        if self.responses.needs_no_model:
            self.given = None
            return self._take(self.responses.numbers(values))
        given, stated = self._build(values)
        self.given = given
        if self._fits(given):
            self._take(given.numbers)
        else:
            self._bind_again(given, stated)

    def _fits(self, given: Given) -> bool:
        moved = given.beyond(self.bound).keys()
        return given.has_cells_of(self.bound) and moved <= {*self.live}

    def _predicted(self, values: Array) -> Array:
        """The solutions before, mixed as their policies would have to be to give this one."""
        if not self.solutions:
            return self.path.x
        offsets = np.array([(at - values) / self.policy.width for at, _ in self.solutions])
        distances = np.linalg.norm(offsets, axis=1)
        # A far point brings its curvature along.
        cost = offsets @ offsets.T + np.diag(distances**4 + 1e-8 * distances**2 + 1e-300)
        shares = np.linalg.lstsq(cost, np.ones(len(cost)))[0]
        nearest = self.solutions[distances.argmin()][1]
        if not shares.sum() > 0:
            return nearest
        mixed = shares / shares.sum() @ np.array([x for _, x in self.solutions])
        errors = [np.linalg.norm(self.path.system.residuals(x)) for x in (nearest, mixed)]
        return mixed if errors[1] < errors[0] else nearest

    def _moves(self, values: Array) -> sparse.csr_array:
        """The slopes of all the path's columns in the values, with the unknowns held."""
        slopes, size = self.responses.slopes(values, self.given), self.policy.size
        if self.responses.names & self.bound.components.keys() - {*self.live}:
            self._bind_again(*self._build(values))
            self.rank()
        parts = [
            slopes.get(each.name, sparse.csr_array((each.array.size, size)))
            for each in self.path.live
        ]
        return sparse.vstack([sparse.csr_array((self.path.size, size)), *parts], format="csr")

    def slopes(self, values: Array, wanted: np.ndarray | None = None) -> Array:
        """A row for each of a point's `found`. Those not `wanted` may be left not a number.

        It takes a solve for each row that is wanted, or for each value if those are fewer.
        """
        count = len(self.at(values, thorough=True).found)
        try:
            linear = _Linear(self, self._moves(values))
            found = (linear.direct @ linear.moves).toarray()
            is_open = np.diff(linear.direct[:, : self.path.size].indptr) > 0
            is_open |= np.diff(linear.through.indptr) > 0
            rows = np.flatnonzero(is_open & (np.ones(count, bool) if wanted is None else wanted))
            if len(rows) >= self.policy.size:
                found = np.array([linear.column(n) for n in range(self.policy.size)]).T
            else:
                found[is_open] = np.nan
                for row in rows.tolist():
                    found[row] = linear.row(row)
        except Singular:
            raise SolveError("the equations are singular at this policy") from None
        if not np.isfinite(found[rows]).all():
            raise SolveError("the slopes are undefined at this policy")
        return found


class _Linear:
    """Both systems to first order, at one point."""

    def __init__(self, reduced: Reduced, moves: sparse.csr_array) -> None:
        path, households = reduced.path, reduced.households
        self.moves, self.size, self.has_households = moves, path.size, households is not None
        self.path, given = path.linearised()
        self.pushes = (given @ moves).tocsc()

        def stacked(owner: Implicit | None) -> sparse.csr_array:
            width, parts = owner.width if owner else 0, []
            for each in reduced.rows:
                if each.owner is owner:
                    parts.append(each.weights @ each.reading.slopes())
                else:
                    parts.append(sparse.csr_array((each.weights.shape[0], width)))
            return sparse.vstack(parts, format="csr")

        self.direct, self.through = stacked(path), stacked(households)
        if households:
            self.through = self.through[:, : households.size]
            self.households, planned = households.linearised()
            pairs = list(zip(households.live, reduced.plan, strict=True))
            columns = [households.system.columns[id(x)].take(y.slots) for x, y in pairs]
            plan = sparse.vstack([each.slopes() for each in reduced.plan], format="csr")
            # How the households' equations move with the path's columns.
            self.link = planned[:, np.concatenate(columns)] @ plan

    def column(self, value: int) -> Array:
        step = self.moves[:, [value]].toarray().ravel()
        step[: self.size] = -_solved(self.path, self.pushes[:, [value]].toarray().ravel())
        found = self.direct @ step
        if self.has_households:
            found -= self.through @ _solved(self.households, self.link @ step)
        return found

    def row(self, number: int) -> Array:
        worth = self.direct[[number]].toarray().ravel()
        if self.has_households:
            through = self.through[[number]].toarray().ravel()
            worth -= _solved(self.households, through, transposed=True) @ self.link
        prices = _solved(self.path, worth[: self.size], transposed=True)
        return worth @ self.moves - prices @ self.pushes


def _solved(jacobian: Jacobian, target: Array, transposed: bool = False) -> Array:
    if not target.any():
        return target
    found = (jacobian.solve_transposed if transposed else jacobian.solve)(target, ACCURACY)
    if jacobian.left > WORST:
        raise Singular
    return found
