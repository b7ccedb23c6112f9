"""Whatever is imported from a third party is declared in pyproject.toml."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
SOURCE = ("cli", "data", "model", "reports", "solve")
PROVIDERS = packages_distributions()


def imported(code):
    """The top packages named in import statements, or spelt out in a call that imports."""
    names = []
    for node in ast.walk(ast.parse(code)):
        match node:
            case ast.Import(aliases):
                names += [alias.name for alias in aliases]
            case ast.ImportFrom(module, _, 0):
                names.append(module)
            case ast.Call(
                ast.Name(call) | ast.Attribute(_, call), [ast.Constant(str(name)), *_]
            ) if call in ("import_module", "importorskip"):
                names.append(name)
    return {name.partition(".")[0] for name in names} - {"", "pyolg", *sys.stdlib_module_names}


def undeclared(code, extras, own=()):
    stated = [x for extra in extras for x in PROJECT["optional-dependencies"][extra]]
    declared = {canonicalize_name(Requirement(x).name) for x in PROJECT["dependencies"] + stated}
    return {
        name
        for name in imported(code) - set(own)
        if declared.isdisjoint(map(canonicalize_name, PROVIDERS.get(name, [name])))
    }


@pytest.mark.parametrize(
    "folders, extras",
    [(SOURCE, ["cluster", "plot"]), (("tests", "benchmarks", "docs"), ["dev"])],
    ids=["source", "development"],
)
def test_every_import_is_declared(folders, extras):
    files = [file for folder in folders for file in (ROOT / folder).rglob("*.py")]
    codes, own = {file: file.read_text("utf-8") for file in files}, []
    if "dev" in extras:
        # Tests and benchmarks import by bare name their neighbours, and modules that they write.
        own = [x.stem for x in files] + re.findall(r'"(\w+)\.py"', "".join(codes.values()))
    found = {file: undeclared(code, extras, own) for file, code in codes.items()}
    assert files and {file: names for file, names in found.items() if names} == {}


def test_an_undeclared_import_is_found_wherever_it_stands():
    code = (
        "import os, numpy.linalg, psutil\n"
        "from . import sibling\n"
        "def later():\n"
        "    from yaml.loader import SafeLoader\n"
        "    importlib.import_module('absent.part')\n"
    )
    assert undeclared(code, []) == {"psutil", "yaml", "absent"}
