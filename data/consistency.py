"""Checks across inputs: values that are fine alone, and impossible together."""

import numpy as np

from .economy import Economy
from .problems import Problems
from .settings import Settings
from .workbook import Workbook


def check_settings(settings: Settings, problems: Problems) -> None:
    if settings["adult_age"] >= settings["last_age"]:
        problems.add(settings.place("adult_age"), "adult_age must be below last_age")
    first = settings["first_year"]
    last = first + settings["horizon"] - 1
    for name in ("closure_year", "debt_target_year"):
        for region in settings["regions"]:
            year = settings.of(name, region)
            if year is not None and not first <= year <= last:
                text = f"{name} must lie within the years solved, {first} to {last}"
                problems.add(settings.place(name, region), text)


def check_economy(book: Workbook, economy: Economy, scenario: str, problems: Problems) -> None:
    settings, inputs = economy.settings, economy.inputs
    changes = book.changes(scenario)

    def place(name: str) -> str:
        rows = [change.place for change in changes if change.parameter == name]
        return rows[-1] if rows else book.profiles[name].place

    if (inputs["retirement_age"] <= settings["adult_age"]).any():
        problems.add(place("retirement_age"), "nobody works: retirement_age must exceed adult_age")
    if (inputs["productivity"][:, :, settings["adult_age"] :] <= 0).any():
        problems.add(place("productivity"), "productivity must be above zero at every adult age")
    for name in ("gift_weight", "bequest_weight"):
        if (inputs[name].sum(axis=(1, 2)) == 0).any():
            problems.add(place(name), f"{name} must be above zero at some adult age")
    for pairing in economy.pairings:
        region = settings["regions"].index(pairing.region)
        if pairing.how == "scale" and not inputs[pairing.parameter][region, ..., 0].any():
            problems.add(pairing.place, f"{pairing.parameter} is zero, so it cannot be scaled")
    for change in changes:
        if change.announced > economy.years[-1] - 2:
            text = f"news must come at least two years before the last, {economy.years[-1]}"
            problems.add(change.place, text)
    for number, region in enumerate(settings["regions"]):
        if reason := _idle_instrument(economy, number):
            instrument = settings.of("budget_instrument", region)
            text = f"{instrument} cannot close the budget: {reason}"
            problems.add(settings.place("budget_instrument", region), text)


def _idle_instrument(economy: Economy, number: int) -> str | None:
    settings = economy.settings
    region = settings["regions"][number]
    if settings.of("closure", region) in ("none", "initial_debt"):
        return None
    calibrated = {each.parameter for each in economy.pairings if each.region == region}

    def paid(name: str) -> bool:
        return name in calibrated or bool(np.any(economy.inputs[name][number]))

    instrument = settings.of("budget_instrument", region)
    taxed = [line.name for line in economy.known.lines if line.taxed]
    if instrument == "transfer_tax" and not any(map(paid, taxed)):
        return "the sheet Spending has no taxed transfer"
    if instrument == "pension_tax" and not paid("pension_benefit"):
        return "no pensions are paid"
    return None
