"""Solves the scenario to build on, searches from each start, and runs the best policy."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from ...data import Workbook
from ...data.declarations import Array
from ...data.files.writing import write_atomically
from ...data.names import as_written
from ...model.build import transition
from ...model.components import ModelError
from ..numerics.driver import Effort, SolveError
from ..numerics.ipopt import IpoptError
from ..results import Results, ScenarioResult
from ..runs.batch import Start, Store, blank_result, tell
from ..runs.runner import Runner, check_solver, unsolved_base
from ..workers.choice import choose_pool
from ..workers.jobs import Failure, Job, Progress, Shared
from ..workers.pools import Pool
from . import findings
from .aims import Aims, objective_of, require_utility
from .choices import OPTIMUM, scenario_file, values_in
from .findings import LOCAL, Optimum, agree
from .problem import Problem, read_problem
from .reduced import Reduced
from .search import ODD, search, starts_of
from .trials import CONVERGED, FAILED, INFEASIBLE, UNFINISHED, Outcome, Trials

INTERRUPTED = "interrupted"


def optimise(
    book: Workbook,
    choose: Mapping[str, Sequence[float] | str] | Iterable[str] = (),
    *,
    scenario: str | None = None,
    maximise: str | None = None,
    require: Iterable[str] = (),
    aversion: float | str | None = None,
    starts: int | str | None = None,
    solver: str = "auto",
    progress: Progress | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: float | None = None,
    store: Store | None = None,
    file: str | os.PathLike[str] | None = None,
    resume: bool = False,
) -> Optimum:
    """The best policy within bounds and requirements, built on `scenario` and compared with it.

    The arguments are the options of `olg optimise`; `choose` may also map an input to its two
    bounds. Without it, the workbook's sheet Optimise states the problem. Ctrl-C or `time_limit`
    ends the search with the best policy so far. `file` always has that policy's scenario rows, and
    with `resume` the search starts from them.
    """
    check_solver(solver)
    single = {"scenario": scenario, "maximise": maximise, "aversion": aversion, "starts": starts}
    problem = read_problem(book, choose, require, **single)
    # This only checks the limit. A pool would enforce it by ending the search's process.
    choose_pool(1, None, time_limit, None).close()
    with choose_pool(jobs, scheduler, None, progress) as pool:
        task = _Task(problem, solver, progress, store, Path(file) if file else None, resume)
        return task.stored() or task.solved(pool, time_limit)


def check_sheet(book: Workbook) -> None:
    """Raises InputError if the sheet Optimise states no sound problem."""
    _checked(read_problem(book))


def _checked(problem: Problem) -> str:
    """Finds what it can before anything is solved, and returns the objective's name."""
    book = problem.book_at(problem.policy.low + (0.5 + ODD) * problem.policy.width)
    model = transition(book.economy(book.changes(OPTIMUM)), first_year=problem.policy.announced)
    objective = objective_of(problem, model)
    require_utility(problem, objective, model)
    Aims(problem, model)
    return objective


class _Late(Exception):
    pass


@dataclass
class _Timed(Effort):
    deadline: float = np.inf

    def tick(self, error: float) -> None:
        if monotonic() > self.deadline:
            raise _Late


