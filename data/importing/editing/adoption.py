"""The settings that make a workbook project from what has been imported.

Superseded inputs stay where they are. A setting picks the new ones, and can pick the old again.
"""

from collections.abc import Callable, Container
from dataclasses import dataclass, field
from typing import Any

from ...catalogue.demography import SOURCES
from ...countries.figures import SHEET as COUNTRY
from ...countries.figures import figure_records, formula_in
from ...demography.sources import OLDEST_COUNT, offered
from ...files.cells import plain
from ...files.tables import find_table
from ...inputs.grid import FIRST_CALENDAR_YEAR
from ...inputs.settings import Settings
from ..areas import may_be
from ..series.dataset import Dataset
from .contents import Contents
from .edits import Edits

_TOPICS = {
    "population_from": "population by age",
    "mortality_from": "mortality",
    "births_from": "fertility",
    "migration_from": "migration",
}


def in_use(setting: str, settings: Settings, given: Container[str]) -> str | None:
    stated: str = settings[setting]
    return {"none": None, "automatic": next(iter(offered(setting, given)), None)}.get(
        stated, stated
    )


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
        first = self._first_year(used["population_from"] == "population")
        path = self._path(used, first)
        # A country's own workbook lacks nothing just because a file did not bring it.
        own = may_be(self.region, self.taken[0].area)
        for setting, name in used.items():
            replaced = path and setting in list(SOURCES)[2:]
            new = [data.kind.name for data in self.taken if data.kind.name in SOURCES[setting]]
            done = self._imported(name) and not self.contents(str(name)).gaps()
            if not (done or replaced or (own and name and (not new or name in new))):
                self._report(setting, name)
            elif new and (replaced or name not in new):
                why = "population_path to no" if replaced else f"{setting} to {new[0]}"
                self.changed.append(f"Warning: {new[0]} is not used until you set {why}.")

    def _path(self, used: dict[str, str | None], first: int) -> bool:
        """Puts later counts to use. Returns whether they replace births and migration."""
        wish, births = self.settings["population_path"], used["births_from"]
        last = (
            max(self._census_years(), default=0) if used["population_from"] == "population" else 0
        )
        counts = [data for data in self.taken if data.kind.name == "population"]
        projected = any(max(data.years) > max(data.origin.last_estimate, first) for data in counts)
        rates = all(self._imported(used[each]) for each in list(SOURCES)[:3])
        # Last year's fertility is no reason to drop a projection.
        rates = rates and any(x.kind.name == births and not self._continued(x) for x in self.taken)
        new, reason = wish, ""
        if last <= first:
            if wish in ("yes", "then_rates"):
                new, reason = "automatic", "the population has no later years any more"
        elif rates and (wish == "yes" or projected):
            new = "no" if wish in ("yes", "then_rates") else wish
            reason = "the projection now runs on the imported rates"
        elif counts and births:
            new = "yes" if projected or births == "births" else "then_rates"
            reason = "so that the later years are used"
        if new != wish:
            self._set("population_path", new, reason)
        follows = last > first and (new == "yes" or (new == "automatic" and not births))
        if follows or (last > first and new == "then_rates"):
            if (self.settings["long_run_year"] or last) < last:
                self._set("long_run_year", last, "it cannot lie before the path ends")
            text = f"Births and migration follow the population path to {last}"
            self.changed.append(
                f"{text}." if follows else f"{text}, and then the workbook's rates."
            )
        elif counts and births and last <= first:
            self.changed.append(
                "The count sets the level; later years follow the workbook's rates."
            )
        return follows

    def _continued(self, data: Dataset) -> bool:
        blocks = self.contents(data.kind.name).of(self.region).values()
        return any(block.published is not block for block in blocks)

    def _outdated(self, name: str, new: list[str]) -> bool:
        """Whether an input of an earlier import ends before one of this import's."""

        def end(name: str) -> int:
            blocks = self.contents(name).of(self.region).values()
            return max((span[1] for x in blocks for span in x.published.columns), default=0)

        return name not in new and any(
            end(x) > end(name) and not self.contents(x).gaps() for x in new
        )

    def _imported(self, name: str | None) -> bool:
        """Whether the region's rows of an input are about an area that was imported just now."""
        if name in (None, "gross_flows", "total_population", "births", "mortality"):
            return False
        areas = {data.area for data in self.taken}
        blocks = self.contents(str(name)).of(self.region).values()
        return bool(blocks) and all(block.area in areas for block in blocks)

    def _source(self, setting: str) -> str | None:
        stated, had = self.settings[setting], offered(setting, self.before)
        old = in_use(setting, self.settings, self.before)
        new = [name for name in SOURCES[setting] if any(d.kind.name == name for d in self.taken)]
        if not new:
            return old
        whole = (n for n in SOURCES[setting] if self._imported(n) and not self.contents(n).gaps())
        whole = (n for n in whole if not self._outdated(n, new))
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
        counted = [data for data in self.taken if data.kind.name == "population"] or self.taken
        last_estimate = min(data.origin.last_estimate for data in counted)
        if census:
            years = self._census_years()
            # A workbook that had a count carries a slightly older one forward, if none is newer.
            is_newest = not any(old < each <= last_estimate for each in years)
            back = OLDEST_COUNT if "population" in self.before and is_newest else 0
            if not years or not years.isdisjoint(range(old - back, old + 1)):
                return old
            reason = "pick another of the population's years there, or with --set first_year=YEAR"
        elif old < FIRST_CALENDAR_YEAR:
            columns = [each for data in self.taken for each in data.by_sex.values()]
            years = {span[0] for each in columns for span in each}
            reason = "so that the model's years are those of the data"
        else:
            return old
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
                reason = "figures typed on the sheet Country should be of that year too"
        cells = {"value": value, "source": "olg import"}
        if record is None:
            cells |= {"setting": name, "meaning": self.settings.declared[name].meaning}
        row = record.row if record else self.edits.next_row(sheet)
        for heading in cells.keys() & table.columns:
            self.edits.put(sheet, row, table.columns[heading], cells[heading])
        text = f"Set {name} to {value} (was {old})"
        self.changed.append(f"{text}: {reason}." if reason else f"{text}.")
