"""Warnings about solutions that satisfy the equations and should still be read with care."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...data import Workbook
from ...data.workbook.economy import Economy
from ...model.blocks.government.taxes import RATES
from ...model.measures.generations import unpaid_debts
from ...model.measures.present_values import Discounting, birth_years
from ...model.snapshot import Snapshot
from .realism import stray_ratios

HIGH_DEBT = 3
UNSETTLED = 1e-3
GROWTH_GAP = 5e-4
ROUNDING = 1e-8


def spans(numbers: list[int]) -> str:
    """Whole numbers as runs: '1950 to 1953, 1960'."""
    runs = np.split(np.array(numbers), np.flatnonzero(np.diff(numbers) != 1) + 1)
    words = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs if len(run)]
    return ", ".join(words[:4]) + (" and others" if len(words) > 4 else "")


def warnings(path: Snapshot, economy: Economy, base: Snapshot | None = None) -> Iterator[str]:
    regions = economy.settings["regions"]
    last_growth = path["population.trend_growth"][..., -1]
    if "market.weight" in path and np.ptp(last_growth) > GROWTH_GAP:
        yield "Regions grow at different rates in the last year, so the world has no steady state."
    for number, region in enumerate(regions):
        for text in (
            *stray_ratios(path, economy, number, base),
            *_in_region(path, economy, number),
        ):
            yield in_region(text, region, regions)


def out_of_range(book: Workbook, calibration: list[dict[str, Any]]) -> Iterator[str]:
    """Calibration knows no bounds, so it may find a value that no cell would be allowed."""
    for row in calibration:
        declared, found = book.known.inputs[row["determines"]], row["after"]
        if not declared.low - ROUNDING <= found <= declared.high + ROUNDING:
            text = (
                f"to meet {row['target']}, calibration takes {declared.name} to {found:.3g}, "
                f"outside its range of {declared.low:g} to {declared.high:g}. Check that target."
            )
            yield in_region(text, row["region"], book.settings["regions"])


def in_region(text: str, region: str, regions: tuple[str, ...]) -> str:
    return f"{region}: {text}" if len(regions) > 1 else text[0].upper() + text[1:]


def _in_region(path: Snapshot, economy: Economy, region: int) -> Iterator[str]:
    def years(condition: np.ndarray) -> str:
        return spans(np.array(path.years)[condition[region].any(axis=(0, 1))].tolist())

    for name in RATES:
        if found := years(np.abs(path[f"inputs.{name}"]) > 1):
            values = path[f"inputs.{name}"][region]
            extreme = values.flat[np.abs(values).argmax()]
            yield f"implausible: {name} is beyond 100% in {found}, and reaches {extreme:.0%}."
    for line in economy.known.lines:
        amount = path[f"inputs.{line.name}"]
        if found := years((amount * path["population.share"]).sum((1, 2), keepdims=True) < -1e-12):
            flow = "revenue from" if line.kind == "levy" else "spending on"
            yield f"implausible: negative {flow} {line.name} in {found}."
        elif line.kind == "consumption" and (found := years(amount < -1e-12)):
            yield f"implausible: negative spending on {line.name} at some ages in {found}."
    if found := years(path["firms.investment"] < 0):
        yield f"implausible: gross investment is negative in {found}."
    if "family.bequests" in path and (
        found := years(path["family.bequests"] < -1e-3 * path["firms.gdp"])
    ):
        yield f"implausible: bequests are negative in {found}, as too many people die in debt."
    if "portfolios.equity_at_home" in path and (
        found := years(path["portfolios.equity_at_home"] < 0)
    ):
        yield f"implausible: residents hold negative equity at home in {found}."
    if found := years(np.abs(path["government.public_debt"] / path["firms.gdp"]) > HIGH_DEBT):
        yield f"public debt or assets exceed {HIGH_DEBT:.0%} of GDP in {found}."
    insolvent = (unpaid_debts(path)[region] > 0).any(axis=0)
    if insolvent.any():
        born = spans(np.array(birth_years(path))[insolvent].tolist())
        yield f"{insolvent.sum()} cohorts are insolvent (born {born}); their heirs bear the debt."
    if np.isnan(Discounting.of(path).tail[region]).all():
        yield "the sustainability gap is undefined: long-run interest does not exceed growth."
    late = path["firms.gdp"][region, 0, 0, -max(len(path.years) // 20, 2) :]
    if np.ptp(late) > UNSETTLED * late.mean():
        yield "the economy has not settled by the last year; a longer horizon may change results."
