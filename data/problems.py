"""What is wrong with an input, and where."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

from .names import as_written

# A slip is almost surely a mistake but can be solved: `check` fails on it and `run` only warns.
Severity = Literal["error", "slip", "note"]


@dataclass(frozen=True)
class Problem:
    place: str
    text: str
    severity: Severity = "error"

    def __str__(self) -> str:
        return f"{self.place}: {self.text}"


class InputError(Exception):
    """Bad input. `problems` lists each fault with its sheet and cell."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refuse(place: str, text: str) -> InputError:
    return InputError([Problem(place, as_written(text))])


class Problems:
    """Collects faults, so that one pass reports them all."""

    def __init__(self, found: Iterable[Problem] = ()) -> None:
        self._found: dict[Problem, None] = dict.fromkeys(found)

    def __iter__(self) -> Iterator[Problem]:
        return iter(self._found)

    def add(self, place: str, text: str, severity: Severity = "error") -> None:
        self._found[Problem(place, as_written(text), severity)] = None

    def extend(self, found: Iterable[Problem]) -> None:
        self._found.update(dict.fromkeys(found))

    @contextmanager
    def collect(self) -> Iterator[None]:
        """Record an InputError from the body and carry on after it."""
        try:
            yield
        except InputError as error:
            self.extend(error.problems)

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self if problem.severity == "error"]

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(self)


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    names = {name.casefold(): name for name in known}
    found = get_close_matches(word[:100].casefold(), names, n=1, cutoff=cutoff)
    return names[found[0]] if found else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest name, or a short list of all."""
    names = list(known)
    if name := nearest(word, names):
        return f"; did you mean '{name}'?"
    return f"; choose from {', '.join(names)}" if 0 < len(names) <= 12 else ""
