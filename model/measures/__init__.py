"""Gaps, accounts and welfare of a solved path, as arrays. Imports no block."""
