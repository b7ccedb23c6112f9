"""Eurostat's SDMX-CSV, bulk TSV and former Data Explorer files, with codes or with labels."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from ...files.cells import OLDEST, Cell, plain
from ...inputs.periods import Span
from ...problems import refuse
from ..series import dataset as kinds
from ..series.checks import shaped_like_deaths
from ..series.collector import MISSING, Collector
from ..series.dataset import COUNTS, OPEN, STATED, UNKNOWN, Group, Kind, Origin, Unusable, Values
from ..series.options import sex_of
from .table import Download, Line, kind_of

_DATASETS = {
    r"pjan|d2jan|proj ?\d+np\b": kinds.POPULATION,
    r"magec": kinds.DEATHS,
    r"frate|proj ?\d+naasfr": kinds.FERTILITY,
    r"mlifetable|mlife\b|proj ?\d+naasmr": kinds.DEATH_RATE,
    r"proj ?\d+nanmig": kinds.MIGRATION,
    r"mlexpec|proj ?\d+nalexp": kinds.EXPECTANCY,
}
_WITHOUT_AGES = {kinds.FERTILITY: kinds.CHILDREN, kinds.MIGRATION: kinds.TOTAL_MIGRATION}
_PLAIN_NAMES = {"population": kinds.POPULATION, "deaths": kinds.DEATHS}
_CODE = re.compile(r"\b((demo|migr|proj|hlth|lfs[aqit]|cens|educ|ilc|edat) \w|t[pg]s\d{5})")
_USUAL = ("freq", "unit", "age", "sex", "geo", "projection", "indic_de")
_NO_DIMENSION = re.compile(
    r"dataflow|structure.*|action|last_update|time.*|obs_.*|conf_status|values?|flag.*|.*_label"
)
_ABOUT = ("dataflow", "structure_id", "last_update")
_Check = Callable[[Download, list[str]], None]


class _Observation(NamedTuple):
    labels: dict[str, Cell]
    span: Span
    cell: Cell

    def code(self, dimension: str) -> str:
        """The code, or the label in a file without codes."""
        return self.labels[dimension].text.partition(":")[0] if dimension in self.labels else ""


def is_table(names: list[str]) -> bool:
    bare = {name.partition(":")[0] for name in names}
    long = "geo" in bare and {"time", "time_period"} & bare and {"value", "values"} & bare
    return bool(long) or {"time_period", "obs_value"} <= bare or any("\\time" in x for x in bare)


def observations(
    table: Download, found: Collector, check: _Check = lambda *_: None
) -> Iterator[_Observation]:
    """The area's, in any of the layouts. `check` first sees the names of the dimensions."""
    bulk = any("\\time" in name for name in table.columns)
    return (_bulk_rows if bulk else _long_rows)(table, found, check)


def read_table(table: Download, found: Collector) -> None:
    found.origin = Origin("Eurostat")
    rows = list(observations(table, found, _need_ages))
    if not rows:
        return
    totals_only = all(_ages(row.labels["age"]) in (STATED, UNKNOWN) for row in rows)
    rows = _everyone(rows, found)
    kind = _in_unit(table, _kind(table, found, rows, totals_only), rows[0])
    if totals_only and kind in _WITHOUT_AGES:
        kind = _WITHOUT_AGES[kind]
    elif totals_only:
        text = "holds only totals over all ages; in Eurostat's browser, select all ages under 'Age"
        raise Unusable(str(table.path), f"{text} class' and download it again")
    if kind is kinds.DEATH_RATE:
        rows = _death_rates(table, rows)
    if rows[0].code("projection"):
        found.origin = Origin("Eurostat projections", last_estimate=0)
    for row in rows:
        sex = sex_of(row.labels["sex"]) if "sex" in row.labels else None
        ages = _ages(row.labels["age"])
        if kind.name not in kinds.BY_AGE:
            if ages != ((0, 0) if kind is kinds.EXPECTANCY else STATED):
                continue
            if sex and kind is kinds.TOTAL_MIGRATION:
                continue
        whose = ages if kind.name in kinds.BY_AGE else None
        found.add(kind, sex, row.span, whose, without_flags(row.cell, kind), row.code("projection"))


