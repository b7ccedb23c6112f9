"""What programs written against the first release rely on. Add to it; never change an entry."""

import inspect
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from economies import AGEING, Solved, series, write_small

from pyolg.cli.arguments import parser
from pyolg.data import read_workbook

ROOT = Path(__file__).resolve().parents[2]
RELEASED = ROOT / "tests" / "formats" / "1"
BATCH = "solver='auto', progress=None, jobs=1, scheduler=None, time_limit=None, store=None"
SIGNATURES = {
    "cli.main": "arguments=None",
    "data.InputError": "problems",
    "data.read_workbook": "path, *, scenarios=None, overrides=None, blocks=()",
    "data.importing.import_files": "files, into, *, country=None, region=None, sex=None",
    "model.Input": "name, meaning, unit, axes=('region', 'year'), low=-inf, high=inf, default=None",
    "model.Param": "cells, values, doc, report=None, past=''",
    "model.Var": "cells, doc, start=0.0, rest=0.0, report=None, positive=False, remembered=True",
    "model.build_model": "book, scenario='baseline', *, steady=False, blocks=()",
    "solve.Design": "*, scenario='baseline', paths=None, draws=None, seed=0, persistence=0.9, "
    "shock_years=50, before_calibration=(), welfare=False",
    "solve.Results": "source",
    "solve.ScenarioResult": "name, based_on=None, status='failed', message=''",
    "solve.run": f"book, scenarios=None, *, {BATCH}, keep_models=True",
    "solve.sweep": f"path, design, *, {BATCH}, **reading",
    "reports.Folder": "path, resume=False",
    "reports.read_results": "out",
    "reports.write_report": "results, out",
    "reports.write_sweep_report": "results, out",
}
MEMBERS = {
    "data.Workbook": "source scenario_names warnings",
    "model.Block": "Constraint Expression Complementarity Bounded",
    "model.units": "MONEY PER_PERSON PER_LABOUR PEOPLE LABOUR RATE RATIO TIME YEARS",
    "solve.Design": "grid random stochastic",
    "solve.Results": "solved scenarios",
    "solve.ScenarioResult": "solved series cohorts profiles model max_residual unknowns checks "
    "indicators warnings policy calibration accounts solver seconds iterations "
    "inputs_hash code_hash",
    "solve.SweepResults": "reference failed solved regions sample draws fans",
    "reports.Folder": "find save within",
}
BOOK = "--scenarios --set --block"
SOLVING = f"{BOOK} --out --scenario --solver --jobs --scheduler --time-limit --resume"
OPTIONS = {
    "demo": "--out",
    "new": "--block",
    "check": BOOK,
    "run": SOLVING,
    "sweep": f"{SOLVING} --grid --random --stochastic --paths --draws --seed --shock-years "
    "--persistence --before-calibration --welfare",
    "population": f"{BOOK} --out",
    "explain": BOOK,
    "export": f"{BOOK} --scenario --out",
    "import": "--into --country --region --sex",
}


def public(name):
    package, _, member = name.rpartition(".")
    module = import_module(f"pyolg.{package}")
    assert member in module.__all__
    return getattr(module, member)


@pytest.mark.parametrize("name", SIGNATURES)
def test_released_calls_still_bind(name):
    then = inspect.signature(eval(f"lambda {SIGNATURES[name]}: None", {"inf": float("inf")}))
    now = inspect.signature(public(name)).parameters
    for place, old in enumerate(then.parameters.values()):
        assert old.default is old.empty or now[old.name].default == old.default
        if old.kind is old.POSITIONAL_OR_KEYWORD:
            assert (list(now)[place], now[old.name].kind) == (old.name, old.kind)
    added = [new for key, new in now.items() if key not in then.parameters]
    assert all(new.default is not new.empty or new.kind is new.VAR_KEYWORD for new in added)


@pytest.mark.parametrize("name", MEMBERS)
def test_released_members_remain(name):
    found = {*dir(public(name)), *getattr(public(name), "__dataclass_fields__", ())}
    assert set(MEMBERS[name].split()) <= found


@pytest.mark.parametrize("command", OPTIONS)
def test_released_options_remain(command, capsys):
    with pytest.raises(SystemExit):
        parser().parse_args([command, "--help"])
    assert set(OPTIONS[command].split()) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


def test_released_components_remain():
    found = set()
    for part in (ROOT / "docs" / "equations.md").read_text("utf-8").split("\n## ")[1:]:
        block = part.partition("\n")[0]
        found |= {f"{block}.{each}" for each in re.findall(r"^- `([^`]*)`", part, re.M)}
    assert set((RELEASED / "components.txt").read_text().splitlines()) - found == set()


def test_the_care_block_runs_as_released(tmp_path):
    book = read_workbook(
        write_small(tmp_path, rows=AGEING), blocks=[RELEASED / "long_term_care.py"]
    )
    result = Solved(book)["ageing"]
    assert series(result, "care_revenue") == pytest.approx(series(result, "care_spending"))
    assert series(result, "care_premium").min() > 0


def test_a_block_begun_from_released_source_finds_its_imports():
    lines = (
        "from pyolg.model.blocks.returns import carried",
        "from pyolg.model.blocks.finance import add_equity_finance",
        "from pyolg.model.blocks.smoothing import add_smoothing",
        "from pyolg.model.blocks.funded import add_funded_accounts",
        "from pyolg.model.ledger import GOVERNMENT",
        "from pyolg.model.components import alias",
    )
    assert subprocess.run([sys.executable, "-c", "\n".join(lines)]).returncode == 0
