"""Tables of the `wpp` R packages. A long one's columns say what it holds, and a wide one's name."""

import re
from dataclasses import replace

from ...inputs.periods import Span
from ..series import dataset as kinds
from ..series.collector import Collector
from ..series.dataset import BY_AGE, BY_SEX, DECEMBER, JULY, Ages, Group, Kind, Unusable, thousands
from ..series.options import sex_of
from . import un
from .table import Download, Line

_POPULATION, _MIGRANTS = thousands("population"), thousands("net_migration")
_MIGRATION = thousands("total_net_migration")
# The packages' names for their tables and columns, and the plain words that a user might give.
_NAMES = {
    "pop|population": _POPULATION,
    "mx|death ?rates?": kinds.DEATH_RATE,
    "percentasfr|pasfr|fertility ?shares?": kinds.SHARES,
    "mig|migration": _MIGRANTS,
    "e0|life ?expectancy": kinds.EXPECTANCY,
    "tfr|total ?fertility(?: ?rate)?": kinds.CHILDREN,
    "sex ?ratio|srb": kinds.SEX_RATIO,
}
_VARIANT = r"(?:80|95)[lu]|high|low|med(?:ium|ian)?"
_ENDING = rf"(?P<sex>[fmb]|female|male)??t?(?:proj)?(?:age)?(?:{_VARIANT})?(?:[15]+(?:dt)?)?"
_SEXES = {"f": "female", "m": "male"}
_NOT_TAKEN = {
    "cbr": "crude birth rates",
    "cdr": "crude death rates",
    "cnmr|mrate|mig(ration)? ?rates?": "migration rates",
    "births": "numbers of births",
    "deaths": "numbers of deaths",
    "growthrate|growth": "growth rates",
    "natchangert|popchange|change": "changes in population",
    "density|percent|percentage": "a measure of population other than its size",
}


def _lines(table: Download, found: Collector) -> list[Line]:
    labels = [table.find("country", "name"), table.find("country_code")]
    return [line for line in table.lines() if found.wants(*map(line.text, labels))]


def _named(words: str, by_age: bool) -> tuple[Kind, str] | None:
    """The input that `words` name, and the letter or word for the sex that follows."""
    for form, kind in _NAMES.items():
        if found := re.search(rf"\b(?:{form}){_ENDING}\b", words):
            return _MIGRATION if kind is _MIGRANTS and not by_age else kind, found["sex"] or ""
    return None


def _groups(lines: list[Line], age: int | None, kind: Kind, found: Collector) -> list[Ages]:
    if age is None:
        return [None] * len(lines)
    labels = [line.cell(age).ages() for line in lines]
    meant = un.closed_up(labels) if kind in (_POPULATION, kinds.DEATH_RATE) else {}
    if meant and max(labels)[1] < 100:
        found.note(f"the ages end at {max(labels)[0]} and not at 100: was the file cut short?")
    return [meant.get(label, label) for label in labels]


def _date(table: Download, found: Collector, groups: list[Ages], spans: list[Span]) -> None:
    """Only the tables by five years of age and time count on 1 July."""
    single = (1, 1) in groups and (2, 2) in groups
    annual = single or any(first % 5 for first, _ in spans)
    found.origin = un.origin(table, DECEMBER if annual else JULY, unrounded=True)
    last = found.origin.last_estimate
    if "proj" in table.name:
        last = min(last, min(spans)[0] - 1)
    found.origin = replace(
        found.origin, edition=f"R package, {found.origin.edition}", last_estimate=last
    )


def is_long(names: list[str]) -> bool:
    return "country_code" in names and bool({"year", "period"} & {*names})


