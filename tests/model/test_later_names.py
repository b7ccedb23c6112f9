"""A block or a line keeps its names, though a later release has made them standard.

The later names are today's, less those that tests/formats/1/names.txt lists. Each test compares
with a twin whose names are neutral.
"""

import re
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from economies import SHEETS, Solved, mixed, series, write_small

from pyolg.data import InputError, read_workbook
from pyolg.data.catalogue import catalogue
from pyolg.data.declarations import Line
from pyolg.data.names import OWN, first_release
from pyolg.model import Block, build_model

ROOT = Path(__file__).resolve().parents[2]
ROWS = [x.split(": ") for x in (ROOT / "tests/formats/1/names.txt").read_text().splitlines()]
FIRST = {f"{kind}.{name}" for kind, names in ROWS for name in names.split()}
KINDS = ("inputs", "settings", "targets")
SHEET_NAMES = ("forecast", "brief", "optimise", "country")
# Put before a name, it makes the name neutral.
ZZ = "z"
BASE = {"settings": {"horizon": 8}, "parameters": {"public_assets": 0.1}}
FEATURES = {
    "settings": {"paygo_pension": "yes", "groups": "low, high", "closure": "tax_smoothing"}
    | {"capital_market": "small_open"},
    "parameters": {"paygo_accrual": 0.01, "paygo_contribution": 0.05, "paygo_points": 1}
    | {"contribution_ceiling": 2, "pension_guarantee": 0.2, "bequest_taste": 0.1}
    | {"bracket_2_from": 1, "bracket_2_rate": 0.1, "public_services_value": 1, "pension_age": 15}
    | {"government_interest_rate": 0.1, "central_bank_assets": 0.01, "public_land": 0.01},
}
HEAD = "import pyomo.environ as pyo\nfrom pyolg.model import Block, Input, units\n"


def declared(lines=()):
    return {name for kind in KINDS for name in getattr(catalogue(lines), kind)}


def later_declarations():
    old = {x.partition(".")[2] for x in FIRST if x.startswith(("inputs.", "settings."))}
    return sorted({*declared(), *SHEET_NAMES} - old - {x[8:] for x in FIRST if "targets." in x})


def read(folder, text, *variants, rows="", **options):
    folder.mkdir(exist_ok=True)
    (folder / "mine.py").write_text(HEAD + text)
    book = write_small(folder / "book", rows=rows, **mixed(BASE, *variants))
    return read_workbook(book, blocks=folder / "mine.py", **options)


def assert_alike(ours, neutral):
    """The same results, and each of the modeller's under the name that they gave it."""
    assert OWN not in repr(vars(ours) | {"rebuild": None})
    for region, figures in neutral.indicators.items():
        assert ours.indicators[region] == pytest.approx(figures, abs=1e-9, nan_ok=True)
    assert ours.welfare_caveats.keys() == neutral.welfare_caveats.keys()
    assert len(ours.warnings) == len(neutral.warnings)
    for panel in ("by_year", "by_age", "by_cohort"):
        one, other = (getattr(each, panel) for each in (ours, neutral))
        assert len(one.columns) == len(other.columns)
        for name in other.columns:
            ours_name = f"standard_{name}" if ZZ + name in other else name.removeprefix(ZZ)
            assert np.allclose(one[ours_name], other[name], 1e-9, 1e-9, equal_nan=True), name


def with_inputs(folder, names, z):
    """The inputs add up to a transfer. They come from every place that a workbook has."""
    names = [z + name for name in names]
    text = f"""
INPUTS = [Input(name, "Mine.", "share", default=0.3) for name in {names}]

def build(m):
    b = m.mine = Block()
    assert m.uses("{names[0]}") and m.data("{names[0]}").min() > 0.1

    @b.Expression(m.adults, "A grant.")
    def bonus(b, r, s, a, t):
        parts = [{", ".join(f"{n} * m.inputs.{x}[r, t]" for n, x in enumerate(names, 1))}]
        return 0.05 * sum(parts) / len(parts) ** 2

    m.ledger.add(b.bonus, "government", "households")
"""
    on_sheets = {*names[1::3], *(z + name for name in SHEET_NAMES)} & {*names}
    given = {
        "parameters": {name: 0.4 for name in names if name not in on_sheets},
        "sheets": {name: [["year", "value"], [1, 0.2], [5, 0.5]] for name in on_sheets},
        "targets": {"budget_gap": (0, names[0], "shift")},
    }
    given["parameters"]["public_consumption"] = 0.02
    rows = " ".join(f"more,{name},add,0.1" for name in names)
    overrides = dict.fromkeys(names[2::3], 0.6)
    return Solved(read(folder, text, given, rows=rows, overrides=overrides))


