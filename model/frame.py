"""The Pyomo model that blocks are added to: its sets, its cells and its data."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from ..data.declarations import AXES, Array
from ..data.workbook.economy import Economy
from .indices import Region, Term, Year
from .layout import Cells, Layout
from .ledger import Ledger
from .snapshot import Snapshot


class Model(pyo.ConcreteModel):
    """A steady state in the base year, or the path from `first_year` on that follows `past`."""

    def __init__(
        self,
        economy: Economy,
        steady: bool = False,
        past: Snapshot | None = None,
        first_year: int | None = None,
    ) -> None:
        super().__init__(name="steady_state" if steady else "transition")
        settings = economy.settings
        start = economy.years[0] if first_year is None else first_year
        years = range(start, start + 1 if steady else economy.years.stop)
        layout = Layout(settings["regions"], economy.sexes, settings["last_age"], years, steady)
        self.economy, self.settings, self.past = economy, settings, past
        self.layout, self.steady = layout, steady
        # The calibration targets that are equations of this model.
        self.pairings = list(economy.pairings) if steady else []

        self.regions = pyo.Set(initialize=layout.regions)
        self.sexes = pyo.Set(initialize=layout.sexes)
        self.ages = pyo.RangeSet(0, layout.last_age)
        self.adult_ages = pyo.RangeSet(settings["adult_age"], layout.last_age)
        self.years = pyo.RangeSet(years[0], years[-1])
        self.years_with_history = pyo.RangeSet(years[0] - layout.history, years[-1])
        self._sets = dict(
            zip(AXES, (self.regions, self.sexes, self.ages, self.years_with_history), strict=True)
        )

        # Labels as arrays, for conditions such as `m.adults.where(m.age < 65)`.
        self.age = layout.labels("age").reshape(1, 1, -1, 1)
        self.year = np.array(years).reshape(1, 1, 1, -1)
        self.is_first, self.is_last = self.year == years[0], self.year == years[-1]
        self.is_adult = self.age >= settings["adult_age"]
        self.is_oldest = self.age == layout.last_age

        self.regional = self.cells("region")
        self.yearly = self.cells("region", "year")
        self.people = self.cells(*AXES)
        self.adults = self.people.where(self.is_adult)
        # Where a cohort's plan starts: on coming of age, or in the first year.
        self.entrants = self.adults.where(self.is_first | (self.age == settings["adult_age"]))
        self.ledger = Ledger(self)

    def cells(self, *axes: str) -> Cells:
        return Cells(self.layout, self._sets, axes)

    def axis_of(self, members: Any) -> tuple[str | None, Any]:
        """The axis that one of the model's sets lies on, and the part of it that it covers."""
        known = {
            id(self.regions): ("region", True),
            id(self.sexes): ("sex", True),
            id(self.ages): ("age", True),
            id(self.adult_ages): ("age", self.is_adult),
            id(self.years): ("year", True),
        }
        return known.get(id(members), (None, True))

    def window(self, values: Array, lead: int = 0) -> Array:
        """The model's years of an array that covers the whole horizon, or the years after."""
        if values.shape[3] == 1:
            return values
        start = self.layout.years[0] - self.economy.years[0] + lead
        return values[..., start : start + len(self.layout.years)]

    def data(self, name: str) -> Array:
        return self.window(self.economy.inputs[name])

    def uses(self, *names: str) -> bool:
        """Whether any of these inputs is, was, or may be calibrated to be, other than zero."""
        calibrated = self.economy.determined
        return any(
            name in calibrated
            or self.economy.inputs[name].any()
            or np.any(self.inherited(f"inputs.{name}", 0))
            for name in names
        )

    def summed(self, weight: Any, amount: Any, r: Region, t: Year) -> Term:
        """An amount per adult, weighted and added up over sexes and ages."""
        return sum(
            weight[r, s, a, t] * amount[r, s, a, t] for s in self.sexes for a in self.adult_ages
        )

    def by_region(self, setting: str) -> np.ndarray:
        values = [self.settings.of(setting, region) for region in self.layout.regions]
        return np.array(values, dtype=object).reshape(-1, 1, 1, 1)

    def inherited(self, name: str, default: Any) -> Any:
        """What the earlier solution expected of this model's first year."""
        if self.past is None or name not in self.past:
            return default
        return self.past.at(name, self.layout.years[:1])

    def start_from(self, guess: Snapshot | None) -> None:
        """Fill in last year's values from the past, and the unknowns from `guess`."""
        years, past = self.layout.years, self.past
        for component in self.component_objects((pyo.Var, pyo.Param)):
            name, is_variable = component.name, component.ctype is pyo.Var
            if is_variable and guess is not None and name in guess:
                axes = component.cells.axes
                # What was merely held at rest there, often at zero, is a poor place to start.
                solved = self.layout.with_history(guess.at(f"{name}.free", years), axes) > 0
                values = self.layout.with_history(guess.at(name, years), axes)
                np.copyto(component.array, values, where=component.free & solved)
            if self.steady or "year" not in component.cells.axes:
                continue
            source = name if is_variable else component.past or name
            if is_variable and not component.remembered:
                continue
            if past is not None and source in past:
                component.array[..., :1] = past.at(source, range(years[0] - 1, years[0]))
            elif past is None or not is_variable:
                component.array[..., :1] = component.array[..., 1:2]
