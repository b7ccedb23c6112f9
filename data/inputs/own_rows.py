"""The sheets whose rows bring names of their own.

Spending has a workbook's own lines of consumption and transfers. On Schemes, a row declares one
more instance of a standard block.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..catalogue import catalogue
from ..catalogue.government import spending
from ..catalogue.government.spending import KINDS, PRIVATE
from ..catalogue.pensions import PAYGO, PAYGO_RESULTS
from ..declarations import Line
from ..files.cells import Cell, plain
from ..files.sheets import Sheet
from ..files.tables import find_table
from ..names import FIXED_SHEETS, OWN, as_written, first_release, free_key, mentions
from ..problems import Problems, refuse

ANSWERS = ("taxed", "age_related", "may_be_negative")
LINE_COLUMNS = ("line", "kind", "indexation", *ANSWERS)
SCHEME_COLUMNS = ("scheme", "kind")
MOST_SCHEMES = 20
# The first release refused a line if one of these endings made a name that was in use.
_SUFFIXES = ("", "_growth", "_per_death", "_share", "_indexation")
# Names of sheets and results that a line's own sheet and series would collide with.
_TAKEN = (*FIXED_SHEETS, "pension", "primary", "based_on")


def read_lines(sheet: Sheet | None, problems: Problems) -> tuple[list[Line], dict[str, Cell]]:
    """The lines, and the cells that give their indexation settings."""
    lines: list[Line] = []
    indexation: dict[str, Cell] = {}
    with problems.collect():
        for record in find_table(sheet, ["line", "kind"]).records(LINE_COLUMNS) if sheet else ():
            with problems.collect():
                name = _line_name(record["line"], lines)
                kind = record["kind"].choice(KINDS, "kind")
                taxed, age_related, signed = (_says_yes(record[x]) for x in ANSWERS)
                if taxed and kind != "transfer":
                    raise refuse(record["taxed"].place, "only a transfer can be taxed")
                if age_related and kind in ("levy", *PRIVATE):
                    text = "only public spending can be age-related"
                    raise refuse(record["age_related"].place, text)
                lines.append(Line(name, kind, taxed, record["meaning"].text, age_related, signed))
                if not record["indexation"].blank:
                    indexation[name] = record["indexation"]
    keyed: dict[str, Line] = {}
    # The shorter first, so that a line's own name wins over one that another line brings.
    for line in sorted(lines, key=lambda line: len(line.name)):
        kinds = (spending.settings, spending.inputs, spending.targets)
        brought = {x.name for kind in kinds for x in kind((line,)) if x.name.startswith(line.name)}
        key = free_key(line.name, brought, catalogue(keyed.values()).keys)
        keyed[line.name] = replace(line, name=key)
    rules = {f"{keyed[name].name}_indexation": cell for name, cell in indexation.items()}
    return [keyed[line.name] for line in lines], rules


def _says_yes(cell: Cell) -> bool:
    return not cell.blank and cell.choice(("yes", "no"), "answer") == "yes"


def _line_name(cell: Cell, lines: list[Line]) -> str:
    name = _read_name(cell, "line")
    brought = {name + suffix for suffix in _SUFFIXES}
    taken = {*_TAKEN, *(line.name + suffix for line in lines for suffix in _SUFFIXES)}
    declared = {f"{kind}.{x}" for kind in ("inputs", "settings", "targets") for x in brought}
    if brought & taken or declared & first_release():
        raise refuse(cell.place, f"the name '{name}' is already in use")
    return name


def read_schemes(sheet: Sheet | None, lines: Sequence[Line], problems: Problems) -> dict[str, str]:
    """Each scheme's key, with its cell."""
    schemes: dict[str, str] = {}
    for record in find_table(sheet, SCHEME_COLUMNS).records(SCHEME_COLUMNS) if sheet else ():
        if len(schemes) == MOST_SCHEMES:
            raise refuse(record["scheme"].place, f"more than the limit of {MOST_SCHEMES} schemes")
        with problems.collect():
            record["kind"].choice([PAYGO], "kind")
            schemes[_scheme_key(record["scheme"], lines, [*schemes])] = record["scheme"].place
    problems.extend(sheet.problems if sheet else ())
    return schemes


def _scheme_key(cell: Cell, lines: Sequence[Line], schemes: list[str]) -> str:
    name = _read_name(cell, "scheme")
    known, results = catalogue(lines, schemes), [f"{name}_{each}" for each in PAYGO_RESULTS]
    brought = catalogue((), [name]).repeats.keys()
    taken = {each.partition(".")[2] for each in first_release()}
    taken |= known.keys.keys() - catalogue().keys.keys()
    taken |= {f"{as_written(x)}_{each}" for x in schemes for each in PAYGO_RESULTS}
    if clashes := sorted(taken.intersection([*brought, *results])):
        raise refuse(cell.place, f"the name '{name}' would make '{clashes[0]}', which is in use")
    key = free_key(name, brought, known.keys)
    return OWN + name if key == name and any(map(mentions, results)) else key


def _read_name(cell: Cell, what: str) -> str:
    name = plain(cell.text)
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,23}", name):
        text = f"a {what} needs a name of up to 24 letters, digits and underscores"
        raise refuse(cell.place, text)
    return name
