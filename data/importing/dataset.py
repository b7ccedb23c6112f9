"""What one download holds about one area, whatever its layout."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ..files.cells import Cell, column_letters, plain, tidy
from ..inputs.grid import read_sex
from ..inputs.periods import Span
from ..problems import InputError, Problem, refuse, suggestion
from .areas import area_key, area_name

Ages = tuple[int, int] | None
# Values by year or period, and by age group.
Columns = dict[Span, dict[Ages, float]]

_MISSING = ("", ".", "..", "...", "\u2026", ":", "NA", "-")
_CENTRAL = ("", "estimates", "medium", "median", "medium_variant", "bsl", "baseline_projections")


class Unusable(InputError):
    """A file that was recognised, and holds nothing that a projection can take."""

    def __init__(self, place: str, text: str) -> None:
        super().__init__([Problem(place, text)])


@dataclass(frozen=True)
class Kind:
    """An input, the file's unit for it, and the factor from that unit to the input's."""

    name: str
    unit: str
    factor: float = 1


@dataclass
class Dataset:
    kind: Kind
    file: str
    publisher: str
    area: str
    by_sex: dict[str | None, Columns]
    # Later years are projections.
    last_estimate: int
    notes: list[str] = field(default_factory=list)

    @property
    def source(self) -> str:
        return f"{self.publisher}: {self.area}"


@dataclass
class Download:
    """One table of a file, from the row below its header on."""

    path: Path
    sheet: str
    banner: str
    header: list[str]
    rows: Iterator[tuple[int, Sequence[Any]]]
    decimal: str

    @cached_property
    def columns(self) -> dict[str, int]:
        return {plain(name): number for number, name in reversed(list(enumerate(self.header)))}

    def find(self, *names: str) -> int | None:
        return next((self.columns[name] for name in names if name in self.columns), None)

    def lines(self) -> Iterator["Line"]:
        for number, values in self.rows:
            if any(value not in (None, "") for value in values):
                yield Line(self, number, values)


@dataclass
class Line:
    download: Download
    number: int
    values: Sequence[Any]

    def text(self, column: int | None) -> str:
        return "" if column is None or column >= len(self.values) else tidy(self.values[column])

    def cell(self, column: int | None) -> Cell:
        if column is None:
            return Cell(None, self._place(0))
        self.require(column)
        return Cell(self.values[column], self._place(column), self.download.decimal)

    def require(self, column: int) -> None:
        if column >= len(self.values):
            text = "the row ends early; the download may have been cut short"
            raise refuse(self._place(column), text)

    def _place(self, column: int) -> str:
        return f"{self.download.sheet}!{column_letters(column)}{self.number}"

    def span(self, column: int | None) -> Span:
        cell = self.cell(column)
        if not (span := cell.years()) or not 1000 <= span[0] <= span[1] <= span[0] + 100:
            raise refuse(cell.place, f"'{cell.shown}' is not a year or period")
        return span


class Collector:
    """Keeps the values of the area asked for while a file streams past."""

    def __init__(self, path: Path, country: str | None, sex: str | None) -> None:
        self.path, self.country, self.sex = path, country, sex
        self.publisher = self.area = ""
        self.last_estimate = 9999
        self.notes: list[str] = []
        self._wanted: dict[tuple[str, ...], bool] = {}
        self._values: dict[Kind, dict[str, dict[str | None, Columns]]] = {}

    def wants(self, *labels: str) -> bool:
        """Whether a row is about the area. Its labels are names and codes, the best name first."""
        if labels not in self._wanted:
            names = [label for label in labels if label]
            if not names:
                return False
            if self.country is None:
                self._wanted[labels] = not self._wanted
            else:
                self._wanted[labels] = area_key(self.country) in map(area_key, names)
            if self._wanted[labels]:
                self.area = area_name(names[0])
        return self._wanted[labels]

    def add(
        self, kind: Kind, sex: str | None, span: Span, ages: Ages, cell: Cell, variant: str = ""
    ) -> None:
        variant = "" if plain(variant) in _CENTRAL else variant
        column = self._values.setdefault(kind, {}).setdefault(variant, {})
        values = column.setdefault(sex, {}).setdefault(span, {})
        value = float("nan") if cell.text in _MISSING else cell.number()
        if repr(values.setdefault(ages, value)) != repr(value):
            text = "a second, different value for the same area, year, sex and age"
            raise refuse(cell.place, f"{text}; download one series at a time")

    def datasets(self) -> list[Dataset]:
        place = str(self.path)
        areas = list(dict.fromkeys(area_name(next(filter(None, each))) for each in self._wanted))
        if self.country is None and len(areas) > 1:
            listed = ", ".join(areas[:12]) + (", ..." if len(areas) > 12 else "")
            raise refuse(place, f"holds {len(areas)} areas; pick one with --country: {listed}")
        if self.country is not None and areas and not self.area:
            raise refuse(place, f"has no area '{self.country}'{suggestion(self.country, areas)}")
        if not self._values:
            raise refuse(place, "has headings but no values to import")
        found = []
        for kind, variants in self._values.items():
            notes = list(self.notes)
            if "" not in variants and len(variants) > 1:
                text = f"holds the variants {', '.join(variants)} and not the medium one"
                raise refuse(place, f"{text}; download one of them")
            variant = "" if "" in variants else next(iter(variants))
            if variant or len(variants) > 1:
                notes.append(f"the {variant or 'medium'} variant")
            by_sex = self._sexes(kind, variants[variant])
            found.append(
                Dataset(
                    kind,
                    self.path.name,
                    self.publisher,
                    self.area,
                    by_sex,
                    self.last_estimate,
                    notes,
                )
            )
        return found

    def _sexes(self, kind: Kind, by_sex: dict[str | None, Columns]) -> dict[str | None, Columns]:
        if "fertility" in kind.name or kind.name.startswith(("total_", "mean_", "sex_")):
            return {None: next(iter(by_sex.values()))}
        if self.sex is None:
            return {sex: each for sex, each in by_sex.items() if sex or len(by_sex) < 3}
        if self.sex not in by_sex:
            has = " and ".join(sex_words(sex) for sex in by_sex)
            raise refuse(str(self.path), f"is about {has}, but --sex is {self.sex}")
        return {self.sex: by_sex[self.sex]}


def sex_words(sex: str | None) -> str:
    return f"{sex}s" if sex else "both sexes together"


def sex_of(cell: Cell) -> str | None:
    cell = Cell(cell.text.partition(":")[0], cell.place)
    return None if plain(cell.text) in ("", "t", "total", "both", "both_sexes") else read_sex(cell)
