"""Reads targets by year, from the sheet Forecast and from scenario rows."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace

from ..declarations import Catalogue, Input
from ..files.cells import Cell, plain
from ..files.sheets import Sheet
from ..files.tables import Record, find_table
from ..problems import Problems, refuse
from .goals import WAYS, Goal, declared_target, is_growth, is_stock, read_target
from .grid import FIRST_CALENDAR_YEAR, Grid, read_group
from .layouts import year_columns
from .periods import years_of
from .profiles import read_value

BASELINE = "baseline"
COLUMNS = ("scenario", "target", "determines", "how", "since", "from_year", "fade_out")
SELECTORS = ("region", "sex", "group", "ages", "announced")
REQUIRED = ("target", "determines")


@dataclass
class Forecast:
    """Rows that differ only in their years make one goal."""

    known: Catalogue
    grid: Grid
    values: dict[Goal, dict[int, float]] = field(default_factory=dict)

    def read_sheet(
        self, sheet: Sheet, scenario_of: Callable[[Record], str], problems: Problems
    ) -> None:
        table = find_table(sheet, REQUIRED)
        columns = year_columns(table)
        periods = years_of(columns.values())
        wanted = [*COLUMNS, *(columns or ("year", "value"))]
        for record in table.records(wanted, self.grid.columns(SELECTORS)):
            with problems.collect():
                cells = [(periods[span], record[name]) for name, span in columns.items()]
                if not columns:
                    year = record["year"].whole()
                    cells = [(range(year, year + 1), record["value"])]
                goals = _read_goals(record, "target", scenario_of(record), self.known, self.grid)
                begins = _year(record["from_year"], self.grid)
                goals = [replace(goal, from_year=begins) for goal in goals]
                for years, cell in cells:
                    first = self.grid.year(years.start)
                    self._add(goals, range(first, first + len(years) * (not cell.blank)), cell)
        problems.extend(sheet.problems)

    def read_scenario_row(self, record: Record, scenario: str) -> None:
        goals = _read_goals(record, "parameter", scenario, self.known, self.grid)
        if record["operation"].choice(("set", "add", "multiply"), "operation") != "set":
            text = "a target can only be set; for a change from some year, give that year as since"
            raise refuse(record["operation"].place, text)
        if not record["phase_in"].blank:
            raise refuse(
                record["phase_in"].place, "a target has no phase_in; give a row for each step"
            )
        first, last = (_year(record[x], self.grid) for x in ("from_year", "to_year"))
        first = goals[0].announced if first is None else first
        if last is not None and last < first:
            raise refuse(record["to_year"].place, f"the target ends before it starts, in {first}")
        end = self.grid.first_year + self.grid.horizon
        years = range(max(first, self.grid.first_year), end if last is None else min(last + 1, end))
        self._add(goals, years, record["value"])

    def _add(self, goals: list[Goal], years: range, cell: Cell) -> None:
        for goal in goals:
            values = self.values.setdefault(goal, {})
            target = declared_target(goal.target, self.known)
            if years and goal.scenario != BASELINE:
                self.grid.require_future(years[0], cell)
            if twice := values.keys() & years:
                raise refuse(cell.place, f"{goal.target} has two values for {min(twice)}")
            if goal.since is not None:
                target = replace(target, low=-abs(target.high), high=abs(target.high))
            if years:
                values.update(dict.fromkeys(years, read_value(cell, target)))

    def goals(self, problems: Problems) -> Iterator[Goal]:
        """Without years that are history, or among the last two solved, which end the path."""
        last = self.grid.first_year + self.grid.horizon - 3
        for goal in sorted(self.values, key=lambda goal: goal.announced):
            grows = is_growth(declared_target(goal.target, self.known))
            first = goal.announced + (goal.lag or grows)
            first = first if goal.since is None else max(goal.since + 1, first)
            if values := sorted(x for x in self.values[goal].items() if first <= x[0] <= last):
                yield replace(goal, values=tuple(values))
            else:
                text = f"the row changes nothing: it has no value for the years {first} to {last}"
                problems.add(goal.place, text, "slip")


def give_way(
    sheet: Sheet, from_history: Collection[str], closed_from: int | None, problems: Problems
) -> None:
    """Clears the cells `from_history` whose target or input a typed value or a closure settles."""
    table = find_table(sheet, REQUIRED)
    records = [x for x in table.records(REQUIRED) if plain(x["scenario"].text) in ("", BASELINE)]
    columns = year_columns(table)
    periods = years_of(columns.values())
    cells = [
        (record, name, periods[span])
        for record in records
        for name, span in columns.items()
        if not record[name].blank
    ]
    typed = [each for each in cells if each[0][each[1]].place not in from_history]
    cleared = set()
    for record, name, (year, *_) in (each for each in cells if each not in typed):
        rivals = (x for x, _, years in typed if year in years and _are_rivals(x, record, year))
        if rival := next(rivals, None):
            text = f"in its years, this row takes the place of History's {record['target'].text}"
            problems.add(rival["target"].place, text, "note")
        if rival or (closed_from is not None and year >= closed_from):
            sheet.rows[record.row][table.columns[name]] = None
            cleared.add(record.row)
    for record in (x for x in records if x.row in cleared):
        if all(record[name].blank for name in columns):
            sheet.rows[record.row] = []


def _are_rivals(typed: Record, other: Record, year: int) -> bool:
    since = typed["since"].years()
    same = (plain(typed[x].text) == plain(other[x].text) for x in REQUIRED)
    return typed.row != other.row and any(same) and (since is None or year > since[0])


def _read_goals(
    record: Record, column: str, scenario: str, known: Catalogue, grid: Grid
) -> list[Goal]:
    """A row's goal for each of its regions, so far without values. `column` has the target."""
    target, cell = read_target(record[column], known), record["determines"]
    if "age" in target.axes:
        raise refuse(record[column].place, "a target by age can only be met in the steady state")
    if cell.blank:
        text = f"{target.name} is a target; name the input that gives way in the column determines"
        raise refuse(record[column].place, text)
    names = (Cell(x, cell.place).choice(known.inputs, "parameter") for x in cell.text.split("+"))
    freed = [known.inputs[name] for name in dict.fromkeys(names)]
    how = "shift" if record["how"].blank else record["how"].choice(WAYS, "way")
    for declared in freed:
        if "year" not in declared.axes:
            raise refuse(cell.place, f"{declared.name} does not vary by year, so it has no path")
        group = read_group(record, declared.name, declared.axes, grid, ages="ages")
    if len({_kind(each, how) for each in freed}) > 1:
        raise refuse(cell.place, f"these inputs are too unlike to {how} by one amount")
    announced, since = (_year(record[x], grid) for x in ("announced", "since"))
    if announced is None:
        announced = grid.first_year if scenario == BASELINE else grid.current_year
    elif scenario != BASELINE:
        grid.require_future(announced, record["announced"])
    if announced < grid.first_year:
        raise refuse(record["announced"].place, f"the first year is {grid.first_year}")
    # History is there to measure from.
    earliest = (announced if announced > grid.current_year else grid.first_year) + is_growth(target)
    if since is not None and FIRST_CALENDAR_YEAR <= since < grid.first_year:
        # Common once a later population is imported, so it must not stop every scenario.
        text = f"{since} lies before the first year, so changes are measured from {earliest}"
        record.table.sheet.problems.add(record["since"].place, text, "note")
        since = earliest
    if since is not None and since < earliest:
        text = f"changes can be measured from {earliest} on, not from {since}"
        raise refuse(record["since"].place, text)
    fade_out = None if record["fade_out"].blank else record["fade_out"].whole()
    if fade_out is not None and fade_out < 1:
        raise refuse(record["fade_out"].place, "fade_out is a number of years, 1 or more")
    # A flow moves next year's stock; only an input that is a total is a stock itself.
    lag = int(is_stock(target) and freed[0].unit != "money")
    # Interest is paid at last year's rate.
    lag |= (target.name, freed[0].name) == ("interest_share", "government_interest_rate")
    lag |= freed[0].acts_next_year and target.unit != "per year"
    moved = tuple(each.name for each in freed)
    goal = Goal(scenario, target.name, moved, how, group, announced, since, fade_out, lag)
    regions = [group.region] if group.region else grid.regions
    return [replace(goal, group=replace(group, region=x), place=cell.place) for x in regions]


def _kind(declared: Input, how: str) -> tuple[object, ...]:
    return declared.acts_next_year, declared.unit if how == "shift" else declared.low < 0


def _year(cell: Cell, grid: Grid) -> int | None:
    return None if cell.blank else grid.year(cell.whole())
