"""The Calibration sheet: which base-year target determines which input."""

from dataclasses import dataclass, replace

from ..declarations import Catalogue
from ..files.sheets import Sheet
from ..files.tables import Record, find_table
from ..inputs.goals import WAYS, is_growth, is_stock, read_target
from ..inputs.grid import read_group
from ..inputs.profiles import read_value
from ..inputs.settings import Settings
from ..problems import Problems, refuse
from .goal_checks import settled, unfit

COLUMNS = ("target", "region", "value", "determines", "how", "met_in")
MOMENTS = ("steady_state", "first_year", "first_year_and_before")
# Like stocks, these come mostly from the years before the first.
_INHERITED = (
    "wealth_to_wages",
    "inheritance_rate",
    "occupational_pension_share",
    "notional_pension_share",
    "interest_share",
    "asset_revenue_share",
)


@dataclass(frozen=True)
class Pairing:
    """In one region, `parameter` is shifted or scaled until `target` equals `value`."""

    target: str
    value: float
    parameter: str
    how: str
    region: str
    place: str
    # Met again in the baseline's first year, which is no steady state where the population ages.
    first_year: bool = False
    # It is met there by an input that has had its value before, so through the steady state.
    inherited: bool = False


def read_calibration(
    sheet: Sheet | None, known: Catalogue, settings: Settings, problems: Problems
) -> list[Pairing]:
    pairings: list[Pairing] = []
    with problems.collect():
        table = find_table(sheet, ["target", "value", "determines"]) if sheet else None
        for record in table.records(COLUMNS) if table else ():
            with problems.collect():
                for pairing in _read_row(record, known, settings):
                    _add(pairing, pairings)
    if settings["capital_market"] == "world":
        with problems.collect():
            _leave_one_rate(pairings, problems)
    return pairings


def _leave_one_rate(pairings: list[Pairing], problems: Problems) -> None:
    """A world has one interest rate, so a second target for it would determine nothing."""
    rates = [each for each in pairings if each.target == "interest_rate"]
    lenders = {each.region for each in pairings if each.target == "foreign_asset_ratio"}
    rates.sort(key=lambda each: each.region not in lenders)
    for other in rates[1:]:
        text = f"the world has one interest_rate, which the target for {rates[0].region} sets"
        if other.value != rates[0].value or other.region in lenders:
            raise refuse(other.place, f"{text}; give {other.region} another target, or none")
        pairings[pairings.index(other)] = replace(
            other, target="foreign_asset_ratio", value=0.0, inherited=other.first_year
        )
        instead = f"in {other.region}, {other.parameter} meets a foreign_asset_ratio of 0 instead"
        problems.add(other.place, f"{text}; {instead}", "note")


def _read_row(record: Record, known: Catalogue, settings: Settings) -> list[Pairing]:
    target, cell = read_target(record["target"], known), record["determines"]
    parameter = known.inputs[cell.choice(known.inputs, "parameter")]
    if reason := unfit(target.name, parameter.name, known, settings):
        raise refuse((cell if parameter.name in reason.split() else record["target"]).place, reason)
    if not set(target.axes) <= set(parameter.axes):
        raise refuse(cell.place, f"{target.name} varies by age, and {parameter.name} does not")
    value = read_value(record["value"], target)
    how = "shift" if record["how"].blank else record["how"].choice(WAYS, "way")
    region = read_group(record, target.name, ("region",), settings.grid).region
    regions = [region] if region else settings["regions"]
    met_in = record["met_in"]
    moment = "steady_state" if met_in.blank else met_in.choice(MOMENTS, "moment")
    again = moment != "steady_state"
    if again and ("age" in target.axes or is_growth(target)):
        kind = "by age" if "age" in target.axes else "for growth"
        raise refuse(met_in.place, f"a target {kind} can only be met in the steady state")
    inherited = again and (moment != "first_year" or is_stock(target) or target.name in _INHERITED)
    for each in regions if again and not is_stock(target) else ():
        if reason := settled(target.name, parameter.name, settings, each, settings["first_year"]):
            raise refuse(met_in.place, f"{target.name} cannot be met in the first year: {reason}")
    return [
        Pairing(target.name, value, parameter.name, how, each, cell.place, again, inherited)
        for each in regions
    ]


def _add(new: Pairing, pairings: list[Pairing]) -> None:
    for old in pairings:
        if old.region == new.region and old.target == new.target:
            raise refuse(new.place, f"duplicate row: {new.target} is also a target in {old.place}")
        if old.region == new.region and old.parameter == new.parameter:
            text = f"{new.parameter} cannot meet both {new.target} and {old.target} ({old.place})"
            raise refuse(new.place, text)
    pairings.append(new)
