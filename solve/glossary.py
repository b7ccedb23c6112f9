"""Looks up what the measures and blocks call their results. Stored results need that too."""

import re

from ..model.measures import generations, sustainability
from ..model.measures.declarations import Called, declared

# By name: a unit and a meaning.
INDICATORS = sustainability.INDICATORS | generations.INDICATORS
_PLAIN = {name: words for each in declared(Called) for name, words in each.items()}
_SPELLING = {
    "gdp": "GDP",
    "tobins": "Tobin's",
    "paygo": "pay-as-you-go",
    "age related": "age-related",
    "long term": "long-term",
    "lump sum": "lump-sum",
}


def spelled(name: str) -> str:
    """A name as words, with none twice in a row."""
    words = re.sub(r"\b(revenue|spending) \1$", r"\1", name.replace("_", " "))
    return re.sub(rf"\b({'|'.join(_SPELLING)})\b", lambda x: _SPELLING[x[0]], words)


def plain_name(name: str) -> str:
    """What a reader would call an input or a series."""
    return _PLAIN.get(name) or spelled(name)


def line_name(name: str) -> str:
    """The same for a line of the budget, under a heading that says spending or revenue."""
    short = re.sub(r"_(spending|revenue)$", "", name)
    return plain_name(name if name in _PLAIN or short in ("other", "total") else short)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
