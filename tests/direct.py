"""One cohort's problem, stated from its objective and budget and given to a general optimiser."""

import numpy as np
from scipy.optimize import minimize


class Life:
    """The rest of a cohort's life on a solved path, from the year `since`, in levels."""

    def __init__(self, solved, name, born, since=1):
        result, path = solved[name], solved.path(name)
        settings = solved.runner.book.settings
        ages = np.arange(max(settings["adult_age"], since - born), settings["last_age"] + 1)
        t = born + ages - 1

        def own(key):
            return result.by_age[key][0, 0, ages, t]

        def value(key):
            return np.broadcast_to(path[key], path["population.share"].shape)[0, 0, ages, t]

        self.separable = settings["households"] == "separable"
        self.consumption, self.hours = own("consumption"), own("hours")
        self.working, self.trend = (
            value("households.working"),
            value("population.productivity_index"),
        )
        self.price = 1 + value("inputs.consumption_tax")
        self.pay = (
            result.by_year["wage"][0, t]
            * value("inputs.productivity")
            * self.working
            * (1 - value("inputs.wage_tax"))
        )
        # Pensions, gifts and the like: the rest of the budget, which no choice here affects.
        other = (
            own("savings") - own("assets") + self.price * self.consumption - self.pay * self.hours
        )
        gross = 1 + value("market.interest_rate")
        self.discount = gross / np.cumprod(gross)
        self.wealth = own("assets")[0] + self.discount @ other
        patience = value("population.survival") / (1 + value("inputs.time_preference"))
        self.weights = np.concatenate([[1], np.cumprod(patience)[:-1]])
        self.curve = 1 - 1 / value("inputs.intertemporal_elasticity")[0]
        self.power = 1 + 1 / value("inputs.labour_elasticity")
        self.taste, self.normal = value("inputs.work_disutility"), value("inputs.normal_hours")

    def utility(self, consumption, hours):
        burden = (
            self.working * self.taste * (hours**self.power - self.normal**self.power) / self.power
        )
        if self.separable:
            yearly = self._curved(consumption) - self.trend**self.curve * burden
        else:
            yearly = self._curved(consumption - self.trend * burden)
        return self.weights @ yearly

    def _curved(self, amount):
        return np.log(amount) if self.curve == 0 else amount**self.curve / self.curve

    def best(self, grant=0.0):
        """Consumption, hours and utility at the optimum, from a flat first guess."""
        n, works = len(self.price), self.working > 0

        def plan(x):
            hours = np.zeros(n)
            hours[works] = x[n:]
            return x[:n] * self.trend, hours

        def left(x):
            consumption, hours = plan(x)
            spent = self.discount @ (self.price * consumption - self.pay * hours)
            return (self.wealth + grant - spent) / self.trend[0]

        with np.errstate(invalid="ignore"):
            found = minimize(
                lambda x: -self.utility(*plan(x)) / self.trend[0] ** self.curve,
                np.full(n + works.sum(), 0.5),
                jac="3-point",
                bounds=[(0.02, 5)] * (n + works.sum()),
                constraints={"type": "eq", "fun": left},
                method="SLSQP",
                options={"ftol": 1e-14, "maxiter": 1000},
            )
        assert abs(left(found.x)) < 1e-9
        return *plan(found.x), self.utility(*plan(found.x))
