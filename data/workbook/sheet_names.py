"""What a sheet with an unknown name was meant to be."""

import re
from collections.abc import Collection

from ..files.cells import plain
from ..files.sheets import Sheet
from ..files.tables import find_header
from ..inputs.layouts import find_profile
from ..problems import Problem, nearest

_HEADINGS = {"parameter", "target", "line"}


def unread_sheet(sheet: Sheet, known: Collection[str], given: Collection[str]) -> Problem:
    """A slip if it holds a table and is named or titled like something that the workbook lacks."""
    place, name = f"{sheet.name}!A1", plain(sheet.name)
    meant = None if name.startswith("#") else _resembled(name, sheet, known)
    tabular = meant and (
        find_profile(sheet) or find_header(sheet, lambda x: bool(_HEADINGS & {*x}))
    )
    if not tabular or meant in given:
        return Problem(place, "this sheet is not read", "note")
    text = f"this sheet is not read, and there is no sheet '{meant}'; give it that name, or start"
    return Problem(place, f"{text} its name with # to set it aside", "slip")


def _resembled(name: str, sheet: Sheet, known: Collection[str]) -> str | None:
    words = "_".join(re.findall(r"[^\W\d_]+", name))
    within = [each for each in known if f"_{each}_" in f"_{words}_"]
    title = plain(sheet.rows[0][0]) if sheet.rows and sheet.rows[0] else ""
    if title in known:
        return title
    return max(within, key=len) if within else nearest(words, known, 0.8)
