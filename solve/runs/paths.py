"""A scenario's path: one perfect-foresight solution for each year in which news arrives."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...data import Workbook
from ...data.inputs.scenarios import BASELINE, goals_in
from ...data.workbook.economy import Economy
from ...model.blocks.households.leaving import reveal_costs
from ...model.blocks.welfare.utility import doubts_of
from ...model.build import transition
from ...model.measures.accounts import total_accounts
from ...model.measures.budget import budget_lines
from ...model.snapshot import Quantity, Snapshot
from ..compiler.system import evaluate, take_snapshot
from ..numerics.diagnosis import undefined_results
from ..numerics.driver import Effort, solve
from .aiming import Aim, Found, Opening
from .calibrate import Calibration


@dataclass(frozen=True)
class Stage:
    """What people plan in `year`. `path` includes the years already lived."""

    year: int
    economy: Economy
    past: Snapshot
    compared_with: Snapshot | None
    path: Snapshot
    residual: float = 0.0
    checks: tuple[tuple[str, float], ...] = ()
    found: Found = field(default_factory=Found)
    # Where the closure spends the gain from cheap debt: the stages if it did not, for welfare.
    fair: Sequence["Stage"] = ()

    @cached_property
    def future(self) -> Snapshot:
        """The path without its history. Gaps, accounts and welfare are measured on it."""
        return self.path.since(self.economy.settings.current_year)

    def model(self, year: int | None = None) -> Any:
        """The Pyomo model at `path`, from this stage's year or a later one."""
        year = self.year if year is None else year
        past = self.past if year == self.year else self.path
        model = transition(self.economy, past, year, self.path, self.compared_with)
        # Only a stage that is solved has checks.
        if self.checks:
            reveal_costs(model, self.path)
        return model


def first_news(book: Workbook, name: str) -> int:
    """The year in which a scenario parts from the one that it is based on."""
    years = [change.announced for change in book.scenarios[name].changes]
    return min(
        years,
        default=book.settings["first_year"] if name == BASELINE else book.settings.current_year,
    )


def solve_stages(
    book: Workbook,
    name: str,
    calibration: Calibration,
    base: list[Stage],
    effort: Effort,
    finish: bool = True,
) -> list[Stage]:
    changes, parting = book.changes(name), first_news(book, name)
    stages = [stage for stage in base if stage.year < parting]
    found, compared_with = (base[-1].found, base[-1].path) if base else (calibration.found, None)
    for year in sorted({parting} | {row.announced for row in changes if row.announced > parting}):
        if year > book.settings.current_year:
            effort.say(f"news in {year}")
        past = stages[-1].path if stages else calibration.state
        known = [row for row in changes if row.announced <= year]
        guess = past if stages else base[0].path if base else calibration.guess
        if goals := [goal for goal in goals_in(known) if goal not in found.paths]:
            effort.say("meeting its targets")
            aim = Aim(book, known, (), goals, year, compared_with)
            met, guess = aim.meet(Opening(past, found), guess, effort)
            found = met.found
        with effort.timed("build"):
            stage = Stage(year, found.economy(book, known), past, compared_with, guess, found=found)
            model = stage.model()
        residual = solve(model, effort, finish)
        with effort.timed("results"):
            plan = plan_of(model)
            effort.notes += undefined_results(model, plan)
        path = past.continued_by(plan)
        stages.append(replace(stage, path=path, residual=residual, checks=measured_checks(plan)))
    return stages


def plan_of(model: Any) -> Snapshot:
    """All that results are made from."""
    plan = _with_instrument_yield(model, take_snapshot(model))
    plan.quantities.update(total_accounts(model.ledger, plan) | budget_lines(model.ledger, plan))
    plan.quantities.update(doubts_of(model))
    return plan


def measured_checks(state: Snapshot) -> tuple[tuple[str, float], ...]:
    checked = [each for each in state.quantities.values() if each.check]
    return tuple((each.check or "", float(np.abs(each.values).max())) for each in checked)


def _with_instrument_yield(model: Any, plan: Snapshot) -> Snapshot:
    """Adds what the closure raises directly: the balance, less that with the instrument unmoved."""
    moves = [(move, move.array.copy()) for move in model.moves.component_objects()]
    balance = unmoved = plan["government.primary_balance"]
    for move, _ in moves:
        move.array[...] = 0
    if moves:
        unmoved = evaluate(model, model.government.primary_balance)
    for move, values in moves:
        move.array[...] = values
    raised = Quantity(balance - unmoved, ("region", "year"), "Direct yield of the closure.")
    base = model.compared_with if model.kept.component_map() else None
    kept = base.at("closure.whole_yield", plan.years) if base else 0
    whole = replace(raised, values=raised.values + kept, doc="With that of the closures kept.")
    found = {"closure.instrument_yield": raised, "closure.whole_yield": whole}
    return Snapshot(plan.years, plan.quantities | found)
