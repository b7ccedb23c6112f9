"""Calibrates a workbook, then solves its baseline and scenarios."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from enum import IntEnum
from functools import partial
from typing import Any

import numpy as np

from ...data import InputError, Workbook
from ...data.declarations import Array
from ...data.demography import project
from ...data.inputs.scenarios import BASELINE
from ...data.workbook.fiscal_checks import spends_cheap_debt
from ...model.blocks.costing import BEHAVIOUR, STATIC
from ...model.blocks.welfare.compensation import NoUtility
from ...model.build import steady_state
from ...model.components import ModelError, expand
from ...model.measures import burdens, fairness, generations, plausibility
from ...model.measures.leaks import explain
from ...model.measures.sustainability import fiscal_gaps, smoothing
from ...model.snapshot import Snapshot
from ..compiler.system import System
from ..numerics.driver import SOLVERS, TOLERANCE, Effort, SolveError
from ..numerics.ipopt import IpoptError
from ..numerics.linear.reuse import Reuse
from ..provenance import code_hash, finished
from ..results import Results, ScenarioResult
from ..workers.jobs import Progress
from . import collect, effects
from .calibrate import Calibration, calibrate
from .costing import partial_path
from .paths import Stage, first_news, measured_checks, solve_stages
from .welfare import Compensation, solve_grants

# Thousands of present values go into it, each with the solver's error.
CHECK_TOLERANCES = {"generational_accounts": 1e-6}
S1_YEARS = 50


class Detail(IntEnum):
    """How much a result holds. Each level adds to the one before."""

    YEARS = 1
    COHORTS = 2
    FULL = 3


def run_population(book: Workbook) -> Results:
    """The baseline's population projection alone."""
    result = ScenarioResult(BASELINE, status="solved", message="population projection")
    result.by_year, result.by_age = collect.population_panels(project(book.inputs()), book.settings)
    result.inputs_hash = book.fingerprint(BASELINE)
    return Results(book.source, {BASELINE: result})


def in_order(book: Workbook, scenarios: Iterable[str] | None) -> list[str]:
    """The chosen scenarios, each after the one that it is based on."""
    chosen = [scenarios] if isinstance(scenarios, str) else scenarios or book.scenarios
    return list(dict.fromkeys(each for name in chosen for each in book.lineage(name)))


def check_solver(solver: str) -> None:
    if solver not in SOLVERS:
        raise ValueError(f"solver must be one of {', '.join(SOLVERS)}")


def unsolved_base(name: str) -> str:
    return f"it rests on '{name}', which was not solved"


