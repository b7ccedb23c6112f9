"""Solves OG-Core's reference economy, and measures the distance to OG-Core's own numbers.

    python benchmarks/og_core.py --out DIR [--reference FOLDER]

DIR becomes an ordinary results folder. Each scenario also gets og_core.csv, with the totals and
prices under OG-Core's names and in its units.
"""

import argparse
import csv
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

# ruff: noqa: E402
from pyolg.cli import startup

# As the command `olg` does, before it imports the rest.
startup.prepare()

from pyolg.data import read_workbook
from pyolg.data.inputs.scenarios import Change
from pyolg.reports import write_report
from pyolg.reports.files.store import save_scenario
from pyolg.solve import Results
from pyolg.solve.runs.runner import Runner

HERE = Path(__file__).resolve().parent
REFERENCE = HERE.parents[1] / "shared" / "reference" / "og-core"
REFORM = "more_progressive"


def read(file):
    """A table's columns, by name."""
    with open(file, newline="", encoding="utf-8") as text:
        header, *rows = csv.reader(text)
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    return {k: v if k in ("name", "scenario") else np.array(v, float) for k, v in columns.items()}


def tables(inputs):
    """The workbook's sheets. Nothing in them comes from OG-Core's results."""
    scalars, tax, groups, ages, both = (
        read(inputs / f"{name}.csv") for name in ("scalars", "tax", "groups", "ages", "age_group")
    )
    x = dict(zip(scalars["name"], scalars["value"].tolist(), strict=True))
    first, adult, years, span = (int(x[name]) for name in ("first_year", "first_age", "T", "S"))
    names = [f"group_{j:.0f}" for j in groups["j"]]
    # The reference income is the mean, so the schedule's level is the average rate there.
    rates = 1 - tax["phi"] * x["mean_income_data"] ** -tax["tau"]
    base, reform = (tax["scenario"].index(name) for name in ("baseline", "reform"))
    settings = {
        "first_year": first,
        "horizon": years,
        "adult_age": adult,
        "last_age": adult + span - 1,
        "groups": ",".join(names),
        "wealth_at_death": "bequests_next_year",
        "closure": "none",
        "progressive_tax_on": "earnings_and_capital",
        "progressive_tax_indexation": "productivity",
    }
    parameters = {
        "productivity_growth": np.expm1(x["g_y"]),
        "intertemporal_elasticity": 1 / x["sigma"],
        "retirement_age": adult + span,
        # The block's utility of leisure takes the place of the library's.
        **{"work_disutility": 1e-12, "labour_elasticity": 1, "normal_hours": 1},
        "tfp": x["Z"],
        "capital_share": x["gamma"],
        "depreciation": x["delta"],
        "profit_tax": x["tau_b"],
        "progressive_tax_rate": rates[base],
        "tax_progressivity": tax["tau"][base],
        # Two starting values, which calibration replaces.
        **{"progressive_tax_reference": 1, "public_consumption": 0.1},
        "ellipse_curvature": x["upsilon"],
        "allowed_depreciation": x["delta_tau"],
        "transfer_ratio": x["alpha_T"],
        "early_consumption": x["alpha_G"],
        "steered_from": x["tG1"],
        "settled_from": x["tG2"],
        "steering_speed": x["rho_G"],
        "debt_goal": x["debt_ratio_ss"],
        "opening_debt_ratio": x["initial_debt_ratio"],
    }

    def by_age(values):
        return [["age", "value"], *zip(range(adult, adult + span), values, strict=True)]

    def by_group(values):
        return [["group", "value"], *zip(names, values, strict=True)]

    def by_both(values):
        rows = zip(both["s"].astype(int), both["j"].astype(int), values, strict=True)
        return [["age", "group", "value"], *([adult + s, names[j], v] for s, j, v in rows)]

    shares, growth = read(inputs / "population.csv"), read(inputs / "population_growth.csv")["g_n"]
    size = np.cumprod([1, *(1 + growth[:years])])
    population = [[adult + s, *shares[f"s{s}"][: years + 1] * size] for s in range(span)]
    children = f"0-{adult - 1}"
    return {
        "Settings": [["setting", "value"], *settings.items()],
        "Parameters": [["parameter", "value"], *parameters.items()],
        "Calibration": [
            ["target", "value", "determines", "how"],
            ["taxable_income_ratio", 1, "progressive_tax_reference", "scale"],
            ["budget_gap", 0, "public_consumption", "shift"],
        ],
        "Scenarios": [
            ["scenario", "parameter", "operation", "value"],
            [REFORM, "progressive_tax_rate", "set", rates[reform]],
            [REFORM, "tax_progressivity", "set", tax["tau"][reform]],
        ],
        "population": [
            ["age", *range(first, first + years + 1)],
            [children, *[0] * (years + 1)],
            *population,
        ],
        "mortality": [*by_age(ages["rho"]), [children, 0]],
        "group_share": by_group(groups["lambda"]),
        "time_preference": by_group(1 / groups["beta"] - 1),
        "bequest_taste": by_group(groups["chi_b"]),
        "productivity": by_both(both["e"]),
        "ellipse_weight": by_age(ages["chi_n"] * x["b_ellipse"]),
        "transfer_part": by_both(both["eta"]),
        "adults_before": by_both(both["omega_pre"] / (1 + x["g_n_pre"])),
    }


