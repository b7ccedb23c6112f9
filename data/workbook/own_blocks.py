"""Files with a modeller's own blocks. Only a command or a call names one, never a workbook."""

import os
import sys
import traceback
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from types import ModuleType

from ..declarations import AXES, Catalogue, Input, OwnBlock
from ..files.cells import plain
from ..names import free_key
from ..problems import refuse
from .own_files import READ, beside, location

BlockFiles = Iterable[str | os.PathLike[str]] | str | os.PathLike[str]
# The name under which a loaded block holds its own text.
SOURCE = "__block_source__"


def with_blocks(known: Catalogue, files: BlockFiles) -> Catalogue:
    """`known`, with the blocks in `files` and the inputs that they declare."""
    for path in map(Path, [files] if isinstance(files, str | os.PathLike) else files):
        try:
            text = path.read_text(encoding="utf-8-sig")
        except (OSError, UnicodeDecodeError) as error:
            raise refuse(str(path), f"cannot be read: {error}") from None
        block = OwnBlock(path.name, text, str(path.resolve()), os.urandom(8).hex())
        if (text, location(block)) in [(x.source, location(x)) for x in known.blocks]:
            continue
        for declared in getattr(load(block), "INPUTS", ()):
            _check(declared, block, known.reserved)
            key = free_key(declared.name, [declared.name], known.keys)
            inputs = known.inputs | {key: replace(declared, name=key)}
            reserved = known.reserved | {f"inputs.{declared.name}"}
            known = replace(known, inputs=inputs, reserved=reserved)
        known = replace(known, blocks=(*known.blocks, block))
    return known


@lru_cache(maxsize=64)
def load(block: OwnBlock) -> ModuleType:
    """Runs the file's text, which travels with the workbook to workers that lack the file."""
    module = ModuleType(f"pyolg_block_{abs(hash((block.path, block.source)))}")
    vars(module).update({SOURCE: block.source, READ: {}, "__file__": block.path})
    sys.modules[module.__name__] = module
    try:
        with beside(module):
            exec(compile(block.source, block.file, "exec"), vars(module))
    except Exception as error:
        raise refuse(where(block, error), f"{type(error).__name__}: {error}") from None
    if not callable(getattr(module, "build", None)):
        raise refuse(block.file, "a block file needs a function build(m)")
    return module


def files_read(known: Catalogue) -> dict[str, str]:
    """A hash of each file that the blocks have read or imported so far, in this process."""
    return {name: x for each in known.blocks for name, x in vars(load(each))[READ].items()}


def where(block: OwnBlock, error: BaseException) -> str:
    """The block's file, and its last line that led to `error`."""
    lines = [
        x.lineno for x in traceback.extract_tb(error.__traceback__) if x.filename == block.file
    ]
    return f"{block.file}, line {lines[-1]}" if lines else block.file


def _check(declared: Input, block: OwnBlock, reserved: frozenset[str]) -> None:
    if not isinstance(declared, Input):
        raise refuse(block.file, "INPUTS must be a list of pyolg.model.Input")
    name, axes = declared.name, declared.axes
    if {f"inputs.{name}", f"settings.{name}"} & reserved:
        raise refuse(block.file, f"the input '{name}' exists already; rename yours")
    if not name.isidentifier() or name != plain(name) or len(name) > 31:
        raise refuse(block.file, f"'{name}' must be up to 31 small letters, digits and underscores")
    if axes[:1] != ("region",) or axes != tuple(axis for axis in AXES if axis in axes):
        raise refuse(
            block.file, f"the axes of {name} must be a tuple of region, then any of {AXES[1:]}"
        )
