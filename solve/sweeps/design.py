"""What a sweep varies, and the draws that follow from it."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, product
from pathlib import Path
from typing import Any

from ...data import InputError, Workbook, read_workbook
from ...data.demography import project
from ...data.files.cells import Cell
from ...data.inputs.draws import USUAL_SHOCKS, PathFile, Paths, RandomDemography, generator
from ...data.inputs.scenarios import BASELINE, Change, Scenario
from ...data.problems import Problem, Problems, refuse
from ...data.workbook.consistency import check_economy, check_settings
from .factors import MOST_DRAWS, Factor, read_distribution, read_factor, read_levels, read_name

USUAL_DRAWS = 100
# No scenario of a workbook can have this name.
DRAW = "(draw)"
_TRIES = 20


@dataclass(frozen=True, kw_only=True)
class Design:
    """The options of `olg sweep`. Every point of the grid is solved with every draw."""

    scenario: str = BASELINE
    # "wage_tax" sets, "wage_tax+" adds, "mortality[ages=65+]*" multiplies.
    grid: Mapping[str, str | Iterable[Any]] = field(default_factory=dict)
    # The same keys, each with a distribution such as "normal(0, 0.01)".
    random: Mapping[str, str] = field(default_factory=dict)
    # "mortality", "fertility" or "migration", each with the size of its shocks or None.
    stochastic: Mapping[str, float | None] = field(default_factory=dict)
    paths: str | os.PathLike[str] | None = None
    draws: int | None = None
    seed: int = 0
    persistence: float = 0.9
    shock_years: int = 50
    before_calibration: Sequence[str] = ()
    welfare: bool = False


@dataclass(frozen=True)
class Draw:
    name: str
    number: int | None
    # The value of each factor, and a summary of each path.
    values: dict[str, Any]
    paths: Paths


def with_rows(book: Workbook, scenario: str, rows: Sequence[Change], found: Problems) -> Workbook:
    """The workbook with one more scenario, DRAW, which is checked. `found` gains its slips."""
    drawn = Scenario(DRAW, based_on=scenario, changes=list(rows))
    book = replace(book, scenarios={**book.scenarios, DRAW: drawn})
    settings = book.settings_after(book.changes(DRAW))
    settings.check_size()
    check_settings(settings, found)
    check_economy(book, book.economy(book.changes(DRAW), problems=found), DRAW, found)
    found.raise_errors()
    return book


class Plan:
    """A design that has been checked against a workbook. Draws are made as they are needed."""

    def __init__(self, path: Path, design: Design, reading: Mapping[str, Any]) -> None:
        self.path, self.design, self.reading = path, design, dict(reading)
        self.book = book = read_workbook(path, **reading)
        self._stamp = self._files()
        self._last: tuple[dict[str, Any], Workbook] = ({}, book)
        book.lineage(design.scenario)
        self.factors: dict[str, Factor] = {}
        self.levels: dict[str, list[Any]] = {}
        self.samplers: dict[str, Any] = {}
        self.demography: RandomDemography | None = None
        self.file: PathFile | None = None
        problems = Problems()
        self._read_factors(problems)
        with problems.collect():
            self.demography = self._read_demography()
        with problems.collect():
            if design.paths is not None:
                self.file = PathFile(Path(design.paths), book.known, book.settings.grid)
        problems.raise_errors()
        self.numbers = self._read_numbers()
        self.count = math.prod(map(len, self.levels.values())) * len(self.numbers)
        if self.count > MOST_DRAWS:
            raise refuse("sweep", f"this makes {self.count:,} draws; the limit is {MOST_DRAWS:,}")
        self.warnings = [*book.warnings, *self._try_values()]

    def _read_factors(self, problems: Problems) -> None:
        design, book, before = self.design, self.book, []
        for name in design.before_calibration:
            with problems.collect():
                before.append(read_name(name, "--before-calibration", book))
        overridden = [read_name(x, "--set", book) for x in self.reading.get("overrides") or ()]
        for flag, given in (("--grid", design.grid), ("--random", design.random)):
            for text, values in given.items():
                with problems.collect():
                    factor = read_factor(text, flag, book, before)
                    if factor.label in self.factors:
                        raise refuse(factor.place, f"{factor.label} is varied twice")
                    if factor.before_calibration and factor.name in overridden:
                        raise refuse(factor.place, f"{factor.name} is also given with --set")
                    self.factors[factor.label] = factor
                    if flag == "--grid":
                        self.levels[factor.label] = read_levels(values, factor, book)
                    elif factor.name in book.known.settings:
                        raise refuse(factor.place, "a setting cannot be drawn; use --grid")
                    else:
                        self.samplers[factor.label] = read_distribution(str(values), factor.place)
        for name in before:
            if not problems.errors and all(x.name != name for x in self.factors.values()):
                problems.add("--before-calibration", f"{name} is in no --grid or --random")

    def _read_demography(self) -> RandomDemography | None:
        design, book, sizes = self.design, self.book, {}
        for text, size in design.stochastic.items():
            place = f"--stochastic {text}"
            name = Cell(text, place).choice(USUAL_SHOCKS, "part of the projection")
            if name in sizes:
                raise refuse(place, f"{name} is varied twice")
            sizes[name] = USUAL_SHOCKS[name] if size is None else Cell(size, place).number()
            if not 0 < sizes[name] <= 0.5:
                raise refuse(place, "the size of a shock is a fraction above 0, and at most 0.5")
        if not 0 <= design.persistence <= 1:
            raise refuse("--persistence", "must lie between 0 and 1")
        if not 1 <= design.shock_years <= 1000:
            raise refuse("--shock-years", "must lie between 1 and 1,000")
        if not sizes:
            return None
        population = project(book.inputs())
        heads = population.people[..., 0].sum(axis=(1, 2)).tolist()
        people = dict(zip(book.settings["regions"], heads, strict=True))
        births = "births" if population.given_births else "fertility"
        return RandomDemography(sizes, design.persistence, design.shock_years, people, births)

    def _read_numbers(self) -> Sequence[int | None]:
        count = self.design.draws
        if count is not None and not 1 <= count <= MOST_DRAWS:
            raise refuse("--draws", f"must lie between 1 and {MOST_DRAWS:,}")
        if self.file:
            if count and count > len(self.file.numbers):
                raise refuse("--draws", f"{self.design.paths} has only {len(self.file.numbers)}")
            return self.file.numbers[:count]
        if self.samplers or self.demography:
            return range(1, 1 + (count or USUAL_DRAWS))
        if count:
            raise refuse("--draws", "nothing is drawn; add --random, --stochastic or --paths")
        if not self.levels:
            raise refuse("sweep", "nothing varies; add --grid, --random, --stochastic or --paths")
        return [None]

    def _try_values(self) -> list[Problem]:
        """Refuses a grid value, or a design, of which not one of the first draws can be built.

        Returns the slips that every draw tried has, such as a change after the last year.
        """
        problems = Problems()
        slips: list[list[Problem]] = []
        wanted = [{label: value} for label, values in self.levels.items() for value in values]
        while wanted or not (slips or problems.errors):
            faults = Problems()
            for draw in islice(self.draws(wanted.pop(0) if wanted else {}), _TRIES):
                found = Problems()
                try:
                    book, rows = self.inputs(draw)
                    with_rows(book, self.design.scenario, rows, found)
                except InputError as error:
                    faults.extend([] if faults.errors else error.problems)
                    continue
                slips.append([each for each in found if each not in self.book.warnings])
                wanted = [each for each in wanted if not each.items() <= draw.values.items()]
                break
            else:
                problems.extend(faults.errors)
        problems.raise_errors()
        return [each for each in slips[0] if all(each in others for others in slips)]

    def draws(self, only: Mapping[str, Any] | None = None) -> Iterator[Draw]:
        """Every draw, or those with these grid values. Each point gets the same random numbers."""
        only = only or {}
        axes = [
            [(n, value) for n, value in enumerate(values, 1) if only.get(label, value) == value]
            for label, values in self.levels.items()
        ]
        for point in product(*axes):
            # Named by position along each axis, so that more values or draws rename nothing.
            where = ["point-" + "-".join(str(n) for n, _ in point)] if point else []
            values = dict(zip(self.levels, (value for _, value in point), strict=True))
            for number in self.numbers:
                if number is None:
                    yield Draw(where[0], None, values, Paths())
                else:
                    yield self._drawn("-".join([*where, f"draw-{number}"]), number, dict(values))

    def _drawn(self, name: str, number: int, values: dict[str, Any]) -> Draw:
        seed, grid = self.design.seed, self.book.settings.grid
        for label, sample in self.samplers.items():
            values[label] = sample(generator(seed, number, label))
        paths = self.file.draw(number, grid) if self.file else Paths()
        if self.demography:
            shocks = self.demography.draw(seed, number, grid)
            paths.rows += shocks.rows
            paths.summary |= shocks.summary
        return Draw(name, number, values | paths.summary, paths)

    def inputs(self, draw: Draw) -> tuple[Workbook, list[Change]]:
        """The workbook that a draw calibrates, and the rows that apply after that."""
        early = [factor for factor in self.factors.values() if factor.before_calibration]
        book = self._read({factor.name: draw.values[factor.label] for factor in early}, early)
        if profile := draw.paths.population:
            settings = book.settings.changed("population_from", "population", profile.place)
            settings = settings.changed("population_path", "yes", profile.place)
            book = replace(
                book, settings=settings, profiles=book.profiles | {"population": profile}
            )
        late = [factor for factor in self.factors.values() if not factor.before_calibration]
        rows = [factor.row(draw.values[factor.label], book) for factor in late]
        return book, rows + draw.paths.rows

    def _read(self, values: dict[str, Any], factors: list[Factor]) -> Workbook:
        if values != self._last[0]:
            if self._files() != self._stamp:
                raise refuse(str(self.path), "was changed while the sweep ran")
            reading = dict(self.reading)
            reading["overrides"] = {**(reading.get("overrides") or {}), **values}
            try:
                book = read_workbook(self.path, **reading)
            except InputError as error:
                places = {f"--set {factor.name}": factor.place for factor in factors}
                raise InputError(
                    replace(each, place=places.get(each.place, each.place))
                    for each in error.problems
                ) from None
            self._last = (values, book)
        return self._last[1]

    def _files(self) -> list[tuple[Path, int]]:
        """When the inputs were last written, as values before calibration read them again."""
        files = [*self.path.glob("[!.~]*.[ctCT][sS][vV]"), self.path, self.reading.get("scenarios")]
        found = sorted(Path(file) for file in files if file and Path(file).is_file())
        return [(file, file.stat().st_mtime_ns) for file in found]
