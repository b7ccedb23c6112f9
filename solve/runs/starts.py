"""Solves the steady state from whatever starting values the workbook has, or has not."""

from typing import Any

import numpy as np

from ...data.inputs.starts import usual_value
from ...data.workbook.calibration import Pairing
from ...data.workbook.economy import Economy
from ...data.workbook.money import gdp_per_head, with_units
from ...model.blocks.inputs import move_name, shift_unit
from ...model.build import steady_state
from ..numerics.driver import Effort, SolveError, improve, solve

# A start that is this many times off was most likely meant for another unit of money.
FAR, FAR_FOR_MONEY = 30, 5
USUAL_SHARE = 0.05


def _uncalibrated(component: Any) -> bool:
    return component.parent_block().name not in ("moves", "calibration")


def _cohorts(component: Any) -> bool:
    return _uncalibrated(component) and "age" in component.cells.axes


def _aggregates(component: Any) -> bool:
    return _uncalibrated(component) and "age" not in component.cells.axes


def solved_steady_state(economy: Economy, effort: Effort) -> Any:
    try:
        return _solved(economy, effort, afresh=False)
    except SolveError as error:
        if not economy.pairings:
            raise
        effort.say("calibrating again, from usual starting values")
        try:
            return _solved(economy, effort, afresh=True)
        except SolveError:
            raise error from None


def _solved(economy: Economy, effort: Effort, afresh: bool) -> Any:
    model = steady_state(economy)
    for pairing in economy.pairings:
        _start(model, pairing, afresh)
    settle_start(model, effort)
    solve(model, effort, is_last_try=afresh or not economy.pairings)
    return model


def settle_start(model: Any, effort: Effort) -> None:
    """Rough starting values settle first: prices, then cohorts, then both. Targets come after."""
    for chosen in (_aggregates, _cohorts, _uncalibrated):
        improve(model, chosen, effort)


def _start(model: Any, pairing: Pairing, afresh: bool) -> None:
    """Moves the input to its usual level: if `afresh`, or if it has a unit and lies far from it."""
    economy, name = model.economy, pairing.parameter
    declared, region = economy.known.inputs[name], model.layout.regions.index(pairing.region)
    sizes = gdp_per_head(economy.pairings, economy.settings, economy.people)
    size = sizes.get(pairing.region, economy.money.per_head) / economy.money.per_head
    usual = usual_value(economy.known.standard(name), economy.settings)
    if is_money := declared.unit.startswith("money"):
        own = pairing.target in (f"{name}_share", "debt_ratio")
        usual = size * (abs(pairing.value) if own and pairing.value else USUAL_SHARE)
    elif name == "tfp" and usual:
        usual *= size ** (2 / 3)
    if not usual or not (afresh or is_money or name in with_units(economy.settings)):
        return
    weights = economy.people[region, ..., :1] * (model.is_adult[0] | (not declared.adults_only))
    level = (weights * model.data(name)[region]).sum() / weights.sum() / shift_unit(model, declared)
    far = FAR_FOR_MONEY if is_money else FAR
    # An amount may well start from nothing, if it is shifted.
    too_low = abs(level) < usual / far and (pairing.how == "scale" or not is_money)
    if not (too_low or abs(level) > usual * far or afresh):
        return
    move = model.moves.component(move_name(model, name, pairing.how, pairing.target))
    if pairing.how == "shift":
        start = usual * (declared.low >= 0 or not is_money) - level
    elif not level:
        return
    else:
        start = usual / abs(level) - 1 if declared.low < 0 else np.log(usual / level)
    np.copyto(move.array[region], start, where=move.free[region])
