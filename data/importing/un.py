"""The UN's World Population Prospects: Excel sheets, bulk CSV, data portal and R package."""

import re

from ..files.cells import OLDEST, Cell, plain
from ..problems import refuse
from .dataset import Ages, Collector, Download, Kind, Line, Unusable, sex_of

PUBLISHER = "UN World Population Prospects"
TOTALS_ONLY = "holds total population without ages; a projection needs population by age"
# The 2024 revision's estimates end here. Its files do not all say which years are projected.
_LAST_ESTIMATE = 2023

_POPULATION = Kind("population", "thousands", 1000)
_DEATHS = Kind("deaths", "thousands", 1000)
_DEATH_RATE = Kind("death_rate", "deaths per person-year")
_FERTILITY = Kind("fertility", "births per 1,000 women", 0.001)
_SHARES = Kind("fertility_share", "per cent of total fertility", 0.01)
_EXPECTANCY = Kind("life_expectancy", "years")
_CHILDREN = Kind("total_fertility", "children per woman")
_MEAN_AGE = Kind("mean_age_at_childbearing", "years")
_MIGRATION = Kind("total_net_migration", "thousands", 1000)
_MIGRATION_BY_AGE = Kind("net_migration", "thousands", 1000)
_SEX_RATIO = Kind("sex_ratio", "boys per girl")

_BY_AGE_COLUMNS = {
    "popfemale": (_POPULATION, "female"),
    "popmale": (_POPULATION, "male"),
    "popf": (_POPULATION, "female"),
    "popm": (_POPULATION, "male"),
    "deathfemale": (_DEATHS, "female"),
    "deathmale": (_DEATHS, "male"),
    "mx": (_DEATH_RATE, None),
    "asfr": (_FERTILITY, None),
}
_SUMMARY_COLUMNS = {
    "lexfemale": (_EXPECTANCY, "female"),
    "lexmale": (_EXPECTANCY, "male"),
    "tfr": (_CHILDREN, None),
    "mac": (_MEAN_AGE, None),
    "netmigrations": (_MIGRATION, None),
    "srb": (Kind("sex_ratio", "boys per 100 girls", 0.01), None),
}
_PORTAL_INDICATORS = {
    r"(annual )?population by": Kind("population", "people"),
    r"deaths by": Kind("deaths", "people"),
    r"fertility rates by age": _FERTILITY,
    r"age.specific mortality rates?": _DEATH_RATE,
    r"life expectancy at birth": _EXPECTANCY,
    r"total fertility rate": _CHILDREN,
    r"mean age (of|at) childbearing": _MEAN_AGE,
    r"total net.migration": Kind("total_net_migration", "people"),
}


def _start(found: Collector) -> None:
    found.publisher, found.last_estimate = PUBLISHER, _LAST_ESTIMATE


def is_sheet(names: list[str]) -> bool:
    return "location_code" in names and "variant" in names


def read_sheet(table: Download, found: Collector) -> None:
    """One row per area and year, with ages across, under a banner that says what they are."""
    _start(found)
    title = re.search(r"File [^\n]*", table.banner)
    words = (title[0] if title else table.banner).casefold()
    if not words.strip():
        raise refuse(str(table.path), "has lost the title lines that say what its numbers are")
    sex = next((each for each in ("female", "male") if re.search(rf"\b{each}\b", words)), None)
    if "age-specific fertility" in words and "1,000" in words:
        kind = _FERTILITY
    elif re.search(r"population\b.* by [\w -]*age.*thousands", words):
        kind = _POPULATION
    elif re.search(r"deaths\b.* by [\w -]*age.*thousands", words):
        kind = _DEATHS
    else:
        about = f"'{title[0][:90]}'" if title else "this table"
        text = "of the UN's sheets, population, deaths and fertility rates by age can be imported"
        raise Unusable(str(table.path), f"{about} is not taken: {text}")
    year = table.find("year", "period", "reference_date_(as_of_1_july)")
    if year is None:
        raise refuse(str(table.path), "has no column Year")
    groups = {
        column: Cell(heading, f"{table.sheet} (heading {column + 1})").ages()
        for column, heading in enumerate(table.header)
        if column > year and heading
    }
    name = next((n for key, n in table.columns.items() if key.startswith("region")), None)
    labels = [name, table.find("location_code"), table.find("iso3_alpha_code")]
    variant = table.find("variant")
    for line in table.lines():
        if line.text(year) and found.wants(*map(line.text, labels)):
            span = line.span(year)
            if plain(line.text(variant)) != "estimates":
                found.last_estimate = min(found.last_estimate, span[0] - 1)
            for column, ages in groups.items():
                found.add(kind, sex, span, ages, line.cell(column), line.text(variant))


def is_long(names: list[str]) -> bool:
    return {"locid", "time"} <= {*names} or {"country_code", "year"} <= {*names}


def read_long(table: Download, found: Collector) -> None:
    """The bulk CSV files, and the R package's long tables: one row per area, year and age."""
    _start(found)
    age = table.find("agegrp", "age")
    known = _SUMMARY_COLUMNS if age is None else _BY_AGE_COLUMNS
    columns = {table.columns[name]: each for name, each in known.items() if name in table.columns}
    if not columns:
        if age is None and table.find("poptotal", "pop") is not None:
            raise Unusable(str(table.path), TOTALS_ONLY)
        text = "has no column of population, deaths, death rates or fertility that can be imported"
        raise Unusable(str(table.path), text)
    labels = [table.find("location", "name", "country"), table.find("locid", "country_code")]
    year, variant, sex = table.find("time", "year"), table.find("variant"), table.find("sex")
    for line in table.lines():
        if found.wants(*map(line.text, labels)):
            line.require(table.find("poptotal", "pop", "births", "ax") or 0)
            ages = None if age is None else _long_ages(table, line, age)
            for column, (kind, own) in columns.items():
                whose = own or sex_of(line.cell(sex))
                found.add(kind, whose, line.span(year), ages, line.cell(column), line.text(variant))


