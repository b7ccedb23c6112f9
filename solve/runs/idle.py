"""Finds scenario rows that cannot move a result. Nothing is solved.

A row matters if it leaves a setting or an input other than it would be, and the scenario's model
reads that: as data, or in an equation or result that then differs at an arbitrary point.
"""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...data import InputError, Workbook
from ...data.declarations import Array
from ...data.demography import DEMOGRAPHIC
from ...data.inputs.goals import Adjustment
from ...data.inputs.scenarios import Change, Freed, goals_in
from ...data.inputs.settings import Settings
from ...data.problems import Problem
from ...data.workbook.consistency import OPENING
from ...data.workbook.economy import Economy
from ...model.blocks.inputs import given_part
from ...model.build import transition
from ...model.components import ModelError
from ..compiler.evaluation import take_snapshot
from ..compiler.program import Program
from ..compiler.translate import Translator, deep_recursion
from .aiming import Aim, Found, Opening

# Results read these, and no equation does.
_REPORTED = ("debt_target", "debt_target_year", "accounts_year")


@dataclass
class _Noted(Settings):
    read: set[str] = field(default_factory=set)

    def of(self, name: str, region: str | None) -> Any:
        self.read.add(name)
        return super().of(name, region)


class _Trial:
    """A scenario's path at the arbitrary point."""

    def __init__(self, book: Workbook, name: str) -> None:
        self.book, self.changes = book, book.changes(name)
        self.economy = self._economy(self.changes)
        self.settings = _Noted(self.economy.settings.declared, self.economy.settings.given)

    def _economy(self, changes: Sequence[Change]) -> Economy:
        return _stand_ins(self.book, changes).economy(self.book, changes)

    @cached_property
    def model(self) -> Any:
        economy = replace(self.economy, settings=self.settings)
        model = transition(economy)
        if self.settings["redistribution_authority"] == "yes":
            with np.errstate(all="ignore"):
                model = transition(economy, compared_with=take_snapshot(model))
        for variable in model.component_objects(pyo.Var):
            noise = np.random.default_rng(zlib.crc32(variable.name.encode()))
            # A year that has passed was unknown once, if the next one is.
            unknown = variable.free | np.roll(variable.free, -1, axis=3)
            variable.array += 0.01 * unknown * noise.random(variable.array.shape)
        return model

    def matters(self, row: Change) -> bool:
        name, others = row.parameter, [each for each in self.changes if each is not row]
        if name in self.settings.declared:
            own, without = self.economy.settings, self.book.settings_after(others)
            differs = any(own.of(name, x) != without.of(name, x) for x in own["regions"])
            return differs and (name in _REPORTED or name in self.model.settings.read)
        ours, theirs = self.economy, self._economy(others)
        if name in DEMOGRAPHIC:
            return not all(map(np.array_equal, *[(x.people, x.mortality) for x in (ours, theirs)]))
        if row.born and f"{name}_by_cohort" in ours.inputs:
            name = f"{name}_by_cohort"
        if name not in theirs.inputs:
            return True
        new, old = ours.inputs[name], theirs.inputs[name]
        if np.array_equal(new, old):
            return False
        if name in _REPORTED or name in self.model.as_data:
            return True
        # At zero or one, an input may switch a mechanism off.
        switches = any(((new == x) != (old == x)).any() for x in (0, 1))
        is_switch = switches and name in self.model.glance.inputs.read
        return is_switch or self._is_read(name, self.model.window(old))

    def _is_read(self, name: str, other: Array) -> bool:
        """Whether an equation or a result differs with these values of an input."""
        given = given_part(self.model, name)
        own, other = given.array.copy(), given.cells.filled(other, given.array[..., :1])
        for mask, program in (x for each in self._readers for x in each()):
            if any(leaf.variable == id(given) for leaf in program.leaves):
                found = []
                for given.array[...] in (other, own):
                    found.append(np.broadcast_to(program.evaluate(), mask.shape)[mask])
                if not np.array_equal(found[0], found[1], equal_nan=True):
                    return True
        return False

    @cached_property
    def _readers(self) -> list[Any]:
        """For each equation and result, a call that gives its sides. The likeliest come first."""
        m, names = self.model, {row.parameter for row in self.changes}
        names |= {f"{name}_by_cohort" for name in names}
        live = [given_part(m, name) for name in names.intersection(m.economy.inputs)]
        translator = Translator(m, {id(x): np.zeros(x.array.size, np.int32) for x in live})

        def sides(component: Any) -> list[tuple[np.ndarray, Program]]:
            with deep_recursion():
                return [(x.mask, Program(y)) for x in translator.parts(component) for y in x.sides]

        found = list(m.component_objects(pyo.Constraint, active=True))
        found.sort(key=lambda x: not (x.name.startswith("closure.") or x.local_name == "budget"))
        results = m.component_objects(pyo.Expression)
        found += [x for x in results if x.keep and x.parent_block() is not m.inputs]
        return [cache(partial(sides, each)) for each in found if not each.is_reference()]


def _stand_ins(book: Workbook, changes: Sequence[Change]) -> Found:
    """An input that is still to be found will not be zero, though it may start there."""
    some = Adjustment(shift=np.full((1, 1, 1, 1), 1e-3))
    shifted = {each.parameter: some for each in book.pairings if each.how == "shift"}
    return Found(shifted, {goal: some for goal in goals_in(changes) if goal.how == "shift"})


def idle_rows(book: Workbook, names: Iterable[str] | None = None) -> Iterator[Problem]:
    """The rows of these scenarios that move nothing, there or in any scenario built on them."""
    named = {each.place for each in book.warnings}
    for name in book.scenarios if names is None else names:
        rows = [row for row in book.scenarios[name].changes if row.place not in named]
        rows = [row for row in rows if not isinstance(row, Freed)]
        # Opening stocks act through the past, which a trial has not.
        rows = [row for row in rows if book.known.standard(row.parameter) not in OPENING]
        # Naming the instrument beside a reform is clarity, not a slip.
        if len(book.scenarios[name].changes) > 1:
            rows = [row for row in rows if row.parameter != "budget_instrument"]
        for heir in (each for each in book.scenarios if rows and name in book.lineage(each)):
            rows = _idle(book, heir, rows)
        for row in rows:
            yield Problem(row.place, f"the row changes nothing: {_reason(book, row)}", "slip")


def _idle(book: Workbook, name: str, rows: list[Change]) -> list[Change]:
    trial, idle = cache(partial(_Trial, book, name)), []
    for row in rows:
        # Without the row the economy may be impossible, which is a difference too.
        with suppress(InputError, ModelError), np.errstate(all="ignore"):
            idle += [row] * (not trial().matters(row))
    return idle


def _reason(book: Workbook, row: Change) -> str:
    name = row.parameter
    if name in book.settings:
        return f"with this scenario's other settings, no equation or result depends on {name}"
    return (
        f"after calibration, no equation or result of this scenario depends on {name} at these "
        "ages and in these years"
    )


def check_rows(book: Workbook) -> list[Problem]:
    """The idle rows of all scenarios. Raises InputError for a target whose input is idle."""
    for name, scenario in book.scenarios.items():
        if goals := goals_in(scenario.changes):
            aim = Aim(book, book.changes(name), (), goals)
            aim.system(Opening(None, _stand_ins(book, aim.changes)), None)
    return list(idle_rows(book))
