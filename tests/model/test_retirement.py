"""People choose when to leave work; the law's ages; and rows by birth year."""

import numpy as np
import pytest
from economies import CHOSEN, Solved, cohort, indicator, mixed, series, solve_small, write_small
from scipy.optimize import brentq, minimize

from pyolg.data import InputError, read_workbook

ROWS = """later,legal_age,add,1 forced,retirement_age,add,1,5 aided,waiting,add,0.05
    sudden,legal_age,add,3,8,,,,8"""
PROGRESSIVE = {
    "settings": {"progressive_tax_on": "earnings"},
    "parameters": {"bracket_1_rate": 0.02, "bracket_2_rate": 0.15, "bracket_2_from": 0.5},
}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return solve_small(tmp_path_factory.mktemp("chosen"), ROWS, costs=True, **CHOSEN)


def staying(solved, name):
    return solved.path(name)["households.employment_rate"][0, 0] / 0.95


def test_the_baseline_has_the_given_participation(solved):
    wanted = [0.85, 0.75, 0.6, 0.45, 0.3, 0.1, 0]
    np.testing.assert_allclose(staying(solved, "baseline")[11:18].T, [wanted] * 50, atol=1e-10)
    assert series(solved["baseline"], "retirement_age") == pytest.approx(
        12 + sum(wanted[1:]) / 0.85
    )
    claimed = 1 - solved.path("baseline")["households.before_pension"][0, 0, 12:18, 9]
    assert claimed == pytest.approx([0, 0.4, 0.55, 1 - 0.4 * 0.3, 1 - 0.4 * 0.1, 1])


def test_a_legal_year_is_less_than_a_year_of_work_and_a_forced_one_is_one(solved):
    def later(name, age="retirement_age"):
        return (series(solved[name], age) - series(solved["baseline"], age))[30]

    assert later("later", "legal_age") == pytest.approx(1)
    assert 0.1 < later("later") < later("later", "pension_age") < 1
    assert later("forced") == pytest.approx(1, abs=0.15)
    assert later("aided") < -0.01


def test_some_who_must_wait_draw_benefits_and_the_costing_shows_it(solved):
    base = solved["baseline"]
    static = solved["later"].costing.query("line == 'waiting_spending'")["static"].to_numpy()
    # Those aged 13 who have left work lose their pension; at first they have one already.
    people = base.by_age["people"][0, 0, 13] * (1 - 0.6)
    np.testing.assert_allclose(
        static, -0.1 * people * series(base, "productivity_index"), rtol=1e-8
    )


def test_nobody_loses_a_pension_that_they_have(solved):
    old, new = (
        solved.path(x)["households.below_earliest"][0, 0, :, 7] for x in ("baseline", "sudden")
    )
    assert list(old[12:17]) == [1, 0, 0, 0, 0] and list(new[12:17]) == [1, 1, 0, 0, 0]
    assert list(solved.path("sudden")["households.below_earliest"][0, 0, 12:17, 9]) == [1] * 4 + [0]


