"""Runs a search for the best policy from its options, and prints a short summary."""

import signal
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from ..data import Workbook
from ..data.problems import refuse
from ..reports.brief.optimum import Best
from ..reports.report import REPORT, report_content
from ..solve.optimum import optimising
from ..solve.optimum.choices import OPTIMUM
from .console import INTERRUPTED, batch_options, picked, say
from .running import Output, summary

ROWS = f"{OPTIMUM}.csv"


@contextmanager
def _ending_gently() -> Iterator[None]:
    """A batch system's SIGTERM does what Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def optimise_and_save(book: Workbook, options: Namespace) -> int:
    if len(options.scenario) > 1:
        raise refuse("--scenario", "an optimum is built on one scenario")
    output = Output(options.out, options.resume)
    given = picked(options, "maximise", "require", "aversion", "starts", "resume")
    given |= batch_options(options) | {"scenario": next(iter(options.scenario), None)}
    with _ending_gently():
        optimum = optimising.optimise(
            book, options.choose, progress=say, store=output, file=output.path / ROWS, **given
        )
    for result in optimum.results.values():
        print("\n".join(summary(result)))
    if (best := Best.of(optimum.results)) and best.result.solved:
        print("\n".join(best.lines()))
    files = {REPORT: report_content(optimum.results)}
    status = output.finish(
        files | ({ROWS: optimum.rows.encode()} if optimum.rows else {}), optimum.solved
    )
    if optimum.status == optimising.INTERRUPTED:
        say("olg: interrupted; --resume goes on from the best policy so far")
        return INTERRUPTED
    return status
