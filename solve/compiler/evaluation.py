"""A model's numbers at its current values."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from ...data.declarations import AXES, Array
from ...model.own import result_names
from ...model.snapshot import Quantity, Snapshot
from .picking import Picker
from .translate import Translator

# Expressions share their parts, until those take this many bytes.
MOST_HELD = 40_000_000


def evaluate(model: Any, expression: Any, translator: Translator | None = None) -> Array:
    """An expression at the model's current values, in the years solved; zero off its cells."""
    values = np.zeros(expression.cells.shape)
    for part in (translator or Translator(model)).parts(expression):
        values.reshape(-1)[part.places] = Picker(part.mask)(part.sides[0].value)
    return _solved_years(model, expression, values)


def _solved_years(model: Any, component: Any, values: Array) -> Array:
    return values[..., model.layout.history :] if "year" in component.cells.axes else values


def take_snapshot(model: Any) -> Snapshot:
    """Variables, parameters and the expressions marked for keeping."""
    quantities, translator, past = {}, Translator(model), model.past
    for component in model.component_objects((pyo.Var, pyo.Param, pyo.Expression)):
        if not hasattr(component, "cells") or not component.cells.keys:
            continue
        name, cells = component.name, component.cells
        if component.ctype is pyo.Expression and component.own and cells.condition is not True:
            mask = _solved_years(model, component, cells.mask)
            quantities[f"{name}.cells"] = Quantity(mask, cells.axes, "Where its rule applied.")
        if hasattr(component, "array"):
            values = _solved_years(model, component, component.array)
            values = values.copy() if component.ctype is pyo.Var or model.editing else values
        elif getattr(component, "keep", False):
            translator.forget(MOST_HELD)
            values = evaluate(model, component, translator)
        else:
            continue
        check = getattr(component, "check", None)
        quantities[name] = Quantity(
            values, cells.axes, component.doc or "", component.report, check
        )
        if component.ctype is pyo.Var:
            free = _solved_years(model, component, component.free).copy()
            quantities[f"{name}.free"] = Quantity(free, cells.axes, "Where it was unknown.")
        if past is not None and name in past and "year" in cells.axes:
            base = past[f"base.{name}" if f"base.{name}" in past else name][..., :1]
            quantities[f"base.{name}"] = Quantity(base, cells.axes[:-1], "In the base year.")
    if translator.rules.structure.has_own:
        quantities = _with_own_results(model, quantities)
    return Snapshot(model.layout.years, quantities)


def _with_own_results(model: Any, found: dict[str, Quantity]) -> dict[str, Quantity]:
    """A modeller's results by region and year or by all four axes, each under its own name."""
    results = {}
    for component, number, name, _ in result_names(model):
        if component.name not in found:
            continue
        quantity, keys = found[component.name], component.cells.keys
        axes = ("region", "year") if {"sex", "age"}.isdisjoint(quantity.axes) else AXES
        shape = (*model.layout.shape(axes)[:3], len(model.layout.years))
        values = np.broadcast_to(np.split(quantity.values, len(keys))[number], shape)
        if (name, axes) == (component.local_name, quantity.axes):
            results[component.name] = quantity
        else:
            results[f"results.{axes[1]}.{name}"] = Quantity(
                values, axes, quantity.doc, quantity.report
            )
    for name in (each.name for each in model.component_objects() if getattr(each, "own", False)):
        if name in found:
            found[name] = replace(found[name], report=None)
    return found | results
