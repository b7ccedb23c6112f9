"""The workbook's inputs as parameters. Those that calibration or a closure moves are formulas."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from math import prod
from typing import Any

import numpy as np
from pyomo.core import exp

from ...data.catalogue.government.budget import INSTRUMENTS
from ...data.declarations import Input
from ...data.inputs.goals import Goal, declared_target
from ..block import Block
from ..components import Param, Var
from ..frame import Model
from ..indices import Label, Term
from ..snapshot import Snapshot
from .government.closure import moving_years


@dataclass(frozen=True)
class Move:
    """An unknown that shifts or scales an input, wherever `reach` is one."""

    how: str
    unknown: Any
    reach: Any = None


def add_inputs(m: Model, base: Snapshot | None = None) -> None:
    m.inputs = Block(doc="Inputs, as the other blocks read them.")
    m.given = Block(doc="Inputs before calibration or the closure moves them.")
    m.moves = Block(doc="How far calibration or the closure moves an input.")
    m.kept = Block(doc="How far the closures of the scenarios built on have moved an input.")
    for name, values in m.economy.inputs.items():
        declared = m.economy.known.inputs[name]
        cells, values = m.cells(*declared.axes), m.window(values)
        if m.settings["keep_base_closure"] == "yes" and base is not None:
            values = values + _kept(m, base, name)
        moves = [*_calibrated(m, declared), *_followed(m, declared)]
        moves += [] if m.steady else _closing(m, declared)
        if moves:
            given = Param(cells, values, declared.meaning, past=f"inputs.{name}")
            m.given.add_component(name, given)
            _add_moved(m, declared, given, moves)
        else:
            m.inputs.add_component(name, Param(cells, values, declared.meaning))


def given_part(m: Model, name: str) -> Param:
    """The numbers behind an input, whether or not anything moves it."""
    given = m.given.component(name)
    return m.inputs.component(name) if given is None else given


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


def identifier(target: str) -> str:
    return target.replace(" + ", "_plus_").replace(" - ", "_less_")


def move_name(m: Model, parameter: str, how: str, target: str) -> str:
    return f"{parameter}_{how}_for_{identifier(target)}{'' if m.steady else '_again'}"


def _calibrated(m: Model, declared: Input) -> list[Move]:
    moves = []
    pairings = [each for each in m.pairings if each.parameter == declared.name]
    for target, how in dict.fromkeys((each.target, each.how) for each in pairings):
        regions = [each.region for each in pairings if (each.target, each.how) == (target, how)]
        axes = declared_target(target, m.economy.known).axes
        cells = m.cells(*axes).where(in_regions(m, regions))
        cells = cells.where(m.is_adult) if "age" in axes else cells
        move = Var(cells, f"The {how} of {declared.name} that meets {target}.")
        m.moves.add_component(move_name(m, declared.name, how, target), move)
        on_path = "year" in declared.axes and not m.steady
        moves.append(Move(how, move, _reach(m, declared, True) if on_path else None))
    return moves


def _followed(m: Model, declared: Input) -> Iterator[Move]:
    for goal in (each for each in m.goals if declared.name in each.parameters):
        if path_of(m, goal) is None:
            cells = m.yearly.where(in_regions(m, [goal.group.region]) & (m.year >= goal.start))
            doc = f"The {goal.how} of {' and '.join(goal.parameters)} that meets {goal.target}."
            m.moves.add_component(_path_name(m, goal), Var(cells, doc, remembered=False))
            path_of(m, goal).follows = True
        chosen = np.zeros(m.layout.shape(declared.axes)[:3], dtype=bool)
        chosen[goal.group.index(m.settings.grid)] = True
        yield Move(goal.how, path_of(m, goal), _reach(m, declared, chosen[..., None]))


def _path_name(m: Model, goal: Goal) -> str:
    return f"{goal.parameters[0]}_path_{m.goals.index(goal) + 1}"


def path_of(m: Model, goal: Goal) -> Any:
    """The unknown that moves a goal's inputs, by year."""
    return m.moves.component(_path_name(m, goal))


def in_regions(m: Model, regions: Sequence[str | None]) -> np.ndarray:
    return np.array([each in regions for each in m.layout.regions]).reshape(-1, 1, 1, 1)


def _reach(m: Model, declared: Input, chosen: Any) -> Var:
    """One where a move applies, which is never in the year before the path."""
    cells = m.cells(*declared.axes).where(False)
    chosen = chosen & m.is_adult if declared.adults_only and "age" in declared.axes else chosen
    reach = Var(cells, "One where the move applies.", rest=chosen, remembered=False)
    reach.array[..., 0] = 0
    m.given.add_component(f"reach_{len(m.given.component_map())}", reach)
    return reach


def _closing(m: Model, declared: Input) -> list[Move]:
    if declared.name not in INSTRUMENTS or not (active := moving_years(m, declared.name)).any():
        return []
    doc = f"The change in {declared.name} that closes the budget."
    move = Var(m.yearly.where(active), doc, remembered=False)
    m.moves.add_component(declared.name, move)
    return [Move("shift", move)]


def _add_moved(m: Model, declared: Input, given: Any, moves: list[Move]) -> None:
    unit, factor = shift_unit(m, declared), factor_of(declared)

    def step(move: Move) -> Callable[[Any, tuple[Label, ...]], Term]:
        numbers = [declared.axes.index(x) for x in move.unknown.cells.axes]
        reach = [move.reach] * (move.reach is not None)

        def size(index: tuple[Label, ...]) -> Term:
            return prod(
                [x[index] for x in reach], start=move.unknown[tuple([index[n] for n in numbers])]
            )

        if move.how == "scale":
            return lambda value, index: value * factor(size(index))
        return lambda value, index: value + unit * size(index)

    steps = list(map(step, moves))

    @m.inputs.Expression(given.cells, declared.meaning, declared.name, keep=True)
    def moved(b: Block, *index: Label) -> Term:
        return reduce(lambda value, apply: apply(value, index), steps, given[index])
