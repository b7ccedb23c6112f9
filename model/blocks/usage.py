"""Whether an economy uses a mechanism whose input is not off at zero."""

from typing import Any

import numpy as np

from ..components import Param
from ..frame import Model


def has(m: Model, name: str) -> bool:
    return name in m.economy.inputs


def is_moved(m: Model, name: str) -> bool:
    """Whether a target or the closure determines this input."""
    return not isinstance(m.inputs.component(name), Param)


def departs(m: Model, name: str, usual: Any) -> bool:
    """Whether the input is, or may be found to be, other than `usual` in some year."""
    return is_moved(m, name) or bool(np.any(m.glance.inputs[name] != usual))
