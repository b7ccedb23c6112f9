"""Tables of any other office. Their labels say what they hold, and what they do not is asked."""

import datetime
import math
import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...files.cells import OLDEST, Cell
from ...files.numerals import decimal_mark
from ...inputs.periods import Span, years_of
from ...problems import refuse
from ..areas import named_in, names_country
from ..series import dataset as kinds
from ..series.collector import MISSING, Collector
from ..series.dataset import BY_AGE, COUNTS, JANUARY, STATED, UNNAMED, Ages, Kind, Origin, Unusable
from ..series.variants import variant_name
from . import labels
from .crosstab import Crosstab, Figure, Tag

_KINDS = (
    *(kinds.POPULATION, kinds.DEATHS, kinds.EXPOSURES, kinds.DEATH_RATE, kinds.FERTILITY),
    *(kinds.SHARES, kinds.MIGRATION, kinds.EXPECTANCY, kinds.CHILDREN, kinds.MEAN_AGE),
    *(kinds.TOTAL_MIGRATION, kinds.SEX_RATIO),
)
_TOTALS = {"fertility": "total_fertility", "net_migration": "total_net_migration"}


class _Key(NamedTuple):
    measure: str | None
    sex: str | None
    span: Span
    ages: Ages


class _Value(NamedTuple):
    cell: Cell
    # Labels that mean nothing to us, such as a nationality.
    others: tuple[str, ...]
    # How many totals it is among.
    totals: int
    per: int | None


def read_tables(path: Path, tables: list[Crosstab], usual: str, found: Collector) -> bool:
    """Whether any of them has figures by age or by year. `usual` is the likely decimal mark."""
    read = [(table, figures) for table in tables if (figures := table.by_age())]
    by_age = bool(read)
    read = read or [(table, figures) for table in tables if (figures := table.by_year())]
    if not read:
        return False
    name = labels.words(path.stem)
    title = labels.words(read[0][0].name.removeprefix(path.name)) + " "
    title += " ".join(map(labels.words, read[0][0].title))
    said = " ".join(dict.fromkeys(tag.text for _, each in read for x in each for tag in x.tags))
    # "h" and "m" are hombres and mujeres, unless there is an "f" too.
    spanish = "h" in said.split() and "f" not in said.split()
    values: dict[_Key, list[_Value]] = defaultdict(list)
    for table, figures in read:
        about = [table.name.removeprefix(path.name), *table.title]
        _gather(path, about, figures, by_age, spanish, found, values)
    if labels.COMMUTED.search(said):
        values = {key: each for key, each in values.items() if key.measure != "mx"}
    if not values:
        return True
    kind = _kind(path, (title, said, name), {key.measure for key in values}, by_age, found)
    if kind.unit == "people" and labels.THOUSANDS.search(f"{title} {said}"):
        kind = kinds.thousands(kind.name)
    elif kind is kinds.FERTILITY and labels.per(f"{title} {said}") == 1000:
        kind = kinds.FERTILITY_PER_1000
    day = labels.day(f"{said} {title}")
    if kind.name == "population" and not (day or found.options.counted):
        found.note("it names no day of the count, which --counted gives")
    projected = labels.PROJECTED.search(f"{title} {name}")
    last_estimate = 0 if projected else datetime.date.today().year
    found.origin = Origin(path.name.replace(": ", " "), day or JANUARY, last_estimate)
    _add(path, kind, values, labels.per(title), usual, found)
    return True


