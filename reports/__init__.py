"""Results as files: the Excel report, CSV tables and run.json."""

from .folder import Folder
from .report import write_report
from .store import read_results
from .sweep_report import write_sweep_report

__all__ = ["Folder", "read_results", "write_report", "write_sweep_report"]
