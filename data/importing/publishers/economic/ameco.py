"""The chapter files of the European Commission's AMECO, read by series code."""

import re

from ...series.collector import Collector
from ...series.releases import PERCENT, RATIO, VOLUME, Release, Series, Vintage, vintage_in
from ..table import Download

# Country, transformation, aggregation, unit, reference and variable.
_CODE = re.compile(r"(\w+)\.(\d+)\.\d+\.(\d+)\.(\d+)\.(\w+)")
_VARIABLES = {
    "UVGD": "gdp",
    "UVGDH": "gdp",
    "OVGD": "gdp_volume",
    "UDGG": "debt_end",
    "UDGGL": "debt_end",
    "UBLGIE": "primary_balance",
    "UBLGI": "primary_balance",
    "UBLGE": "balance",
    "UBLG": "balance",
    "UBLGBPS": "structural_balance",
    "UYIGE": "interest",
    "UYIG": "interest",
    "UTVG": "indirect_taxes",
    "UTYG": "direct_taxes",
    "UTSG": "contributions",
    "UYTGH": "cash_benefits",
    "UCTG0": "public_consumption",
    "UCTG": "public_consumption",
    "UIGG0": "public_investment",
    "UIGG": "public_investment",
    "UYVG": "subsidies",
    "UCPH": "private_consumption",
    "UITT": "investment",
    "UBRA": "income_from_abroad",
    "ALCD0": "wage_share",
    "AKNDV": "capital",
}
_OWN_UNITS = {"OVGD": VOLUME, "ALCD0": PERCENT, "AKNDV": RATIO}
_SHARES_OF_GDP, _AMOUNTS = ("310", "319"), ("0", "99")
_MONEY = re.compile(r"(?:Mrd|Bn) (?:(ECU/EUR|EURO-\w+)|([A-Z]{3}))")


def is_table(names: list[str]) -> bool:
    return {"code", "country", "title", "unit"} <= {*names} and any(map(str.isdigit, names))


def read_table(table: Download, found: Collector) -> None:
    release = found.release = Release(table.path.name, "European Commission, AMECO")
    country, first_year = table.columns["country"], min(table.years, default=0)
    # Some files have a column of unit codes before that of the units' names.
    unit = max(n for n, name in enumerate(table.header) if name.casefold() == "unit")
    taken = []
    for line in table.lines():
        codes = (_CODE.fullmatch(line.text(n)) for n in range(first_year))
        if not (code := next(filter(None, codes), None)):
            continue
        if not found.wants(line.text(country), code[1]):
            continue
        variable, measure = code[5], _unit(code, line.text(unit))
        if variable not in _VARIABLES:
            release.leave(variable)
        elif measure:
            series = Series(_VARIABLES[variable], measure, line.by_year())
            taken.append((list(_VARIABLES).index(variable), series))
        elif code[4] == "0" and code[3] in _AMOUNTS:
            release.leave(f"{variable} in {line.cell(unit).shown}")
    release.series = [series for _, series in sorted(taken, key=lambda each: each[0])]
    _date(release, table.name, max((span[0] for span in table.years.values()), default=0))


def _unit(code: re.Match[str], words: str) -> str | None:
    """None for rates of change, purchasing power and comparisons with other countries."""
    if code[2] != "1" or code[4] != "0":
        return None
    if code[5] in _OWN_UNITS:
        return _OWN_UNITS[code[5]] if code[3] == "0" else None
    if code[3] in _SHARES_OF_GDP and _VARIABLES.get(code[5]) != "gdp":
        return PERCENT
    money = _MONEY.fullmatch(words) if code[3] in _AMOUNTS else None
    return (money[2] or "EUR") if money else None


def _date(release: Release, name: str, last: int) -> None:
    """The file has no date. Autumn's forecast reaches two years ahead, and spring's one."""
    named = vintage_in(name)
    if named and last <= named.open_year + 1:
        release.vintage, release.last_outturn = named, named.year - 1
        return
    release.vintage = Vintage(last - 1, 5, f"autumn {last - 2} or spring {last - 1}")
    release.last_outturn = last - 3
    release.findings.append(
        f"Its vintage is told from its last year, and {last - 2} counts as a forecast. If it is "
        f"of spring {last - 1}, put spring{last - 1} in the file's name."
    )
