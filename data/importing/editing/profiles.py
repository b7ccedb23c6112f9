"""Gives an input the shape of an age profile, and keeps its total in the first year."""

from collections.abc import Iterator
from itertools import groupby, product
from typing import Any

import numpy as np

from ...countries.figures import read_figures
from ...declarations import SEXES, Array
from ...files.cells import OLDEST, age_label
from ...inputs.view import Inputs
from ...problems import InputError, Problem, refuse
from ...workbook.reader import workbook_of
from ..series.releases import AgeProfile, Release
from .contents import read_contents
from .edits import Edits, write_input

# Where fewer are at work, pay per head says little about pay per worker.
_FEWEST_AT_WORK = 0.25
_LEAST_PAY = 0.01
_WOMEN = "women_earnings"
_SHOWN_AGES = {"productivity": (25, 45, 60), "health": (10, 45, 80), "education": (5, 15, 25)}


def add_profiles(release: Release, edits: Edits, region: str) -> tuple[list[str], list[Problem]]:
    """Returns the lines to print, and the file if it had nothing to take."""
    try:
        book = workbook_of(edits.applied(), "")
    except InputError as error:
        text = f"a profile is fitted to a complete workbook, so first fix {error.problems[0]}"
        raise refuse(release.file, text) from None
    inputs, r, lines = book.inputs(), book.settings["regions"].index(region), []
    people = book.economy().people[r, :, :, 0].sum(axis=0)
    for name, profile in release.profiles.items():
        if name not in book.known.inputs or "age" not in book.known.inputs[name].axes:
            release.leave(f"{profile.meaning}, as the workbook has no line {name}")
        elif name in book.profiles and len(book.profiles[name].years) > 1:
            release.leave(f"{profile.meaning}, as the workbook's {name} changes over the years")
        else:
            source = f"{release.publisher}, {profile.meaning} in {profile.year}: {release.area}"
            old = _first_year(inputs, name)
            new = old.copy()
            new[r] = _reshaped(name, profile, old[r], people, inputs, r, release)
            if np.allclose(new, old, rtol=2e-3):
                lines.append(f"  {name}: as in the workbook.")
                continue
            lines.append(f"  {name}: {_change(name, old[r], new[r])} ({source}).")
            lines += _write(name, new, source, inputs, edits)
    if not lines:
        return [], [release.nothing()]
    lines += [f"  {each}" for each in release.findings]
    lines += [f"  Not used: {release.left()}."] * bool(release.unused)
    return [f"{release.file}: {release.area} ({release.publisher}).", *lines], []


def _first_year(inputs: Inputs, name: str) -> Array:
    """By region, type and age."""
    shape = inputs.grid.shape(("region", "sex", "age"))
    return np.broadcast_to(inputs.shared(name)[..., :1], shape)[..., 0]


def _at_work(inputs: Inputs, r: int) -> Array:
    career, retired, unemployed, age = (
        _first_year(inputs, name)[r]
        for name in (
            "participation",
            "retiree_participation",
            "unemployment_rate",
            "retirement_age",
        )
    )
    ages = np.arange(age.shape[-1])
    working = np.clip(age - ages, 0, 1)
    active = working * career + (1 - working) * retired
    return active * (1 - unemployed) * (ages >= inputs.settings["adult_age"])


def _reshaped(
    name: str,
    profile: AgeProfile,
    old: Array,
    people: Array,
    inputs: Inputs,
    r: int,
    release: Release,
) -> Array:
    """Differences between the sexes and income groups stay."""
    ages = np.arange(old.shape[-1])
    per_head = np.interp(ages, np.arange(len(profile.values)), profile.values).clip(0)
    weights = _at_work(inputs, r) if name == "productivity" else np.ones_like(old)
    mean = old.mean(axis=0)
    shares = np.divide(old, mean, out=np.ones_like(old), where=mean > 0)
    told = np.flatnonzero(weights.mean(axis=0) >= _FEWEST_AT_WORK)
    if not per_head[told].any():
        raise refuse(release.file, f"{profile.meaning} is zero at all ages that {name} needs")
    level = np.interp(ages, told, per_head[told] / (shares * weights).mean(axis=0)[told])
    if name == "productivity":
        level = level.clip(_LEAST_PAY * level.max())
        release.findings.append(
            f"Labour income is per head, so it is divided by the workbook's share at work in "
            f"{inputs.grid.first_year}. From age {told[-1]} on, where few work, pay stays level."
        )
    elif name == "health" and "care" in inputs.known.inputs:
        text = "Warning: if this profile includes long-term care, the line care counts that again."
        release.findings.append(text)
    new = shares * level
    if inputs.known.inputs[name].adults_only:
        young = slice(inputs.settings["adult_age"])
        new[:, young] = old[:, young]
    return new * (old * weights * people).sum() / (new * weights * people).sum()


def _change(name: str, old: Array, new: Array) -> str:
    before, after = old.mean(axis=0), new.mean(axis=0)
    ages = [age for age in _SHOWN_AGES[name] if age < len(before)]
    moves = (f"{before[age]:.3g} to {after[age]:.3g} at age {age}" for age in ages)
    return f"a new profile with the same total, from {', '.join(moves)}"


def _write(name: str, values: Array, source: str, inputs: Inputs, edits: Edits) -> list[str]:
    declared, grid, sheets = inputs.known.inputs[name], inputs.grid, edits.applied()
    figures = read_figures(sheets, {})
    # The sheet Country keeps its say over women's pay.
    is_linked = name in sheets and any(_WOMEN in str(row) for row in sheets[name].rows)
    women = float(figures.values.get(_WOMEN, 0)) * is_linked
    heads = ["region", "sex", *["group"] * bool(grid.groups), "age", "value"]
    rows: list[list[Any]] = [[name], ["meaning", declared.meaning], ["unit", declared.unit]]
    rows += [["source", source], [], heads]
    first = inputs.settings["adult_age"] if declared.adults_only else 0
    for region, by_type in zip(grid.regions, values, strict=True):
        where = region if len(grid.regions) > 1 else "all"
        types = list(product(SEXES, *[grid.groups] * bool(grid.groups)))
        if (by_type == by_type[0]).all() and not women:
            types = [("both", *["all"] * bool(grid.groups))]
        for labels, own in zip(types, by_type, strict=False):
            is_formula = women and labels[0] == SEXES[0]
            for ages, value in _runs(own / women if is_formula else own, first):
                cell = f"{{{value} * {_WOMEN}}}" if is_formula else value
                rows.append([where, *labels, ages, cell])
    own_rows = {x: y for x, y in figures.filled_in(sheets).items() if x == "parameters"}
    return write_input(read_contents(declared, own_rows, grid), rows, edits)


def _runs(values: Array, first: int) -> Iterator[tuple[str, float]]:
    """Neighbouring ages with the same value share a row."""
    for value, run in groupby(range(first, len(values)), lambda age: float(f"{values[age]:.5g}")):
        ages = list(run)
        yield age_label((ages[0], OLDEST if ages[-1] == len(values) - 1 else ages[-1])), value
