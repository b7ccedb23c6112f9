"""Everything that one scenario's model is built from, as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..declarations import SEXES, Array, Catalogue
from ..demography import DEMOGRAPHIC, Population, project
from ..inputs.settings import Settings
from ..inputs.view import Inputs
from .calibration import Adjustment, Pairing

# Leaves a few survivors at every age, so that each cohort's plan stays defined.
HIGHEST_MORTALITY = 0.999


@dataclass(frozen=True)
class Economy:
    """Arrays over region, sex, age and year, with the sexes pooled if the settings say so."""

    known: Catalogue
    settings: Settings
    pairings: Sequence[Pairing]
    inputs: dict[str, Array]
    population: Population
    people: Array
    mortality: Array
    # As it stood before any scenario row, for cohorts whose retirement was already settled.
    base_retirement_age: Array

    @property
    def sexes(self) -> tuple[str, ...]:
        return SEXES if self.settings["sexes"] == "separate" else ("both",)

    @property
    def years(self) -> range:
        first = self.settings["first_year"]
        return range(first, first + self.settings["horizon"])


def assemble(
    inputs: Inputs, pairings: Sequence[Pairing], calibrated: Mapping[str, Adjustment]
) -> Economy:
    settings, problems = inputs.settings, inputs.problems
    arrays = {}
    for name, declared in inputs.known.inputs.items():
        if name not in DEMOGRAPHIC and declared.applies(settings):
            with problems.collect():
                values = inputs.given(name)
                values = calibrated[name].on(values) if name in calibrated else values
                arrays[name] = inputs.changed(name, values)
                if declared.adults_only:
                    arrays[name][:, :, : settings["adult_age"]] = 0
    population = None
    with problems.collect():
        population = project(inputs)
    for change in inputs.changes:
        name = change.parameter
        if name in inputs.known.inputs and name not in inputs.used and not problems.errors:
            problems.add(change.place, f"the row changes nothing: this economy has no {name}")
    problems.raise_errors()
    assert population is not None

    ages = slice(settings["last_age"] + 1)
    people, mortality = population.people[:, :, ages], population.mortality[:, :, ages]
    retirement = inputs.given("retirement_age")[..., :1]
    if settings["sexes"] == "pooled":
        retirement = _pooled(retirement, people)
        arrays = {name: _pooled(values, people) for name, values in arrays.items()}
        mortality = _pooled(mortality, people)
        people = people.sum(axis=1, keepdims=True)
    mortality = np.minimum(mortality, HIGHEST_MORTALITY)
    mortality[:, :, -1] = 1
    return Economy(
        inputs.known, settings, pairings, arrays, population, people, mortality, retirement
    )


def _pooled(values: Array, people: Array) -> Array:
    """The average over women and men, weighted by their numbers."""
    if values.shape[1] == 1 or np.array_equal(values[:, 0], values[:, 1]):
        return values[:, :1]
    weights = people[..., : values.shape[3]] + np.finfo(float).tiny
    if values.shape[2] == 1:
        weights = weights.sum(axis=2, keepdims=True)
    return (values * (weights / weights.sum(axis=1, keepdims=True))).sum(axis=1, keepdims=True)
