"""What makes two models the same system of equations, whatever their cells and numbers.

A standard rule may depend on the settings, on `Model.may_use`, on which components exist and on
what the ledger holds. Anything else that differs between scenarios must reach it as a Param.
"""

from collections.abc import Hashable
from dataclasses import is_dataclass, replace
from typing import Any

import pyomo.core as pyo

from .frame import Model

# No other block's rules depend on which targets a model meets, and which inputs move for that.
_AIMING = ("inputs", "given", "moves", "kept", "targets", "calibration", "following")
# The block whose rules follow a problem of optimal policy, and which no other block reads.
AIMS = "optimum_aims"


class Structure:
    """Models with the same `key` have the same rule wherever they agree in `shared`.

    `shared` and `names` go by a component's id. A model without a key is like no other.
    """

    def __init__(self, m: Model) -> None:
        self.components: dict[str, Any] = {}
        for block in m.block_data_objects():
            prefix = "" if block is m else f"{block.name}."
            found = block.component_objects(descend_into=False)
            self.components |= {prefix + each.local_name: each for each in found}
        self.names = {id(each): name for name, each in self.components.items()}
        self.has_own = any(getattr(each, "own", False) for each in self.components.values())
        self.key: Hashable = None
        self.shared: dict[int, Hashable] = {}
        if not m.is_standard:
            return
        every = {x: y for x, y in self.components.items() if not x.startswith(AIMS)}
        standard = {x: y for x, y in every.items() if not getattr(y, "own", False)}
        aiming = dict.fromkeys(name for name in standard if name.partition(".")[0] in _AIMING)
        heads = m.economy.people[..., 0].sum()
        aims = _Once((*aiming, heads, *m.goals, *(replace(each, value=0) for each in m.pairings)))
        self.shared = {id(each): name for name, each in standard.items()}
        self.shared |= {id(standard[name]): (name, aims) for name in aiming}
        settings, ledger = m.settings, vars(m.ledger)
        self.key = _Once(
            (
                m.steady,
                frozenset((key, value) for key, (value, _) in settings.given.items()),
                frozenset(m.features),
                (*m.economy.known.lines, *m.economy.inputs),
                tuple(x for x in every if x not in aiming),
                self._outline([x for name, x in ledger.items() if not name.startswith("_")]),
            )
        )

    def _outline(self, entry: Any) -> Hashable:
        """A part of the ledger, with names in the place of components."""
        if id(entry) in self.names:
            return self.names[id(entry)]
        if isinstance(entry, dict):
            # Reading one that is missing makes it, empty.
            return tuple((x, found) for x, y in entry.items() if (found := self._outline(y)))
        if isinstance(entry, list) or is_dataclass(entry):
            return tuple(map(self._outline, vars(entry).values() if is_dataclass(entry) else entry))
        return entry if isinstance(entry, str | int | float | None) else object()


def structure_of(m: Model) -> Structure:
    """Worked out again only if the model has grown, or a modeller has it."""
    blocks = m.component_objects(pyo.Block, descend_into=False)
    size = sum(len(each.component_map()) for each in blocks), m.is_standard
    state = m.__dict__
    if m.editing or state.get("_structure", (0,))[0] != size:
        state["_structure"] = size, Structure(m)
    return state.pop("_structure")[1] if m.editing else state["_structure"][1]


class _Once(tuple[Hashable, ...]):
    """A long key, which is hashed only once."""

    def __hash__(self) -> int:
        if "hash" not in vars(self):
            self.hash = super().__hash__()
        return self.hash
