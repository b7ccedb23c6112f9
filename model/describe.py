"""A model's blocks and components in words, from their own definitions."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo

KINDS = {
    pyo.Var: "variable",
    pyo.Param: "parameter",
    pyo.Expression: "formula",
    pyo.Constraint: "equation",
}
LETTERS = {"region": "r", "sex": "s", "age": "a", "year": "t"}


@dataclass(frozen=True)
class Entry:
    name: str
    kind: str
    indices: str
    meaning: str
    unit: str
    members: int


def entries(block: Any) -> Iterator[tuple[Entry, Any]]:
    """The block's components that have any members in this model."""
    for component in block.component_objects(tuple(KINDS), descend_into=False):
        cells = getattr(component, "cells", None)
        if cells and (members := int(cells.mask.sum())):
            indices = ", ".join(LETTERS[x] if x else "k" for x in cells.order or cells.axes)
            unit = component.report.name if component.report else ""
            if declared := block.model().economy.known.inputs.get(component.local_name):
                unit = declared.unit if block.name in ("inputs", "given") else unit
            kind = KINDS[component.ctype]
            yield (
                Entry(component.name, kind, indices, component.doc or "", unit, members),
                component,
            )


def as_text(expression: Any, placeholders: tuple[Any, ...], axes: tuple[str, ...]) -> str:
    """A template with r, s, a and t for its indices, and the next free letters in sums."""
    names = {str(each): LETTERS[axis] for each, axis in zip(placeholders, axes, strict=True)}
    text = str(expression)
    for placeholder, members in re.findall(r"for (_\d+) in (\w+)", text):
        letter = next((x for word, x in LETTERS.items() if word in members), "k")
        names[placeholder] = letter + "'" * (letter in [LETTERS[axis] for axis in axes])
    text = re.sub(r"\b_\d+\b", lambda found: names.get(found[0], found[0]), text)
    return re.sub(r" +", " ", text)
