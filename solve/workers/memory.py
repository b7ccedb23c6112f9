"""The process's settings while a batch runs: for memory, the collector and BLAS."""

import gc
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import count, cycle

from ..loading import may_thaw

# New objects between two looks for garbage. Python's own 700 costs a tenth of a run.
_SELDOM = 50_000
# Just under the largest block that the GNU allocator adapts to.
_LARGE_BLOCK = 31 << 20
_JOBS_BETWEEN_FULL_COLLECTIONS = 8
_in_charge = threading.Lock()
_batches = count()


@contextmanager
def thrifty() -> Iterator[None]:
    """Collections are rare, and pass over what was there before. Afterwards all is as it was."""
    # Once it has seen a block this large freed, the allocator reuses arrays' memory. Until then it
    # returns it to the system, and each new array pays for its pages again.
    bytes(_LARGE_BLOCK)
    with ExitStack() as afterwards:
        if _in_charge.acquire(blocking=False):
            afterwards.callback(_in_charge.release)
            if may_thaw():
                # Frozen in batch after batch, an earlier one's models would never be collected.
                if next(_batches):
                    gc.collect()
                gc.freeze()
                afterwards.callback(gc.unfreeze)
            if 0 < (usual := gc.get_threshold())[0] < _SELDOM:
                gc.set_threshold(_SELDOM)
                afterwards.callback(gc.set_threshold, *usual)
            # The arrays are too small to gain from BLAS's threads, and idle ones take a core.
            if "OPENBLAS_NUM_THREADS" not in os.environ:
                from threadpoolctl import threadpool_limits

                afterwards.enter_context(threadpool_limits(1, "blas"))
        yield


def tidier() -> Callable[[], object]:
    """To call between jobs. A Pyomo model refers to itself, so its arrays wait for a collection.

    Most calls look only at what the last job made.
    """
    generations = cycle([2] + [1] * (_JOBS_BETWEEN_FULL_COLLECTIONS - 1))
    return lambda: gc.collect(next(generations))
