"""A country's demographic sheets, with the ages of its migrants fitted to the UN's projection."""

from typing import Any

import numpy as np

from ..catalogue import catalogue
from ..declarations import SEXES, Array
from ..demography import Population, project
from ..demography.schedules import migration_schedule
from ..files.sheets import Sheet
from ..inputs.profiles import read_profile
from ..inputs.settings import Settings
from ..inputs.view import Inputs
from ..problems import Problems
from .published import Country, source_of

_AGES = np.arange(0, 80, 5)
# Migrants of later middle age in place of young adults, by five-year group. It adds up to zero.
_OLDER = np.array([0, 0, 0, 0, -3, -3, -2, -1, 0, 1, 2, 2, 2, 1.5, 0.5, 0]) / 9
# A yearly flow of a thousandth of the people is worth this miss in old-age dependency.
_RESTRAINT = 0.007


def population_sheets(country: Country) -> list[Sheet]:
    source, years = source_of("fertility")[1], list(country.series("fertility"))
    sexes = list(zip(SEXES, ("women", "men"), strict=True))

    def sheet(name: str, *rows: list[Any], more: str = "") -> Sheet:
        return Sheet(name, [["source", source + more], *rows])

    def by_year(name: str, figure: str) -> Sheet:
        return sheet(name, ["region", *years], ["", *country.series(figure).values()])

    counts = [
        [x, age, round(1000 * n)] for x, who in sexes for age, n in country.series(who).items()
    ]
    lives = [["", sex, *country.series(f"life_{who}").values()] for sex, who in sexes]
    sheets = [
        sheet("population", ["sex", "age", years[0]], *counts, more=", 1 January"),
        sheet("life_expectancy", ["region", "sex", *years], *lives),
        by_year("total_fertility", "fertility"),
        by_year("mean_age_at_childbearing", "mothers_age"),
    ]
    shares = np.add.reduceat(migration_schedule(_AGES[-1] + 4)[0, 0, :, 0], _AGES) * 2
    usual = 1000 * np.outer(shares, list(country.series("migrants").values()))
    step = sum(sum(country.series(who).values()) for _, who in sexes)

    def migration(older: Array) -> Sheet:
        flows = (usual + step * np.outer(_OLDER, older)).round().tolist()
        rows = [[f"{age}-{age + 4}", *flow] for age, flow in zip(_AGES, flows, strict=True)]
        more = (
            ", for the totals. The ages are fitted to its old-age dependency, so they also stand "
            "in for mortality at high ages that differs from the model life table's."
        )
        return sheet("net_migration", ["age", *years], *rows, more=more)

    wanted = np.array(list(country.series("dependency").values()))
    first, *moved = (
        _dependency([*sheets, migration(older)], list(map(int, years)))
        for older in np.eye(len(years) + 1, len(years), -1)
    )
    # Nearly linear, so one step of least squares is enough.
    slopes = np.vstack([(np.array(moved) - first).T, _RESTRAINT * np.eye(len(years))])
    older = np.linalg.lstsq(slopes, np.concatenate([wanted - first, 0 * wanted]))[0]
    return [*sheets, migration(older)]


def _dependency(sheets: list[Sheet], years: list[int]) -> Array:
    ratios = projected(sheets, years[0], years[-1] - years[0] + 1).series()["old_age_dependency"]
    return ratios[0, np.array(years) - years[0]]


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
