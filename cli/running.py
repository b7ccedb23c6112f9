"""Solves, saves each result as it arrives, and prints a short summary."""

import tempfile
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from ..data import Workbook
from ..data.files.writing import write_atomically
from ..reports.brief.figures import gain_in_words
from ..reports.files.folder import Folder
from ..reports.files.store import save_scenario
from ..reports.report import REPORT, report_content
from ..solve.results import ScenarioResult
from ..solve.runs.batch import run
from ..solve.runs.runner import run_population
from .console import BAD_INPUT, FAILED, SOLVED, cannot_write, say


class Output(Folder):
    """A results folder. What cannot be written there goes to a spare folder, and is not lost."""

    spare: Path | None = None

    def _write(self, write: Callable[[Path], None]) -> Path:
        self.open()
        try:
            write(self.path)
        except OSError as error:
            try:
                self.spare = self.spare or Path(tempfile.mkdtemp(prefix="olg-"))
                write(self.spare)
            except OSError:
                # The user needs to hear of the folder that they chose.
                raise error from None
            say(f"olg: {cannot_write(error)}. It is saved in {self.spare} instead.")
            return self.spare
        return self.path

    def save(self, result: ScenarioResult) -> None:
        self._write(partial(save_scenario, result))

    def finish(self, files: dict[str, bytes], solved: bool) -> int:
        def write(folder: Path) -> None:
            for name, content in files.items():
                write_atomically(folder / name, content)

        print(f"Report: {self._write(write) / REPORT}")
        return BAD_INPUT if self.spare else SOLVED if solved else FAILED


class _Meanwhile:
    """A store that saves a result while the next scenario is being solved."""

    def __init__(self, output: Output, writer: ThreadPoolExecutor) -> None:
        self.output, self.writer, self.find = output, writer, output.find
        self.last: Future[Any] = writer.submit(tuple)

    def save(self, result: ScenarioResult) -> None:
        self.last.result()
        self.last = self.writer.submit(self.output.save, result)


def run_and_save(book: Workbook, output: Output, scenarios: list[str] | None, **how: Any) -> int:
    with ThreadPoolExecutor(1) as writer:
        store: Any = _Meanwhile(output, writer)
        results = run(book, scenarios, progress=say, store=store, keep_models=False, **how)
        store.last.result()
    for result in results.values():
        print("\n".join(summary(result)))
    return output.finish({REPORT: report_content(results)}, results.solved)


def project_and_save(book: Workbook, out: Path) -> int:
    output, results = Output(out), run_population(book)
    (result,) = results.values()
    output.save(result)
    regions, years = result.by_year.axes.values()
    step = min(30, len(years) - 1)
    for region, size in zip(regions, result.by_year["population"], strict=True):
        print(f"{region}: {size[0]:,.1f} people in {years[0]}, {size[step]:,.1f} in {years[step]}")
    return output.finish({REPORT: report_content(results)}, solved=True)


def summary(result: ScenarioResult) -> list[str]:
    if not result.solved:
        say(f"{result.name}: {result.message}")
        return [f"{result.name}: FAILED"]
    lines = [
        f"{result.name}: solved; {result.unknowns:,} unknowns, residual {result.max_residual:.0e}"
    ]
    for region, found in result.indicators.items():
        parts = [f"sustainability gap {_percent(found['sustainability_gap'])}"]
        if abs(found["closed_by_instrument"] or 0) > 5e-5:
            instrument = result.policy[region]["budget_instrument"]
            closes = "instruments close" if instrument == "several" else "closes"
            parts.append(f"after {instrument} {closes} {_percent(found['closed_by_instrument'])}")
        if region in result.welfare_caveats:
            parts.append("welfare not comparable")
        elif found.get("welfare_gain_share") is not None:
            gain = gain_in_words(found, result.currency)
            parts.append(f"welfare gain {gain}, over all generations, against {result.based_on}")
        lines.append(f"  {region}: {', '.join(parts)}")
    return lines + [f"  warning: {text}" for text in result.warnings]


def _percent(share: float | None) -> str:
    return "undefined" if share is None else f"{round(share, 4) + 0.0:.2%} of GDP"
