"""A piece of work that can be done in any process, and that fails without harming the rest."""

import pickle
import secrets
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath
from typing import Any

Progress = Callable[[str], None]


class Shared:
    """What many jobs start from. It is packed once, and goes to each worker once."""

    def __init__(self, value: Any) -> None:
        self.value = value
        self.token = secrets.token_hex(16)

    @cached_property
    def packed(self) -> bytes:
        return pickle.dumps(self.value, pickle.HIGHEST_PROTOCOL)


@dataclass(frozen=True)
class Job:
    """The call `function(shared.value, argument, say)`."""

    name: str
    function: Callable[[Any, Any, Progress | None], Any]
    shared: Shared
    argument: Any


@dataclass(frozen=True)
class Failure:
    """What a job gives in place of its answer."""

    message: str


def guarded(work: Callable[[], Any]) -> Any:
    try:
        return work()
    except MemoryError:
        return Failure("out of memory; try fewer jobs, a shorter horizon or fewer regions")
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{PurePath(frame.filename).name}, line {frame.lineno}"
        return Failure(f"unexpected {type(error).__name__}: {error} ({where})")