def write(file, rows):
    with open(file, "w", newline="", encoding="utf-8") as text:
        csv.writer(text).writerows(rows)


def solved(inputs):
    """Yields the baseline, then the reform, which takes over the baseline's opening debt."""
    with tempfile.TemporaryDirectory() as folder:
        for name, rows in tables(inputs).items():
            write(Path(folder, f"{name}.csv"), rows)
        book = read_workbook(folder, blocks=[HERE / "og_core_block.py"])
    runner, first = Runner(book, say=print), book.settings["first_year"]
    # The residual test and the checks stay. Welfare would not be comparable, because public
    # consumption closes the budget and gives no utility.
    runner.confirms = runner.values_welfare = False
    yield (baseline := runner.solve("baseline"))
    book.scenarios[REFORM].changes += [
        Change(name, "set", value, first, first)
        for name, value in (("opening_debt_ratio", 0), ("opening_debt", totals(baseline)["D"][0]))
    ]
    yield runner.solve(REFORM)


def totals(result):
    """By year, per adult and without the trend."""
    x = {name: column.values[0] for name, column in result.by_year.columns.items()}
    trend, adults = x["productivity_index"], x["population"]
    money = {
        "Y": x["gdp"],
        "K": x["capital"],
        "C": x["consumption"],
        "B": x["capital"] + x["debt_principal"],
        "I": x["investment"] - x["migrant_assets"],
        "D": x["debt_principal"],
        "G": x["public_consumption"],
        "TR": x["transfer_spending"],
        "revenue": x["public_revenue"],
        "income_tax": x["progressive_tax_revenue"],
        "corporate_tax": x["profit_tax_revenue"],
        "BQ": x["inheritance"],
    }
    prices = {"L": x["labour"] / adults, "r": x["interest_paid"], "w": x["wage"] / trend}
    return {name: values / (trend * adults) for name, values in money.items()} | prices


def households(result, s, j, t):
    """At OG-Core's ages, groups and years."""
    trend = result.by_year["productivity_index"][0]
    age = s + result.by_age["consumption"][0, 0, 0, :, 0].astype(bool).argmax()
    c, n, saved = (result.by_age[x][0, 0, j, age, t] for x in ("consumption", "hours", "savings"))
    return {"c": c / trend[t], "n": n, "b_next": saved / trend[t] / trend[1]}


def distances(result, outputs):
    """The largest relative differences. A path's last year stands for its steady state."""

    def largest(ours, theirs):
        return max(float(np.abs(ours[name] / theirs[name] - 1).max()) for name in ours)

    def by_age(name):
        theirs = read(outputs / f"{name}.csv")
        places = (np.asarray(theirs.get(axis, -1), int) for axis in "sjt")
        return largest(households(result, *places), theirs)

    name, ours = "reform" if result.based_on else "baseline", totals(result)
    steady = read(outputs / "steady_aggregates.csv")
    last = {key: values[-1] for key, values in ours.items()}
    found = {
        "steady state, totals": largest(last, dict(zip(steady["name"], steady[name], strict=True))),
        "steady state, by age and group": by_age(f"steady_households_{name}"),
    }
    if (file := outputs / f"path_aggregates_{name}.csv").exists():
        found["path, totals"] = largest(ours, read(file))
    if (outputs / f"path_households_sample_{name}.csv").exists():
        found["path, by age and group"] = by_age(f"path_households_sample_{name}")
    return found


def save(result, out):
    save_scenario(result, out)
    if result.solved:
        ours, years = totals(result), result.by_year.axes["year"]
        rows = zip(range(len(years)), years, *ours.values(), strict=True)
        write(out / result.name / "og_core.csv", [["t", "year", *ours], *rows])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, required=True, help="folder for the results")
    parser.add_argument(
        "--reference", type=Path, default=REFERENCE, help="folder with OG-Core's inputs/"
    )
    options = parser.parse_args()
    inputs, outputs = options.reference / "inputs", options.reference / "outputs"
    if not (inputs / "scalars.csv").exists():
        sys.exit(f"OG-Core's inputs are not in {inputs}; name their folder with --reference.")
    results = Results("OG-Core")
    # A second process writes one scenario's files while the next is solved.
    with ProcessPoolExecutor(1) as writer:
        saving = [writer.submit(options.out.mkdir, parents=True, exist_ok=True)]
        for result in solved(inputs):
            results.scenarios[result.name] = result
            saving.append(writer.submit(save, replace(result, rebuild=None), options.out))
            if not result.solved:
                sys.exit(f"{result.name}: {result.message}")
            for what, distance in distances(result, outputs).items() if outputs.exists() else ():
                print(f"{result.name}: {what}: within {distance:.1e} of OG-Core")
        write_report(results, options.out / "report.xlsx")
        for each in saving:
            each.result()


if __name__ == "__main__":
    main()
