"""Whether equivalent variations compare like with like, and if not, which comparison would."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...data import Workbook
from ...data.catalogue.government.budget import INSTRUMENTS
from ...data.inputs.scenarios import Change
from ...data.workbook.economy import Economy
from ...data.workbook.own_blocks import standard_part
from ...model.measures.present_values import Discounting
from ...model.measures.sustainability import open_gap, owed
from ...model.snapshot import Snapshot
from .paths import Stage

# A hundredth of a point of GDP.
OPEN = 1e-4
NOT_COMPARABLE = "is not comparable with"
UNPAID = "a gap in the budget that nobody pays for"
_CLOSING = (
    "closure",
    "closure_year",
    "budget_instrument",
    "keep_base_closure",
    "highest_deficit",
    "return_speed",
    "debt_target",
    *(f"{name}_weight" for name in INSTRUMENTS),
)
_TASTES = (
    "time_preference",
    "intertemporal_elasticity",
    "labour_elasticity",
    "work_disutility",
    "normal_hours",
    "leisure_weight",
    "leisure_curvature",
    "leisure_trend",
    "consumption_weight",
    "consumption_trend",
    "bequest_motive",
    "bequest_taste",
    "public_services_value",
    "public_services_elasticity",
)
# By kind of line, the input without which its spending is worth nothing.
_COUNTS_WITH = {"consumption": "public_services_value", "investment": "public_capital_elasticity"}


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
    years = range(base.path.years[0], min(base.path.years.stop, reform.path.years.stop))
    here = book.settings["regions"][region]

    def differs(quantity: str, first_age: int = 0) -> bool:
        if not (quantity in base.path and quantity in reform.path):
            return False
        old, new = (x.path.at(quantity, years)[region, :, first_age:] for x in (base, reform))
        return not np.allclose(old, new, rtol=1e-6, atol=1e-8 * np.abs(old).max())

    is_valued = _is_on(base.economy, _COUNTS_WITH["consumption"], region)
    sides = {book.scenarios[name].based_on: base, name: reform}
    unpaid = [f"'{each}'" for each, stage in sides.items() if leaves_gap(stage, region, here)]
    if unpaid:
        who = f"{' and '.join(unpaid)} {'leave' if len(unpaid) > 1 else 'leaves'}"
        yield f"{who} {UNPAID}", _financed(book, name, is_valued)
    elif abs(_extra_debt(base.path, reform.path, region)) > OPEN:
        yield (
            "public debt is written off or added at nobody's cost",
            "start both from the same debt",
        )
    if differs("population.survival", book.settings["adult_age"]):
        yield (
            "people live longer or shorter, which has no value here",
            "base the reform on a scenario with the same mortality",
        )
    idle = [
        kind
        for kind, switch in _COUNTS_WITH.items()
        if not all(_is_on(stage.economy, switch, region) for stage in (base, reform))
    ]
    lines = [x.name for x in book.known.lines if x.kind in idle]
    rules = [f"{line}_indexation" for line in lines]
    own = tuple(f"{line}_" for line in lines)
    amounts = [x for x in base.economy.inputs if x in lines or x.startswith(own)]
    if any(differs(f"inputs.{x}") for x in amounts if x != "public_consumption_weight") or any(
        base.economy.settings[rule] != reform.economy.settings[rule] for rule in rules
    ):
        yield (
            f"public {' or '.join(idle)} differs, which gives no utility here",
            "keep that spending the same on both sides, with a tax as budget_instrument, or make "
            f"it count, with {' or '.join(_COUNTS_WITH[kind] for kind in idle)}",
        )
    valued = [x.name for x in book.known.lines if x.kind == "consumption" and x.name not in lines]
    needs = [f"{line}_{need}" for line in valued for need in ("healthy_years", "per_death")]
    if changed := [each for each in needs if differs(f"inputs.{each}")]:
        yield (
            f"people need more or less care ({', '.join(changed)}), which has no value here",
            "give both sides the same needs",
        )
    tastes = [each for each in _TASTES if each not in book.known.displaced]
    if changed := [each for each in tastes if differs(f"inputs.{each}")]:
        yield f"tastes differ ({', '.join(changed)})", "give both sides the same tastes"


def _is_on(economy: Economy, name: str, region: int) -> bool:
    inputs = standard_part(economy).inputs
    return name in inputs and bool(inputs[name][region].any())


def leaves_gap(stage: Stage, region: int, here: str) -> bool:
    gap = open_gap(stage.path)[region]
    if np.isnan(gap):
        return stage.economy.settings.of("closure", here) == "none"
    return bool(abs(gap) > OPEN)


def _extra_debt(base: Snapshot, reform: Snapshot, region: int) -> float:
    """Debt that one path starts with or is given and the other is not, over first-year GDP."""
    old, new = (owed(path, Discounting.of(path))[region] for path in (base, reform))
    return float((new - old) / (base["population.size"] * base["firms.gdp"])[region, 0, 0, 0])


def _financed(book: Workbook, name: str, is_valued: bool) -> str:
    """The workbook's own financed version of the scenario, or how to make one."""

    def substance(scenario: str | None) -> list[Change]:
        rows = book.changes(scenario) if scenario else ()
        return [replace(row, place="") for row in rows if row.parameter not in _CLOSING]

    def is_paid(scenario: str | None) -> bool:
        settings = book.settings_after(book.changes(scenario) if scenario else ())
        return all(
            settings.of("closure", region) not in ("none", "initial_debt")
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
