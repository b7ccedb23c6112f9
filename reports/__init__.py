"""Results as files: the Excel report, CSV tables and run.json."""

from typing import TYPE_CHECKING

from ..solve.loading import on_demand
from .files.folder import Folder
from .files.store import read_results
from .report import write_report

if TYPE_CHECKING:
    from .sweeps.report import write_sweep_report

__all__ = ["Folder", "read_results", "write_report", "write_sweep_report"]
__getattr__, __dir__ = on_demand(__name__, write_sweep_report=".sweeps.report")
