"""Inputs of the blocks in `model/blocks/households`. Imports only `declarations`."""
