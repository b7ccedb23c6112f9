"""The cohort-component projection of one scenario."""

from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from ..catalogue import demography
from ..declarations import SEXES, Array
from ..files.cells import plain
from ..inputs.grid import FIRST_CALENDAR_YEAR
from ..inputs.view import Inputs
from ..problems import Problems, refuse
from . import groups, life_table, path, rates, single_ages
from .cohorts import MOST_LEAVING, Components, Outcome, advance
from .rates import Flow, Survival
from .recent import recalled
from .schedules import usual_fertility
from .sources import OLDEST_COUNT, Sources, choose_sources

DEMOGRAPHIC = tuple(each.name for each in demography.INPUTS)
# A population that moves further than this factor from its first size has no economy to solve.
_FURTHEST = 1e6


@dataclass(frozen=True)
class Population:
    """Arrays over region, sex, age and year, with one year past the horizon."""

    people: Array
    mortality: Array
    # Births are a given number, so the population has no trend of its own.
    given_births: bool
    # Births per woman by age; where births are a given number, a usual schedule.
    fertility: Array
    indicators: dict[str, Array] = field(default_factory=dict)
    split: groups.Split | None = None

    def by_type(self) -> tuple[Array, Array]:
        """People and mortality, with each sex split into its income groups."""
        if self.split is None:
            return self.people, self.mortality
        count = self.split.shares.shape[1] // len(SEXES)
        return self.people.repeat(count, axis=1) * self.split.shares, self.split.mortality

    def series(self) -> dict[str, Array]:
        """Yearly indicators, each over region and year. Flows lead from a year to the next."""
        series = {"population": self.people.sum(axis=(1, 2))}
        by_age = self.people.sum(axis=1)
        if by_age.shape[1] > 65:
            working = np.maximum(by_age[:, 20:65].sum(1), 1e-300)
            series["old_age_dependency"] = by_age[:, 65:].sum(1) / working
        return series | self.indicators


def project(inputs: Inputs) -> Population:
    """Scenarios with the same demography share its arrays, so these are not to be changed."""
    return recalled(inputs, _project)


def _project(inputs: Inputs) -> Population:
    problems = Problems()
    sources = choose_sources(inputs, problems)
    _check_rows(inputs, sources, problems)
    parts, split = _components(inputs, sources, problems)
    with np.errstate(all="ignore"):
        outcome = advance(parts)
    _check_outcome(inputs, sources, outcome)
    _check_years(inputs, sources)

    mortality = parts.survival.mortality
    years = (parts.survival.infants * life_table.survivors(mortality)).sum(axis=2)
    indicators = {f"life_expectancy_{sex}": years[:, number] for number, sex in enumerate(SEXES)}
    if split is not None:
        years = (split.infants * life_table.survivors(split.mortality)).sum(axis=2)
        for number, (sex, group) in enumerate(product(SEXES, inputs.settings["groups"])):
            indicators[f"life_expectancy_{sex}_{plain(group)}"] = years[:, number]
    indicators |= outcome.flows
    given_births, top = parts.fertility is None, sources.grid.last_age
    fertility = usual_fertility(top) if parts.fertility is None else parts.fertility
    fertility = np.broadcast_to(fertility, outcome.people[:, :1].shape)
    return Population(outcome.people, mortality, given_births, fertility, indicators, split)


def _components(
    inputs: Inputs, sources: Sources, problems: Problems
) -> tuple[Components, groups.Split | None]:
    grid = sources.grid
    # The first year and a given path are history, which scenario rows do not rewrite.
    history = replace(inputs, changes=(), used=set())
    start = implied_fertility = implied_migration = fertility = migration = None
    with problems.collect():
        start, implied_fertility, implied_migration = _history(history, sources)
    with problems.collect():
        survival, split = groups.survival(inputs, sources)
    with problems.collect():
        sexes = _sexes(inputs.changed("sex_ratio", inputs.given("sex_ratio")))
    if start is not None or not sources.path:
        with problems.collect():
            if sources.path or sources.births in ("fertility", "total_fertility"):
                fertility = rates.fertility(inputs, sources, implied_fertility)
        with problems.collect():
            if sources.path or sources.migration or any(map(inputs.rows, rates.NET_MIGRATION)):
                migration = rates.migration(inputs, sources, implied_migration)
    with problems.collect():
        one = np.ones(grid.shape(("region", "year")))
        if sources.births == "births":
            newborn = Flow(inputs.changed("births", inputs.given("births")), 0 * one)
        elif fertility is not None:
            newborn = rates.changed_flow(inputs, "births", Flow(0 * one, one), grid)
        elif start is not None:
            first = start[:, :, :1].sum(axis=1, keepdims=True)
            newborn = Flow(inputs.changed("births", first * one), 0 * one)
    problems.raise_errors()
    assert start is not None
    inputs.used.update(sources.names)
    rule = inputs.settings["long_run"]
    flows = newborn, fertility, migration
    return Components(start, survival, sexes, *flows, rule, sources.long_run), split


