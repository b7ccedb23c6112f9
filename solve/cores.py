"""How many threads this process may keep busy."""

import os

# Worker processes are given one, since the batch already uses the cores.
VARIABLE = "OLG_THREADS"
MOST = 4


def cores() -> int:
    if (wanted := os.environ.get(VARIABLE, "")).isdecimal():
        return max(int(wanted), 1)
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MOST)
