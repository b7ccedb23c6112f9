"""Checks of the closure and of the government's interest rate against the rest of the economy."""

from collections.abc import Iterator
from itertools import product

from ..catalogue.government.budget import INSTRUMENTS, OPEN_CLOSURES, SEVERAL
from ..catalogue.government.schedules import BRACKETS
from .book import Workbook
from .economy import Economy

OWN_RATE = "government_interest_rate"
# They act on changes from the base year, so no target of that year can tell their size.
PUBLIC_GOODS = ("public_capital_elasticity", "public_services_value", "public_services_elasticity")


def instruments_of(economy: Economy, number: int) -> list[str]:
    """The inputs that close one region's budget."""
    settings = economy.settings
    chosen = settings.of("budget_instrument", settings["regions"][number])
    if chosen != SEVERAL:
        return [chosen]
    return [name for name in INSTRUMENTS if economy.inputs[f"{name}_weight"][number].any()]


def own_terms(economy: Economy) -> list[str]:
    """The inputs by which the government pays other than the market's rate on bonds."""
    inputs = economy.inputs
    used = {
        OWN_RATE: OWN_RATE in inputs,
        "refinanced_share": (inputs["refinanced_share"] < 1).any(),
        "old_debt_spread": inputs["old_debt_spread"].any(),
        "debt_premium": inputs["debt_premium"].any(),
    }
    return [name for name, is_used in used.items() if is_used or name in economy.determined]


def discounts_at_own_rate(economy: Economy) -> bool:
    choice, has_rate = economy.settings["gaps_discounted_at"], OWN_RATE in economy.inputs
    return bool(choice == "government" or (choice == "automatic" and has_rate))


def spends_cheap_debt(economy: Economy) -> bool:
    """Whether a closure may count on borrowing more at less than the market's rate."""
    settings, premium = economy.settings, economy.inputs["equity_premium"]
    closes = any(settings.of("closure", x) not in OPEN_CLOSURES for x in settings["regions"])
    is_cheap = bool(own_terms(economy) or premium.any()) and discounts_at_own_rate(economy)
    return closes and is_cheap and settings["added_debt_pays"] == "own_rate"


def interest_faults(economy: Economy) -> Iterator[tuple[str, str]]:
    """Elsewhere the savers who hold the debt would have to earn less than the market rate."""
    if economy.settings["capital_market"] != "small_open":
        other = "stock_flow_adjustment"
        is_used = bool(economy.inputs[other].any()) or other in economy.determined
        for name in own_terms(economy) + [other] * is_used:
            yield name, f"{name} needs a small open economy, where foreigners can hold the debt"


def public_good_faults(book: Workbook, economy: Economy) -> Iterator[tuple[str, str]]:
    """Both effects are measured from the base year, which must have what they measure."""
    capital, value, _ = PUBLIC_GOODS
    if economy.settings["households"] == "fixed_propensities":
        if value in book.profiles:
            yield value, f"households 'fixed_propensities' have no utility, so no {value}"
        return
    on = [name for name in (capital, value) if economy.inputs[name].any()]
    base = book.economy() if on else economy
    for name, (number, region) in product(on, enumerate(economy.settings["regions"])):
        if not economy.inputs[name][number].any():
            continue
        given = {each.parameter for each in base.pairings if each.region == region}
        given |= {x for x, values in base.inputs.items() if values[number, ..., 0].any()}
        kind = "investment" if name == capital else "consumption"
        where = f" of {region}" * (len(economy.settings["regions"]) > 1)
        if not any(line.kind == kind and line.name in given for line in base.known.lines):
            yield (
                name,
                f"{name} needs spending on a line of the kind {kind} in the base year{where}",
            )
        if name == capital and "public_depreciation" not in given:
            yield name, f"{name} needs public_depreciation above zero in the base year{where}"
        if name == value and value not in given:
            yield name, f"{name} is a taste of the base year; give it on Parameters, or with --set"


def schedule_faults(economy: Economy) -> Iterator[tuple[str, str]]:
    """Thresholds out of order, and rates or limits that have nothing to act on."""
    inputs, settings, moved = economy.inputs, economy.settings, economy.determined
    if "tax_progressivity" not in inputs:
        return
    name = "progressive_tax_reference"
    curved = (inputs["tax_progressivity"] > 0) | ("tax_progressivity" in moved)
    if (curved & (inputs[name] == 0)).any():
        yield name, f"tax_progressivity needs {name}, such as the mean income, in the same years"
    for n in BRACKETS[1:]:
        name, rate, below = f"bracket_{n}_from", f"bracket_{n}_rate", f"bracket_{n - 1}_from"
        used = inputs[name] > 0
        if (~used & ((inputs[rate] != 0) | (rate in moved))).any():
            yield rate, f"{rate} needs {name} above zero, in the same years"
        if below in inputs and (used & (inputs[below] == 0)).any():
            yield name, f"{name} needs {below}: number the brackets without a gap"
        elif below in inputs and (used & (inputs[name] <= inputs[below])).any():
            yield name, f"{name} must lie above {below}"
    pillars = ("paygo_pension", "notional_accounts", "funded_accounts")
    if inputs["contribution_ceiling"].any() and all(settings[name] == "no" for name in pillars):
        yield "contribution_ceiling", f"contribution_ceiling needs one of {', '.join(pillars)}"
