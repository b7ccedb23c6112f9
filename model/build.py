"""Puts the blocks that a workbook's settings pick into one model."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import pyomo.core as pyo

from ..data import Workbook
from ..data.inputs.goals import Goal
from ..data.inputs.scenarios import BASELINE
from ..data.problems import refuse, suggestion
from ..data.workbook.calibration import Pairing
from ..data.workbook.economy import Economy
from ..data.workbook.own_blocks import BlockFiles, load, with_blocks
from .blocks.firms.investment import add_investment
from .blocks.firms.other_production import add_other_production
from .blocks.firms.production import add_firms
from .blocks.government.balance_sheet import add_public_balance_sheet
from .blocks.government.budget import add_government
from .blocks.government.closure import add_closure, start_closure
from .blocks.government.incidence import add_incidence
from .blocks.government.progressive_tax import add_progressive_tax
from .blocks.government.spending import add_spending
from .blocks.government.taxes import add_taxes
from .blocks.households.asset_classes import add_holdings
from .blocks.households.budget import add_households, add_planned_budget
from .blocks.households.employment import add_given_employment
from .blocks.households.family import add_family
from .blocks.households.groups import add_distribution
from .blocks.households.preferences import PREFERENCES
from .blocks.households.propensities import add_propensities
from .blocks.households.work import add_work
from .blocks.inputs import add_inputs
from .blocks.markets.capital_market import add_market
from .blocks.markets.national_accounts import add_national_accounts
from .blocks.markets.portfolios import add_yields
from .blocks.pensions.pillars import add_pensions
from .blocks.population import add_population
from .blocks.returns import add_returns
from .blocks.targets import add_targets
from .blocks.volumes import add_volumes
from .blocks.welfare.authority import add_authority
from .blocks.welfare.services import add_public_services
from .blocks.welfare.utility import add_utility
from .components import expand
from .frame import Model
from .own import add_own
from .rules.sources import PACKAGE, library_of
from .snapshot import Snapshot

Builder = Callable[[Model], None]


def _sectors(m: Model) -> dict[str, Builder]:
    """The blocks in the order in which they are built. A modeller's own may replace one by name."""
    optimising = m.settings["households"] in PREFERENCES
    steps: dict[str, Builder] = {
        "population": add_population,
        "returns": add_returns,
        "households": add_households,
        "work": add_work,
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
        "volumes": add_volumes,
        "taxes": add_taxes,
        "spending": add_spending,
        "progressive_tax": add_progressive_tax,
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
        m.is_standard &= replaced is None
        steps[replaced or f"{len(steps)}: {block.file}"] = partial(add_own, block)
    if not optimising:
        steps |= {"propensities": add_propensities, "national_accounts": add_national_accounts}
    return steps


def _assemble(m: Model, compared_with: Snapshot | None = None) -> Model:
    m.compared_with = compared_with
    add_inputs(m, compared_with)
    for add in _sectors(m).values():
        add(m)
    # Standard rules call these, and a modeller's may hold numbers.
    utilities = [vars(m)[name] for name in ("utility", "marginal_utility") if name in vars(m)]
    m.is_standard &= all(library_of(each) == PACKAGE for each in utilities)
    add_utility(m)
    add_public_services(m)
    if m.settings["redistribution_authority"] == "yes" and compared_with is not None:
        add_authority(m, compared_with)
    add_market(m)
    if not m.steady:
        add_closure(m)
        add_incidence(m)
        if m.settings["groups"]:
            add_distribution(m)
    if m.steady:
        add_targets(m)
    return m


def steady_state(economy: Economy) -> Model:
    """The base year repeated for ever, with the calibration targets as equations."""
    return _assemble(Model(economy, steady=True))


def transition(
    economy: Economy,
    past: Snapshot | None = None,
    first_year: int | None = None,
    guess: Snapshot | None = None,
    compared_with: Snapshot | None = None,
    aims: tuple[Sequence[Pairing], Sequence[Goal]] | None = None,
) -> Model:
    """The perfect-foresight path that follows `past`, from `first_year` on.

    `aims` are first-year targets and goals. They become equations, and their inputs unknowns.
    """
    m = Model(economy, past=past, first_year=first_year)
    if aims:
        m.pairings, m.goals = tuple(aims[0]), tuple(aims[1])
    _assemble(m, compared_with)
    if aims:
        add_targets(m)
    m.start_from(guess)
    start_closure(m, guess)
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
    m.base_economy = book.economy()
    expand(m)
    return m
