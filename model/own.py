"""Adds a modeller's own block to the model, and keeps its results apart from the standard ones."""

import re
from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo

from ..data.declarations import AXES, OwnBlock
from ..data.names import OWN, as_written, mentions
from ..data.problems import refuse
from ..data.workbook.own_blocks import load, where
from ..data.workbook.own_files import beside
from .components import ModelError
from .components.edits import editing, refresh, take_edits
from .frame import Model

# Columns of the result files that are no component's.
_COLUMNS = {*AXES, "group", "variable", "value", "people", "mortality"}
# Without a year of its own, each key is reported as a constant series; many would be clutter.
MOST_CONSTANTS = 24


def add_own(block: OwnBlock, m: Model) -> None:
    refresh(m)
    module = load(block)
    m._replacing = getattr(module, "REPLACES", None) is not None
    with editing(m):
        try:
            with beside(module):
                module.build(m)
        except Exception as error:
            kind = "" if isinstance(error, ModelError) else f"{type(error).__name__}: "
            raise refuse(where(block, error), f"{kind}{error}") from None
        take_edits(m)
    m._replacing = False


def result_names(m: Model) -> Iterator[tuple[Any, int, str, str]]:
    """For each key of a modeller's results: its component and number, its name, the name wanted."""
    every = m.component_objects((pyo.Var, pyo.Param, pyo.Expression))
    reported = [each for each in every if getattr(each, "report", None)]
    if not any(each.own for each in reported):
        return
    standard = {(_is_by_age(x), as_written(x.local_name)) for x in reported if not x.own}
    standard |= {(False, name) for name in m.economy.population.series()}
    reserved = m.economy.known.reserved
    taken = {(by_age, name) for by_age, name in standard if f"series.{name}" in reserved}
    taken |= {(by_age, name) for by_age in (False, True) for name in _COLUMNS}
    for component in filter(lambda each: each.own, reported):
        keys, by_age = component.cells.keys, _is_by_age(component)
        source = getattr(component, "named_for", component)
        block = source.parent_block()
        count = len(keys) * len(block.parent_component())
        if count > MOST_CONSTANTS and "year" not in component.cells.axes:
            continue
        outer = block.index() if type(block.index()) is tuple else (block.index(),)
        for number, key in enumerate(keys):
            labels = [_word(label) for label in (*outer, *key) if label is not None]
            name = as_written("_".join([component.local_name, *labels * (source is component)]))
            wanted = as_written("_".join([source.local_name, *labels]))
            while (by_age, name) in taken:
                name = f"{_word(as_written(block.parent_component().name))}_{name}"
            taken.add((by_age, name))
            is_later = (by_age, name) in standard or mentions(name)
            mark = OWN if is_later and f"series.{name}" not in reserved else ""
            yield component, number, mark + name, mark + wanted


def _is_by_age(component: Any) -> bool:
    return not {"sex", "age"}.isdisjoint(component.cells.axes)


def _word(label: Any) -> str:
    return re.sub(r"\W+", "_", str(label)).strip("_")
