"""Warnings about solutions that satisfy the equations and should still be read with care."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...data import Workbook
from ...data.declarations import Array
from ...data.workbook.economy import Economy
from ..snapshot import Snapshot
from .declarations import Doubts, Ratio, Usual, declared
from .outcomes import Outcome
from .present_values import Discounting

# Stocks are smaller in years of GDP where a life has fewer, and so longer, periods.
ADULT_LIFE = 80
UNSETTLED = 1e-3
GROWTH_GAP = 5e-4
ROUNDING = 1e-8


def warnings(path: Snapshot, economy: Economy, base: Snapshot | None = None) -> Iterator[str]:
    regions = economy.settings["regions"]
    last_growth = path["population.trend_growth"][..., -1]
    if "market.weight" in path and np.ptp(last_growth) > GROWTH_GAP:
        yield "Regions grow at different rates in the last year, so the world has no steady state."
    for number, region in enumerate(regions):
        here = Outcome(path, economy, number)
        found = *_stray_ratios(here, base), *_doubts(here)
        # A modeller's copy of a standard block repeats its declarations.
        yield from (in_region(text, region, regions) for text in dict.fromkeys(found))


def out_of_range(book: Workbook, calibration: list[dict[str, Any]]) -> Iterator[str]:
    """Calibration knows no bounds, so it may find a value that no cell would be allowed."""
    for row in calibration:
        moved, found = book.known.inputs[row["determines"]], row["after"]
        if not moved.low - ROUNDING <= found <= moved.high + ROUNDING:
            text = (
                f"to meet {row['target']}, calibration takes {moved.name} to {found:.3g}, "
                f"outside its range of {moved.low:g} to {moved.high:g}. Check that target."
            )
            yield in_region(text, row["region"], book.settings["regions"])


def in_region(text: str, region: str, regions: tuple[str, ...]) -> str:
    return f"{region}: {text}" if len(regions) > 1 else text[0].upper() + text[1:]


def _doubts(here: Outcome) -> Iterator[str]:
    path, region = here.path, here.region
    for each in declared(Doubts, here.economy):
        yield from each.find(here)
    if np.isnan(Discounting.of(path).tail[region]).all():
        yield "the sustainability gap is undefined: long-run interest does not exceed growth."
    late = path["firms.gdp"][region, 0, 0, -max(len(path.years) // 20, 2) :]
    if np.ptp(late) > UNSETTLED * late.mean():
        yield "the economy has not settled by the last year; a longer horizon may change results."


def _stray_ratios(here: Outcome, base: Snapshot | None) -> Iterator[str]:
    """A scenario's stray ratios, apart from those that already stray in its base."""
    settings = here.economy.settings
    life = min((settings["last_age"] - settings["adult_age"] + 1) / ADULT_LIFE, 1)
    for ratio in declared(Ratio, here.economy):
        low = ratio.low * life if ratio.is_stock and ratio.low > 0 else ratio.low
        values = ratio.by_year(here)
        step = _first_stray(values, low, ratio.high)
        if step is None:
            continue
        before = ratio.by_year(replace(here, path=base)) if base else None
        if before is not None and _first_stray(before, low, ratio.high) is not None:
            continue
        yield (
            f"implausible economy: {ratio.words} {values[step]:.0%} {ratio.unit} in "
            f"{here.path.years[step]}, where {low:.0%} to {ratio.high:.0%} is to be expected. "
            f"{_likely_cause(ratio, here, step)}"
        )


def _first_stray(values: Array, low: float, high: float) -> int | None:
    """The first year if it strays, else the year that strays most, if any does."""
    beyond = np.maximum(low - values, values - high)
    # An investment spike, or choices made as if the horizon were not there, say little.
    lasting = beyond[: max(len(values) * 3 // 4, 1)]
    if (lasting > 1e-9).sum() < min(3, len(lasting)):
        return None
    return 0 if beyond[0] > 1e-9 else int(lasting.argmax())


def _likely_cause(ratio: Ratio, here: Outcome, step: int) -> str:
    path, economy = here.path, here.economy
    usual = {each.name: each for each in declared(Usual, economy)}

    def value(name: str) -> float:
        values = path[f"inputs.{name}"][here.region]
        return float(np.median(values[..., min(step, values.shape[2] - 1)]))

    def oddness(name: str) -> float:
        low, high = usual[name].low, usual[name].high
        return max(low - value(name), value(name) - high, 0) / (high - low)

    region = economy.settings["regions"][here.region]
    calibrated = {x.parameter: x.target for x in economy.pairings if x.region == region}
    suspects = [name for name in ratio.suspects if name in usual and f"inputs.{name}" in path]
    suspects = [name for name in suspects if value(name) or not usual[name].zero_is_off]
    if not suspects:
        return "Look at the propensities to consume and the shares placed abroad."

    def guilt(name: str) -> tuple[bool, float]:
        # An odd value that calibration found is more often a symptom than the cause.
        given = name not in calibrated and oddness(name) > 0
        return given, oddness(name) * (3 if name == suspects[0] else 1)

    name = max(suspects, key=guilt)
    text = f"The likeliest cause is {name}, at {value(name):.3g}"
    if name in calibrated:
        return f"{text}, which the target {calibrated[name]} determines."
    return f"{text}. {usual[name].advice}".rstrip()
