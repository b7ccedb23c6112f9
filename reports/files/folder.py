"""A results folder that a batch writes to as it goes, and can be resumed from."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path

from ...data.problems import InputError
from ...data.workbook.own_files import digest
from ...solve.results import ScenarioResult
from .store import load_scenario, save_scenario

# The drafts of `write_atomically`, which only a kill leaves behind.
_DRAFT = ".*." + "[0-9a-f]" * 8 + ".part"


class Folder:
    """Pass it as `store` to `run` or `sweep`. With `resume`, unchanged results are kept."""

    def __init__(self, path: str | os.PathLike[str], resume: bool = False) -> None:
        self.path, self.resume = Path(path), resume
        self._opened = False

    def open(self) -> None:
        """Raises OSError if nothing can be written, which is better known before solving."""
        if self._opened:
            return
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self.path).close()
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self.path)) from None
        for level in ("", "*/"):
            for draft in self.path.glob(level + _DRAFT):
                with suppress(OSError):
                    draft.unlink()
        self._opened = True

    def find(self, wanted: ScenarioResult) -> ScenarioResult | None:
        self.open()
        if not self.resume:
            return None
        try:
            stored = load_scenario(self.path / wanted.name)
        except InputError:
            return None
        keys = ("name", "based_on", "inputs_hash", "code_hash", "solver")
        same = all(getattr(stored, key) == getattr(wanted, key) for key in keys)
        same = same and all(digest(file) == old for file, old in stored.files_read.items())
        return stored if same and stored.solved else None

    def save(self, result: ScenarioResult) -> None:
        self.open()
        save_scenario(result, self.path)

    def within(self, name: str) -> "Folder":
        return Folder(self.path / name, self.resume)
