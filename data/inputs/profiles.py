"""An input as the workbook gives it, and as an array over region, sex, age and year."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..catalogue import demography
from ..declarations import Array, Input
from ..files.cells import Cell, Unreadable, plain
from ..files.sheets import Sheet
from ..files.tables import Record, Table
from ..problems import Problem, Problems, refuse
from .grid import Grid, Group, describe, read_group
from .layouts import LABELS, profile_table, year_columns
from .periods import Span, by_year, years_of

_PER_THOUSAND = ("fertility", "death_rate", "mortality")


@dataclass
class Entry:
    """One group's values by year. The year None stands for all years."""

    group: Group
    place: str
    values: dict[int | None, float] = field(default_factory=dict)

    @property
    def years(self) -> list[int]:
        return sorted(year for year in self.values if year is not None)

    def over(self, years: np.ndarray) -> Array:
        """Straight lines between the years given, and flat before and after them."""
        if None in self.values or not self.values:
            return np.full(len(years), self.values.get(None, 0.0))
        known = self.years
        return np.interp(years, known, [self.values[year] for year in known])


@dataclass
class Profile:
    declared: Input
    place: str
    entries: list[Entry] = field(default_factory=list)
    # Errors met in reading it. Whoever asks for its values gets these, and nothing made up.
    faults: list[Problem] = field(default_factory=list)
    # False if a row could not be placed, which would explain a missing age.
    placed: bool = True
    # What has been worked out from the entries, for the next scenario to use again.
    cache: dict[Hashable, Any] = field(default_factory=dict, repr=False, compare=False)

    @property
    def years(self) -> list[int]:
        if "years" not in self.cache:
            years = set().union(*(entry.values for entry in self.entries))
            self.cache["years"] = sorted(year for year in years if year is not None)
        return list(self.cache["years"])

    def array(self, grid: Grid, adult_age: int = 0) -> Array:
        """Read-only, and held only once for all years if the workbook names none."""
        if (key := ("array", grid, adult_age)) not in self.cache:
            shape = grid.shape(self.declared.axes)
            needed = np.ones(shape[:3], dtype=bool)
            if self.declared.adults_only:
                needed[:, :, :adult_age] = False
            self.owners(grid, needed)
            years = grid.years[: shape[3] if self.years else 1]
            values = np.zeros((*shape[:3], len(years)))
            for entry in self.entries:
                values[entry.group.index(grid)] = entry.over(years)
            self.cache[key] = values
        return np.broadcast_to(self.cache[key], grid.shape(self.declared.axes))

    def owners(self, grid: Grid, needed: np.ndarray) -> np.ndarray:
        """The entry for each region, sex and age, or -1. Refuses overlaps, and gaps in `needed`."""
        owner = np.full(needed.shape, -1)
        problems = Problems(self.faults)
        for number, entry in enumerate(self.entries):
            index = entry.group.index(grid)
            if (earlier := owner[index].max(initial=-1)) >= 0:
                other = self.entries[earlier].place
                problems.add(entry.place, f"duplicate row: {self.declared.name} is also in {other}")
            owner[index] = number
        missing = (owner < 0) & needed
        if missing.any() and self.placed:
            first = describe(self.declared, grid, tuple(np.argwhere(missing)[0]))
            ages = missing.any(axis=(0, 1))
            more = f" ({ages.sum()} ages are missing)" if ages.sum() > 1 else ""
            if ages[-1] and not ages[0] and ages[ages.argmax() :].all():
                more += "; to cover all older ages, end the oldest with +, as in 85+"
            problems.add(self.place, f"{self.declared.name} has no value for {first}{more}")
        problems.raise_errors()
        return owner


def read_value(cell: Cell, declared: Input) -> float:
    value = cell.number()
    if fault := declared.fault(value):
        if declared.name in _PER_THOUSAND and not declared.fault(value / 1000):
            fault += f"; for {value:g} per 1,000 write {value / 1000:g}"
        raise refuse(cell.place, fault)
    return value


def read_profile(sheet: Sheet, declared: Input, grid: Grid, problems: Problems) -> Profile:
    """A sheet in any of the layouts that `profile_table` knows."""
    profile = Profile(declared, f"{sheet.name}!A1", placed=False)
    found = Problems()
    with found.collect():
        _fill(profile, profile_table(sheet, declared, grid), grid, found)
    profile.faults = [*sheet.problems.errors, *found.errors]
    problems.extend([*sheet.problems, *found])
    return profile


