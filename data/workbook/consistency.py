"""Checks across inputs: values that are fine alone, and impossible together."""

from collections.abc import Iterator

import numpy as np

from ..catalogue.government.budget import OPEN_CLOSURES
from ..catalogue.households.optimising import COHORT_AGES, UTILITIES
from ..catalogue.markets import ABROAD
from ..catalogue.pensions import OPENING_PILLARS, SCHEMES
from ..inputs.settings import Settings
from ..problems import Problems
from .book import Workbook
from .economy import Economy
from .fiscal_checks import (
    PUBLIC_GOODS,
    instruments_of,
    interest_faults,
    public_good_faults,
    schedule_faults,
)
from .groups import family_faults

# Choices that only work with some choices of another setting.
_NEEDS = (
    ("households", "log_with_bequests", "borrowing_limit", ("yes",)),
    ("households", "log_with_bequests", "wealth_at_death", ("bequests_next_year",)),
    ("automatic_balancing", "yes", "notional_accounts", ("yes",)),
    *(("occupational_new_scheme", new, "occupational_scheme", SCHEMES) for new in SCHEMES),
    ("capital_market", "fixed_portfolio_shares", "households", ("fixed_propensities",)),
    ("output_tax_falls_on", "capital", "capital_market", ("fixed_portfolio_shares",)),
    *(
        ("households", "fixed_propensities", other, (needed,))
        for other, needed in (
            ("capital_market", "fixed_portfolio_shares"),
            ("wealth_at_death", "bequests"),
            ("borrowing_limit", "no"),
            ("firm_finance", "equity"),
            ("notional_accounts", "no"),
            ("funded_accounts", "no"),
            ("occupational_scheme", "none"),
        )
    ),
    ("retirement", "chosen", "households", UTILITIES[:2]),
    ("retirement", "chosen", "occupational_scheme", ("none",)),
    ("claiming_adjustment", "neutral", "retirement", ("chosen",)),
    ("redistribution_authority", "yes", "households", UTILITIES),
    ("paygo_balanced_by", "benefit", "paygo_pension", ("yes",)),
    ("paygo_balanced_by", "deficit", "paygo_pension", ("yes",)),
)
# With fixed propensities, capital is worth its cost and is taxed once, where it earns.
_NOT_WITH_FIXED_PROPENSITIES = (
    "adjustment_cost",
    "investment_tax",
    "capital_income_tax",
    "wealth_tax",
    "public_assets",
    "public_depreciation",
    "public_capital_elasticity",
    "public_input_tax",
)
# They set which ages an equation covers, or move a profile, so calibration cannot move them.
_AGE_RULES = (
    "paygo_reference_years",
    "drawdown_delay",
    "depletion_age",
    "pension_age",
    "participation_shift",
    "retirement_link",
    "legal_age",
    "early_years",
    *(f"{name}_by_cohort" for name in COHORT_AGES),
)
OPENING = ("opening_wealth", *(f"opening_{x}_rights" for x in OPENING_PILLARS))
_YEARS = (
    "closure_year",
    "debt_target_year",
    "accounts_year",
    "occupational_switch_year",
    "retirement_link_year",
)
_PILLARS = ("paygo_pension", "notional_accounts", "funded_accounts", "occupational_scheme")


