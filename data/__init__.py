"""Workbooks: reading, checking, and the population projection."""

from .problems import InputError
from .workbook.book import Workbook
from .workbook.reader import read_workbook

__all__ = ["InputError", "Workbook", "read_workbook"]
