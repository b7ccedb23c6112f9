"""The reference pages, from the definitions themselves: python -m pyolg.reports.reference docs"""

import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pyomo.core as pyo

from ..data import read_workbook
from ..data.catalogue import TOPICS
from ..data.catalogue.government import spending
from ..data.declarations import Input, Line, Setting
from ..data.template import example_folder, example_names
from ..model.describe import Entry, entries
from .explain import formula, models

NOTE = "Generated from the definitions by `python -m pyolg.reports.reference docs`; do not edit."
# These only repeat the inputs, or have a member for each line or position in a workbook.
_REPETITIVE = (
    "inputs",
    "given",
    "moves",
    "kept",
    "totals",
    "indexation",
    "positions",
    "calibration",
)
# The formula of a feature that an example does not use. A later example may show it better.
_SWITCHED_OFF = re.compile(r"`0[/`]|\*0`")
# Variants that no example's baseline uses.
_VARIANTS: tuple[tuple[str, dict[str, Any]], ...] = (
    ("sweden", {"automatic_balancing": "yes", "closure": "tax_smoothing"}),
    ("netherlands", {"occupational_scheme": "defined_contribution", "borrowing_limit": "yes"}),
    (
        "ak-open",
        {"paygo_pension": "yes", "paygo_accrual": 0.01, "paygo_contribution": 0.1}
        | {"paygo_points": 1, "paygo_sustainability": 0.25, "paygo_shortfall_to_benefit": 0.5}
        | {"participation_shift": 1, "public_consumption_healthy_years": 0.5},
    ),
    ("netherlands", {"public_capital_elasticity": 0.1, "public_services_value": 1}),
    (
        "ak-open",
        {
            "groups": "low, high",
            "bequest_taste": 1,
            "funded_accounts": "yes",
            "funded_rate": 0.02,
            "tax_progressivity": 0.1,
            "progressive_tax_reference": 1,
            "progressive_tax_on": "all",
            "bracket_2_from": 1,
            "bracket_2_rate": 0.1,
            "contribution_ceiling": 2,
            "pension_guarantee": 0.5,
            "pension_guarantee_asset_test": 0.02,
        },
    ),
    (
        "ak-open",
        {
            "closure": "deficit_ceiling",
            "budget_instrument": "several",
            "wage_tax_weight": 1,
            "government_interest_rate": 0.02,
            "debt_premium": 0.02,
            "gaps_discounted_at": "market",
        },
    ),
)


def pages() -> dict[str, str]:
    return {
        "inputs.md": "\n".join(_inputs()) + "\n",
        "equations.md": "\n".join(_equations()) + "\n",
    }


def _either(choices: Iterable[str]) -> str:
    *others, last = (f"`{choice}`" for choice in choices)
    return f"{', '.join(others)} or {last}" if others else last


def _facts(*facts: str) -> str:
    return f" ({'; '.join(given)})" if (given := [fact for fact in facts if fact]) else ""


def _setting(x: Setting) -> str:
    default = ", ".join(x.default) if isinstance(x.default, tuple) else x.default
    scope = "structural" if x.structural else "by region" if x.regional else ""
    if x.choices:
        marked = (f"**`{each}`**" if each == default else f"`{each}`" for each in x.choices)
        return f"{_facts(', '.join(marked), scope)}: {x.meaning}"
    return f"{_facts('' if default in (None, '') else f'**`{default}`**', scope)}: {x.meaning}"


def _input(x: Input) -> str:
    low = "" if x.low <= -1e12 else "above 0" if 0 < x.low < 1e-5 else f"{x.low:g}"
    if x.high < 1e12:
        span = f"{low or 'up'} to {x.high:g}"
    else:
        span = low if low in ("", "above 0") else f"from {low}"
    default = "optional" * x.optional if x.default is None else f"**{x.default:.4g}**"
    axes = f"by {', '.join(x.axes[1:])}" if x.axes[1:] else ""
    return f"{_facts(x.unit, axes, span, default)}: {x.meaning}"


def _target(x: Input) -> str:
    return f"{_facts(x.unit)}: {x.meaning}"


def _condition(when: Mapping[str, tuple[str, ...]], choices: Mapping[str, tuple[str, ...]]) -> str:
    def clause(name: str) -> str:
        others = [each for each in choices[name] if each not in when[name]]
        if len(others) == 1 < len(when[name]):
            return f"`{name}` is not `{others[0]}`"
        return f"`{name}` is {_either(when[name])}"

    return f" where {' and '.join(map(clause, when))}" if when else ""


