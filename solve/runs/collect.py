"""Turns a solved path into tables in levels."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...data import Workbook
from ...data.declarations import AXES, SEXES, Array
from ...data.demography import Population
from ...data.inputs.goals import declared_target
from ...data.workbook.economy import Economy
from ...data.workbook.money import Money
from ...model.measures import accounts, budget, distribution
from ...model.measures.generations import Lifetimes
from ...model.measures.present_values import birth_years
from ...model.snapshot import Snapshot
from ..results import Column, Panel
from .calibrate import Calibration

# The columns that readers look for first; the rest follow in the model's order.
_FIRST = (
    "population",
    "gdp",
    "consumption",
    "investment",
    "capital",
    "labour",
    "wage",
    "interest_rate",
    "household_assets",
    "pension_spending",
    "public_consumption",
    "primary_balance",
    "public_debt",
)
_DEMOGRAPHY = {
    "population": ("people", "Population."),
    "old_age_dependency": ("rate", "People aged 65 and over, per person aged 20 to 64."),
    "life_expectancy_female": ("years", "Life expectancy at birth, women."),
    "life_expectancy_male": ("years", "Life expectancy at birth, men."),
    "births": ("people", "Births."),
    "deaths": ("people", "Deaths."),
    "net_migration": ("people", "Immigrants less emigrants."),
    "total_fertility": ("ratio", "Children per woman."),
}
_GROUP_LIFE = ("years", "Period life expectancy at birth, in this income group.")


def population_panels(population: Population, settings: Any) -> tuple[Panel, Panel]:
    regions, years = list(settings["regions"]), settings.grid.years[:-1].tolist()
    series = {
        name: Column(values[:, :-1], *_DEMOGRAPHY.get(name, _GROUP_LIFE))
        for name, values in population.series().items()
    }
    ages = list(range(population.people.shape[2]))
    people, mortality = population.by_type()
    by_age = {
        "people": Column(people[..., :-1], "people", "People of this sex and age."),
        "mortality": Column(mortality[..., :-1], "rate", "Chance of dying in the year."),
    }
    money = Money.of(settings)
    series, by_age = _reported(series, money), _reported(by_age, money)
    profiles = Panel({"region": regions, "sex": list(SEXES), "age": ages, "year": years}, by_age)
    return (
        Panel({"region": regions, "year": years}, series),
        _by_group(profiles, SEXES, settings["groups"]),
    )


def _reported(columns: dict[str, Column], money: Money) -> dict[str, Column]:
    return {
        name: replace(x, values=x.values * money.reported(x.unit)) for name, x in columns.items()
    }


def path_panels(path: Snapshot, economy: Economy) -> tuple[Panel, Panel]:
    by_year, _ = population_panels(economy.population, economy.settings)
    ages = list(range(economy.settings["last_age"] + 1))
    labels = (by_year.axes["region"], list(economy.types), ages, by_year.axes["year"])
    by_age = Panel(dict(zip(AXES, labels, strict=True)))
    for full_name, quantity in path.quantities.items():
        if (unit := quantity.report) is None:
            continue
        name, values = full_name.rpartition(".")[2], quantity.values
        if unit.times_population:
            values = values * (path["population.size"] * economy.money.people)
        if unit.times_productivity:
            values = values * (path["population.productivity_index"] * economy.money.unit)
        if quantity.axes == AXES:
            by_age.columns["people" if name == "share" else name] = Column(
                values, unit.name, quantity.doc
            )
        else:
            by_year.columns[name] = Column(values[:, 0, 0], unit.name, quantity.doc)
    by_year.columns = {name: by_year.columns[name] for name in _FIRST} | by_year.columns
    for name in dict.fromkeys(row.parameter for row in economy.freed):
        declared, values = economy.known.inputs[name], path[f"inputs.{name}"]
        weights = path["population.share"] * _counted(economy.settings, declared.adults_only)
        mean = (weights * values).sum(axis=(1, 2)) / weights.sum(axis=(1, 2))
        meaning = f"The path found for {name}{', on average' * ('sex' in declared.axes)}."
        by_year.columns[f"{name}_found"] = Column(
            mean * economy.money.reported(declared.unit), declared.unit, meaning
        )
    if economy.settings["groups"]:
        by_year.columns |= distribution.ginis(path, economy.settings["adult_age"])
    return by_year, _by_group(by_age, economy.sexes, economy.settings["groups"])


def _by_group(panel: Panel, sexes: tuple[str, ...], groups: tuple[str, ...]) -> Panel:
    """With income groups, the axis of types becomes two."""
    if not groups:
        return panel
    axes = {"region": [], "sex": [], "group": list(groups)} | panel.axes | {"sex": list(sexes)}
    shape = [len(labels) for labels in axes.values()]
    columns = {
        name: replace(x, values=x.values.reshape(shape)) for name, x in panel.columns.items()
    }
    return Panel(axes, columns)


def _counted(settings: Any, adults_only: bool) -> Array:
    return (np.arange(settings["last_age"] + 1) >= adults_only * settings["adult_age"])[:, None]


def cohort_panel(path: Snapshot, economy: Economy, lifetimes: Lifetimes) -> Panel:
    born = list(birth_years(path))
    axes = {"region": list(economy.settings["regions"]), "sex": list(economy.sexes)}
    panel = Panel({**axes, "birth_year": born})
    cohorts, groups = lifetimes.cohorts, economy.settings["groups"]
    if groups:
        cohorts = cohorts | distribution.pension_results(path, economy.settings["adult_age"])
    for name, column in cohorts.items():
        # The scenario compared with may have another horizon.
        fitted = np.full((*column.values.shape[:2], len(born)), np.nan)
        fitted[..., : column.values.shape[2]] = column.values[..., : len(born)]
        panel.columns[name] = replace(column, values=fitted)
    panel.columns = _reported(panel.columns, economy.money)
    return _by_group(panel, economy.sexes, groups)


def costing_panel(steps: Sequence[Snapshot | None], economy: Economy) -> Panel:
    lines, parts = budget.costing(steps)
    years, money = list(economy.years[: parts["total"].shape[1]]), economy.money
    unit = "money at current prices"
    columns = {
        name: Column(values * money.people * money.unit, unit, budget.PARTS[name])
        for name, values in parts.items()
    }
    return Panel(
        {"region": list(economy.settings["regions"]), "year": years, "line": lines}, columns
    )


def account_tables(path: Snapshot, settings: Any) -> list[dict[str, Any]]:
    """The total accounts of the first year and of `accounts_year`, as shares of GDP."""
    tables: dict[tuple[str, int, str], dict[str, dict[str, float]]] = {}
    for number, region in enumerate(settings["regions"]):
        for year in dict.fromkeys((path.years[0], settings["accounts_year"] or path.years[0])):
            at = number, 0, 0, year - path.years[0]
            for name in (x for x in path.quantities if x.startswith(accounts.PREFIX)):
                _, table, row, sector = name.split(".")
                cells = tables.setdefault((region, year, table), {})
                cells.setdefault(row, {})[sector] = float(path[name][at] / path["firms.gdp"][at])
    keys = ("region", "year", "table")
    return [dict(zip(keys, key, strict=True)) | {"cells": cells} for key, cells in tables.items()]


def by_region(totals: dict[str, Array], regions: tuple[str, ...]) -> dict[str, dict[str, Any]]:
    return {
        region: {name: _number(values[number]) for name, values in totals.items()}
        for number, region in enumerate(regions)
    }


def calibration_rows(book: Workbook, calibration: Calibration) -> list[dict[str, Any]]:
    """Each target beside the input that it determined; a profile is averaged over people."""
    rows, state = [], calibration.state
    given, calibrated = (book.economy((), x) for x in (None, calibration.found.adjustments))
    for pairing in book.pairings:
        region = book.settings["regions"].index(pairing.region)
        declared = book.known.inputs[pairing.parameter]
        by_age = "age" in declared_target(pairing.target, book.known).axes
        weights = state["population.share"][region] * _counted(
            book.settings, declared.adults_only or by_age
        )
        before, after = (
            given.money.stated(declared)
            * float((weights * values[region, ..., :1]).sum() / weights.sum())
            for values in (given.inputs[declared.name], calibrated.inputs[declared.name])
        )
        row = {"region": pairing.region, "target": pairing.target, "value": pairing.value}
        rows.append(row | {"determines": declared.name, "before": before, "after": after})
    return rows


def _number(value: Any) -> float | None:
    return float(value) if np.isfinite(value) else None
