"""Every setting, input and target, declared once, by sector. Imports only `declarations`."""

from collections.abc import Iterable

from ..declarations import Catalogue, Line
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
        displaced={x.name: x for x in inputs if x.name in {line.name for line in lines}},
    )
