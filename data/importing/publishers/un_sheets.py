"""The UN's Excel sheets. Their title, or else the file's name, says what the numbers are."""

import re
from dataclasses import replace
from typing import NamedTuple

from ...files.cells import Cell, plain
from ...inputs.periods import Span
from ...problems import refuse
from ..series import dataset as kinds
from ..series.collector import Collector
from ..series.dataset import BY_AGE, BY_SEX, JANUARY, JULY, STATED, Ages, Kind, Unusable, thousands
from . import labels, un
from .table import Download, Line, kind_of

_OTHER = r"percent|per cent|per 100\b(?! female births)|(?<!sex )ratio\b|median age|density|growth"
_TITLES = {
    r"age.specific fertility|fertility rates by": kinds.FERTILITY_PER_1000,
    r"deaths\b.*\bage\b": thousands("deaths"),
    r"population\b.*\bage\b": thousands("population"),
}
# Tables of one figure a year: the titles of sheets up to 2019, and the headings of later ones.
_FIGURES = {
    r"total fertility": kinds.CHILDREN,
    r"life expectancy (at birth|0\b)": kinds.EXPECTANCY,
    r"mean age (of |at )?childbearing": kinds.MEAN_AGE,
    r"net number of migrants": thousands("total_net_migration"),
    r"sex ratio at birth.*per 100": kinds.SEX_RATIO_PER_100,
    r"sex ratio at birth": kinds.SEX_RATIO,
}


class _Column(NamedTuple):
    number: int
    kind: Kind
    sex: str | None
    ages: Ages = None
    span: Span | None = None


def is_sheet(names: list[str]) -> bool:
    return "variant" in names and bool({"location_code", "country_code"} & {*names})


def read_sheet(table: Download, found: Collector) -> None:
    """One row per area and year with ages or figures across, or per area with periods across."""
    title = re.search(r"File [^\n]*", table.banner)
    words = (title[0] if title else f"{table.banner} {table.name}").casefold()
    found.origin = un.origin(table, JANUARY if "1 january" in words else JULY)
    year = _starting(table, "year", "period", "reference_date")
    if year is None and not table.years:
        raise refuse(str(table.path), "has no column Year")
    columns = _columns(table, found, words, year)
    name = _starting(table, "region", "major_area", "name")
    areas = [table.find("country") if name is None else name]
    areas += [table.find("location_code", "country_code"), table.find("iso3_alpha_code")]
    variant = table.find("variant")
    for line in table.lines():
        if (year is None or line.text(year)) and found.wants(*map(line.text, areas)):
            for column, ages in _cells(line, columns):
                span = column.span or line.span(year)
                cell = line.cell(column.number)
                found.add(column.kind, column.sex, span, ages, cell, line.text(variant))
                # The 2019 revision's projections open with its last estimate.
                if plain(line.text(variant)) != "estimates" and not un.revision(table):
                    last = min(found.origin.last_estimate, span[0] - 1)
                    found.origin = replace(found.origin, last_estimate=last)


def _starting(table: Download, *starts: str) -> int | None:
    return next((n for name, n in table.columns.items() if name.startswith(starts)), None)


def _cells(line: Line, columns: list[_Column]) -> list[tuple[_Column, Ages]]:
    """A life table has its ages down, and life expectancy at birth in the first row."""
    if columns[0].kind is not kinds.DEATH_RATE:
        return [(column, column.ages) for column in columns]
    start, width = (line.download.columns[name] for name in ("age_(x)", "age_interval_(n)"))
    ages = un.started_group(line, start, width)
    return [(x, x.ages or ages) for x in columns if not x.ages or ages[0] == 0]


def _columns(table: Download, found: Collector, words: str, year: int | None) -> list[_Column]:
    if year is None:
        kind = _kind(table, found, words, _FIGURES)
        sex = _sex(words, kind, found)
        return [_Column(n, kind, sex, span=span) for n, span in table.years.items()]
    rate = _starting(table, "central_death_rate")
    if rate is not None and {"age_(x)", "age_interval_(n)"} <= table.columns.keys():
        rates = _Column(rate, kinds.DEATH_RATE, _sex(words, kinds.DEATH_RATE, found))
        stated = _starting(table, "expectation_of_life")
        return [rates] + [rates._replace(number=stated or 0, ages=STATED)] * bool(stated)
    headings = {n: text.casefold() for n, text in enumerate(table.header) if n > year and text}
    figures = [
        _Column(n, figure, _sex(f"{text} both sexes", figure, found))
        for n, text in headings.items()
        if (figure := kind_of(text, _FIGURES))
    ]
    if figures:
        return figures
    kind = _kind(table, found, words, _TITLES)
    sex = _sex(words, kind, found)
    groups = {
        n: Cell(text, f"{table.sheet} (heading {n + 1})").ages()
        for n, text in headings.items()
        if re.search(r"\d", text)
    }
    meant = labels.meant(groups.values(), kind.name in kinds.COUNTS)
    return [_Column(n, kind, sex, meant[ages]) for n, ages in groups.items()]


def _kind(table: Download, found: Collector, words: str, known: dict[str, Kind]) -> Kind:
    place, title = str(table.path), re.search(r"File [^\n]*", table.banner)
    kind = None if re.search(_OTHER, words) else kind_of(words, known)
    # A title also gives the unit.
    if kind and (not title or kind.factor != 1000 or "thousands" in words):
        return kind
    if not title and not re.search(rf"wpp ?\d+ \w+ f\d|{_OTHER}", words):
        return found.options.held(place, list({x.name: x for x in known.values()}.values()))
    if re.search(r"total population", words) and not any(x.name in BY_AGE for x in known.values()):
        raise Unusable(place, un.TOTALS_ONLY)
    about = f"'{title[0][:90]}'" if title else "this table"
    text = "population, deaths and fertility by age, life tables and the demographic indicators"
    raise Unusable(place, f"{about} is not taken: of the UN's sheets, {text} can be imported")


def _sex(words: str, kind: Kind, found: Collector) -> str | None:
    sex = next((each for each in ("female", "male") if re.search(rf"\b{each}s?\b", words)), None)
    if sex or kind.name not in BY_SEX or re.search(r"both sexes|total population", words):
        return sex
    return found.asked_sex("does not say which sex it is about")
