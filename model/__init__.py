"""The economics, as Pyomo blocks, and what a block of your own is made from."""

from ..data.declarations import Input
from . import units
from .block import Block
from .build import build_model
from .components import Param, Var
from .indices import Age, Equation, Region, Sex, Term, Year
from .released import keep_released_names

keep_released_names()

__all__ = [
    "Age",
    "Block",
    "Equation",
    "Input",
    "Param",
    "Region",
    "Sex",
    "Term",
    "Var",
    "Year",
    "build_model",
    "units",
]
