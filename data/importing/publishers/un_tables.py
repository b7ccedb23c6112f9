"""The UN's bulk CSV files and its data portal: one row per area, year and age."""

from dataclasses import replace

from ...files.cells import Cell, plain
from ..series import dataset as kinds
from ..series.collector import MISSING, Collector
from ..series.dataset import BY_AGE, COUNTS, JANUARY, JULY, STATED, Ages, Kind, Unusable, thousands
from ..series.options import sex_of
from . import un
from .table import Download, Line, kind_of

_MIGRATION = thousands("total_net_migration")
_SEXES = {"female": "female", "male": "male", "total": None}
_BY_AGE_COLUMNS = {
    **{f"pop{end}": (thousands("population"), sex) for end, sex in _SEXES.items()},
    **{f"death{end}": (thousands("deaths"), sex) for end, sex in _SEXES.items()},
    "mx": (kinds.DEATH_RATE, None),
    "asfr": (kinds.FERTILITY_PER_1000, None),
}
_SUMMARY_COLUMNS = {
    "lexfemale": (kinds.EXPECTANCY, "female"),
    "lexmale": (kinds.EXPECTANCY, "male"),
    "lex": (kinds.EXPECTANCY, None),
    "tfr": (kinds.CHILDREN, None),
    "mac": (kinds.MEAN_AGE, None),
    "netmigrations": (_MIGRATION, None),
    "srb": (kinds.SEX_RATIO_PER_100, None),
}
_PORTAL_INDICATORS = {
    r"^(annual )?population by (?!.*(percent|%|marital))": kinds.POPULATION,
    r"^deaths by": kinds.DEATHS,
    r"^fertility rates by age": kinds.FERTILITY_PER_1000,
    r"^age.specific mortality rates?": kinds.DEATH_RATE,
    r"^life expectancy at birth": kinds.EXPECTANCY,
    r"^total fertility rate": kinds.CHILDREN,
    r"^mean age (of|at) childbearing": kinds.MEAN_AGE,
    r"^total net.migration": kinds.TOTAL_MIGRATION,
}


def is_bulk(names: list[str]) -> bool:
    return {"locid", "time"} <= {*names}


def read_bulk(table: Download, found: Collector) -> None:
    found.origin = un.origin(table, JANUARY if "1january" in table.name else JULY, unrounded=True)
    age = table.find("agegrp", "age", "agegrpstart")
    columns = _bulk_columns(table, found, age is not None)
    labels = [table.find("location", "name", "country"), table.find("locid")]
    year, variant, sex = table.find("time"), table.find("variant"), table.find("sex")
    revision = un.revision(table) or 9999
    start, width, middle = (table.find(x) for x in ("agegrpstart", "agegrpspan", "midperiod"))
    for line in table.lines():
        if not found.wants(*map(line.text, labels)):
            continue
        line.require(table.find("poptotal", "ax", "births") or 0)
        span = line.span(year)
        if line.text(middle) == line.text(year) and found.origin.counted == JULY and age:
            # Counts at mid-year have 2020.5 here.
            found.origin = un.origin(table, JANUARY, unrounded=True)
        ages: Ages = None
        if start is not None and width is not None:
            # These two survive a trip through Excel, which turns the label 5-9 into a date.
            ages = un.started_group(line, start, width)
        elif age is not None:
            ages = line.cell(age).ages()
        for column, (kind, own) in columns.items():
            # Revisions up to 2019, which go by five-year periods, count boys per girl.
            if kind.name == "sex_ratio" and (span[0] < span[1] or revision < 2022):
                kind = kinds.SEX_RATIO
            whose = own or sex_of(line.cell(sex))
            found.add(kind, whose, span, ages, line.cell(column), line.text(variant))
            if stated := _stated(line, kind, ages):
                found.add(kind, whose, span, STATED, stated, line.text(variant))


def _bulk_columns(
    table: Download, found: Collector, by_age: bool
) -> dict[int, tuple[Kind, str | None]]:
    place, known = str(table.path), _BY_AGE_COLUMNS if by_age else _SUMMARY_COLUMNS
    columns = {table.columns[name]: each for name, each in known.items() if name in table.columns}
    if not columns and not by_age and table.find("poptotal") is not None:
        raise Unusable(place, un.TOTALS_ONLY)
    if not columns:
        text = "has no column of population, deaths, death rates or fertility that can be imported"
        raise Unusable(place, text)
    # These files have the columns of the population files.
    if "percentage" in table.name:
        raise Unusable(place, "holds each age's percentage; a projection needs numbers of people")
    if "exposure" in table.name and found.options.holds != "population":
        return {n: (replace(kind, name="exposures"), sex) for n, (kind, sex) in columns.items()}
    return columns


def _stated(line: Line, kind: Kind, ages: Ages) -> Cell | None:
    """What the row's other columns make of the same thing."""

    def numbers(*names: str) -> list[float]:
        columns = [line.download.find(name) for name in names]
        known = all(line.text(column) not in MISSING for column in columns)
        return [line.cell(column).number() for column in columns] if known else []

    if kind.name == "death_rate" and ages and ages[0] == 0 and (years := numbers("ex")):
        return Cell(years[0], "")
    if kind.name == _MIGRATION.name and (flows := numbers("cnmr", "births", "cbr")):
        rate, births, birth_rate = flows
        # A rate near zero has too few digits.
        return Cell(rate * births / birth_rate, "") if birth_rate and abs(rate) > 0.05 else None
    return None


def is_portal(names: list[str]) -> bool:
    return {"indicatorid", "location", "value"} <= {*names}


def read_portal(table: Download, found: Collector) -> None:
    found.origin = un.origin(table)
    labels = [table.find("location"), table.find("locationid"), table.find("iso3")]
    indicator, year = table.find("indicator", "indicatorname"), table.find("timelabel", "time")
    age, sex, variant = table.find("agelabel", "age"), table.find("sex"), table.find("variant")
    taken, passed = False, set()
    for line in table.lines():
        if not found.wants(*map(line.text, labels)):
            continue
        name = line.text(indicator)
        kind = kind_of(name.lower(), _PORTAL_INDICATORS)
        if kind is None:
            passed.add(name)
            continue
        total = kind.name in BY_AGE and plain(line.text(age)) == "total"
        if not total or kind.name in COUNTS:
            ages = STATED if total else line.cell(age).ages() if kind.name in BY_AGE else None
            cell, taken = line.cell(table.find("value")), True
            found.add(kind, sex_of(line.cell(sex)), line.span(year), ages, cell, line.text(variant))
    if passed:
        text = f"the indicator '{', '.join(sorted(passed))}' is not one that a projection takes"
        if not taken:
            raise Unusable(str(table.path), text)
        found.note(text)
