"""The Human Mortality Database's text files, with or without their title line."""

import math
import re
from dataclasses import replace

from ..files.cells import OLDEST, Cell, plain, tidy
from ..problems import refuse
from .areas import is_known
from .dataset import Collector, Download, Kind, Line, Unusable

PUBLISHER = "Human Mortality Database"
UNNAMED = "an unnamed country"

_DEATH_RATE = Kind("death_rate", "deaths per person-year")
_POPULATION = Kind("population", "people")
_DEATHS = Kind("deaths", "people")
_EXPECTANCY = Kind("life_expectancy", "years")


def is_table(names: list[str]) -> bool:
    words = "_".join(filter(None, names)).split("_")
    return words[0] == "year" and (
        {"mx", "qx"} <= {*words} or words[-3:] == ["female", "male", "total"]
    )


def read_table(table: Download, found: Collector) -> None:
    found.publisher = PUBLISHER
    place, name = str(table.path), table.path.name
    table = replace(table, header=" ".join(table.header).split(), decimal=table.decimal or ".")
    title = table.banner.strip()
    about = (title or name).casefold()
    if re.search(r"cohort|ltcoh|\.cmx|e0coh|lexis", about):
        raise Unusable(place, "is by birth cohort; a projection needs the period table")
    if "exposure" in about:
        raise Unusable(place, "holds exposures; import Population, and Mx or a life table")
    code = name.split(".")[0]
    label = re.split(r",\s|\n", title)[0] if title else code if is_known(code) else found.country
    if not found.wants(label or UNNAMED):
        return
    lines = [
        Line(table, line.number, " ".join(map(tidy, line.values)).split()) for line in table.lines()
    ]
    year, age = table.find("year"), table.find("age")
    if "mx" in table.columns:
        kind, columns = _DEATH_RATE, {_life_table_sex(about, table, found): table.columns["mx"]}
    else:
        columns = {sex: table.columns[sex] for sex in ("female", "male")}
        kind = _kind(about, table, lines)
    oldest = max((line.cell(age).ages() for line in lines), default=None) if age else None
    for line in lines:
        if len(line.values) != len(table.header):
            text = f"the row has {len(line.values)} values under {len(table.header)} headings"
            raise refuse(line.cell(0).place, text)
        # A year of territorial change comes twice: before it with -, and after it with +.
        if line.text(year).endswith("-"):
            continue
        span = Line(table, line.number, [line.text(year).rstrip("+")]).span(0)
        ages = line.cell(age).ages() if age else None
        if ages and ages == oldest and ages[0] >= 100:
            ages = (ages[0], OLDEST)
        for sex, column in columns.items():
            found.add(kind, sex, span, ages, line.cell(column))


def _life_table_sex(about: str, table: Download, found: Collector) -> str | None:
    for form, sex in (("females|fltper", "female"), (r"\bmales|mltper", "male")):
        if re.search(form, about):
            return sex
    if re.search(r"\btotal\s*(last|$)|both sexes|bltper", about):
        return None
    if found.sex is None:
        text = "has lost the title line that says which sex it is about; give --sex"
        raise refuse(str(table.path), text)
    return found.sex


def _kind(about: str, table: Download, lines: list[Line]) -> Kind:
    total, age = table.find("total"), table.find("age")
    cells: list[Cell] = [line.cell(total) for line in lines if plain(line.text(total)) != "."]
    numbers = [cell.number() for cell in cells]
    if age is None:
        if "births" in about or max(numbers, default=math.inf) > 110:
            raise Unusable(str(table.path), "holds totals by year; a projection needs ages")
        return _EXPECTANCY
    if max(numbers, default=0) < 20:
        return _DEATH_RATE
    young = sum(line.cell(total).number() for line in lines if line.text(age) in ("10", "10-14"))
    old = sum(line.cell(total).number() for line in lines if line.text(age) in ("80", "80-84"))
    if "deaths" in about or ("population" not in about and young < old / 4):
        return _DEATHS
    return _POPULATION
