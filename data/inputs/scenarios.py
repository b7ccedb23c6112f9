"""Scenario rows: read from a sheet, and applied to settings and input arrays."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np

from .. import limits
from ..catalogue.households.optimising import COHORT_AGES
from ..declarations import Array, Catalogue
from ..files.cells import Cell, plain
from ..files.sheets import Sheet
from ..files.tables import Record, find_table
from ..problems import Problems, refuse, suggestion
from .forecast import BASELINE, Forecast
from .goals import Adjustment, Goal, Paths, is_target
from .grid import FIRST_CALENDAR_YEAR, Grid, Group, read_group
from .settings import Settings, checked_whole, names_a_year, read_setting

REQUIRED = ("scenario", "parameter", "operation", "value")
_WHO = ("ages", "sex", "group", "region")
COLUMNS = (*REQUIRED, "from_year", "to_year", "phase_in", *_WHO, "announced", "born", "birth_year")
OPERATIONS = ("set", "add", "multiply")
_BORN = re.compile(r"(-?\d{1,5})(?:\.0)?\s*(?:(\+)|(?:[-\u2013]|to)\s*(-?\d{1,5}))?")
# The settings that say when something starts to happen.
_STARTS = ("closure_year", "occupational_switch_year", "retirement_link_year")


@dataclass(frozen=True)
class Change:
    """One scenario row. Rows that do the same thing compare equal, wherever they stand."""

    parameter: str
    operation: str
    value: Any
    announced: int
    from_year: int
    to_year: int | None = None
    phase_in: int = 1
    group: Group = field(default_factory=Group)
    place: str = field(default="", compare=False)
    born: tuple[int, int] | None = field(default=None, kw_only=True)

    def _moved(self, old: Any, share: Any = 1) -> Any:
        if self.operation == "multiply":
            return old * self.value
        return self.value * share + (old if self.operation == "add" else 0)

    def weights(self, years: np.ndarray, predetermined: bool = False) -> Array:
        """How much of the change applies in each year."""
        share = np.clip((years - self.from_year + 1) / self.phase_in, 0, 1)
        if self.to_year is not None:
            share = share * (years <= self.to_year)
        return share * (years > self.announced) if predetermined else share

    def on_array(
        self, values: Array, grid: Grid, predetermined: bool = False, spread: Array | None = None
    ) -> Array:
        """With `spread`, the value is a total, shared over the row's sexes and ages by it."""
        index = self.group.index(grid)
        weights = self.weights(grid.years, predetermined) if values.shape[3] > 1 else np.ones(1)
        old, result = values[index], values.copy()
        if self.born:
            years = grid.years - np.arange(values.shape[2])[index[2], None]
            weights = weights * ((self.born[0] <= years) & (years <= self.born[1]))
        share: Any = 1
        if spread is not None:
            share = np.broadcast_to(spread, values.shape)[index]
            share = share / share.sum(axis=(1, 2), keepdims=True)
        new = self._moved(old, share)
        result[index] = np.where(weights == 1, new, old + weights * (new - old))
        return result

    def on_settings(self, settings: Settings) -> Settings:
        name, region = self.parameter, self.group.region
        value = self.value
        if self.operation != "set":
            if (old := settings.of(name, region)) is None:
                raise refuse(self.place, f"{name} is blank in Settings, so it can only be set")
            value = checked_whole(self._moved(old), settings.declared[name], self.place)
        return settings.changed(name, value, self.place, region)


@dataclass(frozen=True, kw_only=True)
class Freed(Change):
    """An input whose path a goal determines. It changes nothing until that `path` is found."""

    goal: Goal
    path: Adjustment | None = field(default=None, compare=False)

    def on_array(
        self, values: Array, grid: Grid, predetermined: bool = False, spread: Array | None = None
    ) -> Array:
        index, result = self.group.index(grid), values.copy()
        if self.path:
            # The scenario that found it may have had a shorter horizon.
            years = np.arange(values.shape[3])
            parts = (x.take(years, 3, mode="clip") for x in (self.path.shift, self.path.scale))
            result[index] = Adjustment(*parts).on(values[index])
        return result


def goals_in(changes: Iterable[Change]) -> list[Goal]:
    return list(dict.fromkeys(row.goal for row in changes if isinstance(row, Freed)))


def with_paths(changes: Iterable[Change], paths: Paths) -> list[Change]:
    return [replace(x, path=paths.get(x.goal)) if isinstance(x, Freed) else x for x in changes]


@dataclass
class Scenario:
    name: str
    place: str = ""
    based_on: str | None = None
    based_on_place: str = ""
    changes: list[Change] = field(default_factory=list)