def check_inputs(folder, names):
    ours, neutral = (with_inputs(folder / f"_{z}", names, z) for z in ("", ZZ))
    assert_alike(ours["more"], neutral["more"])
    assert [row["parameter"] for row in ours["more"].about["changes"]] == names
    assert ours["baseline"].calibration[-1]["determines"] == names[0]
    assert series(ours["more"], "bonus")[0] > series(ours["baseline"], "bonus")[0]


def short(names, most=30):
    return [name for name in names if len(name) <= most]


def test_inputs_named_like_later_inputs_settings_targets_and_sheets(tmp_path):
    assert {"consumption_trend", "currency", "interest_share"} < {*later_declarations()}
    check_inputs(tmp_path, short(later_declarations()))


@pytest.mark.full
@pytest.mark.parametrize("name", short(later_declarations()))
def test_one_input(tmp_path, name):
    check_inputs(tmp_path, [name])


def later_components(folder):
    """By block: those in the reference, and all that the models with many features hold."""
    found = {"m": set()}
    for part in (ROOT / "docs/equations.md").read_text("utf-8").split("\n## ")[1:]:
        found[part.partition("\n")[0]] = set(re.findall(r"^- `(\w+)", part, re.M))
    found["m"] |= found.keys() - {"m"}
    book = read_workbook(write_small(folder, **mixed(BASE, FEATURES, {"settings": {"horizon": 4}})))
    for m in (build_model(book), build_model(book, steady=True)):
        found["m"] |= set(dir(m))
        for block in m.component_objects(pyo.Block):
            found.setdefault(block.name, set()).update(dir(block))
    lines = tuple(line.name for line in book.known.lines)
    plain = set(dir(pyo.ConcreteModel())) | {x[6:] for x in FIRST if x.startswith("block.")}
    return {
        block: sorted(
            x
            for x in names - plain
            if f"{block}.{x}" not in FIRST and not x.startswith(("_", *lines))
        )
        for block, names in found.items()
        if block not in ("inputs", "given", "moves", "kept")
    }


def components_text(later, z):
    """Blocks with a lag and a rule that waits, additions to standard blocks, series and flows."""
    rows = ["def build(m):", "yearly = m.regions, m.years", "mine = m.mine = Block()"]
    for n, name in enumerate(z + x for x in later["m"]):
        own = f"m.{name}.x{n}"
        rows += [
            f"m.{name} = Block()",
            f"{own} = pyo.Var(*yearly, initialize=1)",
            f"m.{name}.rule = pyo.Constraint(*yearly, rule=lambda b, r, t: {own}[r, t] =="
            f" {own}[r, t - 1] / 2 + {n} * m.market.trade_balance[r, t])",
        ]
    terms = []
    for block in ("population", "households", "firms", "spending", "paygo", "government"):
        for name in later[block]:
            rows += [f"if hasattr(m, '{block}'): m.{block}.{z}{name} = pyo.Param(initialize=2)"]
            terms += [f"m.{block}.{z}{name}"] * (block != "paygo")
    rows += ["mine.Expression(m.yearly, '', 'all', report=units.RATIO)(lambda b, r, t: 0"]
    rows += [f"  + {' + '.join(terms)})"]
    old = {x.partition(".")[2] for x in FIRST if x.startswith(("series.", "totals."))}
    names = {x for block in later.keys() - {"m", "totals"} for x in later[block]} - old
    for n, name in enumerate(sorted({*names, *later["series"]} - {*later["totals"]})):
        rule = f"lambda b, r, t: {n} + m.firms.gdp[r, t]"
        rows += [f"mine.Expression(m.yearly, '', '{z}{name}', report=units.RATIO)({rule})"]
    for name in sorted({*later["totals"]} - old):
        rows += [
            f"flow = mine.Expression(m.adults, '', '{z}{name}', report=units.PER_PERSON)("
            "lambda b, r, s, a, t: 1e-4 * a)",
            f"assert m.ledger.add(flow, 'government', 'households') is m.totals.{z}{name}",
        ]
    return "\n    ".join(rows)


