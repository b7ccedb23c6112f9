"""What all commands share: exit statuses, standard error and common options."""

import sys
from argparse import Namespace
from typing import Any

SOLVED, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def cannot_write(error: OSError) -> str:
    return f"cannot write {error.filename or 'the output'}: {error.strerror or error}"


def reading_options(options: Namespace) -> dict[str, Any]:
    """The keywords of `read_workbook`, for every command that takes a BOOK."""
    return {"scenarios": options.scenarios, "overrides": dict(options.set), "blocks": options.block}


def batch_options(options: Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("solver", "jobs", "scheduler", "time_limit")}
