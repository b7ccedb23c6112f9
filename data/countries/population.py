"""A country's demographic sheets: published assumptions, and the detail fitted to their results."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..catalogue import catalogue
from ..declarations import SEXES, Array
from ..demography import Population, life_table, project
from ..demography.cohorts import Components, advance
from ..demography.rates import Flow, Survival
from ..demography.schedules import migration_schedule
from ..demography.sources import LIFE_TABLE_AGE
from ..files.sheets import Sheet
from ..inputs.profiles import read_profile
from ..inputs.settings import Settings
from ..inputs.smoothing import split_signed
from ..inputs.view import Inputs
from ..problems import Problems
from .published import Country

POPULATIONS = ("official", "un")
_WHO = dict(zip(SEXES, ("women", "men"), strict=True))
_AGES = np.arange(0, 80, 5)
_USUAL = np.add.reduceat(migration_schedule(_AGES[-1] + 4)[0, 0, :, 0], _AGES) * 2
# Migrants of later middle age in place of young adults, by five-year group. It adds up to zero.
_OLDER = np.array([0, 0, 0, 0, -3, -3, -2, -1, 0, 1, 2, 2, 2, 1.5, 0.5, 0]) / 9
# A yearly flow of a thousandth of the people is worth this miss in old-age dependency.
_RESTRAINT = 0.007
# Migrants around each of these ages in place of the usual ones. Each column adds up to zero.
_HUMPS = np.maximum(1 - np.abs(_AGES[:, None] - np.arange(5, 70, 15)) / 15, 0)
_SHIFTS = _HUMPS / _HUMPS.sum(axis=0) - _USUAL[:, None]
# Each official figure as the ages counted, those they are set against and the factor to its unit;
# then the miss that counts as one, as a share of the figure.
_RESULTS = {
    "population": (np.s_[:], None, 0.001, 0.002),
    "share_20_64": (np.s_[20:65], np.s_[:], 100, 0.002),
    "dependency": (np.s_[65:], np.s_[20:65], 1, 0.003),
    "share_80_plus": (np.s_[80:], np.s_[:], 100, 0.01),
}
# What counts as much as such a miss: a change in an age group of the first year and in its ratio
# to the next; and then, as shares of the usual
# flow: a shift between ages, its step to the next column, the first year's total, men for women.
_COUNT, _COUNT_STEP = 0.03, 0.015
_SHIFT, _SHIFT_STEP, _FIRST_FLOW, _MEN = 0.2, 0.08, 0.25, 0.01


class _Series(NamedTuple):
    values: dict[int, float]
    source: str


def population_sheets(country: Country, source: str = "official") -> list[Sheet]:
    """On the official projection where the country has one, and else on the UN's."""
    official = source == "official" and bool(country.by_year("official_dependency"))

    def series(figure: str, onward: bool = True) -> _Series:
        un = _Series(country.by_year(figure), country.source(figure).text)
        own = _Series(
            country.by_year(f"official_{figure}"), country.source(f"official_{figure}").text
        )
        return un if not official or not own.values else _continued(own, un) if onward else own

    lives = {sex: series(f"life_{who}") for sex, who in _WHO.items()}
    rates = [
        _by_year("life_expectancy", lives),
        _by_year("total_fertility", {"": series("fertility")}),
        _by_year("mean_age_at_childbearing", {"": series("mothers_age")}),
    ]
    if not official:
        return _on_the_uns(country, rates)
    if country.by_year("official_life_65_men"):
        rates.append(_old_age_mortality(country))
    return _on_the_official(country, rates, series("migrants", onward=False))


def _continued(own: _Series, un: _Series) -> _Series:
    last = max(own.values)
    gap = own.values[last] - np.interp(last, list(un.values), list(un.values.values()))
    later = {year: round(float(x + gap), 2) for year, x in un.values.items() if year > last}
    more = f". After {last} it is assumed to change as in the {un.source}" if later else ""
    return _Series(own.values | later, own.source + more)


def _by_year(name: str, by_sex: dict[str, _Series]) -> Sheet:
    first = next(iter(by_sex.values()))
    heads = ["region", *["sex"] * (len(by_sex) > 1), *map(str, first.values)]
    rows = [["", *filter(None, [sex]), *each.values.values()] for sex, each in by_sex.items()]
    return Sheet(name, [["source", first.source], heads, *rows])