@pytest.fixture(scope="module")
def later(tmp_path_factory):
    found = later_components(tmp_path_factory.mktemp("standard"))
    book = write_small(tmp_path_factory.mktemp("series"), **mixed(BASE, FEATURES))
    columns = Solved(read_workbook(book))["baseline"].by_year.columns
    lines = tuple(row[0] for row in SHEETS["Spending"])
    found["series"] = [x for x in columns if f"series.{x}" not in FIRST and not x.startswith(lines)]
    return found


NEWS = "more,wage_tax,add,0.01,4,,,,3"


@pytest.mark.parametrize(
    ("variant", "rows"),
    [(FEATURES, ""), *(pytest.param(x, NEWS, marks=pytest.mark.full) for x in (FEATURES, {}))],
)
def test_blocks_attributes_components_flows_and_series(tmp_path, later, variant, rows):
    assert {"ceiling", "services", "goals", "editing"} < {*later["m"]}
    assert "guaranteed_pension" in later["totals"] and "fund_saving" in later["series"]
    last = "more" if rows else "baseline"
    ours, neutral = (
        Solved(read(tmp_path / f"_{z}", components_text(later, z), variant, rows=rows))[last]
        for z in ("", ZZ)
    )
    assert_alike(ours, neutral)
    assert "guaranteed_pension" in ours.by_year and "guaranteed_pension" in ours.by_age
    assert ("standard_guaranteed_pension" in ours.by_year) == bool(variant)


def with_lines(folder, names, z):
    names = [z + name for name in names]
    kinds = ("transfer", "consumption")
    rows = [[name, kinds[n % 2], ("gdp", "", "wages")[n % 3], ""] for n, name in enumerate(names)]
    given = {
        "parameters": {name: 1e-5 * n for n, name in enumerate(names, 1)},
        "sheets": {"Spending": [*SHEETS["Spending"], *rows]},
        "targets": {f"{name}_share": (1e-3, name, "scale") for name in names[::8]},
        "settings": {f"{name}_indexation": "prices" for name in names[1::3]},
    }
    rows = " ".join(f"more,{name},multiply,1.1" for name in names)
    return Solved(read_workbook(write_small(folder, rows=rows, **mixed(BASE, given))))["more"]


def line_names(later):
    """Later names, and the names of lines that would bring one."""
    ends = [x[4:] for x in declared([Line("line", "transfer")]) if x.startswith("line_")]
    ends += ["_spending", "_revenue"]
    names = {*later_declarations(), *later["series"]}
    names = {name.removesuffix(end) for name in names for end in ends if name.endswith(end)}
    old = {x.partition(".")[2] for x in FIRST if x.startswith(KINDS)} | {"pension", "primary"}
    refused = {x.removesuffix(end) for x in old for end in ("_growth", "_share", "_indexation")}
    return short(sorted({*names, "pension_age", "currency", "corner_width"} - refused), 23)


def test_lines_and_the_names_that_they_bring(tmp_path, later):
    names = line_names(later)
    assert {"interest", "gdp", "group", "contribution_ceiling"} < {*names}
    assert_alike(*(with_lines(tmp_path / f"_{z}", names, z) for z in ("", ZZ)))


@pytest.mark.full
@pytest.mark.parametrize("name", short(later_declarations(), 23))
def test_one_line(tmp_path, name):
    if f"targets.{name}_share" in FIRST:
        pytest.skip("the first release refused this line")
    assert_alike(*(with_lines(tmp_path / f"_{z}", [name], z) for z in ("", ZZ)))


