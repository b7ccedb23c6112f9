"""What a reader must know before trusting the findings."""

import re
from collections.abc import Iterator

from ...model.measures.fairness import NOT_COMPARABLE
from ...solve.glossary import capital
from ...solve.results import Results
from .figures import listed, quoted, shown_name
from .who_pays import WITHIN_GROUPS, groups_of
from .words import without_names

STANDING = (
    "These are projections under stated assumptions, not forecasts. The model has no business "
    "cycle, and small changes in interest, growth or life expectancy can move the results a lot."
)
_IMPLAUSIBLE = re.compile(r"implausible", re.I)
# Other warnings are for the analyst, and stay on the sheet Summary.
_FOR_READERS = re.compile(r"debt or assets exceed|insolvent|not settled|different rates")
_ADVICE = re.compile(r"(likeliest cause is \w+),.*| Look at .*")


def some(names: list[str], most: int = 3) -> str:
    """A few scenarios by name, and the rest by number."""
    rest = len(names) - most
    words = [*map(quoted, names[:most]), *[f"{rest} other{'s' * (rest > 1)}"] * (rest > 0)]
    return listed(words)


def failures(results: Results) -> Iterator[str]:
    if failed := [name for name, result in results.items() if not result.solved]:
        yield (
            f"{capital(some(failed))} could not be solved, so this brief has no figures for "
            f"{'them' if len(failed) > 1 else 'it'}. The sheet Summary says what went wrong."
        )


def _grouped(results: Results, kind: re.Pattern[str]) -> Iterator[str]:
    """Warnings that differ only in their numbers are given once."""
    alike: dict[str, tuple[str, list[str]]] = {}
    for name, result in results.items():
        for text in filter(kind.search, result.warnings):
            form = re.sub(r"[-\d.,%]+|\b(to|and others)\b|\s", "", text)
            alike.setdefault(form, (text, []))[1].append(name)
    for text, (name, *others) in alike.values():
        region, _, rest = text.partition(": ")
        where = ""
        if region in results[name].indicators:
            where, text = f" ({shown_name(region)})", rest
        text = re.sub("^implausible( economy)?:", "the economy is implausible:", text, flags=re.I)
        text = re.sub(r" in (\d{1,3})\b", r" in year \1", text)
        words = without_names(_ADVICE.sub(lambda x: f"{x[1]}." if x[1] else "", text))
        rest = f" Much the same holds in {some(others, 2)}." if others else ""
        yield f"In {quoted(name)}{where}, {words[0].lower()}{words[1:]}{rest}"


def implausible(results: Results) -> list[str]:
    return list(_grouped(results, _IMPLAUSIBLE))


def others(results: Results, told: list[str]) -> Iterator[str]:
    """`told` are the scenarios of which the findings already say that welfare is left out."""
    yield STANDING
    yield from [WITHIN_GROUPS] * any(map(groups_of, results.values()))
    yield from _grouped(results, _FOR_READERS)
    if unfair := [x for x in results if results[x].welfare_caveats and x not in told]:
        yield (
            f"No welfare is shown for {some(unfair)}, because the comparison would not be fair. "
            "The sheet Who pays says why, and names a fair one."
        )
    known = (NOT_COMPARABLE, "gap is undefined", _IMPLAUSIBLE.pattern, _FOR_READERS.pattern)
    pattern = re.compile("|".join(known), re.I)
    if noted := [x for x in results if not all(map(pattern.search, results[x].warnings))]:
        yield f"The sheet Summary has further warnings about {some(noted)}."
