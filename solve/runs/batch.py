"""Solves a workbook's scenarios, each as soon as the one that it rests on is done."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import Any, Protocol

import numpy as np

from ...data import Workbook
from ..numerics.linear.reuse import Reuse
from ..provenance import code_hash
from ..results import Results, ScenarioResult
from ..workers.choice import choose_pool
from ..workers.jobs import Failure, Job, Progress, Shared
from ..workers.pools import Pool
from .calibrate import Calibration
from .effects import about
from .idle import idle_rows
from .paths import Stage
from .runner import Detail, Runner, check_solver, in_order, unsolved_base
from .welfare import Compensation

FEWEST_SHARING = 3


class Store(Protocol):
    """Where results go as they finish, such as `pyolg.reports.folder.Folder`."""

    def find(self, wanted: ScenarioResult) -> ScenarioResult | None:
        """A solved result with the same name, inputs, code and solver, if it may be used."""

    def save(self, result: ScenarioResult) -> None: ...

    def within(self, name: str) -> "Store":
        """A store inside this one."""


@dataclass
class Start:
    """All that a worker needs to solve what is based on one scenario."""

    book: Workbook
    solver: str
    calibration: Calibration | None = None
    stages: dict[str, list[Stage]] = field(default_factory=dict)
    # Each start has its own.
    reuse: Reuse = field(default_factory=Reuse)
    compensation: Compensation = field(default_factory=Compensation, init=False)

    def runner(self, say: Progress | None, shares: bool = False) -> Runner:
        runner = Runner(self.book, self.solver, say)
        if shares:
            runner.reuse, runner.compensation = self.reuse, self.compensation
        else:
            self.reuse.solved = None
        runner.calibration, runner.stages = self.calibration, dict(self.stages)
        return runner


@dataclass(frozen=True)
class Order:
    blank: ScenarioResult
    detail: Detail
    # Other work rests on it, so its solution must come back.
    needed: bool = False
    keep_model: bool = False
    # Enough scenarios have its base to pay for factorising that.
    shares: bool = False


def run(
    book: Workbook,
    scenarios: Iterable[str] | None = None,
    *,
    solver: str = "auto",
    progress: Progress | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: float | None = None,
    store: Store | None = None,
    keep_models: bool = True,
) -> Results:
    """Solve the named scenarios, with those they rest on, or all of them.

    A scenario that cannot be solved comes back with the status "failed" and a message.
    `jobs` processes work side by side, or the workers of the Dask `scheduler`. `time_limit` is
    in seconds for each scenario. Without `keep_models`, results take less memory and have no
    `model()`.
    """
    check_solver(solver)
    blanks = {name: blank_result(book, name, solver) for name in in_order(book, scenarios)}
    with choose_pool(jobs, scheduler, time_limit, progress) as pool:
        found = {}
        for name, blank in blanks.items():
            if store and (stored := store.find(blank)):
                found[name] = replace(stored, about=blank.about)
                tell(progress, f"{name}: unchanged")
        wanted = [name for name in blanks if name not in found]
        # Stored results do not hold the whole solution, so a base is solved again if need be.
        bases = {base for name in wanted for base in book.lineage(name)[:-1]}
        siblings = Counter(blank.based_on for blank in blanks.values())
        orders = [
            Order(
                blank,
                Detail.FULL if name in wanted else Detail.YEARS,
                needed=name in bases,
                keep_model=keep_models and pool.here and name in wanted,
                shares=siblings[blank.based_on] >= FEWEST_SHARING,
            )
            for name, blank in blanks.items()
            if name in wanted or name in bases
        ]
        pool.prepare(len(orders))
        start = Start(book, solver)
        for result in map(itemgetter(0), solve_in_turn(pool, start, orders)):
            if result.name not in found:
                found[result.name] = result
                if store:
                    store.save(result)
    return Results(book.source, {name: found[name] for name in blanks})


def tell(progress: Progress | None, text: str) -> None:
    if progress:
        progress(text)


def blank_result(book: Workbook, name: str, solver: str) -> ScenarioResult:
    """A result that says what is to be solved, and by which code."""
    blank = ScenarioResult(name, book.scenarios[name].based_on, solver=solver)
    blank.about = about(book, name)
    return replace(blank, inputs_hash=book.fingerprint(name), code_hash=code_hash())


def solve_in_turn(
    pool: Pool, start: Start, orders: list[Order]
) -> Iterator[tuple[ScenarioResult, Start | None]]:
    """Results as they finish. A solution is let go once all that rests on it has been solved."""
    ready: deque[Job] = deque()

    def based_on(name: str | None) -> list[Order]:
        return [order for order in orders if order.blank.based_on == name]

    def release(name: str | None, start: Start) -> None:
        shared = Shared(start)
        # Going deep first keeps few solutions in memory.
        ready.extendleft(Job(x.blank.name, _solve, shared, x) for x in based_on(name)[::-1])

    def give_up(base: ScenarioResult) -> Iterator[tuple[ScenarioResult, None]]:
        for order in based_on(base.name):
            result = replace(order.blank, message=unsolved_base(base.name))
            yield result, None
            yield from give_up(result)

    release(None, start)
    for job, answer in pool.answers(lambda: ready.popleft() if ready else None):
        if isinstance(answer, Failure):
            result, solution = replace(job.argument.blank, message=answer.message), None
            tell(pool.say, f"{job.name}: failed: {answer.message}")
        else:
            result, solution = answer
            if not pool.here:
                seconds = sum(result.seconds.values())
                tell(pool.say, f"{job.name}: {result.status} in {seconds:.1f} s")
        onward = solution and replace(start, **solution)
        if onward:
            release(job.name, onward)
        yield result, onward
        if not result.solved:
            yield from give_up(result)
        del job, answer, solution, onward


def _solve(start: Start, order: Order, say: Progress | None) -> tuple[ScenarioResult, Any]:
    runner, name = start.runner(say, order.shares), order.blank.name
    runner.keeps_system = order.needed
    result = runner.solve(name, order.detail, order.blank.inputs_hash)
    result.code_hash = order.blank.code_hash
    if result.solved and order.detail == Detail.FULL and not _evident(runner, result):
        for problem in idle_rows(start.book, [name]):
            result.warnings.append(str(problem))
            tell(say, f"warning: {problem}")
    if not order.keep_model:
        result.rebuild = None
    if not (order.needed and result.solved):
        return result, None
    stages, reuse = {name: runner.stages[name]}, Reuse(runner.system, runner.reuse)
    return result, {"calibration": runner.calibration, "stages": stages, "reuse": reuse}


def _evident(runner: Runner, result: ScenarioResult) -> bool:
    """Whether a scenario has only one row, and its path shows that this row matters."""
    if result.based_on is None or len(runner.book.scenarios[result.name].changes) > 1:
        return False
    ours, theirs = (runner.stages[x][-1].path for x in (result.name, result.based_on))
    return ours.years != theirs.years or any(
        not np.allclose(ours[x], theirs[x], rtol=1e-7)
        for x in ("households.consumption", "government.closing_debt")
    )