def _sexes(ratio: Array) -> Array:
    return np.concatenate([1 / (1 + ratio), ratio / (1 + ratio)], axis=1)


def _history(inputs: Inputs, sources: Sources) -> tuple[Array, Array | None, Flow | None]:
    """The first year's people, and the total fertility and migration that a path implies."""
    profiles = [inputs.profiles[name] for name in sources.names]
    # Holding the profiles beside the result keeps their ids from being used again.
    key = (replace(sources, long_run=0), *map(id, profiles))
    work = lambda: (_work_out_history(inputs, sources), profiles[1:])  # noqa: E731
    return single_ages.remembered(profiles[0], key, work)[0]


def _work_out_history(inputs: Inputs, sources: Sources) -> tuple[Array, Array | None, Flow | None]:
    problems = Problems()
    years = [sources.grid.first_year]
    profile = inputs.profiles[sources.population]
    if sources.path:
        # The path may have a count beyond the horizon, which the last years lead up to.
        beyond = [year for year in profile.years if year > sources.grid.years[-1]][:1]
        years += [year for year in profile.years if years[0] < year <= sources.grid.years[-1]]
        years += beyond
    length = sources.grid.horizon + 1
    positions = [year - years[0] for year in years]
    grid = replace(sources.grid, horizon=max(positions[-1], sources.grid.horizon))
    if positions[-1] > sources.grid.horizon + 1000:
        raise refuse(profile.place, f"{years[-1]} lies too far beyond the years solved")
    sources = replace(sources, grid=grid)

    # Stand-ins let the population be checked even if the rates have errors.
    full = grid.shape(("region", "sex", "age", "year"))
    survival, sexes = Survival(np.zeros(full), np.ones(full)[:, :, :1]), np.ones(full)[:, :, :1]
    with problems.collect():
        survival = groups.survival(inputs, sources)[0]
        sexes = _sexes(inputs.given("sex_ratio", grid))
    stationary = (sexes * survival.infants * life_table.survivors(survival.mortality))[
        ..., positions
    ]
    with problems.collect():
        if sources.population == "total_population":
            total = inputs.given("total_population")
            counts = stationary * (total / stationary.sum(axis=(1, 2), keepdims=True))
        else:
            counts = single_ages.head_counts(profile, grid, years, stationary)
            _check_counts(inputs, sources, counts)
    problems.raise_errors()
    if (counted := _count_year(inputs, sources)) < years[0]:
        # The first year is then a projection from the count, on the workbook's own rates.
        settings = inputs.settings.changed("first_year", counted, profile.place)
        settings = settings.changed("horizon", years[0] - counted + 1, profile.place)
        earlier = _project(replace(inputs, settings=settings, problems=Problems()))
        counts[..., 0] = earlier.people[..., years[0] - counted]
    if not sources.path:
        return counts, None, None
    people = path.every_year(counts, positions, survival.mortality)
    total, flow = path.implied(people, survival, rates.fertility_shape(inputs, sources), sexes)
    if sources.after_path:
        own = replace(sources, births=sources.after_path[0], migration=sources.after_path[1])
        later, moves = np.s_[..., positions[-1] :], rates.migration(inputs, own)
        total[later] = rates.fertility(inputs, own).sum(axis=2, keepdims=True)[later]
        flow.count[later], flow.rate[later] = moves.count[later], moves.rate[later]
    flow = Flow(flow.count[..., :length], flow.rate[..., :length])
    return counts[..., :1], total[..., :length], flow


def _count_year(inputs: Inputs, sources: Sources) -> int:
    """The year of the count that the projection starts from: the first, or one shortly before."""
    first = sources.grid.first_year
    dated = [entry for entry in inputs.profiles[sources.population].entries if entry.years]
    recent = range(first, first - OLDEST_COUNT - 1, -1)
    return next((year for year in recent if all(year in x.values for x in dated)), first)


