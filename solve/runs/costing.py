"""Solves the economies between a base and its reform, and gives their budgets."""

from contextlib import suppress
from typing import Any

import pyomo.core as pyo

from ...model.blocks.costing import between, choices_of_unknowns, hold_closure
from ...model.build import transition
from ...model.components import ModelError
from ...model.ledger import GOVERNMENT
from ...model.measures.budget import budget_lines
from ...model.snapshot import Snapshot
from ..compiler.system import System, take_snapshot
from ..numerics.driver import Effort, solve
from .paths import Stage


def partial_path(step: str, stages: list[Stage], base: list[Stage], effort: Effort) -> Snapshot:
    """With the budget's lines. `stages` are the reform's own, so news comes when it does there."""
    path, past = base[-1].path, stages[0].past
    for stage in stages:
        old = [each for each in base if each.year <= stage.year][-1]
        economy = between(step, stage.economy, old.economy)
        if economy is None and path is base[-1].path:
            past = old.path
            continue
        model = transition(economy or old.economy, past, stage.year, old.path, old.path)
        hold_closure(model, old.path)
        if (system := _system(model, step)).size:
            solve(model, effort, finish=False, system=system)
        if stage is stages[-1]:
            _keep_only_the_budget(model)
        plan = take_snapshot(model)
        plan.quantities.update(budget_lines(model.ledger, plan))
        path = past = path.continued_by(plan)
    return path


def _system(model: Any, step: str) -> System:
    first, *others = choices_of_unknowns(model, step)
    try:
        return System(model, first)
    except ModelError:
        for chosen in others:
            with suppress(ModelError):
                return System(model, chosen)
        raise


def _keep_only_the_budget(model: Any) -> None:
    ledger = model.ledger
    wanted = [flow.total for flow in (*ledger.paid[GOVERNMENT], *ledger.received[GOVERNMENT])]
    wanted += [model.population.trend_growth]
    for expression in model.component_objects(pyo.Expression):
        expression.keep = any(expression is each for each in wanted)
