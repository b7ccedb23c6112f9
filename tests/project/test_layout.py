import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
FLOORS = ("cli", "data", "model", "reports", "solve")
FOLDERS = sorted({file.parent for floor in FLOORS for file in (ROOT / floor).rglob("*.py")})


def dotted(folder):
    return ".".join(("pyolg", *folder.relative_to(ROOT).parts))


@pytest.mark.parametrize("folder", FOLDERS, ids=dotted)
def test_a_folder_is_small_and_says_what_it_holds(folder):
    assert len([file for file in folder.glob("*.py") if not file.name.startswith("__")]) <= 13
    assert (folder / "__init__.py").read_text("utf-8").startswith('"""')


def test_every_folder_is_shipped():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    assert set(settings["tool"]["setuptools"]["packages"]) == set(map(dotted, FOLDERS))
