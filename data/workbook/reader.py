"""Reads a workbook's sheets into a checked Workbook, reporting every problem at once."""

import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..catalogue import catalogue
from ..countries.figures import read_figures
from ..declarations import Catalogue
from ..demography import DEMOGRAPHIC, project
from ..files.cells import Cell, plain
from ..files.sheets import Sheet, read_sheets
from ..files.tables import Record, find_table
from ..inputs import forecast
from ..inputs.grid import FIRST_CALENDAR_YEAR, Grid, Group, read_group
from ..inputs.layouts import LABELS
from ..inputs.own_rows import SCHEME_COLUMNS, read_lines, read_schemes
from ..inputs.profiles import Entry, Profile, read_profile, read_value
from ..inputs.scenarios import BASELINE, read_scenarios
from ..inputs.settings import Settings, read_settings
from ..names import FIXED_SHEETS, keys_by_name
from ..problems import InputError, Problems, nearest, refuse
from .book import Workbook
from .calibration import Pairing, read_calibration
from .consistency import check_economy, check_settings
from .groups import check_groups, settle_patience, with_patience_by_type
from .notes import read_notes, take_brief
from .own_blocks import BlockFiles, with_blocks
from .sheet_names import unread_sheets

# With one of these unknown, every age, year or region in the workbook could look wrong.
_FRAME = {"regions", "first_year", "horizon", "adult_age", "last_age", "relative_years"}


def read_workbook(
    path: str | os.PathLike[str],
    *,
    scenarios: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    blocks: BlockFiles = (),
) -> Workbook:
    """Read an xlsx file or a folder of CSV files.

    `scenarios` is a file of further scenario rows. `overrides` replaces settings, parameters or
    figures before calibration. `blocks` are Python files with blocks of your own, which are run.
    Raises InputError, which lists every problem with its sheet and cell.
    """
    return workbook_of(named_sheets(Path(path)), str(path), scenarios, overrides, blocks)


def workbook_of(
    sheets: dict[str, Sheet],
    source: str,
    scenarios: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    blocks: BlockFiles = (),
) -> Workbook:
    """The same from sheets by their plain names."""
    figures = read_figures(sheets, overrides or {})
    # A faulty figure would show again in every cell that uses it.
    figures.problems.raise_errors()
    others = {x: value for x, value in (overrides or {}).items() if plain(x) not in figures.places}
    with figures.traced():
        filled = figures.filled_in(sheets)
        book = _read_sheets(filled, source, scenarios, others, blocks, figures.spread)
    book.warnings += [*figures.problems, *figures.unused()]
    return book


def _read_sheets(
    sheets: dict[str, Sheet],
    source: str,
    scenarios: str | os.PathLike[str] | None,
    overrides: Mapping[str, Any],
    blocks: BlockFiles,
    from_history: Collection[str],
) -> Workbook:
    problems = Problems()
    targets, brief = _take(sheets, "forecast", forecast.REQUIRED), take_brief(sheets)
    optimise = _take(sheets, "optimise", ("role", "name"))
    record = _take(sheets, "replaced", ("sheet", "name", "was", "now"))
    lines, indexation = read_lines(sheets.get("spending"), problems)
    declared = read_schemes(_take(sheets, "schemes", SCHEME_COLUMNS), lines, problems)
    known = with_blocks(catalogue(lines, [*declared]), blocks)
    keys = keys_by_name(known.inputs)
    sheets = {keys.get(name, name): sheet for name, sheet in sheets.items()}
    replaced = _read_overrides(overrides, known, problems)
    settings = read_settings(sheets["settings"], known.settings, indexation, replaced, problems)
    for place in declared.values() if settings["paygo_pension"] == "no" else ():
        raise refuse(place, "a further scheme needs a first one: set paygo_pension to yes")
    settings = _within_horizon(settings, problems) if from_history else settings
    grid = settings.grid
    if {"regions", "groups"} & settings.unknown:
        problems.extend(sheets["settings"].problems)
        problems.raise_errors()
    usual, known = known, with_patience_by_type(known) if grid.groups else known
    profiles = _read_profiles(sheets, known, grid, problems)
    names = [*known.inputs, *FIXED_SHEETS]
    given = {*sheets, *profiles, *["forecast"] * bool(targets)}
    problems.extend(unread_sheets(sheets, names, given))
    pairings = read_calibration(sheets.get("calibration"), known, settings, problems)
    for name in [name for name in replaced if name in known.inputs]:
        with problems.collect():
            profiles[name] = _override(name, replaced[name], known, profiles, pairings)
    rows = [sheets["scenarios"]] if "scenarios" in sheets else []
    if scenarios is not None:
        with problems.collect():
            rows.append(_scenario_sheet(Path(scenarios)))
    if "first_year" in settings.unknown:
        grid = replace(grid, first_year=0)
    if targets and from_history:
        closed_from = settings["closure_year"] or grid.first_year
        is_closed = settings["closure"] != "none"
        forecast.give_way(targets, from_history, closed_from if is_closed else None, problems)
    found = read_scenarios(rows, known, grid, problems, targets)
    for sheet in [*(sheets[name] for name in FIXED_SHEETS if name in sheets), *rows]:
        problems.extend(sheet.problems)
    book = Workbook(source, known, settings, profiles, pairings, found)
    book.optimise, book.has_record = optimise, record is not None
    book.added_rows = rows[-1] if len(rows) > ("scenarios" in sheets) else None
    settle_patience(book, usual)
    check_groups(book, problems)
    book.notes = read_notes(brief, rows, problems)
    if not _FRAME & settings.unknown:
        for name in found:
            check_scenario(book, name, problems)
    problems.raise_errors()
    _check_unused(book, replaced, problems)
    book.warnings = list(problems)
    return book


