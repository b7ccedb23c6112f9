"""The best policy: theory, limits, interruption, the command and its report."""

import json
import os
import re
import signal
import subprocess
import sys

import numpy as np
import openpyxl
import pytest
from economies import AGEING, OPEN, SHEETS, indicator, mixed, series, write_small

from pyolg.cli import main
from pyolg.data import InputError, read_workbook
from pyolg.reports import read_results
from pyolg.solve import Design, optimise, sweep

SMOOTHED = {"settings": {"horizon": 30, "closure": "tax_smoothing"}}
TAXES = ("consumption", "payroll", "profit", "pension", "transfer", "lump_sum")
ONE_TAX = {
    "settings": {"wealth_at_death": "annuities", "wage_tax_on_pensions": "no"},
    "parameters": {f"{name}_tax": 0 for name in TAXES}
    | {"wage_tax": 0.35, "pension_benefit": 0.1, "adjustment_cost": 0, "aid": 0},
    "sheets": {"gifts": None, "gift_weight": None, "Spending": None, "health": None},
}
ONE_TAX["parameters"] |= {"sickness": None, "aid": None}
RAMSEY = {"settings": OPEN | {"households": "no_income_effect", "budget_instrument": "wage_tax"}}
MIX = ["wage_tax[from_year=3]=0:0.6", "profit_tax[from_year=3]=0.1:0.4"]
OBJECTIVE = """
import pyomo.environ as pyo
def build(m):
    flows = (0.9 ** (t - 1) * ({flow}) for r in m.regions for t in m.years)
    m.aim = pyo.Objective(expr=sum(flows), sense=pyo.{sense})
    {more}
"""


def folder_of(folder, *variants, rows=""):
    return write_small(folder / "book", rows=rows, **mixed(SMOOTHED, *variants))


def book_of(folder, *variants, rows="", block=None):
    if block:
        (folder / "own.py").write_text(block)
    return read_workbook(
        folder_of(folder, *variants, rows=rows), blocks=[folder / "own.py"] * bool(block)
    )


def olg(*arguments):
    return main([str(each) for each in arguments])


def text_of(report, sheet):
    rows = openpyxl.load_workbook(report)[sheet].iter_rows(values_only=True)
    return " ".join(str(cell) for row in rows for cell in row if cell is not None)


@pytest.mark.full
@pytest.mark.parametrize("aim", ["welfare", "efficiency"])
def test_the_best_wage_tax_is_flat(tmp_path, aim):
    """Barro's result, from a start with ageing and a bump. The first year's capital is sunk."""
    rows = AGEING + "bump,based_on,set,ageing bump,wage_tax,add,0.1,7,11"
    book = book_of(tmp_path, ONE_TAX, RAMSEY, {"settings": {"horizon": 50}}, rows=rows)
    optimum = optimise(
        book, ["wage_tax[from_year=2,every=5,until=30]=0:0.6"], scenario="bump", maximise=aim
    )
    assert optimum.solved and optimum.value > 1e-3
    assert np.ptp(series(optimum.results["bump"], "wage_tax")) > 0.09
    assert np.ptp(series(optimum.results["optimum"], "wage_tax")[1:]) < 1e-5


@pytest.mark.full
def test_given_a_lump_sum_tax_the_efficient_wage_tax_is_zero(tmp_path):
    lump_sum = {"settings": {"budget_instrument": "lump_sum_tax", "horizon": 60}}
    optimum = optimise(
        book_of(tmp_path, ONE_TAX, lump_sum), {"wage_tax": (-0.3, 0.6)}, maximise="efficiency"
    )
    assert optimum.solved and abs(optimum.policy["value"][0]) < 1e-5
    assert optimum.value == pytest.approx(indicator(optimum.results["optimum"], "efficiency_gain"))


