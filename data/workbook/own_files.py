"""What a modeller's block imports from its folder, and which files it reads."""

import hashlib
import linecache
import os
import re
import site
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from ..declarations import OwnBlock

# Under these names a loaded block holds a hash of each file read, and its sibling modules.
READ, _SIBLINGS = "__files_read__", "__siblings__"
_PACKAGE = __name__.partition(".")[0]


def digest(file: str) -> str:
    """Blank for a file that cannot be read."""
    with suppress(OSError):
        if os.path.isfile(file):
            return hashlib.sha256(Path(file).read_bytes()).hexdigest()
    return ""


def location(block: OwnBlock) -> list[str]:
    """The file's path and the hashes of what it imports there, unless it could be anywhere."""
    names = re.findall(r"""\b(?:from|import\w*)[ ("']+(\w+)""", block.source)
    near = [Path(block.path).parent / (name + end) for name in names for end in ("", ".py")]
    hashes = [digest(str(each)) for each in near if os.path.exists(each)]
    return [block.path, *hashes] if hashes or "__file__" in block.source else []


@contextmanager
def beside(block: ModuleType) -> Iterator[None]:
    """While a block's code runs, and only then, the modules in its folder can be imported."""
    _watch_files()
    folder, siblings = Path(block.__file__ or "").parent, vars(block).setdefault(_SIBLINGS, {})
    before, path, writes = set(sys.modules), sys.path, sys.dont_write_bytecode
    # Bytecode would hide an edit made within the same second.
    sys.path, sys.dont_write_bytecode = [str(folder), *path], True
    sys.modules.update({name: x for name, x in siblings.items() if name not in before})
    try:
        yield
    finally:
        sys.path, sys.dont_write_bytecode = path, writes
        sys.path_importer_cache.pop(str(folder), None)
        for name in sys.modules.keys() - before:
            spec, top = getattr(sys.modules[name], "__spec__", None), name.partition(".")[0]
            file = spec and (spec.origin or next(iter(spec.submodule_search_locations or ()), ""))
            if file and file.startswith(str(folder / top)) and top not in before:
                siblings[name] = sys.modules.pop(name)
                vars(siblings[name])[READ] = vars(block)[READ]
                vars(block)[READ].setdefault(file, digest(file))
                linecache.checkcache(file)


@cache
def _watch_files() -> None:
    """An audit hook sees every way to open a file from Python, whichever library does it."""
    libraries = (os.path.dirname(os.__file__), *site.getsitepackages(), site.getusersitepackages())

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or isinstance(arguments[0], int) or arguments[2] & os.O_WRONLY:
            return
        file, frame = os.fsdecode(arguments[0]), sys._getframe().f_back
        # What Python or we ourselves read meanwhile is not the block's.
        if not frame or frame.f_code.co_name == "get_data" or file.startswith(libraries):
            return
        while frame and READ not in frame.f_globals:
            is_ours = str(frame.f_globals.get("__name__")).startswith(f"{_PACKAGE}.")
            frame = None if is_ours else frame.f_back
        if frame and file not in frame.f_globals[READ]:
            frame.f_globals[READ][file] = digest(file)

    sys.addaudithook(note)
