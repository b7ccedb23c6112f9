"""The block: it declares equations and corners, and adopts plain Pyomo components."""

import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.block import BlockData, IndexedBlock, ScalarBlock

from ..data.names import OWN, mentions
from .components import Constraint, Expression, ModelError, Rule
from .components.adoption import adopt
from .components.corners import between, fischer_burmeister, smaller
from .components.indexing import OnCells
from .layout import Cells
from .rules.callers import is_modeller, meant

# What other components read, and go on reading whatever takes its name.
_READ = (pyo.Var, pyo.Param, pyo.Expression, pyo.Block, pyo.Set, pyo.RangeSet)
_stored, _PYOMOS = object.__getattribute__, set(dir(pyo.ConcreteModel()))


class Adopting(BlockData):
    """A block that knows a modeller's components from the standard ones.

    Where a later standard name meets a modeller's, each side's code finds its own thing under it.
    """

    # Set on a block whose variables by sex and age are terms that a household takes as given.
    collective = False
    _replacing = False

    def __setstate__(self, state: Any) -> None:
        super().__setstate__(state)
        for key in vars(self):
            _watch_for(key)

    def __setattr__(self, name: str, value: Any) -> None:
        _watch_for(name := self._key(name))
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        super().__delattr__(meant(self, name, sys._getframe(1)))

    def component(self, name_or_object: Any) -> Any:
        if isinstance(name_or_object, str):
            name_or_object = meant(self, name_or_object, sys._getframe(1))
        return super().component(name_or_object)

    def _key(self, name: str) -> str:
        """Where something that is given this name goes."""
        claimed = vars(self).get("_claimed", ())
        if name.startswith("_") or name in _PYOMOS:
            return name
        if (name in claimed or _is_editing(self.model())) and is_modeller(sys._getframe(1)):
            return self._claim(name) if _is_editing(self.model()) else name
        if name in claimed and name in vars(self):
            # A standard name that the source does not spell out, or a replaced block's.
            value = vars(self)[name]
            BlockData.del_component(self, name) if name in self._decl else delattr(self, name)
            claimed.remove(name)
            setattr(self, OWN + name, value)
        return name

    def _claim(self, name: str) -> str:
        """The key for a modeller's name. One that cannot be taken over is left as it is."""
        m, claimed = self.model(), self.__dict__.setdefault("_claimed", set())
        kind = "m" if self is m else self.local_name
        if {f"{kind}.{name}", f"block.{name}"} & m.economy.known.reserved:
            return OWN + name if OWN + name in vars(self) else name
        if name not in claimed and not name.startswith(OWN):
            # A block in the place of a standard one is there to supply standard names.
            is_shared = not (hasattr(self.parent_component(), "origin") or m._replacing)
            is_used = mentions(name, r"\bm\.|\bmodel\." if self is m else '[."]|def ')
            is_held = {name, OWN + name} & vars(self).keys() or hasattr(type(self), name)
            name = OWN + name if is_held or (is_shared and is_used) else name
        claimed.add(name)
        return name

    def add_component(self, name: str, val: Any) -> None:
        _watch_for(name := self._key(name))
        if name in vars(self):
            self._keep_own(name)
        m = val.cells.model if isinstance(val, OnCells) else self.model()
        if _is_editing(m):
            _adopt_all(val, m)
        super().add_component(name, val)

    def del_component(self, name_or_object: Any) -> None:
        found = self.component(name_or_object)
        editing = _is_editing(self.model())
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
        if hasattr(found, "origin") and not _is_editing(self.model(), True):
            raise ModelError(f"{found.origin}: a standard block needs the name {found.name}")


def _attribute(block: Adopting, name: str) -> Any:
    if OWN + name in _stored(block, "__dict__"):
        name = meant(block, name, sys._getframe(1))
    return _stored(block, name)


def _watch_for(key: str) -> None:
    """Looking at every attribute slows a run by a few percent, so it starts with the first need."""
    if key.startswith(OWN):
        Adopting.__getattribute__ = _attribute  # type: ignore[method-assign, assignment]


def _is_editing(m: Any, otherwise: bool = False) -> bool:
    # A modeller's code may be the caller, and have an `editing` of its own.
    return _stored(m, "editing") if hasattr(type(m), "editing") else otherwise


def _adopt_all(component: Any, m: Any) -> None:
    if isinstance(component, ScalarBlock):
        component.__dict__.setdefault("_claimed", set(vars(component)))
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
