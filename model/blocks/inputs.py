"""The workbook's inputs as parameters. Those that calibration or a closure moves are formulas."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pyomo.core import exp

from ...data.declarations import Input
from ..block import Block
from ..components import Param, Var
from ..frame import Model
from ..indices import Label, Term
from ..snapshot import Snapshot
from .government.closure import instrument_years


def add_inputs(m: Model, base: Snapshot | None = None) -> None:
    m.inputs = Block(doc="Inputs, as the other blocks read them.")
    m.given = Block(doc="Inputs before calibration or the closure moves them.")
    m.moves = Block(doc="How far calibration or the closure moves an input.")
    m.kept = Block(doc="How far the closures of the scenarios built on have moved an input.")
    for name in m.economy.inputs:
        declared = m.economy.known.inputs[name]
        cells, values = m.cells(*declared.axes), m.data(name)
        if base is not None and m.settings["keep_base_closure"] == "yes":
            values = values + _kept(m, base, name)
        moves = _calibrated(m, declared) + ([] if m.steady else _closing(m, declared))
        if moves:
            given = Param(cells, values, declared.meaning, past=f"inputs.{name}")
            m.given.add_component(name, given)
            _add_moved(m, declared, given, moves)
        else:
            m.inputs.add_component(name, Param(cells, values, declared.meaning))


def _kept(m: Model, base: Snapshot, name: str) -> Any:
    found = [base.at(x, m.layout.years) for x in (f"kept.{name}", f"moves.{name}") if x in base]
    if found:
        m.kept.add_component(name, Param(m.yearly, sum(found), f"The change in {name} kept."))
    return sum(found)


def shift_unit(m: Model, declared: Input) -> float:
    """A total is shifted per head, which keeps the unknown near one."""
    return float(m.economy.people[..., 0].sum()) if declared.unit == "money" else 1.0


def factor_of(declared: Input, power: Callable[[Any], Any] = exp) -> Callable[[Any], Any]:
    """The factor that a move stands for. It stays positive unless the input can be negative."""
    return (lambda move: 1 + move) if declared.low < 0 else power


def move_name(m: Model, parameter: str, how: str, target: str) -> str:
    return f"{parameter}_{how}_for_{target}{'' if m.steady else '_again'}"


def _calibrated(m: Model, declared: Input) -> list[tuple[str, Any]]:
    moves = []
    pairings = [each for each in m.pairings if each.parameter == declared.name]
    for target, how in dict.fromkeys((each.target, each.how) for each in pairings):
        regions = [each.region for each in pairings if (each.target, each.how) == (target, how)]
        axes = m.economy.known.targets[target].axes
        cells = m.cells(*axes).where(np.isin(m.layout.regions, regions).reshape(-1, 1, 1, 1))
        cells = cells.where(m.is_adult) if "age" in axes else cells
        move = Var(cells, f"The {how} of {declared.name} that meets {target}.")
        m.moves.add_component(move_name(m, declared.name, how, target), move)
        moves.append((how, move))
    return moves


def _closing(m: Model, declared: Input) -> list[tuple[str, Any]]:
    active = instrument_years(m) & (m.by_region("budget_instrument") == declared.name)
    if not active.any():
        return []
    doc = f"The change in {declared.name} that closes the budget."
    move = Var(m.yearly.where(active), doc, remembered=False)
    m.moves.add_component(declared.name, move)
    return [("shift", move)]


def _add_moved(m: Model, declared: Input, given: Any, moves: list[tuple[str, Any]]) -> None:
    def picks(how: str) -> list[tuple[Any, list[int]]]:
        chosen = [move for way, move in moves if way == how]
        return [(move, [declared.axes.index(x) for x in move.cells.axes]) for move in chosen]

    shifts, scales, unit = picks("shift"), picks("scale"), shift_unit(m, declared)
    factor = factor_of(declared)

    def total(terms: list[tuple[Any, list[int]]], index: tuple[Any, ...]) -> Any:
        return sum([move[tuple([index[n] for n in numbers])] for move, numbers in terms])

    @m.inputs.Expression(given.cells, declared.meaning, declared.name, keep=True)
    def moved(b: Block, *index: Label) -> Term:
        return given[index] * factor(total(scales, index)) + unit * total(shifts, index)
