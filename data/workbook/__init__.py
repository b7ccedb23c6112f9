"""A whole workbook, read and checked. Imports `inputs`, `demography` and what they do."""