def _long_ages(table: Download, line: Line, age: int) -> Ages:
    start, width = table.find("agegrpstart"), table.find("agegrpspan")
    if start is None or width is None:
        return line.cell(age).ages()
    # These two survive a trip through Excel, which turns the label 5-9 into a date.
    first, years = line.cell(start).whole(), line.cell(width).whole()
    return first, OLDEST if years < 0 else first + years - 1


def is_portal(names: list[str]) -> bool:
    return {"indicatorid", "location", "value"} <= {*names}


def read_portal(table: Download, found: Collector) -> None:
    _start(found)
    labels = [table.find("location"), table.find("locationid"), table.find("iso3")]
    indicator, year = table.find("indicator", "indicatorname"), table.find("timelabel", "time")
    age, sex, variant = table.find("agelabel", "age"), table.find("sex"), table.find("variant")
    taken, passed = False, set()
    for line in table.lines():
        if not found.wants(*map(line.text, labels)):
            continue
        name = line.text(indicator)
        kind = next(
            (k for form, k in _PORTAL_INDICATORS.items() if re.match(form, name, re.I)), None
        )
        if kind is None:
            passed.add(name)
            continue
        by_age = kind.name in ("population", "deaths", "fertility", "death_rate")
        if not by_age or plain(line.text(age)) != "total":
            ages = line.cell(age).ages() if by_age else None
            cell, taken = line.cell(table.find("value")), True
            found.add(kind, sex_of(line.cell(sex)), line.span(year), ages, cell, line.text(variant))
    if passed:
        text = f"the indicator '{', '.join(sorted(passed))}' is not one that a projection takes"
        if not taken:
            raise Unusable(str(table.path), text)
        found.notes.append(text)


def is_wide(names: list[str]) -> bool:
    return "country_code" in names and any(re.match(r"\d{4}", name) for name in names)


def read_wide(table: Download, found: Collector) -> None:
    """The R package's tables, with years across. Nothing in them says what they hold."""
    _start(found)
    spans = {
        column: span
        for column, heading in enumerate(table.header)
        if (span := Cell(heading, "").years())
    }
    age, labels = table.find("age"), [table.find("country", "name"), table.find("country_code")]
    lines, low, high = [], float("inf"), float("-inf")
    for line in table.lines():
        if found.wants(*map(line.text, labels)):
            lines.append(line)
        if age is None or line in lines[-1:]:
            numbers = [line.cell(n).number() for n in spans if line.text(n) not in ("", "NA")]
            low, high = min([low, *numbers]), max([high, *numbers])
    if not lines or low > high:
        return
    groups: list[Ages] = [None] * len(lines)
    if age is None:
        kind = _summary_kind(table, low, high)
    else:
        ages = [line.cell(age).ages() for line in lines]
        kind = _kind_by_age(table, ages, low, high)
        # Death rates are labelled by each group's first age: 0, 1, 5, 10.
        starts = sorted({first for first, _ in ages})
        ends = dict(zip(starts, [*(start - 1 for start in starts[1:]), OLDEST], strict=True))
        open_ended = kind in (_DEATH_RATE, _POPULATION)
        groups = [(a, ends[a] if open_ended and a == b else b) for a, b in ages]
    sex = None
    if kind in (_EXPECTANCY, _DEATH_RATE, _POPULATION, _MIGRATION_BY_AGE):
        sex = _sex_in_name(table, found)
    totals = kind in (_MIGRATION, _MIGRATION_BY_AGE) and any(a < b for a, b in spans.values())
    if totals:
        found.notes.append("totals per period, turned into yearly averages")
    for line, group in zip(lines, groups, strict=True):
        for column, span in spans.items():
            cell = line.cell(column)
            if totals and cell.text not in ("", "NA"):
                cell = Cell(cell.number() / max(span[1] - span[0], 1), cell.place)
            found.add(kind, sex, span, group, cell)


def _summary_kind(table: Download, low: float, high: float) -> Kind:
    name = table.path.name.casefold()
    if low < 0 or name.startswith("mig"):
        return _MIGRATION
    if high < 10:
        # Over decades, fertility leaves the narrow band that sex ratios keep to.
        ratio = name.startswith("sex") or (low > 1 and high < 1.25 and not name.startswith("tfr"))
        return _SEX_RATIO if ratio else _CHILDREN
    if high < 110 and not name.startswith("pop"):
        return _EXPECTANCY
    if name.startswith("pop"):
        raise Unusable(str(table.path), TOTALS_ONLY)
    text = "holds totals without ages: population, which a projection needs by age, or migration"
    raise Unusable(str(table.path), f"{text}; if it is migration, start the file's name with that")


def _kind_by_age(table: Download, ages: list[tuple[int, int]], low: float, high: float) -> Kind:
    if low < 0 or table.path.name.casefold().startswith("mig"):
        return _MIGRATION_BY_AGE
    if min(ages)[0] >= 10:
        return _SHARES
    return _DEATH_RATE if high < 3 and not table.path.name.startswith("pop") else _POPULATION


def _sex_in_name(table: Download, found: Collector) -> str | None:
    letter = re.match(r"(?:e0|mx|pop|migration)([fmb])(?!ed)", table.path.name, re.I)
    if letter:
        return {"f": "female", "m": "male", "b": None}[letter[1].lower()]
    if found.sex is None:
        raise refuse(str(table.path), "does not say which sex it is about; give --sex")
    return found.sex
