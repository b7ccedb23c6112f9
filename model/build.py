"""Puts the blocks that a workbook's settings pick into one model."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pyomo.core as pyo

from ..data import Workbook
from ..data.declarations import OwnBlock
from ..data.economy import Economy
from ..data.own_blocks import BlockFiles, load, where, with_blocks
from ..data.problems import refuse, suggestion
from ..data.scenarios import BASELINE
from .blocks.closure import add_closure
from .blocks.employment import add_given_employment
from .blocks.family import add_family
from .blocks.firms import add_firms
from .blocks.government import add_government
from .blocks.holdings import add_holdings
from .blocks.households import add_households, add_planned_budget
from .blocks.incidence import add_incidence
from .blocks.inputs import add_inputs
from .blocks.investment import add_investment
from .blocks.market import add_market
from .blocks.national_accounts import add_national_accounts
from .blocks.other_production import add_other_production
from .blocks.pensions import add_pensions
from .blocks.population import add_population
from .blocks.portfolios import add_yields
from .blocks.preferences import PREFERENCES
from .blocks.propensities import add_propensities
from .blocks.public_balance_sheet import add_public_balance_sheet
from .blocks.returns import add_returns
from .blocks.spending import add_spending
from .blocks.targets import add_targets
from .blocks.taxes import add_taxes
from .blocks.welfare import add_authority
from .components import expand
from .frame import Model
from .snapshot import Snapshot

Builder = Callable[[Model], None]


def _sectors(m: Model) -> dict[str, Builder]:
    """The blocks in the order in which they are built. A modeller's own may replace one by name."""
    optimising = m.settings["households"] in PREFERENCES
    steps: dict[str, Builder] = {
        "population": add_population,
        "returns": add_returns,
        "households": add_households,
    }
    if optimising:
        steps |= {
            "budget": add_planned_budget,
            "preferences": PREFERENCES[m.settings["households"]],
        }
    else:
        steps |= {
            "employment": add_given_employment,
            "yields": add_yields,
            "holdings": add_holdings,
        }
    steps |= {
        "family": add_family,
        "firms": add_firms,
        "investment": add_investment,
        "taxes": add_taxes,
        "spending": add_spending,
        "other_production": add_other_production,
        "pensions": add_pensions,
        "government": add_government,
        "balance_sheet": add_public_balance_sheet,
    }
    for block in m.economy.known.blocks:
        replaced = getattr(load(block), "REPLACES", None)
        if replaced is not None and replaced not in steps:
            raise refuse(
                block.file, f"no block '{replaced}' to replace{suggestion(replaced, steps)}"
            )
        steps[replaced or f"{len(steps)}: {block.file}"] = partial(_add_own, block)
    if not optimising:
        steps |= {"propensities": add_propensities, "national_accounts": add_national_accounts}
    return steps


def _add_own(block: OwnBlock, m: Model) -> None:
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


def _assemble(m: Model, compared_with: Snapshot | None = None) -> Model:
    add_inputs(m, compared_with)
    for add in _sectors(m).values():
        add(m)
    if compared_with is not None and m.settings["redistribution_authority"] == "yes":
        add_authority(m, compared_with)
    add_market(m)
    if not m.steady:
        add_closure(m)
        add_incidence(m)
    if m.steady or m.pairings:
        add_targets(m)
    return m


def steady_state(economy: Economy) -> Model:
    """The base year repeated for ever, with the calibration targets as equations."""
    return _assemble(Model(economy, steady=True))


def calibrating_path(economy: Economy, base_year: Snapshot) -> Model:
    """The baseline, with the targets that are to be met in its first year as equations."""
    m = Model(economy, past=base_year)
    m.pairings = [pairing for pairing in economy.pairings if pairing.first_year]
    _assemble(m).start_from(base_year)
    return m


def transition(
    economy: Economy,
    past: Snapshot | None = None,
    first_year: int | None = None,
    guess: Snapshot | None = None,
    compared_with: Snapshot | None = None,
) -> Model:
    """The perfect-foresight path that follows `past`, from `first_year` on."""
    m = _assemble(Model(economy, past=past, first_year=first_year), compared_with)
    m.start_from(guess)
    return m


def build_model(
    book: Workbook, scenario: str = BASELINE, *, steady: bool = False, blocks: BlockFiles = ()
) -> pyo.ConcreteModel:
    """A scenario's path, or the steady state that calibration solves, as ordinary Pyomo.

    Nothing is solved, so inputs hold the workbook's values. For the model at its calibrated
    solution, use `run(book)[scenario].model()`. `blocks` are files with blocks of your own; if
    the workbook gives their inputs, pass them to `read_workbook` instead.
    """
    book = replace(book, known=with_blocks(book.known, blocks))
    economy = book.economy(book.changes(scenario))
    m = steady_state(economy) if steady else transition(economy)
    expand(m)
    return m
