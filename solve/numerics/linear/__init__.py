"""Linear equations in a Jacobian: the cohorts side by side, then the aggregates.

Imports `compiler`, and nothing else of `numerics`.
"""