def _old_age_mortality(country: Country) -> Sheet:
    years = list(country.by_year("official_life_men"))
    born, wanted = (
        np.array([list(country.by_year(f"official_{x}_{who}").values()) for who in _WHO.values()])
        for x in ("life", "life_65")
    )
    usual = np.array([life_table.model_rates(x, sex, LIFE_TABLE_AGE) for sex, x in enumerate(born)])

    def reached(logs: Array) -> Array:
        return life_table.remaining(life_table.tilted(usual, np.exp(logs)[:, None]), 65)[:, 0]

    logs = np.zeros(born.shape)
    for _ in range(3):
        now = reached(logs)
        logs += 0.01 * (wanted - now) / (reached(logs + 0.01) - now)
    source = f"Fitted to life expectancy at 65 in {country.source('official_life_65_men').text}"
    factors = [dict(zip(years, x, strict=True)) for x in np.exp(logs).round(3).tolist()]
    by_sex = {sex: _Series(x, source) for sex, x in zip(SEXES, factors, strict=True)}
    return _by_year("old_age_mortality", by_sex)


def _counted(country: Country) -> Array:
    """People by sex and age group."""
    return 1000 * np.array([list(country.series(who).values()) for who in _WHO.values()])


def _count_sheet(country: Country, counts: Array, source: str) -> Sheet:
    rows: list[list[Any]] = [
        [sex, age, round(n)]
        for sex, each in zip(SEXES, counts.tolist(), strict=True)
        for age, n in zip(country.series("women"), each, strict=True)
    ]
    year = str(min(country.by_year("fertility")))
    return Sheet("population", [["source", source], ["sex", "age", year], *rows])


def _migration_sheet(flows: Array, years: list[int], source: str) -> Sheet:
    """`flows` are by age group and year, or by sex before those."""
    labels = {"sex": SEXES} if flows.ndim == 3 else {}
    ages = [f"{age}-{age + 4}" for age in _AGES]
    values = flows.reshape(-1, len(years)).round().tolist()
    rows = [[*who, *x] for who, x in zip(product(*labels.values(), ages), values, strict=True)]
    return Sheet("net_migration", [["source", source], [*labels, "age", *map(str, years)], *rows])


def _on_the_uns(country: Country, rates: list[Sheet]) -> list[Sheet]:
    totals, source = country.by_year("migrants"), country.source("migrants").text
    years = list(totals)
    counts = _count_sheet(country, _counted(country), f"{source}, 1 January")
    usual = 1000 * np.outer(_USUAL, list(totals.values()))
    step = sum(sum(country.series(who).values()) for who in _WHO.values())
    source += (
        ", for the totals. The ages are fitted to its old-age dependency, so they also stand "
        "in for mortality at high ages that differs from the model life table's."
    )

    def sheets(older: Array) -> list[Sheet]:
        flows = usual + step * np.outer(_OLDER, older)
        return [counts, *rates, _migration_sheet(flows, years, source)]

    def dependency(older: Array) -> Array:
        series = projected(sheets(older), years[0], years[-1] - years[0] + 1).series()
        return series["old_age_dependency"][0, np.array(years) - years[0]]

    wanted = np.array(list(country.by_year("dependency").values()))
    first, *moved = map(dependency, np.eye(len(years) + 1, len(years), -1))
    # Nearly linear, so one step of least squares is enough.
    slopes = np.vstack([(np.array(moved) - first).T, _RESTRAINT * np.eye(len(years))])
    return sheets(np.linalg.lstsq(slopes, np.concatenate([wanted - first, 0 * wanted]))[0])


