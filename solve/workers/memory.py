"""Makes memory cheap to get and to give back while a batch runs."""

import gc
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import cycle

from ..loading import may_thaw

# New objects between two looks for garbage. Python's own 700 costs a tenth of a run.
_SELDOM = 50_000
# Just under the largest block that the GNU allocator adapts to.
_LARGE_BLOCK = 31 << 20
_JOBS_BETWEEN_FULL_COLLECTIONS = 8
_in_charge = threading.Lock()


@contextmanager
def thrifty() -> Iterator[None]:
    """Collections are rare, and pass over what was there before. Afterwards all is as it was."""
    # Once it has seen a block this large freed, the allocator reuses arrays' memory. Until then it
    # returns it to the system, and each new array pays for its pages again.
    bytes(_LARGE_BLOCK)
    if not _in_charge.acquire(blocking=False):
        yield
        return
    usual = gc.get_threshold()
    freezes = may_thaw()
    try:
        if freezes:
            gc.freeze()
        if 0 < usual[0] < _SELDOM:
            gc.set_threshold(_SELDOM)
        yield
    finally:
        gc.set_threshold(*usual)
        if freezes:
            gc.unfreeze()
        _in_charge.release()


def tidier() -> Callable[[], object]:
    """To call between jobs. A Pyomo model refers to itself, so its arrays wait for a collection.

    Most calls look only at what the last job made.
    """
    generations = cycle([2] + [1] * (_JOBS_BETWEEN_FULL_COLLECTIONS - 1))
    return lambda: gc.collect(next(generations))
