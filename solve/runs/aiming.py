"""Meets targets on a path, and reads off the inputs that they determine."""

from collections.abc import Callable, Sequence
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
from ...model.build import transition
from ...model.snapshot import Snapshot
from ..compiler.system import System, take_snapshot
from ..numerics.driver import Effort, SolveError, solve

MOST_ROUNDS = 100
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
class Opening:
    """What a path starts from: the years before it, and the inputs found so far."""

    past: Snapshot | None
    found: Found


@dataclass(frozen=True)
class Aim:
    """A path from `year` on, with the first-year targets and the goals that it is to meet."""

    book: Workbook
    changes: Sequence[Change]
    pairings: Sequence[Pairing]
    goals: Sequence[Goal]
    year: int | None = None
    compared_with: Snapshot | None = None

    def system(self, opening: Opening, guess: Snapshot | None) -> System:
        """Raises InputError for a goal whose input no equation reads."""
        economy, aims = opening.found.economy(self.book, self.changes), (self.pairings, self.goals)
        system = System(
            transition(economy, opening.past, self.year, guess, self.compared_with, aims)
        )
        for goal in (each for each in unread(system) if isinstance(each, Goal)):
            names = " + ".join(goal.parameters)
            raise refuse(goal.place, f"no equation of this path can move {names} in those years")
        return system

    def meet(
        self,
        opening: Opening,
        guess: Snapshot,
        effort: Effort,
        reopen: Callable[[Snapshot], Opening | None] = lambda path: None,
        system: System | None = None,
    ) -> tuple[Opening, Snapshot]:
        """The opening with all that the targets determine, and the path.

        `reopen` sees each path that meets them, and may ask for another from a new opening.
        `system` may have been built already.
        """
        added = Found()
        for _ in range(MOST_ROUNDS):
            system = system or self.system(Opening(opening.past, opening.found.then(added)), guess)
            model = system.model
            solve(model, effort, finish=False, system=system, is_last_try=bool(self.goals))
            added, guess, system = added.then(read_off(model)), brief_snapshot(model), None
            found = opening.found.then(added)
            if _has_settled(model, guess, found.economy(self.book, self.changes)):
                if (again := reopen(guess)) is None:
                    return Opening(opening.past, found), guess
                opening = again
        raise SolveError("the inputs that the targets determine do not settle")


def _has_settled(model: Any, solved: Snapshot, found: Economy) -> bool:
    """Whether the inputs `found` are those that the model was solved with.

    Rows may act on top of what was found. Some inputs also enter as data, such as regions' weights.
    """
    as_data = model.as_data
    for name, values in found.inputs.items():
        if name in found.determined or found.known.inputs[name].follows:
            # What the closure adds is not found here.
            closed = [solved[x] for x in (f"kept.{name}", f"moves.{name}") if x in solved]
            used = [
                solved[f"inputs.{name}"] - sum(closed),
                *[model.glimpse(name)] * (name in as_data),
            ]
            if not all(np.allclose(model.window(values), x, AGREEMENT, AGREEMENT) for x in used):
                return False
    return True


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


def unread(system: System) -> list[Pairing | Goal]:
    """The targets whose input no equation of this path reads."""
    read = system.read_by(lambda equation, _: not getattr(equation, "follows", False))
    idle = {id(each) for (each, _, _), used in zip(system.variables, read, strict=True) if not used}
    return [each for each, move in _aimed(system.model).items() if id(move) in idle]