def _on_the_official(country: Country, rates: list[Sheet], migrants: _Series) -> list[Sheet]:
    """Changes the UN's count and migrants' usual ages as little as meets the official results."""
    wanted = {name: own for name in _RESULTS if (own := country.by_year(f"official_{name}"))}
    years, counted = list(migrants.values), _counted(country)
    first, length = years[0], max(wanted["dependency"]) - years[0] + 1
    whole = "population" in wanted
    if whole:
        counted *= 1000 * wanted["population"][first] / counted.sum()
    groups = counted.shape[1]
    usual = 1000 * np.outer(_USUAL, list(migrants.values.values()))
    # People come and go even where the net flow is nil.
    gross = np.abs(usual.sum(axis=0)).mean() + 0.002 * counted.sum()
    fitted = "fitted to the population by broad age" if whole else "fitted to old-age dependency"
    fitted += f" in {country.source('official_dependency').text}"
    count_source = f"{country.source('women').text}, with the size of each age group {fitted}"
    flow_source = f"{migrants.source}, for the totals. The ages{' and sexes' * whole} are {fitted}"
    if whole:
        count_source += ". That is the year's mean"
        flow_source += (
            f"; so is the total of {first}, as a flow leads from one mid-year to the next"
        )

    def unknowns(x: Array) -> tuple[Array, Array]:
        """Factors on the count by age group, and migrants by sex, age group and year."""
        flows = usual + gross * _SHIFTS @ x[groups:-2].reshape(-1, len(years))
        flows[:, 0] += gross * _USUAL * x[-2] * whole
        men = gross * _USUAL[:, None] * x[-1] * whole
        return np.exp(x[:groups]), np.array([flows / 2 - men, flows / 2 + men])

    def sheets(x: Array) -> list[Sheet]:
        factors, flows = unknowns(x)
        counts = _count_sheet(country, counted * factors, count_source)
        return [counts, *rates, _migration_sheet(flows, years, flow_source)]

    restraints = _restraints(groups, len(years))
    x = np.zeros(restraints.shape[1])
    population = projected(sheets(x), first, length)
    trials = [unknowns(each) for each in 1e-4 * np.eye(len(x) + 1, len(x), -1)]
    misses = _misses(_tried(population, trials, years), wanted, first)
    slopes = np.vstack([(misses[1:] - misses[0]).T / 1e-4, restraints])
    # Nearly linear, so the first slopes serve the second step too.
    for step in range(2):
        people = (projected(sheets(x), first, length) if step else population).people
        left = np.concatenate([_misses(people, wanted, first)[0], restraints @ x])
        x -= np.linalg.lstsq(slopes, left)[0]
    return sheets(x)


def _restraints(groups: int, years: int) -> Array:
    """Rows that keep the unknowns small, and smooth over ages and years."""
    shifts = _SHIFTS.shape[1]
    counts, flows, first, men = np.split(np.eye(groups + shifts * years + 2), [groups, -2, -1])
    steps = np.diff(flows.reshape(shifts, years, -1), axis=1).reshape(-1, flows.shape[1])
    rows = counts / _COUNT, np.diff(counts, axis=0) / _COUNT_STEP, flows / _SHIFT
    return np.vstack([*rows, steps / _SHIFT_STEP, first / _FIRST_FLOW, men / _MEN])


def _tried(base: Population, trials: list[tuple[Array, Array]], years: list[int]) -> Array:
    """People under each trial's count and migrants. As regions, all are projected at once."""
    ages, length = base.people.shape[2:]
    factors, flows = map(np.array, zip(*trials, strict=True))
    group = np.minimum(np.arange(ages) // 5, factors.shape[1] - 1)
    start = base.people[..., :1] * factors[:, None, group, None]
    single = split_signed(np.eye(len(_AGES)) + 1e-12, (5,) * len(_AGES))
    yearly = np.array(
        [np.interp(years[0] + np.arange(length), years, x) for x in np.eye(len(years))]
    )
    count = np.zeros((len(trials), len(SEXES), ages, length))
    count[:, :, : len(single)] = single @ flows @ yearly
    one = np.ones((len(trials), 1, 1, length))
    survival = Survival(base.mortality * one, one.repeat(len(SEXES), axis=1))
    sexes = base.people[:, :, :1] / base.people[:, :, :1].sum(axis=1, keepdims=True)
    moves = Flow(0 * one, one), base.fertility, Flow(count, 0 * count)
    return advance(Components(start, survival, sexes, *moves, "", length)).people


def _misses(people: Array, wanted: dict[str, dict[int, float]], first: int) -> Array:
    """Over region and official figure, in the units of `_RESULTS`."""
    by_age, misses = people.sum(axis=1), []
    for name, figures in wanted.items():
        ages, among, scale, unit = _RESULTS[name]
        at = by_age[..., np.array(list(figures)) - first]
        own = scale * at[:, ages].sum(axis=1) / (at[:, among].sum(axis=1) if among else 1)
        misses.append(np.log(own / list(figures.values())) / unit)
    return np.concatenate(misses, axis=1)


def projected(
    sheets: list[Sheet], first_year: int, horizon: int, groups: tuple[str, ...] = ()
) -> Population:
    known = catalogue([])
    settings = Settings(known.settings).changed("first_year", first_year, "")
    settings = settings.changed("horizon", horizon, "").changed("groups", groups, "")
    profiles = {
        x.name: read_profile(x, known.inputs[x.name], settings.grid, Problems()) for x in sheets
    }
    return project(Inputs(known, settings, profiles, ()))
