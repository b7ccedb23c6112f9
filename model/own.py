"""Adds a modeller's own block to the model, and blames its faults on its file."""

import pyomo.core as pyo

from ..data.declarations import OwnBlock
from ..data.problems import refuse
from ..data.workbook.own_blocks import load, where
from .frame import Model


def add_own(block: OwnBlock, m: Model) -> None:
    before = {id(component) for component in m.component_objects()}
    try:
        load(block).build(m)
    except Exception as error:
        raise refuse(where(block, error), f"{type(error).__name__}: {error}") from None
    for component in m.component_objects((pyo.Var, pyo.Param, pyo.Expression, pyo.Constraint)):
        if id(component) not in before:
            if not hasattr(component, "cells"):
                raise refuse(block.file, f"{component.name} must be put on a pyolg.model.Block")
            component.own = True
