"""Inputs of the blocks in `model/blocks/households`. Imports `kinds` and `declarations`."""