@pytest.mark.full
@pytest.mark.parametrize("value", [0.8, 1.25])
def test_a_valued_service_is_bought_until_it_is_worth_its_cost(tmp_path, value):
    """Samuelson's rule, which holds with lump-sum taxes."""
    valued = {"parameters": {"public_services_value": value, "public_services_elasticity": 0.5}}
    lump_sum = {"settings": {"budget_instrument": "lump_sum_tax"}}
    untaxed = {"parameters": {"wage_tax": 0, "lump_sum_tax": 0.4, "public_debt": 0}}
    book = book_of(tmp_path, ONE_TAX, RAMSEY, valued, lump_sum, untaxed)
    optimum = optimise(
        book, ["public_consumption[every=1,to_year=6]*=0.5:1.5"], maximise="efficiency"
    )
    assert optimum.solved and not optimum.findings["warnings"]
    assert (optimum.policy["value"][0] - 1) / (value - 1) > 0.2
    before, after = (series(x, "public_services_worth")[:6] for x in optimum.results.values())
    assert before == pytest.approx(value) and after == pytest.approx(1, abs=1e-5)


@pytest.mark.full
def test_productive_investment_has_a_best_level(tmp_path):
    roads = {
        "parameters": {"public_depreciation": 0.2, "roads": 0.04, "public_capital_elasticity": 0.1},
        "sheets": {"Spending": [*SHEETS["Spending"], ["roads", "investment", "", ""]]},
    }
    optimum = optimise(book_of(tmp_path, roads, {"settings": OPEN}), ["roads*=0.2:4"])
    assert optimum.solved and not optimum.findings["warnings"]
    assert optimum.policy["bound"][0] is None and optimum.value > 0


@pytest.mark.full
def test_no_point_of_a_grid_is_better(tmp_path):
    folder = folder_of(tmp_path)
    optimum = optimise(read_workbook(folder), MIX, starts=3)
    grid = {"wage_tax[from_year=3]": "0.1:0.4:7", "profit_tax[from_year=3]": "0.1:0.4:3"}
    sweep(folder, Design(grid=grid, welfare=True), store=(store := Kept()))
    gains = [indicator(each, "welfare_gain") for each in store.results if each.based_on]
    assert len(gains) == 21 and 0 < optimum.value - max(gains) < 0.05 * optimum.value
    assert [each["value"] for each in optimum.findings["starts"]] == pytest.approx(
        [optimum.value] * 3
    )


def test_the_search_counts_migrants_and_history_as_a_run_does(tmp_path):
    moving = {"sheets": {"net_migration": [["age", "value"], ["6-9", 0.2]]}}
    folder = write_small(tmp_path, **mixed(SMOOTHED, moving, {"settings": {"current_year": 3}}))
    optimum = optimise(read_workbook(folder), ["wage_tax[from_year=4]=0:0.1"])
    ran = indicator(optimum.results["optimum"], "welfare_gain")
    assert abs(ran) > 0.01 and optimum.value == pytest.approx(ran, rel=1e-6)


class Kept:
    def __init__(self):
        self.results = []
        self.find, self.save, self.within = lambda x: None, self.results.append, lambda x: self


@pytest.mark.full
def test_a_limit_is_worth_what_loosening_it_gains(tmp_path):
    book, path = book_of(tmp_path), "wage_tax[from_year=3,every=6]=0:0.6"

    def best(debt=0.23, change=0.02, low=0.1):
        limits = [f"public_debt/gdp<={debt}", f"change(wage_tax)<={change}", "loss<=0.5"]
        return optimise(book, [path, f"profit_tax[from_year=3]={low}:0.4"], require=limits)

    optimum, step = best(), 1e-5
    assert optimum.limits["binds"].tolist() == [True, True, False]
    result = optimum.results["optimum"]
    assert (series(result, "public_debt") / series(result, "gdp")).max() == pytest.approx(0.23)
    assert np.abs(np.diff(series(result, "wage_tax"))).max() == pytest.approx(0.02)
    looser = best(debt=0.23 + step), best(change=0.02 + step), best(low=0.1 - step)
    worths = [*optimum.limits["worth"][:2], optimum.policy["worth"].iloc[-1]]
    assert [(x.value - optimum.value) / step for x in looser] == pytest.approx(worths, rel=1e-2)


