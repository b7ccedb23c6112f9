"""Real financial saving by sector (GAMMA, table A.1). It adds up to the current account."""

from ...block import Block
from ...components import Rule
from ...frame import Model
from ...indices import Region, Term, Year
from ...ledger import FAMILY, FIRMS, FUNDS, GOVERNMENT, HOUSEHOLDS, PUBLIC_UNITS, RENTS
from ...units import MONEY

# By series: whose it is, and the parties that make up the sector.
_SECTORS = {
    "household_saving": ("Households'", HOUSEHOLDS, FAMILY),
    "fund_saving": ("Pension funds'", FUNDS),
    "government_lending": ("The government's", GOVERNMENT, PUBLIC_UNITS),
    "firm_lending": ("Firms'", FIRMS, RENTS),
}


def add_saving(m: Model) -> None:
    b = m.sector_saving = Block(doc="What each sector adds to its financial assets.")
    for name, (whose, *parties) in _SECTORS.items():
        doc = f"{whose} income with real returns, less all outlays."
        b.Expression(m.yearly, doc, name, report=MONEY)(_saving(m, parties))


def _saving(m: Model, parties: list[str]) -> Rule:
    returns = [
        (each.sign, m.positions.component(f"{each.name}_income"))
        for each in m.ledger.positions
        if each.sector in parties
    ]
    returns += [(-1, m.government.real_interest)] * (GOVERNMENT in parties)

    def saving(b: Block, r: Region, t: Year) -> Term:
        flows = sum([m.ledger.balance(party, r, t) for party in parties])
        return flows + sum([sign * income[r, t] for sign, income in returns])

    return saving
