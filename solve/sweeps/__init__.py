"""Grids and random draws over a scenario. Imports `runs` and `workers`."""
