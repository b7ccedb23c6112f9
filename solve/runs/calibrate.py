"""Solves the base year, and reads off the inputs that its targets determine."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...data import Workbook
from ...data.workbook.calibration import Adjustment
from ...model.blocks.inputs import factor_of, move_name, shift_unit
from ...model.build import calibrating_path, steady_state
from ...model.snapshot import Snapshot
from ..compiler.system import take_snapshot
from ..numerics.driver import Effort, improve, solve


@dataclass(frozen=True)
class Calibration:
    state: Snapshot
    adjustments: dict[str, Adjustment]
    # The best start for the baseline.
    guess: Snapshot


def _uncalibrated(component: Any) -> bool:
    return component.parent_block().name not in ("moves", "calibration")


def _cohorts(component: Any) -> bool:
    return _uncalibrated(component) and "age" in component.cells.axes


def _aggregates(component: Any) -> bool:
    return _uncalibrated(component) and "age" not in component.cells.axes


def calibrate(book: Workbook, effort: Effort) -> Calibration:
    effort = replace(effort, say=lambda text: None)
    model = steady_state(book.economy())
    # Rough starting values settle first: prices, then cohorts, then both, then the targets.
    for chosen in (_aggregates, _cohorts, _uncalibrated):
        improve(model, chosen, effort)
    solve(model, effort)
    guess = state = take_snapshot(model)
    adjustments = _adjusted({}, model, state)
    if any(pairing.first_year for pairing in book.pairings):
        model = calibrating_path(book.economy((), adjustments), state)
        solve(model, effort, finish=False)
        guess = take_snapshot(model)
        adjustments = _adjusted(adjustments, model, guess)
    return Calibration(state, adjustments, guess)


def _adjusted(before: dict[str, Adjustment], model: Any, found: Snapshot) -> dict[str, Adjustment]:
    after = dict(before)
    for name in dict.fromkeys(pairing.parameter for pairing in model.pairings):
        moves = {"shift": np.zeros(1), "scale": np.zeros(1)}
        for how, target in {(p.how, p.target) for p in model.pairings if p.parameter == name}:
            moves[how] = moves[how] + found[f"moves.{move_name(model, name, how, target)}"]
        declared = model.economy.known.inputs[name]
        shift = shift_unit(model, declared) * moves["shift"]
        scale = factor_of(declared, np.exp)(moves["scale"])
        old = before.get(name, Adjustment(np.zeros(1), np.ones(1)))
        after[name] = Adjustment(old.shift * scale + shift, old.scale * scale)
    return after
