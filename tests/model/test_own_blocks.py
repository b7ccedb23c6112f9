import re
from pathlib import Path

import numpy as np
import openpyxl
import pyomo.core as pyo
import pytest
from economies import (
    AGEING,
    BEQUESTS,
    COMPOSITE,
    NOTIONAL,
    OCCUPATIONAL,
    SMALL_OPEN,
    Solved,
    mixed,
    series,
    write_small,
)

from pyolg.cli import main
from pyolg.data import InputError, read_workbook
from pyolg.model import build_model

DOCS = Path(__file__).resolve().parents[2] / "docs"
CARE = DOCS / "blocks" / "long_term_care.py"
START = """
import pyomo.environ as pyo
from pyolg.model import Block

def build(m):
    b = m.mine = Block()
    b.x = pyo.Var(m.regions, m.years, initialize=1)
    b.y = pyo.Var(m.regions, m.years, initialize=1)
    rule = lambda b, r, t: b.x[r, t] == m.firms.gdp[r, t]
    b.first = pyo.Constraint(m.regions, m.years, rule=rule)
"""


def olg(*arguments):
    return main([str(each) for each in arguments])


def solve_with(tmp_path, text, **changes):
    (tmp_path / "mine.py").write_text(text)
    book = read_workbook(write_small(tmp_path / "book", **changes), blocks=[tmp_path / "mine.py"])
    return Solved(book, expect=False)["baseline"]


def test_the_docs_print_the_worked_block():
    assert CARE.read_text() in (DOCS / "blocks.md").read_text()
    assert len(CARE.read_text().splitlines()) < 60


@pytest.mark.parametrize(
    "variants", [(), (BEQUESTS, NOTIONAL, SMALL_OPEN), (COMPOSITE, OCCUPATIONAL, SMALL_OPEN)]
)
def test_the_worked_block_solves_on_different_economies(tmp_path, variants):
    changes = mixed(*variants, {"settings": {"horizon": 60}, "parameters": {"care_risk": 1.5}})
    book = read_workbook(
        write_small(tmp_path, rows=AGEING + "ageing,care_benefit,multiply,2", **changes),
        blocks=CARE,
    )
    solved = Solved(book)
    result = solved["ageing"]
    assert max(result.checks.values()) < 1e-8
    assert not [each for each in result.warnings if "care" in each]
    assert series(result, "care_revenue") == pytest.approx(series(result, "care_spending"))
    assert (
        series(result, "care_premium")[0] > 1.9 * series(solved["baseline"], "care_premium")[0] > 0
    )


def test_its_inputs_reach_the_workbook_and_its_results_the_report(tmp_path, capsys):
    book = tmp_path / "book.xlsx"
    assert olg("new", "ak-closed", book, "--block", CARE) == 0
    assert ("care_risk", 2) in [
        row[:2] for row in openpyxl.load_workbook(book)["Parameters"].values
    ]
    assert olg("check", book) == 2
    assert "unknown parameter 'care_risk'" in capsys.readouterr().err
    options = ("--scenario", "baseline", "--set", "horizon=40", "--out", tmp_path)
    assert olg("run", book, "--block", CARE, *options) == 0
    report = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert "Care premium" in next(report["Years"].iter_rows(min_row=4, values_only=True))
    assert any(str(row[0]).startswith("Care spending") for row in report["Summary"].values)


def test_build_model_takes_a_block(tmp_path):
    model = build_model(read_workbook(write_small(tmp_path, {"horizon": 4})), blocks=[CARE])
    assert isinstance(model.care.balance, pyo.Constraint)
    assert len(model.care.balance) == 4


def test_a_block_can_replace_a_standard_one(tmp_path):
    text = """
from pyolg.model import Block

REPLACES = "family"

def build(m):
    b = m.estates = Block()

    @b.Expression(m.regions, m.years, doc="The state takes all bequests.")
    def estate_revenue(b, r, t):
        return m.summed(m.population.share, b.left, r, t)

    @b.Expression(m.regions, m.sexes, m.adult_ages, m.years)
    def left(b, *index):
        return m.households.bequeathed[index] * m.households.savings[index]

    m.ledger.add(b.estate_revenue, "family", "government")
"""
    result = solve_with(tmp_path, text)
    assert result.solved, result.message
    assert "inheritance" not in result.by_year
    assert result.checks["walras"] < 1e-10