@pytest.mark.full
@pytest.mark.parametrize(("who", "born"), [("ages=0-12", (-11, 30)), ("born=2-9", (2, 9))])
def test_a_loss_is_capped_for_those_named(tmp_path, who, born):
    optimum = optimise(
        book_of(tmp_path), ["pension_benefit*=0.5:2", MIX[0]], require=[f"loss[{who}]<=0.001"]
    )
    cohorts = optimum.results["optimum"].cohorts.query("variable == 'equivalent_variation_share'")
    assert cohorts[cohorts["birth_year"].between(*born)]["value"].min() > -0.001 - 1e-9
    assert optimum.solved and cohorts["value"].min() < -0.002


@pytest.mark.full
def test_a_profile_is_limited_by_its_average(tmp_path):
    choose = ["pension_benefit[from_year=3,every=4]*=0.2:1"]
    optimum = optimise(book_of(tmp_path), choose, require=["fall(pension_benefit)<=0.03"])
    assert optimum.solved and optimum.limits["binds"][0]
    assert optimum.policy["value"].diff().min() == pytest.approx(-0.03 / 0.3, abs=1e-6)


@pytest.mark.full
def test_a_retirement_age_can_be_best_on_a_birthday(tmp_path):
    falling = [["age", "value"], ["3-13", 1], [14, 0.8], [15, 0.5], ["16+", 0.3]]
    flow = "m.firms.gdp[r, t] - 0.42 * m.households.labour_force[r, t]"
    block = OBJECTIVE.format(flow=flow, sense="maximize", more="")
    book = book_of(tmp_path, {"sheets": {"productivity": falling}}, block=block)
    choose = ["retirement_age[from_year=3]+=-2:4", MIX[0]]
    optimum = optimise(book, choose, require=["consumption_tax<=0.19"])
    assert optimum.solved and optimum.limits["worth"][0] > 0
    assert series(optimum.results["optimum"], "retirement_age")[-1] == pytest.approx(15, abs=1e-9)


@pytest.mark.full
def test_a_blocks_objective_and_inequalities_count(tmp_path):
    flow = "(m.inputs.wage_tax[r, t] - 0.3) ** 2"
    rule = "lambda m, r, t: m.inputs.wage_tax[r, t] <= 0.25"
    limit = f"m.cap = pyo.Constraint(m.regions, m.years, rule={rule})"
    book = book_of(tmp_path, block=OBJECTIVE.format(flow=flow, sense="minimize", more=limit))
    optimum, weight = optimise(book, ["wage_tax=0:0.6"]), (0.9 ** np.arange(30)).sum()
    assert optimum.solved and optimum.policy["value"][0] == pytest.approx(0.25, abs=1e-7)
    assert optimum.value == pytest.approx(weight * 0.05**2, rel=1e-5)
    assert optimum.limits.loc[0, ["requirement", "worth"]].tolist() == [
        "cap",
        pytest.approx(weight * 0.1, rel=1e-4),
    ]
    assert optimise(book, ["wage_tax=0:0.6"], maximise="welfare").findings["objective"] == "welfare"


@pytest.mark.full
@pytest.mark.parametrize("where", ["equation", "objective"])
def test_a_block_that_freezes_a_chosen_input_is_refused(tmp_path, where):
    number = "pyo.value(m.inputs.wage_tax[m.regions.first(), m.years.first()])"
    more = f"m.x = pyo.Var(); m.twice = pyo.Constraint(expr=m.x == 2 * {number})"
    flow = "m.firms.gdp[r, t]" + f" * {number}" * (where == "objective")
    block = OBJECTIVE.format(flow=flow, sense="maximize", more=more * (where == "equation"))
    with pytest.raises(InputError, match="plain number"):
        optimise(book_of(tmp_path, block=block), ["wage_tax=0:0.6"])


