"""Where calibration starts an input that the workbook leaves out, or states far from its value."""

import math
from collections.abc import Mapping
from typing import Any

from ..declarations import Input

# For an economy with a GDP per head of one.
_USUAL = {
    "tfp": 1.5,
    "capital_share": 0.3,
    "work_disutility": 40,
    "leisure_weight": 0.05,
    "leisure_curvature": 3,
    "normal_hours": 0.5,
    "labour_elasticity": 0.3,
    "intertemporal_elasticity": 0.6,
    "time_preference": 0.015,
    "depreciation": 0.05,
    "world_interest_rate": 0.035,
    "government_interest_rate": 0.02,
    "paygo_accrual": 0.01,
    "propensity_wages": 0.8,
}
_INSTEAD = {
    ("production", "ces"): {"tfp": 0.4, "capital_share": 0.7},
    ("households", "log_with_bequests"): {"leisure_weight": 2, "leisure_curvature": 1.5},
}


def usual_value(name: str, settings: Mapping[str, Any]) -> float | None:
    chosen = (values for (key, choice), values in _INSTEAD.items() if settings[key] == choice)
    return next((values[name] for values in chosen if name in values), _USUAL.get(name))


def starting_value(declared: Input, settings: Mapping[str, Any]) -> float:
    """Never zero, so that it can be scaled."""
    if usual := usual_value(declared.name, settings):
        return usual
    low = max(declared.low, 0)
    return declared.default or (low + (declared.high - low) / 10 if declared.high < math.inf else 1)