def _within_horizon(settings: Settings, problems: Problems) -> Settings:
    """A country's S1 aims at a fixed year, which should not stand in the way of a short run."""
    name, last = "debt_target_year", settings["first_year"] + settings["horizon"] - 1
    if _FRAME & settings.unknown or (settings[name] or last) <= last:
        return settings
    problems.add(settings.place(name), f"S1 aims at {last}, the last year solved", "note")
    return settings.changed(name, last, settings.place(name))


def _take(sheets: dict[str, Sheet], name: str, columns: tuple[str, ...]) -> Sheet | None:
    """A sheet of this name with other columns is the user's own, and stays unread."""
    with suppress(KeyError, InputError):
        find_table(sheets[name], columns)
        return sheets.pop(name)
    return None


def named_sheets(path: Path) -> dict[str, Sheet]:
    named: dict[str, Sheet] = {}
    for sheet in read_sheets(path):
        if named.setdefault(plain(sheet.name), sheet) is not sheet:
            raise refuse(str(path), f"two sheets are named '{plain(sheet.name)}'")
    if "settings" not in named:
        near = nearest("settings", [sheet.name for sheet in named.values()], 0.75)
        hint = f"is it '{near}'?" if near else "`olg new` writes a workbook to start from"
        raise refuse(str(path), f"has no sheet Settings; {hint}")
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


def _read_profiles(
    sheets: dict[str, Sheet], known: Catalogue, grid: Grid, problems: Problems
) -> dict[str, Profile]:
    profiles: dict[str, Profile] = {}
    for name, sheet in list(sheets.items()):
        if name not in known.inputs and name not in FIXED_SHEETS:
            near = nearest(name, [*known.inputs, *FIXED_SHEETS], 0.85)
            if near is None or near in sheets or name.startswith("#"):
                continue
            # Reading on under the likely name finds its faults, and reports nothing as missing.
            problems.add(f"{sheet.name}!A1", f"unknown sheet; did you mean '{near}'?")
            name, sheets[near] = near, sheet
        if name in known.inputs:
            profiles[name] = read_profile(sheet, known.inputs[name], grid, problems)
    if "parameters" not in sheets:
        return profiles
    try:
        table = find_table(sheets["parameters"], ["parameter", "value"])
    except InputError as error:
        problems.extend(error.problems)
        for name, declared in known.inputs.items():
            needed = name == "total_population" and "population" not in profiles
            if name not in profiles and (needed or not declared.optional):
                profiles[name] = Profile(declared, "Parameters", [], error.problems, placed=False)
        return profiles
    records = list(table.records(["parameter", "value"], grid.columns([*LABELS, "year"])))
    keys = keys_by_name([*known.settings, *known.inputs])
    words = [keys.get(x := plain(record["parameter"].text), x) for record in records]
    named = {*words, *profiles}
    for record, word in zip(records, words, strict=True):
        found = Problems()
        with found.collect():
            record["parameter"].choice(known.inputs, "parameter")
        if word in known.settings:
            found = Problems()
            found.add(record["parameter"].place, f"{word} belongs on the sheet Settings")
        meant = word if word in known.inputs else nearest(word, known.inputs.keys() - named, 0.75)
        if meant:
            profile = Profile(known.inputs[meant], record["value"].place)
            _read_parameter(record, profiles.setdefault(meant, profile), grid, found)
        problems.extend(found)
    return profiles


