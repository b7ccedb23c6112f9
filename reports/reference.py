"""The reference pages, from the definitions themselves: python -m pyolg.reports.reference docs"""

import math
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pyomo.core as pyo

from ..data import read_workbook
from ..data.catalogue import TOPICS
from ..data.catalogue.government import spending
from ..data.declarations import Input, Line, Setting
from ..data.template import example_folder, example_names
from ..model.describe import entries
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


def _table(headings: tuple[str, ...], rows: Iterable[tuple[Any, ...]]) -> Iterator[str]:
    if rows := list(rows):
        yield ""
        for row in (headings, ("---",) * len(headings), *rows):
            yield "| " + " | ".join(map(str, row)) + " |"


def _setting(x: Setting) -> tuple[Any, ...]:
    default = ", ".join(x.default) if isinstance(x.default, tuple) else x.default
    scope = "not in scenarios" if x.structural else "by region" if x.regional else ""
    choices = ", ".join(f"`{choice}`" for choice in x.choices)
    return f"`{x.name}`", x.meaning, choices, "" if default is None else f"`{default}`", scope


def _input(x: Input) -> tuple[Any, ...]:
    low = "" if x.low <= -1e12 else f"from {x.low:g}" if not 0 < x.low < 1e-5 else "above 0"
    high = f" to {x.high:g}" if x.high < 1e12 and math.isfinite(x.high) else ""
    when = "; ".join(f"`{name}`: {', '.join(choices)}" for name, choices in x.when.items())
    default = "" if x.default is None else f"{x.default:.4g}"
    return f"`{x.name}`", x.meaning, x.unit, ", ".join(x.axes[1:]), low + high, default, when


def _first_of_each_name(declared: Iterable[Any]) -> list[Any]:
    found: dict[str, Any] = {}
    for each in declared:
        found.setdefault(each.name, each)
    return list(found.values())


def _inputs() -> Iterator[str]:
    yield f"# Settings, inputs and targets\n\n{NOTE}\n"
    yield "Every input and target can differ by region. An input with no default must be given"
    yield "where it applies, apart from the [demographic ones](population.md#inputs)."
    kinds = [Line("LINE", kind, meaning="A line's amount.") for kind in spending.KINDS]
    topics: list[tuple[Any, ...]] = [
        (name, x.__doc__, x.SETTINGS, x.INPUTS, getattr(x, "TARGETS", ()))
        for name, x in TOPICS.items()
    ]
    lines = (*spending.STANDARD_LINES, *kinds)
    declared = spending.settings(lines), spending.inputs(lines), spending.targets(lines)
    parts = [_first_of_each_name(each) for each in declared]
    topics.append(
        (
            "spending",
            "LINE stands for each row of the sheet Spending; some names need a kind of line.",
            *parts,
        )
    )
    for name, about, settings, inputs, targets in topics:
        yield f"\n## {name.replace('_', ' ').capitalize()}\n\n{about}"
        yield from _table(
            ("Setting", "Meaning", "Choices", "Default", "Scope"), map(_setting, settings)
        )
        headings = ("Meaning", "Unit", "Varies by", "Range", "Default", "Only with")
        yield from _table(("Input", *headings), map(_input, inputs))
        yield from _table(
            ("Target", *headings[:2], headings[-1]), ((*x[:3], x[-1]) for x in map(_input, targets))
        )


def _equations() -> Iterator[str]:
    yield f"# Variables and equations\n\n{NOTE}\n"
    yield "r, s, a and t are region, sex, age and year; [the economy](economy.md) gives the units"
    yield "and timing. A name with several entries differs between variants. A formula is shown for"
    yield "the first example that has it; `olg explain BOOK NAME` shows it for your workbook."
    found: dict[str, dict[tuple[str, str], str]] = defaultdict(dict)
    for example, overrides in (*((name, {}) for name in example_names()), *_VARIANTS):
        book = read_workbook(example_folder(example), overrides=overrides)
        own = {f"{line.name}_" for line in book.known.lines[2:]}
        for block in (x for model in models(book) for x in model.component_objects(pyo.Block)):
            for entry, component in entries(block) if block.name not in _REPETITIVE else ():
                key = (entry.name, entry.meaning)
                if key not in found[block.name] and not component.local_name.startswith(tuple(own)):
                    unit = f" ({entry.unit})" if entry.unit else ""
                    name = f"{component.local_name}[{entry.indices}]"
                    text = f"- `{name}`, {entry.kind}{unit}: {entry.meaning}"
                    if hasattr(component, "formula"):
                        text += f"\n  `{formula(component).replace(f'{block.name}.', '')}`"
                    found[block.name][key] = text
    for name, texts in found.items():
        yield f"\n## {name}\n"
        yield from texts.values()


if __name__ == "__main__":
    for file, content in pages().items():
        (Path(sys.argv[1]) / file).write_text(content, encoding="utf-8")
