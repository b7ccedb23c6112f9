"""A problem of optimal policy, read from options or from the sheet Optimise."""

import hashlib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...data import Workbook
from ...data.declarations import Array
from ...data.files.cells import Cell, plain
from ...data.files.tables import find_table
from ...data.inputs.scenarios import BASELINE, Change, Scenario
from ...data.problems import Problems, refuse
from ...data.workbook.fiscal_checks import spends_cheap_debt
from ...data.workbook.reader import check_scenario
from . import choices, requirements
from .choices import MOST_VALUES, OPTIMUM, SIGNS, Cells, Policy, read_choice
from .requirements import Requirement, read_requirements

WELFARE, EFFICIENCY = "welfare", "efficiency"
MOST_STARTS, HIGHEST_AVERSION = 100, 50
_OUT_OF_REACH = "the last (age|year solved) is|applies from age"
_SINGLE = ("scenario", "maximise", "aversion", "starts")
_TAKES = {
    "choose": ("operation", "low", "high", *choices.QUALIFIERS),
    "require": ("low", "high", *requirements.QUALIFIERS),
    "maximise": ("region",),
}
_COLUMNS = tuple(dict.fromkeys(key for keys in _TAKES.values() for key in keys))


@dataclass(frozen=True)
class Statement:
    """One option, or one row of the sheet. It has a cell, perhaps blank, for every column."""

    role: str
    place: str
    cells: Cells


@dataclass(frozen=True)
class Problem:
    """`book` is as the optimum will be solved in it. Without an `objective`, the model decides."""

    book: Workbook
    base: str
    policy: Policy
    requirements: Sequence[Requirement]
    objective: Cell | None
    region: str | None
    aversion: float
    starts: int

    def book_at(self, values: Array) -> Workbook:
        """With the scenario `optimum` at these policy values."""
        scenario = Scenario(OPTIMUM, "", self.base, "", self.policy.rows(values))
        return replace(self.book, scenarios={**self.book.scenarios, OPTIMUM: scenario})

    def fingerprint(self) -> str:
        parts = (
            self.book.fingerprint(self.base),
            [(each.label, each.low, each.high) for each in self.policy.choices],
            [each.label for each in self.requirements],
            (self.objective and self.objective.text, self.region, self.aversion, self.starts),
        )
        return hashlib.sha256(repr(parts).encode()).hexdigest()


def read_problem(
    book: Workbook,
    choose: Mapping[str, Sequence[float] | str] | Iterable[str] = (),
    require: Iterable[str] = (),
    **single: Any,
) -> Problem:
    """With choices of its own it leaves the sheet aside. Otherwise the rest go on top of it."""
    problems, stated = Problems(), []
    if isinstance(choose, Mapping):
        bounds = (x if isinstance(x, str) else ":".join(map(str, x)) for x in choose.values())
        choose = map("=".join, zip(choose, bounds, strict=True))
    options = [("choose", x) for x in ([choose] if isinstance(choose, str) else choose)]
    if not options:
        stated = _on_sheet(book, problems)
    options += [("require", x) for x in ([require] if isinstance(require, str) else require)]
    for role, text in [*options, *((x, y) for x, y in single.items() if y is not None)]:
        with problems.collect():
            stated.append(_from_option(role, str(text)))
    if not (problems.errors or any(each.role == "choose" for each in stated)):
        hint = "the sheet Optimise has no row to choose" if book.optimise else ""
        hint = hint or "the workbook has no sheet Optimise with the columns role and name"
        raise refuse("--choose", f"name an input and its bounds, as in wage_tax=0:0.6; {hint}")
    problem = _assembled(book, stated, problems)
    for values in (problem.policy.low, problem.policy.high):
        check_scenario(problem.book_at(values), OPTIMUM, problems)
    # A row that reaches nobody is only a slip in a run, but here it leaves nothing to choose.
    places = {each.place for each in problem.policy.choices}
    for slip in [x for x in problems if x.place in places and re.search(_OUT_OF_REACH, x.text)]:
        problems.add(slip.place, slip.text)
    Problems(problems.errors).raise_errors()
    return problem


def _on_sheet(book: Workbook, problems: Problems) -> list[Statement]:
    if book.optimise is None:
        return []
    stated: list[Statement] = []
    for record in find_table(book.optimise, ("role", "name")).records(("role", "name"), _COLUMNS):
        with problems.collect():
            role = record["role"].choice(["choose", "require", *_SINGLE], "role")
            cells = {key: record[key] for key in ("name", *_COLUMNS)}
            for key in (x for x in _COLUMNS if x not in _TAKES.get(role, ())):
                if not cells[key].blank:
                    raise refuse(cells[key].place, f"a row '{role}' has no {key}; leave it blank")
            for other in (x for x in stated if x.role == role and role in _SINGLE):
                raise refuse(record["role"].place, f"{role} is already given in {other.place}")
            stated.append(Statement(role, record["name"].place, cells))
    problems.extend(book.optimise.problems)
    return stated


def _from_option(role: str, text: str) -> Statement:
    place, found = f"--{role} {text}", {"name": text}
    if role in _TAKES:
        found = _in_brackets(role, text, place)
        text = found["name"] = re.sub(r"\[[^\]]*\]", "", text).strip()
    if role == "choose":
        if not (parts := re.fullmatch(r"([^=+*\[\]]+?)\s*([+*]?)\s*=([^:]+):([^:]+)", text)):
            raise refuse(place, "write NAME=LOW:HIGH, or the same with += or *=")
        way = next(way for way, sign in SIGNS.items() if sign == parts[2])
        found |= {"name": parts[1], "operation": way, "low": parts[3], "high": parts[4]}
    elif role == "require":
        found |= _inequality(text.replace("≤", "<=").replace("≥", ">="), place)
    return Statement(role, place, {x: Cell(found.get(x), place) for x in ("name", *_COLUMNS)})