def _check_counts(inputs: Inputs, sources: Sources, counts: Array) -> None:
    profile, first = inputs.profiles["population"], _count_year(inputs, sources)
    for entry in profile.entries:
        if entry.years and first not in entry.values:
            near = sorted(sorted(entry.years, key=lambda year: abs(year - first))[:6])
            who = f" for {entry.group.region}" if entry.group.region else ""
            text = f"population ({profile.place}) has no count{who} in {first}; set first_year"
            text += f" to a year it has, such as {', '.join(map(str, near))}, or to one at most"
            text += f" {OLDEST_COUNT} years later"
            raise refuse(inputs.settings.place("first_year"), text)
        if sources.path and max(entry.years, default=first) != profile.years[-1]:
            raise refuse(entry.place, f"the path of this row must also end in {profile.years[-1]}")
    if not counts[:, 0, 15:45].sum(axis=1).all():
        raise refuse(profile.place, "the population needs women aged 15 to 44 in every region")


def _check_rows(inputs: Inputs, sources: Sources, problems: Problems) -> None:
    """Rows on inputs that this projection has no use for, with what to write instead."""
    reasons = dict.fromkeys(
        ("population", "total_population"),
        "the first year's population is history; change births, mortality or net_migration",
    )
    reasons["fertility_share"] = "shares must keep adding up to 1; change fertility at these ages"
    if sources.mortality != "life_expectancy":
        text = f"this workbook gives mortality by age; change {sources.mortality} at these ages"
        reasons["old_age_mortality"] = text
    if sources.mortality == "mortality":
        text = "this workbook gives mortality directly; change mortality"
        reasons |= dict.fromkeys(("death_rate", "life_expectancy"), text)
    if not sources.path and sources.births in (None, "births"):
        text = "births are a given number in this workbook; change births"
        reasons |= dict.fromkeys(("fertility", "total_fertility", "mean_age_at_childbearing"), text)
    elif sources.births == "fertility" or inputs.has("fertility_share"):
        reasons["mean_age_at_childbearing"] = "fertility is given by age; change it at these ages"
    if sources.migration != "gross_flows":
        text = "this workbook has no gross flows; change net_migration"
        reasons |= dict.fromkeys(demography.GROSS_FLOWS, text)
    for row in inputs.changes:
        if reason := reasons.get(row.parameter):
            text = f"the row changes nothing: {reason}"
            if row.parameter in demography.GROSS_FLOWS:
                # Importing net migration leaves such rows behind; other scenarios can still run.
                inputs.problems.add(row.place, text, "slip")
                inputs.used.add(row.parameter)
            else:
                problems.add(row.place, text)


def _check_outcome(inputs: Inputs, sources: Sources, outcome: Outcome) -> None:
    grid = sources.grid
    rows = [row.place for row in inputs.changes if row.parameter in DEMOGRAPHIC]
    size = outcome.people.sum(axis=(1, 2))
    with np.errstate(all="ignore"):
        growth = size / size[:, :1]
    for wrong, text in (
        (outcome.flows["births"] < 0, "births turn negative"),
        (growth < 1 / _FURTHEST, "the population dies out"),
        (~(growth < _FURTHEST), "the population grows more than a millionfold"),
    ):
        if wrong.any():
            region, year = np.argwhere(wrong)[0]
            text += f" in {grid.regions[region]} by {grid.years[year]}"
            if year > sources.long_run and inputs.settings["long_run"] == "constant_rates":
                hint = "choose another long_run rule or a shorter horizon"
                raise refuse(inputs.settings.place("long_run"), f"{text}; {hint}")
            names = [x for x in sources.names if x not in ("sex_ratio", "old_age_mortality")]
            place = rows[-1] if rows else inputs.profiles[names[-1]].place
            raise refuse(place, f"{text}; check the units of {', '.join(names)}")
    if (short := outcome.held_back > 1e-4 * size).any():
        region, year = np.argwhere(short)[0]
        names = [name for name in sources.names if "migration" in name]
        place = inputs.profiles[names[-1]].place if names else rows[-1]
        text = f"in {grid.years[year]}, emigration from {grid.regions[region]} is cut to"
        inputs.problems.add(place, f"{text} {MOST_LEAVING:.0%} of some cohorts", "note")


def _check_years(inputs: Inputs, sources: Sources) -> None:
    first = sources.grid.first_year
    if (counted := _count_year(inputs, sources)) < first:
        text = f"the count of {counted} is carried forward to {first} by the workbook's own rates"
        inputs.problems.add(inputs.profiles[sources.population].place, text, "note")
    for name in sources.names:
        profile = inputs.profiles[name]
        if profile.years and profile.years[0] > first >= FIRST_CALENDAR_YEAR:
            text = f"{name} starts in {profile.years[0]}; that year's values are used from {first}"
            inputs.problems.add(profile.place, text, "note")
