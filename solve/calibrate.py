"""Solves the base-year steady state, and reads off the inputs that its targets determine."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..data import Workbook
from ..data.calibration import Adjustment
from ..model.blocks.inputs import shift_unit
from ..model.build import steady_state
from ..model.snapshot import Snapshot
from .driver import Effort, improve, solve
from .system import take_snapshot


@dataclass(frozen=True)
class Calibration:
    state: Snapshot
    adjustments: dict[str, Adjustment]


def _uncalibrated(component: Any) -> bool:
    return component.parent_block().name not in ("moves", "calibration")


def _cohorts(component: Any) -> bool:
    return _uncalibrated(component) and "age" in component.cells.axes


def _aggregates(component: Any) -> bool:
    return _uncalibrated(component) and "age" not in component.cells.axes


def calibrate(book: Workbook, effort: Effort) -> Calibration:
    model = steady_state(book.economy())
    # Rough starting values settle first: prices, then cohorts, then both, then the targets.
    for chosen in (_aggregates, _cohorts, _uncalibrated):
        improve(model, chosen, effort)
    solve(model, replace(effort, say=lambda text: None))
    state = take_snapshot(model)
    adjustments = {}
    for name in dict.fromkeys(pairing.parameter for pairing in book.pairings):
        moves = {"shift": np.zeros(1), "scale": np.zeros(1)}
        for how, target in {(p.how, p.target) for p in book.pairings if p.parameter == name}:
            moves[how] = moves[how] + state[f"moves.{name}_{how}_for_{target}"]
        unit = shift_unit(model, book.known.inputs[name])
        adjustments[name] = Adjustment(unit * moves["shift"], np.exp(moves["scale"]))
    return Calibration(state, adjustments)
