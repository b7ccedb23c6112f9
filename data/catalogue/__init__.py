"""Every setting, input and calibration target, declared once."""

from collections.abc import Iterable

from ..declarations import Catalogue, Line
from . import demography, economy, spending


def catalogue(lines: Iterable[Line] = ()) -> Catalogue:
    """The standard declarations, plus those that a workbook's own spending lines bring."""
    lines = (*spending.STANDARD_LINES, *lines)
    settings = [*economy.SETTINGS, *demography.SETTINGS, *spending.settings(lines)]
    inputs = [*demography.INPUTS, *economy.INPUTS, *spending.inputs(lines)]
    targets = [*economy.TARGETS, *spending.targets(lines)]
    return Catalogue(
        settings={each.name: each for each in settings},
        inputs={each.name: each for each in inputs},
        targets={each.name: each for each in targets},
        lines=lines,
    )
