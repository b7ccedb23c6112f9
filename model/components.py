"""Pyomo components that keep their numbers in arrays and create scalar members only on demand.

Building every scalar expression of a full-size model takes longer than solving it. These are
subclasses of Pyomo's own; after `expand` they are indistinguishable from them.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.block import ScalarBlock
from pyomo.core.base.constraint import IndexedConstraint
from pyomo.core.base.expression import IndexedExpression
from pyomo.core.base.param import IndexedParam
from pyomo.core.base.var import IndexedVar
from pyomo.core.expr.template_expr import IndexTemplate, Numeric_GetItemExpression

from ..data.declarations import AXES, Array
from .layout import Cells
from .units import RATIO, Unit

Rule = Callable[..., Any]

# Far below every tolerance; it only keeps the derivative defined where both sides are zero.
_CORNER = 1e-30
# With the excess made to look small, Newton first tries the solution between the bounds.
_EXCESS_WEIGHT = 0.05


class ModelError(Exception):
    """A block is written in a way that cannot be solved."""


def _is_template(index: Any) -> bool:
    if isinstance(index, IndexTemplate):
        return True
    is_expression = getattr(index, "is_expression_type", None)
    return bool(is_expression and is_expression() and any(map(_is_template, index.args)))


class _OnCells:
    """Indexing shared by all components: templates pass through, leads and lags resolve."""

    cells: Cells
    report: Unit | None = None
    # Declared in a modeller's own file.
    own = False

    def _sets(self, cells: Cells) -> list[Any]:
        self.cells = cells
        return [cells.sets[axis] for axis in cells.axes]

    def position(self, index: Any) -> tuple[int, ...]:
        labels = dict(
            zip(self.cells.axes, index if type(index) is tuple else (index,), strict=True)
        )
        find = self.cells.layout.position_of
        return tuple(find(x, labels[x]) if x in labels else 0 for x in AXES)

    def __getitem__(self, index: Any) -> Any:
        parts = index if type(index) is tuple else (index,)
        if any(map(_is_template, parts)):
            return Numeric_GetItemExpression((self, *parts))
        if self.cells.axes[-1] == "year" and type(parts[-1]) is int:
            index = (*parts[:-1], self.cells.layout.resolve(parts[-1]))
        return super().__getitem__(index)  # type: ignore[misc]


class Param(_OnCells, IndexedParam):
    """Numbers over region, sex, age and the years solved.

    Its history is the earlier solution's component of the same name, or of the name `past`.
    """

    def __init__(
        self, cells: Cells, values: Any, doc: str, report: Unit | None = None, past: str = ""
    ) -> None:
        self.array: Array = cells.layout.with_history(values, cells.axes)
        self.report, self.past = report, past
        super().__init__(*self._sets(cells), mutable=True, within=pyo.Reals, doc=doc)

    def _getitem_when_not_present(self, index: Any) -> Any:
        member = super()._getitem_when_not_present(index)
        member.set_value(float(self.array[self.position(index)]), index)
        return member


class Var(_OnCells, IndexedVar):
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
        self.free = cells.mask
        start, rest = (cells.layout.with_history(each, cells.axes) for each in (start, rest))
        self.array: Array = np.where(self.free, start, rest)
        self.report, self.remembered = report, remembered
        self.positive: Any = positive
        super().__init__(*self._sets(cells), dense=False, doc=doc)

    def _getitem_when_not_present(self, index: Any) -> Any:
        member, position = super()._getitem_when_not_present(index), self.position(index)
        member.set_value(float(self.array[position]), skip_validation=True)
        member.fixed = not self.free[position]
        return member


class _FromRule(_OnCells):
    formula: Rule

    def construct(self, data: Any = None) -> None:
        self._constructed = True
        for each in self._anonymous_sets or ():  # type: ignore[attr-defined]
            each.construct()


class Expression(_FromRule, IndexedExpression):
    """A named formula. `check` names the accounting check whose error it measures."""

    def __init__(
        self,
        cells: Cells,
        rule: Rule,
        doc: str,
        report: Unit | None = None,
        check: str | None = None,
        keep: bool = False,
    ) -> None:
        self.formula, self.report, self.check = rule, report, check
        self.keep = bool(keep or report or check)
        super().__init__(*self._sets(cells), rule=rule, doc=doc)


class Constraint(_FromRule, IndexedConstraint):
    """An equation on each of `cells`."""

    # For a complementarity condition: the rule as it was written, and how to read its parts.
    sides: tuple[Rule, str] | None = None

    def __init__(self, cells: Cells, rule: Rule, doc: str) -> None:
        self.formula, mask = rule, cells.mask

        def on_cells(block: Any, *index: Any) -> Any:
            return rule(block, *index) if mask[self.position(index)] else pyo.Constraint.Skip

        super().__init__(*self._sets(cells), rule=on_cells, doc=doc)


class Block(ScalarBlock):
    """One topic of the model. It takes pyolg's components on cells, and Pyomo's own on sets."""

    # Set on a block whose variables by sex and age are terms that a household takes as given.
    collective = False

    def add_component(self, name: str, val: Any) -> None:
        if not isinstance(val, _OnCells) and val.ctype in _PLAIN:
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


def larger(x: Any, y: Any) -> Any:
    """The maximum, for results. In an equation, use Complementarity or Bounded."""
    return (x + y + abs(x - y)) / 2


def members(component: Any) -> dict[Any, Any]:
    """The scalar members created so far."""
    return component._data


def refresh(model: Any) -> None:
    """Copy the arrays' numbers to the scalar members."""
    for variable in model.component_objects(pyo.Var):
        for index, member in members(variable).items():
            position = variable.position(index)
            member.set_value(float(variable.array[position]), skip_validation=True)
            member.fixed = not variable.free[position]


def expand(model: Any) -> None:
    """Create every equation and unknown as an ordinary scalar Pyomo object."""
    refresh(model)
    for component in model.component_objects((pyo.Var, pyo.Constraint), active=True):
        for index in component.cells:
            component[index]


def alias(component: Any) -> Rule:
    """A rule that repeats `component`, to report it under another name."""
    return lambda block, *index: component[index]