class _Task:
    def __init__(
        self,
        problem: Problem,
        solver: str,
        say: Progress | None,
        store: Store | None,
        file: Path | None,
        resume: bool,
    ) -> None:
        self.problem, self.solver, self.say = problem, solver, say
        self.store, self.file, self.resume = store, file, resume
        self.runner, self.results = Runner(problem.book, solver, say), Results(problem.book.source)
        self.outcomes: list[Outcome] = []
        self.trials: Trials | None = None
        self.found: dict[str, Any] = {
            "objective": _checked(problem),
            "region": problem.region,
            "aversion": problem.aversion,
            "problem": problem.fingerprint(),
            "warnings": [],
        }

    def stored(self) -> Optimum | None:
        """A finished search of the same problem, if the store may keep it."""
        problem, values = self.problem, self._in_file()
        book = problem.book_at(problem.policy.low if values is None else values)
        blanks = [blank_result(book, name, self.solver) for name in book.lineage(OPTIMUM)]
        kept = {x.name: x for x in map(self.store.find, blanks) if x} if self.store else {}
        if values is None or len(kept) < len(blanks):
            return None
        earlier = kept[OPTIMUM].about.get(OPTIMUM, {})
        if (earlier.get("problem"), earlier.get("status")) != (self.found["problem"], CONVERGED):
            return None
        tell(self.say, f"{OPTIMUM}: unchanged")
        return Optimum(Results(book.source, kept), self._rows(values))

    def _in_file(self) -> Array | None:
        problem, text = self.problem, ""
        with suppress(OSError, UnicodeError):
            text = self.file.read_text("utf-8") if self.file else ""
        return values_in(text, problem.book, problem.base, problem.policy)

    def _rows(self, values: Array) -> str:
        problem = self.problem
        return scenario_file(problem.book, problem.base, problem.policy.rows(values))

    def _keep(self, rows: str) -> None:
        # A file that cannot be written is no reason to lose the search.
        with suppress(OSError):
            if self.file:
                write_atomically(self.file, rows.encode())

    def _add(self, result: ScenarioResult) -> None:
        self.results.scenarios[result.name] = result
        if self.store:
            self.store.save(result)

    def solved(self, pool: Pool, time_limit: float | None) -> Optimum:
        problem, runner = self.problem, self.runner
        for result in runner.results([problem.base]):
            self._add(result)
        if not (base := runner.stages.get(problem.base)):
            return self._without_policy(FAILED, unsolved_base(problem.base))
        start = Start(problem.book, self.solver, runner.calibration, {problem.base: base})
        starts = starts_of(problem, base[-1], self._in_file() if self.resume else None)
        began, ended = monotonic(), None
        try:
            self._search(pool, start, starts, began + (time_limit or np.inf))
        except _Late:
            ended = UNFINISHED, f"the search was stopped at the time limit of {time_limit:g} s"
        except KeyboardInterrupt:
            ended = INTERRUPTED, "the search was interrupted"
            pool.close()
        except (ModelError, IpoptError, SolveError) as error:
            return self._without_policy(FAILED, str(error))
        self.found["seconds"] = monotonic() - began
        self.found["evaluations"] = sum(each.evaluations for each in self.outcomes)
        return self._concluded(ended)

    def _search(self, pool: Pool, start: Start, starts: list[Array], deadline: float) -> None:
        policy, effort = self.problem.policy, _Timed(self.solver)
        tell(self.say, f"{OPTIMUM}: searching")
        reduced = _reduced(self.problem, start, starts[0], effort)
        self.found["notes"] = list(findings.notes(reduced))
        if findings.is_left_open(reduced):
            tell(self.say, "warning: nothing limits the debt, so the search will give money away")

        def report(outcome: Outcome) -> None:
            # The clock may stop the search once there is a point to keep.
            effort.deadline = deadline
            self._report(outcome, reduced)

        middle = policy.low + (0.5 + ODD) * policy.width
        for values in starts if pool.here else starts[:1]:
            self.trials = Trials(reduced, report)
            self.outcomes.append(self.trials.outcome)
            search(self.trials, values, starts[0] if self.outcomes[1:] else middle)
        shared, rest = Shared((self.problem, start, starts[0])), starts[len(self.outcomes) :]
        # Another machine has another clock, so each job is told the time that is left.
        jobs = (Job("start", _search_elsewhere, shared, (x, deadline - monotonic())) for x in rest)
        pool.prepare(len(rest))
        for _, answer in pool.answers(lambda: next(jobs, None), quiet=True):
            failed = isinstance(answer, Failure)
            self.outcomes.append(Outcome(FAILED, answer.message) if failed else answer)
            self._report(self.outcomes[-1], reduced)
        if monotonic() > deadline and any(x.status == UNFINISHED for x in self.outcomes):
            raise _Late

    def _report(self, outcome: Outcome, reduced: Reduced) -> None:
        start = f"start {len(self.outcomes)}, " * (self.problem.starts > 1)
        text = "not within the limits" if outcome.point else outcome.message
        if outcome.point and outcome.is_feasible:
            text = f"{reduced.objective} {reduced.sense * outcome.point.objective:.8g}"
            if outcome is self._best():
                self._keep(self._rows(outcome.point.values))
        tell(self.say, f"{OPTIMUM}: {start}trial {outcome.evaluations}: {text}")

    def _best(self) -> Outcome | None:
        """Of those that are as good as any, one that has converged."""
        found = [(x.point.objective, x) for x in self.outcomes if x.point and x.is_feasible]
        top = max((value for value, _ in found), default=0)
        done = [(value, x) for value, x in found if x.status == CONVERGED and agree(value, top)]
        return max(done or found, key=lambda each: each[0])[1] if found else None

    def _concluded(self, ended: tuple[str, str] | None) -> Optimum:
        best, trials, found = self._best(), self.trials, self.found
        if not (best and best.point and trials):
            if ended:
                text = f"{ended[1]} before a policy within the limits was found"
                return self._without_policy(ended[0], text)
            for outcome in (each for each in self.outcomes if each.status == INFEASIBLE):
                assert trials
                found |= findings.of_search(trials, outcome, self.outcomes)
                return self._without_policy(INFEASIBLE, findings.conflict(found))
            return self._without_policy(FAILED, self.outcomes[0].message)
        found |= findings.of_search(trials, best, self.outcomes)
        if not ended and best.status != CONVERGED:
            ended = UNFINISHED, f"the search did not converge: {best.message}"
        status, message = ended or (CONVERGED, LOCAL)
        message += "; this is the best policy so far" * bool(ended)
        self._keep(rows := self._rows(best.point.values))
        self.runner.book = self.problem.book_at(best.point.values)
        result = self.runner.solve(OPTIMUM)
        if result.solved:
            findings.judge(found, trials.reduced, self.runner.stages[OPTIMUM][-1], result)
        else:
            status, message = FAILED, f"the policy found fails as a run: {result.message}"
        return self._with(result, status, message, rows)

    def _without_policy(self, status: str, message: str) -> Optimum:
        blank = blank_result(self.problem.book_at(self.problem.policy.low), OPTIMUM, self.solver)
        about = blank.about | {"changes": [], "description": "The search found no policy."}
        # An earlier search's rows would pass for this one's, unless this one went on from them.
        if self.file and (status in (INFEASIBLE, FAILED) or not self.resume):
            with suppress(OSError):
                self.file.unlink()
        return self._with(
            replace(blank, message=message, inputs_hash="", about=about), status, message
        )

    def _with(self, result: ScenarioResult, status: str, message: str, rows: str = "") -> Optimum:
        self.found = as_written(self.found)
        result.about = result.about | {OPTIMUM: {"status": status, "message": message} | self.found}
        result.warnings[:0] = self.found["warnings"]
        self._add(result)
        return Optimum(self.results, rows)


def _reduced(problem: Problem, start: Start, values: Array, effort: Effort) -> Reduced:
    assert start.calibration
    return Reduced(problem, start.calibration, start.stages[problem.base], values, effort)


def _search_elsewhere(
    shared: tuple[Problem, Start, Array], argument: tuple[Array, float], say: Progress | None
) -> Outcome:
    (problem, start, first), (values, seconds) = shared, argument
    outcome, effort = Outcome(), _Timed(start.solver, deadline=monotonic() + seconds)
    with suppress(_Late):
        effort.tick(0)
        trials = Trials(_reduced(problem, start, first, effort), lambda outcome: None)
        outcome = trials.outcome
        search(trials, values, first)
    return outcome
