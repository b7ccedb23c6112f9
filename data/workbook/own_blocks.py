"""Files with a modeller's own blocks. Only a command or a call names one, never a workbook."""

import os
import sys
import traceback
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import ModuleType

import numpy as np

from ..catalogue.later import FEATURES, YIELDING
from ..declarations import AXES, Catalogue, Input, OwnBlock
from ..files.cells import plain
from ..problems import refuse
from .economy import Economy

BlockFiles = Iterable[str | os.PathLike[str]] | str | os.PathLike[str]
# The name under which a loaded block holds its own text.
SOURCE = "__block_source__"


def with_blocks(known: Catalogue, files: BlockFiles) -> Catalogue:
    """`known`, with the blocks in `files` and the inputs that they declare."""
    inputs, blocks, displaced = dict(known.inputs), list(known.blocks), dict(known.displaced)
    for path in map(Path, [files] if isinstance(files, str | os.PathLike) else files):
        try:
            block = OwnBlock(path.name, path.read_text(encoding="utf-8-sig"))
        except (OSError, UnicodeDecodeError) as error:
            raise refuse(str(path), f"cannot be read: {error}") from None
        if block in blocks:
            continue
        for declared in getattr(load(block), "INPUTS", ()):
            _check(declared, block, {*inputs, *known.settings} - (YIELDING - displaced.keys()))
            if declared.name in inputs:
                displaced[declared.name] = inputs[declared.name]
            inputs[declared.name] = declared
        blocks.append(block)
    return replace(known, inputs=inputs, blocks=tuple(blocks), displaced=displaced)


def standard_part(economy: Economy) -> Economy:
    """The economy with each displaced input off, for standard code that reads one unasked."""
    if not (displaced := economy.known.displaced):
        return economy
    inputs = {name: x for name, x in economy.inputs.items() if name not in displaced}
    for name, declared in displaced.items():
        if declared.follows:
            inputs[name] = inputs[declared.follows]
        elif declared.default is not None and declared.applies(economy.settings):
            inputs[name] = np.full(economy.settings.grid.shape(declared.axes), declared.default)
    ages = economy.base_retirement_age if "pension_age" in displaced else economy.base_pension_age
    return replace(
        economy,
        inputs=inputs,
        base_pension_age=ages,
        pairings=[each for each in economy.pairings if each.parameter not in displaced],
        freed=[each for each in economy.freed if each.parameter not in displaced],
    )


def displacement_faults(known: Catalogue, given: set[str]) -> Iterator[tuple[str, str]]:
    """The standard inputs that are `given`, though their feature has lost a name."""
    for feature in FEATURES:
        lost = [name for name in feature if name in known.displaced]
        for name in sorted(given.intersection(feature) - {*lost}) if lost else ():
            yield name, f"{name} needs the standard input '{lost[0]}'; rename yours of that name"


@cache
def load(block: OwnBlock) -> ModuleType:
    """Runs the file's text, which travels with the workbook to workers that lack the file."""
    module = ModuleType(f"pyolg_block_{abs(hash(block))}")
    vars(module)[SOURCE] = block.source
    sys.modules[module.__name__] = module
    try:
        exec(compile(block.source, block.file, "exec"), vars(module))
    except Exception as error:
        raise refuse(where(block, error), f"{type(error).__name__}: {error}") from None
    if not callable(getattr(module, "build", None)):
        raise refuse(block.file, "a block file needs a function build(m)")
    return module


def where(block: OwnBlock, error: BaseException) -> str:
    """The block's file, and its last line that led to `error`."""
    lines = [
        x.lineno for x in traceback.extract_tb(error.__traceback__) if x.filename == block.file
    ]
    return f"{block.file}, line {lines[-1]}" if lines else block.file


def _check(declared: Input, block: OwnBlock, taken: set[str]) -> None:
    if not isinstance(declared, Input):
        raise refuse(block.file, "INPUTS must be a list of pyolg.model.Input")
    name, axes = declared.name, declared.axes
    if name in taken:
        raise refuse(block.file, f"the input '{name}' exists already; rename yours")
    if not name.isidentifier() or name != plain(name) or len(name) > 31:
        raise refuse(block.file, f"'{name}' must be up to 31 small letters, digits and underscores")
    if axes[:1] != ("region",) or axes != tuple(axis for axis in AXES if axis in axes):
        raise refuse(
            block.file, f"the axes of {name} must be a tuple of region, then any of {AXES[1:]}"
        )
