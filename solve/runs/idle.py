"""Finds scenario rows that cannot move a result, by building the model with and without each.

Both models are evaluated at one arbitrary point. A row is idle if no equation and no result
differs there. Nothing is solved, and the first difference ends the search.
"""

import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...data import InputError, Workbook
from ...data.demography import DEMOGRAPHIC
from ...data.inputs.goals import Adjustment
from ...data.inputs.scenarios import Change, Freed, goals_in
from ...data.problems import Problem
from ...data.workbook.consistency import OPENING
from ...data.workbook.economy import Economy
from ...model.build import transition
from ...model.components import ModelError
from ...model.components.formulas import FromRule
from ...model.measures.generations import generational_accounts
from ...model.snapshot import Quantity, Snapshot
from ..compiler.translate import Translator
from ..results import ScenarioResult
from .aiming import Aim, Found, require_read, unread
from .paths import Stage, plan_of
from .runner import Detail, describe

# An equation's sides, by its name.
Reader = Callable[[str], list[np.ndarray]]
_MOST_PLAINS, _MOST_HELD = 3, 20_000_000


class _Trial:
    """The path after some rows, at the arbitrary point."""

    def __init__(self, book: Workbook, changes: Sequence[Change], base: "_Trial | None") -> None:
        self.book, self.changes, self.base = book, changes, base
        # The sides of the equations that have shown an effect.
        self.witnesses: dict[str, list[np.ndarray]] = {}

    @cached_property
    def economy(self) -> Economy:
        return _stand_ins(self.book, self.changes).economy(self.book, self.changes)

    @cached_property
    def model(self) -> Any:
        needs_base = ("keep_base_closure", "redistribution_authority")
        compared = any(self.economy.settings[name] == "yes" for name in needs_base)
        base = self.base.arrays if self.base and compared else None
        model = transition(self.economy, compared_with=base)
        for variable in model.component_objects(pyo.Var):
            noise = np.random.default_rng(zlib.crc32(variable.name.encode()))
            # A year that has passed was unknown once, if the next one is.
            unknown = variable.free | np.roll(variable.free, -1, axis=3)
            variable.array += 0.01 * unknown * noise.random(variable.array.shape)
        return model

    @cached_property
    def arrays(self) -> Snapshot:
        years = self.model.layout.years
        quantities = {
            each.name: Quantity(each.array[..., -len(years) :], each.cells.axes, "")
            for each in self.model.component_objects((pyo.Var, pyo.Param))
        }
        # Any number will do for the formulas that a scenario reads from its base.
        for each in self.model.component_objects(pyo.Expression):
            if not getattr(each, "own", True):
                shape = (*self.model.layout.shape(each.cells.axes)[:3], len(years))
                quantities[each.name] = Quantity(np.broadcast_to(0.5, shape), each.cells.axes, "")
        return Snapshot(years, quantities)

    @cached_property
    def equations(self) -> dict[str, Any]:
        found = self.model.component_objects(pyo.Constraint)
        return {each.name: each for each in found if each.cells.mask.any()}

    @cached_property
    def named(self) -> set[int]:
        """The ids of the components that any rule's template reads."""
        rules = self.model.component_objects((pyo.Constraint, pyo.Expression))
        used = (x for x in rules if isinstance(x, FromRule) and x.cells.mask.any())
        return {id(y) for x in used for each in x.templates() or () for y in each.components()}

    def reader(self) -> Reader:
        """Its equations share what they have in common, so it is for one point only."""
        translator = Translator(self.model)

        def sides(name: str) -> list[np.ndarray]:
            translator.forget(_MOST_HELD)
            return [
                np.broadcast_to(side.value, part.mask.shape)[part.mask]
                for part in translator.parts(self.equations[name])
                for side in part.sides
            ]

        return sides

    @cached_property
    def results(self) -> list[Any]:
        path, result = plan_of(self.model), ScenarioResult("")
        stage = Stage(path.years[0], self.economy, path, None, path)
        describe(result, stage, None, generational_accounts(path)[0], Detail.FULL)
        panels = result.by_year, result.by_age, result.by_cohort
        figures = [each.values for panel in panels for each in panel.columns.values()]
        return [*figures, repr(result.indicators), repr(result.accounts)]


def _stand_ins(book: Workbook, changes: Sequence[Change]) -> Found:
    """An input that is still to be found will not be zero, though it may start there."""
    some = Adjustment(shift=np.full((1, 1, 1, 1), 1e-3))
    shifted = {each.parameter: some for each in book.pairings if each.how == "shift"}
    return Found(shifted, {goal: some for goal in goals_in(changes) if goal.how == "shift"})


def _same(one: Sequence[Any], other: Sequence[Any]) -> bool:
    return len(one) == len(other) and all(
        x == y if isinstance(x, str) else np.array_equal(x, y, equal_nan=True)
        for x, y in zip(one, other, strict=True)
    )


