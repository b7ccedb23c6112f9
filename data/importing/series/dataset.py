"""What one download holds about one area, whatever its layout."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ...inputs.periods import Span, years_of
from ...problems import InputError, Problem

Group = tuple[int, int]
Ages = Group | None
Values = dict[Ages, float]
# Values by year or period, and by age group.
Columns = dict[Span, Values]

# Age groups that only the other rows of the same year give a meaning to. STATED is the file's own
# figure for all ages: a total, total fertility or life expectancy.
STATED, UNKNOWN, OPEN = (-1, -1), (-2, -2), (-3, -3)
UNNAMED = "an unnamed country"
JANUARY, JULY, DECEMBER = "1 January", "1 July", "31 December"

COUNTS = ("population", "deaths", "exposures")
MIGRANTS = ("net_migration", "total_net_migration")
BY_AGE = (*COUNTS, "death_rate", "fertility", "fertility_share", "net_migration")
BY_SEX = (*COUNTS, "death_rate", "life_expectancy", "net_migration")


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


POPULATION = Kind("population", "people")
DEATHS = Kind("deaths", "people")
EXPOSURES = Kind("exposures", "person-years")
DEATH_RATE = Kind("death_rate", "deaths per person-year")
EXPECTANCY = Kind("life_expectancy", "years")
FERTILITY = Kind("fertility", "births per woman")
FERTILITY_PER_1000 = Kind("fertility", "births per 1,000 women", 0.001)
SHARES = Kind("fertility_share", "per cent of total fertility", 0.01)
CHILDREN = Kind("total_fertility", "children per woman")
MEAN_AGE = Kind("mean_age_at_childbearing", "years")
MIGRATION = Kind("net_migration", "people")
TOTAL_MIGRATION = Kind("total_net_migration", "people")
SEX_RATIO = Kind("sex_ratio", "boys per girl")
SEX_RATIO_PER_100 = Kind("sex_ratio", "boys per 100 girls", 0.01)


def thousands(name: str) -> Kind:
    return Kind(name, "thousands", 1000)


@dataclass(frozen=True)
class Origin:
    """What a publisher's documentation says of a table."""

    publisher: str
    # The day of the year on which its populations are counted.
    counted: str = JANUARY
    # Later years are projections.
    last_estimate: int = 9999
    edition: str = ""
    # Whether its thousands come with decimals.
    unrounded: bool = False


@dataclass
class Dataset:
    kind: Kind
    file: str
    origin: Origin
    area: str
    by_sex: dict[str | None, Columns]
    # Empty for estimates and for the central projection.
    variant: str = ""
    notes: list[str] = field(default_factory=list)
    stated: dict[str | None, dict[Span, float]] = field(default_factory=dict)
    # What was checked and what is doubtful, a line each.
    findings: list[str] = field(default_factory=list)

    @property
    def spans(self) -> set[Span]:
        return {span for columns in self.by_sex.values() for span in columns}

    @property
    def years(self) -> set[int]:
        return {year for period in years_of(self.spans).values() for year in period}

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


def sex_words(sex: str | None) -> str:
    return f"{sex}s" if sex else "both sexes together"


def span_words(spans: Iterable[Span]) -> str:
    ordered = sorted(spans)
    first, last = ordered[0], ordered[-1]
    if len(ordered) == 1:
        return str(first[0]) if first[0] == first[1] else f"{first[0]}-{first[1]}"
    what = "years" if all(a == b for a, b in ordered) else "periods"
    return f"{first[0]}-{last[1]} ({len(ordered)} {what})"
