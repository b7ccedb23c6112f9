"""Eurostat's SDMX-CSV and bulk TSV files, with codes or with labels."""

import re
from collections.abc import Iterator

from ..files.cells import OLDEST, Cell, plain
from ..inputs.periods import Span
from ..problems import refuse
from .dataset import Collector, Download, Kind, Line, Unusable, sex_of

PUBLISHER = "Eurostat"
# Age groups that only the other rows of the same year give a meaning to.
TOTAL, UNKNOWN, OPEN = (-1, -1), (-2, -2), (-3, -3)

_POPULATION = Kind("population", "people")
_DEATHS = Kind("deaths", "people")
_FERTILITY = Kind("fertility", "births per woman")
_DEATH_RATE = Kind("death_rate", "deaths per person-year")
_DATASETS = {
    r"pjan|proj_\d+np\b": _POPULATION,
    r"magec": _DEATHS,
    r"frate|proj_\d+naasfr": _FERTILITY,
    r"mlifetable|proj_\d+naasmr": _DEATH_RATE,
}
_PLAIN_DIMENSIONS = {"freq", "unit", "age", "sex", "geo"}

Observation = tuple[dict[str, Cell], Span, Cell]


def is_table(names: list[str]) -> bool:
    names = [name.partition(":")[0] for name in names]
    return {"time_period", "obs_value"} <= {*names} or any("\\time" in name for name in names)


def read_table(table: Download, found: Collector) -> None:
    found.publisher = PUBLISHER
    bulk = any("\\time" in name for name in table.columns)
    rows = list(_bulk_rows(table, found) if bulk else _sdmx_rows(table, found))
    if not rows:
        return
    kind = _kind(table, rows)
    for labels, span, cell in rows:
        indicator = plain(labels["indic_de"].text) if "indic_de" in labels else "deathrate"
        if kind is _DEATH_RATE and not re.search("death_?rate", indicator):
            continue
        variant = labels["projection"].text.partition(":")[0] if "projection" in labels else ""
        if variant:
            found.publisher, found.last_estimate = f"{PUBLISHER} projections", 0
        sex = sex_of(labels["sex"]) if "sex" in labels else None
        found.add(kind, sex, span, _ages(labels["age"]), cell, variant)


def _need_ages(table: Download, dimensions: list[str]) -> None:
    if "age" not in dimensions or "geo" not in dimensions:
        text = "holds one total per country and year, without ages; a projection needs population"
        raise Unusable(str(table.path), f"{text} by age, such as the dataset demo_pjan")


def _sdmx_rows(table: Download, found: Collector) -> Iterator[Observation]:
    columns = {name.partition(":")[0]: number for name, number in table.columns.items()}
    _need_ages(table, list(columns))
    for line in table.lines():
        if found.wants(*line.text(columns["geo"]).split(":")[::-1]):
            labels = {name: line.cell(n) for name, n in columns.items() if n <= columns["geo"]}
            yield labels, line.span(columns["time_period"]), line.cell(columns["obs_value"])


def _bulk_rows(table: Download, found: Collector) -> Iterator[Observation]:
    """The first column joins the dimensions with commas. Flags follow a value after a space."""
    first = next(number for name, number in table.columns.items() if "\\time" in name)
    heading = ",".join(filter(None, table.header[: first + 1]))
    dimensions = [plain(name) for name in heading.partition("\\")[0].split(",")]
    _need_ages(table, dimensions)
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
                cell = line.cell(column)
                yield labels, span, Cell(re.sub(r"\s*[a-z@CN]+$", "", cell.text), cell.place)


def _kind(table: Download, rows: list[Observation]) -> Kind:
    labels = rows[0][0]
    stated = next((labels[key].text for key in ("dataflow", "structure_id") if key in labels), "")
    for form, kind in _DATASETS.items():
        if re.search(form, (stated or table.path.name).casefold().replace("_np", "np")):
            return kind
    # A bulk file does not name its dataset, so its dimensions and its numbers have to.
    if not stated and "indic_de" in labels:
        return _DEATH_RATE
    if not stated and labels.keys() <= _PLAIN_DIMENSIONS:
        values = [(_ages(each["age"])[0], c.number()) for each, _, c in rows if c.text != ":"]
        young, old = (sum(value for age, value in values if age == at) for at in (10, 80))
        if "sex" not in labels and all(value < 10 for _, value in values):
            return _FERTILITY
        if young and old:
            return _DEATHS if young < old / 4 else _POPULATION
    text = "of Eurostat's datasets, demo_pjan, demo_pjangroup, demo_magec, demo_frate and"
    about = stated or "this dataset"
    raise Unusable(str(table.path), f"{about} is not taken: {text} demo_mlifetable can be imported")


def _ages(cell: Cell) -> tuple[int, int]:
    text = cell.text.partition(":")[0].casefold()
    numbers = [int(each) for each in re.findall(r"\d{1,3}", text)]
    for word, group in (("total", TOTAL), ("unk", UNKNOWN), ("open", OPEN)):
        if word in text:
            return group
    if len(numbers) == 1 and re.match("y_lt|less than", text):
        return 0, numbers[0] - 1
    if len(numbers) == 1 and re.search("y_ge|or over", text):
        return numbers[0], OLDEST
    if re.fullmatch(r"y\d+(-\d+)?|(from \d+ to )?\d+ years?", text):
        return numbers[0], numbers[-1]
    raise refuse(cell.place, f"'{cell.shown}' is not one of Eurostat's age groups")
