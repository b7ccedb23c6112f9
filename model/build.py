"""Puts the blocks that a workbook's settings pick into one model."""

import pyomo.core as pyo

from ..data import Workbook
from ..data.economy import Economy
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


def _add_sectors(m: Model) -> None:
    optimising = m.settings["households"] in PREFERENCES
    add_population(m)
    add_returns(m)
    add_households(m)
    if optimising:
        add_planned_budget(m)
        PREFERENCES[m.settings["households"]](m)
    else:
        add_given_employment(m)
        add_yields(m)
        add_holdings(m)
    add_family(m)
    add_firms(m)
    add_investment(m)
    add_taxes(m)
    add_spending(m)
    add_other_production(m)
    add_pensions(m)
    add_government(m)
    add_public_balance_sheet(m)
    if not optimising:
        add_propensities(m)
        add_national_accounts(m)


def steady_state(economy: Economy) -> Model:
    """The base year repeated for ever, with the calibration targets as equations."""
    m = Model(economy, steady=True)
    add_inputs(m)
    _add_sectors(m)
    add_market(m)
    add_targets(m)
    return m


def transition(
    economy: Economy,
    past: Snapshot | None = None,
    first_year: int | None = None,
    guess: Snapshot | None = None,
    compared_with: Snapshot | None = None,
) -> Model:
    """The perfect-foresight path that follows `past`, from `first_year` on."""
    m = Model(economy, past=past, first_year=first_year)
    add_inputs(m, compared_with)
    _add_sectors(m)
    if compared_with is not None and m.settings["redistribution_authority"] == "yes":
        add_authority(m, compared_with)
    add_market(m)
    add_closure(m)
    add_incidence(m)
    m.start_from(guess)
    return m


def build_model(
    book: Workbook, scenario: str = BASELINE, *, steady: bool = False
) -> pyo.ConcreteModel:
    """A scenario's path, or the steady state that calibration solves, as ordinary Pyomo.

    Nothing is solved, so inputs hold the workbook's values. For the model at its calibrated
    solution, use `run(book)[scenario].model()`.
    """
    economy = book.economy(book.changes(scenario))
    m = steady_state(economy) if steady else transition(economy)
    expand(m)
    return m
