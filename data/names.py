"""Keeps a modeller's names apart from the standard names that came after the first release.

Where the two meet, the modeller's thing has the key `OWN + name`, and so has all that is named
after it. Standard code sees only keys. They become names again in messages and results.
"""

import re
from collections.abc import Collection, Mapping
from functools import cache
from pathlib import Path
from typing import Any

OWN = "own__"
# The sheets of the first release, whose names no line can take.
FIXED_SHEETS = ("contents", "settings", "parameters", "calibration", "spending", "scenarios")
_MARK = re.compile(f"(?<![a-z]){OWN}")
_HERE = Path(__file__).parent


def as_written(value: Any) -> Any:
    """Text, or lists and dictionaries of it, with names in the place of keys."""
    if isinstance(value, str):
        return _MARK.sub("", value) if OWN in value else value
    if isinstance(value, dict):
        return dict(zip(as_written(list(value)), map(as_written, value.values()), strict=True))
    if not isinstance(value, list):
        return value
    taken = {x.removeprefix(OWN) for x in value if isinstance(x, str) and x.startswith(OWN)}
    return [f"standard_{x}" if isinstance(x, str) and x in taken else as_written(x) for x in value]


def keys_by_name(keys: Collection[str]) -> dict[str, str]:
    """What each name means to the modeller."""
    return {key.replace(OWN, ""): key for key in [*keys, *sorted(keys, key=len)]}


def free_key(name: str, brought: Collection[str], keys: Mapping[str, str]) -> str:
    """A key for a modeller's input or row, by which the names that it brings win over `keys`."""
    marks = [keys[each].count(OWN) + 1 for each in brought if each in keys]
    # The model names components after a row too, as in NAME_spending.
    ends = mentions(name, after=r"_\w+") if len(brought) > 1 else []
    used = {name + end for end in ends if mentions(end, before="name}|line}")}
    used -= {each.partition(".")[2] for each in first_release() if used}
    return OWN * max(marks, default=bool(used)) + name


@cache
def first_release() -> frozenset[str]:
    """The names that mean the standard thing to everyone, each as KIND.NAME. Never add any."""
    rows = (row.split(": ") for row in (_HERE / "first_release.txt").read_text().splitlines())
    return frozenset(f"{kind}.{name}" for kind, names in rows for name in names.split())


@cache
def _model_source() -> str:
    return "".join(file.read_text("utf-8") for file in _HERE.with_name("model").rglob("*.py"))


@cache
def mentions(name: str, before: str = r'[."]|def ', after: str = r"\b") -> list[str]:
    """Where the model's source uses a name, also for a feature that is off: what comes `after`."""
    # The name goes first, since a search for fixed text is many times quicker.
    word = re.escape(name)
    places = "|".join(f"(?<={each}{word})" for each in before.split("|"))
    return re.findall(f"{word}(?:{places})({after})", _model_source())
