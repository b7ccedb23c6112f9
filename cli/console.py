"""What all commands share: exit statuses, standard error and common options."""

import io
import sys
import threading
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

SOLVED, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
# Seconds without a word on standard error, after which a command shows that it is alive.
PATIENCE = 6.0


class _Tolerant:
    """A stream that never fails for want of a character, or of someone who reads it."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream, self.written = io.StringIO() if stream is None else stream, time.monotonic()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self.written = time.monotonic()
        with suppress(BrokenPipeError):
            try:
                self._stream.write(text)
            except UnicodeEncodeError:
                encoding = getattr(self._stream, "encoding", None) or "ascii"
                self._stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        return len(text)

    def flush(self) -> None:
        with suppress(BrokenPipeError):
            self._stream.flush()


@contextmanager
def attended() -> Iterator[None]:
    """While a command runs, printing cannot stop it, and it is never silent for long."""
    out: Any = _Tolerant(sys.stdout)
    errors: Any = _Tolerant(sys.stderr)
    start, done = time.monotonic(), threading.Event()

    def watch() -> None:
        while not done.wait(max(errors.written + PATIENCE - time.monotonic(), 0)):
            if time.monotonic() - errors.written >= PATIENCE:
                errors.write(f"still working ({time.monotonic() - start:.0f} s)\n")
                errors.flush()

    watcher = threading.Thread(target=watch, daemon=True)
    with redirect_stdout(out), redirect_stderr(errors):
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def cannot_write(error: OSError) -> str:
    return f"cannot write {error.filename or 'the output'}: {error.strerror or error}"


def reading_options(options: Namespace) -> dict[str, Any]:
    """The keywords of `read_workbook`, for every command that takes a BOOK."""
    return {"scenarios": options.scenarios, "overrides": dict(options.set), "blocks": options.block}


def picked(options: Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(options, name) for name in names}


def batch_options(options: Namespace) -> dict[str, Any]:
    return picked(options, "solver", "jobs", "scheduler", "time_limit")
