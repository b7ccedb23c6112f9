"""Everything that one scenario's model is built from, as arrays."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np

from ..catalogue.households.optimising import COHORT_AGES
from ..declarations import SEXES, Array, Catalogue, Input
from ..demography import DEMOGRAPHIC, Population, project
from ..inputs.goals import Adjustment
from ..inputs.scenarios import BASELINE, Change, Freed, goals_in
from ..inputs.settings import Settings
from ..inputs.view import Inputs
from ..problems import refuse
from .calibration import Pairing
from .goal_checks import goal_faults
from .money import WORKABLE, Money, gdp_per_head, given_with_units

# Leaves a few survivors at every age, so that each cohort's plan stays defined.
HIGHEST_MORTALITY = 0.999


@dataclass(frozen=True)
class Common:
    """What a workbook's scenarios share, so that they can be one system of equations."""

    # The inputs that any scenario's row names.
    varied: frozenset[str] = frozenset()
    # By structure, the rules that have been compiled. Each process compiles its own.
    compiled: dict[Any, Any] = field(default_factory=dict, repr=False, compare=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return Common, (self.varied,)

    def with_rows(self, rows: Iterable[Change]) -> "Common":
        return Common(self.varied.union(row.parameter for row in rows), self.compiled)


@dataclass(frozen=True)
class Economy:
    """Arrays over region, type, age and year, with the sexes pooled if the settings say so.

    Money is in the model's unit: see `money`. Scenarios share arrays, so none is to be changed.
    """

    known: Catalogue
    settings: Settings
    pairings: Sequence[Pairing]
    inputs: Mapping[str, Array]
    population: Population
    people: Array
    mortality: Array
    # As it stood before any scenario row, for cohorts whose retirement was already settled.
    base_retirement_age: Array
    base_pension_age: Array
    # The inputs whose paths targets determine.
    freed: Sequence[Freed] = ()
    money: Money = field(default_factory=Money)
    common: Common = field(default_factory=Common)

    @property
    def determined(self) -> set[str]:
        """The inputs that some target moves."""
        return {each.parameter for each in self.pairings} | {row.parameter for row in self.freed}

    @property
    def schemes(self) -> dict[str, str]:
        """The pay-as-you-go schemes, each with the name of its block."""
        further = {name: f"paygo_{name}" for name in self.known.schemes}
        return {"paygo": "paygo", **further} if self.settings["paygo_pension"] == "yes" else {}

    @property
    def sexes(self) -> tuple[str, ...]:
        return SEXES if self.settings["sexes"] == "separate" else ("both",)

    @property
    def types(self) -> dict[str, tuple[str, str | None]]:
        """The labels of the second axis, each with its sex and income group."""
        if not (groups := self.settings["groups"]):
            return {sex: (sex, None) for sex in self.sexes}
        pairs = product(self.sexes, groups)
        return {group if sex == "both" else f"{sex}_{group}": (sex, group) for sex, group in pairs}

    @property
    def shares_within_groups(self) -> bool:
        return bool(self.settings["groups"]) and self.settings["inheritance_from"] == "own_group"

    def type_weights(self, age: int) -> Array:
        """The sexes count alike, and their groups by their numbers at this age in the base year."""
        parts = np.split(
            self.people[:, :, [age], :1] + np.finfo(float).tiny, len(self.sexes), axis=1
        )
        return np.concatenate([x / x.sum(axis=1, keepdims=True) for x in parts], axis=1) / len(
            parts
        )

    def in_group(self, values: Array) -> Array:
        """For each type, the sum over the women and men of its income group."""
        count = len(self.sexes)
        return np.tile(sum(np.split(values, count, axis=1)), (1, count, 1, 1))

    @property
    def years(self) -> range:
        first = self.settings["first_year"]
        return range(first, first + self.settings["horizon"])


def assemble(
    inputs: Inputs,
    pairings: Sequence[Pairing],
    calibrated: Mapping[str, Adjustment],
    unscaled: bool,
    common: Common,
) -> Economy:
    settings, problems = inputs.settings, inputs.problems
    arrays: dict[str, Array] = {}
    unchanged: dict[str, Array] = {}
    adult = settings["adult_age"]
    for name, declared in inputs.known.inputs.items():
        if name in DEMOGRAPHIC or not declared.applies(settings):
            continue
        with problems.collect():
            if (values := _unchanged(inputs, declared, arrays)) is not None:
                values = calibrated[name].on(values) if name in calibrated else values
                unchanged[name] = values
                arrays[name] = values = inputs.changed(name, values)
                if declared.adults_only and (stored := _stored(values))[:, :, :adult].any():
                    is_adult = np.arange(values.shape[2])[:, None] >= adult
                    arrays[name] = np.broadcast_to(np.where(is_adult, stored, 0), values.shape)
    with problems.collect():
        _add_cohorts_ages(inputs, unchanged, arrays)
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
    people, mortality = (x[:, :, ages] for x in population.by_type())
    money = _money(inputs, pairings, people, unscaled)
    for name, values in arrays.items():
        if (unit := money.stated(inputs.known.inputs[name])) != 1:
            arrays[name] = np.broadcast_to(_stored(values) / unit, values.shape)
    retirement = inputs.given("retirement_age")[..., :1]
    pension = inputs.given("pension_age")[..., :1] if inputs.has("pension_age") else retirement
    if settings["sexes"] == "pooled":
        retirement, pension = _pooled(retirement, people), _pooled(pension, people)
        arrays = {name: _pooled(values, people) for name, values in arrays.items()}
        mortality = _pooled(mortality, people)
        people = np.add(*np.split(people, 2, axis=1))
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
        common.with_rows(inputs.changes),
    )


def _add_cohorts_ages(
    inputs: Inputs, unchanged: dict[str, Array], arrays: dict[str, Array]
) -> None:
    """All rows in their order give each cohort's age. What it has beyond the year's is kept."""
    by_cohort: dict[str | None, Array] = {}
    for name in (each for each in COHORT_AGES if each in arrays):
        followed = by_cohort.get(None if inputs.has(name) else inputs.known.inputs[name].follows)
        if followed is not None or any(row.born for row in inputs.rows(name)):
            own = arrays[f"{name}_by_cohort"]
            start = np.broadcast_to(unchanged[name], own.shape) if followed is None else followed
            by_cohort[name] = inputs.changed(name, start)
            arrays[f"{name}_by_cohort"] = own + by_cohort[name] - arrays[name]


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
        return arrays.get(declared.follows)
    if (
        declared.optional
        and declared.default is None
        and not (inputs.has(name) or inputs.rows(name) or name in inputs.determined)
    ):
        return None
    return inputs.shared(name)


def _stored(values: Array) -> Array:
    """Without the repeats of a broadcast array."""
    return values[tuple(slice(None if step else 1) for step in values.strides)]


def _pooled(values: Array, people: Array) -> Array:
    """The average over women and men, weighted by their numbers."""
    if values.shape[1] == 1:
        return values
    half = values.shape[1] // 2
    women, men = values[:, :half], values[:, half:]
    if np.array_equal(_stored(women), _stored(men)):
        return women
    weights = people[..., : values.shape[3]] + np.finfo(float).tiny
    if values.shape[2] == 1:
        weights = weights.sum(axis=2, keepdims=True)
    female, male = np.split(weights, 2, axis=1)
    return women * (female / (female + male)) + men * (male / (female + male))
