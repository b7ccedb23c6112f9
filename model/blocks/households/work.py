"""Who is in the labour force, in work, or drawing a pension. Every kind of household has these."""

from typing import Any

import numpy as np

from ...block import Block
from ...components import Param, larger
from ...frame import Model
from ...indices import Label, Region, Term, Year
from ...units import PEOPLE, TIME, YEARS
from ..retirement import aged_later, share_before_pension, years_postponed
from ..usage import departs, is_moved
from .opening import with_opening_data


def add_work(m: Model) -> None:
    b, inputs = m.households, m.inputs
    # Here, since this step is kept when a modeller replaces the households or their budget.
    m.past = with_opening_data(m)
    fixed = m.settings["households"] == "fixed_propensities"
    working = b.working.array[..., m.layout.history :]
    _add_pension_age(m, working)
    active, still_active = (_add_rate(m, x) for x in ("participation", "retiree_participation"))
    # Pay at the last age would earn pension rights that nobody lives to draw.
    able = m.is_adult & (fixed | ~m.is_oldest)
    b.retired = Param(m.people, (1 - working) * able, "Share that has retired and could work.")
    some_work = m.data("retiree_participation") + _gain(m, "retiree_participation") > 0
    some_work = able & (some_work | is_moved(m, "retiree_participation"))
    m.employed = m.adults.where(m.employed.condition | (some_work & (not fixed)))
    # Those who may hold rights that are not yet a pension.
    waiting = b.before_pension.array[..., m.layout.history :] > 0
    m.insured = m.adults.where(m.employed.condition | waiting)

    @b.Expression(m.adults, "Share of the cohort that is in the labour force and not retired.")
    def in_career(b: Block, *index: Label) -> Term:
        return b.working[index] * active[index]

    @b.Expression(m.adults, "Share of the cohort in the labour force.")
    def in_labour_force(b: Block, *index: Label) -> Term:
        return b.in_career[index] + b.retired[index] * still_active[index]

    @b.Expression(
        m.adults,
        "Share of the cohort in work.",
        report=TIME if fixed or has_participation(m) else None,
        keep=True,
    )
    def employment_rate(b: Block, *index: Label) -> Term:
        return b.in_labour_force[index] * (1 - inputs.unemployment_rate[index])

    @b.Expression(m.adults, "Share of the cohort that looks for work.")
    def unemployed(b: Block, *index: Label) -> Term:
        return b.in_labour_force[index] * inputs.unemployment_rate[index]

    @b.Expression(m.adults, "Share outside the labour force that draws no pension yet.")
    def inactive(b: Block, *index: Label) -> Term:
        early = larger(b.before_pension[index] - b.working[index], 0)
        others = (b.before_pension[index] - early) * larger(1 - active[index], 0)
        return early * (1 - still_active[index]) + others

    @b.Expression(m.adults, "Share that is unemployed or inactive.")
    def out_of_work(b: Block, *index: Label) -> Term:
        return b.unemployed[index] + b.inactive[index]

    @b.Expression(m.yearly, "People in work or looking for it.", report=PEOPLE)
    def labour_force(b: Block, r: Region, t: Year) -> Term:
        return m.summed(m.population.share, b.in_labour_force, r, t)

    for name, share, doc in (
        ("retirement_age", b.working, "Age of leaving work"),
        ("pension_age", b.before_pension, "Age from which pensions are paid"),
    ):
        years = share.array[..., m.layout.history :].sum(axis=2, keepdims=True)
        age = m.settings["adult_age"] + years.mean(axis=1, keepdims=True)
        b.add_component(name, Param(m.yearly, age, f"{doc}, on average over the sexes.", YEARS))


def has_participation(m: Model) -> bool:
    """Whether anything but the retirement age decides who works."""
    return any(
        departs(m, name, usual)
        for name, usual in (
            ("participation", m.is_adult),
            ("retiree_participation", 0),
            ("unemployment_rate", 0),
        )
    )


def has_own_pension_age(m: Model) -> bool:
    economy = m.economy
    return bool(
        (economy.inputs["pension_age"] != economy.inputs["retirement_age"]).any()
        or (economy.base_pension_age != economy.base_retirement_age).any()
    )


def _add_pension_age(m: Model, working: np.ndarray) -> None:
    waiting = working
    if has_own_pension_age(m):
        share = share_before_pension(m.economy)
        waiting = m.window(share)
        drawing = np.flatnonzero((m.is_adult & (share < 1)).any(axis=(0, 1, 3)))
        earliest = drawing.min(initial=int(m.economy.base_pension_age.min()))
        m.pensioners = m.adults.where(m.age >= earliest)
    m.households.before_pension = Param(
        m.people, waiting, "Share of the cohort that draws no pension yet."
    )


def _gain(m: Model, name: str) -> Any:
    """What a later end of work adds to a rate of participation."""
    economy = m.economy
    if m.steady or not economy.inputs["participation_shift"].any():
        return 0
    years = economy.inputs["participation_shift"] * years_postponed(economy)
    return m.window(aged_later(economy, economy.inputs[name], years) - economy.inputs[name])


def _add_rate(m: Model, name: str) -> Any:
    b, given = m.households, m.inputs.component(name)
    if not m.uses("participation_shift"):
        return given
    gain = Param(m.people, _gain(m, name), f"What a later end of work adds to {name}.")
    b.add_component(f"{name}_gain", gain)
    return b.Expression(m.adults, f"{name}, with that gain.", f"shifted_{name}")(
        lambda b, *index: given[index] + gain[index]
    )
