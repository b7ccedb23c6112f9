"""Meets targets on a path, and reads off the inputs that they determine."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...data import Workbook
from ...data.inputs.goals import Adjustment, Goal, Paths
from ...data.inputs.scenarios import Change, with_paths
from ...data.problems import refuse
from ...data.workbook.calibration import Pairing
from ...data.workbook.economy import Economy
from ...model.blocks.inputs import factor_of, move_name, path_of, shift_unit
from ...model.build import aiming_path, transition
from ...model.snapshot import Snapshot
from ..compiler.system import System, take_snapshot
from ..numerics.driver import Effort, SolveError, solve

MOST_ROUNDS = 25
AGREEMENT = 1e-11


@dataclass(frozen=True)
class Found:
    """What targets have determined: inputs for all years, and inputs' paths."""

    adjustments: dict[str, Adjustment] = field(default_factory=dict)
    paths: Paths = field(default_factory=dict)

    def economy(self, book: Workbook, changes: Sequence[Change]) -> Economy:
        return book.economy(with_paths(changes, self.paths), self.adjustments)

    def then(self, later: "Found") -> "Found":
        return Found(_joined(self.adjustments, later.adjustments), _joined(self.paths, later.paths))


def _joined(first: Any, second: Any) -> dict[Any, Adjustment]:
    return {**first, **{key: first.get(key, Adjustment()).then(x) for key, x in second.items()}}


@dataclass(frozen=True)
class Aim:
    """A path from `year` on, with the first-year targets and the goals that it is to meet."""

    book: Workbook
    changes: Sequence[Change]
    pairings: Sequence[Pairing]
    goals: Sequence[Goal]
    past: Snapshot | None
    year: int | None = None
    compared_with: Snapshot | None = None

    def system(self, found: Found, guess: Snapshot | None) -> System:
        economy = found.economy(self.book, self.changes)
        about = self.past, self.year, guess, self.compared_with
        return System(aiming_path(economy, self.pairings, self.goals, *about))

    def meet(
        self, before: Found, guess: Snapshot, effort: Effort, system: System | None = None
    ) -> tuple[Found, Snapshot]:
        """What must be added to `before`, and the path. `system` may have been built already."""
        added = Found()
        # Some inputs also enter as data, such as regions' weights, which the next round updates.
        for _ in range(MOST_ROUNDS):
            system = system or self.system(before.then(added), guess)
            solve(
                model := system.model,
                effort,
                finish=False,
                system=system,
                is_last_try=bool(self.goals),
            )
            added, guess = added.then(read_off(model)), brief_snapshot(model)
            economy = before.then(added).economy(self.book, self.changes)
            if _agrees(transition(economy, self.past, self.year, guess, self.compared_with), guess):
                return added, guess
            system = None
        raise SolveError("the inputs that the targets determine do not settle")


def read_off(model: Any) -> Found:
    """How far a solved model has moved its inputs."""
    adjustments: dict[str, Adjustment] = {}
    for name, how, target in dict.fromkeys((p.parameter, p.how, p.target) for p in model.pairings):
        move = model.moves.component(move_name(model, name, how, target)).array
        adjustments = _joined(adjustments, {name: _adjustment(model, name, how, move)})
    paths = {}
    for goal in model.goals:
        region = model.layout.regions.index(goal.group.region)
        move = path_of(model, goal).array[region : region + 1, ..., 1:]
        move = np.pad(move, [(0, 0)] * 3 + [(model.layout.years[0] - model.economy.years[0], 0)])
        paths[goal] = _adjustment(model, goal.parameters[0], goal.how, move)
    return Found(adjustments, paths)


def _adjustment(model: Any, name: str, how: str, move: np.ndarray) -> Adjustment:
    declared = model.economy.known.inputs[name]
    if how == "scale":
        return Adjustment(scale=factor_of(declared, np.exp)(move))
    return Adjustment(
        shift=model.economy.money.stated(declared) * shift_unit(model, declared) * move
    )


def brief_snapshot(model: Any) -> Snapshot:
    """The unknowns, inputs and targets of a model that is done with; but not what moved them."""
    for expression in model.component_objects(pyo.Expression):
        expression.keep &= expression.parent_block().name in ("inputs", "targets")
    snapshot = take_snapshot(model)
    aimed = {move.name + end for move in _aimed(model).values() for end in ("", ".free")}
    return replace(
        snapshot, quantities={x: y for x, y in snapshot.quantities.items() if x not in aimed}
    )


def _aimed(model: Any) -> dict[Pairing | Goal, Any]:
    moves = {
        each: model.moves.component(move_name(model, each.parameter, each.how, each.target))
        for each in model.pairings
    }
    return moves | {goal: path_of(model, goal) for goal in model.goals}


def _agrees(plain: Any, solved: Snapshot) -> bool:
    """Whether a model with the inputs found has the data that they were found with."""
    for component in plain.component_objects((pyo.Var, pyo.Param)):
        name = component.name
        # No equation reads the index, and a given input is without its moves.
        if name in solved and not name.startswith(("population.productivity_index", "given.")):
            values = component.array[..., -solved[name].shape[3] :]
            close = np.isclose(values, solved[name], AGREEMENT, AGREEMENT, equal_nan=True)
            if not (close | (f"{name}.free" in solved and solved[f"{name}.free"] > 0)).all():
                return False
    return True


def unread(system: System) -> list[Pairing | Goal]:
    """The targets whose input no equation of this path reads."""
    read = system.read_by(lambda equation, _: not getattr(equation, "follows", False))
    idle = {id(each) for (each, _, _), used in zip(system.variables, read, strict=True) if not used}
    return [each for each, move in _aimed(system.model).items() if id(move) in idle]


def require_read(idle: Sequence[Pairing | Goal]) -> None:
    for goal in idle:
        if isinstance(goal, Goal):
            names = " + ".join(goal.parameters)
            raise refuse(goal.place, f"no equation of this path can move {names} in those years")