def test_a_name_that_a_line_brings_gives_way_to_a_line_or_an_input(tmp_path):
    text = "INPUTS = [Input('aid_healthy_years', '', 'share')]\ndef build(m): pass"
    given = {
        "parameters": {"health_cost_elasticity": 7, "aid_healthy_years": 8},
        "sheets": {"Spending": [*SHEETS["Spending"], ["health_cost_elasticity", "abroad"]]},
    }
    m = build_model(read(tmp_path, text, given))
    assert m.inputs.health_cost_elasticity["home", "both", 5, 1].value == 7
    assert m.inputs.aid_healthy_years["home", 1].value == 8
    assert m.economy.inputs["health_cost_elasticity"].max() == 1


def test_a_returned_model_gives_each_side_its_own(tmp_path):
    text = """
INPUTS = [Input("consumption_trend", "Mine.", "ratio", default=2)]

def build(m):
    m.goals = [3]
    b = m.ceiling = Block()
    b.x = pyo.Var(m.regions, m.years)
    rule = lambda b, r, t: m.ceiling.x[r, t] == m.goals[0] * m.inputs.consumption_trend[r, t]
    b.rule = pyo.Constraint(m.regions, m.years, rule=rule)
"""
    result = Solved(read(tmp_path, text, FEATURES))["baseline"]
    m = result.model().clone()
    m.inputs.consumption_trend["home", 3] = 5
    m.services = Block()
    m.services.y = pyo.Var()
    m.services.rule = pyo.Constraint(expr=m.services.y == m.ceiling.x["home", 3])
    pyo.assert_optimal_termination(pyo.SolverFactory("olg").solve(m))
    assert m.services.y.value == pytest.approx(15) and m.goals == [3]
    assert m.find_component("ceiling.x") is m.component("ceiling").x is m.ceiling.x
    assert pyo.value(m.firms.gdp["home", 3]) == pytest.approx(
        pyo.value(result.model().firms.gdp["home", 3])
    )
    del m.services
    assert not hasattr(m.services, "y")


def test_a_replacement_supplies_standard_names_and_keeps_its_own(tmp_path):
    source = (ROOT / "model/blocks/households/budget.py").read_text("utf-8")
    for dots, package in (("....", ""), ("...", "model."), ("..", "model.blocks.")):
        source = source.replace(f"from {dots}", f"from pyolg.{package}")
    source = source.replace("from .", "from pyolg.model.blocks.households.")
    source += """
REPLACES = "households"

def build(m):
    add_households(m)
    m.households.before_pension = pyo.Var(m.regions, m.years)
    rule = lambda b, r, t: b.before_pension[r, t] == 7 + 0 * m.firms.gdp[r, t]
    m.households.mine = pyo.Constraint(m.regions, m.years, rule=rule)
"""
    ours = Solved(read(tmp_path / "a", source))["baseline"]
    assert ours.checks["walras"] < 1e-10 and series(ours, "pension_spending").min() > 0
    assert series(ours, "before_pension") == pytest.approx(7)


def test_a_block_that_was_filled_beforehand_keeps_its_names(tmp_path):
    text = "def build(m): b = Block(); b.p = pyo.Param(mutable=True); m.mine = b; b.p = 5"
    assert build_model(read(tmp_path, text)).mine.p.value == 5


def test_messages_use_the_modellers_name(tmp_path):
    text = "INPUTS = [Input('pension_age', '', 'share', high=1)]\ndef build(m): pass"
    with pytest.raises(InputError, match=r"Parameters!B\d+: pension_age must lie between"):
        read(tmp_path, text, {"parameters": {"pension_age": 15}})


@pytest.mark.parametrize("names", [["wage_tax"], ["horizon"], ["health"], ["pension_age"] * 2])
def test_first_names_and_the_workbooks_own_are_still_taken(tmp_path, names):
    with pytest.raises(InputError, match="exists already"):
        read(tmp_path, f"INPUTS = [Input(x, '', '') for x in {names}]\ndef build(m): pass")


def test_the_first_names_never_change():
    assert first_release() == FIRST


def test_no_line_can_bring_one_of_the_first_names():
    lines = [Line("line", kind) for kind in ("transfer", "consumption", "annuity")]
    ends = {x[4:] for line in lines for x in declared([line]) if x.startswith("line_")}
    ends -= {"_growth", "_per_death", "_share", "_indexation"}
    assert ends and not [x for x in FIRST if x.startswith(KINDS) and x.endswith(tuple(ends))]
