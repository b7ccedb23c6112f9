"""The Pyomo model that blocks are added to: its sets, its cells and its data."""

import sys
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.set import FiniteScalarRangeSet, SetProduct

from ..data.declarations import AXES, Array
from ..data.inputs.goals import Goal
from ..data.workbook.economy import Economy
from .block import Adopting
from .components.edits import refresh, settle
from .components.indexing import existing
from .components.numbers import Numbers
from .components.tools import Pickler, unpickled
from .indices import Region, Term, Year
from .layout import Cells, Layout
from .ledger import Ledger
from .rules.callers import meant
from .snapshot import Snapshot


class _OneYear(FiniteScalarRangeSet):
    """In a steady state, every position, lead and lag means its one year."""

    def ord(self, item: Any) -> int:
        return 1

    def at(self, index: Any, step: int = 1) -> int:
        return self.bounds()[0]

    next = prev = at


class Noting(dict[str, Array]):
    """Inputs that know which of them have been read."""

    def __init__(self, *inputs: Any) -> None:
        super().__init__(*inputs)
        self.read: set[str] = set()

    def __getitem__(self, name: str) -> Array:
        self.read.add(name)
        return super().__getitem__(name)


class Model(Adopting, pyo.ConcreteModel):
    """A steady state in the base year, or the path from `first_year` on that follows `past`."""

    # Whether a modeller's code has the model: in a block's `build`, or once it is handed over.
    editing = handed_over = False
    flows_handed_over = 0
    # From `build_model`: the baseline's economy, whose base year the path opens from.
    base_economy: Any = None
    # The path of the scenario that this one is based on.
    compared_with: Snapshot | None = None
    # The targets by year that are equations of this model.
    goals: tuple[Goal, ...] = ()
    # Whether no modeller's block has taken the place of a standard one.
    is_standard = True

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
        labels = settings["regions"], tuple(economy.types), settings["last_age"]
        layout = Layout(*labels, years, steady, earlier=start - economy.years[0])
        # Numbers that blocks work out from `economy` do not follow an input that moves. What only
        # picks cells or sets a switch is read from `glance`, since no slope is lost by that.
        self.economy: Any = replace(economy, inputs=Noting(economy.inputs))
        self.glance: Any = replace(economy, inputs=Noting(economy.inputs))
        self.settings, self.past = settings, past
        # The questions to `may_use` that were answered with yes.
        self.features: set[tuple[str, ...]] = set()
        self.layout, self.steady = layout, steady
        # The calibration targets that are equations of this model.
        self.pairings = tuple(economy.pairings if steady else ())

        self.regions = pyo.Set(initialize=layout.regions)
        # With income groups these are types, each a sex and a group.
        self.sexes = pyo.Set(initialize=layout.sexes)
        self.sex_of = {label: sex for label, (sex, _) in economy.types.items()}
        self.group_of = {label: group for label, (_, group) in economy.types.items()}
        self.ages = pyo.RangeSet(0, layout.last_age)
        self.adult_ages = pyo.RangeSet(settings["adult_age"], layout.last_age)
        # The same before and after news. Only `layout.years` are solved.
        self.years = pyo.RangeSet(economy.years[0], years[-1])
        if len(self.years) == 1:
            self.years.__class__ = _OneYear
        self._sets = dict(zip(AXES, (self.regions, self.sexes, self.ages, self.years), strict=True))
        self._products: dict[tuple[str, ...], Any] = {}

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

    def index_over(self, axes: tuple[str, ...]) -> Any:
        """Components on the same axes share one set, since making it is a third of their cost."""
        if axes not in self._products:
            sets = [self._sets[axis] for axis in axes]
            self._products[axes] = SetProduct(*sets) if len(sets) > 1 else sets[0]
        return self._products[axes]

    def __deepcopy__(self, memo: dict[Any, Any]) -> "Model":
        # A rule would go on reading this model, whereas a template is copied with it.
        settle(self)
        shared = self.economy, self.glance, self.base_economy, self.settings, self.past, self.layout
        memo.update({id(x): x for x in (*shared, self.compared_with)})
        return super().__deepcopy__(memo)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        settle(self)
        (pickler := Pickler(self)).dump(self)
        return unpickled, (pickler.file.getvalue(),)

    def window(self, values: Array, lead: int = 0) -> Array:
        """The model's years of an array that covers the whole horizon, or the years after."""
        if values.shape[3] == 1:
            return values
        start = self.layout.years[0] - self.economy.years[0] + lead
        return values[..., start : start + len(self.layout.years)]

    def data(self, name: str) -> Array:
        return self.window(self.economy.inputs[meant(self.inputs, name, sys._getframe(1))])

    @property
    def as_data(self) -> set[str]:
        """The inputs that blocks may have turned into other numbers."""
        inputs = self.inputs.component_objects()
        return self.economy.inputs.read | {x.local_name for x in inputs if [*existing(x)]}

    def glimpse(self, name: str) -> Array:
        """As `data`, to pick cells or set a switch."""
        return self.window(self.glance.inputs[name])

    def uses(self, *names: str, usual: Any = 0) -> bool:
        """Whether any of these inputs is, was, or may be calibrated to be, other than usual."""
        calibrated, caller = self.economy.determined, sys._getframe(1)
        return any(
            name in calibrated
            or np.any(self.glance.inputs[name] != usual)
            or np.any(self.inherited(f"inputs.{name}", usual) != usual)
            for name in [meant(self.inputs, each, caller) for each in names]
            if name in self.economy.inputs
        )

    def may_use(self, *names: str, usual: Any = 0) -> bool:
        """The same for any of the workbook's paths, so that all have the same equations.

        It is for a mechanism that does nothing while its inputs are as usual.
        """
        varied = self.economy.common.varied.intersection(names, self.economy.inputs)
        if is_used := bool(varied and not self.steady) or self.uses(*names, usual=usual):
            self.features.add(names)
        return is_used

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
        """Fill in earlier years' values from the past, and the unknowns from `guess`."""
        years, history = self.layout.years, self.layout.history
        for component in self.component_objects((pyo.Var, pyo.Param)):
            if not hasattr(component, "array"):
                continue
            name = component.name
            if guess is not None and name in guess and f"{name}.free" in guess:
                now = slice(history if "year" in component.cells.axes else 0, None)
                array, values = component.array[..., now], guess.at(name, years)
                # What was merely held at rest there, often at zero, is a poor place to start.
                solved = guess.at(f"{name}.free", years) > 0
                # A modeller's own sets may differ between the steady state and the path.
                if len(values) == len(array):
                    np.copyto(array, values, where=component.free[..., now] & solved)
            if isinstance(component, Numbers):
                component.recall()
        refresh(self)
