"""Checks across inputs: values that are fine alone, and impossible together."""

import numpy as np

from .catalogue.pensions import SCHEMES
from .economy import Economy
from .problems import Problems
from .settings import Settings
from .workbook import Workbook

# Choices that only work with some choices of another setting.
_NEEDS = (
    ("households", "log_with_bequests", "borrowing_limit", ("yes",)),
    ("households", "log_with_bequests", "wealth_at_death", ("bequests_next_year",)),
    ("automatic_balancing", "yes", "notional_accounts", ("yes",)),
    *(("occupational_new_scheme", new, "occupational_scheme", SCHEMES) for new in SCHEMES),
)
_PILLARS = ("notional_accounts", "funded_accounts", "occupational_scheme")


def check_settings(settings: Settings, problems: Problems) -> None:
    if settings["adult_age"] >= settings["last_age"]:
        problems.add(settings.place("adult_age"), "adult_age must be below last_age")
    for name, choice, other, needed in _NEEDS:
        if settings[name] == choice and settings[other] not in needed:
            text = f"{name} '{choice}' needs {other} to be {' or '.join(map(repr, needed))}"
            problems.add(settings.place(name), text)
    first = settings["first_year"]
    last = first + settings["horizon"] - 1
    for name in ("closure_year", "debt_target_year", "accounts_year", "occupational_switch_year"):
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
        given = book.profiles[name].place if name in book.profiles else f"Parameters ({name})"
        return rows[-1] if rows else given

    if (inputs["retirement_age"] <= settings["adult_age"]).any():
        problems.add(place("retirement_age"), "nobody works: retirement_age must exceed adult_age")
    if _has_pillar(settings) and (inputs["retirement_age"] > settings["last_age"]).any():
        problems.add(place("retirement_age"), "pensions need a retirement_age up to last_age")
    if inputs["equity_premium"].any() and settings["capital_market"] != "small_open":
        problems.add(place("equity_premium"), "an equity_premium needs a small open economy")
    for name in ("leisure_curvature", "substitution_elasticity"):
        if name in inputs and np.isclose(inputs[name], 1).any():
            problems.add(place(name), f"{name} cannot be exactly one; take a value near it")
    if "coverage" in inputs and np.any(
        inputs["lowest_funding_ratio"] >= inputs["target_funding_ratio"]
    ):
        problems.add(place("lowest_funding_ratio"), "it must be below target_funding_ratio")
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
    if instrument == "pension_tax" and not (paid("pension_benefit") or _has_pillar(settings)):
        return "no pensions are paid"
    return None


def _has_pillar(settings: Settings) -> bool:
    return any(settings[name] not in ("no", "none") for name in _PILLARS)
