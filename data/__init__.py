"""Workbooks: reading, checking, and the population projection."""

from .problems import InputError
from .reader import read_workbook
from .workbook import Workbook

__all__ = ["InputError", "Workbook", "read_workbook"]
