"""What `olg explain` prints: a workbook's blocks, or one name with its meaning and formula."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pyomo.core as pyo

from ..data import Workbook
from ..data.files.cells import plain
from ..data.names import OWN, as_written
from ..data.problems import refuse, suggestion
from ..model.build import steady_state, transition
from ..model.components.formulas import FromRule
from ..model.describe import Entry, as_text, entries
from ..model.rules.proof import proved
from ..model.rules.templates import NoTemplate


def models(book: Workbook) -> tuple[Any, Any]:
    economy = book.economy()
    return transition(economy), steady_state(economy)


def explain(book: Workbook, name: str | None = None) -> str:
    path, steady = models(book)
    blocks = {x.name: x for model in (steady, path) for x in model.component_objects(pyo.Block)}
    if name is None:
        return as_written("\n".join(_overview(path)))
    name = plain(name)
    found = {
        entry.name: (entry, component)
        for model in (steady, path)
        for block in model.component_objects(pyo.Block)
        if model is path or block.name not in ("moves", "given")
        for entry, component in entries(block)
    }
    matches = [x for key, x in found.items() if name in as_written([key, key.partition(".")[2]])]
    parts = [_component(*each) for each in matches]
    name = OWN + name if OWN + name in blocks else name
    if name in blocks:
        lines = [
            f"  {x.kind:9} {x.name}[{x.indices}]: {x.meaning}" for x, _ in entries(blocks[name])
        ]
        parts.append("\n".join([f"{name} (block): {blocks[name].doc or ''}", *lines]))
    if setting := book.known.settings.get(name):
        choices = f"\n  Choices: {', '.join(setting.choices)}" if setting.choices else ""
        parts.append(
            f"{name} (setting): {setting.meaning}\n  Value: {book.settings[name]}{choices}"
        )
    if not matches and (declared := book.known.inputs.get(name)):
        parts.append(f"{name} (input): {declared.meaning}\n  Unit: {declared.unit}")
    if not parts:
        names = [*blocks, *book.known.settings, *book.known.inputs]
        names += [*found, *(key.partition(".")[2] for key in found)]
        raise refuse(book.source, f"nothing is named '{name}'{suggestion(name, names)}")
    return as_written("\n\n".join(parts))


def _overview(model: Any) -> Iterator[str]:
    yield f"{'block':18}{'unknowns':>10}{'equations':>11}  what it holds"
    for block in model.component_objects(pyo.Block):
        counts: Counter[str] = Counter()
        for entry, _ in entries(block):
            counts[entry.kind] += entry.members
        if counts:
            sizes = f"{counts['variable']:>10,}{counts['equation']:>11,}"
            yield f"{block.name:18}{sizes}  {block.doc or ''}"


def formula(component: Any) -> str:
    """The rule with letters for indices; for one that branches, its first member."""
    if not isinstance(component, FromRule) or not (templates := component.templates()):
        index, member = next(iter(component.items()), (None, None))
        return "" if member is None else f"{member.expr}  (at {index})"
    template, text = templates[0], str(templates[0].body)
    if sides := getattr(component, "sides", None):
        with suppress(NoTemplate):
            template = proved(sides[0], component, ())
            text = sides[1].format(*template.body, 0)
    key = component.cells.keys[0]
    text = as_text(text, template.placeholders, component.cells.axes)
    return f"{text}  (for {', '.join(map(str, key))})" if key else text


def _component(entry: Entry, component: Any) -> str:
    lines = [f"{entry.name}[{entry.indices}] ({entry.kind}): {entry.meaning}"]
    if entry.unit:
        lines.append(f"  Unit: {entry.unit}")
    if component.ctype in (pyo.Expression, pyo.Constraint):
        lines.append(f"  {formula(component)}")
    return "\n".join(lines)
