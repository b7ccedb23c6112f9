"""An input as the workbook gives it, and as an array over region, sex, age and year."""

import re
from dataclasses import dataclass, field

import numpy as np

from .cells import Cell, plain
from .declarations import Array, Input
from .grid import Grid, Group, describe, read_group
from .problems import Problems, refuse
from .sheets import Sheet
from .tables import find_table


@dataclass
class Entry:
    """One group's values by year. The year None stands for all years."""

    group: Group
    place: str
    values: dict[int | None, float] = field(default_factory=dict)

    def over(self, years: np.ndarray) -> Array:
        """Straight lines between the years given, and flat before and after them."""
        if None in self.values:
            return np.full(len(years), self.values[None])
        known = sorted(year for year in self.values if year is not None)
        return np.interp(years, known, [self.values[year] for year in known])


@dataclass
class Profile:
    declared: Input
    place: str
    entries: list[Entry] = field(default_factory=list)

    def array(self, grid: Grid, adult_age: int = 0) -> Array:
        shape = grid.shape(self.declared.axes)
        values = np.zeros(shape)
        owner = np.full(shape[:3], -1)
        years = grid.years[: shape[3]]
        problems = Problems()
        for number, entry in enumerate(self.entries):
            index = entry.group.index(grid)
            if (earlier := owner[index].max(initial=-1)) >= 0:
                other = self.entries[earlier].place
                problems.add(entry.place, f"duplicate row: {self.declared.name} is also in {other}")
            owner[index] = number
            values[index] = entry.over(years)
        missing = owner < 0
        if self.declared.adults_only:
            missing[:, :, :adult_age] = False
        if missing.any():
            first = describe(self.declared, grid, tuple(np.argwhere(missing)[0]))
            ages = int(missing.any(axis=(0, 1)).sum())
            more = f" ({ages} ages are missing)" if ages > 1 else ""
            problems.add(self.place, f"{self.declared.name} has no value for {first}{more}")
        problems.raise_errors()
        return values


def read_value(cell: Cell, declared: Input) -> float:
    value = cell.number()
    if fault := declared.fault(value):
        raise refuse(cell.place, fault)
    return value


def read_profile(
    sheet: Sheet, declared: Input, regions: tuple[str, ...], problems: Problems
) -> Profile:
    """A sheet with ages down and years across, or with a `year` and a `value` column."""
    table = find_table(sheet, ["age"], ["year", "value"], ["region"], ["sex"], ["value"])
    header = table.cell(table.header_row, min(table.columns.values())).place
    year_columns = {name: int(name.split(".")[0]) for name in table.columns if _is_year(name)}
    if ("value" in table.columns) == bool(year_columns):
        raise refuse(header, "give either one column 'value' or one column per year")
    if "year" not in declared.axes and (year_columns or "year" in table.columns):
        raise refuse(header, f"{declared.name} does not vary by year; give one column 'value'")
    profile = Profile(declared, header)
    by_group: dict[Group, Entry] = {}
    for record in table.records(["age", "year", "value", *year_columns]):
        with problems.collect():
            group = read_group(record, declared.name, declared.axes, regions)
            cells: dict[int | None, Cell] = {y: record[name] for name, y in year_columns.items()}
            if not cells:
                cells = {None if record["year"].blank else record["year"].whole(): record["value"]}
            entry = by_group.get(group)
            if entry is None or None in (*cells, *entry.values) or cells.keys() & entry.values:
                entry = by_group[group] = Entry(group, record["age"].place)
                profile.entries.append(entry)
            for year, cell in cells.items():
                entry.values[year] = 0.0
                with problems.collect():
                    entry.values[year] = read_value(cell, declared)
    return profile


def _is_year(heading: str) -> bool:
    return re.fullmatch(r"\d+(\.0*)?", plain(heading)) is not None
