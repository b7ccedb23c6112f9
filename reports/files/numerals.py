"""Many numbers as text. orjson writes them ten times as fast as Python does."""

import numpy as np
import orjson

from ...data.declarations import Array

# The powers of ten that a float holds exactly.
_POWERS = np.array([float(10**n) for n in range(23)])


def _written(values: Array) -> bytes:
    values = np.ascontiguousarray(values + 0.0, float)
    text = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY)
    if odd := values[~np.isfinite(values)].tolist():
        return text.replace(b"null", b"%r") % tuple(odd)
    return text


def numerals(values: Array) -> list[bytes]:
    """For each number, the shortest text that reads back as the same."""
    return _written(values.ravel())[1:-1].split(b",") if values.size else []


def rounded_rows(table: Array, digits: int) -> list[bytes]:
    """Each row's numbers to so many significant digits, with commas between."""
    with np.errstate(all="ignore"):
        shift = digits - 1 - np.floor(np.log10(np.abs(table)))
        usual = np.abs(shift) < len(_POWERS)
        power = _POWERS[np.where(usual, np.abs(shift), 0).astype(int)]
        rounded = np.where(
            shift < 0, np.rint(table / power) * power, np.rint(table * power) / power
        )
    extreme = np.isfinite(shift) & ~usual
    rounded[extreme] = [float(f"{x:.{digits}g}") for x in table[extreme].tolist()]
    return _written(rounded)[2:-2].split(b"],[") if table.size else []
