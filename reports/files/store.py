"""A scenario's results folder: written whole, and read back in any later release."""

import csv
import gzip
import io
import json
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import fields
from itertools import compress, product, repeat
from pathlib import Path
from typing import Any

import numpy as np
from isal import isal_zlib

from ...data.files.writing import csv_text, write_atomically
from ...data.problems import refuse
from ...solve.provenance import versions
from ...solve.results import Column, Panel, Results, ScenarioResult
from .numerals import numerals, rounded_rows

FORMAT_VERSION = 1
PROFILE_DIGITS = 10
_ROWS_AT_ONCE = 2000
PANELS = {
    "by_year": "series.csv",
    "by_cohort": "cohorts.csv",
    "by_age": "profiles.csv.gz",
    "by_line": "costing.csv",
}
_RECORDED = [each.name for each in fields(ScenarioResult) if each.name not in (*PANELS, "rebuild")]


def save_scenario(result: ScenarioResult, out: Path) -> None:
    """run.json goes first and comes back last, so a folder that has one is complete."""
    folder = out / result.name
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "run.json").unlink(missing_ok=True)
    record: dict[str, Any] = {"format_version": FORMAT_VERSION}
    record |= {key: getattr(result, key) for key in _RECORDED}
    record["checks"] = {name: x if np.isfinite(x) else None for name, x in result.checks.items()}
    record |= {"versions": versions(), "variables": {}}
    for attribute, file in PANELS.items():
        panel = getattr(result, attribute)
        if not (result.solved and panel.columns):
            (folder / file).unlink(missing_ok=True)
            continue
        record["variables"][file] = {
            name: {"unit": column.unit, "meaning": column.meaning}
            for name, column in panel.columns.items()
        }
        if attribute == "by_age":
            write_atomically(folder / file, _gzipped(_wide_csv(panel)))
        elif attribute == "by_line":
            write_atomically(folder / file, _exact_wide_csv(panel))
        else:
            write_atomically(folder / file, long_csv(panel))
    write_atomically(folder / "run.json", json.dumps(record, indent=1).encode() + b"\n")


def _text(label: Any) -> str:
    """A label as a CSV field that a spreadsheet will not take for a formula."""
    if not isinstance(label, str):
        return str(label)
    label = f"'{label}" if label.startswith(("=", "+", "-", "@", "'")) else label
    return '"' + label.replace('"', '""') + '"' if set(label) & set(',"\r\n') else label


def rows_csv(headings: list[str], rows: Iterable[dict[str, Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(headings)
    for cells in (map(row.get, headings) for row in rows):
        writer.writerow(csv_text(each) if isinstance(each, str) else each for each in cells)
    return text.getvalue().encode()


def _keys(panel: Panel) -> list[bytes]:
    labels = [[_text(label).encode() for label in axis] for axis in panel.axes.values()]
    return list(map(b",".join, product(*labels)))


def long_csv(panel: Panel) -> bytes:
    parts, keys = [",".join([*panel.axes, "variable", "value\n"]).encode()], _keys(panel)
    for name in panel.columns:
        values = panel[name].ravel()
        known = values == values
        fields = compress(keys, known.tolist()), repeat(name.encode()), numerals(values[known])
        parts.append(_lines(*fields))
    return b"".join(parts)


def _wide_csv(panel: Panel) -> Iterator[bytes]:
    yield ",".join([*panel.axes, *panel.columns]).encode() + b"\n"
    keys, columns = _keys(panel), [panel[name].ravel() for name in panel.columns]
    for start in range(0, len(keys), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        table = np.column_stack([values[part] for values in columns])
        yield _lines(keys[part], rounded_rows(table, PROFILE_DIGITS))


def _exact_wide_csv(panel: Panel) -> bytes:
    """A part that is unknown stays blank."""
    columns = [panel[name].ravel() for name in panel.columns]
    fields = (numerals(x) if np.isfinite(x).all() else repeat(b"") for x in columns)
    return ",".join([*panel.axes, *panel.columns]).encode() + b"\n" + _lines(_keys(panel), *fields)


def _lines(*fields: Iterable[bytes]) -> bytes:
    return b"\n".join([*map(b",".join, zip(*fields, strict=False)), b""])


def _gzipped(parts: Iterable[bytes]) -> bytes:
    packer = isal_zlib.compressobj(wbits=31)
    return b"".join([*map(packer.compress, parts), packer.flush()])


def read_results(out: str | Path) -> Results:
    """The scenarios stored in a results folder."""
    found = [load_scenario(file.parent) for file in sorted(Path(out).glob("*/run.json"))]
    if not found:
        raise refuse(str(out), "holds no results")
    found.sort(key=lambda result: result.based_on is not None)
    return Results(str(out), {result.name: result for result in found})


def load_scenario(folder: Path) -> ScenarioResult:
    try:
        record = json.loads((folder / "run.json").read_bytes())
        if record["format_version"] > FORMAT_VERSION:
            raise refuse(str(folder), "was written by a newer pyolg; please upgrade")
        result = ScenarioResult(**{key: record[key] for key in _RECORDED if key in record})
        for attribute, file in PANELS.items():
            if record["variables"].get(file):
                _fill(getattr(result, attribute), folder / file, record["variables"][file])
    except (
        OSError,
        EOFError,
        ValueError,
        KeyError,
        TypeError,
        IndexError,
        zlib.error,
        csv.Error,
    ) as error:
        raise refuse(str(folder), f"holds damaged results ({error})") from None
    return result


def _fill(panel: Panel, path: Path, variables: dict[str, dict[str, str]]) -> None:
    content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    header, *rows = csv.reader(io.StringIO(content.decode(), newline=""))
    table = dict(zip(header, zip(*rows, strict=True), strict=True))
    places = []
    if "group" in table:
        panel.axes = {"region": [], "sex": [], "group": []} | panel.axes
    for axis in panel.axes:
        named = axis in ("region", "sex", "group", "line")
        labels = [x.removeprefix("'") if named else int(x) for x in table[axis]]
        panel.axes[axis] = list(dict.fromkeys(labels)) if named else sorted(set(labels))
        number = {label: n for n, label in enumerate(panel.axes[axis])}
        places.append(np.array([number[label] for label in labels]))
    is_long = "variable" in table
    names, numbers = np.array(table.get("variable", ())), np.array(table.get("value", ()), float)
    for name, about in variables.items():
        values = np.full([len(labels) for labels in panel.axes.values()], np.nan)
        if is_long:
            values[tuple(each[names == name] for each in places)] = numbers[names == name]
        else:
            values[tuple(places)] = np.array([x or "nan" for x in table[name]], float)
        panel.columns[name] = Column(values, about["unit"], about["meaning"])