def read_long(table: Download, found: Collector) -> None:
    place, age, columns = str(table.path), table.find("age"), {}
    for heading, number in table.columns.items():
        name, _, variant = heading.partition("_")
        known = _named(name, age is not None)
        fits = known and (known[0].name in BY_AGE) == (age is not None)
        if known and fits and re.fullmatch(f"({_VARIANT})?", variant):
            columns[number] = (known[0], _SEXES.get(known[1][:1]), variant)
    if not columns and table.find("pop", "popf", "popm") is not None:
        raise Unusable(place, un.TOTALS_ONLY)
    if not columns:
        text = "has no column of population, mortality, fertility or migration that can be imported"
        raise Unusable(place, text)
    lines, sex = _lines(table, found), table.find("sex")
    for number, (kind, own, variant) in columns.items() if lines else ():
        groups = _groups(lines, age, kind, found)
        spans = [_span(line, kind) for line in lines]
        _date(table, found, groups, spans)
        for line, ages, span in zip(lines, groups, spans, strict=True):
            line.require(max(columns))
            whose = own or sex_of(line.cell(sex))
            label = variant or line.text(table.find("variant"))
            found.add(kind, whose, span, ages, line.cell(number), label)


def _span(line: Line, kind: Kind) -> Span:
    """Five-year tables of rates and flows give the period, and as the year one in its middle."""
    table = line.download
    year, period = table.find("year"), table.find("period")
    if kind is _POPULATION or period is None:
        first, last = line.span(period if year is None else year)
        by_period = kind is not _POPULATION and "5dt" in table.name
        return (first - first % 5, first - first % 5 + 5) if by_period else (first, last)
    return line.span(period)


def is_wide(names: list[str]) -> bool:
    return "country_code" in names and any(re.match(r"x?\d{4}", name) for name in names)


def read_wide(table: Download, found: Collector) -> None:
    lines, age = _lines(table, found), table.find("age")
    if not lines or not table.years:
        return
    kind, letter = _wide_kind(table, found, [x.cell(age).ages() for x in lines if age is not None])
    spelt = re.search(r"\b(f|m|females?|males?|both)\b", table.name)
    letter, sex = letter or (spelt[0] if spelt else ""), None
    if kind.name in BY_SEX:
        reason = "does not say which sex it is about"
        sex = _SEXES.get(letter[0]) if letter else found.asked_sex(reason)
    elif kind is _MIGRATION and letter[:1] in _SEXES:
        raise Unusable(str(table.path), "holds one sex's migration without ages; import the total")
    variant = re.search(rf"(?:proj|\b)({_VARIANT})[15]*\b", table.name)
    groups = _groups(lines, age, kind, found)
    _date(table, found, groups, list(table.years.values()))
    for line, ages in zip(lines, groups, strict=True):
        for column, span in table.years.items():
            found.add(kind, sex, span, ages, line.cell(column), variant[1] if variant else "")


def _wide_kind(table: Download, found: Collector, groups: list[Group]) -> tuple[Kind, str]:
    place, by_age = str(table.path), bool(groups)
    for form, what in _NOT_TAKEN.items():
        if re.search(rf"\b(?:{form}){_ENDING}\b(?! asfr)", table.name):
            raise Unusable(
                place, f"its name says it holds {what}, which a projection does not take"
            )
    if named := _named(table.name, by_age):
        if (named[0].name in BY_AGE) == by_age:
            return named
        text = f"its name says {named[0].name}, but it has {'a' if by_age else 'no'} column age"
        raise Unusable(place, un.TOTALS_ONLY if named[0] is _POPULATION else text)
    if by_age and not found.options.holds:
        # The packages have one table with the ages of mothers, and one with a life table's.
        starts = sorted(first for first, _ in groups)
        if starts[0] in (10, 15) and 45 <= starts[-1] < 55:
            return kinds.SHARES, ""
        if starts[:3] == [0, 1, 5]:
            return kinds.DEATH_RATE, ""
    possible = [*_NAMES.values(), _MIGRATION, kinds.MEAN_AGE]
    fitting = [kind for kind in possible if (kind.name in BY_AGE) == by_age]
    hint = "" if found.options.sex else ", and give --sex if it is about one"
    return found.options.held(place, fitting, hint), ""
