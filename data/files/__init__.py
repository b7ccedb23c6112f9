"""Spreadsheets and text files as grids and cells. Imports only `data`'s own modules."""
