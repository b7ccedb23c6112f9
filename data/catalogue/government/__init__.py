"""Inputs of the blocks in `model/blocks/government`. Imports only `declarations`."""
