"""The Calibration sheet: which base-year target determines which input."""

from dataclasses import dataclass

import numpy as np

from ..declarations import Array, Catalogue
from ..demography import DEMOGRAPHIC
from ..files.sheets import Sheet
from ..files.tables import Record, find_table
from ..inputs.grid import read_group
from ..inputs.profiles import read_value
from ..inputs.settings import Settings
from ..problems import Problems, refuse

COLUMNS = ("target", "region", "value", "determines", "how", "met_in")
WAYS = ("shift", "scale")
MOMENTS = ("steady_state", "first_year")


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


@dataclass(frozen=True)
class Adjustment:
    """What calibration found for one input. It applies to every year."""

    shift: Array
    scale: Array

    def on(self, values: Array) -> Array:
        return np.broadcast_to(values * self.scale + self.shift, values.shape).copy()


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
    return pairings


def _read_row(record: Record, known: Catalogue, settings: Settings) -> list[Pairing]:
    target = known.targets[record["target"].choice(known.targets, "target")]
    cell = record["determines"]
    parameter = known.inputs[cell.choice(known.inputs, "parameter")]
    if parameter.name in (*DEMOGRAPHIC, "retirement_age", "debt_target"):
        raise refuse(cell.place, f"{parameter.name} is data; calibration cannot determine it")
    if not parameter.applies(settings):
        raise refuse(cell.place, f"this economy does not use {parameter.name}")
    if not target.applies(settings):
        raise refuse(record["target"].place, f"this economy has no {target.name}")
    if not set(target.axes) <= set(parameter.axes):
        raise refuse(cell.place, f"{target.name} varies by age, and {parameter.name} does not")
    if target.name == "interest_rate" and settings["capital_market"] == "small_open":
        text = "the interest rate of a small open economy is world_interest_rate, not a target"
        raise refuse(record["target"].place, text)
    value = read_value(record["value"], target)
    how = "shift" if record["how"].blank else record["how"].choice(WAYS, "way")
    region = read_group(record, target.name, ("region",), settings["regions"]).region
    regions = [region] if region else settings["regions"]
    moment = record["met_in"]
    again = not moment.blank and moment.choice(MOMENTS, "moment") == "first_year"
    if again and "age" in target.axes:
        raise refuse(moment.place, "a target by age can only be met in the steady state")
    return [
        Pairing(target.name, value, parameter.name, how, each, cell.place, again)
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
