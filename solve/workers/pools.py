"""Where jobs are done: in this process, or side by side in others."""

import pickle
import queue
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import Any, Self

from ...data.problems import refuse
from .jobs import Failure, Job, Progress, guarded
from .memory import thrifty, tidier

# Gives the next job, or None if there is none until another has finished.
Supply = Callable[[], Job | None]


class Pool:
    """One job after another, in this process."""

    here = True

    def __init__(self, say: Progress | None) -> None:
        self.say = say

    def __enter__(self) -> Self:
        self._leaving = ExitStack()
        self._leaving.enter_context(thrifty())
        self._leaving.callback(self.close)
        return self

    def __exit__(self, *error: object) -> None:
        self._leaving.close()

    def close(self) -> None:
        """Stop whatever is still running."""

    def prepare(self, count: int) -> None:
        """Get ready for this many jobs."""

    def answers(self, take: Supply, quiet: bool = False) -> Iterator[tuple[Job, Any]]:
        """Each job with its answer or Failure, as it finishes."""
        tidy = tidier()
        for job in iter(take, None):
            tidy()
            say = None if quiet else self.say
            yield job, guarded(partial(job.function, job.shared.value, job.argument, say))


class Elsewhere(Pool):
    """Hands jobs out a few at a time, so that a long batch takes no more memory than a short."""

    here = False

    def room(self) -> int:
        """How many jobs may be out at once."""
        raise NotImplementedError

    def submit(self, job: Job, call: bytes) -> Any:
        """A future of the packed answer, or of a Failure."""
        raise NotImplementedError

    def fetch(self, future: Any) -> Any:
        found = future.result()
        return found if isinstance(found, Failure) else pickle.loads(found)

    def answers(self, take: Supply, quiet: bool = False) -> Iterator[tuple[Job, Any]]:
        out: dict[Any, Job] = {}
        done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        while True:
            room = self.room()
            while len(out) < room and (job := take()):
                future = self.submit(job, pickle.dumps((job.function, job.argument)))
                out[future] = job
                future.add_done_callback(done.put)
            if not out:
                return
            try:
                # Waking now and then lets Ctrl-C through on Windows, and notices new workers.
                future = done.get(timeout=1)
            except queue.Empty:
                continue
            yield out.pop(future), self.fetch(future)


class Local(Elsewhere):
    """Worker processes on this machine, each minded by a thread."""

    def __init__(self, jobs: int, limit: float | None, say: Progress | None) -> None:
        super().__init__(say)
        self.jobs, self.limit = jobs, limit
        self.threads = ThreadPoolExecutor(jobs)
        self.workers: list[Any] = []
        self.idle: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def prepare(self, count: int) -> None:
        from .process import Worker

        while len(self.workers) < min(count, self.jobs):
            try:
                self.workers.append(Worker())
            except OSError as error:
                text = f"cannot start worker {len(self.workers) + 1}: {error.strerror}"
                raise refuse("--jobs", text) from None
            self.idle.put(self.workers[-1])

    def room(self) -> int:
        # One in reserve keeps the workers busy while a result is being saved.
        return self.jobs + 1

    def submit(self, job: Job, call: bytes) -> Any:
        self.prepare(1)
        return self.threads.submit(self._do, job.shared.token, job.shared.packed, call)

    def _do(self, token: str, shared: bytes, call: bytes) -> bytes | Failure:
        worker = self.idle.get()
        try:
            return worker.do(token, shared, call, self.limit)
        except OSError as error:
            return Failure(f"cannot start a worker process: {error.strerror}")
        finally:
            self.idle.put(worker)

    def close(self) -> None:
        for worker in self.workers:
            worker.kill()
        self.threads.shutdown(cancel_futures=True)
        for worker in self.workers:
            worker.reap()
