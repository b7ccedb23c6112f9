"""The Settings sheet: the choices that pick an economy's blocks and size."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from .cells import Cell, plain
from .declarations import Setting
from .grid import Grid
from .problems import refuse


@dataclass
class Settings(Mapping[str, Any]):
    """Settings by name, each with the cell it came from. Some may differ by region."""

    declared: dict[str, Setting]
    given: dict[tuple[str, str | None], tuple[Any, str]] = field(default_factory=dict)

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
        return Grid(
            self["regions"], self["last_age"], self["first_year"], self["horizon"], relative
        )


def read_setting(cell: Cell, declared: Setting) -> Any:
    if cell.blank and declared.default is None:
        return None
    if declared.choices:
        if isinstance(cell.value, bool):
            cell = Cell("yes" if cell.value else "no", cell.place)
        return cell.choice(declared.choices, declared.name)
    if isinstance(declared.default, tuple):
        names = tuple(name.strip() for name in re.split("[,;]", cell.text) if name.strip())
        if not names or len({plain(name) for name in names} - {"all", "both"}) < len(names):
            raise refuse(cell.place, f"{declared.name} needs distinct names, other than 'all'")
        return names
    return checked_whole(cell.whole(), declared, cell.place)


def checked_whole(value: float, declared: Setting, place: str) -> int:
    if value != int(value) or not declared.low <= value <= declared.high:
        span = f"a whole number from {declared.low} to {declared.high}"
        raise refuse(place, f"{declared.name} must be {span}, not {value:g}")
    return int(value)
