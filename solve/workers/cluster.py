"""Jobs on a Dask scheduler. Inputs and answers go over the network, so no disk is shared."""

import threading
import time
import warnings
from concurrent.futures import CancelledError
from typing import Any
from weakref import WeakKeyDictionary

from ...data.problems import refuse
from ..provenance import source_hash
from .jobs import Failure, Job, Progress, Shared
from .pools import Elsewhere
from .process import Worker

_SECONDS_BETWEEN_COUNTS = 2
_this_thread = threading.local()


def _do(token: str, shared: bytes, call: bytes, limit: float | None, source: str) -> Any:
    """On a Dask worker. IPOPT is not safe in threads, so each thread has a process of its own."""
    if not hasattr(_this_thread, "worker"):
        _this_thread.worker = Worker()
    return _this_thread.worker.do(token, shared, call, limit, source)


class Cluster(Elsewhere):
    def __init__(self, address: str, limit: float | None, say: Progress | None) -> None:
        super().__init__(say)
        try:
            from distributed import Client
        except ImportError:
            raise refuse("--scheduler", 'needs Dask: pip install "pyolg[cluster]"') from None
        self.address, self.limit = address, limit
        self.held: WeakKeyDictionary[Shared, Any] = WeakKeyDictionary()
        self.threads: int | None = None
        self.counted = -float("inf")
        scheme, _, place = address.rpartition("://")
        host, _, port = place.rpartition(":")
        if scheme not in ("", "tcp", "tls") or not (host and port.isdigit()):
            raise refuse("--scheduler", f"'{address}' is not an address such as tcp://HOST:8786")
        try:
            self.client = Client(address, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError, OverflowError) as error:
            raise refuse("--scheduler", f"cannot connect to {address}: {error}") from None

    def room(self) -> int:
        self._require_scheduler()
        if time.monotonic() - self.counted > _SECONDS_BETWEEN_COUNTS:
            try:
                threads = sum(self.client.nthreads().values())
            except OSError:
                raise self._lost() from None
            if threads != self.threads and self.say:
                text = f"room for {threads} at a time" if threads else "waiting for workers"
                self.say(f"{self.address}: {text}")
            self.threads, self.counted = threads, time.monotonic()
        return 2 * (self.threads or 1)

    def submit(self, job: Job, call: bytes) -> Any:
        self._require_scheduler()
        shared = job.shared
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            if shared not in self.held:
                # Unlike scattered data, a task's result outlives the worker that holds it.
                self.held[shared] = self.client.submit(bytes, shared.packed, pure=False)
            arguments = (shared.token, self.held[shared], call, self.limit, source_hash())
            return self.client.submit(_do, *arguments, pure=False)

    def fetch(self, future: Any) -> Any:
        try:
            return super().fetch(future)
        except CancelledError:
            raise self._lost() from None
        except Exception as error:
            self._require_scheduler()
            return Failure(f"the cluster could not do it: {type(error).__name__}: {error}")
        finally:
            future.release()

    def _require_scheduler(self) -> None:
        if self.client.status != "running":
            raise self._lost()

    def _lost(self) -> Exception:
        text = f"lost the connection to {self.address}; --resume goes on from what was saved"
        return refuse("--scheduler", text)

    def close(self) -> None:
        self.held.clear()
        self.client.close()