def check_settings(settings: Settings, problems: Problems) -> None:
    if settings["adult_age"] >= settings["last_age"]:
        problems.add(settings.place("adult_age"), "adult_age must be below last_age")
    for name, choice, other, needed in _NEEDS:
        chosen = [each for each in settings["regions"] if settings.of(name, each) == choice]
        if chosen and settings[other] not in needed:
            text = f"{name} '{choice}' needs {other} to be {' or '.join(map(repr, needed))}"
            problems.add(settings.place(name, chosen[0]), text)
    for name in settings:
        rule = name.removesuffix("_paid_to") + "_indexation"
        if name.endswith("_paid_to") and settings[name] != "everyone" and settings[rule] == "gdp":
            text = f"{rule} 'gdp' fixes the total, so it cannot follow the number of recipients"
            problems.add(settings.place(rule), f"{text} ({name}); choose 'output_per_head'")
        if settings[name] == "awaiting_pension" and settings["retirement"] != "chosen":
            problems.add(settings.place(name), "awaiting_pension needs retirement to be 'chosen'")
    ages = range(settings["adult_age"] + 1, settings["last_age"])
    if settings["retirement"] == "chosen" and settings["retirement_choice_from"] not in ages:
        text = "retirement_choice_from must lie between adult_age and last_age"
        problems.add(settings.place("retirement_choice_from"), text)
    first = settings["first_year"]
    last = first + settings["horizon"] - 1
    if (now := settings["current_year"]) is not None and not first <= now <= last - 2:
        text = f"current_year must lie between first_year, {first}, and {last - 2}"
        problems.add(settings.place("current_year"), text)
        return
    for name in _YEARS:
        for region in settings["regions"]:
            year = settings.of(name, region)
            if year is not None and not first <= year <= last:
                text = f"{name} must lie within the years solved, {first} to {last}"
                problems.add(settings.place(name, region), text)
    if (year := settings["debt_target_year"]) is not None and first < year <= settings.current_year:
        text = f"debt_target_year must lie after current_year, {settings.current_year}"
        problems.add(settings.place("debt_target_year"), text)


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
    if (aim := inputs.get("target_funding_ratio")) is not None:
        if (inputs["lowest_funding_ratio"] >= aim).any():
            problems.add(place("lowest_funding_ratio"), "it must be below target_funding_ratio")
        if (inputs["minimum_funding_ratio"] > aim).any():
            problems.add(place("minimum_funding_ratio"), "it must not exceed target_funding_ratio")
    if (inputs["productivity"][:, :, settings["adult_age"] :] <= 0).any():
        problems.add(place("productivity"), "productivity must be above zero at every adult age")
    for name in ("gift_weight", "bequest_weight"):
        if (inputs[name].sum(axis=(1, 2)) == 0).any():
            problems.add(place(name), f"{name} must be above zero at some adult age")
    faults = tuple(x for name in economy.schemes for x in _paygo_faults(economy, name))
    faults += (*_propensity_faults(economy), *_opening_faults(economy))
    faults += (*schedule_faults(economy), *family_faults(economy))
    faults += (*interest_faults(economy), *public_good_faults(book, economy))
    for name, text in (*_work_faults(book, economy), *faults):
        problems.add(place(name), text)
    for pairing in economy.pairings:
        if is_data(pairing.parameter, economy):
            text = f"{pairing.parameter} is data; calibration cannot determine it"
            problems.add(pairing.place, text)
        if "depletion_age" in inputs and pairing.parameter in _NOT_WITH_FIXED_PROPENSITIES:
            text = f"households 'fixed_propensities' need {pairing.parameter} to be zero"
            problems.add(pairing.place, text)
        region = settings["regions"].index(pairing.region)
        if pairing.first_year and (data := _given_by(economy, pairing.target, region)):
            text = f"{data} already gives {pairing.target} in the first year; leave met_in blank"
            problems.add(pairing.place, text)
        zero = pairing.how == "scale" and not inputs[pairing.parameter][region, ..., 0].any()
        # Calibration comes before the rows, which may well abolish what it has scaled.
        if zero and not book.economy().inputs[pairing.parameter][region, ..., 0].any():
            problems.add(pairing.place, f"{pairing.parameter} is zero, so it cannot be scaled")
    for change in changes:
        if change.announced > economy.years[-1] - 2:
            text = f"news must come at least two years before the last, {economy.years[-1]}"
            problems.add(change.place, text)
        if (
            economy.known.standard(change.parameter) in OPENING
            and change.announced > economy.years[0]
        ):
            text = f"the row changes nothing: {change.parameter} is history by {change.announced}"
            problems.add(change.place, text, "slip")
    for number, region in enumerate(settings["regions"]):
        for instrument, reason in _idle_instruments(economy, number):
            text = f"{instrument} cannot close the budget: {reason}"
            problems.add(settings.place("budget_instrument", region), text)


def is_data(name: str, economy: Economy) -> bool:
    """Whether an input is read before the equations are built, so that no target can move it."""
    of_lines = (f"{line.name}_healthy_years" for line in economy.known.lines)
    return economy.known.standard(name) in (*_AGE_RULES, *OPENING, *PUBLIC_GOODS, *of_lines)


def _work_faults(book: Workbook, economy: Economy) -> Iterator[tuple[str, str]]:
    settings, inputs = economy.settings, economy.inputs
    if (inputs["pension_age"] != inputs["retirement_age"]).any():
        if (inputs["pension_age"] <= settings["adult_age"]).any():
            yield "pension_age", "pension_age must exceed adult_age"
        if _has_pillar(settings) and (inputs["pension_age"] > settings["last_age"]).any():
            yield "pension_age", "pensions need a pension_age up to last_age"
    if "participation" in book.profiles:
        if (highest := inputs["participation"].max()) > 1 + 1e-12:
            yield "participation", f"participation must lie between 0 and 1, not {highest:g}"
    elif settings["households"] == "fixed_propensities":
        yield "participation", "participation is missing (Share in the labour force)"
    if settings["retirement"] == "chosen":
        yield from _choice_faults(economy)
    working = np.arange(settings["last_age"] + 1).reshape(-1, 1) < inputs["retirement_age"]
    idle = ~(working * inputs["participation"]).any(axis=(1, 2))
    if idle.any() and (inputs["retirement_age"] > settings["adult_age"]).all():
        yield "participation", "nobody works: participation must be above zero at some working age"