def read_scenarios(
    sheets: Iterable[Sheet],
    known: Catalogue,
    grid: Grid,
    problems: Problems,
    forecast: Sheet | None = None,
) -> dict[str, Scenario]:
    """The scenarios, from sheets of rows and from a sheet of targets by year."""
    found, targets = {BASELINE: Scenario(BASELINE)}, Forecast(known, grid)
    for sheet in sheets:
        earlier = dict(found)
        with problems.collect():
            rows = find_table(sheet, REQUIRED).records(grid.columns(COLUMNS))
            records = list(islice(rows, limits.SCENARIO_ROWS + 1))
            if len(records) > limits.SCENARIO_ROWS:
                text = f"more than the limit of {limits.SCENARIO_ROWS:,} scenario rows"
                raise refuse(records[-1]["scenario"].place, text)
            for record in records:
                with problems.collect():
                    name = _read_name(record, earlier)
                    scenario = found.setdefault(
                        plain(name), Scenario(name, record["scenario"].place, BASELINE)
                    )
                    if is_target(record["parameter"], known):
                        if not (born := _born(record)).blank:
                            raise refuse(born.place, "a target has no birth years")
                        targets.read_scenario_row(record, scenario.name)
                    else:
                        _read_row(record, scenario, known, grid, problems)

    def scenario_of(record: Record) -> str:
        cell = record["scenario"]
        name = BASELINE if plain(cell.checked()) in ("", BASELINE) else _read_name(record, {})
        return found.setdefault(plain(name), Scenario(name, cell.place, BASELINE)).name

    if forecast:
        targets.read_sheet(forecast, scenario_of, problems)
    # They come last, so that they move the inputs as the scenario's own rows leave them.
    for goal in targets.goals(problems):
        found[plain(goal.scenario)].changes += [
            Freed(
                name,
                goal.how,
                None,
                goal.announced,
                goal.start,
                group=goal.group,
                place=goal.place,
                goal=goal,
            )
            for name in goal.parameters
        ]
    _link(found, problems)
    return {scenario.name: scenario for scenario in found.values()}


def _read_name(record: Record, earlier: dict[str, Scenario]) -> str:
    cell = record["scenario"]
    if not cell.checked():
        raise refuse(cell.place, "the row has no scenario name")
    if plain(cell.text) == BASELINE:
        raise refuse(cell.place, "the baseline is the workbook as it stands; choose another name")
    if other := earlier.get(plain(cell.text)):
        raise refuse(cell.place, f"the scenario '{cell.text}' is already in {other.place}")
    # The name becomes a folder on any system, beside report.xlsx.
    reserved = re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?|report\.xlsx", cell.text, re.I)
    # Many scripts write vowels as marks, which are no letters to a regular expression.
    letters = "".join(x for x in cell.text if not unicodedata.category(x).startswith("M"))
    if reserved or len(cell.text) > 80 or not re.fullmatch(r"\w[\w .+%()-]*(?<!\.)", letters):
        raise refuse(
            cell.place,
            f"'{cell.shown}' cannot name a results folder; start with a letter or digit, and use "
            "up to 80 letters, digits, spaces and _ . + - % ( )",
        )
    return cell.text


def _read_row(
    record: Record, scenario: Scenario, known: Catalogue, grid: Grid, problems: Problems
) -> None:
    name = record["parameter"].choice(["based_on", *known.inputs, *known.settings], "parameter")
    value = record["value"]
    if name == "based_on":
        if scenario.based_on_place:
            raise refuse(value.place, f"based_on is already given in {scenario.based_on_place}")
        scenario.based_on, scenario.based_on_place = value.checked(), value.place
        return
    operation = record["operation"].choice(OPERATIONS, "operation")
    if setting := known.settings.get(name):
        if setting.structural:
            text = f"{name} shapes the calibration; change it in Settings or with --set"
            raise refuse(record["parameter"].place, text)
        if setting.choices and operation != "set":
            raise refuse(record["operation"].place, f"{name} is a choice, so it can only be set")
        axes: tuple[str, ...] = ("region",) if setting.regional else ()
        amount = read_setting(value, setting) if operation == "set" else value.number()
        if operation == "set" and names_a_year(name) and isinstance(amount, int):
            amount = grid.year(amount)
            if name in _STARTS:
                grid.require_future(amount, value)
    else:
        axes, amount = known.inputs[name].axes, value.number()
    change = Change(
        name,
        operation,
        amount,
        *_read_timing(record, name, "year" in axes, grid, problems),
        group=read_group(record, name, axes, grid, ages="ages"),
        place=value.place,
        born=_read_born(_born(record), known.standard(name), axes, grid),
    )
    if change in scenario.changes:
        other = scenario.changes[scenario.changes.index(change)].place
        problems.add(value.place, f"duplicate row: it repeats {other}, and both apply", "slip")
    scenario.changes.append(change)


