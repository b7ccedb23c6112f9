"""Results as files: the Excel report, CSV tables and run.json."""

from .files.folder import Folder
from .files.store import read_results
from .report import write_report
from .sweeps.report import write_sweep_report

__all__ = ["Folder", "read_results", "write_report", "write_sweep_report"]
