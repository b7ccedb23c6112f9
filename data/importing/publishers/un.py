"""What all layouts of the UN's World Population Prospects share: revisions, labels and ages."""

import re
from collections.abc import Iterable
from statistics import mode

from ...files.cells import OLDEST
from ..series.dataset import JANUARY, JULY, Group, Origin
from .table import Download, Line

PUBLISHER = "UN World Population Prospects"
TOTALS_ONLY = "holds total population without ages; a projection needs population by age"
# The last year of each revision's estimates. Its files do not all say which years are projected.
_LAST_ESTIMATE = {
    2010: 2010,
    2012: 2010,
    2015: 2015,
    2017: 2015,
    2019: 2020,
    2022: 2021,
    2024: 2023,
}
_REVISION = re.compile(r"(?:wpp ?|prospects:? (?:the )?|rev\.)(20\d\d)", re.I)


def revision(table: Download) -> int | None:
    found = _REVISION.search(f"{table.banner}\n{table.name}")
    return int(found[1]) if found else None


def origin(table: Download, counted: str = JULY, unrounded: bool = False) -> Origin:
    """A file that does not name its revision is taken to have the latest one's estimates."""
    year = revision(table)
    last = _LAST_ESTIMATE.get(year, year - 1) if year else max(_LAST_ESTIMATE.values())
    edition = f"{year} revision" if year else "revision not stated"
    return Origin(PUBLISHER, counted, last + (counted == JANUARY), edition, unrounded)


def started_group(line: Line, start: int, width: int) -> Group:
    """The ages from a first age and a width, which is -1 for the open group."""
    first, years = line.cell(start).whole(), line.cell(width).whole()
    return first, OLDEST if years < 0 or first + years > 150 else first + years - 1


def closed_up(groups: Iterable[Group]) -> dict[Group, Group]:
    """What labels mean that give only each group's first age: 0, 1, 5, 10, and 100 for 100+."""
    labels = set(groups)
    starts = sorted({first for first, _ in labels})
    ends = dict(zip(starts, [*(start - 1 for start in starts[1:]), OLDEST], strict=True))
    widths = [end - start + 1 for start, end in ends.items()]
    # A table with regular steps that has lost rows must not close up over them.
    usual = mode(widths) if widths.count(mode(widths)) > len(widths) / 2 else OLDEST
    meant = {a: b for a, b in ends.items() if b - a < usual or (b == OLDEST and a >= 60)}
    return {(a, b): (a, meant.get(a, a) if a == b else b) for a, b in labels}
