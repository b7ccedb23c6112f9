"""The block: it declares equations and corners, and adopts plain Pyomo components."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.block import BlockData, IndexedBlock, ScalarBlock

from .components import Constraint, Expression, ModelError, Rule
from .components.adoption import adopt
from .components.corners import between, fischer_burmeister, smaller
from .components.indexing import OnCells
from .layout import Cells

# What other components read, and go on reading whatever takes its name.
_READ = (pyo.Var, pyo.Param, pyo.Expression, pyo.Block, pyo.Set, pyo.RangeSet)


class Adopting(BlockData):
    """A block that knows a modeller's components from the standard ones."""

    # Set on a block whose variables by sex and age are terms that a household takes as given.
    collective = False

    def add_component(self, name: str, val: Any) -> None:
        self._keep_own(name)
        m = val.cells.model if isinstance(val, OnCells) else self.model()
        if getattr(m, "editing", False):
            _adopt_all(val, m)
        super().add_component(name, val)

    def del_component(self, name_or_object: Any) -> None:
        found = self.component(name_or_object)
        editing = getattr(self.model(), "editing", False)
        # Pyomo renames a variable by deleting it and adding it again.
        editing &= not (isinstance(name_or_object, pyo.Var) and self.model().handed_over)
        if editing and found is not None and found.ctype in _READ and not hasattr(found, "origin"):
            raise ModelError(
                f"{found.name} exists already, and standard equations read it; "
                "choose another name, or edit its members"
            )
        self._keep_own(name_or_object)
        super().del_component(name_or_object)

    def _keep_own(self, name: Any) -> None:
        found = self.component(name)
        if hasattr(found, "origin") and not getattr(self.model(), "editing", True):
            raise ModelError(f"{found.origin}: a standard block needs the name {found.name}")


def _adopt_all(component: Any, m: Any) -> None:
    adopt(component, m)
    if type(component) is IndexedBlock:
        component._ComponentDataClass = Adopting
    elif isinstance(component, ScalarBlock):
        if type(component) is ScalarBlock:
            component.__class__ = Block
        # It may have been filled before it joined the model.
        for each in component.component_objects(descend_into=False):
            _adopt_all(each, m)


class Block(Adopting, ScalarBlock):
    """One topic of the model. It takes pyolg's components on cells, and Pyomo's own on sets."""

    def _declare(self, kind: type, where: tuple[Any, ...], **options: Any) -> Callable[[Rule], Any]:
        """`where` is cells, then a doc and a name; or sets, as in plain Pyomo."""

        def declare(rule: Rule) -> Any:
            given = {"doc": rule.__doc__ or "", "name": rule.__name__, **options}
            if where and isinstance(where[0], Cells):
                given.update(zip(("doc", "name"), where[1:], strict=False))
                name = given.pop("name")
                component = kind(where[0], rule, **given)
            else:
                name, plain = given.pop("name"), getattr(pyo, kind.__name__)
                extras = {x: given.pop(x) for x in ("report", "check", "keep") if x in given}
                component = plain(*where, rule=rule, **given)
                vars(component).update(extras, keep=any(extras.values()))
            self.add_component(name, component)
            return component

        return declare

    def Constraint(self, *where: Any, **options: Any) -> Callable[[Rule], Any]:
        return self._declare(Constraint, where, **options)

    def Expression(self, *where: Any, **options: Any) -> Callable[[Rule], Any]:
        return self._declare(Expression, where, **options)

    def Complementarity(self, *where: Any, **options: Any) -> Callable[[Rule], Any]:
        """The rule returns two quantities that are not negative and whose product is zero.

        A third, if there is one, is their product instead. On sets in place of cells, this is
        `pyomo.mpec`'s decorator.
        """
        if not any(isinstance(each, Cells) for each in (*where, *options.values())):
            import_module("pyomo.mpec")
            return self.__getattr__("Complementarity")(*where, **options)
        return self._complementary(*where, **options)

    def _complementary(self, cells: Cells, doc: str, name: str = "") -> Callable[[Rule], Any]:
        reading = "0 <= {}  and  0 <= {},  with the product {}"
        return self._corner(cells, doc, name, lambda join, *sides: join(*sides), reading)

    def Bounded(self, cells: Cells, doc: str, name: str = "") -> Callable[[Rule], Any]:
        """The rule returns x, its lower and upper bound, and an excess that grows with x.

        The excess is zero, unless it is positive at the lower bound or negative at the upper.
        """
        reading = "{}  between  {}  and  {},  and where it is neither,  0 == {}"
        return self._corner(cells, doc, name, between, reading)

    def _corner(
        self, cells: Cells, doc: str, name: str, form: Rule, reading: str
    ) -> Callable[[Rule], Any]:
        def declare(rule: Rule) -> Any:
            label = name or rule.__name__
            self.Expression(
                cells, f"The error in {label}.", f"{label}_error", check="complementarity"
            )(lambda block, *index: form(smaller, *rule(block, *index)))
            equation = self.Constraint(cells, doc, label)(
                lambda block, *index: form(fischer_burmeister, *rule(block, *index)) == 0
            )
            equation.sides = (rule, reading)
            return equation

        return declare
