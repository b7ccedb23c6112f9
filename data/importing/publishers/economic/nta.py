"""Age profiles from the database of National Transfer Accounts, with a column for each age."""

import re

from ....files.cells import plain
from ....problems import refuse
from ...series.collector import MISSING, Collector
from ...series.releases import AgeProfile, Release
from ..table import Download, Line

# The input that each variable shapes. Of two for one input and year, the earlier counts.
_VARIABLES = {
    "YL": "productivity",
    "CGH": "health",
    "TGHI": "health",
    "CGE": "education",
    "TGEI": "education",
}
_MEANS = ("smooth_mean", "mean")
_YOUNGEST_END = 65


def is_table(names: list[str]) -> bool:
    return {"country", "year", "varname", "vartype", "age0"} <= {*names}


def read_table(table: Download, found: Collector) -> None:
    release = found.release = Release(table.path.name, "National Transfer Accounts")
    rows: dict[str, dict[tuple[int, int, int], Line]] = {}
    for line in table.lines():
        if not found.wants(line.text(table.columns["country"])):
            continue
        code, kind, part = (line.text(table.find(x)) for x in ("varname", "vartype", "attribute"))
        if code not in _VARIABLES:
            release.leave(f"{code}, which is no line of the workbook")
        elif plain(kind) not in _MEANS or part:
            release.leave(f"{code} as {part or kind}, which is not a mean over everyone")
        else:
            year = line.span(table.columns["year"])[0]
            rank = -year, _MEANS.index(plain(kind)), list(_VARIABLES).index(code)
            rows.setdefault(_VARIABLES[code], {}).setdefault(rank, line)
    for name, lines in rows.items():
        best = min(lines)
        code = list(_VARIABLES)[best[2]]
        release.profiles[name] = AgeProfile(-best[0], code, _by_age(lines[best]))
        if any(rank[0] > best[0] for rank in lines):
            release.leave(f"{code} before {-best[0]}")


def _by_age(line: Line) -> list[float]:
    """An age without a value belongs to the group before it."""
    columns, given = line.download.columns, {}
    for age, column in (
        (int(x[3:]), n) for x, n in columns.items() if re.fullmatch(r"age\d\d?", x)
    ):
        if (cell := line.cell(column)).text not in MISSING:
            given[age] = cell.number()
    upper = re.match(r"\d\d(?!\d)", line.text(columns.get("upper_age_group")))
    last = int(upper[0]) if upper else max(given, default=0)
    if 0 not in given or last not in given or last < _YOUNGEST_END:
        text = f"the row needs values from age 0 to its upper age group, at least {_YOUNGEST_END}"
        raise refuse(line.cell(columns["age0"]).place, text)
    return [given[max(x for x in given if x <= age)] for age in range(last + 1)]