def test_a_python_file_beside_a_workbook_never_runs(tmp_path):
    book = write_small(tmp_path, rows="x,wage_tax,add,0.01")
    (book / "block.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    assert read_workbook(book).known.blocks == ()
    with pytest.raises(InputError, match="unknown setting 'block'"):
        read_workbook(write_small(book, settings={"block": book / "block.py"}))
    assert not (tmp_path / "ran").exists()


def constraint(name, body):
    return f"    b.{name} = pyo.Constraint(m.regions, m.years, rule=lambda b, r, t: {body})\n"


SECOND = constraint("second", "b.y[r, t] == 2 * b.x[r, t]")
BROKEN = {
    "missing": ("", r"not square: .* Loose variables: mine\.y \(year 1\)"),
    "twice": (
        SECOND + SECOND.replace("second", "again"),
        r"not square: .* Surplus equations: (mine\.\w+ \(year 1\)[^;]*; )*mine\.again",
    ),
    "twice in place of another": (
        constraint("again", "b.x[r, t] == m.firms.gdp[r, t]"),
        r"singular\. Loose variables: mine\.y .* Surplus equations: mine\.(first|again).*"
        r"; mine\.(first|again)",
    ),
    "dependent": (
        "    b.z = pyo.Var(m.regions, m.years)\n"
        + constraint("one", "b.y[r, t] + b.z[r, t] == 3")
        + constraint("two", "2 * b.y[r, t] + 2 * b.z[r, t] == 5"),
        r"singular\. Loose variables: mine\.[yz] .* Surplus equations: mine\.(one|two)",
    ),
    "log of a negative number": (
        constraint("second", "b.y[r, t] == pyo.log(-m.firms.gdp[r, t])"),
        r"Not a finite number.*: mine\.second \(year 1\) at mine\.py, line 11$",
    ),
    "misspelt": (constraint("second", "b.y[r, t] == m.firms.gpd[r, t]"), r"mine\.second: .*gpd"),
    "raises": ("    1 / 0\n", r"mine\.py, line 11: ZeroDivisionError"),
    "bounds in place of an equation": (
        "    b.y.setlb(0)\n",
        "a bound or an objective determines no unknown",
    ),
}


@pytest.mark.parametrize("fault", BROKEN)
def test_a_broken_block_is_named(tmp_path, fault):
    text, message = BROKEN[fault]
    result = solve_with(tmp_path, START + text)
    assert not result.solved
    assert re.search(message, result.message), result.message


def test_plain_pyomo_parameters_and_a_branching_rule(tmp_path):
    text = "    b.p = pyo.Param(m.regions, m.years, initialize=lambda b, r, t: 2.0 * t)\n"
    text += constraint("second", "b.y[r, t] == (b.p[r, t] if t > 2 else b.y[r, t - 1] / 2)")
    result = solve_with(tmp_path, START + text, settings={"horizon": 5})
    assert series(result, "y") == pytest.approx([0, 0, 6, 8, 10], abs=1e-10)
    assert any("mine.second is built the slow way" in each for each in result.warnings)


def test_a_file_that_does_not_load_is_bad_input(tmp_path, capsys):
    (tmp_path / "mine.py").write_text("def build(m)\n")
    assert olg("check", write_small(tmp_path / "book"), "--block", tmp_path / "mine.py") == 2
    assert "mine.py: SyntaxError" in capsys.readouterr().err


def test_explain(tmp_path, capsys):
    book = write_small(tmp_path)
    assert olg("explain", book, "--block", CARE) == 0
    assert "Long-term-care insurance." in capsys.readouterr().out
    assert (
        olg("explain", book, "euler")
        == olg("explain", book, "solvency")
        == olg("explain", book, "tfp")
        == 0
    )
    text = capsys.readouterr().out
    assert "households.smoothed[r,s,a + 1,t + 1] == households.wanted[r,s,a,t]" in text
    assert "0 <= - households.savings[r,s,a,t]" in text
    assert "Unit: index" in text
    assert olg("explain", book, "eulr") == 2
    assert "did you mean 'euler'" in capsys.readouterr().err


@pytest.mark.full
@pytest.mark.parametrize("variants", [(), (BEQUESTS, NOTIONAL, SMALL_OPEN)])
def test_another_program_solves_the_exported_model(tmp_path, variants):
    casadi = pytest.importorskip("casadi", reason="CasADi reads the NL file")
    book = write_small(
        tmp_path / "book", rows=AGEING, **mixed(*variants, {"settings": {"horizon": 20}})
    )
    assert olg("export", book, "--scenario", "ageing", "--out", tmp_path / "model.nl") == 0
    problem = casadi.NlpBuilder()
    problem.import_nl(str(tmp_path / "model.nl"))
    x, ours = casadi.vertcat(*problem.x), np.array(problem.x_init)
    errors = casadi.Function(
        "errors", [x], [casadi.vertcat(*problem.g) - casadi.DM(problem.g_lb)]
    ).expand()
    assert np.abs(errors(ours)).max() < 1e-9
    start = ours * np.random.default_rng(0).uniform(0.99, 1.01, len(ours))
    theirs = np.array(casadi.rootfinder("solve", "newton", errors)(start)).ravel()
    assert np.abs(start - ours).max() > 1e-3
    assert theirs == pytest.approx(ours, abs=1e-8)
    result = Solved(read_workbook(book))["ageing"]
    column = (tmp_path / "model.col").read_text().split().index("market.interest_rate[home,9]")
    assert theirs[column] == pytest.approx(series(result, "interest_rate")[8])