@pytest.mark.full
@pytest.mark.parametrize(
    ("variant", "choice", "words"),
    [
        ({"settings": OPEN | {"closure": "none"}}, "wage_tax=0.1:0.2", "nobody pays"),
        ({}, "health*=0.8:1.2", "gives no utility"),
        (
            {"settings": {"budget_instrument": "public_consumption"}},
            "wage_tax=0.1:0.2",
            "no utility",
        ),
    ],
)
def test_a_free_lunch_is_not_called_best(tmp_path, capsys, variant, choice, words):
    olg("optimise", folder_of(tmp_path, variant), "--out", tmp_path, "--choose", choice)
    printed = capsys.readouterr().out, text_of(tmp_path / "report.xlsx", "Brief")
    for text in printed:
        assert "This is no best policy" in text and words in text and "The best policy" not in text


@pytest.mark.full
def test_a_value_that_the_closure_undoes_is_named(tmp_path):
    book = book_of(tmp_path, {"settings": {"closure": "debt_ratio"}})
    optimum = optimise(book, ["consumption_tax=0:0.4", MIX[0]])
    assert optimum.solved
    assert [x[:34] for x in optimum.findings["warnings"]] == ["Nothing depends on consumption_tax"]


@pytest.mark.full
def test_the_sheet_states_a_problem_and_a_run_gives_its_answer_again(tmp_path, capsys):
    sheet = [
        ["role", "name", "operation", "low", "high", "from_year", "ages"],
        ["scenario", "Dearer"],
        ["choose", "wage_tax", "", "0%", "60%", 3],
        ["choose", "lump_sum_tax", "add", -0.01, 0.01, "", "5-9"],
        ["require", "loss", "", "", 0.004],
    ]
    book, rows, out = (
        folder_of(tmp_path, {"sheets": {"Optimise": sheet}}),
        tmp_path / "rows.csv",
        tmp_path / "out",
    )
    rows.write_text(
        "scenario;parameter;operation;value;note\ndearer;health;multiply;1,1;=x\nother;tfp;add;1;"
    )
    arguments = ["optimise", book, "--scenarios", rows, "--out", out]
    assert olg("check", book, "--scenarios", rows) == 0
    assert olg(*arguments) == 0
    assert "The optimum is local" in capsys.readouterr().out
    assert (
        olg(
            "run",
            book,
            "--scenarios",
            out / "optimum.csv",
            "--scenario",
            "optimum",
            "--out",
            tmp_path / "again",
        )
        == 0
    )
    found, again = (read_results(x)["optimum"] for x in (out, tmp_path / "again"))
    assert (found.inputs_hash, found.indicators) == (again.inputs_hash, again.indicators)
    assert found.based_on == "dearer" and "'=x" in (out / "optimum.csv").read_text()
    assert np.nanmin(found.by_cohort["equivalent_variation_share"]) == pytest.approx(
        -0.004, abs=1e-8
    )
    brief = text_of(out / "report.xlsx", "Brief")
    assert "A cohort's loss of at most 0.40% of consumption: 1 point more room is worth" in brief
    assert "fare worst, and lose 0.40%" in brief and "The optimum is local" in brief
    sheet = text_of(out / "report.xlsx", "Optimum")
    assert "The policy found" in sheet
    assert text_of(out / "report.xlsx", re.search(r"The sheet (\w+) has every birth", sheet)[1])
    assert olg(*arguments, "--resume") == 0
    assert "optimum: unchanged" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("limits", "named"),
    [
        (["wage_tax_revenue/gdp[year=9]>=0.12", "gdp>=1", "wage_tax<=0.16"], [0, 2]),
        pytest.param(["public_debt/gdp<=0.1", "loss<=0.5"], [0], marks=pytest.mark.full),
        pytest.param(["loss<=-0.2", "gdp[from_year=9]>=500"], [0, 1], marks=pytest.mark.full),
    ],
)
def test_limits_that_cannot_be_met_are_named_soon(tmp_path, capsys, limits, named):
    (tmp_path / "optimum.csv").write_text("an earlier search's")
    required = [f"--require={each}" for each in limits]
    assert (
        olg("optimise", folder_of(tmp_path), "--out", tmp_path, "--choose", MIX[0], *required) == 1
    )
    message = capsys.readouterr().err.splitlines()[-1]
    assert [n for n, each in enumerate(limits) if each in message] == named
    record = json.loads((tmp_path / "optimum" / "run.json").read_text())
    assert record["status"] == "failed" and record["about"]["optimum"]["evaluations"] <= 8
    assert not (tmp_path / "optimum.csv").exists()
    assert "conflicts" in text_of(tmp_path / "report.xlsx", "Optimum")


