"""Writes imported series into a workbook, and nothing else of it. Imports `series`."""
