"""The lump-sum redistribution authority of Auerbach and Kotlikoff (1987)."""

from ...block import Block
from ...components import Param, Var
from ...frame import Model
from ...indices import Age, Equation, Label, Region, Sex, Term, Year
from ...ledger import ABROAD, AUTHORITY, Position
from ...snapshot import Snapshot
from ...units import MONEY, PER_PERSON
from ..returns import carried
from .compensation import add_gain


def add_authority(m: Model, reference: Snapshot) -> None:
    b = m.authority = Block(doc="Compensates the living; the unborn share what is left.")
    b.collective = True
    total = add_gain(m, b, reference, reference.at("households.consumption", m.layout.years))
    b.grant.report = PER_PERSON
    b.unborn = Param(m.people, m.year - m.age > m.layout.years[0], "One for those born later.")
    b.efficiency_gain = Var(m.regional, "The gain of each person not yet born.")
    wealth = reference.at("welfare.portable_wealth", m.layout.years)
    b.base_wealth = Param(m.people, wealth, "What a survivor holds in the base.")
    b.closing_assets = Var(m.yearly, "The authority's assets at the end of the year.")

    @b.Expression(m.yearly, "The authority's assets at the start of the year.", report=MONEY)
    def authority_assets(b: Block, r: Region, t: Year) -> Term:
        return carried(m, b.closing_assets, m.market.gross_return, r, t)

    @b.Expression(m.adults, "What the cohort holds beyond its wealth in the base.")
    def extra_wealth(b: Block, *index: Label) -> Term:
        return m.welfare.portable_wealth[index] - b.base_wealth[index]

    # Migrants have the wealth of the cohort that they join, which would else come for free.
    @b.Expression(m.yearly, "Grants that bring migrants level with their cohort.")
    def migrant_grants(b: Block, r: Region, t: Year) -> Term:
        return m.summed(m.population.joining, b.extra_wealth, r, t)

    to_migrants = m.ledger.add(b.migrant_grants, AUTHORITY, ABROAD)
    stocks = b.authority_assets, b.closing_assets, m.market.gross_return
    m.ledger.positions.append(Position("authority", AUTHORITY, 1, *stocks, m.inputs.bond_share))

    @b.Constraint(m.entrants, "The living gain nothing; the unborn all gain the same.")
    def sharing(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Equation:
        return b.gain[r, s, a, t] == b.unborn[r, s, a, t] * b.efficiency_gain[r]

    @b.Constraint(m.yearly, "Grants come out of the authority's assets.")
    def budget(b: Block, r: Region, t: Year) -> Equation:
        return b.closing_assets[r, t] == b.authority_assets[r, t] - total[r, t] - to_migrants[r, t]

    @b.Constraint(m.yearly.where(m.is_last), "In the end its assets follow the trend.")
    def terminal_assets(b: Block, r: Region, t: Year) -> Equation:
        kept = b.closing_assets[r, t] * m.market.gross_return[r, t]
        return kept == b.authority_assets[r, t] * m.population.trend_growth[r, t]
