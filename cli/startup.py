"""Settings for a process that only runs `olg`. A program that imports pyolg keeps its own."""

import atexit
import gc
import os


def prepare() -> None:
    # The arrays are too small to gain from threads, and idle ones take the processor.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports create many objects and no garbage, so look for it less often.
    gc.set_threshold(50_000, 10, 10)
    # Taking the models apart at exit would cost a tenth of a short run.
    atexit.register(gc.freeze)


def spare_unused_imports() -> None:
    """Pyomo imports scipy.stats as soon as anyone imports SciPy: a third of the start-up time.

    Without its hook it still does so when it needs SciPy itself.
    """
    from pyomo.common import dependencies

    finder = getattr(dependencies, "DeferredImportCallbackFinder", None)
    getattr(finder, "_callbacks", {}).pop("scipy", None)
