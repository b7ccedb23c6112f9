"""What people of a few ages pay, get and gain, in money and against what they consume."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...data.declarations import Array
from ...solve.results import ScenarioResult
from .figures import (
    Table,
    gdp_per_head,
    heading,
    percent,
    quoted,
    regions_of,
    rough,
    scale_of,
    when,
)
from .words import welfare_caveat

# In the first year. Those below zero are born later.
AGES = (80, 65, 50, 35, 20, 0, -20)
OF_CONSUMPTION = "% of consumption"
NOTE = (
    "For the rest of a person's life, at today's level of income; a plus is a gain. "
    "Benefits less taxes include public services, and leave out taxes on firms. The gain in "
    "welfare is the sum that would be worth as much to the person, leisure included. "
    "Consumption is what they will spend privately in the rest of their life. "
    "Best and worst are among all from the age of 80 to those born in twenty years."
)
WITH_SERVICES = " Welfare counts what public services are assumed to be worth to the person."
WITHIN_GROUPS = (
    "Everyone of one income group, sex and age is alike, and stays in that group for life. "
    "Inequality within a group is left out, so the Gini coefficients are too low."
)
_SEXES = {"female": "women", "male": "men"}


@dataclass
class Burdens(Table):
    """Against a base, the last two columns are the ages that fare best and worst."""

    ages: list[int] = field(default_factory=list)


def person(age: int, first_year: int) -> str:
    return f"aged {age}" if age > 0 else f"born in {when(first_year - age)}"


def groups_of(result: ScenarioResult) -> list[str]:
    return result.by_cohort.axes.get("group", [])


def by_birth_year(result: ScenarioResult, r: int, name: str, who: Any = ()) -> Array:
    """The average over a cohort's members, or over those whom an index of sex and group picks."""
    panel = result.by_cohort
    values, heads = (
        panel[x][r][who].reshape(-1, panel[x].shape[-1]) for x in (name, "cohort_size")
    )
    with np.errstate(all="ignore"):
        return (values * heads).sum(axis=0) / heads.sum(axis=0)


def has_welfare(result: ScenarioResult, r: int) -> bool:
    """Whether there are equivalent variations that compare like with like."""
    is_fair = regions_of(result)[r] not in result.welfare_caveats
    # Results of the first release lack this column, and were not judged for fairness.
    return is_fair and "equivalent_variation_share" in result.by_cohort


def welfare_table(result: ScenarioResult, r: int) -> Table | None:
    """The gain of all generations together. Results of earlier releases lack it."""
    found, currency = result.indicators[regions_of(result)[r]], result.currency
    if (share := found.get("welfare_gain_share")) is None:
        return None
    headings = [OF_CONSUMPTION, *[f"{currency} a year per adult"] * bool(currency)]
    table = Table(f"{heading(result, r)}: all generations together", headings)
    money = [rough(found["welfare_gain_yearly"], signed=True)] * bool(currency)
    table.add("welfare", "Gain in welfare", "", [percent(share, 2, signed=True), *money], True)
    if (gain := found.get("efficiency_gain_share")) is not None:
        label = "Gain of the unborn, once the living are compensated"
        table.add("efficiency", label, "", [percent(gain, 2, signed=True), *[None] * len(money)])
    return table


def _measures(
    result: ScenarioResult, base: ScenarioResult | None, r: int, ages: list[int]
) -> Iterator[tuple[object, str, str, Array]]:
    """Keys, labels, units, and values at these ages."""
    old, first = base or result, result.by_year.axes["year"][0]
    places = first - np.array(ages) - result.by_cohort.axes["birth_year"][0]
    per_head, currency = gdp_per_head(old, r), result.currency
    money, unit = (per_head, currency) if currency else (1, "times GDP per person")

    def of(each: ScenarioResult, name: str, who: Any = ()) -> Array:
        return by_birth_year(each, r, name, who)[places]

    def net_of(who: Any = ()) -> Array:
        return of(result, "net_benefit", who) - (of(base, "net_benefit", who) if base else 0)

    net, groups = net_of(), {x: np.s_[:, g] for g, x in enumerate(groups_of(result))}
    # Later cohorts are valued at birth, when incomes are higher.
    income = (old.by_year["gdp"] / old.by_year["population"])[r, np.maximum(-np.array(ages), 0)]
    yield "net", "Benefits less taxes", unit, money * net / income
    if "lifetime_consumption" in old.by_cohort:
        share = 100 * net / of(old, "lifetime_consumption")
        yield "net_share", "Benefits less taxes", OF_CONSUMPTION, share
        for group, who in groups.items():
            share = 100 * net_of(who) / of(old, "lifetime_consumption", who)
            label = f"Benefits less taxes, {group}"
            yield ("net_share", "group", group), label, OF_CONSUMPTION, share
    if not (base and has_welfare(result, r)):
        return
    whole, name = of(result, "equivalent_variation_ratio"), "equivalent_variation_share"
    yield "sum", "Gain in welfare, as one sum", unit, money * whole
    yearly = of(result, "equivalent_variation_yearly") * (1 if currency else 100 / per_head)
    yield "yearly", "Gain in welfare, each year", currency or "% of GDP per person", yearly
    yield "share", "Gain in welfare", OF_CONSUMPTION, 100 * of(result, name)
    for s, sex in enumerate(result.by_cohort.axes["sex"]):
        if sex in _SEXES:
            values = 100 * of(result, name, s)
            yield ("share", sex), f"Gain in welfare, {_SEXES[sex]}", OF_CONSUMPTION, values
    for group, who in groups.items():
        values = 100 * of(result, name, who)
        yield ("share", "group", group), f"Gain in welfare, {group}", OF_CONSUMPTION, values


def burden_table(result: ScenarioResult, base: ScenarioResult | None, r: int) -> Burdens | None:
    if "net_benefit" not in result.by_cohort:
        return None
    first = result.by_year.axes["year"][0]
    born = [set(x.by_cohort.axes["birth_year"]) for x in (result, base or result)]
    every = [age for age in range(AGES[0], AGES[-1] - 1, -1) if first - age in born[0] & born[1]]
    with np.errstate(all="ignore"):
        measures = list(_measures(result, base, r, every))
    ages = [age for age in (AGES[:-1] if base else AGES) if age in every]
    headings = [person(age, first).replace(" in ", " ").capitalize() for age in ages]
    if base:
        values = {key: np.nan_to_num(x).round(6) for key, *_, x in measures}
        ranking = next(values[key] for key in ("share", "net_share", "net") if key in values)
        for word, place in (("Best", ranking.argmax()), ("Worst", ranking.argmin())):
            ages.append(every[place])
            headings.append(f"{word}: {person(every[place], first).replace(' in ', ' ')}")
    against = f", against {quoted(base.name)}" if base else ""
    table = Burdens(heading(result, r) + against, headings, ages=ages)
    for key, label, unit, found in measures:
        found = found[[every.index(age) for age in ages]]
        if unit == result.currency and (largest := np.abs(np.nan_to_num(found)).max()) >= 1e6:
            size, word = scale_of(largest)
            found, unit = found / size, f"{word} {unit}"
        cells = [rough(x, signed=True) for x in found]
        table.add(key, label, unit, cells, strong=key == "share")
    table.note = welfare_caveat(result, regions_of(result)[r]) or WITHIN_GROUPS * bool(
        groups_of(result)
    )
    return table
