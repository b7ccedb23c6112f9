"""Settings for a process that only runs `olg`. A program that imports pyolg keeps its own."""

import atexit
import gc
import os
import sys
from importlib import import_module
from types import ModuleType
from typing import Any


def prepare() -> None:
    # The arrays are too small to gain from threads, and idle ones take the processor.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports create many objects and no garbage, so look for it less often.
    gc.set_threshold(50_000, 10, 10)
    # Taking the models apart at exit would cost a tenth of a short run.
    atexit.register(gc.freeze)
    # SciPy and Pyomo import these parts of NumPy, and never use them.
    for part in ("f2py", "testing"):
        _put_off(import_module("numpy"), part)


def _put_off(package: ModuleType, part: str) -> None:
    """The part is imported only when something in it is asked for."""
    name = f"{package.__name__}.{part}"
    stand_in = ModuleType(name)

    def fetch(attribute: str) -> Any:
        if attribute.startswith("__") and attribute not in ("__path__", "__all__"):
            raise AttributeError(attribute)
        if sys.modules.get(name) is stand_in:
            del sys.modules[name]
        return getattr(import_module(name), attribute)

    vars(stand_in)["__getattr__"] = fetch
    if sys.modules.setdefault(name, stand_in) is stand_in:
        setattr(package, part, stand_in)
