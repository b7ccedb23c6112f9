"""A cohort's problem with leisure and pension pillars, simulated forwards and then optimised.

Pensions are worked out from hours by the pillars' rules. None of the model's own valuations of
pension rights is used.
"""

import numpy as np
from scipy.optimize import minimize


class Life:
    """A cohort that comes of age within the horizon. Money is detrended."""

    def __init__(self, solved, name, born, sex=0):
        self.path, self.settings = solved.path(name), solved.runner.book.settings
        self.ages = np.arange(self.settings["adult_age"], self.settings["last_age"] + 1)
        self.years, self.sex = born + self.ages - self.settings["first_year"], sex
        get = self.get
        self.is_log = self.settings["households"] == "log_with_bequests"
        self.is_power = self.settings["households"] in ("separable", "no_income_effect")
        self.survival, self.waiting = get("population.survival"), get("households.before_pension")
        # The share in work, from the inputs.
        career = get("households.working")
        later = (1 - career) * get("inputs.retiree_participation") * (self.ages < self.ages[-1])
        active = career * get("inputs.participation") + later
        self.working = active * (1 - get("inputs.unemployment_rate"))
        self.progress = 1 + get("inputs.productivity_growth")
        self.wage, self.gross = get("firms.wage"), 1 + get("market.interest_rate")
        self.price = 1 + get("inputs.consumption_tax")
        self.plan = [get(f"households.{x}") for x in ("consumption", "hours", "savings")]
        principal = 1 / (1 + get("inputs.inflation"))
        self.net = self.gross - get("inputs.capital_income_tax") * (self.gross - principal)
        self.net -= get("inputs.wealth_tax") * principal
        self.carry = self.net / self.progress
        if self.settings["wealth_at_death"] == "annuities":
            self.carry[:-1] /= self.survival[:-1]
        # Income is linear in hours. What is left of the budget does not depend on any choice.
        self.per_hour = np.array([self.earned(row) for row in np.eye(len(self.ages))]).T
        self.per_saving = np.diag(self.carry[:-1], -1) - np.eye(len(self.ages))
        consumption, hours, savings = self.plan
        self.other = self.price * consumption - self.per_hour @ hours - self.per_saving @ savings

    def get(self, name):
        values = np.broadcast_to(self.path[name], self.path["population.share"].shape)
        return values[0, self.sex, self.ages, self.years]

    def pensions(self, hours):
        """Pensions before tax, and the deductible premiums paid for them."""
        get, n = self.get, len(self.ages)
        wages = self.wage * get("inputs.productivity") * self.working * hours
        total, premiums = np.zeros(n), np.zeros(n)
        rise = np.append(1, self.wage[1:] / self.wage[:-1])
        if "paygo.entitlement" in self.path:
            total += self.paygo(wages, self.working * hours, rise)
        if "notional.divisor" in self.path:
            rate = get("inputs.notional_employee_rate") + get("inputs.notional_employer_rate")
            alive, divisor = get("notional.survival"), get("notional.divisor")
            norm, account, pension = get("inputs.notional_norm"), 0.0, 0.0
            for i in range(n):
                account *= rise[i] / alive[i - 1] if i else 0
                taken = account * self.drawn(i)
                pension = pension * rise[i] / (1 + norm[i]) + taken / divisor[i]
                account += rate[i] * wages[i] - taken
                total[i] += pension
        if "funded.divisor" in self.path:
            growth = self.gross / self.progress / get("funded.survival")
            rate, divisor, account = get("inputs.funded_rate"), get("funded.divisor"), 0.0
            for i in range(n):
                pension = (1 - self.waiting[i]) * account / divisor[i]
                account = (account + rate[i] * wages[i] - pension) * growth[i]
                total[i] += pension
        if "fund.uniform_premium" in self.path:
            counted = get("inputs.pensionable_share") * get("inputs.productivity")
            full_time = self.wage * (counted - get("inputs.franchise"))
            base = get("inputs.coverage") * full_time * self.working * hours
            prices, rights = 1 + get("inputs.inflation"), 0.0
            aim = prices * (1 + get("inputs.wage_indexation") * (rise * self.progress - 1))
            index = (1 + get("fund.indexation_granted") * (aim - 1)) / prices / self.progress
            for i, accrued in enumerate(get("inputs.accrual_rate") * base):
                total[i] += (1 - self.waiting[i]) * rights * index[i]
                rights = rights * index[i] + accrued
            premiums = get("fund.uniform_premium") * base
        return total, premiums

    def drawn(self, i):
        before = self.waiting[i - 1] if i else 1
        return 1 - self.waiting[i] / before if before else 1

    def paygo(self, wages, hours, rise):
        get, paid = self.get, []
        progress = np.append(1, self.progress[:-1])
        indexed, revalued = (
            (1 + get(f"inputs.paygo_{x}") * (rise * progress - 1)) / progress
            for x in ("indexation", "revaluation")
        )
        reference = np.append(0, get("paygo.reference_wage")[:-1]) / progress
        accrual, by_points = get("inputs.paygo_accrual"), get("inputs.paygo_points")
        points = service = pension = 0.0
        for i in range(len(wages)):
            points, drawn = points * revalued[i], self.drawn(i)
            pension = pension * indexed[i] + drawn * accrual[i] * (points + service * reference[i])
            points = (1 - drawn) * points + by_points[i] * wages[i]
            service = (1 - drawn) * service + (1 - by_points[i]) * hours[i]
            paid.append(pension)
        return get("paygo.benefit_factor") * paid

    def earned(self, hours):
        get, (pensions, premiums) = self.get, self.pensions(hours)
        wages = self.wage * get("inputs.productivity") * self.working * hours
        for name in self.path.quantities:
            if name.startswith("private_lines.") and name.endswith("_premium_rate"):
                premiums = premiums + get(name) * wages
        tax = get("inputs.wage_tax")
        on_pensions = get("inputs.pension_tax") + tax * (
            self.settings["wage_tax_on_pensions"] == "yes"
        )
        fee = get("inputs.notional_employee_rate") if "notional.divisor" in self.path else 0
        fee = fee + (get("paygo.paygo_rate") if "paygo.entitlement" in self.path else 0)
        net_pensions = (1 - on_pensions * get("taxes.progression")) * pensions
        return (1 - tax) * (wages - premiums) - fee * wages + net_pensions

    def utility(self, consumption, hours, savings):
        get = self.get
        beta = 1 / (1 + get("inputs.time_preference"))
        weights = np.append(1, np.cumprod(beta * self.survival)[:-1])
        if self.is_power:
            # All hours cost utility, as they do where participation is given.
            power = 1 + 1 / get("inputs.labour_elasticity")
            burden = get("inputs.work_disutility") * self.working * hours**power / power
            if self.settings["households"] == "separable":
                return self.smoothed(consumption, burden=burden) @ weights
            return self.smoothed(consumption - burden) @ weights
        power = 1 - get("inputs.leisure_curvature")
        time = 1 - get("inputs.study_time") if self.is_log else 1
        leisure = self.working * (time - hours) ** power + (1 - self.working) * time**power
        leisure = leisure * get("inputs.leisure_weight") / power
        taste = get("inputs.consumption_weight")
        if self.is_log:
            motive = beta * (1 - self.survival) * get("inputs.bequest_motive")
            heirs = motive * np.log(self.net * savings + (motive == 0))
            return (taste * np.log(consumption) + leisure + heirs) @ weights
        leisure = leisure * get("inputs.leisure_trend") ** (1 - power)
        return self.smoothed(consumption + leisure, taste) @ weights

    def smoothed(self, amount, taste=1, burden=0):
        trend = np.append(1, np.cumprod(self.progress)[:-1])
        curve = 1 - 1 / self.get("inputs.intertemporal_elasticity")
        # Near and below zero it goes on along its tangent, so that the optimiser turns back.
        safe = np.where(amount.real > 0.01, amount, 0.01)
        tangent = 1 / curve + (amount - safe) / safe
        return (taste * trend * safe) ** curve * tangent - trend**curve * burden

    def best(self, grant=0.0):
        """Consumption, hours, savings and utility at the optimum, from a flat first guess."""
        n = len(self.ages)
        budget = np.hstack([-np.diag(self.price), self.per_hour, self.per_saving])
        time = 1 - self.get("inputs.study_time") if self.is_log else np.ones(n)
        bounds = [(1e-3 if self.is_log else 0.1, None)] * n
        bounds += [(0, 0.9 * x * (works > 0)) for x, works in zip(time, self.working, strict=True)]
        if self.is_log:
            bounds += [(1e-6 * (x > 0), None) for x in self.get("inputs.bequest_motive")]
        else:
            bounds += [(None, None)] * (n - 1) + [(0, 0)]

        def loss(x):
            return -self.utility(*np.split(x, 3, axis=-1))

        def slope(x):
            return loss(x + 1e-30j * np.eye(3 * n)).imag * 1e30

        payments = np.eye(n)[0]
        if self.is_log:
            payments = self.plan[0] / (self.plan[0] @ np.append(1, 1 / np.cumprod(self.carry[:-1])))
        income = self.other + grant * payments
        with np.errstate(invalid="ignore"):
            found = minimize(
                loss,
                np.concatenate([np.full(n, 0.5), 0.2 * time * (self.working > 0), np.full(n, 0.5)]),
                jac=slope,
                bounds=bounds,
                constraints={
                    "type": "eq",
                    "fun": lambda x: budget @ x + income,
                    "jac": lambda x: budget,
                },
                method="SLSQP",
                options={"ftol": 1e-15, "maxiter": 2000},
            )
        assert np.abs(budget @ found.x + income).max() < 1e-8
        return *np.split(found.x, 3), -found.fun


def assert_optimal(life, tolerance=1e-4):
    *plan, utility = life.best()
    for ours, direct in zip(life.plan, plan, strict=True):
        assert np.abs(ours - direct).max() < tolerance * max(1, np.abs(direct).max())
    assert life.utility(*life.plan) > utility - 1e-9
    benefits = life.get("pensions.pension") - (1 - life.waiting) * life.get(
        "inputs.pension_benefit"
    ) * life.get("indexation.pension_benefit")
    assert np.abs(life.pensions(life.plan[1])[0] - benefits).max() < 1e-9
