"""Solves several workbooks side by side, each as one job."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...data import Workbook
from ..results import Results, ScenarioResult
from ..runs.batch import Store, blank_result, tell
from ..runs.effects import budget_by_region
from ..runs.runner import Detail, Runner, check_solver, in_order
from ..workers.choice import choose_pool
from ..workers.jobs import Failure, Job, Progress, Shared


def solve_books(
    books: Mapping[str, Workbook],
    scenarios: Sequence[str] | None,
    store: Store,
    *,
    solver: str = "auto",
    progress: Progress | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: float | None = None,
) -> dict[str, Results]:
    """The baselines, and those of `scenarios` that each has, or all. Results are by year only."""
    check_solver(solver)
    found: dict[str, Sequence[ScenarioResult | None]] = {}
    waiting = []
    with choose_pool(jobs, scheduler, time_limit, progress) as pool:
        for name, book in books.items():
            own = [x for x in book.scenario_names if scenarios is None or x in scenarios]
            names = in_order(book, [book.scenario_names[0], *own])
            blanks = [blank_result(book, each, solver) for each in names]
            found[name] = list(map(store.within(name).find, blanks))
            if all(found[name]):
                tell(progress, f"{name}: unchanged")
            else:
                waiting.append(Job(name, _solve, Shared(book), blanks))
        pool.prepare(len(waiting))
        supply = iter(waiting)
        for job, answer in pool.answers(lambda: next(supply, None), quiet=True):
            if isinstance(answer, Failure):
                answer = [replace(blank, message=answer.message) for blank in job.argument]
            found[job.name] = answer
            for result in answer:
                store.within(job.name).save(result)
            solved = sum(result.solved for result in answer)
            tell(progress, f"{job.name}: {solved} of {len(answer)} scenarios solved")
    return {
        name: Results(books[name].source, {x.name: x for x in results if x})
        for name, results in found.items()
    }


def _solve(
    book: Workbook, blanks: list[ScenarioResult], say: Progress | None
) -> list[ScenarioResult]:
    runner, results = Runner(book, blanks[0].solver, say), []
    for blank in blanks:
        result = runner.solve(blank.name, Detail.YEARS, blank.inputs_hash)
        if result.solved:
            path, settings = runner.stages[blank.name][-1].path, book.settings
            result.budget = budget_by_region(path, (), settings.current_year, settings["regions"])
        results.append(replace(result, code_hash=blank.code_hash, about=blank.about))
        if all(each.based_on != blank.name for each in blanks):
            runner.stages.pop(blank.name, None)
    return results
