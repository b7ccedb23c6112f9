"""Runs a sweep from its options, and prints a short summary."""

from argparse import Namespace
from typing import Any

import numpy as np

from ..data.problems import refuse
from ..reports.files.folder import Folder
from ..reports.sweeps.report import count_line, sweep_files
from ..reports.sweeps.sensitivity import CLOSED, GAP, measures
from ..solve.sweeps.design import Design
from ..solve.sweeps.solving import sweep
from ..solve.sweeps.spread import SweepResults
from .console import batch_options, picked, reading_options, say
from .running import Output


def _once(pairs: list[tuple[str, Any]], flag: str) -> dict[str, Any]:
    names = [name for name, _ in pairs]
    for name in names:
        if names.count(name) > 1:
            raise refuse(f"{flag} {name}", f"{name} is varied twice")
    return dict(pairs)


def olg_sweep(options: Namespace) -> int:
    if len(options.scenario) > 1:
        raise refuse("--scenario", "a sweep is on top of one scenario")
    given = picked(options, "paths", "draws", "seed", "before_calibration")
    given |= picked(options, "persistence", "shock_years", "welfare")
    given |= {x: _once(getattr(options, x), f"--{x}") for x in ("grid", "random", "stochastic")}
    given["scenario"] = next(iter(options.scenario), None)
    design = Design(**{name: value for name, value in given.items() if value is not None})
    # Unlike a run's few scenarios, thousands of draws must not spill into a spare folder.
    store = Folder(options.out, options.resume)
    more = batch_options(options) | reading_options(options)
    results = sweep(options.book, design, progress=say, store=store, **more)
    print("\n".join(_summary(results)))
    return Output(options.out).finish(sweep_files(results), results.solved)


def _summary(results: SweepResults) -> list[str]:
    lines = [count_line(results)]
    if not results.reference.solved:
        say(f"reference: {results.reference.message}")
        lines.append("reference: FAILED")
    for region in results.regions:
        for each in measures(results, region):
            if each.known.size and (each.name == GAP or (each.name == CLOSED and each.varies)):
                low, middle, high = np.percentile(each.known, (5, 50, 95)).round(4) + 0.0
                lines.append(
                    f"  {region}: {each.name.replace('_', ' ')}, median {middle:.2%} of GDP, "
                    f"5th to 95th percentile {low:.2%} to {high:.2%}"
                )
    return lines
