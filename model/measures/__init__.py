"""Gaps, accounts, welfare and warnings of a solved path, from its arrays. Imports no block."""
