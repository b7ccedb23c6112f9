"""The user's answers to what a file does not say."""

from dataclasses import dataclass

from ...files.cells import Cell, plain
from ...inputs.grid import read_sex
from ...problems import refuse
from . import dataset
from .dataset import COUNTS, DECEMBER, JANUARY, JULY, MIGRANTS, Kind, thousands

BOTH = "both"
HOLDS = (
    *dataset.BY_AGE,
    "life_expectancy",
    "total_fertility",
    "mean_age_at_childbearing",
    "total_net_migration",
    "sex_ratio",
)
UNITS = {
    "people": [Kind(name, "people") for name in (*COUNTS, *MIGRANTS)],
    "thousands": [thousands(name) for name in (*COUNTS, *MIGRANTS)],
    "per_woman": [dataset.FERTILITY],
    "per_1000_women": [dataset.FERTILITY_PER_1000],
    "per_girl": [dataset.SEX_RATIO],
    "per_100_girls": [dataset.SEX_RATIO_PER_100],
}


@dataclass(frozen=True)
class Options:
    country: str | None = None
    sex: str | None = None
    holds: str | None = None
    unit: str | None = None
    counted: str | None = None
    variant: str | None = None
    # The workbook's country, which is taken from a file that has it.
    home: str | None = None

    def in_unit(self, kind: Kind) -> Kind | None:
        """The same input in the unit of --unit, if that is one of its units."""
        return {each.name: each for each in UNITS.get(str(self.unit), ())}.get(kind.name)

    def held(self, place: str, kinds: list[Kind], hint: str = "") -> Kind:
        """Which of `kinds` a table is, where neither its columns nor its name say so."""
        for kind in kinds:
            if self.holds in (kind.name, kind.name.replace("total_net_", "net_")):
                return kind
        start = f"cannot hold {self.holds}" if self.holds else "does not say what it holds"
        names = ", ".join(kind.name for kind in kinds)
        text = f"{start}; keep the publisher's file name, or give --holds with one of {names}"
        raise refuse(place, text + hint)


def read_options(**given: str | None) -> Options:
    choices = {"holds": HOLDS, "unit": tuple(UNITS), "counted": (JANUARY, JULY, DECEMBER)}
    for name, known in choices.items():
        if given[name] is not None:
            given[name] = Cell(given[name], f"--{name}").choice(known, "answer")
    if given["sex"] is not None:
        given["sex"] = sex_of(Cell(given["sex"], "--sex")) or BOTH
    return Options(**given)


def sex_of(cell: Cell) -> str | None:
    cell = Cell(cell.text.partition(":")[0], cell.place)
    together = ("", "t", "b", "total", "all", "both", "both_sexes")
    return None if plain(cell.text) in together else read_sex(cell)


def unit_hint(kind: Kind) -> str:
    """The end of a message about numbers that are impossible in the unit they were read in."""
    for unit, kinds in UNITS.items():
        if any(each.name == kind.name and each.factor != kind.factor for each in kinds):
            return f"; if the file's unit is {unit.replace('_', ' ')}, give --unit {unit}"
    return ""
