"""`SolverFactory("olg")`: solves a model from `build_model` or `.model()` as it stands."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.collections import ComponentMap
from pyomo.common.modeling import unique_component_name
from pyomo.core.base.PyomoModel import ModelSolution
from pyomo.opt import Solution, SolutionStatus, SolverFactory, SolverResults, SolverStatus
from pyomo.opt import TerminationCondition as End

from ..model.blocks.government.incidence import add_incidence
from ..model.build import steady_state, transition
from ..model.components import ModelError
from ..model.components.edits import editing, refresh, take_edits
from ..model.frame import Model
from ..model.measures.generations import generational_accounts
from ..model.measures.leaks import explain
from .compiler.system import take_snapshot
from .numerics.driver import Effort, SolveError, solve
from .objective import NoOptimum, Search
from .runs.paths import measured_checks, plan_of
from .runs.runner import check_solver, require_checks
from .runs.starts import settle_start

logger = logging.getLogger("pyomo.solvers")
# Keywords of Pyomo's other solvers that have nothing to do here.
IDLE = {"keepfiles", "symbolic_solver_labels", "report_timing", "suffixes", "warmstart"}
# By IPOPT's status.
OUT_OF_TIME = -4
ENDS = {2: End.infeasible, 4: End.unbounded, -1: End.maxIterations, OUT_OF_TIME: End.maxTimeLimit}


@SolverFactory.register("olg", doc="pyolg's solver for overlapping-generations models")
class OlgSolver:
    """The option `solver` is that of `run`. With an Objective, any others go to IPOPT."""

    name = "olg"

    def __init__(self, options: dict[str, Any] | None = None, **more: Any) -> None:
        self.options = {**(options or {}), **more}

    def __enter__(self) -> "OlgSolver":
        return self

    def __exit__(self, *error: object) -> None:
        pass

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def solve(
        self,
        model: Any,
        tee: bool = False,
        options: dict[str, Any] | None = None,
        load_solutions: bool = True,
        timelimit: float | None = None,
        logfile: str | None = None,
        **idle: Any,
    ) -> SolverResults:
        """Leaves the solution in the model. Without one, it warns and changes no value."""
        if not isinstance(model, Model):
            raise ModelError("the solver 'olg' takes a model from build_model or .model()")
        given = (each.split("=") for each in idle.pop("options_string", "").split())
        options = self.options | {name: _typed(x) for name, x in given} | (options or {})
        log: list[str] = []
        effort = _Timed(options.pop("solver", "auto"), print if tee else log.append)
        effort.end = perf_counter() + (timelimit or np.inf)
        check_solver(effort.solver)
        goals = list(model.component_data_objects(pyo.Objective, active=True))
        if unknown := [*(() if goals else options), *(idle.keys() - IDLE)]:
            raise ValueError(f"the solver 'olg' has no option {', '.join(unknown)}")
        members = [] if load_solutions else list(model.component_data_objects(pyo.Var))
        results, solution = SolverResults(), Solution()
        found, start = results.solver, perf_counter()
        try:
            duals = _solve(model, goals, effort, options)
        except SolveError as error:
            found.status, found.message = SolverStatus.warning, str(error)
            found.termination_condition = ENDS.get(getattr(error, "status", 2), End.error)
            logger.warning("Not solved: %s", error)
        else:
            found.status, found.message = SolverStatus.ok, "all equations and checks hold"
            found.termination_condition = End.optimal
            values = [(x, x.value) for x in members if not x.fixed]
            refresh(model)
            if load_solutions:
                model.solutions.solutions = [ModelSolution()]
                if duals:
                    model.dual.clear()
                    model.dual.update(duals)
            else:
                solution.variable = {x.name: {"Value": x.value} for x, _ in values}
                solution.constraint = {x.name: {"Dual": dual} for x, dual in duals.items()}
                solution.status, solution._cuid = SolutionStatus.optimal, False
                results.solution.insert(solution)
                for member, value in values:
                    member.set_value(value, skip_validation=True)
        found.name, found.time = self.name, perf_counter() - start
        for line in (*effort.notes, found.message):
            effort.say(line)
        if logfile:
            Path(logfile).write_text("\n".join(log or [*effort.notes, found.message]) + "\n")
        return results


class _Timed(Effort):
    end = np.inf

    def tick(self, error: float) -> None:
        if perf_counter() > self.end:
            raise NoOptimum("the time limit has passed", OUT_OF_TIME)
        super().tick(error)


def _typed(text: str) -> Any:
    with suppress(ValueError):
        return int(text) if text.isdigit() else float(text)
    return text


def _trace_new_flows(model: Model) -> None:
    """The generational accounts must count a flow that was added to the finished model."""
    if not model.steady and len(model.ledger.flows) > model.flows_handed_over:
        with editing(model, False):
            model.del_component(model.incidence)
            add_incidence(model)


def _solve(model: Model, goals: list[Any], effort: Effort, options: dict[str, Any]) -> Any:
    """Puts the solution in the arrays, and returns the duals if a Suffix asks for them."""
    duals, suffix = ComponentMap(), model.component("dual")
    _trace_new_flows(model)
    with _aim(model, goals) as aim, _kept(model):
        if not model.steady and model.past is None:
            _give_past(model, effort)
        if aim is None:
            if model.steady:
                settle_start(model, effort)
            solve(model, effort)
        else:
            (search := Search(model, aim, effort)).run(options)
            is_wanted = isinstance(suffix, pyo.Suffix) and suffix.import_enabled()
            for member, gain in search.duals() if is_wanted else ():
                duals[member] = duals.get(member, 0) + int(goals[0].sense) * gain
        _rescale(model, -1)
        _check(model)
        _rescale(model, 1)
    return duals


@contextmanager
def _aim(model: Model, goals: list[Any]) -> Iterator[Any]:
    """The one Objective as an Expression to make least, which the compiler can read."""
    if len(goals) != 1:
        yield None
        return
    aim = pyo.Expression(expr=int(goals[0].sense) * goals[0].expr)
    model.add_component(unique_component_name(model, "aim"), aim)
    try:
        yield aim
    finally:
        model.del_component(aim)


@contextmanager
def _kept(model: Model) -> Iterator[None]:
    """Takes the edits. Afterwards what is free is as it was, and so are the values on failure."""
    take_edits(model)
    start, past = [(each, each.array.copy()) for each in _numbers(model)], model.past
    free = [(each, each.free.copy()) for each in model.component_objects(pyo.Var)]
    # Results and checks go by the names from before `core.scale_model`.
    renamed = getattr(model, "scaled_component_to_original_name_map", {})
    names = [(each, each._name) for each in renamed]
    for each, name in renamed.items():
        each._name = name.rpartition(".")[2]
    try:
        yield
    except BaseException:
        model.past = past
        for component, values in start:
            component.array[...] = values
        raise
    finally:
        for each, mask in free:
            each.free = mask
        for each, name in names:
            each._name = name


def _rescale(model: Model, power: int) -> None:
    """`core.scale_model` leaves Expressions alone, so the checks need unscaled variables."""
    for member, factor in getattr(model, "component_scaling_factor_map", {}).items():
        if member.ctype is pyo.Var and factor != 1:
            variable = member.parent_component()
            place = variable.cells.place(member.index())
            if variable.cells.is_past(place):
                variable.before.flat[variable.before_slots(place)] *= factor**power
                variable.array[..., :1] = variable.before[..., -1:]
            else:
                variable.array.flat[variable.cells.slots(place)[0]] *= factor**power


def _check(model: Model) -> None:
    if model.steady:
        state = take_snapshot(model)
        return require_checks(measured_checks(state), lambda: explain(model, state))
    plan = plan_of(model)
    path = model.past.continued_by(plan) if model.past and model.layout.earlier else plan
    errors = np.abs(generational_accounts(path)[1])
    largest = float(errors[np.isfinite(errors)].max(initial=0))
    checks = [*measured_checks(plan), ("generational_accounts", largest)]
    require_checks(checks, lambda: explain(model, plan))


def _numbers(model: Model) -> list[Any]:
    return [x for x in model.component_objects((pyo.Var, pyo.Param)) if hasattr(x, "array")]


def _give_past(model: Model, effort: Effort) -> None:
    """A path from `build_model` has rough guesses for its opening stocks.

    Those that nobody has edited become the base year's steady state at the workbook's inputs.
    """
    base = steady_state(replace(model.base_economy, pairings=()))
    settle_start(base, effort)
    try:
        solve(base, effort, finish=False)
    except SolveError as error:
        raise SolveError(
            f"the base year has no steady state without calibration: {error}"
        ) from None
    state = take_snapshot(base)
    rough, started = transition(model.economy), transition(model.economy, state, guess=state)
    for component in _numbers(model):
        old, new = (each.find_component(component.name) for each in (rough, started))
        if old is not None and old.array.shape == component.array.shape:
            is_untouched = component.array == old.array
            if component.ctype is pyo.Var:
                is_untouched &= component.free | ~old.free
            np.copyto(component.array, new.array, where=is_untouched)
    model.past = started.past
