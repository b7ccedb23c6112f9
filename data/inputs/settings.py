"""The Settings sheet: the choices that pick an economy's blocks and size."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from .. import limits
from ..catalogue.economy import FORMAT_VERSION
from ..declarations import Setting
from ..files.cells import Cell, plain
from ..files.sheets import Sheet
from ..files.tables import find_table
from ..names import keys_by_name
from ..problems import InputError, Problems, nearest, refuse
from .grid import Grid, read_group

LONGEST_NAME = 40


@dataclass
class Settings(Mapping[str, Any]):
    """Settings by name, each with the cell it came from. Some may differ by region."""

    declared: dict[str, Setting]
    given: dict[tuple[str, str | None], tuple[Any, str]] = field(default_factory=dict)
    # Settings whose cell could not be read, so that the default only stands in for them.
    unknown: set[str] = field(default_factory=set)

    def __getitem__(self, name: str) -> Any:
        return self.of(name, None)

    def __iter__(self) -> Iterator[str]:
        return iter(self.declared)

    def __len__(self) -> int:
        return len(self.declared)

    def _find(self, name: str, region: str | None) -> tuple[Any, str]:
        default = (self.declared[name].default, f"Settings ({name})")
        return self.given.get((name, region)) or self.given.get((name, None), default)

    def of(self, name: str, region: str | None) -> Any:
        return self._find(name, region)[0]

    def place(self, name: str, region: str | None = None) -> str:
        return self._find(name, region)[1]

    def changed(self, name: str, value: Any, place: str, region: str | None = None) -> "Settings":
        """A copy with one setting replaced, in one region or in all."""
        kept = {key: old for key, old in self.given.items() if key[0] != name or region}
        return Settings(self.declared, {**kept, (name, region): (value, place)})

    @property
    def grid(self) -> Grid:
        relative = self["relative_years"] == "yes"
        frame = self["regions"], self["last_age"], self["first_year"], self["horizon"]
        return Grid(
            *frame, relative, self["groups"], max(self.current_year - self["first_year"], 0)
        )

    @property
    def current_year(self) -> int:
        return self.get("current_year") or self["first_year"]

    def check_size(self) -> None:
        # Life tables run to 120 whatever the economy's last age.
        regions, ages = len(self["regions"]), max(self["last_age"], 120) + 1
        count = self.grid.group_count
        groups = f"{count} groups, " * (count > 1)
        if (cells := regions * 2 * count * ages * self["horizon"]) > limits.MODEL_CELLS:
            raise refuse(
                self.place("horizon"),
                f"the model is too large: {regions} regions, 2 sexes, {groups}{ages} ages and "
                f"{self['horizon']} years make {cells:,} cells; "
                f"the limit is {limits.MODEL_CELLS:,}",
            )


def names_a_year(setting: str) -> bool:
    return setting.endswith(("_year", "_until")) and setting != "first_year"


def read_settings(
    sheet: Sheet,
    declared: dict[str, Setting],
    indexation: Mapping[str, Cell],
    replaced: Mapping[str, Cell],
    problems: Problems,
) -> Settings:
    """The sheet's settings, with those from the sheet Spending and those that replace them."""
    settings = Settings(declared)
    table = find_table(sheet, ["setting", "value"])
    records = list(table.records(["setting", "value"], ["region"]))
    named = {plain(record["setting"].text): record["value"] for record in records}
    cell, version = named.get("format_version"), 0
    with suppress(InputError):
        version = cell.whole() if cell else 0
    if cell and version > FORMAT_VERSION:
        raise refuse(cell.place, f"format {version} needs a newer pyolg; please upgrade")

    def store(name: str, region: str | None, cell: Cell) -> None:
        if (name, region) in settings.given:
            other = settings.place(name, region)
            raise refuse(cell.place, f"duplicate row: {name} is also in {other}")
        try:
            settings.given[name, region] = (read_setting(cell, declared[name]), cell.place)
        except InputError:
            settings.unknown.add(name)
            raise

    for name, cell in {**indexation, **replaced}.items():
        if name in declared:
            with problems.collect():
                store(name, None, cell)
    names = keys_by_name(declared)
    # Rows for single regions come last, when the regions are known.
    for record in sorted(records, key=lambda record: not record["region"].blank):
        word = plain(record["setting"].text)
        if word not in names and (meant := nearest(word, declared.keys() - named, 0.75)):
            settings.unknown.add(meant)
        with problems.collect():
            name = record["setting"].choice(declared, "setting")
            axes = ("region",) if declared[name].regional else ()
            if name not in replaced and (
                record["region"].blank or "regions" not in settings.unknown
            ):
                region = read_group(record, name, axes, settings.grid).region
                store(name, region, record["value"])
    grid = settings.grid
    for key, (value, place) in settings.given.items():
        if names_a_year(key[0]) and isinstance(value, int):
            settings.given[key] = (grid.year(value), place)
    if settings.grid.history and settings["closure_year"] is None:
        settings.given["closure_year", None] = settings.current_year, settings.place("current_year")
    try:
        settings.check_size()
    except InputError as error:
        problems.extend(error.problems)
        settings.unknown.add("horizon")
    return settings


def read_setting(cell: Cell, declared: Setting) -> Any:
    if cell.blank and declared.default in (None, ()):
        return declared.default
    if declared.choices:
        if isinstance(cell.value, bool):
            cell = Cell("yes" if cell.value else "no", cell.place)
        return cell.choice(declared.choices, declared.name)
    if isinstance(declared.default, str):
        if len(cell.checked()) > LONGEST_NAME:
            raise refuse(cell.place, f"{declared.name} may have at most {LONGEST_NAME} characters")
        return cell.text
    if isinstance(declared.default, tuple):
        names = tuple(name.strip() for name in re.split("[,;\n]", cell.checked()) if name.strip())
        most = limits.GROUPS if declared.name == "groups" else limits.REGIONS
        if len(names) > most:
            raise refuse(cell.place, f"{declared.name} may have at most {most} names")
        if declared.name == "groups" and len(names) == 1 and names[0].isdigit():
            raise refuse(cell.place, "groups takes their names, such as 'low, middle, high'")
        if not names or len({plain(name) for name in names} - {"all", "both"}) < len(names):
            raise refuse(cell.place, f"{declared.name} needs distinct names, other than 'all'")
        return names
    return checked_whole(cell.whole(), declared, cell.place)


def checked_whole(value: float, declared: Setting, place: str) -> int:
    if not declared.low <= value <= declared.high or value != int(value):
        span = f"a whole number from {declared.low} to {declared.high}"
        raise refuse(place, f"{declared.name} must be {span}, not {value:g}")
    return int(value)