class Life:
    """Someone who comes of age in year 1, on the baseline's path, with the law written anew."""

    ages = np.arange(3, 20)

    def __init__(self, path, has_brackets):
        def lived(name, source=path):
            values = np.broadcast_to(source[name], path["population.share"].shape)
            return values[0, 0, self.ages, self.ages - 3]

        self.lived, self.has_brackets = lived, has_brackets
        alive = np.cumprod([1, *lived("population.survival")[:-1]])
        self.price = alive * (1.02 / 1.12) ** (self.ages - 3)
        self.weight = alive * (1.02 ** (1 - 1 / 0.6) / 1.02) ** (self.ages - 3)
        self.usual, self.chooses = (
            lived("households.employment_rate") / 0.95,
            (self.ages > 11) & (self.ages < 17),
        )
        spent = self.price @ (
            lived("households.consumption") * (1 + lived("inputs.consumption_tax"))
        )
        self.others = spent - self.income(lived("households.hours"), self.usual)
        # What the baseline reveals: those at the margin are even.
        steps = 1e-6 * np.eye(17)[self.chooses]
        hours, consumed = lived("households.hours"), lived("households.consumption")
        worth = consumed ** (-1 / 0.6) / (1 + lived("inputs.consumption_tax"))
        gain = [
            self.income(hours, self.usual + x) - self.income(hours, self.usual - x) for x in steps
        ]
        self.cost = np.array(gain) / 2e-6 * (worth / self.price)[self.chooses]
        self.cost -= 0.95 * self.effort(hours)[self.chooses]
        self.spread = (self.pay(hours) * worth / 2)[self.chooses]

    def pay(self, hours):
        return self.lived("firms.wage") * self.lived("inputs.productivity") * hours

    def effort(self, hours):
        return self.lived("inputs.work_disutility") * hours**3 / 3

    def income(self, hours, staying):
        ages, wage, pay = self.ages, self.lived("firms.wage"), self.pay(hours)
        waits = np.where(ages < 13, 1, staying * np.where(ages < 15, 1, 0.4))
        factor = 1 + np.where(ages < 15, 0.08, 0.1) * (ages - 15)
        points, pension = 0.95 * staying * pay / wage, np.zeros(17)
        for n in range(10, 17):
            drawn = (waits[n - 1] - waits[n]) * points[:n].sum() + (1 - waits[n - 1]) * points[
                n - 1
            ]
            pension[n] = pension[n - 1] + 0.03 * factor[n] * drawn
        pension = pension * wage + 0.05 * (1 - waits)
        taxed = 0.9 * pay
        kept = 0.85 * taxed - self.has_brackets * (0.02 * taxed + 0.13 * np.maximum(taxed - 0.5, 0))
        benefit = 0.9 * 0.1 * (ages == 12) * (1 - staying)
        return self.price @ (0.95 * staying * kept + 0.8 * pension + benefit)

    def utility(self, consumed, hours, staying):
        new, old = staying[self.chooses], self.usual[self.chooses]
        apart = new * np.log(new / old) + (1 - new) * np.log((1 - new) / (1 - old))
        felt = consumed ** (1 - 1 / 0.6) / (1 - 1 / 0.6) - 0.95 * staying * self.effort(hours)
        felt[self.chooses] -= self.cost * (new - old) + self.spread * apart
        return self.weight @ felt

    def best(self, grant):
        def loss(x):
            staying, consumed, hours = self.usual.copy(), np.exp(x[:17]), np.exp(x[17:34])
            staying[self.chooses] = 1 / (1 + np.exp(-x[34:]))
            cost = self.price @ (consumed * (1 + self.lived("inputs.consumption_tax")))
            consumed = consumed * (self.others + grant + self.income(hours, staying)) / cost
            return -self.utility(consumed, hours, staying)

        start = np.r_[np.full(34, -0.6), np.zeros(5)]
        return -minimize(loss, start, method="BFGS", options={"gtol": 1e-7}).fun


def assert_direct_search_agrees(solved, has_brackets):
    life, reform = Life(solved.path("baseline"), has_brackets), solved.path("later")
    plan = [
        life.lived(f"households.{x}", reform) for x in ("consumption", "hours", "employment_rate")
    ]
    wanted = life.utility(plan[0], plan[1], plan[2] / 0.95)
    grant = brentq(lambda x: life.best(x) - wanted, -0.3, 0.3, xtol=1e-8)
    assert abs(grant) > 1e-3
    assert cohort(solved["later"], "equivalent_variation", -2) == pytest.approx(grant, rel=1e-3)


def test_a_direct_search_confirms_the_equivalent_variation(solved):
    assert_direct_search_agrees(solved, has_brackets=False)
    assert cohort(solved["later"], "equivalent_variation", 1 - 13) < 0


@pytest.mark.full
def test_also_where_the_average_tax_is_below_the_marginal(tmp_path):
    assert_direct_search_agrees(
        solve_small(tmp_path, ROWS.split()[0], **mixed(CHOSEN, PROGRESSIVE)), True
    )


