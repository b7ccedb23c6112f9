"""Whose code is asking for a name on the model: a modeller's, or the standard blocks'."""

from types import FrameType
from typing import Any

from ...data.names import OWN
from .registers import _running
from .sources import PACKAGE

# These only pass a name on.
_RELAYS = ("pyomo.core.base.block", "pyomo.core.base.componentuid", f"{PACKAGE}.model.block")


def is_modeller(frame: FrameType) -> bool:
    while frame.f_back and frame.f_globals.get("__name__") in _RELAYS:
        frame = frame.f_back
    module = frame.f_globals.get("__name__", "")
    if module.startswith(f"{__package__}.") and (now := _running.get()):
        # A rule is being read in place of being run.
        return getattr(now[0], "own", False)
    return module.partition(".")[0] not in (PACKAGE, "pyomo")


def meant(block: Any, name: str, frame: FrameType) -> str:
    """The key that a name stands for, to the code in `frame`."""
    while OWN + name in vars(block) and is_modeller(frame):
        name = OWN + name
    return name
