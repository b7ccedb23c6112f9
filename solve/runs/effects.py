"""What explains a result: the scenario's rows, the gap by line, and the effect on the budget."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...data import Workbook
from ...data.catalogue.government.budget import INSTRUMENTS
from ...data.inputs.scenarios import Change, Freed
from ...data.workbook.money import Money
from ...model.measures import budget
from ...model.measures.declarations import Behaviour, Names, Rules
from ...model.snapshot import Quantity, Snapshot
from ..compiler.program import Program
from ..compiler.system import evaluate
from ..compiler.translate import Translator

# A larger error in a rule's equation is the reform's doing, not the solver's.
DISTURBED = 1e-7


def about(book: Workbook, name: str) -> dict[str, Any]:
    """The workbook's own words, and the scenario's rows."""
    return {
        "title": book.notes.title,
        "caveats": book.notes.caveats,
        "unit": book.notes.unit,
        "first_year": book.settings["first_year"],
        "current_year": book.settings.current_year,
        "description": book.notes.description(name),
        "changes": [_row(book, change) for change in book.scenarios[name].changes],
    }


def _row(book: Workbook, change: Change) -> dict[str, Any]:
    keys = ("parameter", "operation", "value", "announced", "from_year", "to_year", "phase_in")
    row = {key: getattr(change, key) for key in keys} | asdict(change.group)
    if isinstance(change, Freed):
        row["target"] = change.goal.target
    elif declared := book.known.inputs.get(change.parameter):
        money, row["unit"] = Money.of(book.settings), declared.unit
        scales = {"money": money.totals, "money per person": money.amounts}
        scale = money.people if declared.unit.startswith("people") else scales.get(declared.unit, 1)
        row["value"] *= 1 if change.operation == "multiply" else scale
    return {key: list(x) if isinstance(x, tuple) else x for key, x in row.items() if x is not None}


def budget_by_region(
    path: Snapshot, base: Snapshot | None, since: int, regions: tuple[str, ...]
) -> dict[str, dict[str, Any]]:
    parts = budget.gap_parts(path)
    effects = budget.effects(path, base, since) if base and budget.FINANCED in path else {}
    return {
        region: {
            "spending": list(budget.lines_of(path, budget.SPENDING)),
            "revenue": list(budget.lines_of(path, budget.REVENUE)),
            "gap": {name: _listed(values[r]) for name, values in parts.items()},
            "keeps_closure": any(name.startswith("kept.") for name in path.quantities),
            "output": _listed(budget.output_change(path, base)[r]) if base else [],
            "effect": {name: _listed(x[r]) for name, (x, _) in effects.items()},
            "lasting_effect": {name: _listed(x[r]) for name, (_, x) in effects.items()},
        }
        for r, region in enumerate(regions)
    }


def _listed(values: Any) -> Any:
    return np.where(np.isfinite(values), values, np.array(None)).tolist()


def held_balances(model: Any, plan: Snapshot, base: Snapshot) -> dict[str, Quantity]:
    """The primary balance of a solved reform, had everyone behaved as in `base`."""
    with _restored(_variables(model, Behaviour) + _variables(model, Rules)) as solution:
        for variable, _ in solution:
            _hold(model, variable, base)
        levers = _levers(model, plan, base)
        with _restored([given for given, _ in levers]):
            for given, back in levers:
                given.array[..., model.layout.history :] += back
            _release_changed_rules(model, {id(x): values for x, values in solution})
            unfinanced = financed = evaluate(model, model.government.primary_balance)
        if levers:
            financed = evaluate(model, model.government.primary_balance)
    found = {budget.UNFINANCED: unfinanced, budget.FINANCED: financed}
    return {name: Quantity(values, ("region", "year"), "") for name, values in found.items()}


@contextmanager
def _restored(components: list[Any]) -> Iterator[list[tuple[Any, np.ndarray]]]:
    saved = [(each, each.array.copy()) for each in components]
    try:
        yield saved
    finally:
        for each, values in saved:
            each.array[...] = values


def _members(model: Any, role: type[Names], kind: type) -> list[Any]:
    names = role.of(model.economy)
    blocks = [x for x in model.component_objects(pyo.Block, descend_into=False) if x.name in names]
    return [x for block in blocks for x in block.component_objects(kind)]


def _variables(model: Any, role: type[Names]) -> list[Any]:
    return [x for x in _members(model, role, pyo.Var) if hasattr(x, "array")]


def _hold(model: Any, variable: Any, base: Snapshot) -> None:
    """Where the base has no such unknown, as for hours past its retirement age, nothing is held."""
    name, layout = variable.name, model.layout
    if f"{name}.free" not in base:
        return
    values, solved = (
        layout.with_history(base.at(x, layout.years), variable.cells.axes)
        for x in (name, f"{name}.free")
    )
    if values.shape != variable.array.shape:
        return
    np.copyto(variable.array, values, where=variable.free & (solved > 0))
    if layout.years[0] > base.years[0] and "year" in variable.cells.axes and variable.remembered:
        variable.array[..., :1] = base.at(name, range(layout.years[0] - 1, layout.years[0]))


def _levers(model: Any, plan: Snapshot, base: Snapshot) -> list[tuple[Any, np.ndarray]]:
    """The instruments that the two closures move differently, with the way back to the base's."""

    def moved(path: Snapshot, name: str) -> Any:
        return sum(path.at(x, plan.years) for x in (f"kept.{name}", f"moves.{name}") if x in path)

    levers = []
    for name in INSTRUMENTS:
        if np.any(back := moved(base, name) - moved(plan, name)):
            given = model.given.component(name)
            levers.append((model.inputs.component(name) if given is None else given, back))
    return levers


def _release_changed_rules(model: Any, solution: dict[int, np.ndarray]) -> None:
    """Where a rule no longer holds at the base's values, its left side takes the reform's."""
    variables = _variables(model, Rules)
    numbers = {id(x): np.full(x.array.size, n, np.int32) for n, x in enumerate(variables)}
    translator, waiting = Translator(model, numbers), []
    for equation in _members(model, Rules, pyo.Constraint):
        for part in translator.parts(equation) if equation.active else ():
            left, right = map(Program, part.sides[:2])
            if moved := {int(leaf.columns.flat[0]) for leaf in left.leaves}:
                waiting.append((left, right, part.mask, moved))
    released: set[int] = set()
    while waiting := [each for each in waiting if not each[3] <= released]:
        count = len(released)
        for left, right, mask, moved in waiting:
            with np.errstate(all="ignore"):
                holds = np.abs(left.evaluate() - right.evaluate()) < DISTURBED
            for number in moved if (mask & ~holds).any() else ():
                variables[number].array[...] = solution[id(variables[number])]
                released.add(number)
        if len(released) == count:
            break
