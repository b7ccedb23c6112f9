"""Inputs of the blocks in `model/blocks/government`. Imports `kinds` and `declarations`."""
