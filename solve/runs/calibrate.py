"""Solves the base year, and reads off the inputs that the baseline's targets determine."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...data import Workbook
from ...data.inputs.goals import declared_target
from ...data.inputs.scenarios import BASELINE, goals_in
from ...data.workbook.calibration import Pairing
from ...data.workbook.economy import Economy
from ...model.blocks.targets import measured
from ...model.build import steady_state
from ...model.snapshot import Snapshot
from ..compiler.system import System, take_snapshot
from ..numerics.driver import Effort, SolveError, solve
from .aiming import MOST_ROUNDS, Aim, Found, read_off, require_read, unread
from .starts import solved_steady_state

# How far a first-year target that is met through the steady state may be missed.
NEARNESS = 1e-10
STEP_LENGTHS = (1, 1 / 2, 1 / 4, 1 / 8)


@dataclass(frozen=True)
class Calibration:
    state: Snapshot
    found: Found
    # The best start for the baseline.
    guess: Snapshot
    files_read: dict[str, str] = field(default_factory=dict)


def calibrate(book: Workbook, effort: Effort) -> Calibration:
    base = _base_year(solved_steady_state(book.economy(), effort))
    changes = book.changes(BASELINE)
    again = [each for each in book.pairings if each.first_year]
    if not again and not changes:
        return base
    effort.say("meeting the baseline's targets")
    direct = [each for each in again if not each.inherited]
    aim = Aim(book, changes, direct, goals_in(changes), base.state)
    system: Any = aim.system(base.found, base.state)
    if idle := unread(system):
        require_read(idle)
        aim, system = replace(aim, pairings=[each for each in direct if each not in idle]), None
    try:
        return _on_path(aim, base, [x for x in again if x not in aim.pairings], effort, system)
    except SolveError:
        if not aim.pairings or aim.goals:
            raise
    # An input may have too weak a hold on the first year, once the years before are given.
    effort.say("meeting them through the steady state")
    return _on_path(replace(aim, pairings=()), base, again, effort, None)


def _base_year(model: Any) -> Calibration:
    state = take_snapshot(model)
    return Calibration(state, read_off(model), state)


def _on_path(
    aim: Aim, base: Calibration, inherited: Sequence[Pairing], effort: Effort, system: System | None
) -> Calibration:
    """Meets `aim`, and moves the steady state's targets until the path meets `inherited` too."""
    economy = aim.book.economy()
    wanted = np.array([each.value for each in inherited])
    units = [
        economy.money.stated_target(declared_target(x.target, economy.known)) for x in inherited
    ]
    size = np.maximum(np.abs(wanted), units)
    values, slopes, last = wanted, np.eye(len(wanted)), None
    on_path, guess = Found(), base.state
    for _ in range(MOST_ROUNDS):
        aim = replace(aim, past=base.state)
        added, guess = aim.meet(base.found.then(on_path), guess, effort, system)
        on_path, system = on_path.then(added), None
        reached = np.array([measured(guess, each, economy) for each in inherited])
        miss = (reached - wanted) / size
        if not (np.abs(miss) > NEARNESS).any():
            return Calibration(base.state, base.found.then(on_path), guess)
        effort.say(f"the first year misses its targets by {np.abs(miss).max():.1e}")
        if last is None:
            # Mostly the first year differs from the steady state by a factor, as its GDP does.
            ratio = np.divide(reached, wanted, out=np.ones_like(wanted), where=wanted != 0)
            slopes = np.diag(np.where(np.abs(ratio - 1) < 0.2, ratio, 1))
        else:
            # Broyden's update.
            step, change = last[0], miss - last[1]
            slopes = slopes + np.outer(change - slopes @ step, step) / (step @ step)
        step = -np.linalg.lstsq(slopes, miss)[0]
        # A step may overshoot what any steady state can meet.
        for length in STEP_LENGTHS if step.any() else ():
            aims = dict(zip(inherited, values + length * step * size, strict=True))
            if moved := _meeting(aims, economy, base.state, effort):
                break
        else:
            break
        base, values, last = moved, values + length * step * size, (length * step, miss)
    worst = inherited[int(np.abs(miss).argmax())]
    raise SolveError(
        f"{worst.parameter} cannot meet {worst.target} in the first year ({worst.place})"
    )


def _meeting(
    aims: dict[Pairing, float], economy: Economy, start: Snapshot, effort: Effort
) -> Calibration | None:
    """The steady state with these values for some targets, if there is one."""
    pairings = [replace(each, value=aims.get(each, each.value)) for each in economy.pairings]
    steady = steady_state(replace(economy, pairings=pairings))
    steady.start_from(start)
    try:
        solve(steady, effort, is_last_try=False)
    except SolveError:
        return None
    return _base_year(steady)
