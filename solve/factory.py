"""`SolverFactory("olg")`: solves a model from `build_model` or `.model()` as it stands."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.opt import SolverFactory, SolverResults, SolverStatus, TerminationCondition

from ..model.blocks.government.incidence import add_incidence
from ..model.build import steady_state, transition
from ..model.components import ModelError
from ..model.components.edits import editing, refresh, take_edits
from ..model.frame import Model
from ..model.measures.generations import generational_accounts
from .compiler.system import take_snapshot
from .numerics.driver import Effort, SolveError, solve
from .runs.paths import measured_checks, plan_of
from .runs.runner import check_solver, require_checks
from .runs.starts import settle_start

logger = logging.getLogger("pyomo.solvers")


@SolverFactory.register("olg", doc="pyolg's solver for overlapping-generations models")
class OlgSolver:
    """Its one option, `solver`, is that of `run`."""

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
        self, model: Any, tee: bool = False, options: dict[str, Any] | None = None
    ) -> SolverResults:
        """Leaves the solution in the model. Without one, it warns and changes no value."""
        if not isinstance(model, Model):
            raise ModelError("the solver 'olg' takes a model from build_model or .model()")
        options = self.options | (options or {})
        effort = Effort(options.pop("solver", "auto"))
        check_solver(effort.solver)
        if options:
            raise ValueError(f"the solver 'olg' has no option {', '.join(options)}")
        if tee:
            effort.say = print
        _trace_new_flows(model)
        take_edits(model)
        start, past = [(each, each.array.copy()) for each in _numbers(model)], model.past
        results = SolverResults()
        found = results.solver
        try:
            _solve(model, effort)
        except BaseException as error:
            model.past = past
            for component, values in start:
                component.array[...] = values
            if not isinstance(error, SolveError):
                raise
            found.status, found.message = SolverStatus.warning, str(error)
            found.termination_condition = TerminationCondition.infeasible
            logger.warning("Not solved: %s", error)
        else:
            refresh(model)
            found.status, found.message = SolverStatus.ok, "all equations and checks hold"
            found.termination_condition = TerminationCondition.optimal
        found.name, found.time = self.name, sum(effort.seconds.values())
        for line in (*effort.notes, found.message):
            effort.say(line)
        return results


def _trace_new_flows(model: Model) -> None:
    """The generational accounts must count a flow that was added to the finished model."""
    if not model.steady and len(model.ledger.flows) > model.flows_handed_over:
        with editing(model, False):
            model.del_component(model.incidence)
            add_incidence(model)


def _solve(model: Model, effort: Effort) -> None:
    if model.steady:
        settle_start(model, effort)
    elif model.past is None:
        _give_past(model, effort)
    solve(model, effort)
    if model.steady:
        return require_checks(measured_checks(take_snapshot(model)))
    plan = plan_of(model)
    path = model.past.continued_by(plan) if model.past and model.layout.earlier else plan
    errors = np.abs(generational_accounts(path)[1])
    largest = float(errors[np.isfinite(errors)].max(initial=0))
    require_checks([*measured_checks(plan), ("generational_accounts", largest)])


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
