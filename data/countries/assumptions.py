"""The sheet Assumptions: long-run paths of figures, one a row, with the years across."""

from dataclasses import dataclass, field

import numpy as np

from ..files.cells import Cell
from ..files.sheets import Sheet
from ..files.tables import find_table
from ..inputs.layouts import year_columns
from ..problems import Problems, refuse
from .declared import ASSUMPTIONS, declared_in, in_range, shown

# The figures of the sheet Country that are the end of a path, and not its start; and that path.
ENDS = {"long_run_growth": "growth", "interest_rate": "interest_rate", "inflation": "inflation"}
# Without a row, growth reaches long_run_growth in this many years.
CATCHING_UP = 40


@dataclass
class Assumptions:
    values: dict[str, dict[int, float]] = field(default_factory=dict)
    places: dict[tuple[str, int], str] = field(default_factory=dict)

    def at(self, name: str, year: int) -> float:
        """Straight lines between the years given, and flat before and after them."""
        years, values = zip(*sorted(self.values[name].items()), strict=True)
        return float(np.interp(year, years, values))

    def year_of(self, name: str, base_year: int) -> int:
        """The year for which the sheet Country gives the figure."""
        return max(*self.values[ENDS[name]], base_year + 1) if name in ENDS else base_year

    def base_value(self, name: str, base: Cell, problems: Problems) -> Cell | None:
        if not (own := self.values.get(path := ENDS.get(name, name))):
            return None
        year = self.year_of(name, base.whole())
        nearest = min(own, key=lambda x: abs(x - year))
        return Cell(self.at(path, year), self.places[path, nearest])

    def edit(self, name: str, value: float, base_year: int) -> str:
        """Moves the figure's path. Returns what to tell."""
        if not (own := self.values.get(path := ENDS.get(name, name))):
            return ""
        last, year = max(*own, base_year + 1), self.year_of(name, base_year)
        old = self.at(path, year)
        # Growth has a figure for each end, and each leaves the other end alone.
        ends = {"growth": (1, 0), "long_run_growth": (0, 1)}.get(name, (1, 1))
        self.values[path] = {
            x: self.at(path, x) + (value - old) * float(np.interp(x, (base_year, last), ends))
            for x in {*own, base_year, last}
        }
        return f"Assumptions has {shown(name, old)} for {year}, so its path of {path} moves too"

    def finish(self, base_year: int, figures: dict[str, float | str]) -> None:
        if "growth" not in self.values and {"growth", "long_run_growth"} <= figures.keys():
            ends = {base_year: "growth", base_year + CATCHING_UP: "long_run_growth"}
            self.values["growth"] = {year: float(figures[name]) for year, name in ends.items()}


def read_assumptions(sheet: Sheet, own: list[str], problems: Problems) -> Assumptions:
    """`own` are the figures that the user has added to the sheet Country."""
    found, known, table = Assumptions(), declared_in(ASSUMPTIONS), find_table(sheet, ["figure"])
    years: dict[str, int] = {}
    rows: dict[str, str] = {}
    for heading, (first, last) in year_columns(table).items():
        years[heading] = first
        if first != last:
            problems.add(table.heading(heading).place, "give single years, and no periods")
    for record in table.records(["figure", *years]):
        with problems.collect():
            name = record["figure"].choice([*known, *own], "figure")
            if name in rows:
                raise refuse(record["figure"].place, f"duplicate row: it is also in {rows[name]}")
            rows[name] = record["figure"].place
            for heading, year in years.items():
                if not (cell := record[heading]).blank:
                    value = in_range(name, cell) if name in known else cell.number()
                    found.values.setdefault(name, {})[year] = value
                    found.places[name, year] = cell.place
    problems.extend(sheet.problems)
    return found
