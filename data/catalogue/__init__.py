"""Every setting, input and target, declared once, by sector. Imports `declarations`, `names`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from ..declarations import Catalogue, Line
from ..names import as_written, first_release
from . import demography, economy, firms, markets, pensions
from .government import budget, schedules, spending
from .households import optimising, propensities

# By heading in the reference.
TOPICS = {
    "economy": economy,
    "demography": demography,
    "households": optimising,
    "propensities": propensities,
    "firms": firms,
    "markets": markets,
    "government": budget,
    "pensions": pensions,
    "schedules": schedules,
}
# What the first release named after a line. Never add any.
OF_A_LINE = (
    *("inputs.{}", "inputs.{}_growth", "inputs.{}_per_death", "settings.{}_indexation"),
    *("totals.{}_spending", "totals.{}_revenue", "series.{}_spending", "series.{}_revenue"),
)


def catalogue(lines: Iterable[Line] = (), schemes: Sequence[str] = ()) -> Catalogue:
    """The standard declarations, plus those that a workbook's own lines and schemes bring."""
    lines, repeats = (*spending.STANDARD_LINES, *lines), {}

    def declared(kind: str, of_lines: Iterable[Any]) -> dict[str, Any]:
        found = [each for topic in TOPICS.values() for each in getattr(topic, kind, ())]
        for scheme, each in product(schemes, filter(_is_of_a_scheme, found)):
            name, meaning = (x.replace(pensions.PAYGO, scheme) for x in (each.name, each.meaning))
            found.append(replace(each, name=name, meaning=as_written(f"For {scheme}: {meaning}")))
            repeats[name] = each.name
        return {each.name: each for each in (*found, *of_lines)}

    return Catalogue(
        settings=declared("SETTINGS", spending.settings(lines)),
        inputs=declared("INPUTS", spending.inputs(lines)),
        targets=declared("TARGETS", spending.targets(lines)),
        schemes=tuple(schemes),
        repeats=repeats,
        lines=lines,
        reserved=first_release() | {x.format(as_written(y.name)) for x in OF_A_LINE for y in lines},
    )


def _is_of_a_scheme(declared: Any) -> bool:
    return pensions.PAYGO in declared.name and declared.name != "paygo_pension"
