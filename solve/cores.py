"""How many threads this process may keep busy, and work shared between them."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import Any

# Worker processes are given one, since the batch already uses the cores.
VARIABLE = "OLG_THREADS"
MOST = 4
# With fewer numbers than this, handing over takes longer than a second thread saves.
LARGE = 600_000


def cores() -> int:
    if (wanted := os.environ.get(VARIABLE, "")).isdecimal():
        return max(int(wanted), 1)
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MOST)


def together(tasks: Sequence[Callable[[], Any]], size: float = float("inf")) -> list[Any]:
    """The results of tasks that spend their time in NumPy or SciPy, on `size` numbers.

    Only the first may call SuperLU, which never frees factors that another thread has made.
    """
    if len(tasks) < 2 or size < LARGE or (threads := cores()) < 2:
        return [task() for task in tasks]
    with ThreadPoolExecutor(threads - 1) as pool:
        # The context holds NumPy's setting for floating-point errors.
        others = [pool.submit(copy_context().run, task) for task in tasks[1:]]
        return [tasks[0](), *(each.result() for each in others)]
