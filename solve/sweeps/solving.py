"""Solves the draws of a sweep, each from the same start, whatever the order or the worker."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ...data import InputError
from ...data.inputs.scenarios import Change
from ...data.problems import Problems
from ..provenance import code_hash
from ..results import ScenarioResult
from ..runs.batch import Order, Start, Store, blank_result, solve_in_turn, tell
from ..runs.runner import Detail, check_solver
from ..workers.choice import choose_pool
from ..workers.jobs import Failure, Job, Progress, Shared
from ..workers.pools import Pool
from .design import DRAW, Design, Draw, Plan, with_rows
from .spread import SweepResults, Tally

REFERENCE, DRAWS = "reference", "draws"


def sweep(
    path: str | os.PathLike[str],
    design: Design,
    *,
    solver: str = "auto",
    progress: Progress | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: float | None = None,
    store: Store | None = None,
    **reading: Any,
) -> SweepResults:
    """Solve every draw of `design` for the workbook at `path`.

    The options are those of `run`, then those of `read_workbook`. Raises InputError for a bad
    design. A draw that cannot be solved comes back with the status "failed" and a message.
    """
    check_solver(solver)
    plan = Plan(Path(path), design, reading)
    for problem in plan.warnings:
        tell(progress, f"{'note' if problem.severity == 'note' else 'warning'}: {problem}")
    with choose_pool(jobs, scheduler, time_limit, progress) as pool:
        return _Sweep(plan, solver, pool, store).results()


@dataclass(frozen=True)
class _Task:
    blank: ScenarioResult
    scenario: str
    rows: list[Change]
    detail: Detail
    # Whether all draws have the same base.
    shares: bool


class _Sweep:
    def __init__(self, plan: Plan, solver: str, pool: Pool, store: Store | None) -> None:
        self.plan, self.solver, self.pool, self.store = plan, solver, pool, store
        self.scenario = plan.design.scenario
        self.drawer = store.within(DRAWS) if store else None
        self.waiting: dict[str, tuple[int, Draw]] = {}

    def results(self) -> SweepResults:
        plan, reference = self.plan, self._reference()
        settings = plan.book.settings_after(plan.book.changes(self.scenario))
        with closing(Tally(settings, reference)) as self.tally:
            jobs = self._jobs()
            for job, answer in self.pool.answers(lambda: next(jobs, None), quiet=True):
                if isinstance(answer, Failure):
                    answer = replace(job.argument.blank, message=answer.message)
                self._finish(*self.waiting.pop(job.name), answer)
            outcomes = [self.tally.outcomes[position] for position in range(plan.count)]
            figures, fans = self.tally.reference_figures(), self.tally.fans()
        about = (plan.book.source, plan.design, plan.factors, plan.levels)
        return SweepResults(*about, reference, figures, outcomes, fans)

    def _reference(self) -> ScenarioResult:
        blank = replace(blank_result(self.plan.book, self.scenario, self.solver), name=REFERENCE)
        if self.store and (stored := self.store.find(blank)):
            return stored
        result = replace(self._solved[0], name=REFERENCE)
        if self.store:
            self.store.save(result)
        return result

    @cached_property
    def _solved(self) -> tuple[ScenarioResult, Start | None]:
        """The chosen scenario, and its solution. A resumed sweep may not need it."""
        book = self.plan.book
        orders = [
            Order(blank_result(book, name, self.solver), Detail.YEARS, needed=True)
            for name in book.lineage(self.scenario)
        ]
        self.pool.prepare(self.plan.count)
        turns = solve_in_turn(self.pool, Start(book, self.solver), orders)
        cause = ""
        for result, start in turns:
            if not (result.solved or cause):
                cause = f"'{result.name}' was not solved: {result.message}"
            last = replace(result, message=cause or result.message), start
        return last

    def _jobs(self) -> Iterator[Job]:
        """The draws that need solving. The others are dealt with on the way."""
        plan, book, shared = self.plan, None, None
        detail = Detail.COHORTS if plan.design.welfare else Detail.YEARS
        for position, draw in enumerate(plan.draws()):
            blank = ScenarioResult(draw.name, self.scenario, solver=self.solver)
            try:
                own, rows = plan.inputs(draw)
            except InputError as error:
                self._finish(position, draw, replace(blank, message=str(error)))
                continue
            if own is not book:
                book, shared, fingerprint = own, None, own.fingerprint(self.scenario)
            inputs = (fingerprint, [vars(row) | {"place": ""} for row in rows], detail.name)
            blank.inputs_hash = hashlib.sha256(repr(inputs).encode()).hexdigest()
            blank.code_hash = code_hash()
            if self.drawer and (stored := self.drawer.find(blank)):
                self._count(position, draw, stored, "unchanged")
                continue
            if own is plan.book and self._solved[1] is None:
                self._finish(position, draw, replace(blank, message=self._solved[0].message))
                continue
            shared = shared or Shared(
                self._solved[1] if own is plan.book else Start(own, self.solver)
            )
            self.waiting[draw.name] = (position, draw)
            self.pool.prepare(len(self.waiting))
            task = _Task(blank, self.scenario, rows, detail, own is plan.book and bool(rows))
            yield Job(draw.name, _solve, shared, task)

    def _finish(self, position: int, draw: Draw, result: ScenarioResult) -> None:
        if self.drawer:
            self.drawer.save(result)
        text = f"solved in {sum(result.seconds.values()):.1f} s"
        self._count(position, draw, result, text if result.solved else f"failed: {result.message}")

    def _count(self, position: int, draw: Draw, result: ScenarioResult, text: str) -> None:
        self.tally.add(position, draw, result)
        tell(self.pool.say, f"{len(self.tally.outcomes)}/{self.plan.count} {draw.name}: {text}")


def _solve(start: Start, task: _Task, say: Progress | None) -> ScenarioResult:
    runner, blank = start.runner(say, task.shares), task.blank
    try:
        runner.book = with_rows(start.book, task.scenario, task.rows, Problems())
    except InputError as error:
        return replace(blank, message=str(error))
    names = start.book.lineage(task.scenario)
    last = DRAW if task.rows else names.pop()
    if names and names[-1] not in runner.stages:
        for name in names:
            base = runner.solve(name, Detail.YEARS, blank.inputs_hash)
            if not base.solved:
                return replace(blank, message=f"'{name}' was not solved: {base.message}")
        # The draws that this worker gets next may have the same calibration.
        start.calibration, start.stages = runner.calibration, {name: runner.stages[name]}
    result = runner.solve(last, task.detail, blank.inputs_hash)
    return replace(result, name=blank.name, based_on=blank.based_on, code_hash=blank.code_hash)
