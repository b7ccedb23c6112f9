"""Solves, saves each result as it arrives, and prints a short summary."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ..data import Workbook
from ..data.files import write_atomically
from ..reports.report import REPORT, report_content
from ..reports.store import save_scenario
from ..solve.results import Results, ScenarioResult
from ..solve.runner import Runner, run_population
from .arguments import BAD_INPUT, FAILED, SOLVED
from .commands import cannot_write, say


class Output:
    """A results folder. What cannot be written there goes to a spare folder, and is not lost."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        # Fail now, not after the solve.
        tempfile.TemporaryFile(dir=folder).close()
        self.folder = folder
        self.spare: Path | None = None

    def _write(self, write: Callable[[Path], None]) -> Path:
        try:
            write(self.folder)
        except OSError as error:
            self.spare = self.spare or Path(tempfile.mkdtemp(prefix="olg-"))
            say(f"olg: {cannot_write(error)}. Saving it in {self.spare} instead.")
            write(self.spare)
            return self.spare
        return self.folder

    def save(self, result: ScenarioResult) -> None:
        self._write(partial(save_scenario, result))

    def finish(self, content: bytes, solved: bool) -> int:
        folder = self._write(lambda folder: write_atomically(folder / REPORT, content))
        print(f"Report: {folder / REPORT}")
        return BAD_INPUT if self.spare else SOLVED if solved else FAILED


def run_and_save(book: Workbook, out: Path, scenarios: list[str] | None, solver: str) -> int:
    pending = Runner(book, solver, say).results(scenarios)
    output, results = Output(out), Results(book.source)
    for result in pending:
        output.save(result)
        results.scenarios[result.name] = result
    for result in results.values():
        print("\n".join(_summary(result)))
    return output.finish(report_content(results), results.solved)


def project_and_save(book: Workbook, out: Path) -> int:
    output, results = Output(out), run_population(book)
    (result,) = results.values()
    output.save(result)
    regions, years = result.by_year.axes.values()
    step = min(30, len(years) - 1)
    for region, size in zip(regions, result.by_year["population"], strict=True):
        print(f"{region}: {size[0]:,.1f} people in {years[0]}, {size[step]:,.1f} in {years[step]}")
    return output.finish(report_content(results), solved=True)


def _summary(result: ScenarioResult) -> list[str]:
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
            parts.append(f"after {instrument} closes {_percent(found['closed_by_instrument'])}")
        if found.get("welfare_gain") is not None:
            parts.append(f"welfare gain {_percent(found['welfare_gain'])}")
        lines.append(f"  {region}: {', '.join(parts)}")
    return lines + [f"  warning: {text}" for text in result.warnings]


def _percent(share: float | None) -> str:
    return "undefined" if share is None else f"{round(share, 4) + 0.0:.2%} of GDP"
