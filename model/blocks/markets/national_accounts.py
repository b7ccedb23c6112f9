"""National product, income and saving, with the two checks of the IIASA annex (4.10 and 6)."""

from typing import Any

from ...block import Block
from ...frame import Model
from ...indices import Region, Term, Year
from ...ledger import ABROAD, added
from ...units import MONEY, RATE
from .portfolios import abroad


def add_national_accounts(m: Model) -> None:
    b = m.national = Block(doc="National product, income and saving.")
    inputs, firms, portfolios, ledger = m.inputs, m.firms, m.portfolios, m.ledger

    def wear(r: Region, t: Year) -> Term:
        return inputs.depreciation[r, t]

    def levy(r: Region, t: Year) -> Term:
        return inputs.output_tax[r, t] * firms.output[r, t] / firms.capital[r, t]

    def net_claim(rate: Any, r: Region, t: Year) -> Term:
        """A charge on capital: that on residents' capital abroad, less that on others' here."""
        on_assets = abroad(m, rate, r, t) * portfolios.foreign_assets[r, t]
        return on_assets - rate(r, t) * portfolios.foreign_liabilities[r, t]

    @b.Expression(m.yearly, "Factor payments from abroad, less those made; gross.", report=MONEY)
    def net_factor_payments(b: Block, r: Region, t: Year) -> Term:
        return portfolios.net_factor_income[r, t] + net_claim(wear, r, t) + net_claim(levy, r, t)

    @b.Expression(m.yearly, "Gross national product.", report=MONEY)
    def gnp(b: Block, r: Region, t: Year) -> Term:
        return firms.gdp[r, t] + b.net_factor_payments[r, t]

    @b.Expression(m.yearly, "Net national disposable income.", report=MONEY)
    def national_income(b: Block, r: Region, t: Year) -> Term:
        worn = wear(r, t) * firms.capital[r, t] + net_claim(wear, r, t)
        return b.gnp[r, t] - worn - net_claim(levy, r, t) - ledger.balance(ABROAD, r, t)

    purchases = [*ledger.lines_of_kind["consumption"], *ledger.lines_of_kind["investment"]]

    @b.Expression(m.yearly, "National income less consumption and public purchases.", report=MONEY)
    def national_saving(b: Block, r: Region, t: Year) -> Term:
        # Consumption is valued as in GDP: with its tax, if that is at market prices.
        consumed = m.totals.consumption[r, t] + firms.gdp[r, t] - firms.basic_gdp[r, t]
        return b.national_income[r, t] - consumed - added(purchases, r, t)

    @b.Expression(m.yearly, "National saving over national income.", report=RATE)
    def saving_rate(b: Block, r: Region, t: Year) -> Term:
        return b.national_saving[r, t] / b.national_income[r, t]

    @b.Expression(m.yearly, "Households' disposable income.", report=MONEY)
    def disposable_income(b: Block, r: Region, t: Year) -> Term:
        return m.summed(m.population.share, m.incomes.disposable_income, r, t)

    @b.Expression(m.yearly, "Households' net saving, with private pensions.", report=MONEY)
    def household_saving(b: Block, r: Region, t: Year) -> Term:
        return m.summed(m.population.share, m.incomes.net_saving, r, t)

    @b.Expression(m.yearly, "The primary balance less real interest.", report=MONEY)
    def government_saving(b: Block, r: Region, t: Year) -> Term:
        return m.government.primary_balance[r, t] - m.government.real_interest[r, t]

    _add_checks(m)


def _add_checks(m: Model) -> None:
    b, firms, portfolios = m.national, m.firms, m.portfolios
    repeated = float(m.steady)

    def by_sector(r: Region, t: Year) -> Term:
        return added((b.household_saving, portfolios.firm_saving, b.government_saving), r, t)

    @b.Expression(m.yearly, "Saving adds to the capital owned.", check="capital_formation")
    def formation_error(b: Block, r: Region, t: Year) -> Term:
        installed = firms.closing_capital[r, t] - firms.capital[r, t]
        owned = installed + portfolios.capital_outflow[r, t] - portfolios.capital_inflow[r, t]
        # Only a steady state has migrants' assets, and a budget that need not add up.
        outside = m.households.migrant_savings[r, t] - m.government.unused_surplus[r, t]
        return (by_sector(r, t) + repeated * outside - owned) / firms.gdp[r, t]

    @b.Expression(m.yearly, "Saving by sector is national saving.", check="national_saving")
    def saving_error(b: Block, r: Region, t: Year) -> Term:
        return (by_sector(r, t) - b.national_saving[r, t]) / firms.gdp[r, t]
