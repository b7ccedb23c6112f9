"""A cohort's problem under tax schedules, a ceiling and a means test, for a general optimiser.

It is stated from the manual, in levels: budgets and pension rules, and no marginal rate.
"""

import numpy as np
from scipy.optimize import minimize


def rounded(excess, width):
    inside = (excess + width) ** 2 / (4 * width)
    return np.where(excess <= -width, 0, np.where(excess >= width, excess, inside))


class Taxpayer:
    """Someone of the type `who` who comes of age on the path, with `separable` tastes."""

    def __init__(self, solved, name, who, born):
        self.path, self.settings = solved.path(name), solved.runner.book.settings
        self.ages = np.arange(self.settings["adult_age"], self.settings["last_age"] + 1)
        self.who, self.t = who, born + self.ages - 1
        self.trend = self.of("population.productivity_index")
        self.wage = self.of("firms.wage") * self.trend
        self.employed = self.of("households.employment_rate")
        self.plan = self.of("households.consumption") * self.trend, self.of("households.hours")
        base_wage = solved.runner.calibration.state["firms.wage"].item()
        indices = {"wages": self.wage / base_wage, "prices": 1, "productivity": self.trend}
        self.index = indices[self.settings["progressive_tax_indexation"]]
        self.ceiling = self.given("contribution_ceiling") * indices["wages"]
        self.width = self.given("corner_width")
        # Inheritances, which no choice here affects.
        own = self.settings["inheritance_from"] == "own_group"
        self.other = self.of(f"family.{'group_' * own}bequest_unit") * self.trend

    def of(self, name, lag=0):
        values = np.broadcast_to(self.path[name], self.path["population.share"].shape)
        return values[0, self.who, self.ages, self.t - lag]

    def given(self, name):
        if not hasattr(self, name):
            setattr(self, name, self.of(f"inputs.{name}"))
        return getattr(self, name)

    def tax(self, income):
        tax = self.given("bracket_1_rate") * income
        for n in (2, 3):
            if (start := self.given(f"bracket_{n}_from") * self.index).any():
                step = self.given(f"bracket_{n}_rate") - self.given(f"bracket_{n - 1}_rate")
                tax = tax + step * rounded(income - start, self.width * start)
        if (reference := self.given("progressive_tax_reference") * self.index).any():
            x, power = income / reference, self.given("tax_progressivity")
            low = 0.01**-power * ((1 + power) * x - power * np.maximum(x, 0) ** 2 / 0.01)
            kept = np.where(x > 0.01, np.maximum(x, 0.01) ** (1 - power), low)
            tax = tax + income - (1 - self.given("progressive_tax_rate")) * reference * kept
        return tax

    def pensions(self, insured):
        """Points and pensions in payment both follow the wage."""
        retiring, accrual = self.of("households.claiming"), self.given("paygo_accrual")
        points, pension, paid = 0, 0, []
        for n, wage in enumerate(self.wage):
            pension += retiring[n] * accrual[n] * points
            points = (1 - retiring[n]) * points + insured[n] / wage
            paid.append(pension * wage)
        return np.array(paid)

    def consumption(self, hours, savings):
        gross, base = self.of("market.gross_return", lag=1), self.settings["progressive_tax_on"]
        held = np.concatenate([[0], savings[:-1]])
        assets, pay = held * gross, self.wage * self.given("productivity") * hours
        retired = 1 - self.of("households.before_pension")
        pension, premium = retired * self.given("pension_benefit") * self.trend, 0
        if self.settings["paygo_pension"] == "yes":
            over = rounded(pay - self.ceiling, self.width * self.ceiling) if self.ceiling[0] else 0
            pension = pension + self.pensions(self.employed * (pay - over))
            premium = self.of("paygo.paygo_rate") * self.employed * (pay - over)
        if (full := self.given("pension_guarantee") * self.trend).any():
            band, taper = self.width * full, self.given("pension_guarantee_taper")
            due = full - taper * pension / np.maximum(retired, 1e-9)
            due -= self.given("pension_guarantee_asset_test") * rounded(assets - band, band)
            pension = pension + retired * rounded(due, band)
        rest = ("capital" in base or base == "all") * (assets - held)
        rest = rest + ("pensions" in base or base == "all") * pension
        tax = self.employed * self.tax(pay + rest) + (1 - self.employed) * self.tax(rest)
        flat = self.given("wage_tax")
        net = (1 - flat) * self.employed * pay + (1 - flat - self.given("pension_tax")) * pension
        net = net - premium - tax + self.other
        return (assets + net - savings) / (1 + self.given("consumption_tax"))

    def utility(self, hours, savings):
        curve = 1 - 1 / self.given("intertemporal_elasticity")
        power, alive = 1 + 1 / self.given("labour_elasticity"), self.of("population.survival")
        burden = self.employed * self.given("work_disutility") * hours**power / power
        yearly = np.maximum(self.consumption(hours, savings), 1e-3) ** curve / curve
        yearly -= self.trend**curve * burden
        if (taste := self.given("bequest_taste")).any():
            yearly += (1 - alive) * taste * savings**curve / curve
        weights = np.cumprod([1, *(alive / (1 + self.given("time_preference")))[:-1]])
        return weights @ yearly / self.trend[0] ** curve[0]

    def best(self, start=0.5):
        """Consumption and hours at the optimum, from a flat first guess."""
        works, count = self.employed > 0, len(self.ages)
        gives = self.given("bequest_taste").any()

        def plan(x):
            hours = np.zeros(count)
            hours[works] = x[count:]
            return hours, x[:count] * self.trend

        saving = [(1e-4, None)] * count if gives else [(None, None)] * (count - 1) + [(0, 0)]
        found = minimize(
            lambda x: -self.utility(*plan(x)),
            np.concatenate([np.full(count, 0.05), np.full(works.sum(), start)]),
            jac="3-point",
            bounds=saving + [(0.01, 3)] * works.sum(),
            method="SLSQP",
            options={"ftol": 1e-15, "maxiter": 500},
        )
        return self.consumption(*plan(found.x)), plan(found.x)[0]