@pytest.mark.full
def test_an_interrupted_search_keeps_its_best_point_and_goes_on_from_it(tmp_path):
    book, file, heard = book_of(tmp_path), tmp_path / "rows.csv", []

    def listen(text):
        heard.extend([float(text.split()[-1])] if "trial" in text else [])
        if len(heard) == 2 and "trial" in text:
            raise KeyboardInterrupt

    stopped = optimise(book, MIX, progress=listen, file=file)
    assert (stopped.status, stopped.solved, file.read_text()) == (
        "interrupted",
        False,
        stopped.rows,
    )
    assert indicator(stopped.results["optimum"], "welfare_gain") == pytest.approx(
        heard[1], abs=1e-8
    )
    late = optimise(book, MIX, file=file, resume=True, time_limit=1e-6)
    assert late.status == "unfinished" and "time limit" in late.message
    assert late.value == pytest.approx(stopped.value, abs=1e-4) and heard[1] - heard[0] > 1e-3


@pytest.mark.full
@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_leaves_the_best_policy_so_far(tmp_path, name):
    book, out = folder_of(tmp_path), tmp_path / "out"
    command = [sys.executable, "-m", "pyolg.cli", "optimise", book, "--out", out, "--starts", "50"]
    with subprocess.Popen(
        [*command, "--choose", MIX[0]],
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background job inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        next(line for line in process.stderr if "trial 3" in line)
        process.send_signal(getattr(signal, name))
        assert "Traceback" not in process.stderr.read()
    if name != "SIGKILL":
        assert process.returncode == 130 and "interrupted" in text_of(out / "report.xlsx", "Brief")
        assert indicator(read_results(out)["optimum"], "welfare_gain") > 1e-3
    assert olg("run", book, "--scenarios", out / "optimum.csv", "--out", tmp_path / "again") == 0
    assert indicator(read_results(tmp_path / "again")["optimum"], "welfare_gain") > 1e-3


@pytest.mark.full
def test_other_processes_and_the_other_solver_find_the_same(tmp_path):
    book = book_of(tmp_path)
    plain, many = optimise(book, MIX), optimise(book, MIX, starts=3, jobs=2)
    assert [x["status"] for x in many.findings["starts"]] == ["converged"] * 3
    for other in (many, optimise(book, MIX, solver="ipopt")):
        assert other.policy["value"].tolist() == pytest.approx(
            plain.policy["value"].tolist(), abs=1e-6
        )


@pytest.mark.full
def test_a_clusters_workers_take_the_further_starts(tmp_path):
    from test_batch_cluster import started

    with started(tmp_path) as (address, *_):
        optimum = optimise(book_of(tmp_path), MIX, starts=2, scheduler=address)
    values = [each["value"] for each in optimum.findings["starts"]]
    assert optimum.solved and values == pytest.approx([optimum.value] * 2)


@pytest.fixture(scope="module")
def plain_book(tmp_path_factory):
    return book_of(tmp_path_factory.mktemp("plain"), rows="news,wage_tax,add,0.01,9,,,,7")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"choose": []}, "no sheet Optimise"),
        ({"choose": "wage_tax=0.3"}, "NAME=LOW:HIGH"),
        ({"choose": "wage_tax=0:0.6:7"}, "NAME=LOW:HIGH"),
        ({"choose": "wage_taks=0:1"}, "did you mean 'wage_tax'"),
        ({"choose": "wage_tax=0.4:0.2"}, "upper bound must lie above"),
        ({"choose": "wage_tax=0:60"}, "for 60% write 0.6"),
        ({"choose": "wage_tax=0:inf"}, "'inf'"),
        ({"choose": "horizon=20:40"}, "is a setting"),
        ({"choose": "wage_tax[evry=5]=0:1"}, "did you mean 'every'"),
        ({"choose": "wage_tax[every=0]=0:0.5"}, "1 or more"),
        ({"choose": "wage_tax[until=9]=0:0.5"}, "goes with every"),
        ({"choose": "wage_tax[every=2,phase_in=3]=0:0.5"}, "before the next"),
        ({"choose": "wage_tax[ages=5+]=0:0.5"}, "does not vary by age"),
        ({"choose": "wage_tax[from_year=99]=0:0.5"}, "last year solved is 30"),
        ({"choose": "capital_share[every=5]=0.2:0.4"}, "no path"),
        ({"choose": "paygo_level=0.5:1"}, "has no paygo_level"),
        ({"choose": ["wage_tax=0:0.5"] * 2}, "chosen twice"),
        ({"choose": ["wage_tax[announced=3]=0:0.5", "profit_tax[announced=4]=0:0.5"]}, "together"),
        ({"scenario": "news"}, "starts before it is announced, in 7"),
        ({"scenario": "new"}, "did you mean 'news'"),
        ({"require": "public_debt/gdp"}, "NAME<=HIGH"),
        ({"require": "gdp=3"}, "sheet Forecast"),
        ({"require": "debt/gdp<=1"}, "no series 'debt'"),
        ({"require": "gdp+wage<=1"}, "write a series"),
        ({"require": "gdp<=wage"}, "'wage'"),
        ({"require": "gdp[year=2050]<=1"}, "from 1 to 30"),
        ({"require": "loss[from_year=5]<=1"}, "takes born"),
        ({"require": "change(wage_tax)>=0"}, "rise or fall"),
        ({"require": "sustainability_gap<=0"}, "tax_smoothing"),
        ({"maximise": "welfair"}, "did you mean 'welfare'"),
        ({"maximise": "efficiency", "aversion": 1}, "welfare alone"),
        ({"aversion": -1}, "between 0 and"),
        ({"starts": 1.5}, "not a whole number"),
        ({"time_limit": 0}, "above 0"),
    ],
)
def test_a_bad_problem_is_refused_before_anything_is_solved(plain_book, options, words):
    with pytest.raises(InputError, match=words):
        optimise(plain_book, progress=pytest.fail, **{"choose": MIX} | options)


def test_the_sheets_faults_are_listed_with_their_cells(tmp_path, capsys):
    sheet = [
        ["role", "name", "low", "high", "from_year", "sex"],
        ["choose", "wage_tax", 0, "much"],
        ["choose", "profit_tax", 0, 0.5, "", "male"],
        ["chose", "pension_tax", 0, 1],
        ["require", "gdp"],
        ["starts", 3, 1],
    ]
    assert olg("check", folder_of(tmp_path, {"sheets": {"Optimise": sheet}})) == 2
    places = [line.split(": ")[1] for line in capsys.readouterr().err.splitlines()]
    assert sorted(places) == [f"Optimise!{cell}" for cell in ("A4", "C6", "D2", "D5", "F3")]
