"""A release's series as figures of the sheet History, in the workbook's units."""

import math
from collections.abc import Mapping
from statistics import median

from ...problems import refuse
from ..series.releases import NATIONAL, PERCENT, RATIO, VOLUME, ByYear, Release, Series, year_words

# Members that have taken the euro lately: their old currency, and its fixed rate.
_CHANGEOVERS = {"Bulgaria": ("BGN", 1.95583), "Croatia": ("HRK", 7.5345)}
# No revision moves GDP by this factor.
_OTHER_MONEY = 1.4
# Series that are no figures, and what each needs beside it to give one.
_PARTS = {
    "gdp_volume": ("gdp_growth", "the year before"),
    "balance": ("primary_balance", "interest"),
    "structural_with_interest": ("structural_balance", "interest"),
    "old_age_alone": ("old_age", "survivors (GF1003)"),
    "survivors": ("old_age", "old age (GF1002)"),
}
Known = Mapping[str, ByYear]


def figures_of(release: Release, known: Known, currency: str, years: range) -> dict[str, ByYear]:
    """`known` has the workbook's figures, and `years` run from its base year."""
    found: dict[str, ByYear] = {}
    money = []
    for series in release.series:
        if series.unit in (PERCENT, RATIO, VOLUME):
            scale = 100 if series.unit == PERCENT else 1
            values = {year: value / scale for year, value in series.values.items()}
            found[series.name] = values | found.get(series.name, {})
        else:
            money.append(series)
    # GDP divides the others, and a stated currency is safer than "national".
    for series in sorted(money, key=lambda x: (x.name != "gdp", x.unit != currency)):
        own = found.setdefault(series.name, {})
        first = years.start - (series.name == "debt_end")
        if missing := [x for x in series.values if first <= x < years.stop and x not in own]:
            gdp = {**known.get("gdp", {}), **found.get("gdp", {})}
            if factor := _factor(release, series, known, gdp, currency):
                own |= _from_money(release, series, missing, factor, gdp)
    _combine(found, known, release)
    for part, (whole, needs) in _PARTS.items():
        if left := [x for x in found.pop(part, ()) if x in years and x not in found[whole]]:
            release.leave(f"{whole} of {year_words(left)}, for lack of {needs}")
    return {name: values for name, values in found.items() if values}


def _factor(release: Release, series: Series, known: Known, gdp: ByYear, currency: str) -> float:
    """From the series' money to the workbook's; zero if there is none."""
    old, rate = _CHANGEOVERS.get(release.area, ("", 1))
    rates = {old: 1 / rate, "EUR": 1} if old and currency in (old, "EUR") else {currency: 1}
    unit = series.unit
    if unit == NATIONAL and len(rates) > 1:
        if (size := _size(release, known, gdp)) is None:
            release.leave(f"{series.name} in national currency, which may be {old} or EUR")
            return 0
        unit = min(rates, key=lambda x: abs(math.log(size * rates[x] / rates[currency])))
        release.findings.append(f"By its size, its national currency is {unit}.")
    elif unit == NATIONAL or (not currency and unit != "EUR"):
        return 1
    if unit not in rates:
        text = f"{series.name} in {unit}, as the workbook is in {currency or 'another currency'}"
        release.leave(f"{text}; download it in national currency or in per cent of GDP")
        return 0
    if unit != currency:
        release.findings.append(f"Converted at {rate} {old} to the euro.")
    return rates[unit] / rates[currency]


def _size(release: Release, known: Known, gdp: ByYear) -> float | None:
    """Amounts in national currency, over the workbook's for the same figure and year."""
    ratios = [
        value / (own * (1 if series.name == "gdp" else gdp[year]))
        for series in release.series
        if series.unit == NATIONAL and "balance" not in series.name
        for year, value in series.values.items()
        if value > 0 and year in gdp and (own := known.get(series.name, {}).get(year, 0)) > 0
    ]
    return median(ratios) if ratios else None


def _from_money(
    release: Release, series: Series, years: list[int], factor: float, gdp: ByYear
) -> ByYear:
    amounts = {year: series.values[year] * factor for year in years}
    if series.name != "gdp":
        if lacking := [year for year in years if not gdp.get(year)]:
            release.leave(f"{series.name} of {year_words(lacking)}, for lack of that GDP")
        if all(each.name != "gdp" for each in release.series):
            release.findings.append("Amounts of money are divided by the workbook's gdp.")
        return {year: amount / gdp[year] for year, amount in amounts.items() if gdp.get(year)}
    for year in amounts.keys() & gdp.keys():
        if not gdp[year] / _OTHER_MONEY < amounts[year] < gdp[year] * _OTHER_MONEY:
            text = f"gdp in {year} is {amounts[year]:g} billions, and {gdp[year]:g} in the workbook"
            raise refuse(release.file, f"{text}; is it another currency, scale or country?")
    return amounts


def _combine(found: dict[str, ByYear], known: Known, release: Release) -> None:
    def total(name: str, first: str, second: ByYear) -> bool:
        own, values = found.setdefault(name, {}), found.get(first, {})
        years = (values.keys() & second.keys()) - own.keys()
        own |= {year: values[year] + second[year] for year in years}
        return bool(years)

    volume = found.get("gdp_volume", {})
    growth = {year: x / volume[year - 1] - 1 for year, x in volume.items() if volume.get(year - 1)}
    found["gdp_growth"] = growth | found.get("gdp_growth", {})
    total("old_age", "old_age_alone", found.get("survivors", {}))
    balance = found.get("balance", {})
    net = {x: y - balance[x] for x, y in found.get("primary_balance", {}).items() if x in balance}
    paid = found.get("interest", {}) | net
    for name, part in (
        ("primary_balance", "balance"),
        ("structural_balance", "structural_with_interest"),
    ):
        total(name, part, paid)
        if total(name, part, known.get("interest", {})):
            release.findings.append(f"Its balance is after interest: {name} adds the workbook's.")