def without_flags(cell: Cell, kind: Kind) -> Cell:
    """People come in whole numbers, so 4,272 is thousands."""
    text = re.sub(r"\s*\(?[a-z@CN]+\)?$", "", cell.text) if cell.text != "NA" else ""
    if kind.unit == "people" and re.fullmatch(r"-?[1-9]\d{0,2}([.,]\d{3})+", text):
        text = text if cell.decimal in text and cell.decimal else re.sub("[.,]", "", text)
    return replace(cell, value=text)


def _need_ages(table: Download, dimensions: list[str]) -> None:
    if "age" not in dimensions or "geo" not in dimensions:
        text = "holds one total per country and year, without ages; a projection needs population"
        raise Unusable(str(table.path), f"{text} by age, such as the dataset demo_pjan")


def _long_rows(table: Download, found: Collector, check: _Check) -> Iterator[_Observation]:
    columns: dict[str, int] = {}
    for name, number in sorted(table.columns.items(), key=lambda each: each[1]):
        columns.setdefault(name.partition(":")[0], number)
    check(table, list(columns))
    # Where a column of labels follows each column of codes, its heading is in mixed case.
    codes = {name: table.header[n].partition(":")[0] for name, n in columns.items()}
    wanted = [
        name
        for name, code in codes.items()
        if name in (*_USUAL, *_ABOUT)
        or ((code.islower() or code.isupper()) and not _NO_DIMENSION.fullmatch(name))
    ]
    year = columns.get("time_period", columns.get("time"))
    value = next(columns[name] for name in ("obs_value", "value", "values") if name in columns)
    for line in table.lines():
        if found.wants(*line.text(columns["geo"]).split(":")[::-1]):
            labels = {name: line.cell(columns[name]) for name in wanted}
            yield _Observation(labels, line.span(year), line.cell(value))


def _bulk_rows(table: Download, found: Collector, check: _Check) -> Iterator[_Observation]:
    """The first column joins the dimensions with commas."""
    first = next(number for name, number in table.columns.items() if "\\time" in name)
    heading = ",".join(filter(None, table.header[: first + 1]))
    dimensions = [plain(name) for name in heading.partition("\\")[0].split(",")]
    check(table, dimensions)
    years = Line(table, 1, table.header)
    spans = {n: years.span(n) for n in range(first + 1, len(table.header)) if table.header[n]}
    for line in table.lines():
        codes = ",".join(filter(None, map(line.text, range(first + 1)))).split(",")
        place = line.cell(first).place
        if len(codes) != len(dimensions):
            raise refuse(place, f"the row should name {', '.join(dimensions)}")
        labels = {name: Cell(code, place) for name, code in zip(dimensions, codes, strict=True)}
        if found.wants(labels["geo"].text):
            for column, span in spans.items():
                yield _Observation(labels, span, line.cell(column))


def _everyone(rows: list[_Observation], found: Collector) -> list[_Observation]:
    """Of a further dimension, such as citizenship, the total; and ages in completed years."""
    for name in rows[0].labels:
        if name in (*_USUAL, *_ABOUT):
            continue
        form = "complet" if name == "agedef" else "^total$|^all "
        whole = [row for row in rows if re.search(form, row.code(name), re.I)]
        if any(without_flags(row.cell, kinds.FERTILITY).text not in MISSING for row in whole):
            rows = whole
        else:
            rows = [row for row in rows if not re.search(form, row.code(name), re.I)] or rows
            found.note(f"only where {name} is {rows[0].code(name)}")
    return rows


