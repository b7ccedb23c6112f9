"""Every setting, input and target, declared once, by sector. Imports `declarations`, `names`."""

from collections.abc import Iterable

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


def catalogue(lines: Iterable[Line] = ()) -> Catalogue:
    """The standard declarations, plus those that a workbook's own spending lines bring."""
    lines = (*spending.STANDARD_LINES, *lines)
    settings = [each for topic in TOPICS.values() for each in topic.SETTINGS]
    inputs = [each for topic in TOPICS.values() for each in topic.INPUTS]
    targets = [each for topic in TOPICS.values() for each in getattr(topic, "TARGETS", ())]
    return Catalogue(
        settings={each.name: each for each in (*settings, *spending.settings(lines))},
        inputs={each.name: each for each in (*inputs, *spending.inputs(lines))},
        targets={each.name: each for each in (*targets, *spending.targets(lines))},
        lines=lines,
        reserved=first_release() | {x.format(as_written(y.name)) for x in OF_A_LINE for y in lines},
    )
