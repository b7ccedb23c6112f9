"""Whether equivalent variations compare like with like, and if not, which comparison would."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np

from ...data import Workbook
from ...data.catalogue.government.budget import INSTRUMENTS, OPEN_CLOSURES
from ...data.inputs.scenarios import Change
from ...data.workbook.economy import Economy
from ..snapshot import Snapshot
from .declarations import Tastes, Unfair, declared
from .outcomes import Comparison, Outcome
from .present_values import Discounting, scale
from .sustainability import open_gap, owed

# A hundredth of a point of GDP.
OPEN = 1e-4
NOT_COMPARABLE = "is not comparable with"
UNPAID = "a gap in the budget that nobody pays for"
CLOSING = (
    "closure",
    "closure_year",
    "budget_instrument",
    "keep_base_closure",
    "highest_deficit",
    "return_speed",
    "debt_target",
    *(f"{name}_weight" for name in INSTRUMENTS),
)
# The input without which public consumption is worth nothing.
VALUE = "public_services_value"


class Stage(Protocol):
    @property
    def economy(self) -> Economy: ...
    @property
    def future(self) -> Snapshot: ...


def caveat(book: Workbook, name: str, base: Stage, reform: Stage, region: int) -> str:
    """Why the scenario's welfare cannot be set against its base's; empty if it can."""
    found = list(differences(book, name, base, reform, region))
    if not found:
        return ""
    reasons, remedies = (list(dict.fromkeys(each)) for each in zip(*found, strict=True))
    return (
        f"welfare {NOT_COMPARABLE} '{book.scenarios[name].based_on}': {'; '.join(reasons)}. "
        f"For a fair comparison, {', and '.join(remedies)}."
    )


def differences(
    book: Workbook, name: str, base: Stage, reform: Stage, region: int
) -> Iterator[tuple[str, str]]:
    """Each reason, with its remedy."""
    here = book.settings["regions"][region]
    named = frozenset({row.parameter for row in book.scenarios[name].changes} | {*INSTRUMENTS})
    old, new = (Outcome(x.future, x.economy, region) for x in (base, reform))
    both = Comparison(old, new, named)
    sides = {book.scenarios[name].based_on: base, name: reform}
    unpaid = [f"'{each}'" for each, stage in sides.items() if leaves_gap(stage, region, here)]
    if unpaid:
        who = f"{' and '.join(unpaid)} {'leave' if len(unpaid) > 1 else 'leaves'}"
        yield f"{who} {UNPAID}", _financed(book, name, both.base.is_on(VALUE))
    elif abs(_extra_debt(base.future, reform.future, region)) > OPEN:
        yield (
            "public debt is written off or added at nobody's cost",
            "start both from the same debt",
        )
    for each in declared(Unfair, base.economy):
        yield from each.find(both)
    if changed := both.changed(Tastes.of(base.economy)):
        yield f"tastes differ ({changed})", "give both sides the same tastes"


def leaves_gap(stage: Stage, region: int, here: str) -> bool:
    gap = open_gap(stage.future)[region]
    if np.isnan(gap):
        return stage.economy.settings.of("closure", here) == "none"
    return bool(abs(gap) > OPEN)


def _extra_debt(base: Snapshot, reform: Snapshot, region: int) -> float:
    """Debt that one path starts with or is given and the other is not, over first-year GDP."""
    old, new = (owed(path, Discounting.of(path))[region] for path in (base, reform))
    return float((new - old) / (scale(base) * base["firms.gdp"])[region, 0, 0, 0])


def _financed(book: Workbook, name: str, is_valued: bool) -> str:
    """The workbook's own financed version of the scenario, or how to make one."""

    def substance(scenario: str | None) -> list[Change]:
        rows = book.changes(scenario) if scenario else ()
        return [replace(row, place="") for row in rows if row.parameter not in CLOSING]

    def is_paid(scenario: str | None) -> bool:
        settings = book.settings_after(book.changes(scenario) if scenario else ())
        return all(
            settings.of("closure", region) not in OPEN_CLOSURES
            and (is_valued or settings.of("budget_instrument", region) != "public_consumption")
            for region in settings["regions"]
        )

    base = book.scenarios[name].based_on
    if substance(name) == substance(base):
        return "set it against another way of closing the budget, with a based_on row"
    for other, scenario in book.scenarios.items():
        pair = other, scenario.based_on
        alike = [substance(each) for each in pair] == [substance(name), substance(base)]
        if other != name and alike and all(map(is_paid, pair)):
            return f"see '{other}' against '{scenario.based_on}'"
    return (
        "add a scenario with closure set to tax_smoothing and a tax as budget_instrument, "
        "and build the reform on it with a based_on row"
    )
