"""Who is in the labour force, in work, or drawing a pension. Every kind of household has these."""

import numpy as np

from ...block import Block
from ...components import larger
from ...frame import Model
from ...indices import Label, Region, Term, Year
from ...measures.declarations import OfPeople
from ...units import PEOPLE, TIME
from ..retirement import chooses_retirement, legal_ages, share_before_pension
from ..usage import departs, is_moved
from .ages import add_shares, add_shifted
from .leaving import add_staying
from .opening import with_opening_data

DECLARATIONS = [
    OfPeople("retirement_age", "participation", "retiree_participation", "participation_shift"),
    OfPeople("retirement_age_by_cohort"),
    OfPeople("unemployment_rate", "productivity"),
]


def add_work(m: Model) -> None:
    b, inputs = m.households, m.inputs
    # Here, since this step is kept when a modeller replaces the households or their budget.
    m.past = with_opening_data(m)
    fixed = m.settings["households"] == "fixed_propensities"
    is_apart = has_own_pension_age(m)
    add_shares(m, is_apart)
    waiting = _waiting(m) if is_apart else m.employed.condition
    active, _ = add_shifted(m, "participation")
    still_active, gain = add_shifted(m, "retiree_participation")
    # Pay at the last age would earn pension rights that nobody lives to draw.
    able = m.is_adult & (fixed | ~m.is_oldest)

    @b.Expression(m.people.where(able), "Share that has retired and could work.")
    def retired(b: Block, *index: Label) -> Term:
        return 1 - b.working[index]

    some_work = m.glimpse("retiree_participation") + gain > 0
    some_work = able & (some_work | is_moved(m, "retiree_participation"))
    m.employed = m.adults.where(m.employed.condition | (some_work & (not fixed)))
    # Those who may hold rights that are not yet a pension.
    m.insured = m.adults.where(m.employed.condition | waiting)

    @b.Expression(m.adults, "Share of the cohort that is in the labour force and not retired.")
    def in_career(b: Block, *index: Label) -> Term:
        return b.working[index] * active[index]

    def given(b: Block, *index: Label) -> Term:
        return b.in_career[index] + b.retired[index] * still_active[index]

    def inactive(b: Block, *index: Label) -> Term:
        early = larger(b.before_pension[index] - b.working[index], 0)
        others = (b.before_pension[index] - early) * larger(1 - active[index], 0)
        return early * (1 - still_active[index]) + others

    if chooses_retirement(m.economy):
        doc = "Share in the labour force by the given rates."
        add_staying(m, b.Expression(m.adults, doc, "given_labour_force")(given))
        _widen_cells(m)
    else:
        b.Expression(m.adults, "Share of the cohort in the labour force.", "in_labour_force")(given)
        doc = "Share outside the labour force that draws no pension yet."
        b.Expression(m.adults, doc, "inactive")(inactive)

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

    @b.Expression(m.adults, "Share that is unemployed or inactive.")
    def out_of_work(b: Block, *index: Label) -> Term:
        return b.unemployed[index] + b.inactive[index]

    @b.Expression(m.yearly, "People in work or looking for it.", report=PEOPLE)
    def labour_force(b: Block, r: Region, t: Year) -> Term:
        return m.summed(m.population.share, b.in_labour_force, r, t)


def _widen_cells(m: Model) -> None:
    """For any age at which a pension may start, or may still be put off."""
    earliest, legal = legal_ages(m.glance)
    first = min(m.settings["retirement_choice_from"], int(earliest.min()))
    m.pensioners = m.adults.where(m.pensioners.condition | (m.age >= first))
    m.employed = m.adults.where(m.employed.condition | m.households.staying_odds.cells.condition)
    m.insured = m.adults.where(m.employed.condition | (m.age < legal.max()))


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
    economy = m.glance
    return bool(
        (economy.inputs["pension_age"] != economy.inputs["retirement_age"]).any()
        or (
            economy.inputs["pension_age_by_cohort"] != economy.inputs["retirement_age_by_cohort"]
        ).any()
        or (economy.base_pension_age != economy.base_retirement_age).any()
    )


def _waiting(m: Model) -> np.ndarray:
    """Where some draw no pension yet. Pensioners then have ages of their own."""
    share = share_before_pension(m.glance)
    drawing = np.flatnonzero((m.is_adult & (share < 1)).any(axis=(0, 1, 3)))
    earliest = int(m.economy.base_pension_age.min())
    m.pensioners = m.adults.where(m.age >= drawing.min(initial=earliest))
    return m.window(share) > 0