class Search:
    """What one row's search has built and learnt serves the next, in any scenario."""

    def __init__(self, book: Workbook) -> None:
        self.book = book
        # The equation that showed a name's effect before is the first to try.
        self.witness: dict[str, str] = {}
        self.plains: dict[tuple[Change, ...], _Trial] = {}

    def plain(self, rows: tuple[Change, ...]) -> _Trial:
        """Scenarios with the same rows on settings share a model for the quick look."""
        trial = self.plains.pop(rows, None)
        trial = trial or _Trial(self.book, rows, self.plain(rows[:-1]) if rows else None)
        self.plains = dict([*self.plains.items(), (rows, trial)][-_MOST_PLAINS:])
        return trial

    def trial(self, name: str, without: Change | None = None) -> _Trial:
        base = self.book.scenarios[name].based_on
        changes = [row for row in self.book.changes(name) if row is not without]
        return _Trial(self.book, changes, self.trial(base, without) if base else None)

    def matters(self, row: Change, name: str, one: _Trial) -> bool:
        other = self.trial(name, without=row)
        with suppress(InputError, ModelError):
            if row.parameter not in DEMOGRAPHIC and self._plainly_matters(row, one, other):
                return True
        # Without the row the economy may be impossible, which is a difference too.
        with suppress(InputError, ModelError):
            people = ([x.economy.people, x.economy.mortality] for x in (one, other))
            return (
                not _same(*people)
                or self._differ(row, one, other)
                or not _same(one.results, other.results)
            )
        return True

    def _plainly_matters(self, row: Change, *trials: _Trial) -> bool:
        """The quick look, which leaves out all other rows on inputs, and the instrument."""
        book, name = self.book, row.parameter
        kept = set(book.settings) - {"budget_instrument"} | {name} & set(book.settings)
        first = book.settings["first_year"]
        rows = [
            tuple(
                replace(x, announced=first, from_year=first)
                for x in each.changes
                if x.parameter in kept
            )
            for each in trials
        ]
        plain = self.plain(rows[0])
        if name in book.settings:
            return self._differ(row, plain, self.plain(rows[1]))
        read = plain.model.given.component(name), plain.model.inputs.component(name)
        given = next((each for each in read if each is not None), None)
        # Some inputs only decide what is built, and a look at every equation would be in vain.
        if given is None or id(given) not in plain.named:
            return False
        views = [book.inputs(each.changes) for each in trials]
        views[0].provisional = views[1].provisional = frozenset([name])
        changed: Any = np.not_equal(*(view.changed(name, view.given(name)) for view in views))
        changed = changed if given.array.shape[1] > 1 else changed.any(axis=1, keepdims=True)
        nudge = 1e-3 * plain.model.layout.with_history(
            plain.model.window(changed), given.cells.axes, 0
        )
        before, sides = given.array.copy(), plain.reader()

        def nudged(key: str) -> list[np.ndarray]:
            try:
                given.array += nudge
                return sides(key)
            finally:
                given.array[...] = before

        return self._witnessed(row, plain, nudged)

    def _differ(self, row: Change, one: _Trial, other: _Trial) -> bool:
        if one.equations.keys() != other.equations.keys():
            return True
        cells = ([each.cells.mask for each in x.equations.values()] for x in (one, other))
        return not _same(*cells) or self._witnessed(row, one, other.reader())

    def _witnessed(self, row: Change, one: _Trial, theirs: Reader) -> bool:
        def rank(key: str) -> tuple[bool, bool, bool]:
            # Most of what a reform changes reaches the closure or a budget.
            likely = key.startswith("closure.") or key.endswith(".budget")
            return key != self.witness.get(row.parameter), key not in one.witnesses, not likely

        ours = one.reader()
        for key in sorted(one.equations, key=rank):
            sides = one.witnesses.get(key) or ours(key)
            if not _same(sides, theirs(key)):
                self.witness[row.parameter], one.witnesses[key] = key, sides
                return True
        return False


def idle_rows(
    book: Workbook, names: Iterable[str] | None = None, search: Search | None = None
) -> Iterator[Problem]:
    """The rows of these scenarios that move nothing, there or in any scenario built on them."""
    search, named = search or Search(book), {each.place for each in book.warnings}
    for name in book.scenarios if names is None else names:
        own = book.scenarios[name].changes
        heirs = [name, *(each for each in book.scenarios if name in book.lineage(each)[:-1])]
        whole = search.trial(name)
        for row in own:
            # Naming the instrument beside a reform is clarity, not a slip.
            clear = row.parameter == "budget_instrument" and len(own) > 1
            # Opening stocks act through the past, which a trial has not.
            if clear or row.place in named or isinstance(row, Freed) or row.parameter in OPENING:
                continue
            with np.errstate(all="ignore"):
                trials = ((x, whole if x == name else search.trial(x)) for x in heirs)
                idle = not any(search.matters(row, *each) for each in trials)
            if idle:
                yield Problem(row.place, f"the row changes nothing: {_reason(book, row)}", "slip")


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
            aim = Aim(book, book.changes(name), (), goals, None)
            require_read(unread(aim.system(_stand_ins(book, aim.changes), None)))
    return list(idle_rows(book))