def _gather(
    path: Path,
    about: list[str],
    figures: list[Figure],
    by_age: bool,
    spanish: bool,
    found: Collector,
    values: dict[_Key, list[_Value]],
) -> None:
    lines = [x for x in about if "\u00a9" not in x and not labels.IMPRINT.search(labels.words(x))]
    sheet, title = labels.words(about[0]), " ".join(map(labels.words, lines))
    around = [labels.label(x) for x in (sheet, title, labels.words(path.stem))]
    distinct: dict[tuple[str, str], Tag] = {}
    for tag in (x for figure in figures for x in figure.tags):
        distinct.setdefault((tag.text, tag.heading), tag)
    tags = [tag for tag in distinct.values() if not labels.IDLE.search(tag.heading)]
    areas = _area_heading(tags)
    if areas is None:
        area = named_in(" ".join(lines)) or found.options.country or UNNAMED
        if not found.wants(area):
            return
    for tag in tags:
        means = labels.label(tag.text, spanish)
        if labels.SEX.fullmatch(tag.heading) and not (means.sex or means.total):
            text = f"'{tag.cell.shown}' is not a sex; write female, male or total"
            raise refuse(tag.cell.place, text)
    titled = next((x.measure for x in around if x.measure in ("mx", "qx")), None)
    titled = None if any(labels.label(x.text).measure for x in tags) else titled
    sexed = any(labels.label(x.text, spanish).sex for x in tags)
    sex = next((x.sex for x in around if x.sex), None)
    if sex is None and found.options.sex in ("female", "male"):
        sex = found.options.sex
    # A title with several years does not say which is meant, and the file's name then may.
    span = next((x.span for x in around if x.span), None)
    dated = not by_age or any(labels.label(x.text).span for x in tags)
    if not dated and span is None:
        text = "does not say which year it is about; add a column Year, or put the year in its name"
        raise refuse(str(path), text)
    for cell, key, own in figures:
        if areas and not found.wants(*(x.cell.text for x in own if x.heading == areas)):
            continue
        own = [x for x in own if x.heading != areas and not labels.IDLE.search(x.heading)]
        said = [labels.label(x.text, spanish) for x in (*own, key)][::-1]
        when = next((x.span for x in said if x.span), None if dated else span)
        whose = next((x.sex for x in said if x.sex), None if sexed else sex)
        totals = sum(x.total for x in said[1:])
        if when is None or (sexed and not whose and not totals):
            found.note(f"left out the column of {own[0].cell.shown if own else cell.place}")
            continue
        measure = next((x.measure for x in said if x.measure), titled)
        others = [x.cell.shown for x, y in zip(own, said[:0:-1], strict=True) if not any(y)]
        # The central variant of a projection is taken as a total is.
        others = list(filter(variant_name, others))
        per = next(filter(None, (labels.per(x.text) for x in own)), None)
        place = _Key(measure, whose, when, labels.ages(key.text) if by_age else None)
        values[place].append(_Value(cell, tuple(others), totals, per))


def _area_heading(tags: list[Tag]) -> str | None:
    """That of the column which names areas. Parts of a country beside their total do not count."""
    columns = defaultdict(list)
    for tag in tags:
        columns[tag.heading].append(tag.text)
    columns.pop("", None)
    for heading, texts in columns.items():
        if any(names_country(x) and x[0].isalpha() for x in texts):
            return heading
    named = (x for x in columns if labels.AREA.fullmatch(x))
    return next((x for x in named if not any(labels.label(y).total for y in columns[x])), None)


def _kind(
    path: Path, texts: tuple[str, ...], measures: set[str | None], by_age: bool, found: Collector
) -> Kind:
    possible = [kind for kind in _KINDS if (kind.name in BY_AGE) == by_age]
    named = next((x for x in map(labels.holds, texts) if x is not None), None)
    if by_age and measures & {"mx", "qx"}:
        return kinds.DEATH_RATE
    if found.options.holds or not named:
        return found.options.held(str(path), possible)
    for kind in possible:
        if kind.name in (named, _TOTALS.get(named)):
            return kind
    if by_age:
        raise Unusable(str(path), "holds life expectancy by age; death rates need mx or qx")
    raise Unusable(str(path), f"holds {named} in totals by year; a projection needs it by age")


