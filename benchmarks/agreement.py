"""Whether a results folder holds all that another does, with the same figures."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

# Of a figure's size plus its variable's typical size.
TOLERANCE = 1e-6
# Below this, a figure is the solver's rounding error.
_NOISE = 1e-3
_LABELS = ("region", "sex", "group", "age", "year", "birth_year", "name", "statistic", "variable")
_HEADINGS_ROW = 4


def disagreements(ours: Path, theirs: Path, corrected: Iterable[str] = ()) -> dict[str, list[str]]:
    """Each file, sheet or column of `theirs` that `ours` lacks or differs in, and its folders."""
    found: dict[str, list[str]] = {}
    for file in sorted(x for x in theirs.rglob("*") if x.is_file()):
        name = file.relative_to(theirs)
        for text in sorted({*_faults(ours / name, file)} - {f"{x} differs" for x in corrected}):
            found.setdefault(f"{name.name}: {text}", []).append(name.parent.name)
    return found


def _faults(ours: Path, theirs: Path) -> Iterator[str]:
    if not ours.exists():
        yield "missing"
    elif ours.suffix == ".xlsx":
        new = _headings(ours)
        for sheet, headings in _headings(theirs).items():
            if sheet not in new:
                yield f"the sheet {sheet} is missing"
            else:
                lost = headings.keys() - new[sheet].keys()
                shown = (x for x in lost if _has_figures(theirs, sheet, headings[x]))
                yield from (f"{sheet} lacks the column {x}" for x in shown)
    elif ".csv" in ours.suffixes or ours.name == "run.json":
        new, old = _table(ours), _table(theirs)
        new = new.reindex(old.index)
        # An amount of money that should be zero is left with the rounding error of GDP.
        zero = np.finfo(float).eps * np.max(old.get("gdp", 0))
        for name in old:
            if name not in new:
                yield f"{name} is missing"
            elif not _close(new[name], old[name], zero):
                yield f"{name} differs"


def _headings(path: Path) -> dict[str, dict[str, int]]:
    """Every sheet, with its columns' numbers if it is a long table."""
    book, found = openpyxl.load_workbook(path, read_only=True), {}
    for sheet in book:
        row = next(sheet.iter_rows(_HEADINGS_ROW, _HEADINGS_ROW, values_only=True), ())
        is_long = row[:1] in (("Scenario",), ("Region",)) and "Region" in row
        found[sheet.title] = {
            x.casefold().replace("-", " "): n for n, x in enumerate(row, 1) if x and is_long
        }
    book.close()
    return found


def _has_figures(path: Path, sheet: str, column: int) -> bool:
    """Reports leave out columns of zeros, so rounding errors decide whether such a one is there."""
    book = openpyxl.load_workbook(path, read_only=True)
    cells = list(book[sheet].iter_rows(_HEADINGS_ROW + 2, None, column, column, values_only=True))
    book.close()
    return any(isinstance(x, str) or abs(x or 0) > TOLERANCE * _NOISE for (x,) in cells)


def _table(path: Path) -> pd.DataFrame:
    if path.suffix == ".json":
        return pd.DataFrame(json.loads(path.read_bytes())["indicators"]).T.astype(float)
    table = pd.read_csv(path)
    table = table.set_index([name for name in _LABELS if name in table])
    return table["value"].unstack("variable") if list(table) == ["value"] else table


def _close(new: pd.Series, old: pd.Series, zero: float) -> bool:
    new, old = new[old.notna()], old.dropna()
    if old.empty or not pd.api.types.is_float_dtype(old):
        return bool((new == old).all())
    if (new.abs() < zero).all() and (old.abs() < zero).all():
        return True
    floor = TOLERANCE * (old.abs().median() + _NOISE)
    return np.allclose(new, old, rtol=TOLERANCE, atol=floor)