def _in_brackets(role: str, text: str, place: str) -> dict[str, str]:
    found: dict[str, str] = {}
    keys = [key for key in _TAKES[role] if key not in ("operation", "low", "high")]
    for part in filter(str.strip, ",".join(re.findall(r"\[([^\]]*)\]", text)).split(",")):
        key, _, value = part.partition("=")
        key = Cell(key, place).choice(keys, "column")
        if key in found or not value.strip():
            raise refuse(place, f"give {key} one value, as in {key}=VALUE")
        found[key] = value
    return found


def _inequality(text: str, place: str) -> dict[str, str]:
    parts = re.split(r"\s*([<>])=?\s*", text)
    sides, signs = parts[::2], set(parts[1::2])
    if len(signs) != 1 or len(sides) > 3 or "=" in "".join(sides) or not all(sides):
        hint = "; the sheet Forecast meets a target exactly" * (not signs and "=" in text)
        raise refuse(place, f"write NAME<=HIGH, NAME>=LOW or LOW<=NAME<=HIGH, in quotes{hint}")
    if signs == {">"}:
        sides.reverse()
    starts_low = len(sides) == 3 or not re.search(r"[^\W\deE]", sides[0])
    return dict(zip(("low", "name", "high")[not starts_low :], sides, strict=False))


def _assembled(book: Workbook, stated: list[Statement], problems: Problems) -> Problem:
    single = {each.role: each.cells for each in stated if each.role in _SINGLE}
    names = {role: cells["name"] for role, cells in single.items()}
    base, region, aversion, starts, picked, required = BASELINE, None, 0.0, 1, [], []
    with problems.collect():
        if cell := names.get("scenario"):
            base = cell.choice(book.scenarios, "scenario")
    after = book.settings_after(book.changes(base))
    last = int(after.grid.years[-2])
    for name in (x for x in book.scenarios if plain(x) in (OPTIMUM, f"{OPTIMUM}.csv")):
        text = f"the search names its result '{OPTIMUM}'; give this scenario another name"
        problems.add(book.scenarios[name].place, text)
    objective = names.get("maximise")
    with problems.collect():
        if objective and not (where := single["maximise"]["region"]).blank:
            region = where.choice(book.settings["regions"], "region")
    with problems.collect():
        if cell := names.get("aversion"):
            aversion = _within(cell.number(), 0, HIGHEST_AVERSION, cell)
    with problems.collect():
        if cell := names.get("starts"):
            starts = _within(cell.whole(), 1, MOST_STARTS, cell)
    for each in (x for x in stated if x.role == "require"):
        with problems.collect():
            required += read_requirements(each.cells, each.place, book)
    with problems.collect():
        to_choose = [each for each in stated if each.role == "choose"]
        year = _announcement(book, base, to_choose, last)
        for each in to_choose:
            with problems.collect():
                picked.append(read_choice(each.cells, each.place, book, year, last))
                _check_choices(picked)
    Problems(problems.errors).raise_errors()
    settings = []
    is_on = after["redistribution_authority"] == "yes"
    if objective and plain(objective.text) == EFFICIENCY and not is_on:
        settings = [Change("redistribution_authority", "set", "yes", year, year)]
    # The search has one path for its limits and for welfare, so that is the fair one.
    if spends_cheap_debt(book.economy(book.changes(base))):
        settings.append(Change("added_debt_pays", "set", "market_rate", year, year))
    about = list(dict.fromkeys(required)), objective, region, aversion, starts
    problem = Problem(book, base, Policy(picked, settings), *about)
    # The rows may decide the workbook's structure, and in which unit of money it is solved.
    with_rows = replace(problem.book_at(problem.policy.low), unscaled=None)
    return replace(
        problem, book=replace(book, unscaled=with_rows.unscaled, common=with_rows.common)
    )


def _within(number: Any, low: int, high: int, cell: Cell) -> Any:
    if not low <= number <= high:
        raise refuse(cell.place, f"must lie between {low} and {high}, not {number:g}")
    return number


def _announcement(book: Workbook, base: str, stated: list[Statement], last: int) -> int:
    """All choices are announced together, and by default with the base's last news."""
    news = max([book.settings.current_year, *(row.announced for row in book.changes(base))])
    cells = [each.cells["announced"] for each in stated if not each.cells["announced"].blank]
    years = [book.settings.grid.year(cell.whole()) for cell in cells]
    for cell, year in zip(cells, years, strict=True):
        if year != years[0]:
            raise refuse(cell.place, f"all choices are announced together, here in {years[0]}")
        book.settings.grid.require_future(year, cell)
        if year < news and news > book.settings["first_year"]:
            text = f"'{base}' has news in {news}, and a choice built on it cannot be known earlier"
            raise refuse(cell.place, text)
        if year > last:
            raise refuse(cell.place, f"the last year solved is {last}")
    return years[0] if years else news


def _check_choices(picked: list[choices.Choice]) -> None:
    *earlier, new = picked
    for other in (x for x in earlier if (x.row, x.starts) == (new.row, new.starts)):
        raise refuse(new.place, f"this is chosen twice: also in {other.place}")
    if sum(len(each.starts) for each in picked) > MOST_VALUES:
        raise refuse(new.place, f"more than the limit of {MOST_VALUES} policy values")
