"""Times whole `olg` processes, from start to exit. It needs Linux or macOS."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass


@dataclass
class Cost:
    seconds: float
    # The peak of the largest process, in megabytes.
    memory: float
    finished: bool = True
    processor_seconds: float = 0


def olg(*arguments: object, limit: float | None = None) -> Cost:
    return program([sys.executable, "-m", "pyolg.cli"], *arguments, limit=limit)


def program(
    start: list[str],
    *arguments: object,
    limit: float | None = None,
    variables: dict[str, str] | None = None,
) -> Cost:
    """With a `limit` in seconds, a run that is stopped or fails comes back unfinished."""
    command = [*start, *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as log:
        began = time.perf_counter()
        environment = os.environ | (variables or {})
        process = subprocess.Popen(command, stdout=log, stderr=log, env=environment)
        timer = threading.Timer(limit or 1e6, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        # A sweep may have failed draws, which its caller counts.
        finished = process.returncode in ((0, 1) if arguments[0] == "sweep" else (0,))
        if not finished and limit is None:
            log.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{log.read()}")
    memory = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Cost(seconds, memory, finished, usage.ru_utime + usage.ru_stime)
