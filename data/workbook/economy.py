"""Everything that one scenario's model is built from, as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..declarations import SEXES, Array, Catalogue, Input
from ..demography import DEMOGRAPHIC, Population, project
from ..inputs.goals import Adjustment
from ..inputs.scenarios import BASELINE, Freed, goals_in
from ..inputs.settings import Settings
from ..inputs.view import Inputs
from ..problems import refuse
from .calibration import Pairing
from .goal_checks import goal_faults
from .money import WORKABLE, Money, gdp_per_head, given_with_units

# Leaves a few survivors at every age, so that each cohort's plan stays defined.
HIGHEST_MORTALITY = 0.999


@dataclass(frozen=True)
class Economy:
    """Arrays over region, sex, age and year, with the sexes pooled if the settings say so.

    Money is in the model's unit: see `money`.
    """

    known: Catalogue
    settings: Settings
    pairings: Sequence[Pairing]
    inputs: dict[str, Array]
    population: Population
    people: Array
    mortality: Array
    # As it stood before any scenario row, for cohorts whose retirement was already settled.
    base_retirement_age: Array
    base_pension_age: Array
    # The inputs whose paths targets determine.
    freed: Sequence[Freed] = ()
    money: Money = field(default_factory=Money)

    @property
    def determined(self) -> set[str]:
        """The inputs that some target moves."""
        return {each.parameter for each in self.pairings} | {row.parameter for row in self.freed}

    @property
    def sexes(self) -> tuple[str, ...]:
        return SEXES if self.settings["sexes"] == "separate" else ("both",)

    @property
    def years(self) -> range:
        first = self.settings["first_year"]
        return range(first, first + self.settings["horizon"])


def assemble(
    inputs: Inputs,
    pairings: Sequence[Pairing],
    calibrated: Mapping[str, Adjustment],
    unscaled: bool,
) -> Economy:
    settings, problems = inputs.settings, inputs.problems
    arrays: dict[str, Array] = {}
    for name, declared in inputs.known.inputs.items():
        if name in DEMOGRAPHIC or not declared.applies(settings):
            continue
        with problems.collect():
            if (values := _unchanged(inputs, declared, arrays)) is not None:
                values = calibrated[name].on(values) if name in calibrated else values
                arrays[name] = inputs.changed(name, values)
                if declared.adults_only:
                    arrays[name][:, :, : settings["adult_age"]] = 0
    population = None
    with problems.collect():
        population = project(inputs)
    freed = [row for row in inputs.changes if isinstance(row, Freed)]
    # Paths that a scenario takes over from its base are settled already.
    own = [goal for goal in goals_in(freed) if goal.scenario == freed[-1].goal.scenario]
    if own and isinstance(inputs.changes[-1], Freed) and not problems.errors:
        again = [x for x in pairings if x.first_year and own[0].scenario == BASELINE]
        met_first = [(each.region, each.target, each.parameter) for each in again]
        for place, reason in goal_faults(own, met_first, inputs, arrays):
            problems.add(place, reason)
    for change in inputs.changes:
        name = change.parameter
        if name in inputs.known.inputs and name not in inputs.used and not problems.errors:
            problems.add(change.place, f"the row changes nothing: this economy has no {name}")
    problems.raise_errors()
    assert population is not None

    ages = slice(settings["last_age"] + 1)
    people, mortality = population.people[:, :, ages], population.mortality[:, :, ages]
    money = _money(inputs, pairings, people, unscaled)
    arrays = {name: x / money.stated(inputs.known.inputs[name]) for name, x in arrays.items()}
    retirement = inputs.given("retirement_age")[..., :1]
    pension = inputs.given("pension_age")[..., :1] if inputs.has("pension_age") else retirement
    if settings["sexes"] == "pooled":
        retirement, pension = _pooled(retirement, people), _pooled(pension, people)
        arrays = {name: _pooled(values, people) for name, values in arrays.items()}
        mortality = _pooled(mortality, people)
        people = people.sum(axis=1, keepdims=True)
    mortality = np.minimum(mortality, HIGHEST_MORTALITY)
    mortality[:, :, -1] = 1
    return Economy(
        inputs.known,
        settings,
        pairings,
        arrays,
        population,
        people,
        mortality,
        retirement,
        pension,
        freed,
        money,
    )


def _money(inputs: Inputs, pairings: Sequence[Pairing], people: Array, unscaled: bool) -> Money:
    settings = inputs.settings
    size = max(gdp_per_head(pairings, settings, people).values(), default=None)
    if size is None and settings["currency"]:
        text = "with a currency, Calibration needs a target in money: gdp or gdp_per_head"
        raise refuse(settings.place("currency"), text)
    if size and unscaled and not WORKABLE[0] <= size <= WORKABLE[1]:
        names = " and ".join(given_with_units(settings, pairings, inputs.profiles))
        text = (
            f"GDP per head is {size:g}, and {names} must suit that unit, which may not solve; "
            "name a currency to state them for a GDP per head of one"
        )
        inputs.problems.add(settings.place("currency"), text, "note")
    return Money.of(settings, 1 if unscaled or size is None else size)


def _unchanged(inputs: Inputs, declared: Input, arrays: Mapping[str, Array]) -> Array | None:
    """An input before calibration and its own scenario rows, if the economy has it."""
    name = declared.name
    if declared.follows and not inputs.has(name):
        return arrays[declared.follows].copy() if declared.follows in arrays else None
    if (
        declared.optional
        and declared.default is None
        and not (inputs.has(name) or inputs.rows(name) or name in inputs.determined)
    ):
        return None
    return inputs.given(name)


def _pooled(values: Array, people: Array) -> Array:
    """The average over women and men, weighted by their numbers."""
    if values.shape[1] == 1 or np.array_equal(values[:, 0], values[:, 1]):
        return values[:, :1]
    weights = people[..., : values.shape[3]] + np.finfo(float).tiny
    if values.shape[2] == 1:
        weights = weights.sum(axis=2, keepdims=True)
    return (values * (weights / weights.sum(axis=1, keepdims=True))).sum(axis=1, keepdims=True)
