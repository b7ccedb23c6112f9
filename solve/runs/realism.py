"""A look at the economy itself: its main ratios against ranges that any country lies within."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...data.declarations import Array
from ...data.workbook.economy import Economy
from ...model.snapshot import Snapshot

# Stocks are smaller in years of GDP where a life has fewer, and so longer, periods.
ADULT_LIFE = 80
# The part of adult life over which consumption is compared: about the ages 25 to 75.
PRIME = (0.07, 0.7)

# Where the inputs that may be to blame usually lie.
_USUAL = {
    "time_preference": (-0.01, 0.03),
    "intertemporal_elasticity": (0.2, 1),
    "world_interest_rate": (0.025, 0.07),
    "productivity_growth": (0, 0.03),
    "depreciation": (0.03, 0.12),
    "capital_share": (0.2, 0.45),
    "consumption_tilt": (-0.01, 0.01),
}
_SAVING = ("time_preference", "world_interest_rate", "intertemporal_elasticity")
_INVESTING = ("world_interest_rate", "depreciation", "capital_share", "time_preference")


@dataclass(frozen=True)
class Ratio:
    words: str
    # By region and year.
    measure: Callable[[Snapshot, Economy], Array]
    low: float
    high: float
    # The likeliest first. Another is blamed if it lies much further from its usual range.
    suspects: tuple[str, ...]
    is_stock: bool = False
    unit: str = "of GDP"


def _of_gdp(*names: str) -> Callable[[Snapshot, Economy], Array]:
    return lambda path, _: (sum(path[x] for x in names if x in path) / path["firms.gdp"])[:, 0, 0]


def _foreign_assets(path: Snapshot, economy: Economy) -> Array:
    """With the debt held at its first ratio, since one that drifts has a warning of its own."""
    debt = _of_gdp("government.public_debt")(path, economy)
    return _of_gdp("market.net_foreign_assets")(path, economy) + debt - debt[:, :1]


def _consumption_spread(path: Snapshot, economy: Economy) -> Array:
    first, last = economy.settings["adult_age"], economy.settings["last_age"]
    young, old = (first + round(share * (last - first)) for share in PRIME)
    by_age = path["households.consumption"][:, :, young : old + 1].mean(axis=1)
    return by_age.max(axis=1) / by_age.min(axis=1)


_WEALTH = ("households.household_assets", "funded.funded_assets", "fund.fund_assets")
_SPENDING = ("totals.consumption", "totals.consumption_tax_revenue")
RATIOS = (
    Ratio("households' wealth, with pension funds, is", _of_gdp(*_WEALTH), 0, 10, _SAVING, True),
    Ratio("firms' capital is", _of_gdp("firms.capital"), 0.8, 5.5, _INVESTING, True),
    Ratio("private consumption is", _of_gdp(*_SPENDING), 0.2, 0.95, _SAVING),
    Ratio("net foreign assets are", _foreign_assets, -4, 7, _SAVING, True),
    Ratio("the trade balance is", _of_gdp("market.trade_balance"), -0.3, 0.4, _SAVING),
    Ratio(
        "in mid-life, the highest consumption by age is",
        _consumption_spread,
        1,
        4,
        ("consumption_tilt", *_SAVING),
        unit="of the lowest",
    ),
)


def stray_ratios(
    path: Snapshot, economy: Economy, region: int, base: Snapshot | None
) -> Iterator[str]:
    """A scenario's stray ratios, apart from those that already stray in its base."""
    settings = economy.settings
    life = min((settings["last_age"] - settings["adult_age"] + 1) / ADULT_LIFE, 1)
    for ratio in RATIOS:
        low = ratio.low * life if ratio.is_stock and ratio.low > 0 else ratio.low
        values = ratio.measure(path, economy)[region]
        step = _first_stray(values, low, ratio.high)
        if step is None:
            continue
        if base and _first_stray(ratio.measure(base, economy)[region], low, ratio.high) is not None:
            continue
        yield (
            f"implausible economy: {ratio.words} {values[step]:.0%} {ratio.unit} in "
            f"{path.years[step]}, where {low:.0%} to {ratio.high:.0%} is to be expected. "
            f"{_likely_cause(ratio, path, economy, region, step)}"
        )


def _first_stray(values: Array, low: float, high: float) -> int | None:
    """The first year if it strays, else the year that strays most, if any does."""
    beyond = np.maximum(low - values, values - high)
    # An investment spike, or choices made as if the horizon were not there, say little.
    lasting = beyond[: max(len(values) * 3 // 4, 1)]
    if (lasting > 1e-9).sum() < min(3, len(lasting)):
        return None
    return 0 if beyond[0] > 1e-9 else int(lasting.argmax())


def _likely_cause(ratio: Ratio, path: Snapshot, economy: Economy, region: int, step: int) -> str:
    def value(name: str) -> float:
        values = path[f"inputs.{name}"][region]
        return float(np.median(values[..., min(step, values.shape[2] - 1)]))

    def oddness(name: str) -> float:
        low, high = _USUAL[name]
        return max(low - value(name), value(name) - high, 0) / (high - low)

    here = economy.settings["regions"][region]
    calibrated = {x.parameter: x.target for x in economy.pairings if x.region == here}
    suspects = [
        name
        for name in ratio.suspects
        if f"inputs.{name}" in path and (name != "consumption_tilt" or value(name))
    ]
    if not suspects:
        return "Look at the propensities to consume and the shares placed abroad."

    def guilt(name: str) -> tuple[bool, float]:
        # An odd value that calibration found is more often a symptom than the cause.
        given = name not in calibrated and oddness(name) > 0
        return given, oddness(name) * (3 if name == suspects[0] else 1)

    name = max(suspects, key=guilt)
    text = f"The likeliest cause is {name}, at {value(name):.3g}"
    if name in calibrated:
        return f"{text}, which the target {calibrated[name]} determines."
    if name == "world_interest_rate":
        return (
            f"{text}. It is what all capital earns; for public debt, give government_interest_rate."
        )
    if name == "time_preference":
        return f"{text}. Let the target wealth_ratio determine it."
    return f"{text}."
