"""Where the standard blocks of the first release imported each other from.

A modeller replaces a standard block by starting from its source, so those imports must last.
"""

import sys
from importlib import import_module

_MOVED = {
    "closure": "government.closure",
    "finance": "firms.financing",
    "fund": "pensions.occupational_fund",
    "fund_indicators": "pensions.occupational_indicators",
    "funded": "pensions.funded_accounts",
    "notional": "pensions.notional_accounts",
    "occupational": "pensions.occupational_members",
    "paygo": "pensions.paygo",
    "portfolios": "markets.portfolios",
    "smoothing": "households.smoothing",
}


def keep_released_names() -> None:
    for old, new in _MOVED.items():
        sys.modules[f"{__package__}.blocks.{old}"] = import_module(f".blocks.{new}", __package__)
