"""Checks of the closure and of the government's interest rate against the rest of the economy."""

from collections.abc import Iterator

from ..catalogue.government.budget import INSTRUMENTS, SEVERAL
from .economy import Economy


def instruments_of(economy: Economy, number: int) -> list[str]:
    """The inputs that close one region's budget."""
    settings = economy.settings
    chosen = settings.of("budget_instrument", settings["regions"][number])
    if chosen != SEVERAL:
        return [chosen]
    return [name for name in INSTRUMENTS if economy.inputs[f"{name}_weight"][number].any()]


def interest_faults(economy: Economy) -> Iterator[tuple[str, str]]:
    """Elsewhere the savers who hold the debt would have to earn less than the market rate."""
    if economy.settings["capital_market"] == "small_open":
        return
    inputs, calibrated = economy.inputs, {each.parameter for each in economy.pairings}
    used = {
        "government_interest_rate": "government_interest_rate" in inputs,
        "refinanced_share": (inputs["refinanced_share"] < 1).any(),
        "old_debt_spread": inputs["old_debt_spread"].any(),
        "debt_premium": inputs["debt_premium"].any(),
    }
    for name, is_used in used.items():
        if is_used or name in calibrated:
            yield name, f"{name} needs a small open economy, where foreigners can hold the debt"
