"""What people of a few ages pay, get and gain, in money and against what they consume."""

import numpy as np

from ...data.declarations import Array
from ...solve.results import ScenarioResult
from .figures import Table, gdp_per_head, heading, quoted, regions_of, rough, when
from .words import welfare_caveat

# In the first year. Those below zero are born later.
AGES = (80, 65, 50, 35, 20, 0, -20)
OF_CONSUMPTION = "% of consumption"
NOTE = (
    "For the rest of a person's life, at the income level of the first year; a plus is a gain. "
    "Benefits less taxes include public services, and leave out taxes on firms. The gain in "
    "welfare is the sum that would be worth as much to the person, leisure included. "
    "Consumption is what they will spend privately in the rest of their life."
)
_SEXES = {"female": "women", "male": "men"}


def ages_of(result: ScenarioResult) -> list[int]:
    first, born = result.by_year.axes["year"][0], result.by_cohort.axes["birth_year"]
    return [age for age in AGES if first - age in born]


def person(age: int, first_year: int) -> str:
    return f"aged {age}" if age > 0 else f"born in {when(first_year - age)}"


def by_birth_year(result: ScenarioResult, r: int, name: str) -> Array:
    """The average over a cohort's members."""
    panel = result.by_cohort
    values, heads = (panel[x][r].reshape(-1, panel[x].shape[-1]) for x in (name, "cohort_size"))
    with np.errstate(all="ignore"):
        return (values * heads).sum(axis=0) / heads.sum(axis=0)


def has_welfare(result: ScenarioResult, r: int) -> bool:
    """Whether there are equivalent variations that compare like with like."""
    is_fair = regions_of(result)[r] not in result.welfare_caveats
    # Results of the first release lack this column, and were not judged for fairness.
    return is_fair and "equivalent_variation_share" in result.by_cohort


def burden_table(result: ScenarioResult, base: ScenarioResult | None, r: int) -> Table | None:
    if "net_benefit_ratio" not in result.by_cohort:
        return None
    first, region = result.by_year.axes["year"][0], regions_of(result)[r]
    sides = [result] if base is None else [result, base]
    ages = [age for age in ages_of(result) if age in ages_of(sides[-1])]
    against = f", against {quoted(base.name)}" if base else ""
    headings = [person(age, first).replace(" in ", " ").capitalize() for age in ages]
    table = Table(heading(result, r) + against, headings)
    per_head = gdp_per_head(sides[-1], r)
    money, unit = (per_head, result.currency) if result.currency else (100, "% of GDP a head")

    def picked(values: Array) -> Array:
        return values[[first - age - result.by_cohort.axes["birth_year"][0] for age in ages]]

    def of(each: ScenarioResult, name: str) -> Array:
        return picked(by_birth_year(each, r, name))

    def add(key: object, label: str, unit: str, values: Array, strong: bool = False) -> None:
        table.add(key, label, unit, [rough(x, signed=True) for x in values], strong)

    net = of(result, "net_benefit") - (of(base, "net_benefit") if base else 0)
    with np.errstate(all="ignore"):
        # Later cohorts are valued at birth, when incomes are higher.
        steps = np.maximum(-np.array(ages), 0)
        panel = sides[-1].by_year
        richer = (panel["gdp"] / panel["population"])[r, steps]
        add("net", "Benefits less taxes", unit, money * net / richer)
        if "lifetime_consumption" in sides[-1].by_cohort:
            share = 100 * net / of(sides[-1], "lifetime_consumption")
            add("net_share", "Benefits less taxes", OF_CONSUMPTION, share)
    if has_welfare(result, r):
        add(
            "sum",
            "Gain in welfare, as one sum",
            unit,
            money * of(result, "equivalent_variation_ratio"),
        )
        yearly = money * of(result, "equivalent_variation_yearly") / per_head
        add("yearly", "Gain in welfare, each year", unit, yearly)
        name = "equivalent_variation_share"
        add("share", "Gain in welfare", OF_CONSUMPTION, 100 * of(result, name), strong=True)
        for s, sex in enumerate(result.by_cohort.axes["sex"]):
            if sex in _SEXES and result.by_cohort[name].ndim == 3:
                values = 100 * picked(result.by_cohort[name][r, s])
                add(("share", sex), f"Gain in welfare, {_SEXES[sex]}", OF_CONSUMPTION, values)
    table.note = welfare_caveat(result, region)
    return table
