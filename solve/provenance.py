"""Which code and files a result came from."""

import hashlib
import os
import platform
import re
from dataclasses import replace
from functools import cache
from glob import glob
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

from ..data import Workbook
from ..data.names import as_written
from ..data.workbook.own_blocks import files_read


@cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in ("pyolg", "pyomo", "numpy", "scipy", "cyipopt-wheels", "cyipopt"):
        for package in metadata.distributions(name=name):
            # Its own `version` parses the whole description, licences and all.
            stated = re.search(r"^Version: (\S+)", package.read_text("METADATA") or "", re.M)
            found[name] = stated[1] if stated else package.version
    return found


@cache
def source_hash() -> str:
    """A hash of the source that figures depend on, the same on every system."""
    digest = hashlib.sha256()
    for package in ("data", "model", "solve"):
        folder = Path(import_module(f"..{package}", __package__).__path__[0])
        names = glob("**/*.py", root_dir=folder, recursive=True)
        for name in sorted(name.replace(os.sep, "/") for name in names):
            digest.update(f"\0{package}/{name}\0".encode())
            digest.update((folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def code_hash() -> str:
    """A hash of that source and of the numerical libraries' versions."""
    libraries = [each for each in versions().items() if each[0] != "python"]
    return hashlib.sha256(repr((source_hash(), libraries)).encode()).hexdigest()


def finished(result: Any, book: Workbook, calibration: Any) -> Any:
    """The result in the modeller's names, with the files that their blocks have read."""
    for panel in (result.by_year, result.by_age, result.by_cohort):
        columns = as_written(panel.columns).items()
        panel.columns = {x: replace(y, meaning=as_written(y.meaning)) for x, y in columns}
    result.by_line.axes = as_written(result.by_line.axes)
    # What was read for the base year travels with the calibration, to other processes too.
    read = calibration.files_read if calibration else {}
    read |= files_read(book.known)
    vars(result).update(as_written(vars(result)), files_read=dict(read))
    return result


# Now, as the files may be edited while this process still runs what it has imported.
source_hash()
