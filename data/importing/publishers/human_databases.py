"""The text files of the Human Mortality Database and the Human Fertility Database."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ...files.cells import OLDEST, tidy
from ...inputs.periods import Span
from ...problems import refuse
from ..areas import is_known
from ..series import dataset as kinds
from ..series.collector import Collector
from ..series.dataset import BY_AGE, STATED, UNNAMED, Ages, Kind, Origin, Unusable
from .table import Download, Line

# The downloads of all countries start with one of these columns.
_AREA = ("popname", "code")
# By title or file name. Many titles also hold "Total Population", so population comes last.
_MORTALITY_TABLES = {
    r"exposure": kinds.EXPOSURES,
    r"death rates?|\bmx": kinds.DEATH_RATE,
    r"deaths": kinds.DEATHS,
    r"life expectancy|\be0": kinds.EXPECTANCY,
    r"births": None,
    r"population|\bpop\b": kinds.POPULATION,
}
_FERTILITY_COLUMNS = {"asfr": kinds.FERTILITY, "tfr": kinds.CHILDREN, "mab": kinds.MEAN_AGE}
_OTHER_FERTILITY = {"total", "exposure", "ccf", "cmab", "cbr", "cpfr", "ccfr", "adjtfr", "patfr"}
_BY_COHORT = "is by birth cohort; a projection needs the period table"


def _words(names: list[str]) -> list[str]:
    """The headings after the area's, if they start as the two databases' do."""
    words = "_".join(filter(None, names)).split("_")
    words = words[words[0] in _AREA :]
    return words if words[:1] in (["year"], ["cohort"]) else []


def is_mortality(names: list[str]) -> bool:
    words = {*_words(names)}
    return {"mx", "qx"} <= words or {"female", "male", "total"} <= words


def is_fertility(names: list[str]) -> bool:
    return bool({*_FERTILITY_COLUMNS, *_OTHER_FERTILITY} & {*_words(names)})


def is_theirs(header: list[str], banner: str, file: str) -> bool:
    """Other offices have the same headings. These two cut their rows at spaces, or leave marks."""
    names = [name.casefold() for name in header if name]
    marks = r"last modified|[fmb]ltper|e0per|\dx\d|(asfr|tfr|mab|births)(rr|tr|vh)"
    own = len(names) == 1 or names[0] in _AREA or {"mx", "qx", "ax", "tx"} <= {*names}
    return own or bool(re.search(marks, f"{banner} {file}", re.I) or re.match(r"[A-Z]{3}\.", file))


def _split(table: Download) -> Download:
    return replace(table, header=" ".join(table.header).split(), decimal=table.decimal or ".")


def _rows(table: Download, found: Collector) -> Iterator[tuple[Line, Span]]:
    """The area's rows, cut at spaces."""
    area, year = table.find(*_AREA), table.find("year")
    code = re.match(r"[A-Z_]{3,7}(?=asfr|tfr|mab)|[^.]{3,}", table.path.name)
    label = re.split(r",\s|\n|\s+Last modified", table.banner.strip())[0]
    if not label or re.search(r"\(|(?i:\bperiod\b|life table)", label):
        label = code[0] if code and is_known(code[0]) else found.options.country or UNNAMED
    if area is None and not found.wants(label):
        return
    for row in table.lines():
        line = Line(table, row.number, " ".join(map(tidy, row.values)).split())
        if not line.values or (area is not None and not found.wants(line.text(area))):
            continue
        if len(line.values) != len(table.header):
            text = f"the row has {len(line.values)} values under {len(table.header)} headings"
            raise refuse(line.cell(0).place, text)
        # A year of territorial change comes twice: before it with -, and after it with +.
        if not line.text(year).endswith("-"):
            bare = Line(table, line.number, [each.rstrip("+-") for each in line.values])
            yield line, bare.span(year)


def read_mortality(table: Download, found: Collector) -> None:
    found.origin, table = Origin("Human Mortality Database"), _split(table)
    about, age = f"{table.banner} {table.name}".casefold(), table.find("age")
    if "cohort" in table.columns or re.search(r"cohort|ltcoh|\bc(mx|exposures)|e0coh|lexis", about):
        raise Unusable(str(table.path), _BY_COHORT)
    rows = list(_rows(table, found))
    if not rows:
        return
    if "mx" in table.columns:
        kind, columns = kinds.DEATH_RATE, {_life_table_sex(about, found): table.columns["mx"]}
    else:
        kind = _mortality_kind(table, found)
        columns = {sex: table.columns[sex or "total"] for sex in ("female", "male", None)}
    groups: list[Ages] = [None if age is None else line.cell(age).ages() for line, _ in rows]
    # Some copies have lost the + of 110+.
    oldest = max((ages for ages in groups if ages and ages[0] >= 100), default=None)
    for (line, span), ages in zip(rows, groups, strict=True):
        ages = (ages[0], OLDEST) if ages and ages == oldest else ages
        for sex, column in columns.items():
            found.add(kind, sex, span, ages, line.cell(column))
            if ages and ages[0] == 0 and "ex" in table.columns:
                found.add(kind, sex, span, STATED, line.cell(table.columns["ex"]))


def _life_table_sex(about: str, found: Collector) -> str | None:
    for form, sex in ((r"\bfemales?\b|fltper", "female"), (r"\bmales?\b|mltper", "male")):
        if re.search(form, about):
            return sex
    if re.search(r"\),? total\b|\btotal\s*(last|$)|both sexes|bltper", about):
        return None
    return found.asked_sex("has lost the title line that says which sex it is about")


def _mortality_kind(table: Download, found: Collector) -> Kind:
    place, by_age = str(table.path), "age" in table.columns
    for words in (table.banner.casefold(), table.name):
        for form, kind in _MORTALITY_TABLES.items():
            if re.search(form, words):
                if kind and (kind.name in BY_AGE) == by_age:
                    return kind
                what = kind.name if kind else "births"
                text = "is not at birth" if by_age else "is in totals by year, without ages"
                raise Unusable(place, f"holds {what} that {text}, which a projection does not take")
    possible = [x for x in _MORTALITY_TABLES.values() if x and (x.name in BY_AGE) == by_age]
    return found.options.held(place, possible)


def read_fertility(table: Download, found: Collector) -> None:
    found.origin, table = Origin("Human Fertility Database"), _split(table)
    place, age = str(table.path), table.find("age")
    if "cohort" in table.columns:
        raise Unusable(place, f"{_BY_COHORT} by year and age, asfrRR")
    name = next((each for each in _FERTILITY_COLUMNS if each in table.columns), None)
    if name is None or (name == "asfr") != (age is not None):
        text = "of the Human Fertility Database's tables, asfrRR, tfrRR and mabRR can be imported"
        raise Unusable(place, f"has no column that a projection takes; {text}")
    for line, span in _rows(table, found):
        ages: Ages = None
        if age is not None:
            # The rates of 12- and 55+ are per woman of 12 and of 55.
            label = re.sub(r"-$|(?<=55)\+$", "", line.text(age))
            ages = replace(line.cell(age), value=label).ages()
        found.add(_FERTILITY_COLUMNS[name], None, span, ages, line.cell(table.columns[name]))
