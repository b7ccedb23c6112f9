"""What a sheet with an unknown name was meant to be."""

import re
from collections.abc import Collection, Iterator

from ..files.cells import plain
from ..files.sheets import Sheet
from ..files.tables import find_header
from ..inputs.layouts import find_profile
from ..problems import Problem, nearest

# A column that each of these sheets has.
_HEADINGS = {
    "parameters": "parameter",
    "calibration": "target",
    "spending": "line",
    "scenarios": "scenario",
    "forecast": "determines",
}


def unread_sheets(
    sheets: dict[str, Sheet], known: Collection[str], given: Collection[str]
) -> Iterator[Problem]:
    """A slip for each that holds a table and is named or titled like one the workbook lacks."""
    read = {id(sheet) for name, sheet in sheets.items() if name in known}
    for name, sheet in sheets.items():
        if id(sheet) in read:
            continue
        place = f"{sheet.name}!A1"
        meant = None if name.startswith("#") else _resembled(name, sheet, [*known, "forecast"])
        if meant and meant not in given and _has_table(sheet, meant):
            text = f"this sheet is not read, and there is no sheet '{meant}'; give it that name, "
            yield Problem(place, f"{text}or start its name with # to set it aside", "slip")
        else:
            yield Problem(place, "this sheet is not read", "note")


def _has_table(sheet: Sheet, meant: str) -> bool:
    if meant in _HEADINGS:
        return find_header(sheet, lambda names: _HEADINGS[meant] in names) is not None
    return meant != "contents" and find_profile(sheet) is not None


def _resembled(name: str, sheet: Sheet, known: Collection[str]) -> str | None:
    words = "_".join(re.findall(r"[^\W\d_]+", name))
    within = [each for each in known if f"_{each}_" in f"_{words}_"]
    title = plain(sheet.rows[0][0]) if sheet.rows and sheet.rows[0] else ""
    if title in known:
        return title
    return max(within, key=len) if within else nearest(words, known, 0.8)
