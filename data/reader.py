"""Reads a workbook's sheets into a checked Workbook, reporting every problem at once."""

import os
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from .calibration import Pairing, read_calibration
from .catalogue import catalogue
from .catalogue.economy import FORMAT_VERSION
from .cells import Cell, plain
from .consistency import check_economy, check_settings
from .declarations import Catalogue
from .grid import Grid, Group, read_group
from .lines import read_lines
from .problems import Problems, refuse
from .profiles import Entry, Profile, read_profile, read_value
from .scenarios import read_scenarios
from .settings import Settings, read_setting
from .sheets import Sheet, read_sheets
from .tables import find_table
from .workbook import Workbook

FIXED_SHEETS = ("contents", "settings", "parameters", "calibration", "spending", "scenarios")


def read_workbook(
    path: str | os.PathLike[str],
    *,
    scenarios: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Workbook:
    """Read an xlsx file or a folder of CSV files.

    `scenarios` is a file of further scenario rows. `overrides` replaces settings or parameters
    before calibration. Raises InputError, which lists every problem with its sheet and cell.
    """
    problems = Problems()
    sheets = _by_name(read_sheets(Path(path)), str(path))
    lines, indexation = read_lines(sheets.get("spending"), problems)
    known = catalogue(lines)
    replaced = _read_overrides(overrides or {}, known, problems)
    settings = _read_settings(sheets["settings"], known, indexation, replaced, problems)
    profiles = _read_profiles(sheets, known, settings.grid, problems)
    pairings = read_calibration(sheets.get("calibration"), known, settings, problems)
    for name in replaced.keys() & known.inputs:
        with problems.collect():
            profiles[name] = _override(name, replaced[name], known, profiles, pairings)
    rows = [sheets["scenarios"]] if "scenarios" in sheets else []
    if scenarios is not None:
        with problems.collect():
            rows.append(_scenario_sheet(Path(scenarios)))
    found = read_scenarios(rows, known, settings.grid, problems)
    book = Workbook(str(path), known, settings, profiles, pairings, found)
    for name in found:
        _check_scenario(book, name, problems)
    problems.raise_errors()
    book.warnings = list(problems)
    return book


def _by_name(sheets: list[Sheet], source: str) -> dict[str, Sheet]:
    named: dict[str, Sheet] = {}
    for sheet in sheets:
        if named.setdefault(plain(sheet.name), sheet) is not sheet:
            raise refuse(source, f"two sheets are named '{plain(sheet.name)}'")
    if "settings" not in named:
        raise refuse(source, "has no sheet Settings; `olg new` writes a workbook to start from")
    return named


def _read_overrides(
    overrides: Mapping[str, Any], known: Catalogue, problems: Problems
) -> dict[str, Cell]:
    cells = {}
    for name, value in overrides.items():
        place = f"--set {name}"
        with problems.collect():
            key = Cell(name, place).choice([*known.settings, *known.inputs], "parameter")
            cells[key] = Cell(value, place)
    return cells


def _read_settings(
    sheet: Sheet,
    known: Catalogue,
    indexation: dict[str, Cell],
    replaced: dict[str, Cell],
    problems: Problems,
) -> Settings:
    settings = Settings(known.settings)
    records = list(find_table(sheet, ["setting", "value"]).records(["setting", "value"]))
    for record in records:
        cell = record["value"]
        if plain(record["setting"].text) == "format_version" and cell.whole() > FORMAT_VERSION:
            raise refuse(cell.place, f"format {cell.whole()} needs a newer pyolg; please upgrade")

    def store(name: str, region: str | None, cell: Cell) -> None:
        if (name, region) in settings.given:
            other = settings.place(name, region)
            raise refuse(cell.place, f"duplicate row: {name} is also in {other}")
        settings.given[name, region] = (read_setting(cell, known.settings[name]), cell.place)

    for name, cell in {**indexation, **replaced}.items():
        if name in known.settings:
            with problems.collect():
                store(name, None, cell)
    # Rows for single regions come last, when the regions are known.
    for record in sorted(records, key=lambda record: not record["region"].blank):
        with problems.collect():
            name = record["setting"].choice(known.settings, "setting")
            axes = ("region",) if known.settings[name].regional else ()
            if name not in replaced:
                region = read_group(record, name, axes, settings["regions"]).region
                store(name, region, record["value"])
    return settings


def _read_profiles(
    sheets: dict[str, Sheet], known: Catalogue, grid: Grid, problems: Problems
) -> dict[str, Profile]:
    regions = grid.regions
    profiles: dict[str, Profile] = {}
    for name, sheet in sheets.items():
        if name in known.inputs:
            with problems.collect():
                profiles[name] = read_profile(sheet, known.inputs[name], grid, problems)
        elif name not in FIXED_SHEETS:
            near = get_close_matches(name, [*known.inputs, *FIXED_SHEETS], n=1, cutoff=0.85)
            if near and near[0] not in sheets:
                problems.add(f"{sheet.name}!A1", f"unknown sheet; did you mean '{near[0]}'?")
            else:
                problems.add(f"{sheet.name}!A1", "this sheet is not read", "note")
    if "parameters" not in sheets:
        return profiles
    with problems.collect():
        table = find_table(sheets["parameters"], ["parameter", "value"])
        for record in table.records(["parameter", "value"]):
            with problems.collect():
                declared = known.inputs[record["parameter"].choice(known.inputs, "parameter")]
                cell = record["value"]
                group = read_group(record, declared.name, declared.axes, regions)
                # A stand-in keeps one bad value from also being reported as missing.
                entry = Entry(group, cell.place, {None: min(max(declared.low, 1), declared.high)})
                profile = profiles.setdefault(declared.name, Profile(declared, cell.place))
                profile.entries.append(entry)
                entry.values[None] = read_value(cell, declared)
    return profiles


def _override(
    name: str, cell: Cell, known: Catalogue, profiles: dict[str, Profile], pairings: list[Pairing]
) -> Profile:
    for pairing in pairings:
        if pairing.parameter == name:
            text = f"{name} is calibrated to {pairing.target} ({pairing.place}), which would undo"
            raise refuse(cell.place, f"{text} this; change the target, or use a scenario row")
    if name in profiles and any(entry.group.ages for entry in profiles[name].entries):
        raise refuse(cell.place, f"{name} is a profile by age; change it with a scenario row")
    entry = Entry(Group(), cell.place, {None: read_value(cell, known.inputs[name])})
    return Profile(known.inputs[name], cell.place, [entry])


def _scenario_sheet(path: Path) -> Sheet:
    sheets = read_sheets(path)
    chosen = [sheet for sheet in sheets if plain(sheet.name) == "scenarios"] or sheets
    if len(chosen) != 1:
        raise refuse(str(path), "needs one sheet, or a sheet named Scenarios")
    return Sheet(path.name, chosen[0].rows)


def _check_scenario(book: Workbook, name: str, problems: Problems) -> None:
    """Build each set of arrays that a run would, one for every year in which news arrives."""
    changes = book.changes(name)
    for year in sorted({change.announced for change in changes}) or [0]:
        stage = [change for change in changes if change.announced <= year]
        # Its own list, so that an error elsewhere does not end this scenario's checks.
        found = Problems()
        with found.collect():
            check_settings(book.settings_after(stage), found)
            economy = book.economy(stage, problems=found)
            if not problems.errors and len(stage) == len(changes):
                check_economy(book, economy, name, found)
        for problem in found:
            problems.add(problem.place, problem.text, problem.severity)