def _choice_faults(economy: Economy) -> Iterator[tuple[str, str]]:
    settings, inputs = economy.settings, economy.inputs
    legal, early = (inputs[x] + inputs[f"{x}_by_cohort"] for x in ("legal_age", "early_years"))
    if (legal - early <= settings["adult_age"] + 1).any() or (legal >= settings["last_age"]).any():
        yield "legal_age", "legal_age and the earliest age must lie between adult_age and last_age"
    if (early * inputs["early_deduction"] >= 1).any():
        yield "early_deduction", "over early_years, early_deduction takes the whole pension"
    for name in (f"{scheme}_points" for scheme in economy.schemes):
        if (inputs[name] != 1).any():
            yield name, f"a choice of retirement needs {name} to be 1"
    first = settings["retirement_choice_from"]
    rates = inputs["participation"][:, :, first - 1 : first + 1]
    if ((rates <= 0) | (rates >= 1)).any():
        text = (
            f"a choice of retirement needs participation between 0 and 1 at {first - 1} and {first}"
        )
        yield "participation", text


def _given_by(economy: Economy, target: str, region: int) -> str | None:
    """The opening data, if any, that leave a target no room to move in the first year."""
    sources = {f"{x}_pension_share": f"opening_{x}_rights" for x in economy.schemes}
    if economy.settings["capital_market"] == "small_open":
        sources["wealth_ratio"] = "opening_wealth"
    name = sources.get(target)
    return name if name and economy.inputs[name][region].any() else None


def _opening_faults(economy: Economy) -> Iterator[tuple[str, str]]:
    settings, wealth = economy.settings, economy.inputs["opening_wealth"]
    if settings["borrowing_limit"] == "yes" and (wealth < 0).any():
        yield "opening_wealth", "with a borrowing_limit, opening_wealth must not be negative"
    total = (wealth * economy.people[..., :1])[:, :, settings["adult_age"] + 1 :].sum((1, 2, 3))
    if settings["capital_market"] != "small_open" and (total[wealth.any((1, 2, 3))] <= 0).any():
        yield "opening_wealth", "opening_wealth must add up to more than zero, to own the capital"


def _paygo_faults(economy: Economy, scheme: str) -> Iterator[tuple[str, str]]:
    settings, inputs = economy.settings, economy.inputs
    years, accrual, way = (f"{scheme}_{x}" for x in ("reference_years", "accrual", "balanced_by"))
    to_rate, to_benefit = (f"{scheme}_shortfall_to_{x}" for x in ("rate", "benefit"))
    if (inputs[years] % 1).any():
        yield years, f"{years} must be a whole number"
    if (inputs[to_rate] + inputs[to_benefit] > 1 + 1e-12).any():
        yield to_benefit, f"with {to_rate}, it must not add up to more than one"
    for number, region in enumerate(settings["regions"]):
        calibrated = {each.parameter for each in economy.pairings if each.region == region}
        unearned = accrual not in calibrated and not inputs[accrual][number].all()
        if unearned and settings.of(way, region) == "benefit":
            yield accrual, f"{way} 'benefit' needs {accrual} above zero in {region}"
        elif unearned and inputs[to_benefit][number].any():
            yield accrual, f"{to_benefit} needs {accrual} above zero"


def _propensity_faults(economy: Economy) -> Iterator[tuple[str, str]]:
    settings, inputs = economy.settings, economy.inputs
    if settings["households"] != "fixed_propensities":
        return
    for name in _NOT_WITH_FIXED_PROPENSITIES:
        if inputs[name].any():
            yield name, f"households 'fixed_propensities' need {name} to be zero"
    if (inputs["saving_in_housing"] + inputs["saving_in_business"] >= 1).any():
        yield "saving_in_business", "with saving_in_housing, it must add up to less than one"
    if (inputs["depletion_age"] < inputs["retirement_age"] + inputs["drawdown_delay"]).any():
        yield "depletion_age", "depletion_age must not come before assets start to be run down"
    for name in ABROAD:
        if len(settings["regions"]) == 1 and name in inputs and inputs[name].any():
            yield name, f"{name} must be zero with one region: there is nowhere to invest"


def _idle_instruments(economy: Economy, number: int) -> Iterator[tuple[str, str]]:
    settings = economy.settings
    region = settings["regions"][number]
    if settings.of("closure", region) in OPEN_CLOSURES:
        return
    calibrated = {each.parameter for each in economy.pairings if each.region == region}

    def paid(name: str) -> bool:
        return name in calibrated or bool(np.any(economy.inputs[name][number]))

    instruments = instruments_of(economy, number)
    taxed = [line.name for line in economy.known.lines if line.taxed]
    if not instruments:
        yield "several", "give some instruments a weight, such as wage_tax_weight"
    if "transfer_tax" in instruments and not any(map(paid, taxed)):
        yield "transfer_tax", "the sheet Spending has no taxed transfer"
    if "pension_tax" in instruments and not (paid("pension_benefit") or _has_pillar(settings)):
        yield "pension_tax", "no pensions are paid"


def _has_pillar(settings: Settings) -> bool:
    has_private_pension = settings["households"] == "fixed_propensities"
    return has_private_pension or any(settings[name] not in ("no", "none") for name in _PILLARS)
