"""Results as files: the Excel report, CSV tables and run.json."""

from .report import write_report
from .store import read_results

__all__ = ["read_results", "write_report"]