class Runner:
    """Holds the calibration and the solved paths that other scenarios build on."""

    # A benchmark may do without IPOPT's confirmation, equivalent variations or the costing.
    confirms = values_welfare = costs = True
    # Whether the last path's `system` stays, for the scenarios that rest on it.
    keeps_system, system = False, None

    def __init__(self, book: Workbook, solver: str = "auto", say: Progress | None = None) -> None:
        check_solver(solver)
        self.book, self.solver, self.say = book, solver, say
        self.calibration: Calibration | None = None
        self.stages: dict[str, list[Stage]] = {}
        # Given where many scenarios rest on one base.
        self.reuse: Reuse | None = None
        self.compensation: Compensation | None = None

    def results(self, scenarios: Iterable[str] | None) -> Iterator[ScenarioResult]:
        return map(self.solve, in_order(self.book, scenarios))

    def solve(
        self, name: str, detail: Detail = Detail.FULL, inputs_hash: str = ""
    ) -> ScenarioResult:
        """Solve one scenario; the one that it is based on must have had its turn."""
        result = ScenarioResult(name, self.book.scenarios[name].based_on, solver=self.solver)
        result.inputs_hash = inputs_hash or self.book.fingerprint(name)
        result.code_hash, result.about = code_hash(), effects.about(self.book, name)
        effort = Effort(self.solver, partial(self._tell, name))
        try:
            self._solve(result, effort, detail)
            result.status, result.message = "solved", "all equations and checks hold"
        except SolveError as error:
            result.message = str(error) + self._hint(name)
            result.max_residual = error.residual or result.max_residual
        except (InputError, IpoptError, ModelError) as error:
            result.message = str(error)
        result.unknowns, result.seconds = effort.unknowns, effort.seconds
        result.iterations = dict(effort.iterations)
        result.warnings += effort.notes
        effort.say(f"{result.status} in {sum(effort.seconds.values()):.1f} s")
        return finished(result, self.book, self.calibration)

    def _tell(self, name: str, text: str) -> None:
        if self.say:
            self.say(f"{name}: {text}")

    def _hint(self, name: str) -> str:
        settings = self.book.settings_after(self.book.changes(name))
        closures = {settings.of("closure", region) for region in settings["regions"]}
        drifts = sorted(closures & {"none", "deficit_ceiling"})
        if drifts and settings["capital_market"] != "small_open":
            return (
                f". With the closure '{drifts[0]}', debt can outgrow all saving; then only a small "
                "open economy has a solution."
            )
        return ""

    def _solve(self, result: ScenarioResult, effort: Effort, detail: Detail) -> None:
        if result.based_on and result.based_on not in self.stages:
            raise SolveError(unsolved_base(result.based_on))
        if self.calibration is None:
            self.calibration = self._calibrate(effort)
        if result.based_on is None:
            result.calibration = collect.calibration_rows(self.book, self.calibration)
            result.warnings += plausibility.out_of_range(self.book, result.calibration)
        effort.say("solving")
        base = self.stages[result.based_on] if result.based_on else []
        if base and (reuse := self.reuse) and self.solver == "auto":
            effort.reuse = reuse
            last, year = base[-1], first_news(self.book, result.name)
            if year == max(last.year, self.book.settings.current_year):
                solved = reuse.solved if year == last.year else None
                with effort.timed("newton"):
                    reuse.start_from("path", lambda: solved or System(last.model(year)))
        # A draw of a sweep does without IPOPT's confirmation; the same residual test applies.
        finish = detail == Detail.FULL and self.confirms
        stages = solve_stages(self.book, result.name, self.calibration, base, effort, finish)
        self.system, effort.system = effort.system if self.keeps_system else None, None
        result.max_residual = max(stage.residual for stage in stages)
        for name, error in (check for stage in stages for check in stage.checks):
            result.checks[name] = float(np.maximum(result.checks.get(name, 0), error))
        with effort.timed("results"):
            lifetimes, errors = generations.generational_accounts(stages[-1].future)
        if np.isfinite(errors).any():
            result.checks["generational_accounts"] = float(np.nanmax(np.abs(errors)))
        require_checks(result.checks.items(), lambda: explain(stages[-1].model(), stages[-1].path))
        self.stages[result.name] = stages
        if base and detail >= Detail.COHORTS and self.values_welfare:
            self._add_welfare(result, base, stages, lifetimes, effort)
        elif base:
            lifetimes.totals |= _efficiency(base[-1], stages[-1])
        steps = self._steps(result, base, stages, effort) if base and finish and self.costs else []
        with effort.timed("results"):
            describe(result, stages[-1], base[-1] if base else None, lifetimes, detail)
            settings, path = self.book.settings, stages[-1].path
            if steps:
                result.by_line = collect.costing_panel(steps, stages[-1].economy)
            if detail >= Detail.COHORTS:
                since, regions = settings.current_year, settings["regions"]
                result.budget = effects.budget_by_region(path, steps, since, regions)

    def _steps(
        self, result: ScenarioResult, base: list[Stage], stages: list[Stage], effort: Effort
    ) -> list[Snapshot | None]:
        """The paths from the base to the scenario, of which a costing gives the differences."""
        own = [x for x in stages if x.year >= first_news(self.book, result.name)]
        found: list[Snapshot | None] = [base[-1].path]
        for step in (STATIC, BEHAVIOUR):
            try:
                with effort.timed("costing"):
                    found.append(partial_path(step, own, base, Effort(say=effort.say)))
            except (SolveError, ModelError) as error:
                result.warnings.append(f"The costing has no part '{step}': {error}")
                found.append(None)
        return [*found, stages[-1].path]

    def _calibrate(self, effort: Effort) -> Calibration:
        effort.say("calibrating")
        own = Effort(self.solver, effort.say, iterations=effort.iterations, notes=effort.notes)
        try:
            with effort.timed("calibration"):
                calibration = calibrate(self.book, own)
            state, economy = calibration.state, self.book.economy
            require_checks(measured_checks(state), lambda: explain(steady_state(economy()), state))
        except SolveError as error:
            raise SolveError(f"calibration failed: {error}", error.residual) from error
        return calibration

    def _add_welfare(
        self,
        result: ScenarioResult,
        bases: list[Stage],
        stages: list[Stage],
        lifetimes: generations.Lifetimes,
        effort: Effort,
    ) -> None:
        year, base, reform = first_news(self.book, result.name), bases[-1], stages[-1]
        own = Effort(self.solver, effort.say, reuse=effort.reuse)
        try:
            if spends_cheap_debt(reform.economy) and base.path["closure.is_active"].any():
                with effort.timed("welfare"):
                    fair = self._with_fair_debt(result.name, [*(base.fair or bases)])
                stages[-1] = replace(reform, fair=fair)
                base, reform = (base.fair or bases)[-1], fair[-1]
                own.reuse = None if bases[-1].fair else own.reuse
            lifetimes.totals |= _efficiency(base, reform)
            if base.year > year:
                raise SolveError(f"'{result.based_on}' has its own news later, in {base.year}")
            with effort.timed("welfare"):
                grants = solve_grants(base, reform.path, year, own, self.compensation)
        except NoUtility:
            return
        except (SolveError, ModelError) as error:
            result.warnings.append(f"No equivalent variations: {error}")
            return
        effort.iterations[f"welfare_{'newton' if self.solver == 'auto' else 'ipopt'}"] += (
            own.iterations["newton"] + own.iterations["ipopt"]
        )
        compared = base.future, grants, self.book.settings["adult_age"]
        found = generations.equivalent_variations(*compared)
        lifetimes.cohorts.update(found.cohorts | burdens.spread_over_life(*compared))
        found.totals["welfare_gain_yearly"] *= base.economy.money.unit
        lifetimes.totals.update(found.totals)
        regions = self.book.settings["regions"]
        for number, region in enumerate(regions):
            if text := fairness.caveat(self.book, result.name, base, reform, number):
                result.welfare_caveats[region] = text[0].upper() + text[1:]
                result.warnings.append(plausibility.in_region(text, region, regions))

    def _with_fair_debt(self, name: str, base: list[Stage]) -> list[Stage]:
        """The scenario again, with the market's rate on the debt that it adds."""
        settings = self.book.settings.changed("added_debt_pays", "market_rate", "")
        book, quiet = replace(self.book, settings=settings), Effort(self.solver)
        assert self.calibration
        return solve_stages(book, name, self.calibration, base, quiet, finish=False)


