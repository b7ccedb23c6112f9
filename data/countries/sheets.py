"""A country's workbook as sheets: the general template, and what is known about the country."""

from typing import Any

from ..files.cells import plain
from ..files.sheets import Sheet, read_sheets
from .declared import ASSUMPTIONS, FOLDER, HISTORY, declared, declared_in
from .fifths import split_into_fifths
from .figures import WRITTEN
from .headlines import headlines
from .population import population_sheets
from .published import Country
from .years import FIRST_YEAR, assumptions_of, history_of

OFFICIAL = "official"
_FOLLOWED = "pension_spending_share + health_share + care_share + education_share"
_OFFICIAL_WORDS = (
    "Spending on pensions, health, care and education changes from 2024 as in the European "
    "Commission's 2024 Ageing Report, which counts legislated reforms, and keeps its share of GDP "
    "after 2070. The level of pensions makes up the whole difference from the baseline."
)
_DECADES = (FIRST_YEAR, 2025, *range(2030, 2071, 10))


def country_sheets(
    country: Country, fifths: bool = False, population: str = "official"
) -> dict[str, Sheet]:
    """By plain name. A country without figures has blanks on its first sheet, and no population."""
    sheets = [_first_sheet(country), _history(country), _assumptions(country)]
    sheets += read_sheets(FOLDER / "template")
    sheets += population_sheets(country, population) if country.listed else []
    named = {plain(sheet.name): sheet for sheet in sheets}
    named["brief"].rows += [["caveat", x["text"]] for x in country.remarks() if not x["figure"]]
    if country.by_year("official_change"):
        _add_official(named, country)
    if fifths:
        split_into_fifths(named, country)
    return named


def _first_sheet(country: Country) -> Sheet:
    rows = [["figure", "value", "topic", "unit", "basis", "meaning", "source", WRITTEN]]
    for name, each in headlines(country).items():
        about, value = declared()[name], str(each.value)
        words = about["topic"], about["unit"], each.basis, about["meaning"], each.source
        is_dated = bool(about["by_year"]) or name in ("base_year", "long_run_growth")
        rows.append([name, value, *words, value * is_dated])
    return Sheet("Country", rows)


def _history(country: Country) -> Sheet:
    rows: list[list[Any]] = [["figure", "year", "value", "source", "basis"]]
    for name, (values, source) in history_of(country):
        rows += [[name, year, value, source.text, source.basis] for year, value in values.items()]
    return Sheet(HISTORY, rows)


def _assumptions(country: Country) -> Sheet:
    paths = assumptions_of(country)
    years = sorted({*_DECADES, *(year for path in paths.values() for year in path.values)})
    rows: list[list[Any]] = [["figure", *years, "basis", "source"]]
    for name in declared_in(ASSUMPTIONS):
        values, source = paths.get(name, ({}, ("", "Blank: as on the sheet Country")))
        rows.append([name, *map(values.get, years), *source])
    return Sheet(ASSUMPTIONS, rows)


def _add_official(sheets: dict[str, Sheet], country: Country) -> None:
    changes, source = country.by_year("official_change"), country.source("official_change").text
    row: dict[str, Any] = {"scenario": OFFICIAL, "target": _FOLLOWED, "determines": "paygo_level"}
    row |= {"how": "scale", "since": "{max(2024, base_year)}", "source": source}
    row |= {str(year): round(change / 100, 4) for year, change in changes.items()}
    heads, *rows = sheets["forecast"].rows
    rows.append([*(row.get(x, "") for x in heads), row[str(last := max(changes))]])
    sheets["forecast"].rows = [[*heads, f"{last + 1}-2999"], *rows]
    words = [OFFICIAL, "based_on", "set", "baseline", "", "", _OFFICIAL_WORDS, source]
    sheets["scenarios"].rows.insert(1, words)
