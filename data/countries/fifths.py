"""Splits a country's workbook into fifths by lifetime income."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..declarations import SEXES, Array
from ..files.sheets import Sheet
from .population import projected
from .published import Country, country_names, source_of

FIFTHS = ("poorest", "second", "middle", "fourth", "richest")
# Expected age at death of Americans aged 40, by fifth of income (Chetty and others, 2016).
_AGE_AT_DEATH = np.array([[81.9, 83.7, 85.1, 86.2, 87.7], [76.3, 79.3, 81.7, 83.4, 85.6]])
_MEASURED_AT = 40
_MORTALITY = ("population", "life_expectancy", "old_age_mortality")
# Roughly the years of life that a fall of one in the logarithm of all death rates adds.
_YEARS_PER_LOG = 8
# How far apart pay is at an age, against its mean over a career, in logarithms. From the ratio of
# the ninth tenth's earning ability to the lowest quarter's in OG-USA.
_SPREAD = {25: 0.43, 35: 0.98, 45: 1.19, 55: 1.2}
_LEAST_PROGRESSIVITY = 0.05
_CAVEAT = (
    "The fifths differ in pay and in length of life. Their gaps in life expectancy are American, "
    "the tax schedule is stylised, and no minimum pension or means-tested benefit is counted."
)


def split_into_fifths(sheets: dict[str, Sheet], country: Country) -> None:
    sheets["settings"].rows += [
        ["groups", ", ".join(FIFTHS), "Fifths by lifetime income"],
        ["progressive_tax_on", "earnings_and_pensions", "assumed"],
    ]
    sheets["productivity"] = _pay(sheets["productivity"], country)
    sheets["waiting_benefits"] = _waiting_benefits(country)
    sheets["relative_mortality"] = _mortality(sheets, country)
    gap = _or_median(country, lambda x: (x["marginal_wedge"] - x["average_wedge"]) / 100)
    source = (
        f"assumed: the marginal less the average tax wedge, and at least {_LEAST_PROGRESSIVITY}"
    )
    source += f". {source_of('average_wedge')[1]}"
    progressivity = round(max(float(gap), _LEAST_PROGRESSIVITY), 3)
    sheets["parameters"].rows.append(["tax_progressivity", str(progressivity), "", source])
    neutral = "assumed: the schedule only shifts the burden, and wage_tax raises the revenue"
    sheets["calibration"].rows.append(
        ["progressive_tax_share", "0", "progressive_tax_reference", "scale", "", neutral]
    )
    words = "The income tax becomes more progressive, and the other taxes close the gap."
    name = "more_progressive"
    sheets["scenarios"].rows += [
        [name, "based_on", "set", "higher_taxes", "", "", words, "assumed"],
        [name, "tax_progressivity", "add", "0.03", "{current_year + 1}", "", "", "assumed"],
    ]
    sheets["brief"].rows.append(["caveat", _CAVEAT])


def _or_median(country: Country, figure: Callable[[Country], Any]) -> Array:
    """The country's own figure, or the median of the countries that have it."""

    def found(each: Country) -> list[Any]:
        try:
            return [figure(each)]
        except ValueError:
            return []

    others = (x for name in country_names() for x in found(Country(name)))
    return np.asarray(np.median(found(country) or list(others), axis=0))


def _income_shares(country: Country) -> Array:
    return _or_median(country, lambda x: [x[f"income_fifth {n + 1}"] for n in range(5)])


def _waiting_benefits(country: Country) -> Sheet:
    shares = (_income_shares(country) / 100).round(3).tolist()
    rows = [[fifth, "20+", share] for fifth, share in zip(FIFTHS, shares, strict=True)]
    source = ["source", "assumed: in proportion to lifetime pay, as pensions are"]
    return Sheet("waiting_benefits", [source, ["group", "age", "value"], *rows])


def _pay(sheet: Sheet, country: Country) -> Sheet:
    """Each age's mean stays as it is."""
    shares = _income_shares(country)
    (_, source), _, *rows = sheet.rows
    source += (
        ". The fifths are assumed to share lifetime pay as they share a year's disposable income "
        f"({source_of('income_fifth')[1]}; the median country's where that is lacking), and to "
        "draw apart with age as in OG-USA"
    )
    table = [["source", source], ["sex", "group", "age", "value"]]
    for number, fifth in enumerate(FIFTHS):
        for sex, ages, value in rows:
            factors = shares ** np.interp(int(ages[:2]) + 2, list(_SPREAD), list(_SPREAD.values()))
            factor = factors[number] / factors.mean()
            table.append([sex, fifth, ages, f"{{{factor:.4f} * {value.strip('{}')}}}"])
    return replace(sheet, rows=table)


def _mortality(sheets: dict[str, Sheet], country: Country) -> Sheet:
    """Factors on the death rate that give the American gaps in life expectancy at 40."""
    source = (
        "borrowed: fitted to the gaps in life expectancy at 40 between fifths of income in the "
        "United States, 2001-2014 (Chetty and others, 2016)"
    )

    def sheet(logs: Array) -> Sheet:
        factors = np.exp(logs - logs.mean(axis=1, keepdims=True)).round(3).tolist()
        rows = [
            [sex, fifth, "all", factor]
            for sex, each in zip(SEXES, factors, strict=True)
            for fifth, factor in zip(FIFTHS, each, strict=True)
        ]
        return Sheet(
            "relative_mortality", [["source", source], ["sex", "group", "age", "value"], *rows]
        )

    logs = -_AGE_AT_DEATH / _YEARS_PER_LOG
    for _ in range(4 * country.listed):
        given = [*(sheets[x] for x in _MORTALITY if x in sheets), sheet(logs)]
        year = int(min(country.series("fertility")))
        mortality = projected(given, year, 3, FIFTHS).by_type()[1][0, :, _MEASURED_AT:, 0]
        years = (1 - mortality).cumprod(axis=1).sum(axis=1).reshape(logs.shape)
        logs = logs + (years - _AGE_AT_DEATH) / _YEARS_PER_LOG
    return sheet(logs)
