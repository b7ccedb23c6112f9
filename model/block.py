"""The block: it declares equations and corners, and adopts plain Pyomo components."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.block import ScalarBlock

from ..data.declarations import AXES, Array
from .components import Constraint, Expression, ModelError, OnCells, Param, Rule, Var
from .layout import Cells
from .units import RATIO

# Far below every tolerance; it only keeps the derivative defined where both sides are zero.
_CORNER = 1e-30
# With the excess made to look small, Newton first tries the solution between the bounds.
_EXCESS_WEIGHT = 0.05


class Block(ScalarBlock):
    """One topic of the model. It takes pyolg's components on cells, and Pyomo's own on sets."""

    # Set on a block whose variables by sex and age are terms that a household takes as given.
    collective = False

    def add_component(self, name: str, val: Any) -> None:
        if not isinstance(val, OnCells) and val.ctype in _PLAIN:
            val = _PLAIN[val.ctype](val, cells_of(self.model(), name, val.index_set()))
        super().add_component(name, val)

    def _declare(self, kind: type, where: tuple[Any, ...], **options: Any) -> Callable[[Rule], Any]:
        """`where` is cells, then a doc and a name; or the model's sets, as in plain Pyomo."""

        def declare(rule: Rule) -> Any:
            if where and isinstance(where[0], Cells):
                cells = where[0]
                options.update(zip(("doc", "name"), where[1:], strict=False))
            else:
                cells = cells_of(self.model(), rule.__name__, *where)
            name = options.pop("name", rule.__name__)
            self.add_component(name, kind(cells, rule, **{"doc": rule.__doc__ or "", **options}))
            return self.component(name)

        return declare

    def Constraint(self, *where: Any, **options: Any) -> Callable[[Rule], Any]:
        return self._declare(Constraint, where, **options)

    def Expression(self, *where: Any, **options: Any) -> Callable[[Rule], Any]:
        return self._declare(Expression, where, **options)

    def Complementarity(self, cells: Cells, doc: str, name: str = "") -> Callable[[Rule], Any]:
        """The rule returns two quantities that are not negative and whose product is zero.

        A third, if there is one, is their product instead.
        """
        reading = "0 <= {}  and  0 <= {},  with the product {}"
        return self._corner(cells, doc, name, lambda join, *sides: join(*sides), reading)

    def Bounded(self, cells: Cells, doc: str, name: str = "") -> Callable[[Rule], Any]:
        """The rule returns x, its lower and upper bound, and an excess that grows with x.

        The excess is zero, unless it is positive at the lower bound or negative at the upper.
        """

        def nested(join: Any, x: Any, low: Any, high: Any, excess: Any) -> Any:
            weight = _EXCESS_WEIGHT if join is _fischer_burmeister else 1
            return join(x - low, -join(high - x, -weight * excess))

        reading = "{}  between  {}  and  {},  and where it is neither,  0 == {}"
        return self._corner(cells, doc, name, nested, reading)

    def _corner(
        self, cells: Cells, doc: str, name: str, form: Rule, reading: str
    ) -> Callable[[Rule], Any]:
        def declare(rule: Rule) -> Any:
            label = name or rule.__name__
            self.Expression(
                cells, f"The error in {label}.", f"{label}_error", check="complementarity"
            )(lambda block, *index: form(_smaller, *rule(block, *index)))
            equation = self.Constraint(cells, doc, label)(
                lambda block, *index: form(_fischer_burmeister, *rule(block, *index)) == 0
            )
            equation.sides = (rule, reading)
            return equation

        return declare


def cells_of(m: Any, name: str, *sets: Any) -> Cells:
    """The cells that a product of the model's sets stands for."""
    found = [
        m.axis_of(part) for each in sets if hasattr(each, "subsets") for part in each.subsets()
    ]
    axes = tuple(axis for axis, _ in found)
    if not axes or axes != tuple(axis for axis in AXES if axis in axes):
        choices = "m.regions, m.sexes, m.ages or m.adult_ages, and m.years"
        raise ModelError(f"{name} must be indexed by some of {choices}, in that order")
    return reduce(Cells.where, (condition for _, condition in found), m.cells(*axes))


def _initial(component: Any, rule: Any, cells: Cells) -> Array:
    values = np.zeros(cells.layout.shape(cells.axes))
    if rule is not None and rule.constant():
        values[...] = rule(None, None)
    elif rule is not None:
        keys = (index if len(index) > 1 else index[0] for index in cells)
        values[cells.mask] = [rule(component.parent_block(), key) for key in keys]
    return values[..., cells.layout.history :] if "year" in cells.axes else values


def _plain_variable(plain: Any, cells: Cells) -> Var:
    if plain._rule_bounds is not None or plain._rule_domain(None, None, plain) is not pyo.Reals:
        raise ModelError("a variable cannot have bounds; state them with Complementarity")
    return Var(cells, plain.doc or "", _initial(plain, plain._rule_init, cells), report=RATIO)


def _formula(plain: Any) -> Rule:
    function = getattr(plain._rule, "_fcn", None)
    if function is None:
        raise ModelError("an equation or expression needs a function as its rule")
    return function


# Pyomo's own components, as their counterparts on arrays.
_PLAIN: dict[type, Callable[[Any, Cells], Any]] = {
    pyo.Var: _plain_variable,
    pyo.Param: lambda x, cells: Param(
        cells, _initial(x, x._rule or x._default, cells), x.doc or ""
    ),
    pyo.Expression: lambda x, cells: Expression(cells, _formula(x), x.doc or ""),
    pyo.Constraint: lambda x, cells: Constraint(cells, _formula(x), x.doc or ""),
}


def _fischer_burmeister(x: Any, y: Any, product: Any = 0) -> Any:
    return x + y - pyo.sqrt(x * x + y * y + 2 * product + _CORNER)


def _smaller(x: Any, y: Any, product: Any = 0) -> Any:
    return (x + y - pyo.sqrt((x - y) ** 2 + 4 * product)) / 2
