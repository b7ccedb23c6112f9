"""Targets that cannot be met, because something else already settles them or their input."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from ..declarations import Array, Catalogue
from ..demography import DEMOGRAPHIC
from ..inputs.goals import Goal, terms_of
from ..inputs.settings import Settings
from ..inputs.view import Inputs

# They say who is alive or at work, or only what a report measures.
_DATA = (*DEMOGRAPHIC, "retirement_age", "pension_age", "retirement_link", "debt_target")
# With debt given in every year, these follow from it.
_BUDGET = {"primary_balance_share", "budget_balance_share", "debt_ratio"}


def unfit(target: str, parameter: str, known: Catalogue, settings: Settings) -> str | None:
    """Why the target and the input cannot be paired in any year."""
    if parameter in _DATA:
        return f"{parameter} is data; calibration cannot determine it"
    if not known.inputs[parameter].applies(settings):
        return f"this economy does not use {parameter}"
    for _, name in terms_of(target):
        if not known.targets[name].applies(settings):
            return f"this economy has no {name}"
    if target == "interest_rate" and settings["capital_market"] == "small_open":
        return "the interest rate of a small open economy is world_interest_rate, not a target"
    return None


def settled(target: str, parameter: str, settings: Settings, region: str, year: int) -> str | None:
    """Why the target or the input is not free in the years of a path up to `year`."""
    closure = settings.of("closure", region)
    closed = year >= (settings.of("closure_year", region) or 0)
    yearly = closed and closure in ("debt_path", "debt_ratio", "gradual_return")
    if target == "budget_gap":
        return "budget_gap describes the steady state; on a path, use primary_balance_share"
    if yearly and target in _BUDGET and (target, parameter) != ("debt_ratio", "public_debt"):
        return f"the closure {closure} sets {target}; choose 'none', or a later closure_year"
    if yearly and parameter == settings.of("budget_instrument", region):
        return f"{parameter} closes the budget, so the closure {closure} would undo its change"
    way = target.removesuffix("balance_share") + "balanced_by"
    if way in settings and settings.of(way, region) != "deficit":
        return f"on a path the pension balances, unless {way} is 'deficit'"
    if target == "foreign_asset_ratio" and settings["capital_market"] == "closed":
        return "a closed economy has no foreign assets"
    return None


def goal_faults(
    goals: Sequence[Goal],
    met_first: Sequence[tuple[str, str, str]],
    inputs: Inputs,
    arrays: Mapping[str, Array],
) -> Iterator[tuple[str, str]]:
    """Places and reasons. `met_first` has the region, target and input of first-year rows."""
    settings = inputs.settings
    for goal in goals:
        region, last = str(goal.group.region), goal.values[-1][0] - goal.lag
        for name in goal.parameters:
            if reason := unfit(goal.target, name, inputs.known, settings) or settled(
                goal.target, name, settings, region, last
            ):
                yield goal.place, reason
            elif name not in arrays:
                yield goal.place, f"{name} needs a value to start from"
            elif goal.how == "scale" and name not in inputs.determined:
                values = arrays[name][goal.group.index(settings.grid)]
                for year, _ in goal.values:
                    if not values[..., year - goal.lag - settings["first_year"]].any():
                        yield goal.place, f"{name} is zero in {year}, so it cannot be scaled"
                        break
            if goal.values[0][0] == settings["first_year"] and any(
                where == region and (target == goal.target or parameter == name)
                for where, target, parameter in met_first
            ):
                yield goal.place, "Calibration has this target or input in the first year too"
        if goal.group.sex and settings["sexes"] == "pooled":
            yield goal.place, "the sexes are pooled, so a target cannot move one alone"
    for one, other in combinations(goals, 2):
        if (one.group.region, one.announced) != (other.group.region, other.announced):
            continue
        if one.target == other.target and dict(one.values).keys() & dict(other.values):
            yield other.place, f"duplicate row: {one.target} is also a target in {one.place}"
        shared = set(one.parameters) == set(other.parameters) and one.group == other.group
        moved = [{year - goal.lag for year, _ in goal.values} for goal in (one, other)]
        if shared and moved[0] & moved[1]:
            names = " + ".join(one.parameters)
            yield (
                other.place,
                f"{names} cannot meet both {other.target} and {one.target} ({one.place})",
            )
