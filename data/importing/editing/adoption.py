"""The settings that make a workbook project from what has been imported.

Superseded inputs stay where they are. A setting picks the new ones, and can pick the old again.
"""

from collections.abc import Callable, Container
from dataclasses import dataclass, field
from typing import Any

from ...catalogue.demography import SOURCES
from ...countries.figures import SHEET as COUNTRY
from ...countries.figures import figure_records, formula_in
from ...demography.sources import offered
from ...files.cells import plain
from ...files.tables import find_table
from ...inputs.grid import FIRST_CALENDAR_YEAR
from ...inputs.settings import Settings
from ..series.dataset import Dataset
from .contents import Contents
from .edits import Edits

_TOPICS = {
    "population_from": "population by age",
    "mortality_from": "mortality",
    "births_from": "fertility",
    "migration_from": "migration",
}


@dataclass
class Adoption:
    settings: Settings
    edits: Edits
    region: str
    # The inputs that the workbook had before, and each input's rows after the import.
    before: Container[str]
    contents: Callable[[str], Contents]
    taken: list[Dataset]
    changed: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)

    def run(self) -> None:
        used = {setting: self._source(setting) for setting in SOURCES}
        rates = all(self._imported(used[each]) for each in list(SOURCES)[:3])
        if rates and self.settings["population_path"] == "yes":
            self._set("population_path", "no", "the projection now runs on the imported rates")
        first = self._first_year(used["population_from"] == "population")
        later = self._imported(used["population_from"]) and max(self._census_years(), default=0)
        wish = self.settings["population_path"]
        follows = not rates if wish == "yes" else wish == "automatic" and not used["births_from"]
        path = later > first and follows
        if path:
            self.changed.append(f"Births and migration follow the population path to {later}.")
        for setting, name in used.items():
            done = self._imported(name) and not self.contents(str(name)).gaps()
            if not done and not (path and setting in list(SOURCES)[2:]):
                self._report(setting, name)

    def _imported(self, name: str | None) -> bool:
        """Whether the region's rows of an input are about an area that was imported just now."""
        if name in (None, "gross_flows", "total_population", "births", "mortality"):
            return False
        areas = {data.area for data in self.taken}
        blocks = self.contents(str(name)).of(self.region).values()
        return bool(blocks) and all(block.area in areas for block in blocks)

    def _source(self, setting: str) -> str | None:
        stated, had = self.settings[setting], offered(setting, self.before)
        old = {"none": None, "automatic": next(iter(had), None)}.get(stated, stated)
        new = [name for name in SOURCES[setting] if any(d.kind.name == name for d in self.taken)]
        if not new:
            return old
        whole = (n for n in SOURCES[setting] if self._imported(n) and not self.contents(n).gaps())
        name = next(whole, old or ("none" if setting == "migration_from" else new[0]))
        present = list(dict.fromkeys([*had, *new]))
        if name != stated and (stated != "automatic" or present != [name]):
            idle = " and ".join(each for each in present if each != name)
            self._set(setting, name, f"kept in the workbook but not used: {idle}" if idle else "")
        return None if name == "none" else str(name)

    def _census_years(self) -> set[int]:
        blocks = self.contents("population").blocks.values()
        years = [{span[0] for span in block.columns} for block in blocks]
        return set.intersection(*years) if years else set()

    def _first_year(self, census: bool) -> int:
        old: int = self.settings["first_year"]
        if census:
            years = self._census_years()
            if old in years or not years:
                return old
            reason = "pick another of the population's years there, or with --set first_year=YEAR"
        elif old < FIRST_CALENDAR_YEAR:
            columns = [each for data in self.taken for each in data.by_sex.values()]
            years = {span[0] for each in columns for span in each}
            reason = "so that the model's years are those of the data"
        else:
            return old
        counted = [data for data in self.taken if data.kind.name == "population"] or self.taken
        last_estimate = min(data.origin.last_estimate for data in counted)
        year = max((each for each in years if each <= last_estimate), default=min(years))
        self._set("first_year", year, reason)
        if old == 1 and self.settings["relative_years"] == "no":
            reason = (
                f"years 1, 2, ... in scenario rows and settings now mean {year}, {year + 1}, etc"
            )
            self._set("relative_years", "yes", reason)
        return year

    def _report(self, setting: str, name: str | None) -> None:
        partial = (n for n in SOURCES[setting] if self._imported(n) and self.contents(n).gaps())
        if unfinished := next(partial, None):
            what = f"{unfinished} for {', '.join(self.contents(unfinished).gaps())}"
        elif setting == "births_from" and self._imported("fertility_share"):
            what = "total fertility, to go with fertility_share"
        else:
            what = _TOPICS[setting]
        instead = {"births_from": "births stay constant", "migration_from": "nobody migrates"}
        meanwhile = (
            f"the workbook's {name} is used" if name else instead.get(setting, "nothing runs")
        )
        counts = setting == "migration_from" or (
            setting == "population_from" and any("migration" in x.kind.name for x in self.taken)
        )
        if name == "births" or (name and counts):
            meanwhile += ", and must be in people like the imported counts"
        self.missing.append(f"{what}; until then {meanwhile}")

    def _set(self, name: str, value: Any, reason: str) -> None:
        sheet, old = "settings", self.settings[name]
        table = find_table(self.edits.sheets[sheet], ["setting", "value"])
        records = table.records(["setting", "value"])
        record = next((each for each in records if plain(each["setting"].text) == name), None)
        linked = plain(formula_in(record["value"].value)) if record else ""
        for figure in figure_records(self.edits.sheets) if linked else ():
            if plain(figure["figure"].text) == linked:
                sheet, table, record, name = COUNTRY, figure.table, figure, f"the figure {linked}"
                reason = "the other figures on the sheet Country should be of that year too"
        cells = {"value": value, "source": "olg import"}
        if record is None:
            cells |= {"setting": name, "meaning": self.settings.declared[name].meaning}
        row = record.row if record else self.edits.next_row(sheet)
        for heading in cells.keys() & table.columns:
            self.edits.put(sheet, row, table.columns[heading], cells[heading])
        text = f"Set {name} to {value} (was {old})"
        self.changed.append(f"{text}: {reason}." if reason else f"{text}.")
