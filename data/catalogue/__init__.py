"""Every setting, input and calibration target, declared once."""

from collections.abc import Iterable

from ..declarations import Catalogue, Line
from . import (
    demography,
    economy,
    firms,
    government,
    households,
    pensions,
    portfolios,
    propensities,
    spending,
)

TOPICS = (economy, demography, households, propensities, firms, portfolios, government, pensions)


def catalogue(lines: Iterable[Line] = ()) -> Catalogue:
    """The standard declarations, plus those that a workbook's own spending lines bring."""
    lines = (*spending.STANDARD_LINES, *lines)
    settings = [each for topic in TOPICS for each in topic.SETTINGS]
    inputs = [each for topic in TOPICS for each in topic.INPUTS]
    targets = [each for topic in TOPICS for each in getattr(topic, "TARGETS", ())]
    return Catalogue(
        settings={each.name: each for each in (*settings, *spending.settings(lines))},
        inputs={each.name: each for each in (*inputs, *spending.inputs(lines))},
        targets={each.name: each for each in (*targets, *spending.targets(lines))},
        lines=lines,
    )
