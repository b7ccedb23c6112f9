"""The Schemes sheet: a row declares one more instance of a standard block."""

import re
from collections.abc import Sequence

from ..catalogue import catalogue
from ..catalogue.pensions import PAYGO, PAYGO_RESULTS
from ..declarations import Line
from ..files.cells import Cell, plain
from ..files.sheets import Sheet
from ..files.tables import find_table
from ..names import OWN, as_written, first_release, free_key, mentions
from ..problems import Problems, refuse

COLUMNS = ("scheme", "kind")
MOST = 20


def read_schemes(sheet: Sheet | None, lines: Sequence[Line], problems: Problems) -> dict[str, str]:
    """Each scheme's key, with its cell."""
    schemes: dict[str, str] = {}
    for record in find_table(sheet, COLUMNS).records(COLUMNS) if sheet else ():
        if len(schemes) == MOST:
            raise refuse(record["scheme"].place, f"more than the limit of {MOST} schemes")
        with problems.collect():
            record["kind"].choice([PAYGO], "kind")
            schemes[_read_key(record["scheme"], lines, [*schemes])] = record["scheme"].place
    problems.extend(sheet.problems if sheet else ())
    return schemes


def _read_key(cell: Cell, lines: Sequence[Line], schemes: list[str]) -> str:
    name = plain(cell.text)
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,23}", name):
        raise refuse(
            cell.place, "a scheme needs a name of up to 24 letters, digits and underscores"
        )
    known, results = catalogue(lines, schemes), [f"{name}_{each}" for each in PAYGO_RESULTS]
    brought = catalogue((), [name]).repeats.keys()
    taken = {each.partition(".")[2] for each in first_release()}
    taken |= known.keys.keys() - catalogue().keys.keys()
    taken |= {f"{as_written(x)}_{each}" for x in schemes for each in PAYGO_RESULTS}
    if clashes := sorted(taken.intersection([*brought, *results])):
        raise refuse(cell.place, f"the name '{name}' would make '{clashes[0]}', which is in use")
    key = free_key(name, brought, known.keys)
    return OWN + name if key == name and any(map(mentions, results)) else key
