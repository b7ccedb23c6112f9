"""Loads only what a run needs, and leaves the program's settings as they were."""

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any


def on_demand(package: str, **homes: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """`__getattr__` and `__dir__` for a package that imports these names when they are used."""

    def fetch(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(homes[name], package), name)

    return fetch, lambda: sorted([*vars(sys.modules[package]), *homes])


def may_thaw() -> bool:
    """Not if that would undo the program's own `gc.freeze`. Python 3.12 freezes a few itself."""
    return gc.get_freeze_count() < 1000


@contextmanager
def quick_imports() -> Iterator[None]:
    collecting = gc.isenabled()
    # Imports create many objects and no garbage.
    gc.disable()
    try:
        _load_bare_scipy()
        yield
        if may_thaw():
            # This files the new objects as old, which spares two looks at each.
            gc.freeze()
            gc.unfreeze()
    finally:
        if collecting:
            gc.enable()


def _load_bare_scipy() -> None:
    """Pyomo imports scipy.stats along with SciPy, which doubles the start-up time.

    With its import hook set aside for a moment, it does so only when it needs SciPy itself.
    """
    # The hook must still see NumPy arrive, to learn its types.
    import_module("pyomo.common.dependencies")
    import_module("numpy")
    hooks = [(n, x) for n, x in enumerate(sys.meta_path) if x.__module__.startswith("pyomo.")]
    for _, hook in hooks:
        sys.meta_path.remove(hook)
    try:
        import_module("scipy")
    finally:
        for number, hook in hooks:
            sys.meta_path.insert(number, hook)