def _add(
    path: Path,
    kind: Kind,
    values: dict[_Key, list[_Value]],
    per: int | None,
    usual: str,
    found: Collector,
) -> None:
    filled = {
        key.measure for key, x in values.items() if any(y.cell.text not in MISSING for y in x)
    }
    wanted = {"death_rate": ("mx", "qx"), "life_expectancy": ("ex",), "sex_ratio": ("other",)}
    measure = next((x for x in wanted.get(kind.name, ()) if x in filled), None)
    if measure not in filled:
        raise Unusable(str(path), f"has no column of {kind.name}, by its headings")
    kept = _apart({key.span for key in values}, found)
    chosen = {
        key: _whole(each, found)
        for key, each in values.items()
        if key.span in kept
        and key.measure in (measure, "ex" if measure in ("mx", "qx") else measure)
    }
    mark = decimal_mark(([x.cell.value] for x in chosen.values()), "")
    given = {key.ages for key in chosen if key.ages}
    meant = labels.meant(given, kind.name in (*COUNTS, "death_rate"))
    if any(old[1] < new[1] == OLDEST for old, new in meant.items()):
        found.note(f"the last age is taken as {max(meant)[0]}+")
    if measure == "qx":
        found.note("the chances of dying (qx) are turned into death rates")
    unit = found.options.in_unit(kind) or kind
    for key, value in chosen.items():
        cell = _readable(value.cell, unit, mark, usual)
        ages = meant.get(key.ages, key.ages) if key.ages else None
        if key.measure != measure:
            if ages and ages[0] == 0:
                found.add(kind, key.sex, key.span, STATED, cell)
            continue
        if kind is kinds.DEATH_RATE and ages and cell.text not in MISSING:
            if ages[0] < 0:
                continue
            rate = cell.number() / (value.per or per or 1)
            if measure == "qx":
                left = chosen.get(key._replace(measure="ex"))
                years = left and _readable(left.cell, unit, mark, usual)
                rate = _death_rate(cell, rate, key.ages or ages, years)
            cell = replace(cell, value=rate if math.isfinite(rate) else "")
        found.add(kind, key.sex, key.span, ages, cell)


def _apart(spans: set[Span], found: Collector) -> set[Span]:
    """Of periods that overlap, such as 2020-2022 and 2021-2023, the later."""
    kept: list[Span] = []
    for span in sorted(spans, reverse=True):
        if not kept or years_of([span, kept[-1]])[span].stop <= kept[-1][0]:
            kept.append(span)
    if len(kept) < len(spans):
        found.note("periods that overlap a later one are left out")
    return set(kept)


def _whole(values: list[_Value], found: Collector) -> _Value:
    """Of several figures for the same year, sex and age, the total."""
    best, *rest = sorted(values, key=lambda x: (len(x.others), -x.totals))
    for other in rest:
        if (len(other.others), other.totals) != (len(best.others), best.totals):
            if other.others:
                found.note(
                    "where the table has parts or variants, the total or the medium one is taken"
                )
        elif other.cell.text != best.cell.text:
            names = " and ".join(f"'{', '.join(x.others)}'" for x in (best, other))
            which = f" ({names})" if best.others != other.others else ""
            text = f"this and {best.cell.place} are for the same year, sex and age{which}"
            raise refuse(
                other.cell.place, f"{text}; keep only the one to import, or add their total"
            )
    return best


def _readable(cell: Cell, unit: Kind, mark: str, usual: str) -> Cell:
    """`mark` is the decimal mark, if the table's other numbers show it."""
    people = unit.unit == "people"
    if unit.name in (*COUNTS, "net_migration") and cell.text in ("-", "\u2013"):
        return replace(cell, value=0.0)
    grouped = isinstance(cell.value, str) and re.fullmatch(r"-?[1-9]\d{0,2}([.,])\d{3}", cell.text)
    if grouped and grouped[1] != mark and (mark or people):
        return replace(cell, value=cell.text.replace(grouped[1], ""))
    # No rate or age runs to thousands.
    small = grouped and not people and unit.factor != 1000
    return replace(cell, decimal=grouped[1] if grouped and small else mark or usual)


def _death_rate(cell: Cell, dying: float, ages: tuple[int, int], left: Cell | None) -> float:
    """The rate at which this share of those who reach `ages` dies in them."""
    if not 0 <= dying <= 1:
        text = (
            f"a chance of dying cannot be {cell.shown}; if it is per 1,000, say so in its heading"
        )
        raise refuse(cell.place, text)
    if dying == 1 or ages[1] == OLDEST:
        years = left.number() if left and left.text not in MISSING else 0
        return 1 / years if years > 0 else math.nan
    if ages == (0, 0):
        # Infants who die do so early in the year.
        return dying / (1 - (0.9 - min(2.5 * dying, 0.24)) * dying)
    return -math.log1p(-dying) / (ages[1] - ages[0] + 1)
