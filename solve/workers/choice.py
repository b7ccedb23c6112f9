"""Picks the pool that a batch's options ask for."""

import math

from ...data.problems import refuse
from .jobs import Progress
from .pools import Local, Pool

MOST_JOBS = 1024


def choose_pool(
    jobs: int, scheduler: str | None, time_limit: float | None, say: Progress | None
) -> Pool:
    """Nothing is started until the pool is asked for an answer."""
    if not (isinstance(jobs, int) and 1 <= jobs <= MOST_JOBS):
        raise refuse("--jobs", f"must be a whole number from 1 to {MOST_JOBS}, not {jobs}")
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise refuse("--time-limit", f"must be a number of seconds above 0, not {time_limit}")
    if scheduler is not None:
        if jobs > 1:
            raise refuse("--jobs", "leave it out with --scheduler, whose workers set the number")
        from .cluster import Cluster

        return Cluster(scheduler, time_limit, say)
    return Local(jobs, time_limit, say) if jobs > 1 or time_limit else Pool(say)