def _fill(profile: Profile, table: Table, grid: Grid, problems: Problems) -> None:
    declared = profile.declared
    columns = year_columns(table)
    table.expect(grid.columns([*LABELS, "year", "value"] if not columns else LABELS))
    header = profile.place = table.cell(table.header_row, min(table.columns.values())).place
    if ("value" in table.columns) == bool(columns) or (columns and "year" in table.columns):
        if any(isinstance(table.heading(name).value, Unreadable) for name in table.columns):
            return
        raise refuse(header, "give either one column 'value' or one column per year")
    if "year" not in declared.axes and (columns or "year" in table.columns):
        raise refuse(header, f"{declared.name} does not vary by year; give one column 'value'")
    _report_unheaded(table, problems)

    rows: list[tuple[Entry, dict[Span | None, Cell]]] = []
    by_group: dict[Group, dict[Span | None, Cell]] = {}
    profile.placed = True
    wanted = ["age", *columns] if columns else ["age", "year", "value"]
    for record in table.records(wanted, grid.columns(["region", "sex", "group"])):
        placed, profile.placed = profile.placed, False
        with problems.collect():
            group = read_group(record, declared.name, declared.axes, grid)
            cells: dict[Span | None, Cell] = {span: record[name] for name, span in columns.items()}
            cells = cells or {_read_span(record): record["value"]}
            earlier = by_group.get(group)
            if earlier is None or None in (*cells, *earlier) or cells.keys() & earlier:
                by_group[group] = cells
                rows.append((Entry(group, record["age"].place), cells))
            else:
                earlier.update(cells)
            profile.placed = placed
    if not rows and profile.placed:
        profile.placed = False
        raise refuse(header, "the table has no rows")

    # A year that is blank at every age was not observed for that region and type.
    observed: dict[Group, set[Span | None]] = defaultdict(set)
    for entry, cells in rows:
        filled = (span for span, cell in cells.items() if not cell.blank)
        observed[replace(entry.group, ages=None)].update(filled)
    for entry, cells in rows:
        spans = observed[replace(entry.group, ages=None)]
        cells = {span: cell for span, cell in cells.items() if span in spans or not spans}
        entry.values = dict(_values(cells, declared, grid, problems))
        profile.entries.append(entry)


def _read_span(record: Record) -> Span | None:
    cell = record["year"]
    if cell.blank:
        return None
    first, last = cell.years() or (cell.whole(), cell.whole())
    if not 0 <= last - first <= 1000:
        raise refuse(cell.place, f"'{cell.shown}' is not a year or period; write 2020 or 2020-2025")
    return first, last


def _values(
    cells: dict[Span | None, Cell], declared: Input, grid: Grid, problems: Problems
) -> Iterator[tuple[int | None, float]]:
    periods = years_of(span for span in cells if span)
    means: dict[range, float] = {}
    taken: set[int] = set()
    for span, cell in cells.items():
        with problems.collect():
            value = read_value(cell, declared)
            if span is None:
                yield None, value
                continue
            years = periods[span]
            if declared.name == "population" and len(years) > 1:
                raise refuse(cell.place, "population is counted in a year, not over a period")
            years = range(grid.year(years.start), grid.year(years.start) + len(years))
            if twice := taken.intersection(years):
                raise refuse(cell.place, f"the year {min(twice)} is given twice")
            taken.update(years)
            means[years] = value
    # A tax rate for a period holds throughout it. Demographic rates drift.
    smooth = declared in demography.INPUTS
    for year, value in by_year(means, smooth, signed=declared.low < 0).items():
        yield year, min(max(value, declared.low), declared.high)


def _report_unheaded(table: Table, problems: Problems) -> None:
    """A column of numbers without a heading has most likely lost its year."""
    below = table.sheet.rows[table.header_row + 1 :]
    headed = table.headed
    for column in range(min(headed), max(headed)):
        if column not in headed:
            texts = [plain(row[column]) for row in below if column < len(row)]
            if any(re.fullmatch(r"_?[\d.,]+", text) for text in texts):
                place = table.cell(table.header_row, column).place
                problems.add(place, "this column has numbers and no heading", "slip")
