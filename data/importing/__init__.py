"""Downloaded statistics, put into a workbook. Imports `workbook` and what it does."""

from .importer import import_files

__all__ = ["import_files"]