def _kind(table: Download, found: Collector, rows: list[_Observation], totals: bool) -> Kind:
    place, labels = str(table.path), rows[0].labels
    stated = next((labels[key].text for key in ("dataflow", "structure_id") if key in labels), "")
    words = plain(stated).replace("_", " ") or table.name
    if named := kind_of(words, _DATASETS):
        return named
    if (stated or _CODE.search(words)) and not found.options.holds:
        text = "of Eurostat's datasets, demo_pjan, demo_pjangroup, demo_magec, demo_frate,"
        text += " demo_mlifetable, demo_mlexpec and the projections' population and assumptions"
        about = stated or "this dataset"
        raise Unusable(place, f"{about} is not taken: {text} can be imported")
    possible = list(_DATASETS.values())
    if "indic_de" in labels:
        return kinds.DEATH_RATE
    if not found.options.holds:
        for word, kind in _PLAIN_NAMES.items():
            if (
                word in words.split()
                and "sex" in labels
                and labels.keys() <= {*_USUAL, "last_update"}
            ):
                return kind
        if likely := _by_dimensions(rows, totals):
            found.note(f"known by its columns as {likely[0]}")
            return likely[1]
    return found.options.held(place, possible)


def _by_dimensions(rows: list[_Observation], totals: bool) -> tuple[str, Kind] | None:
    """The dataset with these dimensions in this order, if the numbers' shape confirms it."""
    common = ("freq", "unit", "geo", "projection", "last_update")
    order = [name for name in rows[0].labels if name not in common]
    if sorted(order) in (["age"], ["age", "agedef"]):
        return "demo_frate", kinds.FERTILITY
    if sorted(order) != ["age", "sex"]:
        return None
    counts: Values = {}
    for row in rows:
        if (cell := without_flags(row.cell, kinds.POPULATION)).text not in MISSING:
            ages = _ages(row.labels["age"])
            counts[ages] = counts.get(ages, 0) + cell.number()
    if order[0] == "age" or "projection" in rows[0].labels:
        name, kind = "demo_pjan", kinds.POPULATION
    elif (10, 10) in counts:
        name, kind = "demo_magec", kinds.DEATHS
    else:
        name, kind = "demo_pjangroup", kinds.POPULATION
    confirmed = totals or shaped_like_deaths(counts) is (kind is kinds.DEATHS)
    return (name, kind) if confirmed else None


def _in_unit(table: Download, kind: Kind, row: _Observation) -> Kind:
    unit = plain(row.code("unit"))
    if kind.name in (*COUNTS, "net_migration") and unit.startswith(("ths", "thousand")):
        return kinds.thousands(kind.name)
    numbers = ("", "nr", "number", "per", "person", "persons")
    if kind in (kinds.DEATH_RATE, kinds.EXPECTANCY) or unit in numbers:
        return kind
    text = f"its unit is '{row.code('unit')}', and {kind.name} is taken only as a number (NR)"
    raise Unusable(str(table.path), text)


def _death_rates(table: Download, rows: list[_Observation]) -> list[_Observation]:
    """Of a life table's indicators the rates, and life expectancy at birth to check them by."""
    found, rates = [], False
    for row in rows:
        indicator, ages = plain(row.code("indic_de") or "deathrate"), _ages(row.labels["age"])
        if re.search("death_?rate", indicator) and ages != STATED:
            found.append(row)
            rates = True
        elif re.match("life?_?exp", indicator) and ages == (0, 0):
            found.append(row._replace(labels=row.labels | {"age": Cell("TOTAL", "")}))
    if not rates:
        text = "has no death rates; in demo_mlifetable, select the indicator DEATHRATE"
        raise Unusable(str(table.path), text)
    return found


def _ages(cell: Cell) -> Group:
    text = cell.text.partition(":")[0].casefold()
    numbers = [int(each) for each in re.findall(r"\d{1,3}", text)]
    for word, group in (("total", STATED), ("unk", UNKNOWN), ("open", OPEN)):
        if word in text:
            return group
    if len(numbers) == 1 and re.match("y_lt|less than", text):
        return 0, numbers[0] - 1
    if len(numbers) == 1 and re.search("y_ge|or over", text):
        return numbers[0], OLDEST
    if re.fullmatch(r"y\d+(-\d+)?|(from \d+ to )?\d+ years?", text):
        return numbers[0], numbers[-1]
    raise refuse(cell.place, f"'{cell.shown}' is not one of Eurostat's age groups")
