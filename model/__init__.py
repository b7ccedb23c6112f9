"""The economics, as Pyomo blocks, and what a block of your own is made from."""

from ..data.declarations import Input
from . import units
from .block import Block
from .build import build_model
from .components import Param, Var

__all__ = ["Block", "Input", "Param", "Var", "build_model", "units"]
