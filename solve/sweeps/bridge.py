"""From the sustainability gap before an import to the one after it, a change at a time."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...data import InputError, Workbook
from ...data.files.cells import tidy
from ...data.files.sheets import Sheet
from ...data.inputs.scenarios import BASELINE
from ...data.workbook.reader import named_sheets, workbook_of
from ..results import Results, ScenarioResult
from ..runs.batch import Store, tell
from ..workers.jobs import Failure, Progress, guarded
from .books import solve_books

if TYPE_CHECKING:
    from ...data.importing.editing.record import Replaced

# With more figures than this, they go by group.
MOST_LINES = 5
# Within the results, for the baseline before each step.
FOLDER = "update-steps"
# The model sees the two balances only together, so they always share a line. It comes first, so
# that taxes and spending then show what they add at a given balance.
_BALANCES = "Primary and structural balance"
_GROUPS = {
    _BALANCES: ("primary_balance", "structural_balance"),
    "Debt and interest": ("debt_end", "debt", "interest"),
    "GDP and its growth": ("gdp", "gdp_growth"),
    "Taxes": ("indirect_taxes", "direct_taxes", "income_tax", "corporate_tax", "contributions"),
    "Spending": (
        *("cash_benefits", "old_age", "pensions", "other_benefits", "public_consumption"),
        *("all_health", "health", "education", "other_consumption"),
        *("public_investment", "subsidies"),
    ),
}
_OTHER, _PROFILES, _PEOPLE, _YEAR = "Other figures", "Profiles by age", "Population", "Time passing"
_BASE = "Base year"
_ORDER = [*_GROUPS, _OTHER, _PROFILES, _BASE, _PEOPLE, _YEAR]
Steps = dict[str, list["Replaced"]]


def add_bridge(
    results: Results,
    book: Workbook,
    reading: Mapping[str, Any],
    store: Store,
    progress: Progress | None = None,
    **how: Any,
) -> ScenarioResult | None:
    """The baseline with `about["update"]`, if the workbook has a record of imports. Never raises.

    `reading` has the options that `book` was read with, and `how` those of `solve_books`.
    """
    if not book.has_record:
        return None

    def bridge() -> dict[str, Any] | Failure | None:
        try:
            return _bridge(results[BASELINE], Path(book.source), reading, store, progress, how)
        except InputError as error:
            return Failure(str(error.problems[0]))

    if isinstance(found := guarded(bridge), Failure):
        tell(progress, f"update: the gap is not traced to the imports: {found.message}")
    elif found:
        results[BASELINE].about |= {"update": found}
        return results[BASELINE]
    return None


def _bridge(
    baseline: ScenarioResult,
    path: Path,
    reading: Mapping[str, Any],
    store: Store,
    progress: Progress | None,
    how: Mapping[str, Any],
) -> dict[str, Any] | Failure | None:
    # The importer is slow to load, and most runs do without it.
    from ...data.importing.editing.record import SHEET, read_record, undone

    if not (record := read_record(sheets := named_sheets(path))):
        return None
    if (new := _gap(baseline)) is None:
        return Failure("the baseline has no gap")
    notes: list[str] = []
    record, backups = _with_backups(record, path, notes)
    if not (steps := _steps(record)):
        return Failure(notes[0])
    text = f"update: tracing the gap to the imports, which takes up to {len(steps)} more baselines"
    tell(progress, f"{text}. To stop this, delete the workbook's sheet {SHEET}.")
    books: dict[str, Workbook] = {}
    # Each state by its inputs, so that a change which the model does not see costs no solution.
    hashes: list[str | None] = []
    for number, step in enumerate(steps):
        later = [each for changes in [*steps.values()][number:] for each in changes]
        try:
            book = workbook_of(undone(sheets, later, backups), str(path), **reading)
        except InputError:
            if number == 0:
                raise
            hashes.append(None)
            continue
        if (key := book.fingerprint(BASELINE)) not in (*hashes, baseline.inputs_hash):
            books["before_" + re.sub(r"\W+", "_", step.lower())] = book
        hashes.append(key)
    say = progress and (lambda text: progress(f"update: {text}"))
    solved = solve_books(books, [], store.within(FOLDER), progress=say, **how)
    by_hash = {x[BASELINE].inputs_hash: _gap(x[BASELINE]) for x in solved.values()}
    gaps = [(by_hash | {baseline.inputs_hash: new}).get(key or "") for key in hashes] + [new]
    if gaps[0] is None:
        first = next(iter(solved.values()))[BASELINE]
        reason = "its gap is undefined" if first.solved else first.message
        return Failure(f"the workbook as it was gives no gap: {reason}")
    lines = list(_lines(steps, gaps))
    if len(lines) < len(steps):
        notes.append("Changes share a line where the workbook between them could not be solved.")
    for note in notes:
        tell(progress, f"update: {note}")
    return {"old_gap": gaps[0], "new_gap": new, "lines": lines, "notes": notes}


def _gap(result: ScenarioResult) -> float | None:
    regions = list(result.indicators.values()) if result.solved else []
    return regions[0]["sustainability_gap"] if len(regions) == 1 else None


def _with_backups(
    record: list[Replaced], path: Path, notes: list[str]
) -> tuple[list[Replaced], dict[str, dict[str, Sheet]]]:
    """Without the groups whose backup is gone."""
    backups, lost = {}, set()
    for each in (x for x in record if not x.name):
        if (name := tidy(each.was)) not in backups and _group(each) not in lost:
            try:
                backups[name] = named_sheets(path.resolve().parent / Path(name).name)
            except InputError:
                lost.add(_group(each))
                notes.append(f"{_group(each)}: left out, as the backup {name} cannot be read.")
    if _PEOPLE in lost:
        # The new count may not reach back to the old base year.
        lost.add(_BASE)
    return [each for each in record if _group(each) not in lost], backups


def _group(each: Replaced) -> str:
    if not each.name:
        return _PROFILES if each.sheet in ("productivity", "health", "education") else _PEOPLE
    if each.sheet == "settings":
        return _PEOPLE
    if each.name in ("base_year", "current_year"):
        return _BASE if each.name == "base_year" else _YEAR
    return next((group for group, names in _GROUPS.items() if each.name in names), _OTHER)


def _steps(record: list[Replaced]) -> Steps:
    ordered = sorted(record, key=lambda each: _ORDER.index(_group(each)))
    grouped: Steps = {}
    single: Steps = {}
    for each in ordered:
        grouped.setdefault(group := _group(each), []).append(each)
        own = each.name or f"Profile of {each.sheet}"
        single.setdefault(group if group in (_BALANCES, _BASE, _PEOPLE, _YEAR) else own, []).append(
            each
        )
    return single if len(single.keys() - {_YEAR}) <= MOST_LINES else grouped


def _lines(steps: Steps, gaps: list[float | None]) -> Iterator[dict[str, Any]]:
    known = [(number, gap) for number, gap in enumerate(gaps) if gap is not None]
    for (first, before), (last, after) in pairwise(known):
        names = [*steps][first:last]
        figures = [
            {"name": x.name or x.sheet, "year": x.year, "was": _plain(x.was), "now": _plain(x.now)}
            for name in names
            for x in steps[name]
        ]
        yield {"line": "; ".join(names), "change": after - before, "gap": after, "figures": figures}


def _plain(value: Any) -> float | str | None:
    """As JSON can hold it."""
    if isinstance(value, float | int):
        return value
    try:
        return float(tidy(value)) if tidy(value)[-1:].isdigit() else tidy(value) or None
    except ValueError:
        return tidy(value)
