"""What each target measures, and the equations that make it hold."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...data.catalogue.economy import TAXES
from ...data.inputs.goals import Goal, declared_target, terms_of
from ...data.workbook.calibration import Pairing
from ...data.workbook.economy import Economy
from ..block import Block
from ..components import Param, Rule, Var, alias
from ..frame import Model
from ..indices import Age, Equation, Label, Region, Sex, Term, Year
from ..ledger import LABOUR, added
from ..measures.declarations import Doubts
from ..measures.outcomes import Outcome
from ..snapshot import Snapshot
from .inputs import identifier, in_regions, path_of

LARGE_RESIDUAL = 0.02
BALANCES = ("primary_balance_share", "budget_balance_share", "budget_gap")
# Inputs that stand for whatever a target leaves unexplained, each with its yearly flow.
_RESIDUALS = {
    "foreign_income": "totals.income_from_abroad",
    "unexplained_income": "totals.unexplained_income",
    "unexplained_wealth": "totals.unexplained_payout",
    "stock_flow_adjustment": "government.other_borrowing",
}


def add_targets(m: Model) -> None:
    b = m.targets = Block(doc="Figures that calibration and forecasts can aim for.")
    m.calibration = Block(doc="The targets that the workbook sets for the base year.")
    known = m.economy.known
    aimed = dict.fromkeys([x.target for x in m.economy.pairings] + [x.target for x in m.goals])
    rules = _measures(m)
    for name in [*rules, *(each for each in aimed if each not in rules)]:
        declared = declared_target(name, known)
        if declared.applies(m.settings) and (m.steady or "age" not in declared.axes):
            cells = (m.adults if "age" in declared.axes else m.yearly).where(
                m.is_first | bool(m.goals)
            )
            rule = rules.get(name) or _sum_of(m, name)
            b.Expression(cells, declared.meaning, identifier(name), keep=m.steady or name in aimed)(
                rule
            )
    for name in dict.fromkeys(each.target for each in m.pairings):
        wanted = {each.region: each.value for each in m.pairings if each.target == name}
        values = np.array([wanted.get(region, np.nan) for region in m.layout.regions])
        _require(m, m.calibration, identifier(name), name, values.reshape(-1, 1, 1, 1))
    if m.goals:
        m.following = Block(doc="The targets that the workbook sets by year.")
    for number, goal in enumerate(m.goals, 1):
        _follow(m, goal, f"{identifier(goal.target)}_{number}")


def measured(path: Snapshot, pairing: Pairing, economy: Economy) -> float:
    """A target's value in the path's first year."""
    region = economy.settings["regions"].index(pairing.region)
    unit = economy.money.stated_target(declared_target(pairing.target, economy.known))
    return unit * float(path[f"targets.{identifier(pairing.target)}"][region, 0, 0, 0])


def _sum_of(m: Model, target: str) -> Rule:
    terms = [(sign, m.targets.component(name)) for sign, name in terms_of(target)]
    return lambda b, r, t: sum([sign * term[r, t] for sign, term in terms])


def _require(
    m: Model, b: Block, name: str, target: str, values: np.ndarray, since: int | None = None
) -> None:
    """The target has `values` where they are numbers; with one value, in the first year."""
    measure, yearly = m.targets.component(identifier(target)), values.shape[3] > 1
    values = values / m.economy.money.stated_target(declared_target(target, m.economy.known))
    wanted = Param(
        m.yearly if yearly else m.regional, np.nan_to_num(values), f"Target for {target}."
    )
    b.add_component(f"wanted_{name}", wanted)
    # A count of people would dwarf the other equations.
    size = Param(m.regional, max(1.0, np.abs(wanted.array).max()), "The size of that target.")
    b.add_component(f"size_{name}", size)
    base, width = [since] * (since is not None), len(wanted.cells.axes)

    @b.Constraint(measure.cells.where(~np.isnan(values) & (yearly | m.is_first)), measure.doc, name)
    def met(b: Block, *index: Label) -> Equation:
        reached = measure[index] - sum([measure[index[0], year] for year in base])
        return reached / size[index[0]] == wanted[index[:width]] / size[index[0]]


def _follow(m: Model, goal: Goal, name: str) -> None:
    """One unknown for each year with a target; it runs straight between, then stays or fades."""
    b, move, given = m.following, path_of(m, goal), dict(goal.values)
    values = np.array([given.get(year, np.nan) for year in m.layout.years])
    values = np.where(in_regions(m, [goal.group.region]), values, np.nan)
    _require(m, b, name, goal.target, values, goal.since)
    after = m.year + goal.lag - max(given)
    left = np.maximum((goal.fade_out or 0) - after, 0)
    kept = left / (left + 1) if goal.fade_out else 1
    back = Param(m.yearly, np.where(after > 0, kept, 0.5), "Weight of last year's move.")
    ahead = Param(m.yearly, np.where(after > 0, 0, 0.5), "Weight of next year's move.")
    b.add_component(f"back_{name}", back)
    b.add_component(f"ahead_{name}", ahead)
    others = move.cells.where(~np.isin(m.year + goal.lag, list(given)))

    @b.Constraint(
        others, "In years without a target, the move follows its neighbours.", f"between_{name}"
    )
    def between(b: Block, r: Region, t: Year) -> Equation:
        return move[r, t] == back[r, t] * move[r, t - 1] + ahead[r, t] * move[r, t + 1]

    between.follows = True


def _compounded(m: Model, index: Param, rate: str) -> Any:
    """An index, which is unknown while a goal moves the rate at which it grows."""
    if not any(rate in goal.parameters for goal in m.goals):
        return index
    known, growth = index.array[..., 1:], m.inputs.component(rate)
    level = Var(m.yearly.where(~m.is_first), index.doc, known, rest=known)
    m.targets.add_component(index.local_name, level)

    @m.targets.Constraint(level.cells, "It grows from year to year.", f"{rate}_compounds")
    def compounding(b: Block, r: Region, t: Year) -> Equation:
        return level[r, t] / level[r, t - 1] == 1 + growth[r, t - 1]

    return level


def _measures(m: Model) -> dict[str, Rule]:
    firms, households, government, market = m.firms, m.households, m.government, m.market
    inputs, totals, ledger, share = m.inputs, m.totals, m.ledger, m.population.share
    b, people = m.targets, m.population
    trend = _compounded(m, people.productivity_index, "productivity_growth")
    prices = _compounded(m, m.volumes.price_level, "inflation")
    b.prime = Param(m.people, (m.age >= 20) & (m.age < 65), "One at the ages 20 to 64.")
    b.entering = Param(m.people, m.age == m.settings["adult_age"], "One at the first adult age.")

    prime = share.array[..., m.layout.history :] * b.prime.array[..., :1]
    prime = prime / np.maximum(prime.sum(axis=(1, 2), keepdims=True), np.finfo(float).tiny)
    b.prime_share = Param(m.people, prime, "Share of all aged 20 to 64.")
    fixed = m.settings["households"] == "fixed_propensities"
    in_work = households.working if fixed else households.employment_rate

    def of_gdp(*parts: Any) -> Rule:
        return lambda b, r, t: added(parts, r, t) / firms.gdp[r, t]

    def named(name: str) -> Rule:
        found = m.find_component(name)
        return of_gdp() if found is None else of_gdp(found)

    def flows(*names: str) -> Rule:
        return of_gdp(*(each.total for each in ledger.flows if each.total.local_name in names))

    def growth(total: Any, factor: Any) -> Rule:
        return lambda b, r, t: total[r, t] * factor[r, t - 1] / total[r, t - 1] - 1

    def average_hours(b: Block, r: Region, t: Year) -> Term:
        return households.employment[r, t] / m.summed(share, in_work, r, t)

    def of_prime(part: Any) -> Rule:
        return lambda b, r, t: m.summed(b.prime_share, part, r, t)

    def frisch_elasticity(b: Block, r: Region, t: Year) -> Term:
        return (1 / average_hours(b, r, t) - 1) / inputs.leisure_curvature[r]

    def wealth_to_wages(b: Block, r: Region, t: Year) -> Term:
        prime = m.summed(share, b.prime, r, t)
        return m.summed(share, households.savings, r, t) * prime / totals.wages[r, t]

    def investment_share(b: Block, r: Region, t: Year) -> Term:
        return (1 + inputs.investment_tax[r, t]) * firms.investment[r, t] / firms.gdp[r, t]

    def consumption_by_age(b: Block, r: Region, s: Sex, a: Age, t: Year) -> Term:
        # Only relative weights matter, so at the first age the weight itself is pinned.
        first, consumed = b.entering[r, s, a, t], households.consumption
        wanted = inputs.consumption_profile[r, s, a] / (
            inputs.consumption_profile[r, s, a - 1] + first
        )
        growth = consumed[r, s, a, t] / (consumed[r, s, a - 1, t] + first)
        return first * inputs.consumption_weight[r, s, a] + (1 - first) * growth / (
            wanted * (1 + inputs.consumption_tilt[r, s, a])
        )

    def taxable_income_ratio(b: Block, r: Region, t: Year) -> Term:
        mean = m.summed(share, m.progressive_tax.taxable_income, r, t) / people.adults[r, t]
        return mean / m.progressive_tax.progressive_tax_reference[r, t]

    waiting = [
        (inputs.component(name), m.indexation.component(name))
        for name in ledger.lines
        if m.settings.get(f"{name}_paid_to") == "awaiting_pension"
    ]

    def waiting_benefit_ratio(b: Block, r: Region, t: Year) -> Term:
        paid = sum([m.summed(share, amount, r, t) * index[r, t] for amount, index in waiting])
        return paid / people.adults[r, t] / (m.taxes.pension_level[r, t] * firms.wage[r, t])

    has_reference = m.find_component("progressive_tax.progressive_tax_reference") is not None
    inherited = named("totals.inheritance")
    measures: dict[str, Rule] = {
        "gdp_per_head": lambda b, r, t: firms.gdp[r, t] * trend[r, t],
        "gdp": lambda b, r, t: b.gdp_per_head[r, t] * people.size[r, t],
        "nominal_gdp": lambda b, r, t: b.gdp[r, t] * prices[r, t],
        "gdp_growth": growth(m.volumes.gdp_volume, people.trend_growth),
        "output_per_hour": lambda b, r, t: m.volumes.gdp_volume[r, t] / households.employment[r, t],
        "employment": lambda b, r, t: households.employment[r, t] * people.size[r, t],
        "employment_growth": growth(households.employment, people.growth),
        "interest_rate": alias(market.interest_rate),
        "foreign_asset_ratio": of_gdp(market.net_foreign_assets),
        "labour_per_head": alias(firms.labour),
        "employment_rate": of_prime(households.employment_rate),
        "participation_rate": of_prime(households.in_labour_force),
        "labour_force_share": alias(households.labour_force),
        "average_hours": average_hours,
        "frisch_elasticity": frisch_elasticity,
        "consumption_share": of_gdp(totals.consumption),
        "consumer_spending_share": of_gdp(totals.consumption, totals.consumption_tax_revenue),
        "wealth_ratio": of_gdp(households.household_assets),
        "wealth_to_wages": wealth_to_wages,
        "inheritance_rate": lambda b, r, t: inherited(b, r, t) / b.wealth_ratio[r, t],
        "relative_hours": lambda b, r, s, a, t: (
            households.hours[r, s, a, t] / inputs.normal_hours[r]
        ),
        "hours_by_age": lambda b, r, s, a, t: (
            households.hours[r, s, a, t] / inputs.hours_profile[r, s, a]
        ),
        "consumption_by_age": consumption_by_age,
        "wage": lambda b, r, t: firms.wage[r, t] * trend[r, t],
        "investment_share": investment_share,
        "labour_share": lambda b, r, t: ledger.income(LABOUR, r, t) / firms.gdp[r, t],
        "capital_ratio": of_gdp(firms.capital),
        "public_depreciation_share": named("other_production.depreciation_revenue"),
        "debt_ratio": of_gdp(government.public_debt),
        "debt_ratio_end": of_gdp(government.closing_debt),
        "budget_gap": of_gdp(government.unused_surplus),
        "primary_balance_share": of_gdp(government.primary_balance),
        "revenue_share": of_gdp(government.public_revenue),
        "indirect_tax_share": of_gdp(*ledger.indirect_taxes),
        "profit_tax_share": of_gdp(*ledger.profit_taxes),
        "consumption_lines_share": of_gdp(m.spending.public_consumption),
        "private_pension_ratio": named("holdings.pension_wealth"),
        "waiting_benefit_ratio": waiting_benefit_ratio,
        "saving_share": named("national.national_saving"),
        "taxable_income_ratio": taxable_income_ratio if has_reference else of_gdp(),
        "pension_guarantee_share": flows("guaranteed_pension"),
        "occupational_premium_share": named("totals.occupational_premiums"),
        "occupational_pension_share": named("totals.occupational_pension"),
        "primary_spending_share": of_gdp(government.primary_spending),
        "budget_balance_share": of_gdp(m.balance_sheet.budget_balance),
        "interest_share": of_gdp(m.balance_sheet.interest_payments),
        "trade_balance_share": of_gdp(market.trade_balance),
        "pension_spending_share": of_gdp(*ledger.public_pensions),
        "notional_pension_share": flows("notional_pension"),
        "notional_contribution_share": flows(
            "notional_employee_contributions", "notional_employer_contributions"
        ),
        "output_subsidy_share": flows("output_subsidy_spending"),
        "resource_revenue_share": flows("resource_revenue"),
        "asset_revenue_share": flows("asset_revenue"),
        **{f"{name}_share": flows(f"{name}_revenue") for name in TAXES},
    }
    for name, block in m.economy.schemes.items():
        measures[f"{name}_pension_share"] = named(f"totals.{name}_pension")
        measures[f"{name}_balance_share"] = named(f"{block}.paygo_balance")
        measures[f"{name}_contribution_share"] = flows(f"{name}_contributions")
    return measures | {f"{name}_share": of_gdp(total) for name, total in ledger.lines.items()}


def _residuals(x: Outcome) -> Iterator[tuple[str, str, str]]:
    """Each with its target and its flow. A line is one if it meets the budget's balance."""
    region, lines = x.economy.settings["regions"][x.region], x.economy.known.lines
    found = {each.parameter: each.target for each in x.economy.pairings if each.region == region}
    for row in (row for row in x.economy.freed if row.group.region == region):
        found.setdefault(row.parameter, row.goal.target)
    for name, target in found.items():
        if name in _RESIDUALS:
            yield name, target, _RESIDUALS[name]
        elif target in BALANCES and name in [line.name for line in lines]:
            yield from ((name, target, f"totals.{name}_{x}") for x in ("revenue", "spending"))


def _large_residuals(x: Outcome) -> Iterator[str]:
    """For the baseline, up to the year after current_year, which a forecast may reach."""
    settings, large = x.economy.settings, []
    if x.path["volumes.has_base"].any():
        return
    for name, target, flow in (each for each in _residuals(x) if each[2] in x.path):
        shares = x.of_gdp(flow)[: settings.current_year - settings["first_year"] + 2]
        if name == "stock_flow_adjustment":
            # The first year's only corrects the opening debt, which statistics date otherwise.
            shares[0] = 0
        if abs(share := shares[step := int(np.abs(shares).round(6).argmax())]) > LARGE_RESIDUAL:
            large.append(f"{name}, {share:.1%} in {x.path.years[step]}, to meet {target}")
    if large:
        yield (
            f"residuals that no figure explains exceed {LARGE_RESIDUAL:.0%} of GDP a year: "
            f"{'; '.join(large)}."
        )


DECLARATIONS = [Doubts(_large_residuals)]
