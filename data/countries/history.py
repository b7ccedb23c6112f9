"""The sheet History: figures by year, published or forecast, one a row."""

from dataclasses import dataclass, field

from ..files.cells import Cell
from ..files.sheets import Sheet
from ..files.tables import find_table
from ..inputs.grid import FIRST_CALENDAR_YEAR
from ..problems import Problems, refuse
from .declared import HISTORY, declared_in, in_range, shown

COLUMNS = ("figure", "year", "value")
# Figures that publishers give as part of a total: that total, and its other parts.
RESTS = {
    "pensions": ("old_age", "care_in_old_age"),
    "health": ("all_health", "care_in_health"),
    "income_tax": ("direct_taxes", "corporate_tax"),
    "other_benefits": ("cash_benefits", "pensions"),
    "other_consumption": ("public_consumption", "health", "care", "education"),
}
# These cannot stand in for another year's.
_DATED = ("gdp", "debt", "primary_balance")
# An edit of the base year's figure moves these too.
_ALSO_MOVED = {"debt": "debt_end", "primary_balance": "structural_balance"}
# What is left of the cycle is gone this many years after the last structural balance.
CYCLE_YEARS = 3
# A total is met by its rest, so it is no target where less than this share of GDP is left.
_LEAST_REST = 0.005
_LAST_YEAR = 2200


@dataclass
class History:
    values: dict[str, dict[int, float]] = field(default_factory=dict)
    places: dict[tuple[str, int], str] = field(default_factory=dict)

    def nearest_year(self, name: str, year: int) -> int | None:
        """The latest year up to this one that has the figure, or else the first after it."""
        years = self.values.get(name, {})
        return max((x for x in years if x <= year), default=min(years, default=None))

    def nearest(self, name: str, year: int) -> float:
        found = self.nearest_year(name, year)
        return 0 if found is None else self.values[name][found]

    def base_value(self, name: str, base: Cell, problems: Problems) -> Cell | None:
        if (year := self.nearest_year(name, base.whole())) is None:
            return None
        if name in _DATED and year != base.whole():
            lacking = f"debt_end for {base.whole() - 1}" if name == "debt" else name
            text = f"History has no {lacking}, so {name} in {base.whole()} is that of {year}"
            problems.add(base.place, f"{text}; add the row", "slip")
        return Cell(self.values[name][year], self.places[name, year])

    def edit(self, name: str, value: float, base_year: int) -> str:
        """Moves the figure's later years along with the base year's. Returns what to tell."""
        own = self.values.setdefault(name, {})
        old, later = own.get(base_year), [year for year in own if year > base_year]
        own[base_year] = value
        if old is None:
            return f"History has no {name} for {base_year}, so its later rows stay" * bool(later)
        own[base_year] = old
        for each in (self.values.get(x, {}) for x in (name, _ALSO_MOVED.get(name, ""))):
            for year in (x for x in each if x >= base_year):
                each[year] = each[year] * value / old if name == "gdp" else each[year] + value - old
        text = f"History has {shown(name, old)} for {base_year}, so {name} moves by as much in "
        text += "its later years" + ", while debt_end stays" * (name == "primary_balance")
        return f"{text}; to change one year alone, edit History" * bool(later)

    def finish(self, base_year: int) -> None:
        """Works out the totals and the cycle from the figures as they have been edited."""
        for rest, (total, *parts) in RESTS.items():
            self.values[total] = {
                year: value + sum(self.nearest(x, year) for x in parts)
                for year, value in self.values.get(rest, {}).items()
                if value >= _LEAST_REST
            }
        actual = self.values.get("primary_balance", {})
        lasting = self.values.get("structural_balance", {})
        cycle = {year: actual[year] - lasting[year] for year in actual.keys() & lasting.keys()}
        last = max(cycle, default=0)
        for n in range(1, CYCLE_YEARS + 1) if cycle else ():
            cycle[last + n] = cycle[last] * (1 - n / CYCLE_YEARS)
        self.values["cyclical_balance"] = {base_year: 0} | cycle

    def derive(self, problems: Problems) -> None:
        for year, value in self.values.get("debt_end", {}).items():
            self.put("debt", year + 1, value, self.places["debt_end", year])
        for rest, (total, *parts) in RESTS.items():
            for year, value in self.values.get(total, {}).items():
                place = self.places[total, year]
                if own := self.places.get((rest, year)):
                    problems.add(place, f"{rest} in {own} takes the place of this row", "note")
                else:
                    left = value - sum(self.nearest(x, year) for x in parts)
                    self.put(rest, year, max(left, 0), place)

    def put(self, name: str, year: int, value: float, place: str) -> None:
        self.values.setdefault(name, {})[year] = value
        self.places[name, year] = place


def read_history(sheet: Sheet, own: list[str], problems: Problems) -> History:
    """`own` are the figures that the user has added to the sheet Country."""
    history, known = History(), declared_in(HISTORY)
    for record in find_table(sheet, COLUMNS).records(COLUMNS):
        with problems.collect():
            name, cell = record["figure"].choice([*known, *own], "figure"), record["value"]
            if name == "debt":
                text = "History has debt at the end of the year, so name it debt_end"
                raise refuse(record["figure"].place, text)
            year = record["year"].whole()
            if not FIRST_CALENDAR_YEAR <= year <= _LAST_YEAR:
                raise refuse(record["year"].place, f"{year} is not a year such as 2025")
            if cell.blank:
                continue
            if other := history.places.get((name, year)):
                raise refuse(cell.place, f"duplicate row: {name} for {year} is also in {other}")
            value = in_range(name, cell) if name in known else cell.number()
            history.put(name, year, value, cell.place)
    problems.extend(sheet.problems)
    _check_gdp(history, problems)
    history.derive(problems)
    return history


def _check_gdp(history: History, problems: Problems) -> None:
    """Another unit or currency would be solved as a year of hyperinflation."""
    gdp = history.values.get("gdp", {})
    for before, year in zip(sorted(gdp), sorted(gdp)[1:], strict=False):
        if not 0.7 < (gdp[year] / gdp[before]) ** (1 / (year - before)) < 1.5:
            text = f"gdp goes from {gdp[before]:g} in {before} to {gdp[year]:g} in {year}; "
            problems.add(history.places["gdp", year], f"{text}give billions of one currency")