def _general(text: str) -> str:
    """What is said of a standard line, as it is said of any."""
    for line in spending.STANDARD_LINES:
        text = text.replace(line.name, "LINE")
    return text


def _lists(
    title: str,
    declared: Iterable[Any],
    describe: Callable[[Any], str],
    choices: Mapping[str, tuple[str, ...]],
    general: Callable[[str], str],
) -> Iterator[str]:
    """A list for each condition, in which names with the same description share an entry."""
    found: dict[str, dict[str, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))
    for x in declared:
        condition = _condition(getattr(x, "when", {}), choices)
        found[general(condition)][general(describe(x))][f"`{x.name}`"] = None
    for condition in sorted(found, key=bool):
        yield f"\n{title}{condition}:\n"
        yield from (f"- {', '.join(names)}{text}" for text, names in found[condition].items())


def _inputs() -> Iterator[str]:
    yield f"# Settings, inputs and targets\n\n{NOTE}\n"
    yield "The brackets give a setting's choices, or an input's unit, axes and range. Defaults are"
    yield "bold. A scenario cannot change a structural setting. An input without a default must be"
    yield "given where it applies, unless it is optional or [demographic](population.md#inputs)."
    yield "Every input and target can differ by region, and what varies by sex can vary by"
    yield "[income group](groups.md)."
    topics: list[tuple[Any, ...]] = [
        (name, x.__doc__, x.SETTINGS, x.INPUTS, getattr(x, "TARGETS", ()), str)
        for name, x in TOPICS.items()
    ]
    kinds = [Line("LINE", kind, meaning="A line's amount.") for kind in spending.KINDS]
    lines = (*kinds, *spending.STANDARD_LINES)
    about = "LINE stands for any [spending line](public-sector.md); some names need a kind of line."
    parts = list(spending.settings(lines)), spending.inputs(lines), spending.targets(lines)
    topics.append(("spending", about, *parts, _general))
    choices = {x.name: x.choices for topic in topics for x in topic[2]}
    for name, about, settings, inputs, targets, general in topics:
        yield f"\n## {name.replace('_', ' ').capitalize()}\n\n{about}"
        yield from _lists("Settings", settings, _setting, choices, general)
        yield from _lists("Inputs", inputs, _input, choices, general)
        yield from _lists("Targets", targets, _target, choices, general)


def _component(block: str, entry: Entry, component: Any) -> str:
    name = f"- `{component.local_name}[{entry.indices}]`"
    if check := getattr(component, "check", None):
        # A corner's error only restates the corner, and the others add up one example's ledger.
        return f"{name} (check)" + f": {entry.meaning}" * (check != "complementarity")
    if not hasattr(component, "formula"):
        return f"{name}{_facts(entry.kind, entry.unit)}: {entry.meaning}"
    text = f"`{formula(component).replace(f'{block}.', '')}`"
    text = text.replace(" for s in sexes for a in adult_ages)", ")")
    if block == "targets":
        return f"{name}: {text}"
    return f"{name}{_facts(entry.unit)}: {entry.meaning}\n  {text}"


def _equations() -> Iterator[str]:
    yield f"# Variables and equations\n\n{NOTE}\n"
    yield "Each heading is a block. r, s, a and t are region, sex, age and year, and"
    yield "[the economy](economy.md) gives the units and timing. `SUM` is over sexes and adult ages"
    yield "unless it says otherwise. An entry with `==` or `<=` is an equation; any other formula"
    yield "defines its name. [Inputs](inputs.md) explains the targets.\n"
    yield "A name with several entries differs between variants, and a formula is that of the first"
    yield "example that uses it. `olg explain BOOK NAME` prints it for your workbook, and also"
    yield "prints the [checks](validation.md#checks-in-every-run)."
    found: dict[str, dict[tuple[str, str], str]] = defaultdict(dict)
    for example, overrides in (*((name, {}) for name in example_names()), *_VARIANTS):
        book = read_workbook(example_folder(example), overrides=overrides)
        own = {f"{line.name}_" for line in book.known.lines[2:]}
        for block in (x for model in models(book) for x in model.component_objects(pyo.Block)):
            for entry, component in entries(block) if block.name not in _REPETITIVE else ():
                key = (entry.name, entry.meaning)
                known = found[block.name].get(key)
                wanted = known is None or _SWITCHED_OFF.search(known)
                if wanted and not component.local_name.startswith(tuple(own)):
                    found[block.name][key] = _component(block.name, entry, component)
    for name, texts in found.items():
        yield f"\n## {name}\n"
        yield from texts.values()


if __name__ == "__main__":
    for file, content in pages().items():
        (Path(sys.argv[1]) / file).write_text(content, encoding="utf-8")
