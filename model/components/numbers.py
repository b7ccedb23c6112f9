"""Parameters and variables, whose numbers are in arrays."""

from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.param import IndexedParam, ParamData
from pyomo.core.base.var import IndexedVar, VarData

from ...data.declarations import Array
from ..layout import Cells
from ..units import Unit
from .indexing import OnCells


class Numbers(OnCells):
    array: Array
    # The years before the array's own, once they have been recalled.
    before: Array | None = None
    # Its history is the earlier solution's component of the same name, or of the name `past`.
    past, remembered = "", True
    # By place, the values that a modeller gave it in years that are not solved.
    pinned: dict[int, float] | None = None

    def recall(self, has_started: bool = True) -> None:
        """Take the years before those solved from the model's past."""
        layout, past, array = self.cells.layout, self.cells.model.past, self.array
        if layout.steady or "year" not in self.cells.axes:
            self.before = array[..., :0]
            return
        name, years = self.past or self.name, layout.named("year")[: layout.earlier + 1]
        if self.remembered and past is not None and name in past and len(past[name]) == len(array):
            values = past.at(name, years)
            values[..., :1] = past[f"base.{name}"] if f"base.{name}" in past else values[..., :1]
        else:
            # With no past at all, a variable's start stands in for it.
            has_past = past is not None or not has_started
            at_rest = not self.remembered or (has_past and self.ctype is pyo.Var)
            values = np.repeat(array[..., :1] if at_rest else array[..., 1:2], len(years), axis=3)
        self.before = np.empty((*array.shape[:3], len(years)))
        self.before[...] = values
        for place, value in (self.pinned or {}).items():
            self.before.flat[self.before_slots(place)] = value
        array[..., :1] = self.before[..., -1:]

    def before_slots(self, places: Any) -> Any:
        row, year = divmod(places, self.cells.extent[-1])
        return row * (self.cells.earlier + 1) + np.minimum(year, self.cells.earlier)

    def recalled(self, places: Any) -> Any:
        """The values at places before the years solved."""
        if self.before is None:
            self.recall(has_started=False)
        return np.take(self.before, self.before_slots(places))  # type: ignore[arg-type]

    def number(self, place: int) -> float:
        slot, is_early = self.cells.slots(place)
        if is_early or (self.before is None and self.cells.is_past(place)):
            return float(self.recalled(place))
        return self.array.item(slot)


class Param(Numbers, IndexedParam):
    """Numbers over region, sex, age and the years solved."""

    def __init__(
        self, cells: Cells, values: Any, doc: str, report: Unit | None = None, past: str = ""
    ) -> None:
        self.array = cells.filled(values)
        self.report, self.past = report, past
        self._lay_out(cells, mutable=True, within=pyo.Reals, doc=doc)

    def _member(self, index: Any) -> Any:
        value = self.number(self.cells.place(index))
        if not self.mutable:
            return value
        member = ParamData(self)
        member._index, member._value = index, value
        return member


class Var(Numbers, IndexedVar):
    """Unknown on `cells`, starting from `start`; fixed at `rest` everywhere else.

    A `positive` one is kept above zero on the way, and a solution with it below is refused.
    """

    def __init__(
        self,
        cells: Cells,
        doc: str,
        start: Any = 0.0,
        rest: Any = 0.0,
        report: Unit | None = None,
        positive: bool = False,
        remembered: bool = True,
    ) -> None:
        self.free, self.array = cells.mask, cells.filled(rest)
        np.copyto(self.array, cells.filled(start), where=self.free)
        self.report, self.remembered = report, remembered
        self.positive: Any = positive
        self._lay_out(cells, dense=False, doc=doc)

    def _member(self, index: Any) -> Any:
        member, place = VarData(self), self.cells.place(index)
        member._index, member._domain = index, pyo.Reals
        member.set_value(self.number(place), skip_validation=True)
        member._fixed = not self.free.item(self.cells.slots(place)[0])
        return member
