"""Solves the base year, and reads off the inputs that the baseline's targets determine."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...data import Workbook
from ...data.declarations import Array
from ...data.inputs.goals import declared_target
from ...data.inputs.scenarios import BASELINE, goals_in
from ...data.workbook.calibration import Pairing
from ...model.blocks.targets import measured
from ...model.build import steady_state
from ...model.snapshot import Snapshot
from ..compiler.system import take_snapshot
from ..numerics.driver import Effort, SolveError, solve
from .aiming import Aim, Found, Opening, read_off, unread
from .starts import solved_steady_state

# How far a first-year target that is met through the steady state may be missed.
NEARNESS = 1e-10
MOST_STEPS = 25
# These inputs revalue a stock at once, so the first year can meet a target for it.
OPENING_STOCKS = ("unexplained_wealth",)
STEP_LENGTHS = (1, 1 / 2, 1 / 4, 1 / 8)


@dataclass(frozen=True)
class Calibration:
    state: Snapshot
    found: Found
    # The best start for the baseline.
    guess: Snapshot
    files_read: dict[str, str] = field(default_factory=dict)


def calibrate(book: Workbook, effort: Effort) -> Calibration:
    steady = solved_steady_state(book.economy(), effort)
    state, changes = take_snapshot(steady), book.changes(BASELINE)
    opening, again = Opening(state, read_off(steady)), [x for x in book.pairings if x.first_year]
    if not again and not changes:
        return Calibration(state, opening.found, state)
    effort.say("meeting the baseline's targets")
    direct = [x for x in again if not x.inherited or x.parameter in OPENING_STOCKS]
    aim = Aim(book, changes, direct, goals_in(changes))
    system: Any = aim.system(opening, state)
    if idle := unread(system):
        aim, system = replace(aim, pairings=[x for x in aim.pairings if x not in idle]), None

    def meeting(aim: Aim, system: Any) -> Calibration:
        steering = _Steering(book, [x for x in again if x not in aim.pairings], state, effort)
        met, path = aim.meet(opening, state, effort, steering.reopen, system)
        return Calibration(steering.state, met.found, path)

    try:
        return meeting(aim, system)
    except SolveError:
        if not aim.pairings or aim.goals:
            raise
    # An input may have too weak a hold on the first year, once the years before are given.
    effort.say("meeting them through the steady state")
    return meeting(replace(aim, pairings=()), None)


class _Steering:
    """Moves the steady state's values of some targets, so that the first year meets its own."""

    def __init__(
        self, book: Workbook, targets: Sequence[Pairing], state: Snapshot, effort: Effort
    ) -> None:
        self.targets, self.state, self.effort = targets, state, effort
        self.economy = economy = book.economy()
        self.values = self.wanted = np.array([each.value for each in targets])
        declared = [declared_target(each.target, economy.known) for each in targets]
        self.size = np.maximum(
            np.abs(self.wanted), list(map(economy.money.stated_target, declared))
        )
        self.steps: list[tuple[Array, Array]] = []

    def reopen(self, path: Snapshot) -> Opening | None:
        reached = np.array([measured(path, each, self.economy) for each in self.targets])
        miss = (reached - self.wanted) / self.size
        if not (np.abs(miss) > NEARNESS).any():
            return None
        self.effort.say(f"the first year misses its targets by {np.abs(miss).max():.1e}")
        self._learn(reached, miss)
        step = -np.linalg.lstsq(self.slopes, miss)[0]
        # A step may overshoot what any steady state can meet.
        for length in STEP_LENGTHS if step.any() and len(self.steps) < MOST_STEPS else ():
            if opening := self._meeting(values := self.values + length * step * self.size):
                self.values = values
                self.steps.append((length * step, miss))
                return opening
        worst = self.targets[int(np.abs(miss).argmax())]
        raise SolveError(
            f"{worst.parameter} cannot meet {worst.target} in the first year ({worst.place})"
        )

    def _learn(self, reached: Array, miss: Array) -> None:
        if not self.steps:
            # Mostly the first year differs from the steady state by a factor, as its GDP does.
            ratio = np.divide(reached, self.wanted, out=np.ones_like(miss), where=self.wanted != 0)
            self.slopes = np.diag(np.where(np.abs(ratio - 1) < 0.2, ratio, 1))
            return
        # Broyden's update.
        step, before = self.steps[-1]
        self.slopes += np.outer(miss - before - self.slopes @ step, step) / (step @ step)

    def _meeting(self, values: Array) -> Opening | None:
        """The steady state with these values for the targets, if there is one."""
        aims, economy = dict(zip(self.targets, values, strict=True)), self.economy
        pairings = [replace(each, value=aims.get(each, each.value)) for each in economy.pairings]
        steady = steady_state(replace(economy, pairings=pairings))
        steady.start_from(self.state)
        try:
            solve(steady, self.effort, is_last_try=False)
        except SolveError:
            return None
        self.state = take_snapshot(steady)
        return Opening(self.state, read_off(steady))