def _efficiency(base: Stage, reform: Stage) -> dict[str, Array]:
    return generations.efficiency(reform.future, base.future, base.economy.settings["adult_age"])


def require_checks(
    checks: Iterable[tuple[str, float]], why: Callable[[], Iterable[str]] = tuple
) -> None:
    failed = [
        f"{name} ({error:.2g})"
        for name, error in checks
        if not error < CHECK_TOLERANCES.get(name, TOLERANCE)
    ]
    if failed:
        text = f"the equations hold, but these checks fail: {', '.join(failed)}"
        raise SolveError(". ".join([text, *why()]))


def describe(
    result: ScenarioResult,
    stage: Stage,
    base: Stage | None,
    lifetimes: generations.Lifetimes,
    detail: Detail,
) -> None:
    path, economy, settings = stage.path, stage.economy, stage.economy.settings
    future = stage.future
    target_year = settings["debt_target_year"] or min(future.years[0] + S1_YEARS, path.years[-1])
    generations.add_unpaid_debts(lifetimes, future)
    totals = fiscal_gaps(future, target_year) | lifetimes.totals | smoothing(path, economy)
    result.indicators = collect.by_region(totals, settings["regions"])
    result.currency = settings.get("currency") or ""
    result.policy = {
        region: {name: settings.of(name, region) for name in ("closure", "budget_instrument")}
        | {"closure_year": settings.of("closure_year", region) or future.years[0]}
        | {"debt_target_year": target_year}
        for region in settings["regions"]
    }
    result.by_year, by_age = collect.path_panels(path, economy)
    result.warnings[:0] = plausibility.warnings(path, economy, base.path if base else None)
    if detail >= Detail.COHORTS:
        lifetimes.cohorts |= burdens.lifetime_consumption(future)
        result.by_cohort = collect.cohort_panel(future, economy, lifetimes)
    if detail == Detail.FULL:
        result.by_age, result.rebuild = by_age, partial(_expanded, stage)
        result.accounts = collect.account_tables(path, settings)


def _expanded(stage: Stage) -> Any:
    model = stage.model()
    expand(model)
    return model