NEUTRAL = {
    "settings": {"claiming_adjustment": "neutral"},
    "parameters": {"legal_age_pull": 0, "pension_benefit": 0, "waiting": 0, "exempt_share": 0.3},
}
GROUPS = {
    "settings": {"sexes": "separate", "groups": "low; high", "households": "no_income_effect"}
}


@pytest.mark.parametrize("variant", [{}, pytest.param(GROUPS, marks=pytest.mark.full)])
def test_with_a_neutral_adjustment_and_no_pull_the_legal_age_is_nothing(tmp_path, variant):
    solved = solve_small(
        tmp_path, "later,legal_age,add,1.5,6,,2,,4", **mixed(CHOSEN, NEUTRAL, variant)
    )
    later, base = solved["later"], solved["baseline"]
    assert (series(later, "pension_age") - series(base, "pension_age"))[20] > 0.4
    # A quarter have left at 12, a year before the earliest age.
    assert solved.path("baseline")["households.before_pension"][0, 0, 12, 9] == pytest.approx(
        1 - 0.3 * 0.25
    )
    np.testing.assert_allclose(series(later, "labour")[:30], series(base, "labour")[:30], rtol=1e-7)
    assert np.nanmax(np.abs(later.by_cohort["equivalent_variation_share"][..., :50])) < 1e-7
    assert abs(indicator(later, "welfare_gain")) < 1e-6


def by_birth(folder, rows, **variant):
    table = [["scenario", "parameter", "operation", "value", "from_year", "ages", "birth_year"]]
    table += [row.split(",") for row in rows.split()]
    variant = mixed(variant, {"sheets": {"Scenarios": table}})
    return read_workbook(write_small(folder, **variant))


def test_rows_by_birth_year_apply_in_their_order(tmp_path):
    rows = "a,retirement_age,set,16,,,5+ a,retirement_age,add,0.5,30 a,sickness,set,1,,10+,2-3"
    book = by_birth(tmp_path, rows)
    inputs = book.economy(book.changes("a")).inputs
    for name in ("retirement_age", "pension_age"):
        ages = (inputs[name] + inputs[f"{name}_by_cohort"])[0, 0, 14]
        # By the years in which those born in 4, 5 and 16 are 14.
        assert ages[[17, 18, 29]] == pytest.approx([14.4, 16, 16.5])
    born = np.argwhere(inputs["sickness"][0, 0] == 1) @ [-1, 1] + 1
    assert set(born) == {2, 3} and len(born) == 20


@pytest.mark.full
def test_each_cohort_then_retires_at_its_own_age(tmp_path):
    solved = Solved(by_birth(tmp_path, "a,retirement_age,set,16,,,5+", settings={"horizon": 40}))
    ages = series(solved["a"], "retirement_age")
    assert ages[:18] == pytest.approx(14.4) and ages[19:] == pytest.approx(16)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("a,wage_tax,add,0.1,,,5+", "G2: wage_tax does not vary by age and year"),
        ("a,retirement_age,add,1,,,young", "G2: 'young' is not a birth year"),
        ("a,retirement_age,add,1,,,9-5", "G2: .* run backwards"),
        ("a,retirement_age,add,1,,,1970+", "G2: nobody born in 1970"),
        ("a,legal_age,add,1,,,5+", "this economy has no legal_age"),
    ],
)
def test_a_faulty_birth_year_is_refused(tmp_path, row, words):
    with pytest.raises(InputError, match=words):
        by_birth(tmp_path, row)


@pytest.mark.parametrize(
    ("variant", "words"),
    [
        ({"settings": {"households": "leisure_composite"}}, "'chosen' needs households"),
        ({"parameters": {"paygo_points": 0}}, "needs paygo_points to be 1"),
        ({"parameters": {"legal_age": 25}}, "must lie between adult_age and last_age"),
        ({"sheets": {"participation": None}}, "needs participation between 0 and 1"),
    ],
)
def test_what_a_choice_cannot_work_with_is_refused(tmp_path, variant, words):
    with pytest.raises(InputError, match=words):
        read_workbook(write_small(tmp_path, **mixed(CHOSEN, variant)))
