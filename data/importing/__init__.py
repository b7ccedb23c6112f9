"""Downloaded demographic statistics, put into a workbook."""

from .importer import import_files

__all__ = ["import_files"]
