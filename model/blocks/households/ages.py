"""The shares that the ages of leaving work and of drawing a pension decide."""

from typing import Any

import numpy as np
from pyomo.core import Expr_if

from ...block import Block
from ...components import Param, larger
from ...frame import Model
from ...indices import Age, Label, Region, Sex, Term, Year
from ...layout import narrowed
from ...units import YEARS
from ..retirement import aged_later, chooses_retirement, years_gained, years_postponed
from .leaving import add_law, waiting_share


def add_shares(m: Model, is_apart: bool) -> None:
    """`is_apart` says whether pensions start at an age of their own."""
    b = m.households
    leaving, drawing = (_add_age(m, name) for name in ("retirement_age", "pension_age"))

    def younger(age: Any) -> Any:
        def share(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
            return larger(age[r, s, a, t] - a, 0) - larger(age[r, s, a, t] - a - 1, 0)

        return share

    waiting = younger(drawing)
    if b.component("working") is None:
        doc = "Share of the cohort that has not retired."
        b.Expression(m.adults, doc, "working", keep=True)(younger(leaving))
    elif not is_apart:
        # A modeller's households say who works.
        waiting = lambda b, *index: b.working[index]  # noqa: E731
    if is_chosen := chooses_retirement(m.economy):
        add_law(m)
        waiting = waiting_share
    doc = "Share of the cohort that draws no pension yet."
    b.Expression(m.adults, doc, "before_pension", keep=True)(waiting)

    @b.Expression(
        m.adults, "Of the rights not drawn on last year, the share that is now.", keep=True
    )
    def claiming(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        before, now = b.before_pension[r, s, a - 1, t - 1], b.before_pension[r, s, a, t]
        # What is earned after the pension age becomes a pension in the next year.
        drawn = 1 - now / (before + 1e-300)
        # Those who choose to go back to work give up their pension; a later age takes none away.
        return Expr_if(before > 0, drawn if is_chosen else larger(drawn, 0), Expr_if(now > 0, 0, 1))

    if not is_chosen:
        _add_mean(m, "retirement_age", b.working, "Age of leaving work")
    _add_mean(m, "pension_age", b.before_pension, "Age from which pensions are paid")


def _add_mean(m: Model, name: str, share: Any, doc: str) -> None:
    first, count = m.settings["adult_age"], len(m.sexes)

    @m.households.Expression(m.yearly, f"{doc}, on average over the sexes.", name, report=YEARS)
    def mean(b: Block, r: Region, t: Year) -> Term:
        return first + sum(share[r, s, a, t] for s in m.sexes for a in m.adult_ages) / count


def _add_age(m: Model, name: str) -> Any:
    b, given, link = m.households, m.inputs.component(name), m.inputs.retirement_link
    if b.component("years_gained") is None:
        is_linked = m.uses("retirement_link")
        gained = m.window(years_gained(m.glance)) if is_linked else 0
        b.years_gained = Param(m.yearly, gained, "The rise in life expectancy on retiring.")
        latest = m.layout.last_age if is_linked else 1000
        b.latest_age = Param(m.regional, latest, "The link leads no further than this.")

    def linked(r: Region, s: Sex, a: Age, t: Year) -> Term:
        age = given[r, s, t] + link[r, t] * b.years_gained[r, t]
        return age - larger(age - b.latest_age[r], 0)

    # Pyomo's own tools walk every share that reads this, so it is no longer than it must be.
    of_year = linked if m.may_use("retirement_link") else lambda r, s, a, t: given[r, s, t]
    settled = m.settings["retirement_settled_at"]
    rule = of_year if settled is None else lambda r, s, a, t: of_year(r, s, a, t - a + settled)
    doc = f"The {name} that applies to the cohort."
    own = m.inputs.component(f"{name}_by_cohort")
    return b.Expression(m.people, doc, f"cohort_{name}")(lambda b, *x: rule(*x) + own[x])


def add_shifted(m: Model, name: str) -> tuple[Any, Any]:
    """A rate of participation with what a later end of work adds; and that gain, as an array."""
    b, given, shift = m.households, m.inputs.component(name), m.inputs.participation_shift
    if m.steady or not m.may_use("participation_shift"):
        return given, 0
    years = m.glance.inputs["participation_shift"] * years_postponed(m.glance)
    whole, profile = narrowed(np.floor(years)), narrowed(m.economy.inputs[name])
    profile = np.broadcast_to(profile, (*profile.shape[:2], m.age.size, profile.shape[3]))
    below, above = (aged_later(m.economy, profile, whole + n) - profile for n in (0, 1))
    if b.component("postponed") is None:
        by_sex, doc = m.cells("region", "sex"), "The retirement age of the base year."
        b.base_age = Param(by_sex, m.economy.base_retirement_age, doc)
        b.whole_years = Param(m.people, m.window(whole), "Whole years of the shift.")

        @b.Expression(m.adults, "The part of a year by which participation shifts beyond those.")
        def postponed(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
            later = b.cohort_retirement_age[r, s, a, t] - b.base_age[r, s]
            return shift[r] * later - b.whole_years[r, s, a, t]

    level = Param(m.people, m.window(below), f"What the whole years add to {name}.")
    step = Param(m.people, m.window(above - below), "What one more would add.")
    b.add_component(f"{name}_level", level)
    b.add_component(f"{name}_step", step)

    @b.Expression(m.adults, f"What a later end of work adds to {name}.", f"{name}_gain")
    def gain(b: Block, *index: Label) -> Term:
        return level[index] + step[index] * b.postponed[index]

    @b.Expression(m.adults, f"{name}, with that gain.", f"shifted_{name}")
    def shifted(b: Block, *index: Label) -> Term:
        return given[index] + gain[index]

    return shifted, m.window(below + (above - below) * (years - whole))