def _born(record: Record) -> Cell:
    cell, other = record["born"], record["birth_year"]
    if not (cell.blank or other.blank):
        raise refuse(other.place, f"birth_year means the same as born, which is in {cell.place}")
    return other if cell.blank else cell


def _read_born(cell: Cell, name: str, axes: tuple[str, ...], grid: Grid) -> tuple[int, int] | None:
    if plain(cell.checked()) in ("", "all"):
        return None
    if name not in COHORT_AGES and not {"age", "year"} <= set(axes):
        text = f"{name} does not vary by age and year, so not by birth year; leave this cell blank"
        raise refuse(cell.place, text)
    found = _BORN.fullmatch(cell.text)
    if not found:
        text = f"'{cell.shown}' is not a birth year; write 1964, 1964-1970 or 1971+"
        raise refuse(cell.place, text)
    first, last = int(found[1]), int(found[3] or found[1])
    last = max(first, int(grid.years[-1])) if found[2] else last
    if last < first:
        raise refuse(cell.place, f"the birth years '{cell.shown}' run backwards")
    oldest = grid.first_year - max(grid.last_age, 120)
    if last < oldest or first > grid.years[-1]:
        text = f"nobody born in {cell.shown} lives in the years solved, from {grid.first_year} on"
        raise refuse(cell.place, text)
    return first, last


def _read_timing(
    record: Record, name: str, yearly: bool, grid: Grid, problems: Problems
) -> tuple[int, int, int | None, int]:
    given = {
        column: record[column].whole()
        for column in ("announced", "from_year", "to_year", "phase_in")
        if not record[column].blank
    }
    given = {key: each if key == "phase_in" else grid.year(each) for key, each in given.items()}
    for column in (each for each in given if each != "phase_in"):
        grid.require_future(given[column], record[column])
    announced = given.get("announced", grid.current_year)
    start, end = given.get("from_year", announced), given.get("to_year")
    for column in given:
        if not yearly and column != "announced" and (column, start) != ("from_year", announced):
            hint = "; closure_year says when a closure starts" if "closure" in name else ""
            if (scheme := name.removesuffix("_balanced_by")) != name:
                shares = f"{scheme}_shortfall_to_rate or {scheme}_shortfall_to_benefit"
                hint = f"; to balance from a given year, set {shares} to 1"
            text = f"{name} does not vary by year; leave this cell blank{hint}"
            raise refuse(record[column].place, text)
    if announced < grid.first_year:
        raise refuse(record["announced"].place, f"the first year is {grid.first_year}")
    if FIRST_CALENDAR_YEAR <= start < announced and "announced" not in given:
        # Common once a later population is imported, so it must not stop every scenario.
        text = f"the change starts before the first year, {announced}, so it applies from then"
        problems.add(record["from_year"].place, text, "slip")
    elif start < announced:
        when = "it is announced" if "announced" in given else "the first year"
        text = f"the change starts before {when}, {announced}"
        if start < FIRST_CALENDAR_YEAR <= announced:
            text += "; to count years from the first, set relative_years to yes"
        raise refuse(record["from_year"].place, text)
    if end is not None and end < start:
        raise refuse(record["to_year"].place, f"the change ends before it starts, in {start}")
    if given.get("phase_in", 1) < 1:
        raise refuse(record["phase_in"].place, "phase_in is a number of years, 1 or more")
    return announced, start, end, given.get("phase_in", 1)


def _link(found: dict[str, Scenario], problems: Problems) -> None:
    """Resolve `based_on`. A broken link falls back on the baseline, so checking can go on."""
    for scenario in found.values():
        if scenario.based_on is None:
            continue
        base = found.get(plain(scenario.based_on))
        if base is None:
            hint = suggestion(scenario.based_on, [each.name for each in found.values()])
            problems.add(scenario.based_on_place, f"unknown scenario '{scenario.based_on}'{hint}")
        scenario.based_on = base.name if base else BASELINE
    for scenario in found.values():
        chain, name = [scenario.name], scenario.based_on
        while name is not None and name not in chain and len(chain) <= limits.BASED_ON_DEPTH:
            chain.append(name)
            name = found[plain(name)].based_on
        if len(chain) > limits.BASED_ON_DEPTH and name != scenario.name:
            text = f"based_on may go at most {limits.BASED_ON_DEPTH} scenarios deep"
            problems.add(scenario.based_on_place, text)
            scenario.based_on = BASELINE
        if name == scenario.name:
            problems.add(scenario.based_on_place, f"based_on loop: {' -> '.join([*chain, name])}")
            scenario.based_on = BASELINE
