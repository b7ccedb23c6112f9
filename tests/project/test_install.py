import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def call(*command, **options):
    subprocess.run([str(each) for each in command], check=True, **options)


@pytest.mark.full
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_demo_runs_outside_the_checkout(tmp_path, route):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("needs a git checkout")
    clone, programs = (
        tmp_path / "a-clone",
        tmp_path / "venv" / ("Scripts" if sys.platform == "win32" else "bin"),
    )
    call("git", "clone", "--quiet", ROOT, clone)
    call(sys.executable, "-m", "venv", programs.parent)
    source = f"git+{clone.as_uri()}"
    if route == "wheel":
        call(programs / "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", tmp_path, clone)
        (source,) = tmp_path.glob("pyolg-*.whl")
    call(programs / "pip", "install", "--quiet", source)
    work = tmp_path / "work"
    work.mkdir()
    (work / "model.py").write_text("raise SystemExit('a user file shadowed the package')")
    call(programs / "olg", "demo", cwd=work)
    assert (work / "olg-demo" / "report.xlsx").stat().st_size > 100_000
    if route == "wheel":
        call(programs / "pip", "install", "--quiet", "pytest")
        promises = clone / "tests" / "project" / "test_promises.py"
        call(programs / "pytest", "-q", "-p", "no:cacheprovider", promises, cwd=work)
        call(programs / "python", "-m", "pyolg.reports.reference", work, cwd=work)
        assert (work / "equations.md").exists()
