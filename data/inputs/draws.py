"""Paths of inputs that differ from draw to draw: made at random, or read from a file."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..declarations import Array, Catalogue
from ..files.cells import plain
from ..files.sheets import Sheet, read_sheets
from ..files.tables import find_table
from ..problems import Problems, refuse
from .grid import Grid, Group, read_group
from .profiles import Entry, Profile, read_value
from .scenarios import OPERATIONS, Change

# The standard deviation of a year's shock, where none is given. These are assumed, not estimated.
USUAL_SHOCKS = {"mortality": 0.02, "fertility": 0.03, "migration": 0.001}
PATH_COLUMNS = ("draw", "parameter", "operation", "year", "value")
_FADING_YEARS = 300
_MOST_FAULTS = 50


@dataclass(frozen=True)
class Course(Change):
    """A row whose strength varies by year, as (year, strength) with straight lines between."""

    points: tuple[tuple[int, float], ...] = ()

    def weights(self, years: np.ndarray, predetermined: bool = False) -> Array:
        return super().weights(years, predetermined) * np.interp(years, *np.array(self.points).T)


def course_rows(
    name: str, operation: str, values: dict[int, float], group: Group, grid: Grid, place: str
) -> list[Change]:
    """Rows that apply a value for each year, known from today. The last value stays."""
    years = sorted(values)
    timing = (grid.current_year, years[0], None, 1)
    amounts = [values[year] - (operation == "multiply") for year in years]
    # A row's value is taken for its size when ranges are checked.
    size = max(map(abs, amounts)) or 1.0
    if operation == "multiply":
        points = tuple(zip(years, amounts, strict=True))
        return [Course(name, "multiply", 2.0, *timing, group, place, points)]
    points = tuple((year, amount / size) for year, amount in zip(years, amounts, strict=True))
    added = Course(name, "add", size, *timing, group, place, points)
    return [Change(name, "set", 0.0, *timing, group, place), added][operation == "add" :]


def generator(seed: int, draw: int, *labels: str) -> np.random.Generator:
    """A stream of its own for each draw and quantity, so that adding one moves no other."""
    digest = hashlib.sha256(repr((seed, draw, labels)).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest))


def shock_path(random: np.random.Generator, size: float, persistence: float, years: int) -> Array:
    """Zero in the current year. Then shocks arrive for `years`, and each fades at its rate."""
    shocks = np.zeros(1 + years + (_FADING_YEARS if persistence < 1 else 0))
    shocks[1 : 1 + years] = random.normal(0, size, years)
    return np.convolve(shocks, persistence ** np.arange(len(shocks)))[: len(shocks)]


@dataclass
class Paths:
    """What a draw changes, and one number for each quantity that says which way it went."""

    rows: list[Change] = field(default_factory=list)
    summary: dict[str, float] = field(default_factory=dict)
    population: Profile | None = None


@dataclass(frozen=True)
class RandomDemography:
    sizes: dict[str, float]
    persistence: float
    years: int
    # The first year's population by region, and the input that drives births.
    people: dict[str, float]
    births: str

    def draw(self, seed: int, number: int, grid: Grid) -> Paths:
        paths = Paths()
        for name, size in sorted(self.sizes.items()):
            for region, people in self.people.items():
                # Gains in survival last; fertility and migration return to the scenario's.
                persistence = 1.0 if name == "mortality" else self.persistence
                random = generator(seed, number, name, region)
                path = shock_path(random, size, persistence, self.years)
                if name == "migration":
                    parameter, operation, values = "net_migration", "add", path * people
                else:
                    parameter = self.births if name == "fertility" else name
                    operation, values = "multiply", np.exp(path)
                by_year = dict(enumerate(values.tolist(), grid.current_year))
                place = f"--stochastic {name}"
                paths.rows += course_rows(parameter, operation, by_year, Group(region), grid, place)
                label = f"{name} shock" + (f", {region}" if len(self.people) > 1 else "")
                paths.summary[label] = float(path[1 : 1 + self.years].mean())
        return paths


# Draw -> (parameter, operation, group) -> its values by year.
Listed = dict[int, dict[tuple[str, str, Group], Entry]]


class PathFile:
    """A table with a row for each draw, input and year."""

    def __init__(self, path: Path, known: Catalogue, grid: Grid) -> None:
        sheets = [sheet for sheet in read_sheets(path) if sheet.rows]
        sheets = [sheet for sheet in sheets if plain(sheet.name) == "paths"] or sheets
        if len(sheets) != 1:
            raise refuse(str(path), "needs one sheet with paths, or a sheet named Paths")
        self.known, self.listed = known, _read_paths(sheets[0], known, grid)
        if not self.listed:
            raise refuse(str(path), "holds no paths")
        self.numbers = sorted(self.listed)

    def draw(self, number: int, grid: Grid) -> Paths:
        paths = Paths()
        numbers: dict[str, list[float]] = defaultdict(list)
        for (name, operation, group), entry in self.listed[number].items():
            values = {year: entry.values[year] for year in entry.years}
            numbers[f"{name} path"] += values.values()
            if name == "population":
                paths.population = paths.population or Profile(self.known.inputs[name], entry.place)
                paths.population.entries.append(entry)
            else:
                paths.rows += course_rows(name, operation, values, group, grid, entry.place)
        paths.summary = {label: float(np.mean(found)) for label, found in numbers.items()}
        return paths


def _read_paths(sheet: Sheet, known: Catalogue, grid: Grid) -> Listed:
    listed: Listed = defaultdict(dict)
    problems, faults = Problems(), 0
    # The same few labels come again in every draw and year.
    labels: dict[tuple[str, ...], tuple[str, str, Group]] = {}
    who = grid.columns(["ages", "sex", "group", "region"])
    for record in find_table(sheet, PATH_COLUMNS).records(PATH_COLUMNS, who):
        faults += 1
        with problems.collect():
            texts = tuple(record[x].text for x in ("parameter", "operation", *who))
            if texts not in labels:
                declared = known.inputs[record["parameter"].choice(known.inputs, "parameter")]
                operation = record["operation"].choice(OPERATIONS, "operation")
                if "year" not in declared.axes:
                    text = f"{declared.name} does not vary by year; draw it with --random"
                    raise refuse(record["parameter"].place, text)
                if declared.name == "population" and operation != "set":
                    raise refuse(record["operation"].place, "a population path can only be set")
                group = read_group(record, declared.name, declared.axes, grid, "ages")
                labels[texts] = (declared.name, operation, group)
            name, _, group = key = labels[texts]
            number, year = record["draw"].whole(), grid.year(record["year"].whole())
            cell = record["value"]
            if number < 0:
                raise refuse(record["draw"].place, "draws are numbered from 0 or 1")
            if name != "population":
                grid.require_future(year, record["year"])
            value = read_value(cell, known.inputs[name]) if name == "population" else cell.number()
            entry = listed[number].setdefault(key, Entry(group, cell.place))
            if year in entry.values:
                raise refuse(cell.place, f"duplicate row: draw {number} has {name} in {year} twice")
            entry.values[year] = value
            faults -= 1
        if faults == _MOST_FAULTS:
            break
    problems.extend(sheet.problems)
    problems.raise_errors()
    return dict(listed)
