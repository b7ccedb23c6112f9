"""What explains a result: the scenario's rows, the gap by line, and the effect on the budget."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ...data import Workbook
from ...data.inputs.scenarios import Change, Freed
from ...data.workbook.money import Money
from ...model.measures import budget
from ...model.snapshot import Snapshot

# The parts of `effect` in run.json, which programs read under these names.
_RELEASED = {"direct": "static", "financing": "financing", "response": "response", "total": "total"}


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
    keys = (
        "parameter",
        "operation",
        "value",
        "announced",
        "from_year",
        "to_year",
        "phase_in",
        "born",
    )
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
    path: Snapshot, steps: Sequence[Snapshot | None], since: int, regions: tuple[str, ...]
) -> dict[str, dict[str, Any]]:
    """`steps` lead from the base to `path`, if it has one. Sums over time start in `since`."""
    parts, base = budget.gap_parts(path.since(since)), steps[0] if steps else None
    effects = budget.effects(steps, since) if base else {}
    released = {name: effects[part] for name, part in _RELEASED.items() if effects}
    return {
        region: {
            "spending": list(budget.lines_of(path, budget.SPENDING)),
            "revenue": list(budget.lines_of(path, budget.REVENUE)),
            "gap": {name: _listed(values[r]) for name, values in parts.items()},
            "keeps_closure": any(name.startswith("kept.") for name in path.quantities),
            "output": _listed(budget.output_change(path, base)[r]) if base else [],
            "effect": {name: _listed(x[r]) for name, (x, _) in released.items()},
            "lasting_effect": {name: _listed(x[r]) for name, (_, x) in released.items()},
            "lasting_costing": {x: _listed(effects[x][1][r]) for x in budget.PARTS if effects},
        }
        for r, region in enumerate(regions)
    }


def _listed(values: Any) -> Any:
    return np.where(np.isfinite(values), values, np.array(None)).tolist()
