"""Mortality, fertility and migration by single age, from whichever inputs give them.

Scenario rows apply from the general to the particular: first to summary figures, then to rates.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..declarations import BY_AGE_AND_YEAR, Array
from ..inputs.grid import Grid
from ..inputs.view import Inputs
from ..problems import refuse
from . import life_table, single_ages
from .schedules import fertility_schedule, migration_schedule, usual_fertility
from .sources import Sources

NET_MIGRATION = ("total_net_migration", "net_migration")


@dataclass(frozen=True)
class Survival:
    mortality: Array
    # The share of a year's births that are alive at its end.
    infants: Array


@dataclass(frozen=True)
class Flow:
    """A number of people, plus a multiple of a number that only the projection will know."""

    count: Array
    rate: Array


def survival(inputs: Inputs, sources: Sources) -> Survival:
    grid = sources.grid
    if sources.mortality == "mortality":
        mortality = inputs.given("mortality", grid)
        infants = np.ones_like(mortality[:, :, :1])
    else:
        mortality, infants = life_table.cohort_mortality(_death_rates(inputs, sources))
    mortality[:, :, :-1] = inputs.changed("mortality", mortality[:, :, :-1], grid)
    mortality[:, :, -1] = 1
    return Survival(mortality, infants)


def _death_rates(inputs: Inputs, sources: Sources) -> Array:
    grid = sources.grid
    if sources.mortality == "life_expectancy":
        years = inputs.changed("life_expectancy", inputs.given("life_expectancy", grid), grid)
        rates = np.empty(grid.shape(BY_AGE_AND_YEAR))
        for region, sex in np.ndindex(years.shape[:2]):
            rates[region, sex] = life_table.model_rates(years[region, sex, 0], sex, grid.last_age)
        name = "old_age_mortality"
        rates = life_table.tilted(rates, inputs.changed(name, inputs.given(name, grid), grid))
    else:
        rates = single_ages.death_rates(inputs.profiles["death_rate"], grid)
        if inputs.rows("life_expectancy"):
            years = inputs.changed("life_expectancy", life_table.expectancy(rates), grid)
            rates = life_table.scaled_to(rates, years)
    return inputs.changed("death_rate", rates, grid)


def fertility_shape(inputs: Inputs, sources: Sources) -> Array:
    """Each age's share of total fertility."""
    grid = sources.grid
    if sources.births == "fertility":
        rates = single_ages.fertility(inputs.profiles["fertility"], grid)
    elif inputs.has("fertility_share"):
        profile = inputs.profiles["fertility_share"]
        rates = single_ages.fertility(profile, grid, shares=True)
        sums = rates.sum(axis=2)
        if abs(worst := sums.flat[np.abs(sums - 1).argmax()] - 1) > 0.03:
            raise refuse(profile.place, f"each year's shares must add up to 1, not {worst + 1:.3g}")
    else:
        name = "mean_age_at_childbearing"
        mean_age = inputs.changed(name, inputs.given(name, grid), grid)
        return fertility_schedule(mean_age, grid.last_age)
    rates = rates + 1e-200 * usual_fertility(grid.last_age)
    return rates / rates.sum(axis=2, keepdims=True)


def fertility(inputs: Inputs, sources: Sources, implied: Array | None = None) -> Array:
    """Births per woman by age. `implied` is the total fertility that a path calls for."""
    grid = sources.grid
    shape = fertility_shape(inputs, sources)
    if implied is not None:
        total = implied
    elif sources.births == "fertility":
        total = single_ages.fertility(inputs.profiles["fertility"], grid).sum(2, keepdims=True)
    else:
        total = inputs.given("total_fertility", grid)
    rates = shape * inputs.changed("total_fertility", total, grid)
    # A row without ages adds or sets children per woman; one with ages, the rate at each.
    return inputs.changed("fertility", rates, grid, lambda row: None if row.group.ages else shape)


def migration(inputs: Inputs, sources: Sources, implied: Flow | None = None) -> Flow:
    """Net migrants by their age next year. The rate is per survivor of that age."""
    grid = sources.grid
    nothing = np.zeros(grid.shape(BY_AGE_AND_YEAR))
    schedule = migration_schedule(grid.last_age)
    flow = implied or Flow(nothing, nothing)
    if sources.migration == "net_migration":
        flow = Flow(single_ages.migrants(inputs.profiles["net_migration"], grid), nothing)
    elif sources.migration == "total_net_migration":
        flow = Flow(inputs.given("total_net_migration", grid) * schedule, nothing)
    for name, sign in (("immigration", 1), ("emigration", -1)):
        if sources.migration == "gross_flows":
            part = _gross(inputs, grid, name)
            flow = Flow(flow.count + sign * part.count, flow.rate + sign * part.rate)
    for name in NET_MIGRATION:
        flow = changed_flow(inputs, name, flow, grid, schedule)
    return flow


def _gross(inputs: Inputs, grid: Grid, name: str) -> Flow:
    count = rate = np.zeros(grid.shape(BY_AGE_AND_YEAR))
    if inputs.has(name):
        count = single_ages.migrants(inputs.profiles[name], grid)
    if inputs.has(f"{name}_rate"):
        rate = single_ages.migration_rates(inputs.profiles[f"{name}_rate"], grid)
    flow = Flow(count, inputs.changed(f"{name}_rate", rate, grid))
    return changed_flow(inputs, name, flow, grid, migration_schedule(grid.last_age))


def changed_flow(
    inputs: Inputs, name: str, flow: Flow, grid: Grid, spread: Array | None = None
) -> Flow:
    """Rows add to the count, and scale or replace both the count and the rate."""
    if not inputs.rows(name):
        return flow
    # Rows are checked on a stand-in of the right sign and size, as the true flow is not known yet.
    size = 1e3 * sum(abs(row.value) for row in inputs.rows(name) if row.operation == "add") + 1
    inputs.changed(name, flow.count + min(size, 1e9) * flow.rate, grid, lambda row: spread)
    count, rate = flow.count, flow.rate
    predetermined = inputs.known.inputs[name].predetermined
    for row in inputs.rows(name):
        count = row.on_array(count, grid, predetermined, spread)
        if row.operation != "add":
            factor = row.value if row.operation == "multiply" else 0
            scaling = replace(row, operation="multiply", value=factor)
            rate = scaling.on_array(rate, grid, predetermined)
    return Flow(count, rate)