def _read_parameter(record: Record, profile: Profile, grid: Grid, found: Problems) -> None:
    declared, cell = profile.declared, record["value"]
    placed, profile.placed = profile.placed, False
    with found.collect():
        if not record["year"].blank:
            text = f"an input that varies by year goes on its own sheet, named {declared.name}"
            raise refuse(record["year"].place, text)
        entry = Entry(read_group(record, declared.name, declared.axes, grid), cell.place)
        profile.entries.append(entry)
        profile.placed = placed
        entry.values[None] = read_value(cell, declared)
    profile.faults += found.errors


def _override(
    name: str, cell: Cell, known: Catalogue, profiles: dict[str, Profile], pairings: list[Pairing]
) -> Profile:
    for pairing in pairings:
        if pairing.parameter == name:
            text = f"{name} is calibrated to {pairing.target} ({pairing.place}), which would undo"
            raise refuse(cell.place, f"{text} this; change the target, or use a scenario row")
    if name in profiles and any(entry.group.ages for entry in profiles[name].entries):
        raise refuse(cell.place, f"{name} is a profile by age; change it with a scenario row")
    if name in profiles and any(entry.group.income_group for entry in profiles[name].entries):
        raise refuse(cell.place, f"{name} differs by group; change it with a scenario row")
    entry = Entry(Group(), cell.place, {None: read_value(cell, known.inputs[name])})
    return Profile(known.inputs[name], cell.place, [entry])


def _scenario_sheet(path: Path) -> Sheet:
    sheets = read_sheets(path)
    chosen = [sheet for sheet in sheets if plain(sheet.name) == "scenarios"]
    chosen = chosen or [sheet for sheet in sheets if sheet.rows]
    if len(chosen) != 1:
        raise refuse(str(path), "needs one sheet with scenario rows, or a sheet named Scenarios")
    return replace(chosen[0], name=path.name)


def check_scenario(book: Workbook, name: str, problems: Problems) -> None:
    """Build each set of arrays that a run would, one for every year in which news arrives."""
    changes = book.changes(name)
    # Checks across inputs would misjudge a workbook with a setting, target or line missing.
    lost = (plain(each.place).startswith(("calibration!", "spending!")) for each in problems.errors)
    sound = not book.settings.unknown and not any(lost)
    for year in sorted({change.announced for change in changes}) or [0]:
        stage = [change for change in changes if change.announced <= year]
        # Its own list, so that an error elsewhere does not end this scenario's checks.
        found = Problems()
        with found.collect():
            settings = book.settings_after(stage)
            settings.check_size()
            check_settings(settings, found)
            if settings["adult_age"] < settings["last_age"]:
                economy = book.economy(stage, problems=found)
                if sound and len(stage) == len(changes):
                    check_economy(book, economy, name, found)
        # A setting that could not be read may be the one that makes an input needless.
        problems.extend(
            each for each in found if not (book.settings.unknown and each.place == "Parameters")
        )
    with problems.collect():
        own = book.scenarios[name].changes
        settings = book.settings_after(changes[: len(changes) - len(own)])
        for row in [row for row in own if row.parameter in settings]:
            before, settings = settings, row.on_settings(settings)
            values = [
                (before.of(row.parameter, each), settings.of(row.parameter, each))
                for each in settings["regions"]
            ]
            if (
                all(old == new for old, new in values)
                and row.parameter not in book.settings.unknown
                # Naming the instrument beside a reform is clarity, not a slip.
                and (row.parameter != "budget_instrument" or len(book.scenarios[name].changes) == 1)
            ):
                text = f"the row changes nothing: {row.parameter} is {values[0][0]} already"
                problems.add(row.place, text, "slip")


def _check_unused(book: Workbook, replaced: dict[str, Cell], problems: Problems) -> None:
    """Values that were accepted and have no effect."""
    inputs, grid = book.inputs(book.changes(BASELINE)), book.settings.grid
    if replaced.keys() & DEMOGRAPHIC:
        project(inputs)
    for name, profile in book.profiles.items():
        if name in replaced and name in DEMOGRAPHIC and name not in inputs.used:
            text = f"this changes nothing: the projection does not use {name}"
            problems.add(profile.place, text, "slip")
        years = profile.years
        if len(years) > 1 and grid.first_year < FIRST_CALENDAR_YEAR <= years[0] > grid.years[-1]:
            text = f"its years lie after the last one solved, {grid.years[-2]}; set first_year"
            problems.add(profile.place, text, "slip")
        elif len(years) > 1 and years[-1] < FIRST_CALENDAR_YEAR <= grid.first_year:
            text = f"its years lie before first_year, {grid.first_year}; see relative_years"
            problems.add(profile.place, text, "slip")
