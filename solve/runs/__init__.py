"""Calibration, scenarios and their results. Imports `numerics`, `compiler` and `workers`."""
