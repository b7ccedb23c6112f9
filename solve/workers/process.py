"""A process that does jobs one at a time, and can be stopped in the middle of one.

It is a plain subprocess. Those of `multiprocessing` would run the user's script again, and
cannot be started from a Dask worker.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, Any

from ..cores import VARIABLE
from ..provenance import source_hash
from .jobs import Failure, guarded
from .memory import thrifty, tidier

_THREADS = (VARIABLE, "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")
_ONE_THREAD = dict.fromkeys(_THREADS, "1")


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


class Worker:
    """The near end. A process that has ended is replaced when the next job comes."""

    def __init__(self) -> None:
        self._lock, self._closed = threading.Lock(), False
        self._start()

    def _start(self) -> None:
        self._token, self._source = "", ""
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ONE_THREAD | os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            # Ctrl-C is for the parent, which then stops its workers.
            start_new_session=True,
        )

    def do(
        self, token: str, shared: bytes, call: bytes, limit: float | None, source: str = ""
    ) -> bytes | Failure:
        """The packed answer. With `source`, the process must have that source hash."""
        with self._lock:
            if self._process.poll() is not None and not self._closed:
                self.reap()
                self._start()
        process, late = self._process, threading.Event()

        def stop() -> None:
            late.set()
            process.kill()

        timer = threading.Timer(min(limit or 0, threading.TIMEOUT_MAX), stop)
        timer.daemon = True
        try:
            # The clock starts once the process has done its imports.
            self._source = self._source or pickle.load(process.stdout)
            if source and source != self._source:
                text = "the worker has another version of pyolg; install the same on every machine"
                return Failure(text)
            _send(process.stdin, (b"" if token == self._token else shared, call))
            self._token = token
            if limit:
                timer.start()
            return pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            text = _last_words(self.reap())
            return Failure(f"stopped at the time limit of {limit:g} s" if late.is_set() else text)
        finally:
            timer.cancel()
            if timer.is_alive():
                timer.join()
            # The limit may have run out just as the answer came.
            if late.is_set():
                self.reap()

    def reap(self) -> int:
        """Only from the thread in `do`, or when there is none."""
        # A process that has closed its pipe is about to give its own exit status.
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        self._process.kill()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe.close()
        return self._process.wait()

    def kill(self) -> None:
        """From any thread: end the job in hand, and take no more."""
        with self._lock:
            self._closed = True
            self._process.kill()


def _last_words(status: int) -> str:
    if status >= 0:
        return f"the worker process ended with exit status {status}"
    text = f"the worker process was ended by signal {-status} ({signal.strsignal(-status)})"
    return text + ("; the machine may be short of memory" if status == -9 else "")


def serve() -> None:
    """The far end."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    # Whatever a solver prints must not get among the answers.
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    # On Windows, loading its libraries hangs while another thread waits on standard input.
    # If it cannot be loaded, the job that needs it says so.
    if sys.platform == "win32":
        with suppress(ImportError, OSError):
            import cyipopt  # noqa: F401
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    held: dict[str, Any] = {}
    tidy = tidier()

    def answer(shared: bytes, call: bytes) -> bytes:
        if shared:
            held.clear()
            held["packed"] = shared
        if "value" not in held:
            held["value"] = pickle.loads(held["packed"])
            del held["packed"]
        function, argument = pickle.loads(call)
        return pickle.dumps(function(held["value"], argument, None), pickle.HIGHEST_PROTOCOL)

    with suppress(BrokenPipeError), thrifty():
        _send(answers, source_hash())
        while True:
            _send(answers, guarded(lambda: answer(*requests.get())))
            tidy()
    os._exit(0)


def _listen(requests: "queue.SimpleQueue[Any]") -> None:
    """Ends the process with its parent, even in the middle of a job."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
